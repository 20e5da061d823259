//! Everything that is decided about a program before any of it is translated.

use crate::exclusive::{self, Exclusive};
use crate::inlining::Inlining;
use crate::state;
use compsim_ir::{
    CallGraph, Expr, ExprKind, Function, FunctionId, Model, Mutation, Node, Place, Program, Root, Statement, Verified,
};
use compsim_kernel::{Layouts, ModelLayout, WordKind};
use compsim_runtime::types::TypeId;
use compsim_runtime::value::Value;
use rustc_hash::FxHashSet;
use std::sync::Arc;

pub struct Analysis {
    pub program: Arc<Verified>,
    pub constants: Vec<Value>,
    pub layouts: Layouts,
    pub models: Vec<ModelLayout>,
    /// For each variable of each model.
    pub exclusive: Vec<Vec<Option<Exclusive>>>,
    /// The types of heap whose next serial number may be read. Agendas bring their own.
    pub numbered_heaps: FxHashSet<TypeId>,
    pub inlining: Inlining,
    /// For each function, which parameters it changes. It owns those, and borrows the others from its caller.
    changed_parameters: Vec<Vec<bool>>,
}

impl Analysis {
    pub fn new(program: &Arc<Verified>, constants: &[Value]) -> Analysis {
        let layouts = Layouts::new(&program.types);
        let calls = program.calls();
        let mut roots = program.adapters.clone();
        for model in &program.models {
            roots.extend([model.start, model.advance, model.output, model.internal, model.external, model.advance]);
            roots.extend((!has_default_confluent(program, calls, model)).then_some(model.confluent));
        }
        let exclusive = exclusive::find(program, &layouts);
        Analysis {
            program: program.clone(),
            constants: constants.to_vec(),
            models: state::lay_out(program, &layouts, &exclusive),
            exclusive,
            numbered_heaps: numbered_heaps(program),
            layouts,
            inlining: Inlining::new(program, calls, roots),
            changed_parameters: program.functions.iter().map(changed_parameters).collect(),
        }
    }

    pub fn function(&self, id: FunctionId) -> &Function {
        &self.program.functions[id.index()]
    }

    pub fn words(&self, ty: TypeId) -> &[WordKind] {
        &self.layouts[ty].words
    }

    pub fn has_objects(&self, ty: TypeId) -> bool {
        self.words(ty).contains(&WordKind::Object)
    }

    /// Whether every bag for this payload is exclusive, and starts at its first slot.
    pub fn has_plain_bags(&self, payload: TypeId) -> bool {
        self.program.models.iter().zip(&self.exclusive).all(|(model, exclusive)| {
            let mut inputs = model.inputs.iter().filter(|input| input.payload == payload);
            inputs.all(|input| exclusive[input.bag.index()] == Some(Exclusive { turns: false }))
        })
    }

    /// Whether a function must release one of its locals when it returns.
    pub fn owns_local(&self, function: FunctionId, local: usize) -> bool {
        self.changed_parameters[function.index()].get(local).copied().unwrap_or(true)
    }

    /// Whether evaluating `expr` could free or change an object that a local or a variable holds.
    pub fn may_disturb(&self, expr: &Expr) -> bool {
        Node::Expr(expr).descendants().any(|node| match node {
            Node::Statement(Statement::Assign(place, value)) => !place.path.is_empty() || self.has_objects(value.ty),
            Node::Statement(Statement::Emit { .. }) | Node::Expr(Expr { kind: ExprKind::Mutate(..), .. }) => true,
            Node::Expr(&Expr { kind: ExprKind::Call(callee, _), .. }) => self.function(callee).model.is_some(),
            _ => false,
        })
    }
}

/// Whether the confluent transition is just the internal one and then the external one, so that it needs no code.
pub fn has_default_confluent(program: &Program, calls: &CallGraph, model: &Model) -> bool {
    let is_call_of = |statement: &Statement, wanted: FunctionId| match statement {
        &Statement::Evaluate(Expr { kind: ExprKind::Call(callee, _), .. }) => {
            callee == wanted && !calls.is_recursive(callee)
        }
        _ => false,
    };
    match &program.functions[model.confluent.index()].body[..] {
        [first, second] | [first, second, Statement::Return(Expr { kind: ExprKind::Literal(_), .. })] => {
            is_call_of(first, model.internal) && is_call_of(second, model.external)
        }
        _ => false,
    }
}

/// The place that a node changes.
pub fn changed_place(node: Node<'_>) -> Option<&Place> {
    match node {
        Node::Statement(Statement::Assign(place, _)) | Node::Expr(Expr { kind: ExprKind::Mutate(_, place, _), .. }) => {
            Some(place)
        }
        _ => None,
    }
}

fn numbered_heaps(program: &Program) -> FxHashSet<TypeId> {
    let nodes = program.functions.iter().flat_map(|function| Node::all_in(&function.body));
    let element = |node| match node {
        Node::Expr(Expr { kind: ExprKind::Mutate(Mutation::PushByPriority, _, operands), .. }) => Some(operands[1].ty),
        _ => None,
    };
    let elements: FxHashSet<TypeId> = nodes.filter_map(element).collect();
    let types = program.types.iter().map(|(id, _)| id);
    types.filter(|&id| program.types.element(id).is_some_and(|element| elements.contains(&element))).collect()
}

fn changed_parameters(function: &Function) -> Vec<bool> {
    let mut is_changed = vec![false; function.parameters];
    for place in Node::all_in(&function.body).filter_map(changed_place) {
        if let Root::Local(local) = place.root
            && let Some(is_changed) = is_changed.get_mut(local.index())
        {
            *is_changed = true;
        }
    }
    is_changed
}
