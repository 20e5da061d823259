//! Writing the model ports and bindings that an interface needs, or a whole component for one.

use super::Fix;
use crate::document::{Document, TextEdit};
use crate::features::describe::with_payload;
use compsim_check::hir::{Extent, PortKind, Verdict};
use compsim_check::types::Type;
use compsim_check::{Db, Direction, Item, contract, find_item, model_ports, signature, structure};
use compsim_grammar::quote_name;

#[derive(Default)]
struct Additions {
    ports: Vec<String>,
    bindings: Vec<String>,
    types: Vec<Type>,
}

/// Ports for the events of `owner`'s ports that `is_missing` picks, with names that are not among `taken`.
fn additions(db: &dyn Db, owner: Item, mut taken: Vec<String>, is_missing: impl Fn(usize, usize) -> bool) -> Additions {
    let signature = &signature(db, owner).value;
    let mut additions = Additions::default();
    let extents = &contract(db, signature.implements.as_ref().map_or(owner, |interface| interface.item)).value.extents;
    for (index, (port, extent)) in signature.ports.iter().zip(extents).enumerate() {
        for (_, event) in port.events(db).into_iter().enumerate().filter(|(event, _)| is_missing(index, *event)) {
            let longer = (1..).map(|number| {
                format!("{}_{}{}", port.name, event.name, if number > 1 { number.to_string() } else { String::new() })
            });
            let name = std::iter::once(event.name.to_string())
                .chain(longer)
                .find(|name| !taken.contains(name))
                .unwrap_or_default();
            let [own, port, bound] = [name.as_str(), &port.name, &event.name].map(|name| quote_name(name).into_owned());
            if name != event.name {
                additions.bindings.push(format!("bind {port}.{bound} to {own};"));
            }
            // An array lets the model tell the positions apart, and those past the minimum may stay open.
            let declared =
                with_payload(&if *extent == Extent::One { own } else { format!("{own}[size({port})]") }, &event.ty);
            let optional = if matches!(extent, Extent::Between(..)) { "optional " } else { "" };
            additions
                .ports
                .push(format!("{optional}{} {declared};", if event.direction == Direction::In { "in" } else { "out" }));
            additions.types.push(event.ty);
            taken.push(name);
        }
    }
    additions
}

/// The edits that bring the types' names into scope.
fn imports(document: &Document, types: &[Type]) -> Vec<TextEdit> {
    let items = std::cell::RefCell::new(Vec::new());
    let note = |ty: &Type| {
        match ty {
            Type::Record(record) => items.borrow_mut().push(record.item),
            Type::Enum(labels) => items.borrow_mut().extend(labels.item),
            _ => {}
        }
        false
    };
    types.iter().for_each(|ty| _ = ty.contains(&note));
    let mut edits: Vec<TextEdit> = items.into_inner().into_iter().filter_map(|item| document.import(item)).collect();
    edits.sort_by(|a, b| a.text.cmp(&b.text));
    edits.dedup();
    edits
}

pub(super) fn missing_ports(document: &Document, item: Item) -> Option<Fix> {
    let db = document.db;
    let structure = &structure(document.db, item).value;
    let keyword = document.resolve(item, structure.model.filter(|keyword| keyword.generation() == 0)?);
    let brace =
        document.code_in(keyword.end..document.text.len()).first().filter(|brace| brace.text == "{")?.range().end;
    let is_missing = |port: usize, event: usize| {
        let is_bound = structure
            .bindings
            .iter()
            .any(|binding| (binding.port, binding.event) == (port, event) && binding.position.is_none());
        !is_bound && !matches!(structure.default_bindings[port][event], Verdict::Sound(_))
    };
    let taken = model_ports(db, item).value.iter().map(|port| port.name.to_string()).collect();
    let Additions { ports, bindings, types } = additions(db, item, taken, is_missing);
    let indentation = document.indentation(keyword.start);
    let rest = &document.text[brace..];
    let mut lines: String = ports.iter().map(|port| format!("\n{indentation}  {port}")).collect();
    let mut place = document.end_of_line(brace)..document.end_of_line(brace);
    if place.end == brace && !rest.starts_with(['\r', '\n']) {
        lines += &format!("\n{indentation}{}", if rest.trim_start().starts_with('}') { "" } else { "  " });
        place.end += rest.len() - rest.trim_start().len();
    }
    let bindings: String = bindings.iter().map(|binding| format!("{binding}\n{indentation}")).collect();
    let edits = [document.edit(keyword.start..keyword.start, &bindings), document.edit(place, &lines)];
    let title = format!("Add the missing model ports{}", if bindings.is_empty() { "" } else { " and bindings" });
    (!ports.is_empty()).then(|| Fix {
        title,
        edits: imports(document, &types).into_iter().chain(edits).filter(|edit| !edit.text.is_empty()).collect(),
    })
}

