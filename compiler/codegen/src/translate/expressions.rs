//! Expressions.

use super::builder::machine_type;
use super::ownership::{Holder, Operand};
use super::{Translator, Words, bytes};
use crate::inventory::ConstantKey;
use compsim_ir::{Comparison, Expr, ExprKind, Root};
use compsim_kernel::{Helper, WordKind, offsets};
use compsim_runtime::types::TypeId;
use compsim_runtime::{value, with_stack};
use cranelift_codegen::ir::condcodes::{CondCode, FloatCC, IntCC};
use cranelift_codegen::ir::types::{I8, I64};
use cranelift_codegen::ir::{InstBuilder, Value};

impl Translator<'_> {
    pub fn evaluate(&mut self, expr: &Expr) -> Operand {
        with_stack(|| self.evaluate_here(expr))
    }

    /// Evaluates a scalar.
    pub fn evaluate_word(&mut self, expr: &Expr) -> Value {
        self.evaluate(expr).words[0]
    }

    fn evaluate_here(&mut self, expr: &Expr) -> Operand {
        let ty = expr.ty;
        let site = expr.site;
        let word = match &expr.kind {
            ExprKind::Literal(value::Value::Unit) => return Operand::owned(ty, []),
            ExprKind::Literal(value::Value::String(text)) if text.is_empty() => self.int(0),
            ExprKind::Literal(value::Value::String(text)) => {
                return self.constant(ConstantKey::Literal(text.clone()), ty);
            }
            ExprKind::Literal(literal) => self.immediate(ty, literal).expect("any other literal is a scalar"),
            ExprKind::Constant(id) => match self.immediate(ty, &self.analysis.constants[id.index()]) {
                Some(word) => word,
                None => return self.constant(ConstantKey::Declared(*id), ty),
            },
            ExprKind::Empty => self.int(0),
            ExprKind::Read(root) => {
                let location = self.root(*root).0;
                let owner = self.instance.filter(|_| self.analysis.has_objects(ty));
                let model = owner.map(|(model, _)| &self.analysis.program.models[model.index()]);
                let holder = match root {
                    Root::Local(_) => Holder::Local,
                    Root::Variable(id) if model.is_some_and(|model| model.settings.contains(id)) => Holder::Constant,
                    Root::Variable(_) => Holder::State,
                };
                return Operand { ty, words: self.read(location, ty), holder };
            }
            ExprKind::Now => self.load_context(offsets::NOW),
            ExprKind::StepsLeft => {
                let left = self.load_context(offsets::STEPS_LEFT);
                let most = self.int(i64::MAX);
                self.ins().umin(left, most)
            }
            ExprKind::Deadline(delay) => {
                let delay = self.evaluate_word(delay);
                self.deadline(delay, site)
            }
            ExprKind::Scalar(op, operands) => {
                let operands: Words = operands.iter().map(|operand| self.evaluate_word(operand)).collect();
                self.scalar(*op, &operands, site)
            }
            ExprKind::Compare(comparison, operands) => self.comparison(*comparison, operands),
            ExprKind::If(operands) => return self.choice(ty, operands),
            ExprKind::Block(statements, value) => {
                self.statements(statements);
                return self.evaluate(value);
            }
            ExprKind::Call(function, arguments) => {
                let arguments = self.evaluate_all(arguments);
                return self.call(*function, arguments, site);
            }
            ExprKind::Draw(distribution, arguments) => self.draw(*distribution, arguments, expr),
            ExprKind::Foreign(target, operation, operand) => return self.foreign(*target, *operation, operand, expr),
            ExprKind::List(elements) => self.list(ty, elements, site),
            ExprKind::Record(fields) => return self.record(ty, fields, site),
            ExprKind::Field(record, field) => return self.field(record, *field as usize, ty),
            ExprKind::Upcast(record) => return self.upcast(record, ty, site),
            ExprKind::Downcast(record) => return self.downcast(record, ty, site),
            ExprKind::Is(record, wanted) => self.is(record, *wanted),
            ExprKind::Query(query, operands) => return self.query(*query, operands, ty, site),
            ExprKind::Mutate(mutation, place, operands) => {
                return Operand::owned(ty, self.mutate(*mutation, place, operands, site));
            }
        };
        Operand::owned(ty, [word])
    }

    fn immediate(&mut self, ty: TypeId, value: &value::Value) -> Option<Value> {
        let word = value.word()?;
        Some(self.word(machine_type(self.analysis.words(ty)[0]), word))
    }

    fn constant(&mut self, key: ConstantKey, ty: TypeId) -> Operand {
        let kinds = self.analysis.words(ty);
        let offset = self.inventory.constant(key, ty, kinds.len());
        let table = self.load_context(offsets::CONSTANTS);
        Operand { ty, words: self.load_words(kinds, table, bytes(offset)), holder: Holder::Constant }
    }

    fn choice(&mut self, ty: TypeId, [condition, arms @ ..]: &[Expr; 3]) -> Operand {
        let is_at_hand = |arm: &Expr| matches!(arm.kind, ExprKind::Literal(_) | ExprKind::Read(_) | ExprKind::Now);
        if matches!(self.analysis.words(ty), [WordKind::Bits]) && arms.iter().all(is_at_hand) {
            let [condition, then, otherwise] = [condition, &arms[0], &arms[1]].map(|expr| self.evaluate_word(expr));
            return Operand::owned(ty, [self.ins().select(condition, then, otherwise)]);
        }
        let blocks = [self.block(), self.block()];
        let after = self.block_with(self.analysis.words(ty).iter().copied().map(machine_type));
        self.branch_on(condition, blocks[0], blocks[1]);
        for (block, arm) in blocks.into_iter().zip(arms) {
            self.enter(block);
            let words = self.evaluate_owned(arm);
            self.jump(after, &words);
        }
        Operand::owned(ty, self.enter(after))
    }

    fn comparison(&mut self, comparison: Comparison, operands: &[Expr; 2]) -> Value {
        let (of_ints, of_floats) = match comparison {
            Comparison::Equal => (IntCC::Equal, FloatCC::Equal),
            Comparison::NotEqual => (IntCC::NotEqual, FloatCC::NotEqual),
            Comparison::Less => (IntCC::SignedLessThan, FloatCC::LessThan),
            Comparison::LessOrEqual => (IntCC::SignedLessThanOrEqual, FloatCC::LessThanOrEqual),
            Comparison::Greater => (IntCC::SignedGreaterThan, FloatCC::GreaterThan),
            Comparison::GreaterOrEqual => (IntCC::SignedGreaterThanOrEqual, FloatCC::GreaterThanOrEqual),
        };
        let operands = self.evaluate_all(operands);
        let left = &operands[0].words;
        let right = &operands[1].words;
        let is_unequal = comparison == Comparison::NotEqual;
        let mut truth = None;
        for ((kind, &left), &right) in self.analysis.words(operands[0].ty).iter().zip(left).zip(right) {
            let part = match kind {
                WordKind::Bits => self.ins().icmp(of_ints, left, right),
                WordKind::Float => self.ins().fcmp(of_floats, left, right),
                WordKind::Object if is_unequal || comparison == Comparison::Equal => {
                    let is_equal = self.unchecked_helper(Helper::Equal, &[left, right]);
                    self.compare(of_ints.complement(), is_equal, 0)
                }
                WordKind::Object => {
                    let order = self.unchecked_helper(Helper::CompareStrings, &[left, right]);
                    self.compare(of_ints, order, 0)
                }
            };
            truth = Some(match truth {
                None => part,
                Some(so_far) if is_unequal => self.ins().bor(so_far, part),
                Some(so_far) => self.ins().band(so_far, part),
            });
        }
        let truth = truth.unwrap_or_else(|| self.ins().iconst(I8, i64::from(!is_unequal)));
        operands.into_iter().for_each(|operand| self.discard(operand));
        self.ins().uextend(I64, truth)
    }
}
