//! The routines: the loops that the kernel calls for each model, adapters, and functions that are not inlined.

use super::builder::machine_type;
use super::ownership::Operand;
use super::{Translator, Words};
use crate::analysis::{Analysis, has_default_confluent};
use crate::inventory::Routine;
use compsim_ir::{FunctionId, Model, ModelId};
use compsim_kernel::{IMMINENT, RECEIVED, Trap, offsets};
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I8, I16, I32, I64};
use cranelift_codegen::ir::{AbiParam, InstBuilder, Signature, Value};
use cranelift_codegen::isa::CallConv;

/// Every routine takes the context first. A function of the program then takes the words of its arguments. It returns
/// a word that is zero after a fault, and the first word of its result; the other words go through scratch.
pub fn signature(analysis: &Analysis, routine: Routine, convention: CallConv) -> Signature {
    let words = |count| vec![AbiParam::new(I64); count];
    let (params, returns, call_conv) = match routine {
        Routine::Start(_) | Routine::Output(_) | Routine::Transition(_) => (words(3), words(1), convention),
        Routine::Adapter(_) | Routine::Fused => (words(1), words(1), convention),
        Routine::RareCall => (words(6), words(0), CallConv::PreserveAll),
        Routine::Function(id) => {
            let function = analysis.function(id);
            let typed = |ty| analysis.words(ty).iter().map(|&kind| AbiParam::new(machine_type(kind)));
            let mut params = words(1);
            let mut returns = words(1);
            params.extend(function.locals[..function.parameters].iter().flat_map(|local| typed(local.ty)));
            returns.extend(typed(function.result).take(1));
            (params, returns, CallConv::Fast)
        }
    };
    Signature { params, returns, call_conv }
}

impl<'a> Translator<'a> {
    /// The parameters are those after the context.
    pub fn routine(&mut self, routine: Routine, parameters: &[Value]) {
        match routine {
            Routine::Start(id) => self.for_each_instance(id, parameters, |this, model| {
                this.call_entry(model.start);
                let next = this.call_entry(model.advance)[0];
                this.schedule(next);
            }),
            Routine::Output(id) => self.for_each_instance(id, parameters, |this, model| {
                this.call_entry(model.output);
            }),
            Routine::Transition(id) => self.for_each_instance(id, parameters, |this, model| {
                let next = this.transition(model);
                this.schedule(next);
            }),
            Routine::Fused => self.fused_network(),
            Routine::Adapter(id) => self.adapter(id),
            Routine::Function(id) => self.function(id, parameters),
            Routine::RareCall => {
                let (&address, arguments) = parameters.split_last().expect("the helper comes last");
                let result = self.call_helper_at(address, &[&[self.context], arguments].concat());
                self.store(self.context, offsets::RESULT, result);
                self.ins().return_(&[]);
            }
        }
    }

    pub fn call_entry(&mut self, function: FunctionId) -> Words {
        self.call(function, Vec::new(), Trap::MODEL_SITE).words
    }

