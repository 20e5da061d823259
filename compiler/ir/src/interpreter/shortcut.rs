//! Short computations on scalars, over bare words. A configurator evaluates millions of them.
//!
//! Whatever is long, faults or needs more than words gives `None`, and is left to the interpreter proper.

use super::memory::Memory;
use crate::{Comparison, Expr, ExprKind, FunctionId, Place, Program, Query, Root, Statement};
use compsim_runtime::scalar::Word;
use compsim_runtime::types::TypeId;
use compsim_runtime::value::Value;
use std::ops::ControlFlow::{self, Break, Continue};

/// This bounds both the depth of the recursion and the work that giving up wastes.
const MOST_NODES: u32 = 200;

pub(super) struct Shortcut<'a> {
    program: &'a Program,
    memory: &'a Memory,
    stack: &'a mut Vec<Word>,
    frame: usize,
    nodes_left: u32,
}

impl<'a> Shortcut<'a> {
    /// The stack holds the arguments.
    pub fn call(program: &'a Program, memory: &'a Memory, stack: &'a mut Vec<Word>, id: FunctionId) -> Option<Word> {
        Shortcut { program, memory, stack, frame: 0, nodes_left: MOST_NODES }.enter(id, 0)
    }

    #[inline]
    fn enter(&mut self, id: FunctionId, frame: usize) -> Option<Word> {
        let function = &self.program.functions[id.index()];
        self.stack.resize(frame + function.locals.len(), 0);
        let caller = std::mem::replace(&mut self.frame, frame);
        let result = match &function.body[..] {
            [Statement::Return(value)] => self.word(value),
            body => self.block(body)?.break_value(),
        };
        self.frame = caller;
        self.stack.truncate(frame);
        result
    }

    /// Breaks with the value that is returned.
    fn block(&mut self, statements: &[Statement]) -> Option<ControlFlow<Word>> {
        for statement in statements {
            self.nodes_left = self.nodes_left.checked_sub(1)?;
            match statement {
                Statement::Return(value) => return self.word(value).map(Break),
                Statement::Assign(Place { root: Root::Local(local), path }, value) if path.is_empty() => {
                    let word = self.word(value)?;
                    self.stack[self.frame + local.index()] = word;
                }
                Statement::If(condition, then, otherwise) => {
                    let branch = if self.word(condition)? != 0 { then } else { otherwise };
                    if let returned @ Break(_) = self.block(branch)? {
                        return Some(returned);
                    }
                }
                _ => return None,
            }
        }
        Some(Continue(()))
    }

    #[inline(always)]
    fn word(&mut self, expr: &Expr) -> Option<Word> {
        match &expr.kind {
            ExprKind::Literal(value) => value.word(),
            ExprKind::Read(Root::Local(local)) if is_scalar(expr.ty) => Some(self.stack[self.frame + local.index()]),
            _ => self.composite(expr),
        }
    }

    fn composite(&mut self, expr: &Expr) -> Option<Word> {
        self.nodes_left = self.nodes_left.checked_sub(1)?;
        match &expr.kind {
            ExprKind::Scalar(op, operands) => {
                let first = self.word(&operands[0])?;
                let second = operands.get(1).map_or(Some(0), |second| self.word(second))?;
                op.apply([first, second], self.program.resolution).ok()
            }
            ExprKind::Compare(comparison, sides) if sides[0].ty != TypeId::FLOAT => {
                let left = self.word(&sides[0])? as i64;
                let right = self.word(&sides[1])? as i64;
                Some(Word::from(match comparison {
                    Comparison::Equal => left == right,
                    Comparison::NotEqual => left != right,
                    Comparison::Less => left < right,
                    Comparison::LessOrEqual => left <= right,
                    Comparison::Greater => left > right,
                    Comparison::GreaterOrEqual => left >= right,
                }))
            }
            ExprKind::If(operands) => {
                let branch = if self.word(&operands[0])? != 0 { 1 } else { 2 };
                self.word(&operands[branch])
            }
            ExprKind::Block(statements, value) => self.block(statements).and_then(|_| self.word(value)),
            ExprKind::Call(function, arguments) => {
                let frame = self.stack.len();
                for argument in arguments {
                    let word = self.word(argument)?;
                    self.stack.push(word);
                }
                self.enter(*function, frame)
            }
            ExprKind::Constant(_) => self.constant(expr)?.word(),
            ExprKind::Query(Query::Index, operands) => {
                let Value::List(list) = self.constant(&operands[0])? else { return None };
                list.get((self.word(&operands[1])? as usize).checked_sub(1)?)?.word()
            }
            _ => None,
        }
    }

    fn constant(&self, expr: &Expr) -> Option<&'a Value> {
        if let ExprKind::Constant(id) = expr.kind { self.memory.known_constant(id) } else { None }
    }
}

fn is_scalar(ty: TypeId) -> bool {
    matches!(ty, TypeId::BOOL | TypeId::INT | TypeId::FLOAT | TypeId::TIME | TypeId::LABEL)
}