/// The lines of a component's body that hold its bindings and its model.
fn model_text(additions: &Additions) -> String {
    let lines = |lines: &[String], indentation: &str| -> String {
        lines.iter().map(|line| format!("{indentation}{line}\n")).collect()
    };
    format!("{}  model {{\n{}  }}\n", lines(&additions.bindings, "  "), lines(&additions.ports, "    "))
}

/// Everything that a new model needs for the ports of `owner`.
fn all_additions(db: &dyn Db, owner: Item) -> Additions {
    let plain = signature(db, owner).value.ports.iter().filter(|port| matches!(port.kind, PortKind::Plain { .. }));
    additions(db, owner, plain.map(|port| port.name.to_string()).collect(), |_, _| true)
}

/// A component with neither a model nor parts counts as a composite, but is more likely an atomic one just begun.
pub(super) fn missing_model(document: &Document, item: Item) -> Option<Fix> {
    let structure = &structure(document.db, item).value;
    if structure.model.is_some() || !structure.steps.is_empty() {
        return None;
    }
    let (_, placed) = document.items().find(|(known, _)| *known == item)?;
    let end = document.text[..placed.range.end].strip_suffix('}')?.trim_end().len();
    let additions = all_additions(document.db, item);
    let edit = document.edit(end..placed.range.end - 1, &format!("\n{}", model_text(&additions)));
    let edits = imports(document, &additions.types).into_iter().chain([edit]).collect();
    Some(Fix { title: "Add a model with the ports that it needs".to_owned(), edits })
}

/// The component goes after the interface, or before the item that uses it, so that the file's last stays its top.
pub(super) fn skeleton(document: &Document, interface: Item, offset: usize) -> Option<Fix> {
    let db = document.db;
    let signature = &signature(document.db, interface).value;
    let (here, placed) = document.item_at(offset)?;
    let mut additions = all_additions(db, interface);
    let names = (1..).map(|number| {
        format!("Simple{}{}", interface.name(db), if number > 1 { number.to_string() } else { String::new() })
    });
    let name = names.into_iter().find(|name| find_item(db, document.file, name).is_none())?;
    let bounds: Vec<_> = signature
        .generics
        .iter()
        .map(|ty| if let Type::Parameter(parameter) = ty { parameter.bound.clone() } else { None })
        .collect();
    let angled = |list: Vec<String>| if list.is_empty() { String::new() } else { format!("<{}>", list.join(", ")) };
    let generics = angled(
        signature
            .generics
            .iter()
            .zip(&bounds)
            .map(|(ty, bound)| with_payload(&ty.to_string(), bound.as_ref().unwrap_or(&Type::Unit)))
            .collect(),
    );
    let arguments = angled(signature.generics.iter().map(Type::to_string).collect());
    let written = if find_item(db, document.file, &interface.name(db)) == Some(interface) {
        quote_name(&interface.name(db)).into_owned()
    } else {
        interface.full_name_in(db, document.file)
    };
    let text = format!(
        "component {}{generics} implements {written}{arguments} {{\n{}}}",
        quote_name(&name),
        model_text(&additions)
    );
    let before = document.code_in(0..placed.range.start).last().map(|last| document.end_of_line(last.range().end));
    let edit = match if here == interface { Some(document.end_of_line(placed.range.end)) } else { before } {
        Some(end) => document.edit(end..end, &format!("\n\n{text}")),
        None => document.edit(0..0, &format!("{text}\n\n")),
    };
    additions.types.extend(bounds.into_iter().flatten());
    Some(Fix {
        title: format!("Write a component that implements `{}`", interface.name(db)),
        edits: imports(document, &additions.types).into_iter().chain([edit]).collect(),
    })
}