    /// Loops over a list of instances for as long as they are of this model.
    fn for_each_instance(&mut self, id: ModelId, parameters: &[Value], body: impl FnOnce(&mut Self, &'a Model)) {
        let first = parameters[0];
        let end = parameters[1];
        let header = self.block_with([I64, I64]);
        let done = self.block();
        let first_state = self.load(first, 0);
        self.jump(header, &[first, first_state]);
        let [cursor, state] = self.enter_unsealed(header)[..] else { unreachable!("the block has two parameters") };
        self.store(self.context, offsets::CURRENT, state);
        self.instance = Some((id, state));
        body(self, &self.analysis.program.models[id.index()]);

        let next = self.add(cursor, 8);
        let is_last = self.ins().icmp(IntCC::Equal, next, end);
        self.leave_if(is_last, done, &[]);
        let next_state = self.load(next, 0);
        let model = self.load_as(I16, next_state, offsets::MODEL);
        let model = self.ins().uextend(I32, model);
        let is_alike = self.compare(IntCC::Equal, model, id.0.into());
        self.leave_if(is_alike, header, &[next, next_state]);
        self.builder.seal_block(header);
        self.jump(done, &[]);
        self.enter(done);
        self.ins().return_(&[next]);
    }

    fn flags(&mut self) -> Value {
        let flags = self.load_as(I8, self.instance().1, offsets::FLAGS);
        self.ins().uextend(I64, flags)
    }

    pub fn set_flags(&mut self, state: Value, flags: u8) {
        let flags = self.ins().iconst(I8, i64::from(flags));
        self.store(state, offsets::FLAGS, flags);
    }

    /// Takes the transition that the instance's flags call for, counts it, and gives the next time.
    pub fn transition(&mut self, model: &Model) -> Value {
        if has_default_confluent(&self.analysis.program, self.analysis.program.calls(), model) {
            for (flag, function) in [(IMMINENT, model.internal), (RECEIVED, model.external)] {
                let flags = self.flags();
                let is_called_for = self.ins().band_imm_u(flags, i64::from(flag));
                self.when(is_called_for, |this| drop(this.call_entry(function)));
            }
        } else {
            let flags = self.flags();
            let after = self.block();
            for (flag, function) in [(IMMINENT, model.internal), (RECEIVED, model.external)] {
                let is_called_for = self.compare(IntCC::Equal, flags, flag.into());
                let other = self.block();
                self.leave_unless(is_called_for, other, &[]);
                self.call_entry(function);
                self.jump(after, &[]);
                self.enter(other);
            }
            self.call_entry(model.confluent);
            self.jump(after, &[]);
            self.enter(after);
        }
        let next = self.call_entry(model.advance)[0];
        let flags = self.flags();
        let context = self.context;
        let offset = self.ins().ishl_imm_u(flags, 3);
        let counts = self.ins().iadd(context, offset);
        self.bump(I64, counts, offsets::TRANSITIONS, 1);
        next
    }

    /// Puts the instance on the imminent list, or on the rescheduled list if the queue has another time for it.
    fn schedule(&mut self, next: Value) {
        let state = self.instance().1;
        let later = self.block();
        let after = self.block();
        let now = self.load_context(offsets::NOW);
        let is_due = self.ins().icmp(IntCC::SignedLessThanOrEqual, next, now);
        self.leave_unless(is_due, later, &[]);
        self.set_flags(state, IMMINENT);
        self.append(offsets::IMMINENT_END, state, None);
        self.jump(after, &[]);

        self.enter(later);
        let before = self.load(state, offsets::NEXT_TIME);
        self.set_flags(state, 0);
        self.store(state, offsets::NEXT_TIME, next);
        let has_changed = self.ins().icmp(IntCC::NotEqual, next, before);
        self.append(offsets::RESCHEDULED_END, state, Some(has_changed));
        self.jump(after, &[]);
        self.enter(after);
    }

    /// Adds an instance to one of the context's lists. Under a condition it is written anyway, which spares a branch.
    pub fn append(&mut self, list_end: i32, instance: Value, condition: Option<Value>) {
        let end = self.load_context(list_end);
        self.store(end, 0, instance);
        let count = match condition {
            Some(condition) => self.ins().uextend(I64, condition),
            None => self.int(1),
        };
        let step = self.ins().ishl_imm_u(count, 3);
        let end = self.ins().iadd(end, step);
        self.store(self.context, list_end, end);
    }

    fn adapter(&mut self, id: FunctionId) {
        let ty = self.analysis.function(id).locals[0].ty;
        let event = self.load_words(self.analysis.words(ty), self.context, offsets::SCRATCH);
        let result = self.call(id, vec![Operand::owned(ty, event)], Trap::MODEL_SITE);
        self.spill(&result.words);
        let succeeded = self.int(1);
        self.ins().return_(&[succeeded]);
    }

    fn function(&mut self, id: FunctionId, arguments: &[Value]) {
        if let Some(model) = self.analysis.function(id).model {
            self.instance = Some((model, self.load_context(offsets::CURRENT)));
        }
        let result = self.expand(id, arguments);
        let mut returned = vec![self.int(1)];
        if let Some((&first, rest)) = result.split_first() {
            returned.push(first);
            self.spill(rest);
        }
        self.ins().return_(&returned);
    }
}
