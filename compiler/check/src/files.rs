//! Everything that is wrong with a file, short of instantiating its components, and the files that it needs.

use crate::context::{Context, duplicate};
use crate::declarations as declared;
use crate::declarers::captured;
use crate::dependencies::{has_dependencies, original, rival_packages, unique_name};
use crate::inheritance::{base_reference, blame_extension};
use crate::items::parse;
use crate::names::{first_of_its_name, package_item, package_items_in, package_names, packages};
use crate::standard::is_reserved;
use crate::{
    Checked, Code, Db, Diagnostic, File, Item, ItemKind, Location, Mention, Remedy, Span, body, component, file_items,
    listing, model,
};
use compsim_grammar::ast;
use indexmap::IndexSet;
use rustc_hash::FxHashMap;

pub fn file_diagnostics(db: &dyn Db, file: File) -> Vec<Diagnostic> {
    let mut diagnostics = header_diagnostics(db, file).clone();
    diagnostics.extend(file_items(db, file).iter().flat_map(|&item| item_diagnostics(db, item)).cloned());
    // Among arguments, `1,5` is two numbers to the parser. The items' checks must not depend on the file's text.
    for diagnostic in diagnostics.iter_mut().filter(|it| matches!(it.code, Code::TypeMismatch | Code::Misplaced)) {
        let place = diagnostic.location.resolve(db);
        diagnostic.notes.extend(place.and_then(|(file, range)| compsim_grammar::decimal_comma(file.text(db), range)));
    }
    diagnostics
}

pub fn syntax_diagnostics(db: &dyn Db, file: File) -> Vec<Diagnostic> {
    let convert = |error: &compsim_grammar::SyntaxError| {
        let location = Location::File(file, error.range.start, error.range.end);
        let replace =
            |meant: &str| Remedy::Replace { written: file.text(db)[error.range.clone()].into(), meant: meant.into() };
        Diagnostic {
            help: error.help.clone(),
            remedy: error.correction.map(replace),
            ..Diagnostic::new(Code::Syntax, location, &error.message)
        }
    };
    parse(db, file).errors.iter().map(convert).collect()
}

/// Syntax errors, imports, and names that are declared twice.
#[salsa::tracked]
fn header_diagnostics(db: &dyn Db, file: File) -> Vec<Diagnostic> {
    let parsed = parse(db, file);
    let mut diagnostics = syntax_diagnostics(db, file);
    let mut seen = FxHashMap::default();
    for &item in file_items(db, file) {
        let first = *seen.entry(item.name(db)).or_insert((first_of_its_name(db, item), item.location(db)));
        if first.0 != original(db, item) {
            let mut error = duplicate(&item.name(db), item.location(db), first.0.location(db));
            if (item.kind(db) == ItemKind::Concept) != (first.0.kind(db) == ItemKind::Concept) {
                error = error.note("a concept cannot share its name with an interface or any other declaration");
            }
            diagnostics.push(error);
        }
    }
    for placed in &parsed.items {
        let at =
            |span: Span| Location::File(file, span.resolve(&placed.anchors).start, span.resolve(&placed.anchors).end);
        if let ast::ItemKind::Package(name) = &placed.item.kind
            && is_reserved(&name.dotted())
            && !file.is_standard(db)
        {
            let message = "`std` and the packages below it belong to the standard library";
            diagnostics
                .push(Diagnostic::new(Code::DuplicateName, at(name.span()), message).help("choose another name"));
        }
        let ast::ItemKind::Use(import) = &placed.item.kind else { continue };
        let package = import.package.dotted();
        let Some(items) = package_items_in(db, file, &package) else {
            diagnostics.push(missing_package(db, file, &package, at(import.package.span())));
            continue;
        };
        for ast::Import { name, alias } in import.names.iter().flatten() {
            let Some(&item) = items.get(&name.text) else {
                let message = format!("the package `{package}` has no `{}`", name.text);
                diagnostics
                    .push(Diagnostic::new(Code::UnknownName, at(name.span), message).suggest(&name.text, items.keys()));
                continue;
            };
            let local = alias.as_ref().unwrap_or(name);
            let first = *seen.entry(local.text.clone()).or_insert((item, at(local.span)));
            if first.0 != item {
                let help = format!("import it under another name: `use {package}.{} as Other;`", name.text);
                diagnostics.push(duplicate(&local.text, at(local.span), first.1).help(help));
            }
        }
    }
    diagnostics
}

