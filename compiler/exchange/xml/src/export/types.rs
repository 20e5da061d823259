//! Types as XSD.
//!
//! The XSD says which values a type has. Where it cannot also say how the type was written, as for `time`, a constant
//! in a range or a type argument, the attribute `comp:type` does.

use super::contents::Contents;
use super::element::Element;
use super::writer::Writer;
use crate::encoded_names::encode;
use crate::namespace;
use compsim_check::types::{Real, Reference, Type, has_zero, is_subtype, unify};
use compsim_check::{Db, Item, ItemKind, generics, is_abstract, is_generic, named_type, record_base, record_fields};
use compsim_grammar::ast::{self, ExprKind, TypeRef};
use compsim_grammar::quote_name;
use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxHashMap, FxHashSet};

/// Generic records can give each other ever new arguments. Beyond this many, a field gets the generic type itself.
const MOST_INSTANCES: usize = 2000;

pub(super) struct Schemas<'a> {
    db: &'a dyn Db,
    contents: &'a Contents,
    declarations: Vec<Vec<Element>>,
    imports: Vec<IndexSet<usize>>,
    /// The schema that is being written.
    current: usize,
    /// The name of each generic record with arguments.
    instances: IndexMap<Reference, String>,
    /// The generic records that directly extend each record.
    generic_subtypes: FxHashMap<Item, Vec<Item>>,
    names: FxHashSet<String>,
    maps: usize,
}

fn xs(name: &'static str) -> Element {
    Element::foreign(name)
}

fn restriction(base: &str, facets: impl IntoIterator<Item = (&'static str, String)>) -> Element {
    let facets = facets.into_iter().map(|(facet, value)| xs(facet).with("value", value));
    xs("xs:simpleType").child(xs("xs:restriction").with("base", base).children(facets))
}

fn sequence(elements: impl IntoIterator<Item = Element>) -> Element {
    xs("xs:sequence").children(elements)
}

/// What a type is in XSD, if it is made of no others.
fn simple_type(ty: &Type) -> Option<Element> {
    let between = |low: Option<String>, high: Option<String>| {
        [("xs:minInclusive", low), ("xs:maxInclusive", high)].into_iter().filter_map(|(end, value)| Some((end, value?)))
    };
    let real = |number: f64| Some(format!("{number:?}").trim_end_matches(".0").replace("inf", "INF"));
    Some(match *ty {
        _ if let Some(base) = built_in(ty) => restriction(base, []),
        Type::Int(low, high) => {
            let end = |bound: i64, limit: i64| (bound != limit).then(|| bound.to_string());
            restriction("xs:long", between(end(low, i64::MIN), end(high, i64::MAX)))
        }
        // An infinite bound still rules out NaN.
        Type::Float(Real(low), Real(high)) => restriction("xs:double", between(real(low), real(high))),
        Type::Time => restriction("xs:double", [("xs:minExclusive", "-INF".into()), ("xs:maxInclusive", "INF".into())]),
        Type::Enum(ref labels) => {
            restriction("xs:string", labels.labels.iter().map(|label| ("xs:enumeration", label.to_string())))
        }
        _ => return None,
    })
}

fn built_in(ty: &Type) -> Option<&'static str> {
    match ty {
        Type::Bool => Some("xs:boolean"),
        Type::String => Some("xs:string"),
        _ if *ty == Type::INT => Some("xs:long"),
        _ if *ty == Type::FLOAT => Some("xs:double"),
        _ => None,
    }
}

/// A default as XSD writes it, if it is a plain literal that an importer would write the same way.
fn literal(default: &ast::Expr, text: &str, ty: &Type) -> Option<String> {
    let is_plain = match *ty {
        Type::Bool => matches!(*default.kind, ExprKind::Bool(_)),
        Type::Int(low, high) => text.parse().is_ok_and(|number| (low..=high).contains(&number)),
        Type::Float(Real(low), Real(high)) => {
            text.parse().is_ok_and(|number: f64| number.is_finite() && (low..=high).contains(&number))
        }
        _ => false,
    };
    is_plain.then(|| text.to_owned())
}

