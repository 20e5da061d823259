//! The declarations of one document as Comp text.

use super::annotations::{Description, WIDTH, wrapped};
use super::declarations::{Declarations, Field, Id, Labels, Occurs, Origin, Record, Role, Shape, Type};
use super::literals::{float, literal};
use super::losses::{Cause, Loss, Warnings};
use super::names::Names;
use super::schemas::{Schema, Schemas};
use super::syntax::{is_global, tag};
use crate::reading::{Documents, Node};
use crate::source::{self, Source};
use rustc_hash::FxHashMap;
use std::collections::BTreeMap;

pub(super) struct Program<'a, 'p> {
    pub documents: &'p Documents<'a>,
    pub declarations: &'p Declarations<'a>,
    pub packages: &'p [String],
    pub taken: &'p [Names],
}

struct Writer<'a, 'p> {
    program: &'p Program<'a, 'p>,
    schemas: &'p Schemas<'a>,
    package: usize,
    warnings: &'p mut Warnings<'a>,
    /// The name in this file of each declaration from another package.
    imports: FxHashMap<Id, String>,
    imported_names: Names,
    body: Source,
}

impl<'a> Program<'a, '_> {
    pub fn file(
        &self,
        schemas: &Schemas<'a>,
        schema: &Schema<'a>,
        mut ids: Vec<Id>,
        warnings: &mut Warnings<'a>,
    ) -> Source {
        let (imports, imported_names, body) = Default::default();
        let package = schema.package;
        let mut writer = Writer { program: self, schemas, package, warnings, imports, imported_names, body };
        ids.sort_by_key(|&id| self.declarations[id].node.id().get());
        ids.into_iter().for_each(|id| writer.declaration(id));

        let mut file = Source::default();
        file.mark(self.documents.at(schema.root));
        file.line(&format!("package {};\n", self.packages[package]));
        file.comment(&Description::of(schema.root).prose());
        file.line("");
        writer.write_imports(&mut file);
        file.append(writer.body);
        file
    }
}

