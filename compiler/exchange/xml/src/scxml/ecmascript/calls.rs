//! The functions of ECMAScript that Comp can match.

use super::code::{Code, Kind};
use super::helpers::Helper;
use super::operators::number;
use super::{Expr, Literal, Refusal, Translator};

const KNOWN: &str = "the functions are `In`, `Number`, `String`, `Boolean`, `isNaN`, `isFinite`, and of `Math` `abs`, \
                     `min`, `max`, `floor`, `ceil`, `round`, `trunc`, `sign`, `sqrt`, `pow`, `exp`, `log`, `sin`, \
                     `cos` and `random`";

pub(super) fn result(function: &str) -> Kind {
    match function {
        "String" => Kind::String,
        "In" | "Boolean" | "isNaN" | "isFinite" => Kind::Boolean,
        _ => Kind::Number,
    }
}

impl Translator<'_, '_> {
    pub(super) fn call(&mut self, function: &str, arguments: &[Expr]) -> Result<Code, Refusal> {
        match (function, arguments) {
            // The null data model writes a state's id without quotes.
            ("In", [Expr::Variable(state)]) if self.variables.get(state).is_none() => self.is_in(state),
            ("In", _) => Err(Refusal::new("`In` needs the id of a state written out", "write it like `In('idle')`")),
            ("Math.random", []) => self.draw(),
            ("Boolean", [only]) => self.condition_code(only),
            ("String", [only]) => Ok(self.value(only)?.convert(|code| self.text_of(code))),
            _ if function.starts_with("Math.") || matches!(function, "Number" | "isNaN" | "isFinite") => {
                let numbers = arguments.iter().map(|one| number(self.value(one)?)).collect::<Result<_, _>>()?;
                self.arithmetic(function, numbers)
            }
            _ => Err(unknown(function)),
        }
    }

    fn arithmetic(&mut self, function: &str, numbers: Vec<Code>) -> Result<Code, Refusal> {
        let numbers: Vec<Code> = numbers.into_iter().map(Code::floating).collect();
        let own = |name: &str| Code::call(Kind::Number, name, &numbers);
        let mut helper = |helper, arguments: &[Code]| self.helper(helper, Kind::Number, arguments);
        let is_finite = |code: &Code| code.literal.as_ref().map(Literal::number).is_some_and(f64::is_finite);
        Ok(match (function, numbers.as_slice()) {
            ("Number" | "Math.min" | "Math.max", [only]) => only.clone(),
            ("isNaN", [_]) => own("abs").infix(">=", Code::number(0.0)).negated(),
            ("isFinite", [_]) => own("abs").infix("<", Code::number(f64::INFINITY)),
            ("Math.abs" | "Math.sqrt" | "Math.exp" | "Math.sin" | "Math.cos", [_]) => own(&function["Math.".len()..]),
            ("Math.min" | "Math.max", [_, _, ..]) if numbers.len() <= 100 => own(&function["Math.".len()..]),
            ("Math.log", [_]) => own("ln"),
            ("Math.pow", [_, exponent]) if is_finite(exponent) => own("pow"),
            ("Math.pow", [_, _]) => helper(Helper::Power, &numbers),
            ("Math.floor", [_]) => helper(Helper::RoundDown, &numbers),
            ("Math.ceil", [only]) => helper(Helper::RoundDown, &[only.clone().negated()]).negated(),
            ("Math.round", [_]) => helper(Helper::RoundHalfUp, &numbers),
            ("Math.trunc", [_]) => helper(Helper::Truncate, &numbers),
            ("Math.sign", [_]) => helper(Helper::Sign, &numbers),
            _ => return Err(unknown(function)),
        })
    }
}

fn unknown(function: &str) -> Refusal {
    Refusal::new(format!("this call of `{function}` cannot be compiled"), KNOWN)
}
