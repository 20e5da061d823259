//! ECMAScript's operators and conversions, for each combination of kinds.

use super::code::{Code, Kind, Value};
use super::helpers::Helper;
use super::{Literal, Refusal, Translator};

/// An operator is written out for each pair of cases of its operands.
const MOST_PAIRS: usize = 100;

fn is_nullish(code: &Code) -> bool {
    matches!(code.kind, Kind::Undefined | Kind::Null)
}

fn number_of(code: Code) -> Result<Code, Refusal> {
    match (&code.literal, code.kind) {
        (Some(literal), _) => Ok(Code::number(literal.number())),
        (_, Kind::Boolean) => Ok(code.choose(Code::number(1.0), Code::number(0.0))),
        (_, Kind::Number) => Ok(code),
        _ => Err(Refusal::new(
            "this may use a string as a number, which cannot be compiled",
            "assign only numbers to the data that is calculated with, and compare with `===`",
        )),
    }
}

pub(super) fn number(value: Value) -> Result<Code, Refusal> {
    Ok(value.map(|code| number_of(code).map(Value::from))?.last)
}

pub(super) fn type_name(value: Value) -> Code {
    value.convert(|code| Code::string(if code.kind == Kind::Null { "object" } else { code.kind.name() }))
}

fn equality(left: Code, right: Code, sign: &str) -> Result<Code, Refusal> {
    let is_strict = sign.len() == 3;
    let wanted = sign.starts_with('=');
    let (left, right) = match (left, right) {
        (left, right) if is_nullish(&left) || is_nullish(&right) => {
            let is_equal = if is_strict { left.kind == right.kind } else { is_nullish(&left) == is_nullish(&right) };
            return Ok(Code::truth(is_equal == wanted));
        }
        (left, right) if left.kind == right.kind => (left, right),
        _ if is_strict => return Ok(Code::truth(!wanted)),
        (left, right) => (number_of(left)?, number_of(right)?),
    };
    Ok(match (&left.literal, &right.literal) {
        (Some(one), Some(other)) => Code::truth((one == other) == wanted),
        _ => left.infix(&sign[..2], right),
    })
}

impl Translator<'_, '_> {
    fn truth_of(&mut self, code: Code) -> Code {
        match (code.constant_truth(), code.kind) {
            (Some(truth), _) => Code::truth(truth),
            (_, Kind::Number) => self.helper(Helper::IsTruthy, Kind::Boolean, &[code]),
            (_, Kind::String) => code.infix("!=", Code::string("")),
            _ => code,
        }
    }

    pub(super) fn truth(&mut self, value: Value) -> Code {
        value.convert(|code| self.truth_of(code))
    }

    pub(super) fn text_of(&mut self, code: Code) -> Code {
        match (&code.literal, code.kind) {
            (Some(literal), _) => Literal::String(literal.text()).into(),
            (_, Kind::Number) => self.helper(Helper::Text, Kind::String, &[code]),
            (_, Kind::Boolean) => Code::call(Kind::String, "str", &[code]),
            _ => code,
        }
    }

    /// ECMAScript counts and orders the halves of a surrogate pair, and Comp whole characters.
    pub(super) fn expect_narrow_strings(&self, what: &str) -> Result<(), Refusal> {
        let message = format!("{what} differs from ECMAScript's, as this chart has characters beyond U+FFFF");
        if self.chart.has_wide_characters { Err(Refusal::new(message, "replace those characters")) } else { Ok(()) }
    }

    pub(super) fn binary(&mut self, sign: &str, left: Value, right: Value) -> Result<Value, Refusal> {
        if (left.cases.len() + 1) * (right.cases.len() + 1) > MOST_PAIRS {
            return Err(Refusal::too_complex());
        }
        let is_always_text = |value: &Value| value.cases.is_empty() && value.last.kind == Kind::String;
        let left_is_text = left.has(Kind::String);
        let right_is_text = right.has(Kind::String);
        match sign {
            "&&" | "||" | "??" => left.map(|code| {
                let is_kept = match sign {
                    "&&" => self.truth_of(code.clone()).negated(),
                    "||" => self.truth_of(code.clone()),
                    _ => Code::truth(!is_nullish(&code)),
                };
                Ok(match (code.kind, right.last.kind, right.cases.len(), sign) {
                    (Kind::Boolean, Kind::Boolean, 0, "&&") => code.and(right.last.clone()).into(),
                    (Kind::Boolean, Kind::Boolean, 0, "||") => code.or(right.last.clone()).into(),
                    _ => Value::choose(is_kept, code.into(), right.clone()),
                })
            }),
            "+" if is_always_text(&left) || is_always_text(&right) => {
                let [left, right] = [left, right].map(|value| value.convert(|code| self.text_of(code)));
                Ok(left.infix("+", right).into())
            }
            "+" if !left_is_text && !right_is_text => Ok(number(left)?.infix("+", number(right)?).into()),
            "-" | "*" | "/" => Ok(number(left)?.infix(sign, number(right)?).into()),
            "%" => Ok(self.helper(Helper::Remainder, Kind::Number, &[number(left)?, number(right)?]).into()),
            "<" | "<=" | ">" | ">=" if !left_is_text || !right_is_text => {
                Ok(number(left)?.infix(sign, number(right)?).into())
            }
            _ => left.map(|left| right.clone().map(|right| self.pair(sign, left.clone(), right).map(Value::from))),
        }
    }

    fn pair(&mut self, sign: &str, left: Code, right: Code) -> Result<Code, Refusal> {
        match (sign, left.kind, right.kind) {
            ("==" | "!=" | "===" | "!==", ..) => equality(left, right, sign),
            ("+", Kind::String, _) | ("+", _, Kind::String) => Ok(self.text_of(left).infix("+", self.text_of(right))),
            (_, Kind::String, Kind::String) => {
                self.expect_narrow_strings("the order of strings")?;
                Ok(left.infix(sign, right))
            }
            _ => Ok(number_of(left)?.infix(sign, number_of(right)?)),
        }
    }
}