impl<'a> Writer<'a, '_> {
    fn package_of(&self, id: Id) -> usize {
        self.schemas.all[self.program.declarations[id].schema].package
    }

    fn name(&mut self, id: Id) -> String {
        let name = &self.program.declarations[id].name;
        let package = self.package_of(id);
        if package == self.package {
            return source::name(name);
        }
        let own = &self.program.taken[self.package];
        source::name(self.imports.entry(id).or_insert_with(|| {
            let prefix = self.program.packages[package].rsplit('.').next().unwrap_or_default().trim_matches('`');
            let is_free = !own.contains(name) && !self.imported_names.contains(name);
            let wanted = if is_free { name.clone() } else { format!("{prefix}_{name}") };
            self.imported_names.claim_beside(&wanted, |name| own.contains(name))
        }))
    }

    fn write_imports(&self, file: &mut Source) {
        let mut by_package: BTreeMap<&str, Vec<String>> = BTreeMap::new();
        for (&id, local) in &self.imports {
            let name = &self.program.declarations[id].name;
            let alias = if name == local { String::new() } else { format!(" as {}", source::name(local)) };
            by_package
                .entry(&self.program.packages[self.package_of(id)])
                .or_default()
                .push(source::name(name) + &alias);
        }
        for (package, mut names) in by_package {
            names.sort();
            file.line(&match names.as_slice() {
                [only] => format!("use {package}.{only};"),
                _ => format!("use {package}.{{{}}};", names.join(", ")),
            });
        }
    }

    /// Adds what the aliases lose that are written out here.
    fn type_text(&mut self, ty: &Type, losses: &mut Vec<Loss<'a>>) -> String {
        let range = |name: &str, low: Option<String>, high: Option<String>| match (low, high) {
            (None, None) => name.to_owned(),
            (low, high) => format!("{name}({}..{})", low.as_deref().unwrap_or("*"), high.as_deref().unwrap_or("*")),
        };
        match *ty {
            Type::Bool => "bool".to_owned(),
            Type::Text(_) => "string".to_owned(),
            Type::TextMap => "map<string, string>".to_owned(),
            Type::Int(low, high) => range(
                "int",
                (low > i64::MIN.into()).then(|| low.to_string()),
                (high < i64::MAX.into()).then(|| high.to_string()),
            ),
            Type::Float(low, high) => {
                range("float", low.is_finite().then(|| float(low)), high.is_finite().then(|| float(high)))
            }
            Type::List(ref item) => format!("list<{}>", self.type_text(item, losses)),
            Type::Named(id) => match &self.program.declarations[id] {
                inlined if let (true, Shape::Alias(ty)) = (inlined.is_inlined, &inlined.shape) => {
                    losses.extend_from_slice(&inlined.losses);
                    self.type_text(ty, losses)
                }
                _ => self.name(id),
            },
        }
    }

    /// Writes a line with all that belongs to it. What it loses stands behind it, or above it if that is too long.
    fn entry(&mut self, node: Node<'a>, subject: &str, description: &Description, line: &str, losses: &[Loss<'a>]) {
        losses.iter().for_each(|loss| self.warnings.add(subject, loss));
        let details: Vec<&str> = losses.iter().map(|loss| loss.detail.as_str()).collect();
        let remark = details.join("; ");
        let is_behind = !remark.is_empty() && line.len() + remark.len() < WIDTH;
        if !is_behind {
            self.body.comment(&wrapped(&remark));
        }
        self.body.mark(self.program.documents.at(node));
        description.write(&mut self.body);
        self.body.line(&if is_behind { format!("{line} // {}", remark.trim_end()) } else { line.to_owned() });
    }

    fn declaration(&mut self, id: Id) {
        let declaration = &self.program.declarations[id];
        let node = declaration.node;
        let name = self.name(id);
        let mut losses = declaration.losses.clone();
        let mut description = Description::default();
        let is_elements_own = matches!(tag(node), "element" | "attribute") && declaration.origin > Origin::Original;
        // What is said of a local element goes to its field.
        if !is_elements_own {
            description.add(node);
        }
        if !is_elements_own || matches!(declaration.origin, Origin::Local(_)) {
            description.add_parts(node);
        }
        let line = match &declaration.shape {
            Shape::Alias(ty) => format!("type {name} = {};", self.type_text(ty, &mut losses)),
            Shape::Enum(_) => format!("enum {name} {{"),
            Shape::Record(Record { is_abstract, base, fields, .. }) => format!(
                "{}type {name}{} {{{}",
                if *is_abstract { "abstract " } else { "" },
                base.map(|base| format!(" extends {}", self.name(base))).unwrap_or_default(),
                if fields.is_empty() { "}" } else { "" },
            ),
        };
        self.body.line("");
        match &declaration.shape {
            Shape::Enum(labels) if let Some(bare) = bare_labels(labels) => {
                self.entry(node, &declaration.name, &description, &format!("{line} {bare} }}"), &losses);
            }
            Shape::Enum(labels) => {
                self.entry(node, &declaration.name, &description, &line, &losses);
                self.labels(labels);
                self.body.line("}");
            }
            Shape::Record(record) if !record.fields.is_empty() => {
                self.entry(node, &declaration.name, &description, &line, &losses);
                record.fields.iter().for_each(|field| self.field(&declaration.name, field));
                self.body.line("}");
            }
            _ => self.entry(node, &declaration.name, &description, &line, &losses),
        }
    }

    fn labels(&mut self, labels: &Labels<'a>) {
        for (text, label) in labels {
            Description::of(label.node).write(&mut self.body);
            let remark = if *text == label.name { String::new() } else { format!(" // {}", source::string(text)) };
            self.body.line(&format!("{},{remark}", source::name(&label.name)));
        }
    }

    fn field(&mut self, owner: &str, field: &Field<'a>) {
        let declarations = self.program.declarations;
        let mut losses = Vec::from_iter(Loss::of_count(field.node, field.occurs));
        losses.extend_from_slice(&field.losses);
        let mut ty = self.type_text(&field.ty, &mut losses);
        if field.occurs != Occurs::ONCE {
            ty = format!("list<{ty}>");
        }
        if let Some(text) = field.default {
            // The default of an element stands for an empty one, and not for one that is absent.
            let applies = field.occurs == Occurs::ONCE;
            match applies.then(|| literal(declarations, &field.ty, text, &mut |id| self.name(id))).flatten() {
                Some(value) => ty = format!("{ty} = {value}"),
                None if losses.iter().any(|loss| loss.cause == Cause::Fixed) => {}
                None => losses.push(Loss::new(Cause::Default, field.node, format!("default {text}"))),
            }
        }
        let mut description = Description::default();
        // Other nodes are described where they are declared.
        let is_own = match field.role {
            Role::Element | Role::Attribute(_) => !is_global(field.node),
            _ => matches!(tag(field.node), "group" | "any" | "anyAttribute"),
        };
        if is_own {
            description.add(field.node);
            if matches!(field.ty, Type::Named(id) if declarations[id].is_inlined) {
                description.add_parts(field.node);
            }
        }
        let line = format!("{}: {ty},", source::name(&field.name));
        self.entry(field.node, &format!("{owner}.{}", field.name), &description, &line, &losses);
    }
}

/// The labels on one line, if there is nothing to say about any.
fn bare_labels(labels: &Labels) -> Option<String> {
    let bare = labels.iter().map(|(text, label)| {
        (*text == label.name && Description::of(label.node).is_empty()).then(|| source::name(text))
    });
    bare.collect::<Option<Vec<_>>>().map(|names| names.join(", "))
}
