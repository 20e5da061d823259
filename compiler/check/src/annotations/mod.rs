//! Whether annotations are well-formed and in their place, and the concepts and domains that they name.

mod sites;

use crate::context::Context;
use crate::items::item_syntax;
use crate::{Checked, Code, Db, Direction, Item, ItemKind, Location, Name, find_item};
use compsim_grammar::ast::{self, Annotation, ExprKind};
use rustc_hash::FxHashMap;
use sites::{Site, sites};

const ANNOTATIONS: [&str; 10] =
    ["concept", "origin", "destination", "passes", "domain", "version", "profile", "prefixes", "draws", "gap"];

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Annotations {
    pub concepts: Vec<Item>,
    /// Whether one of the item's own concepts could not be found.
    pub lacks_concept: bool,
    /// A domain, or a grammar alone.
    pub domain: Option<Item>,
    pub port_concepts: FxHashMap<Name, Vec<Item>>,
    /// The concepts of each `var` and parameter, and the item that its type names.
    pub variables: FxHashMap<Name, (Vec<Item>, Option<Item>)>,
    /// By the name of the port, or of a role's event.
    pub constraints: FxHashMap<Name, Vec<Constraint>>,
}

/// An `@origin` or a `@destination`.
#[derive(Clone, Debug, PartialEq)]
pub struct Constraint {
    pub is_origin: bool,
    /// One of them is enough.
    pub concepts: Vec<Item>,
    pub location: Location,
}

struct Reader<'db> {
    context: Context<'db>,
    found: Annotations,
}

#[salsa::tracked]
pub(crate) fn annotations(db: &dyn Db, item: Item) -> Checked<Annotations> {
    let mut reader = Reader { context: Context::bare(db, item), found: Annotations::default() };
    for (site, written) in sites(item_syntax(db, item)) {
        if let Site::Variable(name, ty) = site
            && let Some(ty) = ty.and_then(|ty| find_item(db, reader.context.file_at(ty.span), &ty.path.dotted()))
        {
            reader.found.variables.insert(name.text.clone(), (Vec::new(), Some(ty)));
        }
        written.iter().for_each(|annotation| reader.annotation(site, annotation));
    }
    reader.context.finish(reader.found)
}

fn is_text(argument: &ast::Argument) -> bool {
    matches!(*argument.value.kind, ExprKind::String(_))
}

/// The names of an argument like `a.b.C`.
fn path(argument: &ast::Argument) -> Option<Vec<ast::Name>> {
    let mut names = Vec::new();
    let mut rest = &argument.value;
    while let ExprKind::Member(base, name) = &*rest.kind {
        names.insert(0, name.clone());
        rest = base;
    }
    let (ExprKind::Name(first), None) = (&*rest.kind, &argument.name) else { return None };
    names.insert(0, first.clone());
    Some(names)
}

impl Reader<'_> {
    fn annotation(&mut self, site: Site, annotation: &Annotation) {
        let Annotation { name, arguments, span, .. } = annotation;
        let paths: Vec<_> = arguments.iter().filter_map(path).collect();
        let are_paths = !paths.is_empty() && paths.len() == arguments.len();
        let (is_well_formed, example) = match name.text.as_str() {
            "concept" => (
                !arguments.is_empty() && arguments.iter().all(|it| is_text(it) || path(it).is_some()),
                "(Name)` or `@concept(\"https://example.org/concept\")",
            ),
            "origin" | "destination" => (are_paths, "(Concept, Other)"),
            "domain" => (are_paths && paths.len() == 1, "(Name)"),
            // The grammar knows its form.
            "passes" => (true, ""),
            "version" => (matches!(arguments.as_slice(), [version] if is_text(version)), "(\"1.0\")"),
            "profile" => (arguments.iter().all(|argument| argument.name.is_some()), "(purpose = \"…\")"),
            "prefixes" | "draws" => (arguments.is_empty(), ""),
            "gap" => match arguments.as_slice() {
                [only] if let ExprKind::String(missing) = &*only.value.kind => {
                    let help = "fill it in, and remove the `@gap`";
                    return self.context.error_with_help(Code::Gap, *span, missing.as_str(), help);
                }
                _ => (false, "(\"what is missing\")"),
            },
            other => {
                let message = format!("`@{other}` has no meaning");
                let warning = self.context.diagnostic(Code::UnknownAnnotation, name.span, message);
                return self.context.report(warning.suggest(other, ANNOTATIONS));
            }
        };
        if !is_well_formed {
            let message = format!("`@{}` has the wrong arguments", name.text);
            let help = format!("write it like `@{}{example}`", name.text);
            self.context.error_with_help(Code::TypeMismatch, *span, message, help);
        } else if let Err(help) = self.apply(site, annotation, &paths) {
            self.context.error_with_help(Code::Misplaced, *span, format!("`@{}` cannot stand here", name.text), help);
        }
    }

    fn concepts(&mut self, paths: &[Vec<ast::Name>]) -> Vec<Item> {
        paths.iter().filter_map(|path| self.context.concept(path)).collect()
    }

    /// Notes what an annotation means, or else says where it belongs.
    fn apply(&mut self, site: Site, annotation: &Annotation, paths: &[Vec<ast::Name>]) -> Result<(), &'static str> {
        match (annotation.name.text.as_str(), site) {
            ("concept", _) => {
                let concepts = self.concepts(paths);
                match site {
                    Site::Item { .. } => {
                        self.found.lacks_concept |= concepts.len() < paths.len();
                        self.found.concepts.extend(concepts);
                    }
                    Site::Variable(name, _) => {
                        self.found.variables.entry(name.text.clone()).or_default().0.extend(concepts)
                    }
                    Site::Port(name, _) => {
                        self.found.port_concepts.entry(name.text.clone()).or_default().extend(concepts)
                    }
                    _ => {}
                }
            }
            ("domain", Site::Item { is_composite: true }) => {
                let domain = self.context.find(&paths[0], "a domain", &[ItemKind::Domain, ItemKind::Grammar], &[]);
                if domain.is_some() && self.found.domain.is_some() {
                    return Err("a composite claims one domain; remove the other");
                }
                self.found.domain = self.found.domain.or(domain);
            }
            ("domain", _) => return Err("put it before a component that has parts"),
            ("origin", Site::Port(_, Some(Direction::Out))) => {
                return Err("an output says where its events may go, with `@destination`");
            }
            ("destination", Site::Port(_, Some(Direction::In))) => {
                return Err("an input says where its events may come from, with `@origin`");
            }
            (word @ ("origin" | "destination"), Site::Port(port, _)) => {
                let concepts = self.concepts(paths);
                let location = self.context.at(annotation.span);
                // A misspelt concept may be the one that would fit.
                if concepts.len() == paths.len() {
                    let constraint = Constraint { is_origin: word == "origin", concepts, location };
                    self.found.constraints.entry(port.text.clone()).or_default().push(constraint);
                }
            }
            ("origin" | "destination", _) => {
                return Err(
                    "put it before a port of an interface or a component, outside the model, or a role's event",
                );
            }
            ("passes", Site::Connection) => {}
            ("passes", _) => return Err("put it before a `connect`"),
            _ => {}
        }
        Ok(())
    }
}
