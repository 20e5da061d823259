//! From the text of an expression to its tree.

use super::tokens::{self, Token};
use super::{Expr, Literal, Refusal, SESSION_ID};
use std::f64::consts;

/// Later stages recurse over the tree, and its translation must stay within Comp's own limits.
const MOST_HEIGHT: usize = 100;
/// Each change of a variable's kinds looks at the expressions that use it again.
const MOST_TOKENS: usize = 2000;

/// Loosest first.
const LEVELS: [&[&str]; 7] =
    [&["??"], &["||"], &["&&"], &["==", "!=", "===", "!=="], &["<", "<=", ">", ">="], &["+", "-"], &["*", "/", "%"]];

const CONSTANTS: [(&str, f64); 13] = [
    ("NaN", f64::NAN),
    ("Infinity", f64::INFINITY),
    ("Math.PI", consts::PI),
    ("Math.E", consts::E),
    ("Math.LN2", consts::LN_2),
    ("Math.LN10", consts::LN_10),
    ("Math.LOG2E", consts::LOG2_E),
    ("Math.LOG10E", consts::LOG10_E),
    ("Math.SQRT2", consts::SQRT_2),
    ("Math.SQRT1_2", consts::FRAC_1_SQRT_2),
    ("Number.EPSILON", f64::EPSILON),
    ("Number.MAX_VALUE", f64::MAX),
    ("Number.MAX_SAFE_INTEGER", 9_007_199_254_740_991.0),
];

const ONLY_SIMPLE_DATA: &str = "data can be numbers, booleans and strings; keep each value in a `<data>` of its own";

struct Parser<'t> {
    tokens: Vec<Token<'t>>,
    chart_name: Option<&'t str>,
    depth: usize,
}

/// An expression and its height.
type Parsed = Result<(Expr, usize), Refusal>;

pub(in crate::scxml) fn parse(text: &str, chart_name: Option<&str>) -> Result<Expr, Refusal> {
    let mut parser = Parser { tokens: tokens::split(text)?, chart_name, depth: 0 };
    if parser.tokens.len() > MOST_TOKENS {
        return Err(Refusal::too_complex());
    }
    let (expr, _) = parser.conditional()?;
    parser.takes(";");
    parser.tokens.pop().map_or(Ok(expr), |token| Err(unexpected(token)))
}

fn unexpected(token: Token) -> Refusal {
    let found = match token {
        Token::End => return Refusal::new("this expression is incomplete", "write it in ECMAScript"),
        Token::Sign("[" | "{") | Token::Word("new" | "function" | "this") => {
            return Refusal::new("arrays, objects and functions cannot be compiled", ONLY_SIMPLE_DATA);
        }
        Token::Sign(sign @ ("=" | "++" | "--")) => {
            let help = "compare with `===`, and change data with `<assign>`";
            return Refusal::new(format!("`{sign}` changes data within an expression"), help);
        }
        Token::Literal(literal) => literal.text(),
        Token::Word(text) | Token::Sign(text) => text.to_owned(),
        Token::Other(character) => character.to_string(),
    };
    let help =
        "expressions are ECMAScript's arithmetic, comparisons, `&&`, `||`, `!`, `?:`, `In()` and `Math` functions";
    Refusal::new(format!("`{found}` cannot be compiled in this expression"), help)
}

fn above(expr: Expr, height: usize) -> Parsed {
    if height < MOST_HEIGHT { Ok((expr, height + 1)) } else { Err(Refusal::too_complex()) }
}

