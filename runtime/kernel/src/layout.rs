//! How the values of each type lie in 64-bit words.

use compsim_runtime::types::{Type, TypeId, Types};
use compsim_runtime::with_stack;
use std::ops::{Index, Range};

/// The most words that a value takes. A wider record is boxed.
pub const MAX_WIDTH: usize = 16;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum WordKind {
    /// A `bool`, an `int`, a time or a label: equal when the bits are.
    Bits,
    Float,
    /// A counted reference, or null for an empty string or collection.
    Object,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shape {
    Scalar,
    String,
    List,
    Map,
    Heap,
    /// A record whose value is its fields' words. It gets a box when it is seen as a base type.
    FlatRecord,
    /// A record whose value points to a box, which is tagged with the type it was built with.
    BoxedRecord,
}

#[derive(Clone, Debug)]
pub struct Layout {
    pub shape: Shape,
    /// The words of a value.
    pub words: Vec<WordKind>,
    /// The words of one entry in an object of this type: a list's element; a map's hash, key and value; a heap's rank
    /// and element; or all the fields in a record's box.
    pub entry: Vec<WordKind>,
    /// Where each of those parts starts, and where the last one ends.
    boundaries: Vec<usize>,
    /// Which words of an entry are objects.
    pub references: Vec<usize>,
}

impl Layout {
    /// The words of one part of an entry, such as a record's field.
    pub fn part(&self, index: usize) -> Range<usize> {
        self.boundaries[index]..self.boundaries[index + 1]
    }

    pub fn stride(&self) -> usize {
        self.entry.len()
    }
}

#[derive(Clone, Debug)]
pub struct Layouts(Vec<Layout>);

impl Layouts {
    pub fn new(types: &Types) -> Layouts {
        let count = types.iter().len();
        let mut planner = Planner { types, is_base: vec![false; count], values: vec![None; count] };
        for base in types.iter().filter_map(|(id, _)| types.record(id)?.base) {
            planner.is_base[base.index()] = true;
        }
        Layouts(types.iter().map(|(id, _)| planner.layout(id)).collect())
    }
}

impl Index<TypeId> for Layouts {
    type Output = Layout;

    fn index(&self, ty: TypeId) -> &Layout {
        &self.0[ty.index()]
    }
}

struct Planner<'a> {
    types: &'a Types,
    is_base: Vec<bool>,
    values: Vec<Option<(Shape, Vec<WordKind>)>>,
}

impl Planner<'_> {
    fn layout(&mut self, ty: TypeId) -> Layout {
        let parts = match self.types.get(ty) {
            Type::List(element) => vec![*element],
            Type::Map(key, value) => vec![TypeId::INT, *key, *value],
            Type::Heap(element) => vec![TypeId::TIME, TypeId::INT, *element],
            Type::Record(record) => record.fields.iter().map(|field| field.1).collect(),
            _ => Vec::new(),
        };
        let mut entry = Vec::new();
        let mut boundaries = vec![0];
        for part in parts {
            entry.extend(self.value(part).1);
            boundaries.push(entry.len());
        }
        let references = (0..entry.len()).filter(|&word| entry[word] == WordKind::Object).collect();
        let (shape, words) = self.value(ty);
        Layout { shape, words, entry, boundaries, references }
    }

    fn value(&mut self, ty: TypeId) -> (Shape, Vec<WordKind>) {
        if let Some(known) = &self.values[ty.index()] {
            return known.clone();
        }
        let pointer = |shape| (shape, vec![WordKind::Object]);
        let value = match self.types.get(ty) {
            Type::Unit => (Shape::Scalar, Vec::new()),
            Type::Bool | Type::Int | Type::Time | Type::Label => (Shape::Scalar, vec![WordKind::Bits]),
            Type::Float => (Shape::Scalar, vec![WordKind::Float]),
            Type::String => pointer(Shape::String),
            Type::List(_) => pointer(Shape::List),
            Type::Map(..) => pointer(Shape::Map),
            Type::Heap(_) => pointer(Shape::Heap),
            Type::Record(_) if self.is_base[ty.index()] => pointer(Shape::BoxedRecord),
            Type::Record(record) => {
                let words: Vec<_> =
                    with_stack(|| record.fields.iter().flat_map(|field| self.value(field.1).1).collect());
                if words.len() > MAX_WIDTH { pointer(Shape::BoxedRecord) } else { (Shape::FlatRecord, words) }
            }
        };
        self.values[ty.index()].insert(value).clone()
    }
}
