//! Building records, reading their fields, and moving them between a type and its bases.

use super::ownership::Operand;
use super::{Translator, Words, bytes};
use compsim_ir::Expr;
use compsim_kernel::{Helper, Shape, Trap, offsets};
use compsim_runtime::fault::Site;
use compsim_runtime::types::TypeId;
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I8, I64};
use cranelift_codegen::ir::{InstBuilder, Value};

impl Translator<'_> {
    fn is_boxed(&self, ty: TypeId) -> bool {
        self.analysis.layouts[ty].shape == Shape::BoxedRecord
    }

    pub fn type_number(&mut self, ty: TypeId) -> Value {
        self.int(ty.0.into())
    }

    pub fn record(&mut self, ty: TypeId, fields: &[Expr], site: Site) -> Operand {
        let words: Words = fields.iter().flat_map(|field| self.evaluate_owned(field)).collect();
        if self.is_boxed(ty) { Operand::owned(ty, [self.new_box(ty, &words, site)]) } else { Operand::owned(ty, words) }
    }

    /// A box that takes over the fields.
    fn new_box(&mut self, ty: TypeId, fields: &[Value], site: Site) -> Value {
        let tag = self.type_number(ty);
        let boxed = self.helper(Helper::NewBox, &[tag], site);
        self.store_words(boxed, offsets::FIRST_FIELD, fields);
        boxed
    }

    pub fn field(&mut self, record: &Expr, field: usize, ty: TypeId) -> Operand {
        let record = self.evaluate(record);
        let part = self.analysis.layouts[record.ty].part(field);
        if !self.is_boxed(record.ty) {
            return self.narrow(record, ty, part);
        }
        let words = self.load_words(self.analysis.words(ty), record.words[0], offsets::FIRST_FIELD + bytes(part.start));
        self.extract(record, ty, words)
    }

    pub fn upcast(&mut self, record: &Expr, ty: TypeId, site: Site) -> Operand {
        if self.is_boxed(record.ty) || record.ty == ty {
            return Operand { ty, ..self.evaluate(record) };
        }
        let fields = self.evaluate_owned(record);
        Operand::owned(ty, [self.new_box(record.ty, &fields, site)])
    }

    pub fn downcast(&mut self, record: &Expr, ty: TypeId, site: Site) -> Operand {
        let record = self.evaluate(record);
        if record.ty == ty {
            return record;
        }
        let tag = self.tag(&record);
        let fits = self.extends(tag, ty);
        let wanted = self.type_number(ty);
        let is_wrong = self.compare(IntCC::Equal, fits, 0);
        self.trap_if(is_wrong, Trap::WrongType, site, &[tag, wanted]);
        if self.is_boxed(ty) {
            return Operand { ty, ..record };
        }
        let words = self.load_words(self.analysis.words(ty), record.words[0], offsets::FIRST_FIELD);
        self.extract(record, ty, words)
    }

    pub fn is(&mut self, record: &Expr, wanted: TypeId) -> Value {
        let record = self.evaluate(record);
        let tag = self.tag(&record);
        self.discard(record);
        let fits = self.extends(tag, wanted);
        self.ins().uextend(I64, fits)
    }

    /// The type that a record was built with.
    fn tag(&mut self, record: &Operand) -> Value {
        if self.is_boxed(record.ty) {
            self.load_half(record.words[0], offsets::TYPE)
        } else {
            self.type_number(record.ty)
        }
    }

    fn extends(&mut self, tag: Value, ancestor: TypeId) -> Value {
        let types = &self.analysis.program.types;
        let mut fits = self.ins().iconst(I8, 0);
        for (ty, _) in types.iter().filter(|&(ty, _)| types.extends(ty, ancestor)) {
            let is_this = self.compare(IntCC::Equal, tag, ty.0.into());
            fits = self.ins().bor(fits, is_this);
        }
        fits
    }
}
