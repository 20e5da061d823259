//! Functions as text.

use super::names::{ModelNames, NameTable, Names};
use crate::{Comparison, Expr, ExprKind, Function, Place, Program, Projection, Query, Root, Statement};
use compsim_runtime::scalar::ScalarOp;
use compsim_runtime::time::INFINITY;
use compsim_runtime::types::{Type, TypeId};
use compsim_runtime::value::{Notation, Value};
use compsim_runtime::with_stack;
use std::fmt::{Debug, Formatter, Result};

pub(super) fn write_function(
    out: &mut Formatter<'_>,
    program: &Program,
    names: &Names,
    name: &str,
    function: &Function,
) -> Result {
    let no_model = ModelNames::default();
    let model = function.model.and_then(|model| names.in_models.get(model.index())).unwrap_or(&no_model);
    let locals = NameTable::of_slots(&function.locals);
    let declared = function.locals.iter().enumerate();
    let mut declarations = declared.map(|(index, slot)| format!("{}: {}", locals.get(index), names.ty(slot.ty)));
    let parameters: Vec<String> = declarations.by_ref().take(function.parameters).collect();
    write!(out, "\nfn {name}({})", parameters.join(", "))?;
    if function.result != TypeId::UNIT {
        write!(out, " -> {}", names.ty(function.result))?;
    }
    if let Some(model) = function.model {
        write!(out, " in {}", names.models.get(model.index()))?;
    }
    write!(out, " {{")?;
    for declaration in declarations {
        write!(out, "\n  local {declaration}")?;
    }
    let mut writer = CodeWriter { out, program, function, names, model, locals: &locals, depth: 0 };
    writer.rest_of_block(&function.body, None)?;
    writeln!(out)
}

struct CodeWriter<'a, 'f> {
    out: &'a mut Formatter<'f>,
    program: &'a Program,
    function: &'a Function,
    names: &'a Names,
    model: &'a ModelNames,
    locals: &'a NameTable,
    depth: usize,
}

impl CodeWriter<'_, '_> {
    fn text(&mut self, text: &str) -> Result {
        self.out.write_str(text)
    }

    fn new_line(&mut self) -> Result {
        self.text("\n")?;
        (0..self.depth).try_for_each(|_| self.text("  "))
    }

    fn block(&mut self, statements: &[Statement]) -> Result {
        self.text(" {")?;
        self.rest_of_block(statements, None)
    }

    /// Writes all that follows an opening brace.
    fn rest_of_block(&mut self, statements: &[Statement], value: Option<&Expr>) -> Result {
        self.depth += 1;
        for statement in statements {
            self.new_line()?;
            with_stack(|| self.statement(statement))?;
        }
        if let Some(value) = value {
            self.new_line()?;
            self.prefixed("yield ", value)?;
        }
        self.close_brace()
    }

    fn close_brace(&mut self) -> Result {
        self.depth -= 1;
        self.new_line()?;
        self.text("}")
    }

    fn statement(&mut self, statement: &Statement) -> Result {
        match statement {
            Statement::Assign(place, value) => {
                self.place(place)?;
                self.prefixed(" = ", value)
            }
            Statement::Evaluate(value) => self.expr(value),
            Statement::If(condition, then, otherwise) => {
                self.prefixed("if ", condition)?;
                self.block(then)?;
                match otherwise.as_slice() {
                    [] => Ok(()),
                    [next @ Statement::If(..)] => {
                        self.text(" else ")?;
                        with_stack(|| self.statement(next))
                    }
                    _ => {
                        self.text(" else")?;
                        self.block(otherwise)
                    }
                }
            }
            Statement::Switch(subject, cases) => {
                self.prefixed("switch ", subject)?;
                self.text(" {")?;
                self.depth += 1;
                for (case, body) in cases {
                    self.new_line()?;
                    write!(self.out, "case {case}")?;
                    self.block(body)?;
                }
                self.close_brace()
            }
            Statement::Loop(body, _) => {
                self.text("loop")?;
                self.block(body)
            }
            Statement::Break => self.text("break"),
            Statement::Continue => self.text("continue"),
            Statement::Return(Expr { kind: ExprKind::Literal(Value::Unit), .. }) => self.text("return"),
            Statement::Return(value) => self.prefixed("return ", value),
            Statement::Emit { output, element, value } => {
                write!(self.out, "emit {}", self.model.outputs.get(*output as usize))?;
                element.iter().try_for_each(|element| self.enclosed("[", [element], "]"))?;
                self.enclosed("(", [value], ")")
            }
            Statement::Observe(statistic, value) => {
                write!(self.out, "observe {}", self.model.statistics.get(statistic.index()))?;
                self.enclosed("(", [value], ")")
            }
            Statement::Sample(tap, value) => self.prefixed(&format!("sample {tap} "), value),
            Statement::Log(text) => self.prefixed("log ", text),
            Statement::Stop => self.text("stop"),
            Statement::Fault(code, text) => {
                write!(self.out, "fault {}", snake_case(code))?;
                self.enclosed("(", [text], ")")
            }
        }
    }

