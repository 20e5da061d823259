//! From the checker's types to those of running values.

use crate::Lowerer;
use compsim_check::types::{Reference, Type};
use compsim_check::{record_base, record_fields};
use compsim_runtime::types::TypeId;

impl Lowerer<'_> {
    /// The running type of a type without type parameters.
    pub fn type_of(&mut self, ty: &Type) -> TypeId {
        let id = self.declare(ty);
        self.define_records();
        id
    }

    fn declare(&mut self, ty: &Type) -> TypeId {
        match ty {
            Type::Error | Type::Never | Type::Unit | Type::Parameter(_) => TypeId::UNIT,
            Type::Bool => TypeId::BOOL,
            Type::String => TypeId::STRING,
            Type::Time => TypeId::TIME,
            Type::Int(..) => TypeId::INT,
            Type::Float(..) => TypeId::FLOAT,
            Type::Enum(_) => TypeId::LABEL,
            Type::Record(record) => self.declare_record(record),
            Type::List(element) => {
                let element = self.declare(element);
                self.program.types.list(element)
            }
            Type::Heap(element) => {
                let element = self.declare(element);
                self.program.types.heap(element)
            }
            Type::Map(key, value) => {
                let key = self.declare(key);
                let value = self.declare(value);
                self.program.types.map(key, value)
            }
        }
    }

    fn declare_record(&mut self, record: &Reference) -> TypeId {
        if let Some(&id) = self.records.get(record) {
            return id;
        }
        if !record.arguments.is_empty() && self.is_runaway(&record.arguments, record.item.location(self.db)) {
            return TypeId::UNIT;
        }
        let id = self.program.types.declare_record(&record.to_string());
        self.records.insert(record.clone(), id);
        id
    }

    /// Gives each declared record its fields, which may declare more.
    pub(crate) fn define_records(&mut self) {
        while let Some((record, &id)) = self.records.get_index(self.defined_records) {
            let record = record.clone();
            self.defined_records += 1;
            let base = record_base(self.db, &record).map(|base| self.declare_record(&base));
            let fields = record_fields(self.db, &record);
            let fields = fields.iter().map(|field| (field.name.to_string(), self.declare(&field.ty))).collect();
            self.program.types.define_record(id, base, fields);
        }
    }
}
