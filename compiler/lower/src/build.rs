//! Short ways to write IR.

use compsim_ir::{Comparison, Expr, ExprKind, FunctionId, Mutation, Place, Query, Root, Statement};
use compsim_runtime::fault::{FaultCode, Site};
use compsim_runtime::scalar::ScalarOp;
use compsim_runtime::time::Ticks;
use compsim_runtime::types::TypeId;
use compsim_runtime::value::Value;

/// An expression that cannot fault, and so needs no site.
pub fn plain(kind: ExprKind, ty: TypeId) -> Expr {
    Expr { kind, ty, site: Site(0) }
}

pub fn unit() -> Expr {
    plain(ExprKind::Literal(Value::Unit), TypeId::UNIT)
}

pub fn truth(value: bool) -> Expr {
    plain(ExprKind::Literal(Value::Bool(value)), TypeId::BOOL)
}

pub fn int(value: i64) -> Expr {
    plain(ExprKind::Literal(Value::Int(value)), TypeId::INT)
}

pub fn index(value: usize) -> Expr {
    int(value as i64)
}

pub fn float(value: f64) -> Expr {
    plain(ExprKind::Literal(Value::Float(value)), TypeId::FLOAT)
}

pub fn ticks(value: Ticks) -> Expr {
    plain(ExprKind::Literal(Value::Time(value)), TypeId::TIME)
}

pub fn string(value: impl Into<String>) -> Expr {
    plain(ExprKind::Literal(Value::string(value)), TypeId::STRING)
}

pub fn now() -> Expr {
    plain(ExprKind::Now, TypeId::TIME)
}

pub fn compare(left: Expr, comparison: Comparison, right: Expr) -> Expr {
    plain(ExprKind::Compare(comparison, Box::new([left, right])), TypeId::BOOL)
}

pub fn equal(left: Expr, right: Expr) -> Expr {
    compare(left, Comparison::Equal, right)
}

pub fn less(left: Expr, right: Expr) -> Expr {
    compare(left, Comparison::Less, right)
}

pub fn at_most(left: Expr, right: Expr) -> Expr {
    compare(left, Comparison::LessOrEqual, right)
}

pub fn choose(condition: Expr, then: Expr, otherwise: Expr) -> Expr {
    let ty = then.ty;
    plain(ExprKind::If(Box::new([condition, then, otherwise])), ty)
}

pub fn not(condition: Expr) -> Expr {
    choose(condition, truth(false), truth(true))
}

/// Combines the operands in a balanced tree, so that many of them do not nest deeply. They keep their order.
pub fn balanced(mut operands: Vec<Expr>, combine: &impl Fn(Expr, Expr) -> Expr) -> Option<Expr> {
    if operands.len() <= 1 {
        return operands.pop();
    }
    let later = operands.split_off(operands.len() / 2);
    Some(combine(balanced(operands, combine)?, balanced(later, combine)?))
}

pub fn all(conditions: impl IntoIterator<Item = Expr>) -> Expr {
    balanced(conditions.into_iter().collect(), &|left, right| choose(left, right, truth(false))).unwrap_or(truth(true))
}

pub fn any(conditions: impl IntoIterator<Item = Expr>) -> Expr {
    balanced(conditions.into_iter().collect(), &|left, right| choose(left, truth(true), right)).unwrap_or(truth(false))
}

pub fn scalar(op: ScalarOp, operands: Vec<Expr>, site: Site) -> Expr {
    Expr { kind: ExprKind::Scalar(op, operands), ty: op.signature().1, site }
}

pub fn deadline(mut delay: Expr, site: Site) -> Expr {
    mark_as_delay(&mut delay);
    Expr { kind: ExprKind::Deadline(Box::new(delay)), ty: TypeId::TIME, site }
}

/// A delay such as minus infinity is no time, so it faults before the deadline could find that it is negative.
fn mark_as_delay(delay: &mut Expr) {
    match &mut delay.kind {
        ExprKind::Scalar(ScalarOp::MinTime, operands) => operands.iter_mut().for_each(mark_as_delay),
        ExprKind::Scalar(op, _) => *op = op.for_delay(),
        ExprKind::If(parts) => parts[1..].iter_mut().for_each(mark_as_delay),
        ExprKind::Block(_, value) => mark_as_delay(value),
        _ => {}
    }
}

pub fn call(function: FunctionId, arguments: Vec<Expr>, ty: TypeId, site: Site) -> Expr {
    Expr { kind: ExprKind::Call(function, arguments), ty, site }
}

pub fn query(query: Query, operands: Vec<Expr>, ty: TypeId, site: Site) -> Expr {
    Expr { kind: ExprKind::Query(query, operands), ty, site }
}

pub fn length(collection: Expr) -> Expr {
    plain(ExprKind::Query(Query::Length, vec![collection]), TypeId::INT)
}

pub fn field(record: Expr, field: usize, ty: TypeId) -> Expr {
    plain(ExprKind::Field(Box::new(record), field as u32), ty)
}

pub fn block(statements: Vec<Statement>, value: Expr) -> Expr {
    let ty = value.ty;
    if statements.is_empty() { value } else { plain(ExprKind::Block(statements, Box::new(value)), ty) }
}

/// The values as one string.
pub fn text(parts: impl IntoIterator<Item = Expr>, site: Site) -> Expr {
    let shown = |part: Expr| {
        if part.ty == TypeId::STRING { part } else { query(Query::Text, vec![part], TypeId::STRING, site) }
    };
    let join = |left, right| query(Query::Concatenate, vec![left, right], TypeId::STRING, site);
    balanced(parts.into_iter().map(shown).collect(), &join).unwrap_or(string(""))
}

pub fn fault(code: FaultCode, message: impl IntoIterator<Item = Expr>, site: Site) -> Statement {
    let message = text(message, site);
    // The block carries the fault's site, and leaves the message's own as it is.
    Statement::Fault(code, Expr { kind: ExprKind::Block(Vec::new(), Box::new(message)), ty: TypeId::STRING, site })
}

pub fn when(condition: Expr, then: Vec<Statement>) -> Statement {
    Statement::If(condition, then, Vec::new())
}

pub fn unless(condition: Expr, otherwise: Vec<Statement>) -> Statement {
    Statement::If(condition, Vec::new(), otherwise)
}

pub fn repeat_while(condition: Expr, body: Vec<Statement>, site: Site) -> Statement {
    Statement::Loop(std::iter::once(unless(condition, vec![Statement::Break])).chain(body).collect(), site)
}

/// A local or a state variable.
#[derive(Clone, Copy)]
pub struct Store {
    pub root: Root,
    pub ty: TypeId,
}

impl Store {
    pub fn read(self) -> Expr {
        plain(ExprKind::Read(self.root), self.ty)
    }

    pub fn place(self) -> Place {
        Place { root: self.root, path: Vec::new() }
    }

    pub fn set(self, value: Expr) -> Statement {
        Statement::Assign(self.place(), value)
    }

    pub fn increment(self, site: Site) -> Statement {
        self.set(scalar(ScalarOp::Successor, vec![self.read()], site))
    }

    /// A mutation that gives a value.
    pub fn take(self, mutation: Mutation, operands: Vec<Expr>, ty: TypeId, site: Site) -> Expr {
        Expr { kind: ExprKind::Mutate(mutation, self.place(), operands), ty, site }
    }

    pub fn change(self, mutation: Mutation, operands: Vec<Expr>, site: Site) -> Statement {
        Statement::Evaluate(self.take(mutation, operands, TypeId::UNIT, site))
    }

    pub fn is_not_empty(self) -> Expr {
        less(int(0), length(self.read()))
    }
}
