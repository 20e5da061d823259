//! What translation finds that it needs: functions to generate, constants to load, and fault codes to name.

use compsim_ir::{ConstantId, FunctionId, ModelId, Program};
use compsim_runtime::fault::FaultCode;
use compsim_runtime::types::TypeId;
use compsim_runtime::value::Value;
use rustc_hash::FxHashMap;
use std::sync::Arc;

/// A function of the machine code.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Routine {
    Start(ModelId),
    Output(ModelId),
    Transition(ModelId),
    Adapter(FunctionId),
    /// A function of the program, for the calls that are not inlined.
    Function(FunctionId),
    /// Calls a helper and preserves every register, so that a rare call costs the code around it nothing.
    RareCall,
}

impl Routine {
    pub fn name(self, program: &Program) -> String {
        match self {
            Routine::Start(model) => format!("start of {}", program.models[model.index()].name),
            Routine::Output(model) => format!("output of {}", program.models[model.index()].name),
            Routine::Transition(model) => format!("transitions of {}", program.models[model.index()].name),
            Routine::Adapter(function) => format!("adapter {}", program.functions[function.index()].name),
            Routine::Function(function) => program.functions[function.index()].name.clone(),
            Routine::RareCall => "rare call of a helper".to_owned(),
        }
    }
}

#[derive(PartialEq, Eq, Hash)]
pub enum ConstantKey {
    Declared(ConstantId),
    Literal(Arc<String>),
}

#[derive(Default)]
pub struct Catalog {
    pub routines: Vec<Routine>,
    routine_indices: FxHashMap<Routine, usize>,
    pub constants: Vec<(TypeId, Value)>,
    constant_offsets: FxHashMap<ConstantKey, usize>,
    constant_words: usize,
    pub fault_codes: Vec<FaultCode>,
}

impl Catalog {
    /// Asks for a routine to be generated, and gives its index.
    pub fn request(&mut self, routine: Routine) -> usize {
        *self.routine_indices.entry(routine).or_insert_with(|| {
            self.routines.push(routine);
            self.routines.len() - 1
        })
    }

    pub fn index_of(&self, routine: Routine) -> usize {
        self.routine_indices[&routine]
    }

    /// Where a constant starts in the run's table, in words.
    pub fn constant(&mut self, key: ConstantKey, ty: TypeId, value: &Value, width: usize) -> usize {
        *self.constant_offsets.entry(key).or_insert_with(|| {
            self.constants.push((ty, value.clone()));
            self.constant_words += width;
            self.constant_words - width
        })
    }

    pub fn fault_code(&mut self, code: FaultCode) -> usize {
        self.fault_codes.iter().position(|&known| known == code).unwrap_or_else(|| {
            self.fault_codes.push(code);
            self.fault_codes.len() - 1
        })
    }
}
