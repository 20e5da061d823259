//! Random draws. The usual case of the commonest is inline, and takes one word from the stream. In any other the
//! stream is left as it was, and [`compsim_runtime::random::Stream::draw`], which defines the results, starts over.

use super::builder::machine_type;
use super::{Translator, Words, bytes};
use compsim_ir::Expr;
use compsim_kernel::{HEADER_WORDS, Helper, offsets};
use compsim_runtime::random::Distribution;
use compsim_runtime::random::ziggurat::{LAYER_COUNT, Layer, UNUSED_BITS};
use cranelift_codegen::ir::condcodes::{FloatCC, IntCC};
use cranelift_codegen::ir::types::{F64, I64};
use cranelift_codegen::ir::{Block, InstBuilder, Value};
use std::mem::offset_of;

impl Translator<'_> {
    pub fn draw(&mut self, distribution: Distribution, arguments: &[Expr], expr: &Expr) -> Value {
        use Distribution::*;
        let words: Words = arguments.iter().map(|argument| self.evaluate_word(argument)).collect();
        let inline = match distribution {
            Uniform => Self::uniform,
            UniformInt => Self::uniform_int,
            Exponential => Self::exponential,
            Bernoulli => Self::bernoulli,
            _ => return self.ask_for_draw(distribution, words, expr),
        };
        let slow = self.cold_block();
        let after = self.block_with([machine_type(self.analysis.words(expr.ty)[0])]);
        let state = self.instance().1;
        let stream = [0, 1, 2, 3].map(|word| self.load(state, bytes(HEADER_WORDS + word)));
        let (random, stream) = self.xoshiro(stream);
        let drawn = inline(self, random, &words, slow);
        self.store_words(state, bytes(HEADER_WORDS), &stream);
        self.jump(after, &[drawn]);
        self.enter(slow);
        let drawn = self.ask_for_draw(distribution, words, expr);
        self.jump(after, &[drawn]);
        self.enter(after)[0]
    }

    fn ask_for_draw(&mut self, distribution: Distribution, mut words: Words, expr: &Expr) -> Value {
        words.resize(3, self.int(0));
        words.push(self.int(distribution as i64));
        let drawn = self.helper(Helper::Draw, &words, expr.site);
        self.cast(machine_type(self.analysis.words(expr.ty)[0]), drawn)
    }

    /// One step of xoshiro256++: its output, and its next state.
    fn xoshiro(&mut self, [a, b, c, d]: [Value; 4]) -> (Value, [Value; 4]) {
        let sum = self.ins().iadd(a, d);
        let turned = self.ins().rotl_imm_u(sum, 23);
        let c = self.ins().bxor(c, a);
        let d = self.ins().bxor(d, b);
        let shifted = self.ins().ishl_imm_u(b, 17);
        let next =
            [self.ins().bxor(a, d), self.ins().bxor(b, c), self.ins().bxor(c, shifted), self.ins().rotl_imm_u(d, 45)];
        (self.ins().iadd(turned, a), next)
    }

    /// From 0 up to, but without, 1.
    fn fraction(&mut self, random: Value) -> Value {
        let digits = self.ins().ushr_imm_u(random, i64::from(u64::BITS - f64::MANTISSA_DIGITS));
        let number = self.ins().fcvt_from_sint(F64, digits);
        let scale = self.ins().f64const(f64::EPSILON / 2.0);
        self.ins().fmul(number, scale)
    }

    /// Leaves for `slow` unless a float is from positive zero to `most`. Such floats are ordered like their bits.
    pub fn require_up_to(&mut self, number: Value, most: f64, slow: Block) {
        if self.known(number).is_none_or(|bits| bits > most.to_bits()) {
            let bits = self.cast(I64, number);
            let is_within = self.compare(IntCC::UnsignedLessThanOrEqual, bits, most.to_bits() as i64);
            self.leave_unless(is_within, slow, &[]);
        }
    }

    fn uniform(&mut self, random: Value, bounds: &[Value], slow: Block) -> Value {
        let width = self.ins().fsub(bounds[1], bounds[0]);
        self.require_up_to(width, f64::MAX, slow);
        let fraction = self.fraction(random);
        let distance = self.ins().fmul(width, fraction);
        self.ins().fadd(bounds[0], distance)
    }

    fn uniform_int(&mut self, random: Value, bounds: &[Value], slow: Block) -> Value {
        let is_empty = self.ins().icmp(IntCC::SignedGreaterThan, bounds[0], bounds[1]);
        self.leave_if(is_empty, slow, &[]);
        let width = self.ins().isub(bounds[1], bounds[0]);
        let count = self.add(width, 1);
        // Where a second word could carry into the result, it is drawn.
        let rest = self.ins().imul(random, count);
        let limit = self.ins().ineg(count);
        let is_settled = self.ins().icmp(IntCC::UnsignedLessThan, rest, limit);
        self.leave_unless(is_settled, slow, &[]);
        let distance = self.ins().umulhi(random, count);
        self.ins().iadd(bounds[0], distance)
    }

    fn bernoulli(&mut self, random: Value, chance: &[Value], slow: Block) -> Value {
        self.require_up_to(chance[0], 1.0, slow);
        let fraction = self.fraction(random);
        let succeeds = self.ins().fcmp(FloatCC::LessThan, fraction, chance[0]);
        self.ins().uextend(I64, succeeds)
    }

    fn exponential(&mut self, random: Value, mean: &[Value], slow: Block) -> Value {
        self.require_up_to(mean[0], f64::INFINITY, slow);
        let context = self.context;
        let index = self.ins().band_imm_u(random, LAYER_COUNT as i64 - 1);
        let offset = self.ins().imul_imm_s(index, size_of::<Layer>() as i64);
        let layer = self.ins().iadd(context, offset);
        let digits = self.ins().ushr_imm_u(random, i64::from(UNUSED_BITS));
        let position = self.ins().bor_imm_u(digits, 1);
        let sure_below = self.load(layer, offsets::LAYERS + offset_of!(Layer, sure_below) as i32);
        let is_sure = self.ins().icmp(IntCC::UnsignedLessThan, position, sure_below);
        self.leave_unless(is_sure, slow, &[]);
        let step = self.load_as(F64, layer, offsets::LAYERS + offset_of!(Layer, step) as i32);
        let position = self.ins().fcvt_from_sint(F64, position);
        let distance = self.ins().fmul(position, step);
        self.ins().fmul(mean[0], distance)
    }
}