    /// Writes a root, and gives its type.
    fn root(&mut self, root: Root) -> std::result::Result<Option<TypeId>, std::fmt::Error> {
        let slot = match root {
            Root::Local(local) => {
                self.text(self.locals.get(local.index()))?;
                self.function.locals.get(local.index())
            }
            Root::Variable(variable) => {
                write!(self.out, "${}", self.model.variables.get(variable.index()))?;
                let model = self.function.model.and_then(|model| self.program.models.get(model.index()));
                model.and_then(|model| model.variables.get(variable.index()))
            }
        };
        Ok(slot.map(|slot| slot.ty))
    }

    fn place(&mut self, place: &Place) -> Result {
        let mut ty = self.root(place.root)?;
        for projection in &place.path {
            match projection {
                Projection::Field(index) => {
                    let field = ty.and_then(|ty| field_of(self.program, ty, *index as usize));
                    write!(self.out, ".{}", field.map_or("?", |(name, _)| name))?;
                    ty = field.map(|&(_, ty)| ty);
                }
                Projection::Index(operand) | Projection::Key(operand) => {
                    self.enclosed("[", [operand], "]")?;
                    ty = ty.filter(|&ty| is_known(self.program, ty)).and_then(|ty| self.program.types.element(ty));
                }
            }
        }
        Ok(())
    }

    fn prefixed(&mut self, prefix: &str, expr: &Expr) -> Result {
        self.text(prefix)?;
        self.expr(expr)
    }

