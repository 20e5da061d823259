//! Compiles the IR to machine code with cranelift, and runs it on [`compsim_native`].
//!
//! The code is one image that holds no address and imports nothing, with one set of functions for each kind of model.
//! It gives the outcomes, traces and faults of the interpreter.

mod catalog;
mod image;
mod inlining;
mod plan;
mod state;
mod translate;

pub use compsim_native::NativeOutcome;

use catalog::{Catalog, Routine};
use compsim_ir::{ModelId, Program};
use compsim_native::{AdapterCode, Executable, ModelCode};
use compsim_runtime::network::Network;
use compsim_runtime::run::{Control, Observer, RunOptions};
use compsim_runtime::value::Value;
use image::{Image, LoadedImage};
use plan::Plan;
use std::fmt;

/// Machine code could not be made or loaded. It is never the program's mistake.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct CodegenError(String);

impl fmt::Display for CodegenError {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "cannot generate machine code: {}", self.0)
    }
}

impl std::error::Error for CodegenError {}

/// A program as machine code. Any number of runs can share it, also across threads.
pub struct Compiled {
    executable: Executable,
    code: LoadedImage,
}

impl Compiled {
    /// Panics if the network is not one of the compiled program's.
    pub fn run(
        &self,
        network: &Network,
        options: &RunOptions,
        control: &Control,
        observer: &mut dyn Observer,
    ) -> NativeOutcome {
        // SAFETY: the code and its description were made together, and the code stays loaded while `self` is borrowed.
        unsafe { compsim_native::run(&self.executable, self.code.address(), network, options, control, observer) }
    }
}

/// Compiles a program that has passed the verifier, given the values of its constants.
pub fn compile(program: &Program, constants: &[Value]) -> Result<Compiled, CodegenError> {
    let isa = image::host()?;
    let plan = Plan::new(program, constants);
    let (catalog, functions) = translate::translate(&plan, &*isa);
    let image = Image::link(functions, &*isa)?;
    Ok(Compiled { code: image.load(isa)?, executable: describe(plan, catalog, &image) })
}

/// Cranelift's text of every function before it is optimised, each headed by its name.
pub fn clif(program: &Program, constants: &[Value]) -> Result<String, CodegenError> {
    let (catalog, functions) = translate::translate(&Plan::new(program, constants), &*image::host()?);
    let named = catalog.routines.iter().zip(functions);
    Ok(named.map(|(routine, function)| format!("; {}\n{function}\n", routine.name(program))).collect())
}

fn describe(plan: Plan, catalog: Catalog, image: &Image) -> Executable {
    let program = plan.program;
    let entry = |routine| image.functions[catalog.index_of(routine)].offset;
    let code = |model| ModelCode {
        start: entry(Routine::Start(model)),
        output: entry(Routine::Output(model)),
        transition: entry(Routine::Transition(model)),
    };
    let adapters = program.adapters.iter().map(|&id| {
        let function = plan.function(id);
        let (parameter, result) = (function.locals[0].ty, function.result);
        AdapterCode { function: id, parameter, result, entry: entry(Routine::Adapter(id)) }
    });
    let (mut plain_stack_bytes, mut recursive_frame_bytes) = (0, 0);
    for (routine, placed) in catalog.routines.iter().zip(&image.functions) {
        match *routine {
            Routine::Function(id) if plan.calls.is_recursive(id) => {
                recursive_frame_bytes = placed.frame_bytes.max(recursive_frame_bytes);
            }
            _ => plain_stack_bytes += placed.frame_bytes,
        }
    }
    Executable {
        resolution: program.resolution,
        types: program.types.clone(),
        adapters: adapters.collect(),
        models: plan
            .models
            .into_iter()
            .enumerate()
            .map(|(index, layout)| (layout, code(ModelId::new(index))))
            .collect(),
        layouts: plan.layouts,
        constants: catalog.constants,
        fault_codes: catalog.fault_codes,
        plain_stack_bytes,
        recursive_frame_bytes,
    }
}