impl<'t> Parser<'t> {
    fn next(&mut self) -> Token<'t> {
        self.tokens.pop().unwrap_or(Token::End)
    }

    fn takes(&mut self, sign: &'static str) -> bool {
        self.tokens.pop_if(|token| *token == Token::Sign(sign)).is_some()
    }

    fn expect(&mut self, sign: &'static str) -> Result<(), Refusal> {
        if self.takes(sign) { Ok(()) } else { Err(unexpected(self.next())) }
    }

    fn nested(&mut self, parse: fn(&mut Self) -> Parsed) -> Parsed {
        self.depth += 1;
        let parsed = if self.depth > MOST_HEIGHT { Err(Refusal::too_complex()) } else { parse(self) };
        self.depth -= 1;
        parsed
    }

    fn conditional(&mut self) -> Parsed {
        let test = self.binary(0)?;
        if !self.takes("?") {
            return Ok(test);
        }
        let yes = self.nested(Self::conditional)?;
        self.expect(":")?;
        let no = self.nested(Self::conditional)?;
        above(Expr::Conditional(test.0.into(), yes.0.into(), no.0.into()), test.1.max(yes.1).max(no.1))
    }

    fn binary(&mut self, level: usize) -> Parsed {
        let Some(signs) = LEVELS.get(level) else { return self.unary() };
        let mut left = self.binary(level + 1)?;
        while let Some(sign) = signs.iter().find(|sign| self.takes(sign)) {
            let right = self.binary(level + 1)?;
            left = above(Expr::binary(sign, left.0, right.0), left.1.max(right.1))?;
        }
        Ok(left)
    }

    fn unary(&mut self) -> Parsed {
        let is_typeof = self.tokens.pop_if(|token| *token == Token::Word("typeof")).is_some();
        let sign = if is_typeof { Some("typeof") } else { ["!", "-", "+"].into_iter().find(|sign| self.takes(sign)) };
        if let Some(sign) = sign {
            return match self.nested(Self::unary)? {
                (Expr::Literal(literal), _) if sign == "-" => {
                    above(Expr::Literal(Literal::Number(-literal.number())), 0)
                }
                (operand, height) => above(Expr::Unary(sign, operand.into()), height),
            };
        }
        let base = self.postfix()?;
        if !self.takes("**") {
            return Ok(base);
        }
        let exponent = self.nested(Self::unary)?;
        above(Expr::Call("Math.pow".to_owned(), vec![base.0, exponent.0]), base.1.max(exponent.1))
    }

    fn member(&mut self) -> Result<Option<String>, Refusal> {
        let is_bracketed = self.takes("[");
        if !is_bracketed && !self.takes(".") {
            return Ok(None);
        }
        match self.next() {
            Token::Word(name) if !is_bracketed => Ok(Some(name.to_owned())),
            Token::Literal(Literal::String(name)) if is_bracketed && self.takes("]") => Ok(Some(name)),
            other => Err(unexpected(if is_bracketed { Token::Sign("[") } else { other })),
        }
    }

    fn postfix(&mut self) -> Parsed {
        let mut operand = match self.next() {
            Token::Literal(literal) => (Expr::Literal(literal), 0),
            Token::Word(word) if !matches!(word, "new" | "function" | "this") => self.named(word)?,
            Token::Sign("(") => {
                let inner = self.nested(Self::conditional)?;
                self.expect(")")?;
                inner
            }
            other => return Err(unexpected(other)),
        };
        while let Some(member) = self.member()? {
            if member != "length" {
                let message = format!("`.{member}` belongs to an object, which cannot be compiled");
                return Err(Refusal::new(message, ONLY_SIMPLE_DATA));
            }
            operand = above(Expr::Length(operand.0.into()), operand.1)?;
        }
        Ok(operand)
    }

    fn named(&mut self, word: &str) -> Parsed {
        let member = if matches!(word, "Math" | "Number" | "_event") { self.member()? } else { None };
        let name = member.map_or(word.to_owned(), |member| format!("{word}.{member}"));
        if self.takes("(") {
            return self.call(name);
        }
        let literal = match name.as_str() {
            "true" | "false" => Literal::Boolean(name == "true"),
            "null" => Literal::Null,
            "undefined" => Literal::Undefined,
            "_name" => self.chart_name.map_or(Literal::Undefined, |name| Literal::String(name.to_owned())),
            "_sessionid" => Literal::String(SESSION_ID.to_owned()),
            "_event.name" => return Ok((Expr::EventName, 0)),
            _ if let Some((_, value)) = CONSTANTS.iter().find(|(known, _)| *known == name) => Literal::Number(*value),
            _ if word == "_event" => {
                let help = "only `_event.name` can be read; use an event of its own for each case";
                return Err(Refusal::new(format!("`{name}` is a dynamic object or a part of one"), help));
            }
            _ if name != word || matches!(word, "Math" | "Number" | "_ioprocessors" | "_x") => {
                return Err(Refusal::new(format!("`{name}` cannot be compiled"), ONLY_SIMPLE_DATA));
            }
            _ => return Ok((Expr::Variable(name), 0)),
        };
        Ok((Expr::Literal(literal), 0))
    }

    fn call(&mut self, function: String) -> Parsed {
        let mut arguments = Vec::new();
        let mut height = 0;
        while !self.takes(")") {
            if !arguments.is_empty() {
                self.expect(",")?;
            }
            let argument = self.nested(Self::conditional)?;
            height = argument.1.max(height);
            arguments.push(argument.0);
        }
        match (function.as_str(), arguments.as_slice()) {
            ("In", [Expr::Literal(Literal::String(state))]) => Ok((Expr::In(state.clone()), 0)),
            _ => above(Expr::Call(function, arguments), height),
        }
    }
}
