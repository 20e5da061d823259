//! The text form of a program: record types, constants, adapters, models, and the functions that these can reach.
//!
//! A local is written `name`, a model's variable `$name` and a constant `#name`. A label is `.name`, and a time is a
//! number of units followed by `t`, or `never`. Sites are left out, so moving the source does not change the text.

mod code;
mod names;

use crate::{FunctionId, Model, ModelId, Program, VariableId};
use compsim_runtime::statistics::StatisticKind;
use compsim_runtime::types::{RecordType, TypeId};
use names::Names;
use std::fmt::{Display, Formatter, Result};

impl Display for Program {
    fn fmt(&self, out: &mut Formatter<'_>) -> Result {
        let names = Names::new(self);
        writeln!(out, "resolution {}", self.resolution.0)?;
        for (id, _) in self.types.iter() {
            if let Some(record) = self.types.record(id) {
                write_record(out, &names, id, record)?;
            }
        }
        for (index, constant) in self.constants.iter().enumerate() {
            writeln!(out, "const #{} = {}()", names.constants.get(index), names.function(constant.value))?;
        }
        for &adapter in &self.adapters {
            writeln!(out, "adapter {}", names.function(adapter))?;
        }
        for (index, model) in self.models.iter().enumerate() {
            write_model(out, &names, ModelId::new(index), model)?;
        }
        for (index, function) in self.functions.iter().enumerate() {
            if let Some(name) = names.functions.find(index) {
                code::write_function(out, self, &names, name, function)?;
            }
        }
        Ok(())
    }
}

impl Model {
    /// The functions that an engine calls, each with the name of its role.
    pub fn entry_points(&self) -> [(&'static str, FunctionId); 6] {
        [
            ("start", self.start),
            ("output", self.output),
            ("internal", self.internal),
            ("external", self.external),
            ("confluent", self.confluent),
            ("advance", self.advance),
        ]
    }
}

fn write_record(out: &mut Formatter<'_>, names: &Names, id: TypeId, record: &RecordType) -> Result {
    write!(out, "type {}", names.ty(id))?;
    if let Some(base) = record.base {
        write!(out, " extends {}", names.ty(base))?;
    }
    let fields: Vec<String> = record.fields.iter().map(|(name, ty)| format!(" {name}: {}", names.ty(*ty))).collect();
    writeln!(out, " {{{} }}", fields.join(","))
}

fn write_model(out: &mut Formatter<'_>, names: &Names, id: ModelId, model: &Model) -> Result {
    let own_names = &names.in_models[id.index()];
    let variable = |variable: VariableId| own_names.variables.get(variable.index());
    writeln!(out, "\nmodel {} {{", names.models.get(id.index()))?;
    for (index, slot) in model.variables.iter().enumerate() {
        let id = VariableId::new(index);
        let keyword = if model.settings.contains(&id) { "setting" } else { "var" };
        writeln!(out, "  {keyword} ${}: {}", variable(id), names.ty(slot.ty))?;
    }
    for input in &model.inputs {
        let brackets = if input.is_array { "[]" } else { "" };
        writeln!(out, "  in {}{brackets}: {} into ${}", input.name, names.ty(input.payload), variable(input.bag))?;
    }
    for (index, output) in model.outputs.iter().enumerate() {
        let length = output.length.map(|length| format!("[${}]", variable(length))).unwrap_or_default();
        writeln!(out, "  out {}{length}: {}", own_names.outputs.get(index), names.ty(output.payload))?;
    }
    for (index, statistic) in model.statistics.iter().enumerate() {
        let kind = match statistic.kind {
            StatisticKind::Counter => "counter",
            StatisticKind::Tally => "tally",
            StatisticKind::Level => "level",
        };
        let purpose = if statistic.counts_drops { " of drops" } else { "" };
        writeln!(out, "  stat {}: {kind}{purpose}", own_names.statistics.get(index))?;
    }
    for state in &model.states {
        writeln!(out, "  state {} while ${} == {}", state.name, variable(state.variable), state.value)?;
    }
    for (role, function) in model.entry_points() {
        writeln!(out, "  {role} = {}", names.function(function))?;
    }
    writeln!(out, "}}")
}

#[cfg(test)]
mod tests {
    use crate::sample::{Sample, call};
    use crate::{FunctionId, Statement};
    use compsim_runtime::types::TypeId;

    #[test]
    fn a_program_reads_as_text() {
        assert_eq!(Sample::new().program.to_string(), include_str!("sample.txt"));
    }

    #[test]
    fn an_id_out_of_range_does_not_stop_the_text() {
        let mut program = Sample::new().program;
        let start = program.models[0].start;
        program.functions[start.index()].body = vec![Statement::Evaluate(call(FunctionId(99), [], TypeId(99)))];
        assert!(program.to_string().contains("fn start() in Desk {\n  ?()\n}"));
    }
}
