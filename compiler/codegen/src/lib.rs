//! Compiles the IR to machine code with cranelift, and runs it on [`compsim_native`].
//!
//! The code is one image that holds no address and imports nothing, with one set of functions for each kind of model.
//! A small network that runs for long gets a second image, in which it is fused into one loop. Both give the outcomes,
//! traces and faults of the interpreter.

mod catalog;
mod exclusive;
mod fusing;
mod image;
mod inlining;
mod plan;
mod quiet;
mod state;
mod stored;
mod translate;

pub use compsim_native::NativeOutcome;
pub use image::Processor;
pub use stored::{StoredCode, precompile};

use catalog::{Catalog, ConstantKey, Routine};
use compsim_ir::Program;
use compsim_native::{AdapterCode, Executable, FUSED_STACK_BYTES, Fusion, MOST_MODELS, ModelCode};
use compsim_runtime::network::Network;
use compsim_runtime::run::{Control, Observer, RunOptions};
use compsim_runtime::value::Value;
use cranelift_codegen::isa::TargetIsa;
use fusing::{Recipe, Topology};
use image::{Image, LoadedImage};
use plan::Plan;
use std::cell::OnceCell;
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
pub struct Compiled<'a> {
    plan: Plan<'a>,
    executable: Executable,
    code: LoadedImage,
    fusing: Fusing,
    /// The transitions after which a small network is fused. Without it, that is once the time spent equals the cost.
    pub fuses_after: Option<u64>,
}

enum Fusing {
    OnDemand(Catalog, Outline),
    /// Ahead of time, for the topology with this key.
    Done(Option<(String, Box<LoadedImage>)>),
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

impl Compiled<'_> {
    /// Fuses a small network now, so that its runs share the code instead of each making its own.
    pub fn fuse_ahead(&mut self, network: &Network) {
        let Fusing::OnDemand(catalog, outline) = &self.fusing else { return };
        let recipe = Topology::of(&self.plan, network).and_then(|topology| Recipe::new(&self.plan, topology));
        self.fusing = Fusing::Done(recipe.and_then(|recipe| {
            Some((recipe.topology.key(), Box::new(load_fused(&self.plan, catalog, outline, &recipe)?)))
        }));
    }

    /// Panics if the network is not one of the compiled program's.
    pub fn run(
        &self,
        network: &Network,
        options: &RunOptions,
        control: &Control,
        observer: &mut dyn Observer,
    ) -> NativeOutcome {
        let recipe = Topology::of(&self.plan, network).and_then(|topology| Recipe::new(&self.plan, topology));
        let fused = OnceCell::new();
        let code = || match (&self.fusing, recipe.as_ref()?) {
            (Fusing::OnDemand(catalog, outline), recipe) => fused
                .get_or_init(|| load_fused(&self.plan, catalog, outline, recipe))
                .as_ref()
                .map(LoadedImage::address),
            (Fusing::Done(done), recipe) => {
                done.as_ref().filter(|(key, _)| *key == recipe.topology.key()).map(|(_, image)| image.address())
            }
        };
        let fusion = recipe.as_ref().map(|recipe| {
            let pays_after = if let Fusing::Done(_) = self.fusing { 0 } else { recipe.break_even() };
            Fusion { after_transitions: self.fuses_after.unwrap_or(pays_after), code: &code }
        });
        // SAFETY: the code and its description were made together, and both images stay loaded until this returns.
        unsafe {
            compsim_native::run(&self.executable, self.code.address(), fusion, network, options, control, observer)
        }
    }
}

/// Compiles a program that has passed the verifier, given the values of its constants.
pub fn compile<'a>(program: &'a Program, constants: &'a [Value]) -> Result<Compiled<'a>, CodegenError> {
    let plan = Plan::new(program, constants);
    let (catalog, image, outline) = generate(&plan, &*image::target(Processor::This)?)?;
    let (executable, code) = (describe(&plan, &catalog, &outline), LoadedImage::new(&image)?);
    Ok(Compiled { plan, executable, code, fusing: Fusing::OnDemand(catalog, outline), fuses_after: None })
}

