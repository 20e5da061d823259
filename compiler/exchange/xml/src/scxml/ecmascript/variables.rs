//! What a chart's data can hold, judged from all that is assigned to it.

use super::{Expr, Kind, Literal, calls};
use crate::scxml::chart::Chart;
use crate::source;
use indexmap::IndexMap;
use rustc_hash::{FxHashMap, FxHashSet};

/// A `<send>` is written out for each value that its attributes can have.
const MOST_CHOICES: usize = 16;
const LONGEST_CHOICE: usize = 2000;

/// A bit for each kind.
type Kinds = u8;

fn bit(kind: Kind) -> Kinds {
    1 << kind as u8
}

pub(super) struct Variable {
    /// Its name in Comp, without quotes.
    name: String,
    kinds: Kinds,
    /// All values that it can have, if they are few and written out.
    values: Option<Vec<Literal>>,
}

pub(in crate::scxml) struct Variables<'c>(IndexMap<&'c str, Variable>);

/// The values that an expression can have, each with its condition. The first whose condition holds is meant.
pub(in crate::scxml) type Choices = Vec<(Vec<Expr>, Literal)>;

impl Variable {
    pub fn kinds(&self) -> impl Iterator<Item = Kind> + Clone {
        Kind::ALL.into_iter().filter(|&kind| self.kinds & bit(kind) != 0)
    }

    /// The Comp variable that says which kind it holds now, if there are several. No id has a space, so none clashes.
    pub fn tag(&self) -> Option<String> {
        (self.kinds.count_ones() > 1).then(|| source::name(&format!("{} kind", self.name)))
    }

    /// The Comp variable for its values of one kind.
    pub fn slot(&self, kind: Kind) -> Option<String> {
        let is_alone = self.kinds().filter(|kind| kind.comp_type().is_some()).count() == 1;
        let name = if is_alone { self.name.clone() } else { format!("{} {}", self.name, kind.name()) };
        kind.comp_type().map(|_| source::name(&name))
    }

    fn allow(&mut self, value: &Expr) {
        self.values = self.values.take().and_then(|mut values| {
            let Expr::Literal(literal) = value else { return None };
            if !values.contains(literal) {
                values.push(literal.clone());
            }
            // `===` can tell neither NaN nor the two zeros.
            let is_plain = !matches!(literal, Literal::Number(n) if n.is_nan() || *n == 0.0 && n.is_sign_negative());
            (values.len() <= MOST_CHOICES && is_plain && literal.text().len() <= LONGEST_CHOICE).then_some(values)
        });
    }
}

