//! Reference counting, and doing without it.
//!
//! Reading gives a borrowed value, which costs nothing. It gets references of its own only when it is stored, or when
//! code that could disturb its holder runs before it is used. No `break`, `continue` or `return` leaves an expression,
//! so at those only locals own anything, and they are released where their function ends.

use super::{Translator, Words};
use compsim_ir::Expr;
use compsim_kernel::{Helper, Trap, WordKind, offsets};
use compsim_runtime::types::TypeId;
use cranelift_codegen::ir::Value;
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I32;
use std::ops::Range;

/// What keeps the objects in a value alive.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Holder {
    /// The value has references of its own, which must be stored or released.
    Itself,
    Local,
    State,
    Constant,
}

#[must_use]
pub struct Operand {
    pub ty: TypeId,
    pub words: Words,
    pub holder: Holder,
}

impl Operand {
    pub fn owned(ty: TypeId, words: impl IntoIterator<Item = Value>) -> Operand {
        Operand { ty, words: words.into_iter().collect(), holder: Holder::Itself }
    }
}

impl Translator<'_> {
    /// Evaluates operands in order, so that each is still good after the last.
    pub fn evaluate_all(&mut self, exprs: &[Expr]) -> Vec<Operand> {
        let mut operands = Vec::with_capacity(exprs.len());
        for (index, expr) in exprs.iter().enumerate() {
            let mut operand = self.evaluate(expr);
            let is_borrowed =
                matches!(operand.holder, Holder::Local | Holder::State) && self.analysis.has_objects(expr.ty);
            if is_borrowed && exprs[index + 1..].iter().any(|later| self.analysis.may_disturb(later)) {
                self.keep(&mut operand);
            }
            operands.push(operand);
        }
        operands
    }

    /// Evaluates to words that the caller must store or release.
    pub fn evaluate_owned(&mut self, expr: &Expr) -> Words {
        let mut operand = self.evaluate(expr);
        self.keep(&mut operand);
        operand.words
    }

    /// Gives a borrowed value references of its own.
    pub fn keep(&mut self, operand: &mut Operand) {
        if std::mem::replace(&mut operand.holder, Holder::Itself) != Holder::Itself {
            self.retain(operand.ty, &operand.words);
        }
    }

    pub fn discard(&mut self, operand: Operand) {
        if operand.holder == Holder::Itself {
            self.release(operand.ty, &operand.words);
        }
    }

    /// Trades a collection or a box for a value that was read out of it.
    pub fn extract(&mut self, container: Operand, ty: TypeId, words: Words) -> Operand {
        let holder = container.holder;
        if holder == Holder::Itself {
            self.retain(ty, &words);
            self.discard(container);
        }
        Operand { ty, words, holder }
    }

    /// Trades a flat record for some of its words.
    pub fn narrow(&mut self, record: Operand, ty: TypeId, kept: Range<usize>) -> Operand {
        if record.holder == Holder::Itself {
            let kinds = self.analysis.words(record.ty);
            self.release_words(&kinds[..kept.start], &record.words[..kept.start]);
            self.release_words(&kinds[kept.end..], &record.words[kept.end..]);
        }
        Operand { ty, words: Words::from_slice(&record.words[kept]), holder: record.holder }
    }

    pub fn retain(&mut self, ty: TypeId, words: &[Value]) {
        for object in self.objects(self.analysis.words(ty), words) {
            self.when(object, |this| {
                let references = this.load_as(I32, object, offsets::REFERENCES);
                let references = this.add(references, 1);
                let has_wrapped = this.compare(IntCC::Equal, references, 0);
                this.trap_if(has_wrapped, Trap::TooManyReferences, Trap::MODEL_SITE, &[]);
                this.store(object, offsets::REFERENCES, references);
            });
        }
    }

    pub fn release(&mut self, ty: TypeId, words: &[Value]) {
        self.release_words(self.analysis.words(ty), words);
    }

    fn release_words(&mut self, kinds: &[WordKind], words: &[Value]) {
        for object in self.objects(kinds, words) {
            let last = self.cold_block();
            let after = self.block();
            self.leave_unless(object, after, &[]);
            let references = self.load_as(I32, object, offsets::REFERENCES);
            let is_last = self.compare(IntCC::Equal, references, 1);
            self.leave_if(is_last, last, &[]);
            let references = self.add(references, -1);
            self.store(object, offsets::REFERENCES, references);
            self.jump(after, &[]);
            self.enter(last);
            self.unchecked_helper(Helper::Release, &[object]);
            self.jump(after, &[]);
            self.enter(after);
        }
    }

    /// The words that are objects, and not plainly null.
    fn objects(&self, kinds: &[WordKind], words: &[Value]) -> Words {
        let objects = kinds.iter().zip(words).filter(|(kind, _)| **kind == WordKind::Object).map(|(_, &word)| word);
        objects.filter(|&object| self.known(object).is_none()).collect()
    }
}
