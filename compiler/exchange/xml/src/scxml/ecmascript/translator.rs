//! Expressions, assignments and declarations as Comp text.

use super::code::{Code, Kind, Level, Value};
use super::helpers::Helper;
use super::operators::{number, type_name};
use super::{Expr, Literal, Refusal, Variables};
use crate::reading::Documents;
use crate::scxml::chart::{Assignment, Chart, Data, Script};
use crate::source::{self, Source};
use std::collections::BTreeSet;

/// Data of several kinds repeats its operands, so nesting could make a translation grow without bound.
const MOST_GROWTH: usize = 200;

pub(in crate::scxml) struct Translator<'c, 'a> {
    documents: &'c Documents<'a>,
    pub(super) chart: &'c Chart<'a>,
    pub(super) variables: &'c Variables<'c>,
    /// The call that gives `_event.name`.
    event_name: &'static str,
    helpers: BTreeSet<Helper>,
    /// The draws that the next statement needs. Each is made once, however often its text is repeated.
    draws: Vec<String>,
    draws_made: usize,
    may_draw: bool,
    longest: usize,
}

impl<'c, 'a> Translator<'c, 'a> {
    pub fn new(
        documents: &'c Documents<'a>,
        chart: &'c Chart<'a>,
        variables: &'c Variables<'c>,
        event_name: &'static str,
    ) -> Self {
        let (helpers, draws, draws_made, may_draw, longest) = Default::default();
        Translator { documents, chart, variables, event_name, helpers, draws, draws_made, may_draw, longest }
    }

    /// Reports a refusal, and then gives a text that is never used.
    fn attempt<T: Default>(
        &mut self,
        script: &Script,
        may_draw: bool,
        work: impl FnOnce(&mut Self) -> Result<T, Refusal>,
    ) -> T {
        let mut size = 10;
        script.expr.visit(&mut |inner| {
            size += match inner {
                Expr::Variable(text) | Expr::In(text) | Expr::Literal(Literal::String(text)) => 1 + text.len(),
                _ => 1,
            }
        });
        (self.may_draw, self.longest) = (may_draw, size * MOST_GROWTH);
        work(self).unwrap_or_else(|Refusal { code, message, help }| {
            // What was refused may well have declared the name.
            if code != compsim_check::Code::DanglingReference || !self.chart.has_lost_names {
                self.documents.error(code, script.location, message, help);
            }
            T::default()
        })
    }

    pub fn guard(&mut self, script: &Script) -> String {
        self.attempt(script, false, |this| Ok(this.condition_code(&script.expr)?.text))
    }

    pub fn condition(&mut self, script: &Script) -> String {
        self.attempt(script, true, |this| Ok(this.condition_code(&script.expr)?.text))
    }

    /// The value as a number that can stand before a `*`.
    pub fn factor(&mut self, script: &Script) -> String {
        self.attempt(script, true, |this| Ok(number(this.value(&script.expr)?)?.at(Level::Product)))
    }

    /// The value if it always has the one kind, and otherwise its text.
    pub fn printable(&mut self, script: &Script) -> String {
        self.attempt(script, true, |this| {
            let value = this.value(&script.expr)?;
            let is_plain = value.cases.is_empty() && value.last.kind.comp_type().is_some();
            Ok(if is_plain { value.last } else { value.convert(|code| this.text_of(code)) }.text)
        })
    }

    pub fn as_kind(&mut self, script: &Script, kind: Kind) -> String {
        self.attempt(script, true, |this| {
            let value = this.value(&script.expr)?;
            Ok(match kind {
                Kind::Number => number(value)?.text,
                Kind::Boolean => this.truth(value).text,
                _ => value.convert(|code| this.text_of(code)).text,
            })
        })
    }

    /// Reports what cannot be compiled in an expression whose value nothing reads.
    pub fn check(&mut self, script: &Script) {
        let helpers = self.helpers.clone();
        let draws = self.draws.len();
        self.printable(script);
        self.helpers = helpers;
        self.draws.truncate(draws);
    }

    /// The statements that must come before those that use the expressions translated since the last call.
    pub fn take_draws(&mut self) -> Vec<String> {
        std::mem::take(&mut self.draws)
    }

    pub fn assignment(&mut self, Assignment { location, value: script, place }: &Assignment<'a>) -> String {
        if self.variables.get(location).is_none() && !self.chart.has_lost_names {
            let Refusal { code, message, help } = undeclared(location);
            self.documents.error(code, *place, message, help);
        }
        self.store(location, script)
    }

    pub fn store(&mut self, name: &str, script: &Script) -> String {
        let Some(variable) = self.variables.get(name) else { return String::new() };
        let store = |code: Code| {
            let slot = variable.slot(code.kind).map(|slot| format!("{slot} = {};", code.text));
            let tag = variable.tag().map(|tag| format!("{tag} = \"{}\";", code.kind.name()));
            Vec::from_iter(slot.into_iter().chain(tag)).join(" ")
        };
        self.attempt(script, true, |this| {
            let Value { cases, last } = this.value(&script.expr)?;
            let arms: String = cases
                .into_iter()
                .map(|(test, code)| format!("if {} {{\n{}\n}} else ", test.text, store(code)))
                .collect();
            Ok(if arms.is_empty() { store(last) } else { format!("{arms}{{\n{}\n}}", store(last)) })
        })
    }

