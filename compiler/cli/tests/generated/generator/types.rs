//! The types of a generated program, and its record declarations.

use super::Generator;
use std::fmt;

#[derive(Clone, Debug, PartialEq)]
pub enum Type {
    Bool,
    Int,
    Float,
    Time,
    String,
    /// `int(low..high)`
    Ranged(i64, i64),
    /// `float(0..1)`
    Share,
    /// An enum whose labels are all among those of `Wide`.
    Basic,
    Wide,
    Record(String),
    List(Box<Type>),
    Map(Box<Type>, Box<Type>),
    Heap(Box<Type>),
    /// The `T` of a generic function or component. Where it is in scope, so is a value of it, called `spare`.
    Parameter,
}

#[derive(Clone)]
pub struct Record {
    pub name: String,
    pub base: Option<String>,
    pub is_abstract: bool,
    /// With those of the base.
    pub fields: Vec<Field>,
}

#[derive(Clone)]
pub struct Field {
    pub name: String,
    pub ty: Type,
    pub has_default: bool,
}

impl fmt::Display for Type {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Type::Bool => write!(out, "bool"),
            Type::Int => write!(out, "int"),
            Type::Float => write!(out, "float"),
            Type::Time => write!(out, "time"),
            Type::String => write!(out, "string"),
            Type::Ranged(low, high) => write!(out, "int({low}..{high})"),
            Type::Share => write!(out, "float(0..1)"),
            Type::Basic => write!(out, "Basic"),
            Type::Wide => write!(out, "Wide"),
            Type::Record(name) => write!(out, "{name}"),
            Type::List(element) => write!(out, "list<{element}>"),
            Type::Map(key, value) => write!(out, "map<{key}, {value}>"),
            Type::Heap(element) => write!(out, "heap<{element}>"),
            Type::Parameter => write!(out, "T"),
        }
    }
}

impl Type {
    pub fn list(element: Type) -> Type {
        Type::List(Box::new(element))
    }

    pub fn record(name: &str) -> Type {
        Type::Record(name.to_owned())
    }

    /// The type of a list's or a heap's elements, or of a map's values.
    pub fn element(&self) -> Option<&Type> {
        match self {
            Type::List(element) | Type::Heap(element) | Type::Map(_, element) => Some(element),
            _ => None,
        }
    }

    fn innermost(&self) -> &Type {
        self.element().map_or(self, Type::innermost)
    }

    fn map_innermost(&self, change: impl FnOnce(&Type) -> Type) -> Type {
        match self {
            Type::List(element) => Type::list(element.map_innermost(change)),
            Type::Heap(element) => Type::Heap(Box::new(element.map_innermost(change))),
            Type::Map(key, value) => Type::Map(key.clone(), Box::new(value.map_innermost(change))),
            _ => change(self),
        }
    }

    /// Inference drops ranges, so such a type has to be written out.
    pub fn has_range(&self) -> bool {
        matches!(self.innermost(), Type::Ranged(..) | Type::Share)
    }

    pub fn is_generic(&self) -> bool {
        *self.innermost() == Type::Parameter
    }

    pub fn substituted(&self, argument: &Type) -> Type {
        self.map_innermost(|ty| if *ty == Type::Parameter { argument } else { ty }.clone())
    }

    pub fn labels(&self) -> &'static [&'static str] {
        if *self == Type::Basic { &["go", "halt"] } else { &["wait", "halt", "go", "turn"] }
    }
}

impl Generator {
    pub fn declare_types(&mut self) {
        let field = |name: &str, ty: Type| (name.to_owned(), ty);
        self.declare_record(
            "Tree",
            None,
            vec![field("weight", Type::Int), field("kids", Type::list(Type::record("Tree")))],
        );
        self.declare_record("Shape", None, vec![field("id", Type::Int)]);
        self.declare_record("Dot", Some("Shape"), vec![]);
        self.declare_record("Frame", Some("Shape"), vec![field("inner", Type::record("Shape"))]);
        self.declare_record("Key", None, vec![field("row", Type::Int), field("tag", Type::Basic)]);
        for argument in [Type::Int, self.pick(&[Type::String, Type::Float, Type::list(Type::Int)])] {
            let half = |name: &str| Field { name: name.to_owned(), ty: argument.clone(), has_default: false };
            let fields = vec![half("first"), half("second")];
            self.records.push(Record { name: format!("Pair<{argument}>"), base: None, is_abstract: false, fields });
        }
        let mut bases = Vec::new();
        for _ in 0..self.between(2, 5) {
            let base = if self.chance(45) { self.pick_any(bases.clone()) } else { None };
            let fields = match self.below(6) {
                0 => self.several(9, 20, |this| (this.name("f"), this.scalar_type())),
                1 | 2 => self.several(0, 3, |this| (this.name("f"), this.scalar_type())),
                _ => self.several(1, 3, |this| (this.name("f"), this.field_type(base.as_deref()))),
            };
            let name = self.name("Item");
            self.declare_record(&name, base.as_deref(), fields);
            bases.push(name);
        }
        self.favourite_types = self.several(3, 4, |this| this.fresh_type(2));
        let item = Type::Record(self.pick(&bases));
        let element = self.pick(&self.favourite_types.clone());
        self.favourite_types.extend([Type::Int, item]);
        if self.weight(&element) <= 30 {
            self.favourite_types.push(Type::list(element));
        }
    }

