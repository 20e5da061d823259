//! Compiles the IR to machine code with cranelift, and runs it on [`compsim_kernel`].
//!
//! The code is one image that holds no address and imports nothing, with one set of functions for each kind of model.
//! A small network that runs for long gets a second image, in which it is fused into one loop. Both give the outcomes,
//! traces and faults of the interpreter.

mod analysis;
mod exclusive;
mod fusing;
mod image;
mod inlining;
mod inventory;
mod quiet;
mod runnable;
mod state;
mod stored;
mod translate;

pub use image::Processor;
pub use runnable::{FusingHint, Runnable};
pub use stored::{StoredCode, precompile};

use analysis::Analysis;
use compsim_ir::Verified;
use compsim_kernel::{AdapterCode, Executable, FUSED_STACK_BYTES, MOST_MODELS, ModelCode};
use compsim_runtime::value::Value;
use compsim_runtime::with_large_stack;
use cranelift_codegen::isa::TargetIsa;
use fusing::Recipe;
use image::{Image, LoadedImage};
use inventory::{ConstantKey, Inventory, Routine};
use runnable::FusedImages;
use std::fmt;
use std::sync::Arc;

/// Machine code could not be made or loaded. It is never the program's mistake.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct CodegenError(String);

impl fmt::Display for CodegenError {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "cannot generate machine code: {}", self.0)
    }
}

impl std::error::Error for CodegenError {}

/// A program as machine code. Any number of networks and runs can share it, also across threads.
pub struct Compiled {
    analysis: Analysis,
    executable: Executable,
    code: LoadedImage,
    /// What fusing a network builds on. Code that was compiled ahead of time has none, and fuses no further network.
    first_image: Option<(Inventory, Outline)>,
    fused: FusedImages,
}

/// What the kernel must know of an image.
#[derive(Clone, PartialEq, serde::Serialize, serde::Deserialize)]
struct Outline {
    /// Where each routine starts.
    offsets: Vec<usize>,
    /// The stack that all calls that are not recursive take together.
    plain_stack_bytes: usize,
    recursive_frame_bytes: usize,
}

/// Compiles a program, given the values of its constants.
pub fn compile(program: &Arc<Verified>, constants: &[Value]) -> Result<Compiled, CodegenError> {
    with_large_stack(|| {
        let analysis = Analysis::new(program, constants);
        let (inventory, image, outline) = generate(&analysis, &*image::target(Processor::This)?)?;
        Ok(Compiled {
            executable: describe(&analysis, &inventory, &outline),
            code: LoadedImage::new(&image)?,
            first_image: Some((inventory, outline)),
            fused: FusedImages::default(),
            analysis,
        })
    })
}

/// Cranelift's text of every function before it is optimised, each headed by its name.
pub fn clif(program: &Arc<Verified>, constants: &[Value]) -> Result<String, CodegenError> {
    let mut inventory = Inventory::of_entry_points(program);
    let isa = image::target(Processor::This)?;
    let functions =
        with_large_stack(|| translate::translate(&Analysis::new(program, constants), None, &mut inventory, &*isa));
    let named = inventory.routines.iter().zip(functions);
    Ok(named.map(|(routine, function)| format!("; {}\n{function}\n", routine.name(program))).collect())
}

fn generate(analysis: &Analysis, isa: &dyn TargetIsa) -> Result<(Inventory, Vec<u8>, Outline), CodegenError> {
    if analysis.models.len() > MOST_MODELS {
        return Err(CodegenError(format!("there are more than {MOST_MODELS} kinds of model")));
    }
    let mut inventory = Inventory::of_entry_points(&analysis.program);
    let image = Image::link(translate::translate(analysis, None, &mut inventory, isa), isa)?;
    let outline = Outline::of(analysis, &inventory, &image);
    Ok((inventory, image.bytes, outline))
}

/// An image that starts with the fused network. `None` if it would need more than a run of the first image provides.
fn fuse(
    analysis: &Analysis,
    first: &Inventory,
    provided: &Outline,
    recipe: &Recipe,
    isa: &dyn TargetIsa,
) -> Option<Vec<u8>> {
    let mut inventory = first.without_routines();
    inventory.request(Routine::Fused);
    let image = Image::link(translate::translate(analysis, Some(recipe), &mut inventory, isa), isa);
    debug_assert!(image.is_ok(), "{:?}", image.err());
    let image = image.ok()?;
    let needed = Outline::of(analysis, &inventory, &image);
    let fits = inventory.has_tables_of(first)
        && needed.plain_stack_bytes <= provided.plain_stack_bytes + FUSED_STACK_BYTES
        && needed.recursive_frame_bytes <= provided.recursive_frame_bytes;
    fits.then_some(image.bytes)
}

fn load_fused(analysis: &Analysis, first: &Inventory, provided: &Outline, recipe: &Recipe) -> Option<LoadedImage> {
    let isa = image::target(Processor::This).ok()?;
    LoadedImage::new(&with_large_stack(|| fuse(analysis, first, provided, recipe, &*isa))?).ok()
}

impl Outline {
    fn of(analysis: &Analysis, inventory: &Inventory, image: &Image) -> Outline {
        let mut plain = 0;
        let mut recursive = 0;
        for (routine, placed) in inventory.routines.iter().zip(&image.functions) {
            match *routine {
                Routine::Function(id) if analysis.program.calls().is_recursive(id) => {
                    recursive = placed.frame_bytes.max(recursive)
                }
                _ => plain += placed.frame_bytes,
            }
        }
        let offsets = image.functions.iter().map(|placed| placed.offset).collect();
        Outline { offsets, plain_stack_bytes: plain, recursive_frame_bytes: recursive }
    }
}

fn describe(analysis: &Analysis, inventory: &Inventory, outline: &Outline) -> Executable {
    let program = &analysis.program;
    let (of_models, of_adapters) = outline.offsets.split_at(3 * analysis.models.len());
    let code =
        of_models.as_chunks().0.iter().map(|&[start, output, transition]| ModelCode { start, output, transition });
    let adapters = program.adapters.iter().zip(of_adapters).map(|(&id, &entry)| {
        let function = analysis.function(id);
        AdapterCode { function: id, parameter: function.locals[0].ty, result: function.result, entry }
    });
    let constants = inventory.constants.iter().map(|(key, ty)| match key {
        ConstantKey::Declared(id) => (*ty, analysis.constants[id.index()].clone()),
        ConstantKey::Literal(text) => (*ty, Value::String(text.clone())),
    });
    Executable {
        resolution: program.resolution,
        types: program.types.clone(),
        adapters: adapters.collect(),
        models: analysis.models.iter().cloned().zip(code).collect(),
        layouts: analysis.layouts.clone(),
        constants: constants.collect(),
        fault_codes: inventory.fault_codes.clone(),
        plain_stack_bytes: outline.plain_stack_bytes,
        recursive_frame_bytes: outline.recursive_frame_bytes,
    }
}
