//! Where each part of a model's state lies.

use crate::exclusive::Exclusive;
use compsim_ir::{Expr, ExprKind, Model, Node, Program, VariableId};
use compsim_kernel::{
    Bag, HEADER_WORDS, Lane, Layouts, ModelLayout, Outlet, STREAM_WORDS, Shape, StateTest, Variable, statistic_words,
};

pub fn lay_out(program: &Program, layouts: &Layouts, exclusive: &[Vec<Option<Exclusive>>]) -> Vec<ModelLayout> {
    let mut draws = vec![false; program.models.len()];
    for function in &program.functions {
        if let Some(model) = function.model {
            let is_draw =
                |node| matches!(node, Node::Expr(Expr { kind: ExprKind::Draw(..) | ExprKind::Foreign(..), .. }));
            draws[model.index()] |= Node::all_in(&function.body).any(is_draw);
        }
    }
    let models = program.models.iter().zip(draws).zip(exclusive);
    models.map(|((model, draws), exclusive)| lay_out_model(program, layouts, model, draws, exclusive)).collect()
}

/// The bags come first, since a sender touches only them and the header. Statistics, which are long, come last.
fn lay_out_model(
    program: &Program,
    layouts: &Layouts,
    model: &Model,
    has_stream: bool,
    exclusive: &[Option<Exclusive>],
) -> ModelLayout {
    let mut words = HEADER_WORDS + if has_stream { STREAM_WORDS } else { 0 };
    let mut take = |width: usize| {
        words += width;
        words - width
    };
    let mut placed = vec![None; model.variables.len()];
    for index in model.inputs.iter().map(|input| input.bag.index()).chain(0..model.variables.len()) {
        let ty = model.variables[index].ty;
        placed[index].get_or_insert_with(|| Variable { ty, offset: take(layouts[ty].words.len()) });
    }
    let statistics = model.statistics.iter().map(|slot| (slot.kind, take(statistic_words(slot.kind)))).collect();

    let variables: Vec<Variable> = placed.into_iter().flatten().collect();
    let variable = |id: VariableId| variables[id.index()];
    let bags = model.inputs.iter().map(|input| {
        let list = variable(input.bag);
        Bag { list, payload: input.payload, indexed: program.types.element(list.ty).filter(|_| input.is_array) }
    });
    let states =
        model.states.iter().map(|state| StateTest { offset: variable(state.variable).offset, value: state.value });
    let outputs = model.outputs.iter().map(|output| Outlet {
        payload: output.payload,
        length: model.settings.iter().position(|&setting| Some(setting) == output.length),
    });
    let is_bag = |id: VariableId| model.inputs.iter().any(|input| input.bag == id);
    let others = (0..variables.len()).map(VariableId::new).filter(|&id| exclusive[id.index()].is_some() && !is_bag(id));
    ModelLayout {
        preallocated: model.inputs.iter().map(|input| input.bag).chain(others).map(variable).collect(),
        site: model.site,
        words,
        has_stream,
        has_quiet_internal: crate::quiet::has_quiet_internal(program, model),
        settings: model.settings.iter().copied().map(variable).collect(),
        bags: bags.collect(),
        outputs: outputs.collect(),
        lane: first_lane(program, layouts, model, &variables),
        statistics,
        states: states.collect(),
        variables,
    }
}

/// The first output with an agenda, if no array before it makes its slots vary.
fn first_lane(program: &Program, layouts: &Layouts, model: &Model, variables: &[Variable]) -> Option<Lane> {
    let slot = model.outputs.iter().position(|output| output.agenda.is_some() || output.length.is_some())?;
    let output = &model.outputs[slot];
    let agenda = variables[output.agenda?.index()];
    let element = program.types.element(agenda.ty).filter(|_| layouts[agenda.ty].shape == Shape::Heap)?;
    let has_index = layouts[element].shape == Shape::FlatRecord && !layouts[element].words.is_empty();
    let length = output.length.map(|length| variables[length.index()].offset);
    (length.is_none() || has_index).then_some(Lane { agenda: agenda.offset, slot, length })
}
