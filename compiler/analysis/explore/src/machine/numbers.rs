//! Arithmetic, draws and comparisons on ranges.

use super::{Machine, Outcome, fault};
use crate::value::{Doubt, Range, Value};
use compsim_ir::Comparison;
use compsim_runtime::random::Distribution;
use compsim_runtime::scalar::ScalarOp;
use compsim_runtime::types::TypeId;
use compsim_runtime::with_stack;
use std::cmp::Ordering;

/// An uncertain `int` with up to this many values is tried at each, where its range alone would say too little.
const FEW: f64 = 64.0;
/// The same where nothing else will do, as for an index.
const MOST_TRIED: f64 = 4096.0;

impl Machine<'_> {
    /// A symbol that has one value left is that value.
    pub(super) fn narrowed(&self, value: Value) -> Value {
        let Value::Symbol(symbol) = value else { return value };
        match (self.symbols[symbol].range.ty, self.symbols[symbol].range.bounds()) {
            (TypeId::INT, [low, high]) if low == high && low.abs() < 9e15 => Value::int(low as i64),
            (TypeId::FLOAT, [low, high]) if low == high => Value::Exact(TypeId::FLOAT, low.to_bits()),
            _ => value,
        }
    }

    pub(super) fn bounds(&self, value: &Value) -> ([f64; 2], Doubt) {
        match (value, value.number(self.subject.program.resolution)) {
            (_, Some(number)) => ([number; 2], Doubt::None),
            (Value::Symbol(symbol), _) => (self.symbols[*symbol].range.bounds(), self.symbols[*symbol].range.doubt),
            _ => (Range::ALL, Doubt::Relation),
        }
    }

    fn origins(&self, value: &Value) -> u64 {
        if let Value::Symbol(symbol) = value { self.symbols[*symbol].origins } else { 0 }
    }

    /// The doubt of something that is made from both.
    fn joint_doubt(&self, left: &Value, right: &Value) -> Doubt {
        let related = if self.origins(left) & self.origins(right) == 0 { Doubt::None } else { Doubt::Relation };
        self.bounds(left).1.max(self.bounds(right).1).max(related)
    }

    fn narrow(&mut self, value: &Value, [least, most]: [f64; 2]) {
        if let Value::Symbol(symbol) = *value {
            let range = self.symbols[symbol].range;
            let [low, high] = self.symbols[symbol].range.bounds();
            self.symbols[symbol].range = Range::new(range.ty, [low.max(least), high.min(most)], range.doubt);
        }
    }

    /// Tries each value of an uncertain `int` within the limits.
    pub(super) fn whole(&mut self, value: Value, [least, most]: [f64; 2]) -> Outcome<i64> {
        if let Value::Exact(_, word) = self.narrowed(value.clone()) {
            return Ok(word as i64);
        }
        let ([low, high], doubt) = self.bounds(&value);
        let low = low.max(least);
        let high = high.min(most);
        if !(0.0..MOST_TRIED).contains(&(high - low)) {
            return Err(self.beyond("needs the exact value of a number that is uncertain"));
        }
        let chosen = low + self.choose((high - low) as usize + 1, doubt)? as f64;
        self.narrow(&value, [chosen; 2]);
        Ok(chosen as i64)
    }

    /// Makes an `int` exact that has few values.
    pub fn among_few(&mut self, value: Value) -> Outcome<Value> {
        let Value::Symbol(symbol) = value else { return Ok(value) };
        let range = self.symbols[symbol].range;
        let [low, high] = self.symbols[symbol].range.bounds();
        if range.ty == TypeId::INT && high - low < FEW {
            self.whole(value, Range::ALL).map(Value::int)
        } else {
            Ok(value)
        }
    }

    pub(super) fn operate(&mut self, op: ScalarOp, mut operands: Vec<Value>) -> Outcome<Value> {
        use ScalarOp::*;
        let are_related = operands.len() == 2 && self.origins(&operands[0]) & self.origins(&operands[1]) != 0;
        if are_related || matches!(op, MultiplyInt | DivInt | RemainderInt) {
            operands = operands.into_iter().map(|operand| self.among_few(operand)).collect::<Outcome<_>>()?;
        }
        if matches!(op, DivideFloat | DivInt | RemainderInt) && self.bounds(&operands[1]).1 == Doubt::Chance {
            let zero = Value::Exact(op.signature().0[1], 0);
            if self.are_equal(&operands[1], &zero)? {
                operands[1] = zero;
            }
        }
        let first = &operands[0];
        let last = &operands[operands.len() - 1];
        let ty = op.signature().1;
        if let (Value::Exact(_, first), Value::Exact(_, last)) = (first, last) {
            let word = op.apply([*first, *last], self.subject.program.resolution).map_err(fault(self.site))?;
            return Ok(Value::Exact(ty, word));
        }
        let op = op.general();
        let a = self.bounds(first).0;
        let b = self.bounds(last).0;
        let corners = |operation: fn(f64, f64) -> f64| {
            let all = [(a[0], b[0]), (a[0], b[1]), (a[1], b[0]), (a[1], b[1])].map(|(a, b)| operation(a, b));
            all.iter()
                .all(|it| !it.is_nan())
                .then(|| [f64::min, f64::max].map(|pick| all.into_iter().fold(all[0], pick)))
        };
        let is_divisible = b[0] > 0.0 || b[1] < 0.0;
        let monotone = match op {
            AddInt | AddFloat | AddTime => corners(|a, b| a + b),
            Successor => corners(|a, _| a + 1.0),
            SubtractInt | SubtractFloat | SubtractTime => corners(|a, b| a - b),
            MultiplyInt | MultiplyFloat | MultiplyTimeByInt | MultiplyTimeByFloat => corners(|a, b| a * b),
            DivideFloat | DivideTime | DivideTimeByInt | DivideTimeByFloat if is_divisible => corners(|a, b| a / b),
            DivInt | DivFloat | DivTime if is_divisible => corners(|a, b| (a / b).floor()),
            NegateInt | NegateFloat | NegateTime => corners(|a, _| -a),
            AbsInt | AbsFloat | AbsTime => Some([a[0].max(-a[1]).max(0.0), a[1].max(-a[0])]),
            MinInt | MinFloat | MinTime => corners(f64::min),
            MaxInt | MaxFloat | MaxTime => corners(f64::max),
            Sqrt => corners(|a, _| a.sqrt()),
            Exp => corners(|a, _| libm::exp(a)),
            Ln => corners(|a, _| libm::log(a)),
            Floor => corners(|a, _| a.floor()),
            Ceil => corners(|a, _| a.ceil()),
            Round => corners(|a, _| a.round()),
            IntToFloat | IntToTime | FloatToTime | TimeToFloat => Some(a),
            _ => None,
        };
        let bounds = monotone.unwrap_or(match op {
            RemainderInt if b[0] > 0.0 => [0.0, b[1] - 1.0],
            RemainderFloat | RemainderTime if b[0] > 0.0 => [0.0, b[1].next_down()],
            Sin | Cos => [-1.0, 1.0],
            _ => Range::ALL,
        });
        if bounds[0] == f64::INFINITY && (a[0] == f64::INFINITY || b[0] == f64::INFINITY) {
            return Ok(infinite(ty));
        }
        let doubt = if operands.len() == 1 { self.bounds(first).1 } else { self.joint_doubt(first, last) };
        // A product of whole numbers misses some values in its range, and so may what is not monotone.
        let is_tight = monotone.is_some() && op != MultiplyInt || op == RemainderInt && a[1] - a[0] >= b[1];
        let doubt = doubt.max(if is_tight { Doubt::None } else { Doubt::Relation });
        Ok(self.symbol(Range::new(ty, bounds, doubt), self.origins(first) | self.origins(last)))
    }

    pub(super) fn draw(&mut self, distribution: Distribution, arguments: &[Value]) -> Outcome<Value> {
        use Distribution::*;
        let known: Vec<_> = arguments.iter().map(|argument| self.bounds(argument)).collect();
        let doubt = known.iter().fold(Doubt::Chance, |doubt, known| doubt.max(known.1));
        let a = known[0].0;
        let b = known[known.len() - 1].0;
        let tiny = f64::MIN_POSITIVE;
        let bounds = match distribution {
            Bernoulli if a[1] <= 0.0 || a[0] >= 1.0 => return Ok(Value::truth(a[0] >= 1.0)),
            Bernoulli => return Ok(Value::truth(self.choose(2, doubt)? == 1)),
            Exponential if a[0] == f64::INFINITY => return Ok(infinite(TypeId::FLOAT)),
            Exponential | Poisson if a[1] == 0.0 => [0.0; 2],
            Uniform | Triangular if a[0] < b[1].next_down() => [a[0].next_up(), b[1].next_down()],
            Uniform | Triangular | UniformInt => [a[0], b[1].max(a[0])],
            Normal if b[1] == 0.0 => a,
            Normal => Range::ALL,
            Exponential | LogNormal | Gamma | Erlang | Weibull => [tiny, f64::MAX],
            Beta => [tiny, 1.0],
            Pareto => [b[0], f64::MAX],
            Binomial => [if b[0] >= 1.0 { a[0] } else { 0.0 }, if b[1] <= 0.0 { 0.0 } else { a[1] }],
            Geometric if a[0] >= 1.0 => [0.0; 2],
            Poisson | Geometric => [0.0, f64::MAX],
        };
        let origins = arguments.iter().fold(2 << (self.symbols.len() % 63), |all, it| all | self.origins(it));
        Ok(self.symbol(Range::new(distribution.result(), bounds, doubt), origins))
    }

    pub(super) fn compare(&mut self, comparison: Comparison, left: &Value, right: &Value) -> Outcome<bool> {
        match comparison {
            Comparison::Equal => self.are_equal(left, right),
            Comparison::NotEqual => self.are_equal(left, right).map(|are_equal| !are_equal),
            Comparison::Less => self.precedes(left, right, true),
            Comparison::LessOrEqual => self.precedes(left, right, false),
            Comparison::Greater => self.precedes(right, left, true),
            Comparison::GreaterOrEqual => self.precedes(right, left, false),
        }
    }

    /// `None` unless both are certain, and within that for NaN.
    fn order(&self, left: &Value, right: &Value) -> Option<Option<Ordering>> {
        let number = |value: &Value| value.number(self.subject.program.resolution);
        Some(match (left, right) {
            (Value::Exact(ty, a), Value::Exact(other, b)) if ty == other && *ty != TypeId::FLOAT => {
                Some((*a as i64).cmp(&(*b as i64)))
            }
            (Value::Exact(..), Value::Exact(..)) => number(left)?.partial_cmp(&number(right)?),
            (Value::Text(Some(a)), Value::Text(Some(b))) => Some(a.cmp(b)),
            (Value::Symbol(a), Value::Symbol(b)) if a == b => Some(Ordering::Equal),
            _ => return None,
        })
    }

    pub(super) fn precedes(&mut self, left: &Value, right: &Value, is_strict: bool) -> Outcome<bool> {
        if let Some(order) = self.order(left, right) {
            return Ok(order == Some(Ordering::Less) || !is_strict && order == Some(Ordering::Equal));
        }
        let a = self.bounds(left).0;
        let b = self.bounds(right).0;
        let holds = |a: f64, b: f64| if is_strict { a < b } else { a <= b };
        if holds(a[1], b[0]) || !holds(a[0], b[1]) {
            return Ok(holds(a[1], b[0]));
        }
        // A loop's condition is most often `i <= n`, and its shortest paths should come first.
        let outcome = self.choose(2, self.joint_doubt(left, right))? == 1;
        let (lower, upper, [least, most]) =
            if outcome { (left, right, [a[0], b[1]]) } else { (right, left, [b[0], a[1]]) };
        let [least, most] = if outcome == is_strict { [least.next_up(), most.next_down()] } else { [least, most] };
        self.narrow(lower, [f64::MIN, most]);
        self.narrow(upper, [least, f64::MAX]);
        if let (&Value::Symbol(first), &Value::Symbol(second)) = (left, right) {
            let origins = self.origins(left) | self.origins(right);
            (self.symbols[first].origins, self.symbols[second].origins) = (origins, origins);
        }
        Ok(outcome)
    }

    pub(super) fn are_equal(&mut self, left: &Value, right: &Value) -> Outcome<bool> {
        if let Some(order) = self.order(left, right) {
            return Ok(order == Some(Ordering::Equal));
        }
        match (left, right) {
            (Value::Sliced, Value::Sliced) => Ok(true),
            (Value::Symbol(_), _) | (_, Value::Symbol(_)) => {
                // The second decision follows from the same two values, and adds no doubt of its own.
                let doubt = self.doubt.max(self.joint_doubt(left, right));
                let are_equal = self.precedes(left, right, false)? && self.precedes(right, left, false)?;
                self.doubt = self.doubt.min(doubt);
                Ok(are_equal)
            }
            (Value::Record(a, _), Value::Record(b, _)) if a != b => Ok(false),
            (Value::List(_), Value::List(_)) | (Value::Map(_), Value::Map(_)) | (Value::Heap(_), Value::Heap(_))
                if left.length() != right.length() =>
            {
                Ok(false)
            }
            (Value::Record(..), Value::Record(..))
            | (Value::List(_), Value::List(_))
            | (Value::Heap(_), Value::Heap(_)) => {
                for (left, right) in left.parts().zip(right.parts()) {
                    if !with_stack(|| self.are_equal(left, right))? {
                        return Ok(false);
                    }
                }
                Ok(true)
            }
            (Value::Map(a), Value::Map(b)) => {
                for (key, value) in a.iter() {
                    let Some(position) = self.position(b, key)? else { return Ok(false) };
                    if !with_stack(|| self.are_equal(value, &b[position].1))? {
                        return Ok(false);
                    }
                }
                Ok(true)
            }
            (Value::Many(_), _) | (_, Value::Many(_)) => Ok(self.choose(2, Doubt::Widening)? == 1),
            _ => self.decide(&Value::Sliced),
        }
    }
}

fn infinite(ty: TypeId) -> Value {
    if ty == TypeId::TIME { Value::NEVER } else { Value::Exact(TypeId::FLOAT, f64::INFINITY.to_bits()) }
}