    /// Declares the Comp variables for some data. Gives whether they thereby have its first value.
    ///
    /// `may_read` says that all earlier data has got its first value that way.
    pub fn declare(&mut self, name: &str, data: &Data, may_read: bool, out: &mut Source) -> bool {
        let Some(variable) = self.variables.get(name) else { return false };
        let position = |name: &str| self.chart.data.get_index_of(name);
        // Earlier data that waits for `start` must still find this undefined.
        let mut is_simple = !data.is_late
            && (may_read || variable.tag().is_none() || data.value.expr == Expr::Literal(Literal::Undefined));
        data.value.expr.visit(&mut |inner| match inner {
            Expr::Variable(read) => is_simple &= may_read && position(read) < position(name),
            Expr::Call(function, _) => is_simple &= function != "Math.random",
            Expr::EventName => is_simple = false,
            _ => {}
        });
        let mut first = None;
        if is_simple {
            let value = self.attempt(&data.value, false, |this| this.value(&data.value.expr).map(Some));
            let Some(Value { cases, last }) = value else { return true };
            first = cases.is_empty().then_some(last);
        }
        for (kind, ty) in variable.kinds().filter_map(|kind| Some((kind, kind.comp_type()?))) {
            let value = first.as_ref().filter(|first| first.kind == kind);
            let value = value.map_or(String::new(), |first| format!(" = {}", first.text));
            out.line(&format!("var {}: {ty}{value};", variable.slot(kind).unwrap_or_default()));
        }
        if let Some(tag) = variable.tag() {
            out.line(&format!(
                "var {tag} = \"{}\";",
                first.as_ref().map_or(Kind::Undefined, |first| first.kind).name()
            ));
        }
        first.is_some()
    }

    pub fn helper_functions(&self) -> impl Iterator<Item = &'static str> {
        self.helpers.iter().map(|helper| helper.source())
    }

    pub(super) fn helper(&mut self, helper: Helper, result: Kind, arguments: &[Code]) -> Code {
        self.helpers.extend(helper.needs().into_iter().chain([helper]));
        Code::call(result, helper.name(), arguments)
    }

    pub(super) fn draw(&mut self) -> Result<Code, Refusal> {
        if !self.may_draw {
            let help = "assign `Math.random()` to data in `<onentry>`, and use that data";
            return Err(Refusal::new("a random number cannot be drawn here", help));
        }
        self.draws_made += 1;
        let name = format!("`random {}`", self.draws_made);
        self.draws.push(format!("let {name} = uniform(0, 1);"));
        Ok(Code::atom(Kind::Number, name))
    }

    pub(super) fn is_in(&self, state: &str) -> Result<Code, Refusal> {
        if !self.chart.ids.contains_key(state) {
            let message = format!("there is no state `{state}`");
            let help = "`In` takes the `id` of a state";
            return Err(Refusal { code: compsim_check::Code::DanglingReference, message, help });
        }
        Ok(Code::atom(Kind::Boolean, format!("active({})", source::name(state))))
    }

    pub(super) fn condition_code(&mut self, expr: &Expr) -> Result<Code, Refusal> {
        match expr {
            Expr::Binary("&&", left, right) => Ok(self.condition_code(left)?.and(self.condition_code(right)?)),
            Expr::Binary("||", left, right) => Ok(self.condition_code(left)?.or(self.condition_code(right)?)),
            _ => self.value(expr).map(|value| self.truth(value)),
        }
    }

    fn variable(&self, name: &str) -> Result<Value, Refusal> {
        let variable = self.variables.get(name).ok_or_else(|| undeclared(name))?;
        let read = |kind| match variable.slot(kind) {
            Some(slot) => Code::atom(kind, slot),
            None => if kind == Kind::Null { Literal::Null } else { Literal::Undefined }.into(),
        };
        let tag = Code::atom(Kind::String, variable.tag().unwrap_or_default());
        let case = |kind: Kind| (tag.clone().infix("==", Code::string(kind.name())), read(kind));
        let mut cases: Vec<_> = variable.kinds().map(case).collect();
        let last = cases.pop().map_or(Literal::Undefined.into(), |(_, code)| code);
        Ok(Value { cases, last })
    }

    pub(super) fn value(&mut self, expr: &Expr) -> Result<Value, Refusal> {
        let value: Value = match expr {
            Expr::Literal(literal) => Code::from(literal.clone()).into(),
            Expr::Refused => Code::from(Literal::Undefined).into(),
            Expr::Variable(name) => self.variable(name)?,
            Expr::EventName => Code::atom(Kind::String, self.event_name.to_owned()).into(),
            Expr::In(state) => self.is_in(state)?.into(),
            Expr::Length(operand) => {
                let Value { cases, last } = self.value(operand)?;
                if !cases.is_empty() || last.kind != Kind::String {
                    let message = "`.length` is taken of something that may be no string";
                    return Err(Refusal::new(message, "give the data a string from the start, and nothing else"));
                }
                self.expect_narrow_strings("the length of a string")?;
                Code::atom(Kind::Number, format!("float({}.len())", last.at(Level::Atom))).into()
            }
            Expr::Call(function, arguments) => self.call(function, arguments)?.into(),
            Expr::Unary("typeof", operand) => type_name(self.value(operand)?).into(),
            Expr::Unary("!", operand) => self.condition_code(operand)?.negated().into(),
            Expr::Unary("-", operand) => number(self.value(operand)?)?.negated().into(),
            Expr::Unary(_, operand) => number(self.value(operand)?)?.into(),
            Expr::Binary(sign, left, right) => {
                let left = self.value(left)?;
                let right = self.value(right)?;
                self.binary(sign, left, right)?
            }
            Expr::Conditional(test, yes, no) => {
                Value::choose(self.condition_code(test)?, self.value(yes)?, self.value(no)?)
            }
        };
        if value.length() > self.longest { Err(Refusal::too_complex()) } else { Ok(value) }
    }
}

fn undeclared(name: &str) -> Refusal {
    let message = format!("there is no data `{name}`");
    let help = "declare it with a `<data>` in a `<datamodel>`";
    Refusal { code: compsim_check::Code::DanglingReference, message, help }
}
