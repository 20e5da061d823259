//! Finds the lists and heaps in a model's state that are only ever changed in place and never copied.
//!
//! Bags, agendas and most queues are like that. Given storage at the start, they are never null and never shared, so
//! their code checks neither.

use compsim_ir::{Expr, ExprKind, Mutation, Node, Place, Program, Query, Root, Statement};
use compsim_kernel::{Layouts, Shape};

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Exclusive {
    /// Whether the first element can move away from the first slot.
    pub turns: bool,
}

/// For each model, an answer for each variable.
pub fn find(program: &Program, layouts: &Layouts) -> Vec<Vec<Option<Exclusive>>> {
    let mut uses: Vec<Vec<Uses>> =
        program.models.iter().map(|model| vec![Uses::default(); model.variables.len()]).collect();
    for function in &program.functions {
        if let Some(model) = function.model {
            Node::all_in(&function.body).for_each(|node| note(program, node, &mut uses[model.index()]));
        }
    }
    let models = program.models.iter().zip(uses);
    let decided = models.map(|(model, mut uses)| {
        model.settings.iter().for_each(|setting| uses[setting.index()].is_replaced = true);
        let decide = |(slot, uses): (&compsim_ir::Slot, Uses)| {
            let is_collection = matches!(layouts[slot.ty].shape, Shape::List | Shape::Heap);
            (is_collection && !uses.is_replaced && uses.reads == uses.glances)
                .then_some(Exclusive { turns: uses.turns })
        };
        model.variables.iter().zip(uses).map(decide).collect()
    });
    decided.collect()
}

/// Assigning this to an exclusive variable empties it instead.
pub fn is_empty_collection(expr: &Expr) -> bool {
    match &expr.kind {
        ExprKind::Empty => true,
        ExprKind::List(elements) => elements.is_empty(),
        _ => false,
    }
}

#[derive(Clone, Default)]
struct Uses {
    reads: usize,
    /// The reads that only look into it, with no chance of a change meanwhile.
    glances: usize,
    is_replaced: bool,
    turns: bool,
}

fn note(program: &Program, node: Node, uses: &mut [Uses]) {
    let whole_variable = |place: &Place| match place.root {
        Root::Variable(variable) if place.path.is_empty() => Some(variable.index()),
        _ => None,
    };
    match node {
        Node::Statement(Statement::Assign(place, value)) if let Some(variable) = whole_variable(place) => {
            uses[variable].is_replaced |= !is_empty_collection(value);
        }
        Node::Statement(_) => {}
        Node::Expr(expr) => match &expr.kind {
            ExprKind::Read(Root::Variable(variable)) => uses[variable.index()].reads += 1,
            ExprKind::Mutate(Mutation::PushFront | Mutation::PopFront | Mutation::RemoveAt, place, _)
                if let Some(variable) = whole_variable(place) =>
            {
                uses[variable].turns = true;
            }
            ExprKind::Query(
                Query::Length | Query::Index | Query::Peek | Query::FirstKey | Query::FirstTie,
                operands,
            ) if let ExprKind::Read(Root::Variable(variable)) = operands[0].kind
                && operands[1..].iter().all(|operand| changes_nothing(program, operand)) =>
            {
                uses[variable.index()].glances += 1;
            }
            _ => {}
        },
    }
}

fn changes_nothing(program: &Program, expr: &Expr) -> bool {
    Node::Expr(expr).descendants().all(|node| match node {
        Node::Statement(_) | Node::Expr(Expr { kind: ExprKind::Mutate(..), .. }) => false,
        Node::Expr(Expr { kind: ExprKind::Call(callee, _), .. }) => program.functions[callee.index()].model.is_none(),
        Node::Expr(_) => true,
    })
}