/// A generic record with the arguments that make it extend `base`. Those that `base` does not decide stay open.
fn extending(db: &dyn Db, item: Item, base: &Reference) -> Option<Reference> {
    let parameters = &generics(db, item).value;
    let name = item.name(db);
    let pattern = record_base(db, &Reference { item, name: name.clone(), arguments: Vec::new() })?;
    let mut inferred = vec![None; parameters.len()];
    unify(db, &Type::Record(pattern.into()), &Type::Record(base.clone().into()), &mut inferred);
    let arguments = inferred.into_iter().zip(parameters).map(|(found, open)| found.unwrap_or_else(|| open.clone()));
    let record = Reference { item, name, arguments: arguments.collect() };
    let is_allowed = |(argument, parameter): (&Type, &Type)| {
        let bound = parameter.upper_bound();
        bound == parameter || argument == parameter || is_subtype(db, argument, &bound.substitute(&record.arguments))
    };
    let fits = record.arguments.iter().zip(parameters).all(is_allowed);
    (fits && record_base(db, &record).as_ref() == Some(base)).then_some(record)
}

impl<'a> Schemas<'a> {
    pub fn new(db: &'a dyn Db, contents: &'a Contents) -> Self {
        let declarations = vec![Vec::new(); contents.schemas.len()];
        let imports = vec![IndexSet::new(); contents.schemas.len()];
        let items = contents.modules.keys().flat_map(|&file| compsim_check::file_items(db, file));
        let names = items.map(|item| encode(&item.name(db))).collect();
        let (instances, generic_subtypes) = Default::default();
        Schemas { db, contents, declarations, imports, current: 0, instances, generic_subtypes, names, maps: 0 }
    }

    fn qualified(&mut self, item: Item, name: &str) -> String {
        match self.contents.schema(self.db, item).filter(|&schema| schema != self.current) {
            Some(schema) => format!("ns{}:{name}", self.imports[self.current].insert_full(schema).0 + 1),
            None => format!("tns:{name}"),
        }
    }

    fn record_name(&mut self, record: &Reference) -> String {
        let is_open = record.arguments.iter().any(|argument| argument.is_generic() || argument.is_too_large());
        if !record.arguments.is_empty() && !is_open {
            self.instantiate(record);
        }
        let name = self.instances.get(record).cloned().unwrap_or_else(|| encode(&record.name));
        self.qualified(record.item, &name)
    }

