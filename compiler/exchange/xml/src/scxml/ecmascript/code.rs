//! Comp expressions as text, and values whose kind is known only at run time.

use super::Literal;
use crate::source;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::scxml) enum Kind {
    Undefined,
    Null,
    Boolean,
    Number,
    String,
}

impl Kind {
    pub const ALL: [Kind; 5] = [Kind::Undefined, Kind::Null, Kind::Boolean, Kind::Number, Kind::String];

    pub fn name(self) -> &'static str {
        ["undefined", "null", "boolean", "number", "string"][self as usize]
    }

    /// `None` for the kinds that have only one value.
    pub fn comp_type(self) -> Option<&'static str> {
        [None, None, Some("bool"), Some("float"), Some("string")][self as usize]
    }
}

/// How tightly an expression holds together.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Level {
    Conditional,
    Or,
    And,
    Comparison,
    Sum,
    Product,
    Prefix,
    Atom,
}

/// An expression of one kind. A number is a `float`, except that a whole literal is written as an `int`.
#[derive(Clone)]
pub(super) struct Code {
    pub kind: Kind,
    pub text: String,
    level: Level,
    pub literal: Option<Literal>,
}

impl From<Literal> for Code {
    fn from(literal: Literal) -> Code {
        let (text, level) = match &literal {
            Literal::Number(number) if number.is_nan() => ("0 / 0".to_owned(), Level::Product),
            Literal::Number(number) if *number == 0.0 && number.is_sign_negative() => {
                ("-0.0".to_owned(), Level::Prefix)
            }
            Literal::Number(number) => {
                let is_plain = *number == 0.0 || (1e-6..1e15).contains(&number.abs());
                (if is_plain { number.to_string() } else { format!("{number:e}") }, Level::Prefix)
            }
            Literal::String(text) => (source::string(text), Level::Atom),
            other => (other.text(), Level::Atom),
        };
        Code { kind: literal.kind(), text, level, literal: Some(literal) }
    }
}

impl Code {
    pub fn atom(kind: Kind, text: String) -> Code {
        Code { kind, text, level: Level::Atom, literal: None }
    }

    pub fn truth(value: bool) -> Code {
        Literal::Boolean(value).into()
    }

    pub fn number(value: f64) -> Code {
        Literal::Number(value).into()
    }

    pub fn string(value: &str) -> Code {
        Literal::String(value.to_owned()).into()
    }

    pub fn call(kind: Kind, function: &str, arguments: &[Code]) -> Code {
        let arguments: Vec<&str> = arguments.iter().map(|argument| argument.text.as_str()).collect();
        Code::atom(kind, format!("{function}({})", arguments.join(", ")))
    }

    /// In parentheses unless it holds together at least as tightly as `level`.
    pub fn at(&self, level: Level) -> String {
        if self.level < level { format!("({})", self.text) } else { self.text.clone() }
    }

    /// The same, but never an `int`, whose arithmetic differs.
    pub fn floating(mut self) -> Code {
        if self.literal.is_some() && self.text.parse::<i64>().is_ok() {
            self.text += ".0";
        }
        self
    }

    pub fn constant_truth(&self) -> Option<bool> {
        self.literal.as_ref().map(Literal::is_truthy)
    }

    pub fn infix(self, sign: &str, right: Code) -> Code {
        let (kind, level, right_level) = match sign {
            "||" => (Kind::Boolean, Level::Or, Level::Or),
            "&&" => (Kind::Boolean, Level::And, Level::And),
            "+" | "-" => (self.kind, Level::Sum, Level::Product),
            "*" | "/" => (self.kind, Level::Product, Level::Prefix),
            _ => (Kind::Boolean, Level::Comparison, Level::Sum),
        };
        let left = if right.literal.is_some() && level >= Level::Sum { self.floating() } else { self };
        let left = left.at(if level == Level::Comparison { Level::Sum } else { level });
        Code { kind, text: format!("{left} {sign} {}", right.at(right_level)), level, literal: None }
    }

    pub fn and(self, other: Code) -> Code {
        match (self.constant_truth(), other.constant_truth()) {
            (Some(true), _) | (_, Some(false)) => other,
            (Some(false), _) | (_, Some(true)) => self,
            _ => self.infix("&&", other),
        }
    }

    pub fn or(self, other: Code) -> Code {
        match (self.constant_truth(), other.constant_truth()) {
            (Some(false), _) | (_, Some(true)) => other,
            (Some(true), _) | (_, Some(false)) => self,
            _ => self.infix("||", other),
        }
    }

    pub fn negated(self) -> Code {
        match &self.literal {
            Some(Literal::Number(number)) => Code::number(-number),
            Some(literal) => Code::truth(!literal.is_truthy()),
            None => {
                let sign = if self.kind == Kind::Number { '-' } else { '!' };
                Code { text: format!("{sign}{}", self.at(Level::Atom)), level: Level::Prefix, ..self }
            }
        }
    }

    /// `self ? yes : no`, for two of one kind.
    pub fn choose(self, yes: Code, no: Code) -> Code {
        if let Some(truth) = self.constant_truth() {
            return if truth { yes } else { no };
        } else if yes.text == no.text {
            return yes;
        }
        match (&yes.literal, &no.literal) {
            (Some(Literal::Boolean(true)), _) => self.or(no),
            (Some(Literal::Boolean(false)), _) => self.negated().and(no),
            (_, Some(Literal::Boolean(false))) => self.and(yes),
            _ => {
                let yes = if no.literal.is_some() { yes.floating() } else { yes };
                let text = format!("{} ? {} : {}", self.at(Level::Or), yes.at(Level::Or), no.text);
                Code { kind: no.kind, text, level: Level::Conditional, literal: None }
            }
        }
    }
}

/// The first case whose condition holds, or else the last.
#[derive(Clone)]
pub(super) struct Value {
    pub cases: Vec<(Code, Code)>,
    pub last: Code,
}

impl From<Code> for Value {
    fn from(last: Code) -> Value {
        Value { cases: Vec::new(), last }
    }
}

impl Value {
    pub fn choose(condition: Code, yes: Value, mut no: Value) -> Value {
        if let Some(truth) = condition.constant_truth() {
            return if truth { yes } else { no };
        } else if yes.cases.is_empty() && no.cases.is_empty() && yes.last.kind == no.last.kind {
            return condition.choose(yes.last, no.last).into();
        }
        let mut cases: Vec<_> = yes.cases.into_iter().map(|(own, code)| (condition.clone().and(own), code)).collect();
        cases.push((condition, yes.last));
        cases.append(&mut no.cases);
        Value { cases, last: no.last }
    }

    /// Applies an operation to each case. If all results have one kind, so has the value.
    pub fn map<E>(self, mut operation: impl FnMut(Code) -> Result<Value, E>) -> Result<Value, E> {
        let last = operation(self.last)?;
        let mut cases = self.cases.into_iter().rev();
        cases.try_fold(last, |rest, (condition, code)| Ok(Value::choose(condition, operation(code)?, rest)))
    }

    /// Applies a conversion that gives the same kind for each case.
    pub fn convert(self, mut conversion: impl FnMut(Code) -> Code) -> Code {
        let last = conversion(self.last);
        self.cases.into_iter().rev().fold(last, |rest, (condition, code)| condition.choose(conversion(code), rest))
    }

    pub fn has(&self, kind: Kind) -> bool {
        self.last.kind == kind || self.cases.iter().any(|(_, code)| code.kind == kind)
    }

    pub fn length(&self) -> usize {
        self.cases.iter().map(|(condition, code)| condition.text.len() + code.text.len()).sum::<usize>()
            + self.last.text.len()
    }
}
