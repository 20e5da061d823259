//! The invariants of statements, places and the flow of control.

use super::types::TypeTable;
use super::{Checked, ensure, entry};
use crate::{Expr, Function, Model, Place, Program, Projection, Root, Statement};
use compsim_runtime::statistics::StatisticKind;
use compsim_runtime::types::{Type, TypeId};
use compsim_runtime::with_stack;
use rustc_hash::FxHashSet;

pub(super) struct BodyChecker<'a> {
    pub program: &'a Program,
    pub types: &'a TypeTable<'a>,
    pub function: &'a Function,
    exits: Exits,
    is_read: Vec<bool>,
    is_assigned: Vec<bool>,
}

/// Where control may go from the statement being checked.
#[derive(Clone, Copy, Default)]
struct Exits {
    is_in_block: bool,
    is_in_loop: bool,
    /// Whether the innermost loop has had a `Break` so far.
    has_break: bool,
}

pub(super) fn body(program: &Program, types: &TypeTable, function: &Function) -> Checked {
    let unused = vec![false; function.locals.len()];
    let mut checker =
        BodyChecker { program, types, function, exits: Exits::default(), is_read: unused.clone(), is_assigned: unused };
    let reaches_end = checker.statements(&function.body)?;
    ensure!(!reaches_end || function.result == TypeId::UNIT, "a path reaches the end without a result");
    for (index, local) in function.locals.iter().enumerate().skip(function.parameters) {
        let has_zero = !matches!(types.all.get(local.ty), Type::Record(_) | Type::Label);
        let is_sound = has_zero || checker.is_assigned[index] || !checker.is_read[index];
        ensure!(is_sound, "`{}` is read, but never assigned", local.name);
    }
    Ok(())
}

impl<'a> BodyChecker<'a> {
    pub fn model(&self, operation: &str) -> Checked<&'a Model> {
        let model =
            self.function.model.ok_or_else(|| format!("{operation} needs a model, but the function has none"))?;
        Ok(&self.program.models[model.index()])
    }

    /// Checks the statements of a `Block`, which control can only leave at the end.
    pub fn enclosed_statements(&mut self, statements: &[Statement]) -> Checked {
        let outer = std::mem::replace(&mut self.exits, Exits { is_in_block: true, ..Exits::default() });
        self.statements(statements)?;
        self.exits = outer;
        Ok(())
    }

    /// Gives whether some path reaches the end.
    fn statements(&mut self, statements: &[Statement]) -> Checked<bool> {
        with_stack(|| statements.iter().try_fold(true, |goes_on, statement| Ok(self.statement(statement)? && goes_on)))
    }

    /// Gives whether some path goes on to the next statement.
    fn statement(&mut self, statement: &Statement) -> Checked<bool> {
        match statement {
            Statement::Assign(place, value) => {
                let ty = self.place(place, place.path.is_empty())?;
                self.expect(value, ty, "the assigned value")?;
            }
            Statement::Evaluate(value) => drop(self.expr(value)?),
            Statement::If(condition, then, otherwise) => {
                self.expect(condition, TypeId::BOOL, "the condition")?;
                return Ok(self.statements(then)? | self.statements(otherwise)?);
            }
            Statement::Switch(subject, cases) => self.switch(subject, cases)?,
            Statement::Loop(body, _) => {
                let outer = self.exits;
                self.exits = Exits { is_in_loop: true, has_break: false, ..outer };
                self.statements(body)?;
                return Ok(std::mem::replace(&mut self.exits, outer).has_break);
            }
            Statement::Break | Statement::Continue => {
                ensure!(self.exits.is_in_loop || !self.exits.is_in_block, "a {statement:?} leaves a Block");
                ensure!(self.exits.is_in_loop, "a {statement:?} stands outside a Loop");
                self.exits.has_break |= matches!(statement, Statement::Break);
                return Ok(false);
            }
            Statement::Return(value) => {
                ensure!(!self.exits.is_in_block, "a Return leaves a Block");
                self.expect(value, self.function.result, "the returned value")?;
                return Ok(false);
            }
            Statement::Emit { output, element, value } => {
                let output = entry(&self.model("Emit")?.outputs, *output as usize, "output")?;
                let fits = element.is_some() == output.length.is_some();
                ensure!(fits, "an Emit on `{}` must have an element if and only if it is an array", output.name);
                element.iter().try_for_each(|element| self.expect(element, TypeId::INT, "the element"))?;
                self.expect(value, output.payload, "the emitted value")?;
            }
            Statement::Observe(statistic, value) => {
                let kind = entry(&self.model("Observe")?.statistics, statistic.index(), "statistic")?.kind;
                let ty = if kind == StatisticKind::Counter { TypeId::INT } else { TypeId::FLOAT };
                self.expect(value, ty, "the observed value")?;
            }
            Statement::Sample(_, value) => {
                self.model("Sample")?;
                self.expect(value, TypeId::FLOAT, "the sample")?;
            }
            Statement::Log(text) => self.expect(text, TypeId::STRING, "the logged value")?,
            Statement::Stop => drop(self.model("Stop")?),
            Statement::Fault(_, message) => {
                self.expect(message, TypeId::STRING, "the message")?;
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn switch(&mut self, subject: &Expr, cases: &[(i64, Vec<Statement>)]) -> Checked {
        self.expect(subject, TypeId::INT, "the subject of a Switch")?;
        let mut seen = FxHashSet::default();
        for (case, body) in cases {
            ensure!(*case >= 0, "case {case} is negative");
            ensure!(seen.insert(case), "case {case} appears twice");
            self.statements(body)?;
        }
        Ok(())
    }

    /// Gives the type of a root that is read, or else replaced as a whole.
    pub fn root(&mut self, root: Root, is_replaced: bool) -> Checked<TypeId> {
        match root {
            Root::Local(local) => {
                let ty = entry(&self.function.locals, local.index(), "local")?.ty;
                let uses = if is_replaced { &mut self.is_assigned } else { &mut self.is_read };
                uses[local.index()] = true;
                Ok(ty)
            }
            Root::Variable(variable) => {
                Ok(entry(&self.model("a variable")?.variables, variable.index(), "variable")?.ty)
            }
        }
    }

    /// Gives the type of a place that is written.
    pub fn place(&mut self, place: &Place, is_root_replaced: bool) -> Checked<TypeId> {
        let mut ty = self.root(place.root, is_root_replaced)?;
        if let Root::Variable(variable) = place.root {
            let model = self.model("a variable")?;
            let name = &model.variables[variable.index()].name;
            ensure!(!model.settings.contains(&variable), "the setting `{name}` is written");
        }
        for projection in &place.path {
            ty = match (projection, self.types.all.get(ty)) {
                (Projection::Field(field), _) => self.field(ty, *field)?,
                (Projection::Index(index), &Type::List(element)) => {
                    self.expect(index, TypeId::INT, "the index")?;
                    element
                }
                (Projection::Key(key), &Type::Map(key_type, value)) => {
                    self.expect(key, key_type, "the key")?;
                    value
                }
                (Projection::Index(_), _) => return Err(format!("`{}` is not a list", self.types.all.name(ty))),
                (Projection::Key(_), _) => return Err(format!("`{}` is not a map", self.types.all.name(ty))),
            };
        }
        Ok(ty)
    }

    pub fn field(&self, record: TypeId, field: u32) -> Checked<TypeId> {
        Ok(entry(&self.types.record(record)?.fields, field as usize, "field")?.1)
    }
}