impl<'c> Variables<'c> {
    pub fn of(chart: &'c Chart) -> Self {
        let declare = |&id: &&'c str| {
            let name = if id == "inf" { "inf value" } else { id }.to_owned();
            (id, Variable { name, kinds: 0, values: Some(Vec::new()) })
        };
        let mut variables = Variables(chart.data.keys().map(declare).collect());
        let mut assignments: Vec<(usize, &Expr)> = Vec::new();
        for (position, data) in chart.data.values().enumerate() {
            let undefined = &Expr::Literal(Literal::Undefined);
            assignments.push((position, &data.value.expr));
            assignments.extend(data.is_late.then_some((position, undefined)));
            // Data that is read before its turn is still undefined.
            data.value.expr.visit(&mut |inner| {
                if let Some(read) = variables.position(inner).filter(|&read| read >= position && !data.is_late) {
                    assignments.push((read, undefined));
                }
            });
        }
        let assigned = chart.assignments.iter();
        assignments.extend(assigned.filter_map(|one| Some((chart.data.get_index_of(one.location)?, &one.value.expr))));
        assignments.iter().for_each(|&(position, value)| variables.0[position].allow(value));
        variables.spread_kinds(&assignments);
        variables
    }

    fn spread_kinds(&mut self, assignments: &[(usize, &Expr)]) {
        let mut readers: FxHashMap<usize, Vec<usize>> = FxHashMap::default();
        for (number, (_, value)) in assignments.iter().enumerate() {
            value.visit(&mut |inner| {
                if let Some(read) = self.position(inner) {
                    readers.entry(read).or_default().push(number);
                }
            });
        }
        let mut waiting: Vec<usize> = (0..assignments.len()).rev().collect();
        let mut is_waiting: FxHashSet<usize> = waiting.iter().copied().collect();
        while let Some(number) = waiting.pop() {
            is_waiting.remove(&number);
            let (position, value) = assignments[number];
            let kinds = self.kinds(value);
            if kinds & !self.0[position].kinds != 0 {
                self.0[position].kinds |= kinds;
                waiting.extend(readers.get(&position).into_iter().flatten().filter(|&&next| is_waiting.insert(next)));
            }
        }
    }

    fn position(&self, expr: &Expr) -> Option<usize> {
        if let Expr::Variable(name) = expr { self.0.get_index_of(name.as_str()) } else { None }
    }

    pub(super) fn get(&self, name: &str) -> Option<&Variable> {
        self.0.get(name)
    }

    /// At least the kinds that the translation of an expression can have.
    fn kinds(&self, expr: &Expr) -> Kinds {
        let string = bit(Kind::String);
        match expr {
            Expr::Literal(literal) => bit(literal.kind()),
            Expr::Refused => 0,
            Expr::Variable(name) => self.get(name).map_or(0, |variable| variable.kinds),
            Expr::EventName | Expr::Unary("typeof", _) => string,
            Expr::Call(function, _) => bit(calls::result(function)),
            Expr::Length(_) | Expr::Unary("-" | "+", _) | Expr::Binary("-" | "*" | "/" | "%", ..) => bit(Kind::Number),
            Expr::Binary("+", left, right) => {
                let left = self.kinds(left);
                let right = self.kinds(right);
                let may_add = left & !string != 0 && right & !string != 0;
                (left | right) & string | if may_add { bit(Kind::Number) } else { 0 }
            }
            Expr::Binary("||" | "??", left, right) => {
                self.kinds(left) & !(bit(Kind::Undefined) | bit(Kind::Null)) | self.kinds(right)
            }
            Expr::Binary("&&", one, other) | Expr::Conditional(_, one, other) => self.kinds(one) | self.kinds(other),
            Expr::In(_) | Expr::Unary(..) | Expr::Binary(..) => bit(Kind::Boolean),
        }
    }

    /// The kind that an expression has whenever it is defined.
    pub fn sole_kind(&self, expr: &Expr) -> Option<Kind> {
        Kind::ALL.into_iter().find(|&kind| self.kinds(expr) & !bit(Kind::Undefined) == bit(kind))
    }

    /// The kind as which a port can carry an expression. What is undefined then leaves as NaN, `false` or its text.
    pub fn payload_kind(&self, expr: &Expr) -> Option<Kind> {
        self.sole_kind(expr).filter(|kind| kind.comp_type().is_some())
    }

    /// `None` unless the values are few and can be listed.
    pub fn choices(&self, expr: &Expr) -> Option<Choices> {
        let mut choices = Choices::new();
        match expr {
            Expr::Literal(literal) => choices.push((Vec::new(), literal.clone())),
            Expr::Variable(name) => {
                let values = self.get(name)?.values.as_ref()?;
                for (number, value) in values.iter().enumerate() {
                    let test = Expr::binary("===", expr.clone(), Expr::Literal(value.clone()));
                    choices.push((Vec::from_iter((number + 1 < values.len()).then_some(test)), value.clone()));
                }
            }
            Expr::Conditional(test, yes, no) => {
                choices = self.choices(yes)?;
                choices.iter_mut().for_each(|(conditions, _)| conditions.insert(0, (**test).clone()));
                choices.extend(self.choices(no)?);
            }
            Expr::Binary("+", left, right) => {
                let right = self.choices(right)?;
                for (conditions, value) in self.choices(left)? {
                    choices
                        .extend(right.iter().map(|(own, other)| ([&conditions[..], own].concat(), value.plus(other))));
                }
            }
            _ => return None,
        }
        let is_short = choices.iter().all(|(_, value)| value.text().len() <= LONGEST_CHOICE);
        (choices.len() <= MOST_CHOICES && is_short).then_some(choices)
    }
}
