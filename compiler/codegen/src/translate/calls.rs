//! Calls, inlined or not, and the locals of the function being translated.

use super::builder::machine_type;
use super::ownership::{Holder, Operand};
use super::places::Location;
use super::{Translator, Words};
use crate::inlining::MAX_DEPTH;
use crate::inventory::Routine;
use compsim_ir::{Expr, Function, FunctionId};
use compsim_kernel::{Helper, Trap, offsets};
use compsim_runtime::fault::Site;
use compsim_runtime::foreign::{ExternId, Operation};
use compsim_runtime::types::TypeId;
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{Block, InstBuilder, Value};

pub struct Frame<'a> {
    pub function: &'a Function,
    /// The first register of each local.
    pub locals: Vec<usize>,
    pub exit: Exit,
    /// Where `continue` and `break` go, for each loop around the current statement.
    pub loops: Vec<(Block, Block)>,
}

/// Where a `return` goes.
#[derive(Clone, Copy)]
pub enum Exit {
    /// To a block that takes the result, which it then owns.
    Value(Block),
    /// Straight to where the caller goes for `true` and for `false`.
    Branch(Block, Block),
}

impl<'a> Translator<'a> {
    pub fn frame(&mut self) -> &mut Frame<'a> {
        self.frames.last_mut().expect("statements stand in functions")
    }

    /// Gives a result that the caller owns.
    pub fn call(&mut self, id: FunctionId, mut arguments: Vec<Operand>, site: Site) -> Operand {
        let function = self.analysis.function(id);
        let mut words = Vec::new();
        for (index, argument) in arguments.iter_mut().enumerate() {
            // What is borrowed from the state might not survive a function that can change it.
            if self.analysis.owns_local(id, index) || (argument.holder == Holder::State && function.model.is_some()) {
                self.keep(argument);
            }
            words.extend_from_slice(&argument.words);
        }
        let result =
            if self.decides_to_inline(id) { self.expand(id, &words) } else { self.call_routine(id, &words, site) };
        for (index, argument) in arguments.into_iter().enumerate() {
            if !self.analysis.owns_local(id, index) {
                self.discard(argument);
            }
        }
        Operand::owned(function.result, result)
    }

    /// Native code gets copies, so the operand is only borrowed.
    pub fn foreign(&mut self, target: ExternId, operation: Operation, operand: &Expr, whole: &Expr) -> Operand {
        let operand = self.evaluate(operand);
        self.spill(&operand.words);
        let target = self.int(target.0.into());
        let operation = self.int(operation as i64);
        let taken = self.type_number(operand.ty);
        let given = self.type_number(whole.ty);
        self.helper(Helper::Foreign, &[target, operation, taken, given], whole.site);
        let result = self.load_words(self.analysis.words(whole.ty), self.context, offsets::SCRATCH);
        self.discard(operand);
        Operand::owned(whole.ty, result)
    }

    /// Branches on the result of a call. An inlined function with nothing to release branches where it returns.
    pub fn branch_on_call(&mut self, id: FunctionId, arguments: &[Expr], site: Site, then: Block, otherwise: Block) {
        let arguments = self.evaluate_all(arguments);
        let function = self.analysis.function(id);
        let is_plain = !function.locals.iter().any(|local| self.analysis.has_objects(local.ty));
        if is_plain && self.decides_to_inline(id) {
            let words: Vec<Value> = arguments.into_iter().flat_map(|argument| argument.words).collect();
            self.open_frame(function, &words, Exit::Branch(then, otherwise));
            self.statements(&function.body);
            self.end_unreachable();
            self.frames.pop();
        } else {
            let result = self.call(id, arguments, site).words[0];
            self.branch(result, then, otherwise);
        }
    }

    fn decides_to_inline(&mut self, id: FunctionId) -> bool {
        let cost = self.analysis.inlining.cost(id).filter(|&cost| cost <= self.budget && self.frames.len() < MAX_DEPTH);
        self.budget -= cost.unwrap_or(0);
        cost.is_some()
    }

    /// Translates a function's body here, and gives its result.
    pub fn expand(&mut self, id: FunctionId, arguments: &[Value]) -> Words {
        let function = self.analysis.function(id);
        let exit = self.block_with(self.analysis.words(function.result).iter().copied().map(machine_type));
        self.open_frame(function, arguments, Exit::Value(exit));
        self.statements(&function.body);
        if function.result == TypeId::UNIT {
            self.jump(exit, &[]);
        } else {
            self.end_unreachable();
        }
        let result = self.enter(exit);
        for (index, local) in function.locals.iter().enumerate() {
            if self.analysis.has_objects(local.ty) && self.analysis.owns_local(id, index) {
                let location = Location::Registers(self.frame().locals[index]);
                let words = self.read(location, local.ty);
                self.release(local.ty, &words);
            }
        }
        self.frames.pop();
        result
    }

    /// The locals after the parameters start as zeros, on every call.
    fn open_frame(&mut self, function: &'a Function, arguments: &[Value], exit: Exit) {
        let mut locals = Vec::new();
        let mut arguments = arguments.iter();
        for local in &function.locals {
            locals.push(self.registers.len());
            for ty in self.analysis.words(local.ty).iter().copied().map(machine_type) {
                let register = self.builder.declare_var(ty);
                let value = arguments.next().copied().unwrap_or_else(|| self.word(ty, 0));
                self.builder.def_var(register, value);
                self.registers.push(register);
            }
        }
        self.frames.push(Frame { function, locals, exit, loops: Vec::new() });
    }

    pub fn call_routine(&mut self, id: FunctionId, arguments: &[Value], site: Site) -> Words {
        let is_recursive = self.analysis.program.calls().is_recursive(id);
        if is_recursive {
            self.deepen(site);
        }
        let callee = self.import(Routine::Function(id));
        let arguments = [&[self.context], arguments].concat();
        let call = self.ins().call(callee, &arguments);
        let mut result = Words::from_slice(self.builder.inst_results(call));
        let succeeded = result.remove(0);
        let failure = self.failure_block();
        self.leave_unless(succeeded, failure, &[]);
        let rest = &self.analysis.words(self.analysis.function(id).result)[result.len()..];
        result.extend(self.load_words(rest, self.context, offsets::SCRATCH));
        if is_recursive {
            self.bump(I64, self.context, offsets::CALL_DEPTH, -1);
        }
        result
    }

    /// Counts a recursive call, unless there are too many already or the stack is used up.
    fn deepen(&mut self, site: Site) {
        let depth = self.load_context(offsets::CALL_DEPTH);
        let limit = self.load_context(offsets::STACK_LIMIT);
        let stack = self.ins().get_stack_pointer(I64);
        let is_deepest = self.compare(IntCC::Equal, depth, 0);
        let is_full = self.ins().icmp(IntCC::UnsignedLessThan, stack, limit);
        let is_too_deep = self.ins().bor(is_deepest, is_full);
        self.trap_if(is_too_deep, Trap::CallsTooDeep, site, &[]);
        self.poll(site);
        let depth = self.add(depth, 1);
        self.store(self.context, offsets::CALL_DEPTH, depth);
    }
}
