//! Statements and conditions.

use super::Translator;
use super::calls::Exit;
use super::places::Location;
use crate::exclusive::is_empty_collection;
use compsim_ir::{Expr, ExprKind, Place, Statement};
use compsim_kernel::{Helper, Trap, offsets};
use compsim_runtime::fault::Site;
use compsim_runtime::value::Value;
use compsim_runtime::with_stack;
use cranelift_codegen::ir::Block;
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_frontend::Switch;

impl Translator<'_> {
    /// Leaves an open block behind, which is unreachable if the statements never complete.
    pub fn statements(&mut self, statements: &[Statement]) {
        with_stack(|| {
            for statement in statements {
                if self.builder.is_unreachable() {
                    break;
                }
                self.statement(statement);
            }
        });
    }

    fn statement(&mut self, statement: &Statement) {
        match statement {
            Statement::Assign(place, value) => self.assign(place, value),
            Statement::Evaluate(expr) => {
                let value = self.evaluate(expr);
                self.discard(value);
            }
            Statement::If(condition, then, otherwise) => {
                let after = self.block();
                let blocks = [then, otherwise].map(|body| self.block_for(body, after));
                self.branch_on(condition, blocks[0], blocks[1]);
                self.arms(blocks.into_iter().zip([then, otherwise]), after);
            }
            Statement::Switch(subject, cases) => {
                let subject = self.evaluate_word(subject);
                let after = self.block();
                let arms: Vec<_> = cases.iter().map(|(_, body)| (self.block_for(body, after), body)).collect();
                let mut switch = Switch::new();
                for (case, arm) in cases.iter().zip(&arms) {
                    // Cranelift would make a table of jumps even for two.
                    if cases.len() <= 2 {
                        let is_this = self.compare(IntCC::Equal, subject, case.0);
                        self.leave_if(is_this, arm.0, &[]);
                    } else {
                        switch.set_entry(case.0 as u128, arm.0);
                    }
                }
                switch.emit(&mut self.builder, subject, after);
                self.arms(arms, after);
            }
            Statement::Loop(body, site) => self.repeat(body, *site),
            Statement::Break | Statement::Continue => {
                let &(again, after) = self.frame().loops.last().expect("these stand in loops");
                self.jump(if matches!(statement, Statement::Break) { after } else { again }, &[]);
                self.go_on_unreachable();
            }
            Statement::Return(value) => {
                match self.frame().exit {
                    Exit::Value(exit) => {
                        let words = self.evaluate_owned(value);
                        self.jump(exit, &words);
                    }
                    Exit::Branch(then, otherwise) => self.branch_on(value, then, otherwise),
                }
                self.go_on_unreachable();
            }
            Statement::Emit { output, element, value } => self.emit(*output as usize, element.as_ref(), value),
            Statement::Observe(statistic, value) => self.observe(*statistic, value),
            Statement::Sample(tap, value) => {
                let value = self.evaluate_word(value);
                let tap = self.int(i64::from(*tap));
                self.unchecked_helper(Helper::Sample, &[tap, value]);
            }
            Statement::Log(text) => {
                let text = self.evaluate(text);
                self.unchecked_helper(Helper::Log, &text.words);
                self.discard(text);
            }
            Statement::Stop => {
                let is_stopping = self.int(1);
                self.store(self.context, offsets::IS_STOPPING, is_stopping);
            }
            Statement::Fault(code, text) => {
                let code = self.inventory.fault_code(*code);
                let operands = [self.int(code as i64), self.evaluate_word(text)];
                self.trap(Trap::Stated, text.site, &operands);
                self.go_on_unreachable();
            }
        }
    }

    fn go_on_unreachable(&mut self) {
        let block = self.block();
        self.enter(block);
    }

    /// The block in which a body starts. An empty body needs none, and one that ends in a fault is cold.
    fn block_for(&mut self, body: &[Statement], after: Block) -> Block {
        match body.last() {
            None => after,
            Some(Statement::Fault(..)) => self.cold_block(),
            Some(_) => self.block(),
        }
    }

    fn arms<'s>(&mut self, arms: impl IntoIterator<Item = (Block, &'s Vec<Statement>)>, after: Block) {
        for (block, body) in arms.into_iter().filter(|arm| arm.0 != after) {
            self.enter(block);
            self.statements(body);
            self.jump(after, &[]);
        }
        self.enter(after);
    }

    fn repeat(&mut self, body: &[Statement], site: Site) {
        let [header, again, after] = [(); 3].map(|()| self.block());
        self.jump(header, &[]);
        self.enter_unsealed(header);
        self.frame().loops.push((again, after));
        self.statements(body);
        self.frame().loops.pop();
        self.jump(again, &[]);
        self.enter(again);
        if !self.builder.is_unreachable() {
            self.poll(site);
        }
        self.jump(header, &[]);
        self.builder.seal_block(header);
        self.enter(after);
    }

    /// Ends the block with a branch on a condition, without ever making a `bool` of `&&`, `||` and `!`.
    pub fn branch_on(&mut self, condition: &Expr, then: Block, otherwise: Block) {
        let target_of_literal = |expr: &Expr| match expr.kind {
            ExprKind::Literal(Value::Bool(truth)) => Some(if truth { then } else { otherwise }),
            _ => None,
        };
        if let Some(target) = target_of_literal(condition) {
            return self.jump(target, &[]);
        }
        with_stack(|| match &condition.kind {
            ExprKind::If(operands) => {
                let [test, arms @ ..] = &**operands;
                let blocks = arms.each_ref().map(|arm| target_of_literal(arm).unwrap_or_else(|| self.block()));
                self.branch_on(test, blocks[0], blocks[1]);
                for (block, arm) in blocks.into_iter().zip(arms).filter(|(_, arm)| target_of_literal(arm).is_none()) {
                    self.enter(block);
                    self.branch_on(arm, then, otherwise);
                }
            }
            ExprKind::Block(statements, value) => {
                self.statements(statements);
                self.branch_on(value, then, otherwise);
            }
            ExprKind::Call(id, arguments) => self.branch_on_call(*id, arguments, condition.site, then, otherwise),
            _ => {
                let truth = self.evaluate_word(condition);
                self.branch(truth, then, otherwise);
            }
        });
    }

    fn assign(&mut self, place: &Place, value: &Expr) {
        if let (location @ Location::Exclusive(..), ty) = self.root(place.root)
            && place.path.is_empty()
        {
            debug_assert!(is_empty_collection(value));
            return self.clear(location, ty, value.site);
        }
        let operands = self.place_operands(place);
        let words = self.evaluate_owned(value);
        let (location, ty) = self.follow(place, operands, value.site);
        let replaced = self.analysis.has_objects(ty).then(|| self.read(location, ty));
        self.write(location, &words);
        if let Some(replaced) = replaced {
            self.release(ty, &replaced);
        }
    }
}
