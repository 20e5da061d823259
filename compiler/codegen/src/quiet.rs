//! Whether the kernel may take a model's internal transition ahead of its turn in a step.

use compsim_ir::{Expr, ExprKind, FunctionId, Model, Place, Program, Query, Root, Statement};
use compsim_runtime::scalar::ScalarOp;

/// Calls are followed this deep, which also ends a recursion.
const DEEPEST_CALL: u32 = 3;

/// That holds if the transition and the time advance cannot fault, and change nothing that a run reports.
pub fn has_quiet_internal(program: &Program, model: &Model) -> bool {
    let inspection = Inspection { program, model, depth: 0 };
    inspection.function(model.internal) && inspection.function(model.advance)
}

#[derive(Clone, Copy)]
struct Inspection<'a> {
    program: &'a Program,
    model: &'a Model,
    depth: u32,
}

impl Inspection<'_> {
    fn function(self, id: FunctionId) -> bool {
        let inner = Inspection { depth: self.depth + 1, ..self };
        self.depth < DEEPEST_CALL && self.program.functions[id.index()].body.iter().all(|part| inner.statement(part))
    }

    fn statement(self, statement: &Statement) -> bool {
        match statement {
            Statement::Evaluate(value) | Statement::Return(value) => self.expression(value),
            Statement::Assign(Place { root: Root::Variable(variable), path }, value) => {
                let is_reported = self.model.states.iter().any(|state| state.variable == *variable);
                path.is_empty() && !is_reported && self.expression(value)
            }
            _ => false,
        }
    }

    fn expression(self, expr: &Expr) -> bool {
        match &expr.kind {
            ExprKind::Literal(_) | ExprKind::Read(_) | ExprKind::Now => true,
            ExprKind::Scalar(ScalarOp::MinTime, operands) | ExprKind::Query(Query::FirstKey, operands) => {
                operands.iter().all(|operand| self.expression(operand))
            }
            ExprKind::Call(callee, arguments) => arguments.is_empty() && self.function(*callee),
            _ => false,
        }
    }
}
