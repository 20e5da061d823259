//! Counters, tallies and levels. A first value, or one that is no number, is left to the runtime.

use super::{Translator, bytes};
use compsim_ir::{Expr, ExprKind, StatisticId};
use compsim_kernel::{Helper, Trap, offsets};
use compsim_runtime::scalar::ScalarOp;
use compsim_runtime::statistics::StatisticKind;
use compsim_runtime::statistics::offsets::*;
use cranelift_codegen::ir::condcodes::{FloatCC, IntCC};
use cranelift_codegen::ir::types::{F64, I64};
use cranelift_codegen::ir::{Block, InstBuilder, Value};

/// The address of an instance, and the distance from there to one of its statistics.
#[derive(Clone, Copy)]
struct Fields(Value, i32);

impl Translator<'_> {
    pub fn observe(&mut self, statistic: StatisticId, value: &Expr) {
        let (layout, state) = self.instance();
        let (kind, offset) = layout.statistics[statistic.index()];
        let word = self.evaluate_word(value);
        let fields = Fields(state, bytes(offset));
        if kind == StatisticKind::Counter {
            let count = self.load(state, bytes(offset));
            let (count, overflows) = self.ins().sadd_overflow(count, word);
            self.trap_if(overflows, Trap::IntegerOverflow, value.site, &[]);
            return self.store(state, bytes(offset), count);
        }
        let slow = self.cold_block();
        let after = self.block();
        if !matches!(value.kind, ExprKind::Scalar(ScalarOp::IntToFloat | ScalarOp::TimeToFloat, _)) {
            let is_no_number = self.ins().fcmp(FloatCC::Unordered, word, word);
            self.leave_if(is_no_number, slow, &[]);
        }
        let helper = if kind == StatisticKind::Tally {
            self.record_in_tally(fields, word, slow);
            Helper::RecordTally
        } else {
            self.set_level(fields, word, slow);
            Helper::SetLevel
        };
        self.jump(after, &[]);
        self.enter(slow);
        let address = self.add(state, bytes(offset).into());
        self.helper(helper, &[address, word], value.site);
        self.jump(after, &[]);
        self.enter(after);
    }

    fn record_in_tally(&mut self, fields @ Fields(state, start): Fields, value: Value, slow: Block) {
        let count = self.load(state, start + COUNT);
        self.leave_unless(count, slow, &[]);
        self.bump(I64, state, start + COUNT, 1);
        let shift = self.load_as(F64, state, start + SHIFT);
        let distance = self.ins().fsub(value, shift);
        let square = self.ins().fmul(distance, distance);
        self.accumulate(fields, SUM, distance);
        self.accumulate(fields, SUM_OF_SQUARES, square);
        self.widen(fields, TALLY_RANGE, value);
    }

    fn set_level(&mut self, fields @ Fields(state, start): Fields, value: Value, slow: Block) {
        let since = self.load(state, start + SINCE);
        let now = self.load_context(offsets::NOW);
        self.leave_unless(since, slow, &[]);
        let has_lasted = self.ins().icmp(IntCC::SignedGreaterThan, now, since);
        self.when(has_lasted, |this| {
            let held = this.load_as(F64, state, start + VALUE);
            let ticks = this.ins().isub(now, since);
            let duration = this.ins().fcvt_from_sint(F64, ticks);
            let area = this.ins().fmul(held, duration);
            this.accumulate(fields, AREA, area);
            this.widen(fields, LEVEL_RANGE, held);
            this.store(state, start + SINCE, now);
        });
        self.store(state, start + VALUE, value);
    }

    fn accumulate(&mut self, Fields(state, start): Fields, field: i32, amount: Value) {
        let before = self.load_as(F64, state, start + field);
        let after = self.ins().fadd(before, amount);
        self.store(state, start + field, after);
    }

    /// A new extreme soon becomes rare, so branching is cheaper than choosing.
    fn widen(&mut self, Fields(state, start): Fields, range: [i32; 2], value: Value) {
        for (field, beyond) in range.into_iter().zip([FloatCC::LessThan, FloatCC::GreaterThan]) {
            let extreme = self.load_as(F64, state, start + field);
            let is_beyond = self.ins().fcmp(beyond, value, extreme);
            self.rarely_when(is_beyond, |this| this.store(state, start + field, value));
        }
    }
}