/// Cranelift's text of every function before it is optimised, each headed by its name.
pub fn clif(program: &Program, constants: &[Value]) -> Result<String, CodegenError> {
    let (mut catalog, isa) = (Catalog::of_entry_points(program), image::target(Processor::This)?);
    let functions = translate::translate(&Plan::new(program, constants), None, &mut catalog, &*isa);
    let named = catalog.routines.iter().zip(functions);
    Ok(named.map(|(routine, function)| format!("; {}\n{function}\n", routine.name(program))).collect())
}

fn generate(plan: &Plan, isa: &dyn TargetIsa) -> Result<(Catalog, Vec<u8>, Outline), CodegenError> {
    if plan.models.len() > MOST_MODELS {
        return Err(CodegenError(format!("there are more than {MOST_MODELS} kinds of model")));
    }
    let mut catalog = Catalog::of_entry_points(plan.program);
    let image = Image::link(translate::translate(plan, None, &mut catalog, isa), isa)?;
    let outline = Outline::of(plan, &catalog, &image);
    Ok((catalog, image.bytes, outline))
}

/// An image that starts with the fused network. `None` if it would need more than a run of the first image provides.
fn fuse(plan: &Plan, first: &Catalog, provided: &Outline, recipe: &Recipe, isa: &dyn TargetIsa) -> Option<Vec<u8>> {
    let mut catalog = first.without_routines();
    catalog.request(Routine::Fused);
    let image = Image::link(translate::translate(plan, Some(recipe), &mut catalog, isa), isa);
    debug_assert!(image.is_ok(), "{:?}", image.err());
    let image = image.ok()?;
    let needed = Outline::of(plan, &catalog, &image);
    let fits = catalog.has_tables_of(first)
        && needed.plain_stack_bytes <= provided.plain_stack_bytes + FUSED_STACK_BYTES
        && needed.recursive_frame_bytes <= provided.recursive_frame_bytes;
    fits.then_some(image.bytes)
}

fn load_fused(plan: &Plan, first: &Catalog, provided: &Outline, recipe: &Recipe) -> Option<LoadedImage> {
    LoadedImage::new(&fuse(plan, first, provided, recipe, &*image::target(Processor::This).ok()?)?).ok()
}

impl Outline {
    fn of(plan: &Plan, catalog: &Catalog, image: &Image) -> Outline {
        let (mut plain, mut recursive) = (0, 0);
        for (routine, placed) in catalog.routines.iter().zip(&image.functions) {
            match *routine {
                Routine::Function(id) if plan.calls.is_recursive(id) => recursive = placed.frame_bytes.max(recursive),
                _ => plain += placed.frame_bytes,
            }
        }
        let offsets = image.functions.iter().map(|placed| placed.offset).collect();
        Outline { offsets, plain_stack_bytes: plain, recursive_frame_bytes: recursive }
    }
}

fn describe(plan: &Plan, catalog: &Catalog, outline: &Outline) -> Executable {
    let program = plan.program;
    let (of_models, of_adapters) = outline.offsets.split_at(3 * plan.models.len());
    let code =
        of_models.as_chunks().0.iter().map(|&[start, output, transition]| ModelCode { start, output, transition });
    let adapters = program.adapters.iter().zip(of_adapters).map(|(&id, &entry)| {
        let function = plan.function(id);
        AdapterCode { function: id, parameter: function.locals[0].ty, result: function.result, entry }
    });
    let constants = catalog.constants.iter().map(|(key, ty)| match key {
        ConstantKey::Declared(id) => (*ty, plan.constants[id.index()].clone()),
        ConstantKey::Literal(text) => (*ty, Value::String(text.clone())),
    });
    Executable {
        resolution: program.resolution,
        types: program.types.clone(),
        adapters: adapters.collect(),
        models: plan.models.iter().cloned().zip(code).collect(),
        layouts: plan.layouts.clone(),
        constants: constants.collect(),
        fault_codes: catalog.fault_codes.clone(),
        plain_stack_bytes: outline.plain_stack_bytes,
        recursive_frame_bytes: outline.recursive_frame_bytes,
    }
}
