//! From the IR to cranelift's functions.
//!
//! A value is a few cranelift values, one for each of its words. Who must release the objects among them is tracked
//! while translating; see [`ownership`]. A fault releases nothing: every function just returns zero.

mod builder;
mod calls;
mod draws;
mod entries;
mod events;
mod expressions;
mod fused;
mod heaps;
mod lists;
mod operations;
mod ownership;
mod places;
mod records;
mod scalars;
mod statements;
mod statistics;

use crate::analysis::Analysis;
use crate::exclusive::Exclusive;
use crate::fusing::Recipe;
use crate::inlining::ROUTINE_BUDGET;
use crate::inventory::{Inventory, Routine};
use calls::Frame;
use compsim_ir::ModelId;
use compsim_kernel::ModelLayout;
use cranelift_codegen::ir::{Block, FuncRef, Function, SigRef, UserFuncName, Value};
use cranelift_codegen::isa::{CallConv, TargetIsa};
use cranelift_frontend::{FunctionBuilder, FunctionBuilderContext, Variable};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

type Words = SmallVec<[Value; 2]>;

/// Translates the inventory's routines, and adds all that they reach. The functions are in the order of its routines.
pub fn translate(
    analysis: &Analysis,
    recipe: Option<&Recipe>,
    inventory: &mut Inventory,
    isa: &dyn TargetIsa,
) -> Vec<Function> {
    let mut functions = Vec::new();
    let mut scratch = FunctionBuilderContext::new();
    while let Some(&routine) = inventory.routines.get(functions.len()) {
        let signature = entries::signature(analysis, routine, isa.default_call_conv());
        let mut function = Function::with_name_signature(UserFuncName::user(0, functions.len() as u32), signature);
        let mut builder = FunctionBuilder::new(&mut function, &mut scratch);
        let entry = builder.create_block();
        builder.append_block_params_for_function_params(entry);
        builder.switch_to_block(entry);
        builder.seal_block(entry);
        builder.ensure_inserted_block();
        let parameters = builder.block_params(entry).to_vec();
        let mut translator = Translator {
            analysis,
            recipe,
            sender: None,
            exclusive: FxHashMap::default(),
            inventory,
            builder,
            convention: isa.default_call_conv(),
            context: parameters[0],
            instance: None,
            frames: Vec::new(),
            registers: Vec::new(),
            budget: ROUTINE_BUDGET,
            trap_block: None,
            failure_block: None,
            helper_signature: None,
            imports: FxHashMap::default(),
        };
        translator.routine(routine, &parameters[1..]);
        translator.finish_fault_blocks();
        translator.builder.finalize(isa.frontend_config());
        functions.push(function);
    }
    functions
}

/// Builds one routine.
struct Translator<'a> {
    analysis: &'a Analysis,
    recipe: Option<&'a Recipe>,
    /// The instance of a fused network whose output is being translated.
    sender: Option<usize>,
    /// The values that were read from exclusive variables.
    exclusive: FxHashMap<Value, Exclusive>,
    inventory: &'a mut Inventory,
    builder: FunctionBuilder<'a>,
    /// The platform's C convention.
    convention: CallConv,
    context: Value,
    /// The model, and the address of the state, unless the code is pure.
    instance: Option<(ModelId, Value)>,
    /// The function being translated, after those it is inlined into.
    frames: Vec<Frame<'a>>,
    /// One for each word of each local.
    registers: Vec<Variable>,
    /// How much more may be inlined.
    budget: usize,
    trap_block: Option<Block>,
    failure_block: Option<Block>,
    helper_signature: Option<SigRef>,
    imports: FxHashMap<Routine, FuncRef>,
}

impl<'a> Translator<'a> {
    fn instance(&self) -> (&'a ModelLayout, Value) {
        let (model, state) = self.instance.expect("only a model's functions touch its state");
        (&self.analysis.models[model.index()], state)
    }
}

/// The bytes in some words.
fn bytes(words: usize) -> i32 {
    i32::try_from(8 * words).expect("no state or object header is anywhere near 2 GiB")
}
