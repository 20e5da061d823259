//! Short forms for instructions, blocks, faults and calls of the runtime's helpers.

use super::{Translator, Words, bytes, entries};
use crate::inventory::Routine;
use compsim_kernel::{Helper, Trap, WordKind, offsets};
use compsim_runtime::fault::Site;
use compsim_runtime::scalar::Word;
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{F64, I8, I32, I64};
use cranelift_codegen::ir::{
    AbiParam, Block, BlockArg, ExtFuncData, ExternalName, FuncRef, InstBuilder, InstructionData, MemFlagsData,
    Signature, TrapCode, Type, UserExternalName, Value,
};
use cranelift_frontend::FuncInstBuilder;
use smallvec::SmallVec;

const HELPER_ARGUMENTS: usize = 4;
const UNREACHABLE: TrapCode = TrapCode::unwrap_user(1);

pub fn machine_type(kind: WordKind) -> Type {
    if kind == WordKind::Float { F64 } else { I64 }
}

fn block_arguments(values: &[Value]) -> SmallVec<[BlockArg; 4]> {
    values.iter().copied().map(BlockArg::from).collect()
}

impl<'a> Translator<'a> {
    pub fn ins(&mut self) -> FuncInstBuilder<'_, 'a> {
        self.builder.ins()
    }

    pub fn int(&mut self, number: i64) -> Value {
        self.ins().iconst(I64, number)
    }

    pub fn word(&mut self, ty: Type, word: Word) -> Value {
        if ty == F64 { self.ins().f64const(f64::from_bits(word)) } else { self.int(word as i64) }
    }

    /// The bits of a value that is plainly a constant.
    pub fn known(&self, value: Value) -> Option<Word> {
        let graph = &self.builder.func.dfg;
        match graph.insts[graph.value_def(value).inst()?] {
            InstructionData::UnaryImm { imm, .. } => Some(imm.bits() as Word),
            InstructionData::UnaryIeee64 { imm, .. } => Some(imm.bits()),
            _ => None,
        }
    }

    /// The same bits in a register of this type.
    pub fn cast(&mut self, ty: Type, value: Value) -> Value {
        if self.builder.func.dfg.value_type(value) == ty {
            value
        } else {
            self.ins().bitcast(ty, MemFlagsData::new(), value)
        }
    }

    pub fn add(&mut self, value: Value, number: i64) -> Value {
        self.ins().iadd_imm_s(value, number)
    }

    pub fn compare(&mut self, condition: IntCC, value: Value, number: i64) -> Value {
        self.ins().icmp_imm_s(condition, value, number)
    }

    pub fn load_as(&mut self, ty: Type, base: Value, offset: i32) -> Value {
        self.ins().load(ty, MemFlagsData::trusted(), base, offset)
    }

    pub fn load(&mut self, base: Value, offset: i32) -> Value {
        self.load_as(I64, base, offset)
    }

    pub fn store(&mut self, base: Value, offset: i32, value: Value) {
        self.ins().store(MemFlagsData::trusted(), value, base, offset);
    }

    /// Loads an unsigned 32-bit field as a whole word.
    pub fn load_half(&mut self, base: Value, offset: i32) -> Value {
        let half = self.load_as(I32, base, offset);
        self.ins().uextend(I64, half)
    }

    pub fn store_half(&mut self, base: Value, offset: i32, value: Value) {
        let half = self.ins().ireduce(I32, value);
        self.store(base, offset, half);
    }

    /// Adds to a field of this type.
    pub fn bump(&mut self, ty: Type, base: Value, offset: i32, amount: i64) {
        let before = self.load_as(ty, base, offset);
        let after = self.add(before, amount);
        self.store(base, offset, after);
    }

    pub fn load_context(&mut self, offset: i32) -> Value {
        self.load(self.context, offset)
    }

    pub fn load_words(&mut self, kinds: &[WordKind], base: Value, offset: i32) -> Words {
        let indexed = kinds.iter().enumerate();
        indexed.map(|(index, &kind)| self.load_as(machine_type(kind), base, offset + bytes(index))).collect()
    }

    pub fn store_words(&mut self, base: Value, offset: i32, words: &[Value]) {
        for (index, &word) in words.iter().enumerate() {
            self.store(base, offset + bytes(index), word);
        }
    }

    /// Puts words where a helper looks for a value.
    pub fn spill(&mut self, words: &[Value]) {
        self.store_words(self.context, offsets::SCRATCH, words);
    }

    /// A block that is as cold as the current one.
    pub fn block(&mut self) -> Block {
        let is_cold = self.builder.current_block().is_some_and(|block| self.builder.func.layout.is_cold(block));
        if is_cold { self.cold_block() } else { self.builder.create_block() }
    }

    pub fn cold_block(&mut self) -> Block {
        let block = self.builder.create_block();
        self.builder.set_cold_block(block);
        block
    }

    pub fn block_with(&mut self, types: impl IntoIterator<Item = Type>) -> Block {
        let block = self.block();
        for ty in types {
            self.builder.append_block_param(block, ty);
        }
        block
    }

    /// Goes on in a block to which every branch has been made, and gives its parameters.
    pub fn enter(&mut self, block: Block) -> Words {
        let parameters = self.enter_unsealed(block);
        self.builder.seal_block(block);
        parameters
    }

    pub fn enter_unsealed(&mut self, block: Block) -> Words {
        self.builder.switch_to_block(block);
        Words::from_slice(self.builder.block_params(block))
    }

    /// Ends the block. One that nothing reaches does not jump, so that its target may stay unreachable too.
    pub fn jump(&mut self, target: Block, arguments: &[Value]) {
        if self.builder.is_unreachable() {
            self.end_unreachable();
        } else {
            self.ins().jump(target, &block_arguments(arguments));
        }
    }

