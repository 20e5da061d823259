//! The invariants of a model's declarations, and of what its entry points can reach.

use super::types::TypeTable;
use super::{Checked, VerifyError, blame, ensure, entry};
use crate::{CallGraph, ExprKind, Function, FunctionId, Input, Model, ModelId, Node, Program, Root, Statement};
use compsim_runtime::statistics::StatisticKind;
use compsim_runtime::types::{Type, TypeId};
use rustc_hash::FxHashSet;

pub(super) fn declarations(program: &Program, types: &TypeTable, id: ModelId) -> Checked {
    let model = &program.models[id.index()];
    let variable = |id: crate::VariableId| entry(&model.variables, id.index(), "variable");
    model.variables.iter().try_for_each(|variable| types.exists(variable.ty))?;
    let mut filled_by_engine = FxHashSet::default();
    for &setting in &model.settings {
        let name = &variable(setting)?.name;
        ensure!(filled_by_engine.insert(setting), "`{name}` is a setting twice");
    }
    for input in &model.inputs {
        types.exists(input.payload)?;
        let name = &input.name;
        let bag = variable(input.bag)?.ty;
        ensure!(filled_by_engine.insert(input.bag), "the bag of `{name}` is also a setting or another input's bag");
        ensure!(is_bag_for(types, bag, input), "`{}` is the wrong shape for the bag of `{name}`", types.all.name(bag));
    }
    for output in &model.outputs {
        types.exists(output.payload)?;
        if let Some(length) = output.length {
            types.expect(variable(length)?.ty, TypeId::INT, format_args!("the length of `{}`", output.name))?;
            ensure!(model.settings.contains(&length), "the length of `{}` is not a setting", output.name);
        }
    }
    for statistic in &model.statistics {
        let is_counter = statistic.kind == StatisticKind::Counter;
        ensure!(is_counter || !statistic.counts_drops, "`{}` counts drops, but is not a counter", statistic.name);
    }
    for state in &model.states {
        types.expect(variable(state.variable)?.ty, TypeId::INT, format_args!("the variable of `{}`", state.name))?;
    }
    for (role, function) in model.entry_points() {
        let function = entry(&program.functions, function.index(), "function")?;
        let name = &function.name;
        ensure!(function.model == Some(id), "its {role} function `{name}` does not belong to it");
        ensure!(function.parameters == 0, "its {role} function `{name}` has parameters");
        let result = if role == "advance" { TypeId::TIME } else { TypeId::UNIT };
        types.expect(function.result, result, format_args!("the result of its {role} function `{name}`"))?;
    }
    Ok(())
}

fn is_bag_for(types: &TypeTable, bag: TypeId, input: &Input) -> bool {
    match *types.all.get(bag) {
        Type::List(element) if input.is_array => {
            matches!(types.fields_of_lone_record(element), Some([(_, TypeId::INT), (_, ty)]) if *ty == input.payload)
        }
        Type::List(element) => element == input.payload,
        _ => false,
    }
}

/// Checks that `output` alone emits, and that it keeps away from the bags, which are being filled while it runs.
pub(super) fn effects(program: &Program) -> Result<(), VerifyError> {
    let calls = CallGraph::new(program);
    for model in &program.models {
        for (role, entry_point) in model.entry_points() {
            for function in reachable_in_model(program, &calls, entry_point) {
                let checked = if role == "output" { uses_no_bag(model, function) } else { never_emits(role, function) };
                checked.map_err(blame("function", &function.name))?;
            }
        }
    }
    Ok(())
}

/// Pure functions are skipped: they can neither emit nor lead back to a model.
fn reachable_in_model<'a>(program: &'a Program, calls: &CallGraph, root: FunctionId) -> Vec<&'a Function> {
    let mut seen = FxHashSet::default();
    let mut pending = vec![root];
    let mut reached = Vec::new();
    while let Some(id) = pending.pop() {
        let function = &program.functions[id.index()];
        if function.model.is_some() && seen.insert(id) {
            reached.push(function);
            pending.extend(calls.callees(id));
        }
    }
    reached
}

fn never_emits(role: &str, function: &Function) -> Checked {
    let emits = Node::all_in(&function.body).any(|node| matches!(node, Node::Statement(Statement::Emit { .. })));
    ensure!(!emits, "it emits, but `{role}` can reach it");
    Ok(())
}

fn uses_no_bag(model: &Model, function: &Function) -> Checked {
    for root in Node::all_in(&function.body).filter_map(root_used_by) {
        if let Some(input) = model.inputs.iter().find(|input| Root::Variable(input.bag) == root) {
            return Err(format!("it uses the bag of `{}`, but `output` can reach it", input.name));
        }
    }
    Ok(())
}

fn root_used_by(node: Node<'_>) -> Option<Root> {
    match node {
        Node::Statement(Statement::Assign(place, _)) => Some(place.root),
        Node::Statement(_) => None,
        Node::Expr(expr) => match &expr.kind {
            ExprKind::Read(root) => Some(*root),
            ExprKind::Mutate(_, place, _) => Some(place.root),
            _ => None,
        },
    }
}