    fn instantiate(&mut self, record: &Reference) {
        if self.instances.len() < MOST_INSTANCES && !self.instances.contains_key(record) {
            let written = record.to_string();
            let words = written.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty()).take(6);
            let mut name = encode(&words.collect::<Vec<_>>().join("."));
            while !self.names.insert(name.clone()) {
                name = format!("{name}-{}", self.instances.len());
            }
            self.instances.insert(record.clone(), name);
        }
    }

    /// Gives an element of a schema its type.
    fn typed(&mut self, element: Element, ty: &Type) -> Element {
        match ty.upper_bound() {
            ty if let Some(name) = built_in(ty) => element.with("type", name),
            Type::Enum(labels) if let Some(item) = labels.item => {
                element.with("type", self.qualified(item, &encode(&item.name(self.db))))
            }
            Type::Record(record) => element.with("type", self.record_name(record)),
            ty if let Some(simple) = simple_type(ty) => element.child(simple),
            ty if let Some(collection) = self.collection(ty) => {
                element.child(collection).children(self.unique_keys(ty))
            }
            _ => element.with("type", "xs:anyType"),
        }
    }

    fn collection(&mut self, ty: &Type) -> Option<Element> {
        let named = |name| xs("xs:element").with("name", name);
        let repeated = |name| named(name).with("minOccurs", 0).with("maxOccurs", "unbounded");
        let element = match ty {
            Type::List(element) | Type::Heap(element) => self.typed(repeated("item"), element),
            Type::Map(key, value) => {
                let entry = sequence([self.typed(named("key"), key), self.typed(named("value"), value)]);
                repeated("entry").child(xs("xs:complexType").child(entry))
            }
            _ => return None,
        };
        Some(xs("xs:complexType").child(sequence([element])))
    }

    /// XSD can compare only simple values.
    fn unique_keys(&mut self, ty: &Type) -> Option<Element> {
        matches!(ty, Type::Map(key, _) if simple_type(key).is_some()).then(|| {
            self.maps += 1;
            let paths = [xs("xs:selector").with("xpath", "entry"), xs("xs:field").with("xpath", "key")];
            xs("xs:unique").with("name", format!("keys{}", self.maps)).children(paths)
        })
    }

    /// How the type is written, unless an importer would write it that way from the XSD alone.
    fn hint(writer: &Writer, written: &TypeRef, ty: &Type) -> Option<String> {
        let text = writer.inline(written.span);
        let is_evident = match ty {
            Type::Bool | Type::String | Type::Int(..) | Type::Float(..) => text == ty.written(writer.db),
            Type::Enum(labels) => labels.name.as_ref().is_some_and(|name| text == quote_name(name)),
            Type::Record(record) => record.arguments.is_empty() && text == quote_name(&record.name),
            _ => false,
        };
        (!is_evident).then_some(text)
    }

    /// A record's type. `finish` completes the element of each field that it adds to its base's.
    fn record(
        &mut self,
        record: &Reference,
        mut finish: impl FnMut(&mut Self, usize, Element, &Type) -> Element,
    ) -> Element {
        let db = self.db;
        let own = record_fields(db, record).into_iter().filter(|field| field.owner == record.item).enumerate();
        let fields = own.map(|(index, field)| {
            let may_be_left_out = field.has_default || has_zero(db, &field.ty);
            let element = xs("xs:element").with("name", encode(&field.name));
            finish(self, index, element.maybe("minOccurs", may_be_left_out.then_some(0)), &field.ty)
        });
        let fields = Some(sequence(fields.collect::<Vec<_>>())).filter(|sequence| !sequence.children.is_empty());
        let content = match record_base(db, record) {
            Some(base) => {
                let extension = xs("xs:extension").with("base", self.record_name(&base)).children(fields);
                Some(xs("xs:complexContent").child(extension))
            }
            None => fields,
        };
        xs("xs:complexType").children(content)
    }

    fn written_record(&mut self, writer: &Writer, item: Item, written: &ast::Record) -> Element {
        let db = self.db;
        let record = Reference { item, name: item.name(db), arguments: Vec::new() };
        let declaration = self.record(&record, |schemas, index, element, ty| {
            let field = &written.fields[index];
            let ast::Typed { ty: written, default, .. } = &written.fields[index].node;
            let is_simple_alias = |alias: &Item| {
                alias.kind(db) == ItemKind::Alias
                    && writer.inline(written.span) == quote_name(&alias.name(db))
                    && simple_type(ty).is_some()
            };
            let element = match writer.named_item(written.span).filter(is_simple_alias) {
                Some(alias) => element.with("type", schemas.qualified(alias, &encode(&alias.name(db)))),
                None => schemas.typed(element, ty).maybe("comp:type", Self::hint(writer, written, ty)),
            };
            let text = writer.optional(default);
            let plain = default.as_ref().zip(text.as_ref()).and_then(|(default, text)| literal(default, text, ty));
            writer
                .notes_of(field)
                .on_xsd(element.maybe("comp:default", text.filter(|_| plain.is_none())).maybe("default", plain))
        });
        let base = written.base.as_ref().zip(record_base(db, &record));
        if let Some((_, base)) = base.as_ref().filter(|_| is_generic(db, item)) {
            self.generic_subtypes.entry(base.item).or_default().push(item);
        }
        let base = base.and_then(|(written, base)| Self::hint(writer, written, &Type::Record(base.into())));
        declaration.flag("abstract", written.is_abstract).maybe("comp:extends", base)
    }

    /// Adds a type, and an element of its name, so that a value can be a document.
    pub fn add(&mut self, writer: &Writer, item: Item) {
        let db = self.db;
        let name = encode(&item.name(self.db));
        self.current = self.contents.schema(db, item).unwrap_or_default();
        let mut element = Some(xs("xs:element").with("name", &name).with("type", format!("tns:{name}")));
        let (declaration, generics) = match &writer.placed.item.kind {
            ast::ItemKind::Record(record) => (self.written_record(writer, item, record), &record.generics[..]),
            ast::ItemKind::Enum { labels, .. } => {
                let facets = labels
                    .iter()
                    .map(|label| writer.notes_of(label).on_xsd(xs("xs:enumeration").with("value", &label.node.text)));
                let labels = xs("xs:restriction").with("base", "xs:string").children(facets);
                (xs("xs:simpleType").child(labels), &[][..])
            }
            ast::ItemKind::Alias { generics, ty: written, .. } => {
                let ty = named_type(db, item);
                let is_named = matches!(ty, Type::Enum(_) | Type::Record(_));
                let hint = if is_named { Some(writer.inline(written.span)) } else { Self::hint(writer, written, &ty) };
                element = element.map(|element| element.children(self.unique_keys(&ty)));
                // XSD has no second name for a record's type.
                let declaration = simple_type(&ty).or_else(|| self.collection(&ty)).unwrap_or_else(|| {
                    element = None;
                    self.typed(xs("xs:element"), &ty)
                });
                (declaration.maybe("comp:type", hint), &generics[..])
            }
            _ => return,
        };
        let declaration = declaration.named_first(&name).link("comp:module", self.contents.module(item.file(db)));
        let declaration = writer.notes_of_item().with_children(writer.generics(generics)).on_xsd(declaration);
        self.declarations[self.current]
            .extend([declaration].into_iter().chain(element.filter(|_| !is_generic(db, item))));
    }

    /// The name and the root of each schema.
    pub fn finish(mut self) -> Vec<(String, Element)> {
        let mut done = 0;
        while let Some((record, name)) =
            self.instances.get_index(done).map(|(record, name)| (record.clone(), name.clone()))
        {
            done += 1;
            self.current = self.contents.schema(self.db, record.item).unwrap_or_default();
            let instance = self.record(&record, |schemas, _, element, ty| schemas.typed(element, ty));
            let instance = instance.named_first(&name).flag("abstract", is_abstract(self.db, record.item));
            self.declarations[self.current].push(instance.with("comp:instance", &record));
            // A value of this type can be of any subtype, even of one that no field names.
            for subtype in self.generic_subtypes.get(&record.item).cloned().unwrap_or_default() {
                extending(self.db, subtype, &record).inspect(|subtype| self.instantiate(subtype));
            }
        }
        let all = &self.contents.schemas;
        let schema = |(index, (own, document)): (usize, (&String, &String))| {
            let imports = || self.imports[index].iter().filter_map(|&schema| all.get_index(schema));
            let root = xs("xs:schema").with("xmlns:xs", namespace::XSD).with("xmlns:tns", own);
            let declare = |root: Element, (number, (other, _))| root.with(&format!("xmlns:ns{number}"), other);
            let root = (1..).zip(imports()).fold(root, declare).with("targetNamespace", own);
            let root = root.maybe("comp:library", self.contents.library(self.db, index));
            let imports =
                imports().map(|(other, at)| xs("xs:import").with("namespace", other).link("schemaLocation", Some(at)));
            (document.clone(), root.children(imports).children(std::mem::take(&mut self.declarations[index])))
        };
        all.iter().enumerate().map(schema).collect()
    }
}