/// `None` unless several dependencies offer a package of this name.
pub(crate) fn ambiguous_package(db: &dyn Db, file: File, package: &str, location: Location) -> Option<Diagnostic> {
    let rivals = rival_packages(db, file, package);
    let message = format!("several dependencies have `{package}`");
    let help = format!("name one by its key in `comp.toml`: {}", listing(&rivals, "or"));
    (!rivals.is_empty()).then(|| Diagnostic::new(Code::DuplicateName, location, message).help(help))
}

fn missing_package(db: &dyn Db, file: File, package: &str, location: Location) -> Diagnostic {
    if let Some(ambiguity) = ambiguous_package(db, file, package, location) {
        return ambiguity;
    }
    let diagnostic = Diagnostic::new(Code::UnknownName, location, format!("cannot find the package `{package}`"));
    let known = package_names(db, file).filter(|name| is_reserved(name) == is_reserved(package));
    if is_reserved(package) {
        return diagnostic.suggest(package, known);
    } else if has_dependencies(db) && packages(db).contains_key(package) {
        return diagnostic.help("it belongs to another project, so add that to the `[dependencies]` of this one");
    }
    diagnostic
        .note("packages are looked up in the folder of `comp.toml`, or without one in this file's folder, and below")
        .help(format!("a file that belongs to it starts with `package {package};`"))
        .suggest(package, known)
}

#[salsa::tracked]
pub(crate) fn item_diagnostics(db: &dyn Db, item: Item) -> Vec<Diagnostic> {
    let mut context = Context::bare(db, item);
    let kind = item.kind(db);
    if kind == ItemKind::Record && crate::containment::contains_itself(db, item) {
        let message = format!("every `{0}` would have to contain another `{0}`", item.name(db));
        let help = format!("hold it in a `list<{}>`, which may be empty", item.name(db));
        context.report(Diagnostic::new(Code::CyclicDefinition, item.location(db), message).help(help));
    }
    if kind == ItemKind::Concept && crate::concepts::extends_itself(db, item) {
        let message = format!("`{}` is a subconcept of itself", item.name(db));
        let help = "remove one `extends` of the ring; concepts that mean the same can be `related`";
        context.report(Diagnostic::new(Code::CyclicDefinition, item.location(db), message).help(help));
    }
    let findings = findings(db, item);
    context.diagnostics.extend(findings.iter().flat_map(|(diagnostics, _)| *diagnostics).cloned());
    if kind != ItemKind::Component || crate::bases(db, item).is_empty() {
        return context.diagnostics;
    }
    // Whatever else is wrong in the base would only follow from a name that has changed its meaning.
    let captured = findings.iter().flat_map(|(_, mentions)| *mentions).find_map(|it| captured(db, item, it));
    captured.map_or_else(|| blame_extension(db, item, context.diagnostics), |error| vec![error])
}

/// What the names in an item mean.
pub fn item_mentions(db: &dyn Db, item: Item) -> Vec<&Mention> {
    let mentions = findings(db, item).into_iter().flat_map(|(_, mentions)| mentions);
    mentions.filter(|mention| mention.span.generation() == 0).collect()
}

