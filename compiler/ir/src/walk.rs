//! Visiting everything in a piece of code.

use crate::{Expr, ExprKind, Place, Projection, Statement};

#[derive(Clone, Copy)]
pub enum Node<'a> {
    Statement(&'a Statement),
    Expr(&'a Expr),
}

impl<'a> Node<'a> {
    /// Every statement and expression in `body`, at any depth, in no particular order.
    pub fn all_in(body: &'a [Statement]) -> impl Iterator<Item = Node<'a>> {
        Node::all_from(body.iter().map(Node::Statement).collect())
    }

    /// This node and everything below it, in no particular order.
    pub fn descendants(self) -> impl Iterator<Item = Node<'a>> {
        Node::all_from(vec![self])
    }

    fn all_from(mut pending: Vec<Node<'a>>) -> impl Iterator<Item = Node<'a>> {
        std::iter::from_fn(move || {
            let node = pending.pop()?;
            node.push_children(&mut pending);
            Some(node)
        })
    }

    fn push_children(self, out: &mut Vec<Node<'a>>) {
        let statements = |body: &'a [Statement]| body.iter().map(Node::Statement);
        let exprs = |operands: &'a [Expr]| operands.iter().map(Node::Expr);
        match self {
            Node::Statement(statement) => match statement {
                Statement::Assign(place, value) => out.extend(place.operands().chain([value]).map(Node::Expr)),
                Statement::Evaluate(value)
                | Statement::Return(value)
                | Statement::Observe(_, value)
                | Statement::Sample(_, value)
                | Statement::Log(value)
                | Statement::Fault(_, value) => out.push(Node::Expr(value)),
                Statement::If(condition, then, otherwise) => {
                    out.extend(statements(then).chain(statements(otherwise)).chain([Node::Expr(condition)]));
                }
                Statement::Switch(subject, cases) => {
                    out.extend(cases.iter().flat_map(|(_, body)| statements(body)).chain([Node::Expr(subject)]));
                }
                Statement::Loop(body, _) => out.extend(statements(body)),
                Statement::Emit { element, value, .. } => out.extend(element.iter().chain([value]).map(Node::Expr)),
                Statement::Break | Statement::Continue | Statement::Stop => {}
            },
            Node::Expr(expr) => match &expr.kind {
                ExprKind::Literal(_)
                | ExprKind::Empty
                | ExprKind::Constant(_)
                | ExprKind::Read(_)
                | ExprKind::Now
                | ExprKind::StepsLeft => {}
                ExprKind::Deadline(operand)
                | ExprKind::Foreign(_, _, operand)
                | ExprKind::Field(operand, _)
                | ExprKind::Upcast(operand)
                | ExprKind::Downcast(operand)
                | ExprKind::Is(operand, _) => out.push(Node::Expr(operand)),
                ExprKind::Scalar(_, operands)
                | ExprKind::Call(_, operands)
                | ExprKind::Draw(_, operands)
                | ExprKind::List(operands)
                | ExprKind::Record(operands)
                | ExprKind::Query(_, operands) => out.extend(exprs(operands)),
                ExprKind::Compare(_, operands) => out.extend(exprs(&**operands)),
                ExprKind::If(operands) => out.extend(exprs(&**operands)),
                ExprKind::Block(body, value) => out.extend(statements(body).chain([Node::Expr(value)])),
                ExprKind::Mutate(_, place, operands) => out.extend(place.operands().chain(operands).map(Node::Expr)),
            },
        }
    }
}

impl Place {
    /// The indices and keys along the path.
    pub fn operands(&self) -> impl Iterator<Item = &Expr> {
        self.path.iter().filter_map(|projection| match projection {
            Projection::Field(_) => None,
            Projection::Index(operand) | Projection::Key(operand) => Some(operand),
        })
    }
}