    fn enclosed<'e>(&mut self, open: &str, exprs: impl IntoIterator<Item = &'e Expr>, close: &str) -> Result {
        self.text(open)?;
        for (index, expr) in exprs.into_iter().enumerate() {
            self.prefixed(if index == 0 { "" } else { ", " }, expr)?;
        }
        self.text(close)
    }

    fn applied(&mut self, name: &str, arguments: &[Expr]) -> Result {
        self.text(name)?;
        self.enclosed("(", arguments, ")")
    }

    /// Every nested operator is in parentheses, so the reader needs no table of precedence.
    fn operand(&mut self, expr: &Expr) -> Result {
        let has_operator = match &expr.kind {
            ExprKind::Scalar(op, _) => infix_sign(*op).is_some(),
            ExprKind::Query(query, _) => *query == Query::Concatenate,
            ExprKind::Compare(..) | ExprKind::If(_) | ExprKind::Is(..) => true,
            _ => false,
        };
        if has_operator { self.enclosed("(", [expr], ")") } else { self.expr(expr) }
    }

    fn infix(&mut self, left: &Expr, sign: &str, right: &Expr) -> Result {
        self.operand(left)?;
        write!(self.out, " {sign} ")?;
        self.operand(right)
    }

    fn expr(&mut self, expr: &Expr) -> Result {
        with_stack(|| self.expr_on_stack(expr))
    }

    fn expr_on_stack(&mut self, expr: &Expr) -> Result {
        let names = self.names;
        let ty = names.ty(expr.ty);
        match &expr.kind {
            ExprKind::Literal(value) => self.literal(value),
            ExprKind::Empty => write!(self.out, "{ty}()"),
            ExprKind::Constant(constant) => write!(self.out, "#{}", names.constants.get(constant.index())),
            ExprKind::Read(root) => self.root(*root).map(drop),
            ExprKind::Now => self.text("now()"),
            ExprKind::StepsLeft => self.text("steps_left()"),
            ExprKind::Deadline(delay) => self.enclosed("deadline(", [&**delay], ")"),
            ExprKind::Scalar(op, operands) => match (infix_sign(*op), operands.as_slice()) {
                (Some(sign), [left, right]) => self.infix(left, sign, right),
                _ => self.applied(&snake_case(op), operands),
            },
            ExprKind::Compare(comparison, operands) => {
                self.infix(&operands[0], comparison_sign(*comparison), &operands[1])
            }
            ExprKind::If(operands) => {
                self.infix(&operands[0], "?", &operands[1])?;
                self.text(" : ")?;
                self.operand(&operands[2])
            }
            ExprKind::Block(statements, value) => {
                self.text("do {")?;
                self.rest_of_block(statements, Some(value))
            }
            ExprKind::Call(function, arguments) => self.applied(names.function(*function), arguments),
            ExprKind::Draw(distribution, arguments) => {
                self.text("draw ")?;
                self.applied(distribution.name(), arguments)
            }
            ExprKind::Foreign(target, operation, operand) => {
                let name = self.program.externs.get(target.index()).map_or("?", |target| &target.name);
                self.enclosed(&format!("foreign<{ty}> {name}.{}(", operation.name()), [&**operand], ")")
            }
            ExprKind::List(elements) => self.enclosed("[", elements, "]"),
            ExprKind::Record(fields) => {
                write!(self.out, "{ty}(")?;
                for (index, value) in fields.iter().enumerate() {
                    let name = field_of(self.program, expr.ty, index).map_or("?", |(name, _)| name);
                    write!(self.out, "{}{name} = ", if index == 0 { "" } else { ", " })?;
                    self.expr(value)?;
                }
                self.text(")")
            }
            ExprKind::Field(record, index) => {
                self.operand(record)?;
                write!(
                    self.out,
                    ".{}",
                    field_of(self.program, record.ty, *index as usize).map_or("?", |(name, _)| name)
                )
            }
            ExprKind::Upcast(record) => self.enclosed(&format!("upcast<{ty}>("), [&**record], ")"),
            ExprKind::Downcast(record) => self.enclosed(&format!("downcast<{ty}>("), [&**record], ")"),
            ExprKind::Is(record, tested) => {
                self.operand(record)?;
                write!(self.out, " is {}", names.ty(*tested))
            }
            ExprKind::Query(query, operands) => match (query, operands.as_slice()) {
                (Query::Index | Query::Lookup, [collection, key]) => {
                    self.operand(collection)?;
                    self.enclosed("[", [key], "]")
                }
                (Query::Concatenate, [left, right]) => self.infix(left, "++", right),
                _ => self.applied(&snake_case(query), operands),
            },
            ExprKind::Mutate(mutation, place, operands) => {
                self.place(place)?;
                self.applied(&format!(".{}", snake_case(mutation)), operands)
            }
        }
    }

    /// The text of a literal tells its type, and so the type of the operator that it stands beside.
    fn literal(&mut self, value: &Value) -> Result {
        let notation = Notation { types: &self.program.types, resolution: self.program.resolution };
        match value {
            Value::Float(number) => write!(self.out, "{number:?}"),
            Value::Time(INFINITY) => self.text("never"),
            Value::Time(_) => write!(self.out, "{}t", notation.quoted(value)),
            Value::Label(_) => write!(self.out, ".{}", notation.quoted(value)),
            _ => self.text(&notation.quoted(value)),
        }
    }
}

fn is_known(program: &Program, ty: TypeId) -> bool {
    ty.index() < program.types.iter().len()
}

fn field_of(program: &Program, record: TypeId, index: usize) -> Option<&(String, TypeId)> {
    match is_known(program, record).then(|| program.types.get(record))? {
        Type::Record(record) => record.fields.get(index),
        _ => None,
    }
}

fn infix_sign(op: ScalarOp) -> Option<&'static str> {
    use ScalarOp::*;
    match op {
        AddInt | AddFloat | AddTime => Some("+"),
        SubtractInt | SubtractFloat | SubtractTime => Some("-"),
        MultiplyInt | MultiplyFloat | MultiplyTimeByInt | MultiplyTimeByFloat => Some("*"),
        DivideFloat | DivideTime | DivideTimeByInt | DivideTimeByFloat => Some("/"),
        RemainderInt | RemainderFloat | RemainderTime => Some("%"),
        _ => None,
    }
}

fn comparison_sign(comparison: Comparison) -> &'static str {
    match comparison {
        Comparison::Equal => "==",
        Comparison::NotEqual => "!=",
        Comparison::Less => "<",
        Comparison::LessOrEqual => "<=",
        Comparison::Greater => ">",
        Comparison::GreaterOrEqual => ">=",
    }
}

/// Spells a variant such as `PushBack` as `push_back`, so that the text and the definitions use the same words.
fn snake_case(variant: &impl Debug) -> String {
    let mut name = String::new();
    for letter in format!("{variant:?}").chars() {
        if letter.is_ascii_uppercase() && !name.is_empty() {
            name.push('_');
        }
        name.push(letter.to_ascii_lowercase());
    }
    name
}
