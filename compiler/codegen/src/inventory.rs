//! What translation finds that it needs: functions to generate, constants to load, and fault codes to name.

use compsim_ir::{ConstantId, FunctionId, ModelId, Program};
use compsim_runtime::fault::FaultCode;
use compsim_runtime::types::TypeId;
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
    /// The steps of one small network.
    Fused,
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
            Routine::Fused => "fused network".to_owned(),
        }
    }
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum ConstantKey {
    Declared(ConstantId),
    Literal(Arc<String>),
}

#[derive(Clone, Default)]
pub struct Inventory {
    pub routines: Vec<Routine>,
    routine_indices: FxHashMap<Routine, usize>,
    pub constants: Vec<(ConstantKey, TypeId)>,
    constant_offsets: FxHashMap<ConstantKey, usize>,
    constant_words: usize,
    pub fault_codes: Vec<FaultCode>,
}

impl Inventory {
    /// Asks for all that the kernel calls: the three routines of each model, and then the adapters.
    pub fn of_entry_points(program: &Program) -> Inventory {
        let mut inventory = Inventory::default();
        let models = (0..program.models.len()).map(ModelId::new);
        let own = models.flat_map(|model| [Routine::Start(model), Routine::Output(model), Routine::Transition(model)]);
        for routine in own.chain(program.adapters.iter().copied().map(Routine::Adapter)) {
            inventory.request(routine);
        }
        inventory
    }

    /// For a second image, which shares the constants and fault codes of a run.
    pub fn without_routines(&self) -> Inventory {
        Inventory { routines: Vec::new(), routine_indices: FxHashMap::default(), ..self.clone() }
    }

    /// Whether nothing has been added to the constants and fault codes that it took over.
    pub fn has_tables_of(&self, first: &Inventory) -> bool {
        (self.constants.len(), self.fault_codes.len()) == (first.constants.len(), first.fault_codes.len())
    }

    /// Asks for a routine to be generated, and gives its index.
    pub fn request(&mut self, routine: Routine) -> usize {
        *self.routine_indices.entry(routine).or_insert_with(|| {
            self.routines.push(routine);
            self.routines.len() - 1
        })
    }

    /// Where a constant starts in the run's table, in words.
    pub fn constant(&mut self, key: ConstantKey, ty: TypeId, width: usize) -> usize {
        *self.constant_offsets.entry(key).or_insert_with_key(|key| {
            self.constants.push((key.clone(), ty));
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