/// What each of the queries that check an item has found.
fn findings(db: &dyn Db, item: Item) -> Vec<(&[Diagnostic], &[Mention])> {
    fn of<T>(checked: &Checked<T>) -> (&[Diagnostic], &[Mention]) {
        (&checked.diagnostics, &checked.mentions)
    }
    let mut found = vec![of(crate::annotations::annotations(db, item)), of(declared::generics(db, item))];
    if matches!(item.kind(db), ItemKind::Function | ItemKind::Component) {
        found.push(of(crate::native_library(db, item)));
    }
    found.extend(match item.kind(db) {
        ItemKind::Constant => vec![of(declared::declared_constant_type(db, item)), of(body::constant(db, item))],
        ItemKind::Function => vec![of(declared::function_signature(db, item)), of(body::function_body(db, item))],
        ItemKind::Enum => vec![of(declared::enum_type(db, item))],
        ItemKind::Alias => vec![of(declared::alias(db, item))],
        ItemKind::Record => vec![
            of(declared::declared_base(db, item)),
            of(declared::declared_fields(db, item)),
            of(body::field_defaults(db, item)),
        ],
        ItemKind::Role => vec![of(declared::declared_events(db, item))],
        ItemKind::Interface => {
            vec![of(base_reference(db, item)), of(component::signature(db, item)), of(component::contract(db, item))]
        }
        ItemKind::Component => {
            let of_component = |item| {
                [
                    of(component::signature(db, item)),
                    of(component::contract(db, item)),
                    of(component::model_ports(db, item)),
                    of(component::structure(db, item)),
                    of(model::behaviour(db, item)),
                ]
            };
            let mut found = vec![of(base_reference(db, item))];
            found.extend(of_component(item));
            if let Some(model) = Some(item.model_owner(db)).filter(|&model| model != item) {
                found.extend(of_component(model).into_iter().chain([of(crate::annotations::annotations(db, model))]));
            }
            found
        }
        ItemKind::Grammar => vec![of(crate::grammar(db, item))],
        ItemKind::Experiment => {
            vec![of(crate::experiment(db, item)), of(crate::experiment_names::experiment_names(db, item))]
        }
        ItemKind::Concept => vec![of(crate::concepts::relations(db, item))],
        ItemKind::Domain => vec![of(crate::domains::domain(db, item))],
        ItemKind::Broken => Vec::new(),
    });
    found
}

/// The files themselves, and those that they import, directly or not, but none of the library's: they need no check.
pub fn imported_files(db: &dyn Db, roots: impl IntoIterator<Item = File>) -> Vec<File> {
    let mut files: IndexSet<File> = roots.into_iter().collect();
    let mut done = 0;
    while let Some(&file) = files.get_index(done) {
        done += 1;
        if file.is_standard(db) {
            continue;
        }
        let parsed = parse(db, file);
        let mut whole_packages: Vec<String> = file.declared_package(db).map(str::to_owned).into_iter().collect();
        let mut named = Vec::new();
        let files_of = |package: &str| packages(db).get(unique_name(db, file, package)?);
        for placed in &parsed.items {
            match &placed.item.kind {
                ast::ItemKind::Use(ast::Use { package, names: None }) => whole_packages.push(package.dotted()),
                ast::ItemKind::Use(ast::Use { package, names: Some(names) }) => {
                    named.extend(names.iter().map(|import| (package.dotted(), import.name.text.clone())));
                }
                _ => {}
            }
        }
        for dotted in &parsed.dotted_names {
            let splits = dotted.match_indices('.').map(|(dot, _)| (&dotted[..dot], &dotted[dot + 1..]));
            for (package, rest) in splits.filter(|(package, _)| files_of(package).is_some()) {
                named.push((package.to_owned(), rest.split('.').next().unwrap_or(rest).into()));
            }
        }
        files.extend(whole_packages.iter().filter_map(|package| files_of(package)).flatten());
        let named = named.into_iter().filter_map(|(package, name)| package_item(db, file, package, name));
        let originals = file_items(db, file).iter().map(|&item| original(db, item));
        files.extend(named.chain(originals).map(|item| item.file(db)));
    }
    files.into_iter().filter(|file| !file.is_standard(db)).collect()
}