    pub fn end_unreachable(&mut self) {
        self.ins().trap(UNREACHABLE);
    }

    pub fn branch(&mut self, condition: Value, then: Block, otherwise: Block) {
        self.ins().brif(condition, then, &[], otherwise, &[]);
    }

    /// Leaves for `target` if the condition holds, and otherwise goes on.
    pub fn leave_if(&mut self, condition: Value, target: Block, arguments: &[Value]) {
        let rest = self.block();
        self.ins().brif(condition, target, &block_arguments(arguments), rest, &[]);
        self.enter(rest);
    }

    pub fn leave_unless(&mut self, condition: Value, target: Block, arguments: &[Value]) {
        let rest = self.block();
        self.ins().brif(condition, rest, &[], target, &block_arguments(arguments));
        self.enter(rest);
    }

    pub fn when(&mut self, condition: Value, body: impl FnOnce(&mut Self)) {
        let after = self.block();
        self.leave_unless(condition, after, &[]);
        body(self);
        self.jump(after, &[]);
        self.enter(after);
    }

    pub fn rarely_when(&mut self, condition: Value, body: impl FnOnce(&mut Self)) {
        let rare = self.cold_block();
        let after = self.block();
        self.branch(condition, rare, after);
        self.enter(rare);
        body(self);
        self.jump(after, &[]);
        self.enter(after);
    }

    /// Ends the block with a fault.
    pub fn trap(&mut self, trap: Trap, site: Site, operands: &[Value]) {
        let mut arguments = [self.int(0); 3];
        arguments[0] = self.int(trap.at(site) as i64);
        arguments[1..=operands.len()].copy_from_slice(operands);
        let block = self.trap_block.unwrap_or_else(|| self.block_with([I64; 3]));
        self.builder.set_cold_block(block);
        self.trap_block = Some(block);
        self.jump(block, &arguments);
    }

    pub fn trap_if(&mut self, condition: Value, trap: Trap, site: Site, operands: &[Value]) {
        let failing = self.cold_block();
        let rest = self.block();
        self.branch(condition, failing, rest);
        self.enter(failing);
        self.trap(trap, site, operands);
        self.enter(rest);
    }

    /// The block that returns from the routine after a fault that the context describes already.
    pub fn failure_block(&mut self) -> Block {
        let block = self.failure_block.unwrap_or_else(|| self.cold_block());
        *self.failure_block.insert(block)
    }

    pub fn finish_fault_blocks(&mut self) {
        if let Some(block) = self.trap_block {
            let words = self.enter(block);
            self.store_words(self.context, offsets::TRAP, &words);
            let failure = self.failure_block();
            self.jump(failure, &[]);
        }
        if let Some(block) = self.failure_block {
            self.enter(block);
            let returns = self.builder.func.signature.returns.clone();
            let zeros: Words = returns.iter().map(|result| self.word(result.value_type, 0)).collect();
            self.ins().return_(&zeros);
        }
    }

    /// Faults if the run is to be aborted. The load is atomic, so it stays where it is.
    pub fn poll(&mut self, site: Site) {
        let flag = self.load_context(offsets::ABORT);
        let is_aborted = self.ins().atomic_load(I8, MemFlagsData::trusted(), flag);
        self.trap_if(is_aborted, Trap::Interrupted, site, &[]);
    }

    pub fn import(&mut self, routine: Routine) -> FuncRef {
        *self.imports.entry(routine).or_insert_with(|| {
            let name = UserExternalName::new(0, self.inventory.request(routine) as u32);
            let name = ExternalName::user(self.builder.func.declare_imported_user_function(name));
            let signature = self.builder.import_signature(entries::signature(self.analysis, routine, self.convention));
            self.builder.import_function(ExtFuncData { name, signature, colocated: true, patchable: false })
        })
    }

    /// Calls a helper, and faults at the site if it fails. In a cold block the call preserves every register.
    pub fn helper(&mut self, helper: Helper, arguments: &[Value], site: Site) -> Value {
        let result = self.unchecked_helper(helper, arguments);
        if helper.can_fail() {
            let has_failed = self.load_context(offsets::HAS_FAILED);
            self.trap_if(has_failed, Trap::Reported, site, &[]);
        }
        result
    }

    /// Calls a helper that cannot fail, or whose failure the caller sees to.
    pub fn unchecked_helper(&mut self, helper: Helper, arguments: &[Value]) -> Value {
        // A helper ignores the arguments that it does not need, so any value that is at hand will do.
        let mut padded = [self.context; 1 + HELPER_ARGUMENTS + 1];
        for (slot, &argument) in padded[1..].iter_mut().zip(arguments) {
            *slot = self.cast(I64, argument);
        }
        let address = self.load_context(offsets::HELPERS + bytes(helper as usize));
        if self.builder.current_block().is_some_and(|block| self.builder.func.layout.is_cold(block)) {
            padded[1 + HELPER_ARGUMENTS] = address;
            let rare_call = self.import(Routine::RareCall);
            self.ins().call(rare_call, &padded);
            self.load_context(offsets::RESULT)
        } else {
            self.call_helper_at(address, &padded[..=HELPER_ARGUMENTS])
        }
    }

    /// The arguments start with the context.
    pub fn call_helper_at(&mut self, address: Value, arguments: &[Value]) -> Value {
        let signature = *self.helper_signature.get_or_insert_with(|| {
            let params = vec![AbiParam::new(I64); 1 + HELPER_ARGUMENTS];
            let returns = vec![AbiParam::new(I64)];
            self.builder.import_signature(Signature { params, returns, call_conv: self.convention })
        });
        let call = self.ins().call_indirect(signature, address, arguments);
        self.builder.inst_results(call)[0]
    }
}
