//! The types of running values. Ranges and type parameters are gone by now, and all enums share one type of labels.

use rustc_hash::FxHashMap;

crate::id!(TypeId, "t");
crate::id!(
    /// A label is the same in every enum that has it, so passing it to a wider enum costs nothing.
    LabelId,
    "label"
);

impl TypeId {
    pub const UNIT: TypeId = TypeId(0);
    pub const BOOL: TypeId = TypeId(1);
    pub const INT: TypeId = TypeId(2);
    pub const FLOAT: TypeId = TypeId(3);
    pub const TIME: TypeId = TypeId(4);
    pub const LABEL: TypeId = TypeId(5);
    pub const STRING: TypeId = TypeId(6);
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Type {
    Unit,
    Bool,
    Int,
    Float,
    Time,
    Label,
    String,
    List(TypeId),
    Map(TypeId, TypeId),
    Heap(TypeId),
    Record(RecordType),
}

/// A record may contain itself through a collection or through a base type, but never directly.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct RecordType {
    pub name: String,
    pub base: Option<TypeId>,
    /// The base's fields come first.
    pub fields: Vec<(String, TypeId)>,
}

#[derive(Clone, Debug)]
pub struct Types {
    types: Vec<Type>,
    collections: FxHashMap<Type, TypeId>,
    labels: Vec<String>,
    label_ids: FxHashMap<String, LabelId>,
}

impl Default for Types {
    fn default() -> Self {
        Types {
            types: vec![Type::Unit, Type::Bool, Type::Int, Type::Float, Type::Time, Type::Label, Type::String],
            collections: FxHashMap::default(),
            labels: Vec::new(),
            label_ids: FxHashMap::default(),
        }
    }
}

impl Types {
    pub fn get(&self, id: TypeId) -> &Type {
        &self.types[id.index()]
    }

    pub fn iter(&self) -> impl ExactSizeIterator<Item = (TypeId, &Type)> {
        self.types.iter().enumerate().map(|(index, ty)| (TypeId::new(index), ty))
    }

    pub fn list(&mut self, element: TypeId) -> TypeId {
        self.collection(Type::List(element))
    }

    pub fn map(&mut self, key: TypeId, value: TypeId) -> TypeId {
        self.collection(Type::Map(key, value))
    }

    pub fn heap(&mut self, element: TypeId) -> TypeId {
        self.collection(Type::Heap(element))
    }

    fn collection(&mut self, ty: Type) -> TypeId {
        *self.collections.entry(ty).or_insert_with_key(|ty| {
            self.types.push(ty.clone());
            TypeId::new(self.types.len() - 1)
        })
    }

    /// Adds a record type. Its fields follow with [`Types::define_record`], as they may mention the type itself.
    pub fn declare_record(&mut self, name: &str) -> TypeId {
        self.types.push(Type::Record(RecordType { name: name.to_owned(), base: None, fields: Vec::new() }));
        TypeId::new(self.types.len() - 1)
    }

    pub fn define_record(&mut self, id: TypeId, base: Option<TypeId>, fields: Vec<(String, TypeId)>) {
        if let Type::Record(record) = &mut self.types[id.index()] {
            record.base = base;
            record.fields = fields;
        }
    }

    pub fn record(&self, id: TypeId) -> Option<&RecordType> {
        match self.get(id) {
            Type::Record(record) => Some(record),
            _ => None,
        }
    }

    /// The type of a list's or heap's elements, or of a map's values.
    pub fn element(&self, id: TypeId) -> Option<TypeId> {
        match self.get(id) {
            Type::List(element) | Type::Heap(element) | Type::Map(_, element) => Some(*element),
            _ => None,
        }
    }

    /// Whether `ty` is `ancestor` or a record that extends it.
    pub fn extends(&self, ty: TypeId, ancestor: TypeId) -> bool {
        std::iter::successors(Some(ty), |&ty| self.record(ty)?.base).any(|ty| ty == ancestor)
    }

    pub fn label(&mut self, name: &str) -> LabelId {
        *self.label_ids.entry(name.to_owned()).or_insert_with(|| {
            self.labels.push(name.to_owned());
            LabelId::new(self.labels.len() - 1)
        })
    }

    pub fn label_count(&self) -> usize {
        self.labels.len()
    }

    pub fn label_name(&self, label: LabelId) -> &str {
        &self.labels[label.index()]
    }

    pub fn name(&self, id: TypeId) -> String {
        match self.get(id) {
            Type::Unit => "unit".to_owned(),
            Type::Bool => "bool".to_owned(),
            Type::Int => "int".to_owned(),
            Type::Float => "float".to_owned(),
            Type::Time => "time".to_owned(),
            Type::Label => "label".to_owned(),
            Type::String => "string".to_owned(),
            Type::List(element) => format!("list<{}>", self.name(*element)),
            Type::Map(key, value) => format!("map<{}, {}>", self.name(*key), self.name(*value)),
            Type::Heap(element) => format!("heap<{}>", self.name(*element)),
            Type::Record(record) => record.name.clone(),
        }
    }
}
