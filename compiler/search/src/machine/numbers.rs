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
        match (self.symbols[symbol].ty, self.symbols[symbol].bounds()) {
            (TypeId::INT, [low, high]) if low == high && low.abs() < 9e15 => Value::int(low as i64),
            (TypeId::FLOAT, [low, high]) if low == high => Value::Exact(TypeId::FLOAT, low.to_bits()),
            _ => value,
        }
    }

    pub(super) fn bounds(&self, value: &Value) -> ([f64; 2], Doubt) {
        match (value, value.number(self.subject.program.resolution)) {
            (_, Some(number)) => ([number; 2], Doubt::None),
            (Value::Symbol(symbol), _) => (self.symbols[*symbol].bounds(), self.symbols[*symbol].doubt),
            _ => (Range::ALL, Doubt::Timing),
        }
    }

    fn narrow(&mut self, value: &Value, [least, most]: [f64; 2]) {
        if let Value::Symbol(symbol) = *value {
            let (range, [low, high]) = (self.symbols[symbol], self.symbols[symbol].bounds());
            self.symbols[symbol] = Range::new(range.ty, [low.max(least), high.min(most)], range.doubt);
        }
    }

    /// Tries each value of an uncertain `int` within the limits. Beyond them a run would fault.
    pub(super) fn whole(&mut self, value: Value, [least, most]: [f64; 2]) -> Outcome<i64> {
        if let Value::Exact(_, word) = self.narrowed(value.clone()) {
            return Ok(word as i64);
        }
        let ([low, high], doubt) = self.bounds(&value);
        let (low, high) = (low.max(least), high.min(most));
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
        let (range, [low, high]) = (self.symbols[symbol], self.symbols[symbol].bounds());
        if range.ty == TypeId::INT && high - low < FEW {
            self.whole(value, Range::ALL).map(Value::int)
        } else {
            Ok(value)
        }
    }

    pub(super) fn operate(&mut self, op: ScalarOp, mut operands: Vec<Value>) -> Outcome<Value> {
        use ScalarOp::*;
        if matches!(op, MultiplyInt | DivInt | RemainderInt) {
            operands = operands.into_iter().map(|operand| self.among_few(operand)).collect::<Outcome<_>>()?;
        }
        let (first, last, ty) = (&operands[0], &operands[operands.len() - 1], op.signature().1);
        if let (Value::Exact(_, first), Value::Exact(_, last)) = (first, last) {
            let word = op.apply([*first, *last], self.subject.program.resolution).map_err(fault(self.site))?;
            return Ok(Value::Exact(ty, word));
        }
        let ((a, first_doubt), (b, last_doubt)) = (self.bounds(first), self.bounds(last));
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
            Exp => corners(|a, _| a.exp()),
            Ln => corners(|a, _| a.ln()),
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
        let is_tight = monotone.is_some() && (operands.len() == 1 || first_doubt.min(last_doubt) == Doubt::None);
        let doubt = first_doubt.max(last_doubt).max(if is_tight { Doubt::None } else { Doubt::Timing });
        Ok(self.symbol(Range::new(ty, bounds, doubt)))
    }

    pub(super) fn draw(&mut self, distribution: Distribution, arguments: &[Value]) -> Outcome<Value> {
        use Distribution::*;
        let known: Vec<_> = arguments.iter().map(|argument| self.bounds(argument)).collect();
        let doubt = known.iter().fold(Doubt::Chance, |doubt, known| doubt.max(known.1));
        let (a, b, tiny) = (known[0].0, known[known.len() - 1].0, f64::MIN_POSITIVE);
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
        Ok(self.symbol(Range::new(distribution.result(), bounds, doubt)))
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
        let ((a, left_doubt), (b, right_doubt)) = (self.bounds(left), self.bounds(right));
        let holds = |a: f64, b: f64| if is_strict { a < b } else { a <= b };
        if holds(a[1], b[0]) || !holds(a[0], b[1]) {
            return Ok(holds(a[1], b[0]));
        }
        let related = if left_doubt.min(right_doubt) == Doubt::None { Doubt::None } else { Doubt::Timing };
        // A loop's condition is most often `i <= n`, and its shortest paths should come first.
        let outcome = self.choose(2, left_doubt.max(right_doubt).max(related))? == 1;
        let (lower, upper, [least, most]) =
            if outcome { (left, right, [a[0], b[1]]) } else { (right, left, [b[0], a[1]]) };
        let [least, most] = if outcome == is_strict { [least.next_up(), most.next_down()] } else { [least, most] };
        self.narrow(lower, [f64::MIN, most]);
        self.narrow(upper, [least, f64::MAX]);
        Ok(outcome)
    }

    pub(super) fn are_equal(&mut self, left: &Value, right: &Value) -> Outcome<bool> {
        if let Some(order) = self.order(left, right) {
            return Ok(order == Some(Ordering::Equal));
        }
        match (left, right) {
            (Value::Sliced, Value::Sliced) => Ok(true),
            (Value::Symbol(_), _) | (_, Value::Symbol(_)) => {
                Ok(self.precedes(left, right, false)? && self.precedes(right, left, false)?)
            }
            (Value::Record(a, _), Value::Record(b, _)) if a != b => Ok(false),
            (Value::List(a), Value::List(b)) if a.len() != b.len() => Ok(false),
            (Value::Record(..), Value::Record(..)) | (Value::List(_), Value::List(_)) => {
                for (left, right) in left.parts().zip(right.parts()) {
                    if !with_stack(|| self.are_equal(left, right))? {
                        return Ok(false);
                    }
                }
                Ok(true)
            }
            (Value::Map(_), Value::Map(_)) | (Value::Heap(_), Value::Heap(_))
                if left == right || left.length() != right.length() =>
            {
                Ok(left == right)
            }
            (Value::Many(_), _) | (_, Value::Many(_)) => Ok(self.choose(2, Doubt::Widening)? == 1),
            _ => self.decide(&Value::Sliced),
        }
    }
}

fn infinite(ty: TypeId) -> Value {
    if ty == TypeId::TIME { Value::NEVER } else { Value::Exact(TypeId::FLOAT, f64::INFINITY.to_bits()) }
}