    /// A subtype's field never holds a type that has subtypes or may get some, as values could then nest without end.
    fn field_type(&mut self, base: Option<&str>) -> Type {
        loop {
            let ty = self.fresh_type(1);
            let is_open = matches!(ty.innermost(), Type::Record(name) if name.starts_with("Item"));
            if !(is_open && base.is_some()) && self.weight(&ty) <= 30 {
                return ty;
            }
        }
    }

    fn declare_record(&mut self, name: &str, base: Option<&str>, own_fields: Vec<(String, Type)>) {
        let mut fields = base.map_or(Vec::new(), |base| self.record(base).fields.clone());
        let mut written = Vec::new();
        for (field, ty) in own_fields {
            let has_default = !matches!(ty.innermost(), Type::Record(_)) && self.chance(30);
            let default = if has_default { format!(" = {}", self.stored(&ty, 0)) } else { String::new() };
            written.push(format!("{field}: {ty}{default}"));
            fields.push(Field { name: field, ty, has_default });
        }
        let is_abstract = name == "Shape";
        let keyword = if is_abstract { "abstract type" } else { "type" };
        let extension = base.map(|base| format!(" extends {base}")).unwrap_or_default();
        self.items.push(format!("{keyword} {name}{extension} {{ {} }}", written.join(", ")));
        self.records.push(Record { name: name.to_owned(), base: base.map(str::to_owned), is_abstract, fields });
    }

    pub fn record(&self, name: &str) -> &Record {
        self.records.iter().find(|record| record.name == name).expect("the record is declared")
    }

    fn scalar_type(&mut self) -> Type {
        use Type::*;
        self.pick(&[Bool, Int, Int, Float, Float, Time, String, String, Ranged(0, 9), Ranged(2, 5), Share, Basic, Wide])
    }

    fn fresh_type(&mut self, depth: usize) -> Type {
        let inner = |this: &mut Self| Box::new(this.fresh_type(depth - 1));
        let ty = match self.below(if depth == 0 { 5 } else { 11 }) {
            0..=2 => self.scalar_type(),
            3 | 4 => {
                let index = self.below(self.records.len());
                Type::Record(self.records[index].name.clone())
            }
            5..=7 => Type::List(inner(self)),
            8 | 9 => Type::Map(Box::new(self.key_type()), inner(self)),
            _ => Type::Heap(inner(self)),
        };
        if self.weight(&ty) <= 150 { ty } else { self.fresh_type(depth) }
    }

    fn key_type(&mut self) -> Type {
        use Type::*;
        self.pick(&[Int, Int, String, String, Wide, Bool, Time, Type::record("Key"), Type::list(Int)])
    }

    /// The type of something that is being declared.
    pub fn any_type(&mut self) -> Type {
        match self.below(10) {
            0..=2 if self.scope.has_type_parameter => {
                let element = || Box::new(Type::Parameter);
                let keyed = Type::Map(Box::new(Type::Int), element());
                self.pick(&[Type::Parameter, Type::Parameter, Type::List(element()), Type::Heap(element()), keyed])
            }
            0..=6 => self.favourite_type(),
            7 | 8 => self.scalar_type(),
            _ => self.fresh_type(2),
        }
    }

    pub fn favourite_type(&mut self) -> Type {
        self.pick_any(self.favourite_types.clone()).unwrap_or(Type::Int)
    }

    /// A type for `T`. It has no range, because inference would drop it.
    pub fn type_argument(&mut self) -> Type {
        Some(self.favourite_type()).filter(|ty| !ty.has_range() && self.weight(ty) <= 30).unwrap_or(Type::String)
    }

    /// Roughly how many scalars a value holds.
    pub fn weight(&self, ty: &Type) -> usize {
        match ty {
            Type::Record(name) if name == "Tree" => 10,
            Type::Record(name) => {
                self.record(name).fields.iter().map(|field| self.weight(&field.ty)).sum::<usize>().max(1)
            }
            _ => ty.element().map_or(1, |element| 5 * self.weight(element)),
        }
    }

    pub fn has_zero(&self, ty: &Type) -> bool {
        match ty {
            Type::Ranged(low, high) => (*low..=*high).contains(&0),
            Type::Record(name) => {
                let record = self.record(name);
                !record.is_abstract && record.fields.iter().all(|field| field.has_default || self.has_zero(&field.ty))
            }
            _ => *ty != Type::Parameter,
        }
    }

    pub fn is_subtype(&self, sub: &Type, sup: &Type) -> bool {
        match (sub, sup) {
            _ if sub == sup => true,
            (Type::Ranged(..), Type::Int) | (Type::Ranged(..) | Type::Int | Type::Share, Type::Float) => true,
            (Type::Basic, Type::Wide) => true,
            (Type::Record(name), _) => {
                self.record(name).base.as_ref().is_some_and(|base| self.is_subtype(&Type::record(base), sup))
            }
            (Type::List(sub), Type::List(sup)) | (Type::Heap(sub), Type::Heap(sup)) => self.is_subtype(sub, sup),
            (Type::Map(key, sub), Type::Map(sup_key, sup)) => key == sup_key && self.is_subtype(sub, sup),
            _ => false,
        }
    }

    /// A subtype other than `ty` itself, if there is one.
    pub fn narrower_type(&mut self, ty: &Type) -> Option<Type> {
        let records = self.records.iter().map(|record| Type::record(&record.name));
        let candidates = records.chain([Type::Int, Type::Ranged(0, 9), Type::Share, Type::Basic]);
        let innermost = ty.innermost();
        let narrower = candidates.filter(|candidate| candidate != innermost && self.is_subtype(candidate, innermost));
        let narrower = self.pick_any(narrower.collect())?;
        Some(ty.map_innermost(|_| narrower))
    }
}
