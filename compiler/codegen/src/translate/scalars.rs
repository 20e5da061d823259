//! Arithmetic. Ordinary operands are handled inline, and any others by [`ScalarOp::apply`], which defines the results.

use super::Translator;
use super::builder::machine_type;
use compsim_kernel::{Helper, Trap, offsets};
use compsim_runtime::fault::Site;
use compsim_runtime::scalar::ScalarOp;
use compsim_runtime::time::{FAR, INFINITY};
use cranelift_codegen::ir::condcodes::{FloatCC, IntCC};
use cranelift_codegen::ir::types::{F64, I64};
use cranelift_codegen::ir::{Block, InstBuilder, Type, Value};

/// A float of smaller magnitude converts to an integer, also after rounding, and to a time short of `FAR`.
const CONVERTIBLE: f64 = 9e18;
/// Adding this, with a number's sign, and truncating rounds halves away from zero. A whole half would round the float
/// just below one half up.
const ALMOST_HALF: f64 = 0.5_f64.next_down();

impl Translator<'_> {
    pub fn scalar(&mut self, op: ScalarOp, operands: &[Value], site: Site) -> Value {
        use ScalarOp::*;
        let a = operands[0];
        let b = operands[operands.len() - 1];
        if let (Some(a), Some(b)) = (self.known(a), self.known(b))
            && let Ok(word) = op.apply([a, b], self.analysis.program.resolution)
        {
            return self.word(self.result_type(op), word);
        }
        let (result, overflows) = match op {
            AddInt => self.ins().sadd_overflow(a, b),
            SubtractInt => self.ins().ssub_overflow(a, b),
            MultiplyInt => self.ins().smul_overflow(a, b),
            NegateInt => (self.ins().ineg(a), self.compare(IntCC::Equal, a, i64::MIN)),
            AbsInt => (self.ins().iabs(a), self.compare(IntCC::Equal, a, i64::MIN)),
            Successor => return self.add(a, 1),
            MinInt | MinTime => return self.ins().smin(a, b),
            MaxInt | MaxTime => return self.ins().smax(a, b),
            AddFloat => return self.ins().fadd(a, b),
            SubtractFloat => return self.ins().fsub(a, b),
            MultiplyFloat => return self.ins().fmul(a, b),
            DivideFloat => return self.ins().fdiv(a, b),
            NegateFloat => return self.ins().fneg(a),
            AbsFloat => return self.ins().fabs(a),
            MinFloat => return self.ins().fmin(a, b),
            MaxFloat => return self.ins().fmax(a, b),
            Sqrt => return self.ins().sqrt(a),
            IntToFloat => return self.ins().fcvt_from_sint(F64, a),
            _ => return self.guarded(op, a, b, site),
        };
        self.trap_if(overflows, Trap::IntegerOverflow, site, &[]);
        result
    }

    fn result_type(&self, op: ScalarOp) -> Type {
        machine_type(self.analysis.words(op.signature().1)[0])
    }

    /// Takes the operation's fast path where it has one and the operands allow it, and otherwise asks the runtime.
    fn guarded(&mut self, op: ScalarOp, a: Value, b: Value, site: Site) -> Value {
        let slow = self.cold_block();
        let Some(result) = self.fast_path(op.general(), a, b, slow) else { return self.apply(op, a, b, site) };
        let after = self.block_with([self.result_type(op)]);
        self.jump(after, &[result]);
        self.enter(slow);
        if matches!(op.general(), ScalarOp::AddTime | ScalarOp::SubtractTime) {
            // What is left of an infinite delay is asked for often enough to spare it the call.
            let is_infinite = self.compare(IntCC::Equal, a, INFINITY);
            let is_finite = self.compare(IntCC::NotEqual, b, INFINITY);
            let stays_infinite = self.ins().band(is_infinite, is_finite);
            self.leave_if(stays_infinite, after, &[a]);
        }
        let result = self.apply(op, a, b, site);
        self.jump(after, &[result]);
        self.enter(after)[0]
    }

    fn apply(&mut self, op: ScalarOp, a: Value, b: Value, site: Site) -> Value {
        let index = self.int(op as i64);
        let result = self.helper(Helper::Scalar, &[index, a, b], site);
        self.cast(self.result_type(op), result)
    }

    /// The result for ordinary operands; for others the code leaves for `slow`.
    fn fast_path(&mut self, op: ScalarOp, a: Value, b: Value, slow: Block) -> Option<Value> {
        use ScalarOp::*;
        let resolution = self.analysis.program.resolution.0;
        Some(match op {
            DivInt | RemainderInt | DivTime | RemainderTime => {
                self.require(IntCC::SignedGreaterThan, b, 0, slow);
                if matches!(op, DivTime | RemainderTime) {
                    let later = self.ins().smax(a, b);
                    self.require(IntCC::SignedLessThan, later, FAR, slow);
                }
                let quotient = self.ins().sdiv(a, b);
                let product = self.ins().imul(quotient, b);
                let remainder = self.ins().isub(a, product);
                // All ones where truncating has rounded up.
                let correction = self.ins().sshr_imm_u(remainder, 63);
                if matches!(op, DivInt | DivTime) {
                    self.ins().iadd(quotient, correction)
                } else {
                    let correction = self.ins().band(correction, b);
                    self.ins().iadd(remainder, correction)
                }
            }
            Floor | Ceil => {
                self.require_convertible(a, slow);
                let truncated = self.ins().fcvt_to_sint_sat(I64, a);
                let whole = self.ins().fcvt_from_sint(F64, truncated);
                let (wrong_side, step) = if op == Floor { (FloatCC::GreaterThan, -1) } else { (FloatCC::LessThan, 1) };
                let is_off = self.ins().fcmp(wrong_side, whole, a);
                let moved = self.add(truncated, step);
                self.ins().select(is_off, moved, truncated)
            }
            Round => self.round(a, slow),
            IntToTime => {
                self.require(IntCC::UnsignedLessThan, a, FAR / resolution, slow);
                self.ins().imul_imm_s(a, resolution)
            }
            FloatToTime => {
                let resolution = self.ins().f64const(resolution as f64);
                let ticks = self.ins().fmul(a, resolution);
                self.round_ticks(ticks, slow)
            }
            TimeToFloat => {
                let ticks = self.ticks_as_float(a, slow);
                let resolution = self.ins().f64const(resolution as f64);
                self.ins().fdiv(ticks, resolution)
            }
            AddTime | SubtractTime => {
                // Neither is negative, and their sum is at most `FAR`.
                let both = self.ins().bor(a, b);
                let high_bits = self.ins().ushr_imm_u(both, 62);
                self.leave_if(high_bits, slow, &[]);
                if op == AddTime { self.ins().iadd(a, b) } else { self.ins().isub(a, b) }
            }
            MultiplyTimeByInt => {
                self.require(IntCC::SignedLessThan, a, FAR, slow);
                let (product, overflows) = self.ins().smul_overflow(a, b);
                self.leave_if(overflows, slow, &[]);
                self.require(IntCC::UnsignedLessThan, product, FAR, slow);
                product
            }
            MultiplyTimeByFloat | DivideTimeByFloat => {
                let ticks = self.ticks_as_float(a, slow);
                let scaled =
                    if op == MultiplyTimeByFloat { self.ins().fmul(ticks, b) } else { self.ins().fdiv(ticks, b) };
                self.round_ticks(scaled, slow)
            }
            DivideTime => {
                let dividend = self.ticks_as_float(a, slow);
                let divisor = self.ticks_as_float(b, slow);
                self.ins().fdiv(dividend, divisor)
            }
            _ => return None,
        })
    }

    fn require(&mut self, condition: IntCC, value: Value, number: i64, slow: Block) {
        let holds = self.compare(condition, value, number);
        self.leave_unless(holds, slow, &[]);
    }

    fn require_convertible(&mut self, number: Value, slow: Block) {
        let magnitude = self.ins().fabs(number);
        let limit = self.ins().f64const(CONVERTIBLE);
        let is_convertible = self.ins().fcmp(FloatCC::LessThan, magnitude, limit);
        self.leave_unless(is_convertible, slow, &[]);
    }

    fn round(&mut self, number: Value, slow: Block) -> Value {
        self.require_convertible(number, slow);
        let half = self.ins().f64const(ALMOST_HALF);
        let half = self.ins().fcopysign(half, number);
        let moved = self.ins().fadd(number, half);
        self.ins().fcvt_to_sint_sat(I64, moved)
    }

    /// Times are seldom negative, which makes this shorter than [`Self::round`].
    fn round_ticks(&mut self, ticks: Value, slow: Block) -> Value {
        self.require_up_to(ticks, CONVERTIBLE, slow);
        let half = self.ins().f64const(ALMOST_HALF);
        let moved = self.ins().fadd(ticks, half);
        self.ins().fcvt_to_sint_sat(I64, moved)
    }

    fn ticks_as_float(&mut self, time: Value, slow: Block) -> Value {
        self.require(IntCC::SignedLessThan, time, FAR, slow);
        self.ins().fcvt_from_sint(F64, time)
    }

    pub fn deadline(&mut self, delay: Value, site: Site) -> Value {
        let now = self.load_context(offsets::NOW);
        match self.known(delay).map(|word| word as i64) {
            Some(0) => return now,
            Some(INFINITY) => return delay,
            _ => {}
        }
        let slow = self.cold_block();
        let after = self.block_with([I64]);
        let far = self.int(FAR);
        let sum = self.ins().iadd(now, delay);
        let room = self.ins().isub(far, now);
        let is_near = self.ins().icmp(IntCC::UnsignedLessThan, delay, room);
        self.leave_if(is_near, after, &[sum]);
        self.require(IntCC::Equal, delay, INFINITY, slow);
        self.jump(after, &[delay]);
        self.enter(slow);
        let site_number = self.int(site.0.into());
        let deadline = self.helper(Helper::Deadline, &[delay, site_number], site);
        self.jump(after, &[deadline]);
        self.enter(after)[0]
    }
}
