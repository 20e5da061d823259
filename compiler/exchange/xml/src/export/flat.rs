//! An instantiated model as a PDEVS network: atomic models with plain ports, and couplings between them.

use super::contents::Contents;
use super::element::Element;
use super::excerpts::Excerpts;
use super::literals::Literals;
use super::placed_items;
use super::writer::{Writer, port};
use crate::source;
use compsim_check::hir::{ModelPort, PortKind, PortOrigin, Verdict};
use compsim_check::types::{Reference, Type};
use compsim_check::{
    Code, Db, Diagnostic, Direction, File, Item, Location, SymbolKind, bases, file_items, item_mentions, model_ports,
    signature, structure,
};
use compsim_elaborate::{Delivery, ModelDetails, Simulation, Socket};
use compsim_grammar::PlacedItem;
use compsim_runtime::network::InstanceId;
use rustc_hash::FxHashSet;

fn size_name(port: &str) -> String {
    format!("size({port})")
}

fn length_name(port: &str) -> String {
    format!("length({port})")
}

fn has_role(port: &compsim_check::hir::Port) -> bool {
    matches!(port.kind, PortKind::Role { .. })
}

/// An atomic model has no composite ports, so each `size(p)` of one becomes a parameter of that very name.
pub(super) fn replace_sizes(db: &dyn Db, item: Item, placed: &PlacedItem, excerpts: &mut Excerpts) {
    let ports = &signature(db, item.model_owner(db)).value.ports;
    for mention in item_mentions(db, item) {
        if (mention.symbol.kind, mention.symbol.name.as_str()) != (SymbolKind::BuiltInFunction, "size") {
            continue;
        }
        let rest = excerpts.lexemes(&(mention.span.resolve(&placed.anchors).start..placed.range.end));
        let call = &rest[..rest.iter().position(|lexeme| lexeme.text == ")").map_or(0, |last| last + 1)];
        let name = call.get(2).map_or("", |name| name.text.trim_matches('`'));
        if ports.iter().any(|port| port.name == name && has_role(port)) {
            let texts = std::iter::once(source::name(&size_name(name))).chain(std::iter::repeat(String::new()));
            let replacements: Vec<_> = call.iter().map(|lexeme| lexeme.start).zip(texts).collect();
            excerpts.replacements.extend(replacements);
        }
    }
}

/// A warning at the first `@passes` in the files, since a route has no place for one.
pub(super) fn lost_validity_point(db: &dyn Db, files: &[File]) -> Option<Diagnostic> {
    let items = files.iter().flat_map(|&file| file_items(db, file));
    let connections = items.flat_map(|&item| &structure(db, item).value.connections);
    let couplings = connections.flat_map(|connection| &connection.links).flat_map(|link| match link {
        Verdict::Sound(couplings) | Verdict::Doubtful(couplings, _) => &couplings[..],
        _ => &[],
    });
    let first = couplings.flat_map(|coupling| &coupling.validity_points).map(|point| point.location);
    let first = first.min_by_key(|location| location.resolve(db).map(|(file, range)| (file.path(db), range.start)))?;
    let warning = Diagnostic::new(Code::Approximated, first, "a flat network has no validity points");
    Some(warning.help("export without `--flat` to keep them"))
}

/// An error at the first model that extends another, since an atomic document holds the code of one file.
pub(super) fn extension(db: &dyn Db, simulation: &Simulation) -> Option<Diagnostic> {
    let item = simulation.details.iter().map(|model| model.kind.item).find(|&item| !bases(db, item).is_empty())?;
    let message = "a flat network cannot hold a model that extends another";
    Some(Diagnostic::new(Code::Unsupported, item.location(db), message).help("export without `--flat`"))
}

fn typed(db: &dyn Db, element: Element, ty: &Type) -> Element {
    element.maybe("type", (*ty != Type::Unit).then(|| ty.written(db)))
}

impl Writer<'_> {
    pub fn atomic(&self, item: Item, generics: &[compsim_grammar::ast::TypeParameter]) -> Element {
        let db = self.db;
        let owner = item.model_owner(self.db);
        let signature = &signature(db, owner).value;
        let ports = &model_ports(db, owner).value;
        let parameter = |name: &str, ty: &Type| typed(db, Element::new("parameter").with("name", name), ty);
        let sizes = signature.ports.iter().filter(|port| has_role(port)).map(|port| size_name(&port.name));
        let lengths = ports.iter().filter(|port| port.is_array).map(|port| length_name(&port.name));
        let ports = ports.iter().map(|own| {
            let length = own.is_array.then(|| source::name(&length_name(&own.name)));
            typed(db, port(own.direction, &own.name), &own.ty).maybe("length", length).flag("optional", true)
        });
        self.root("atomic", item)
            .children(self.generics(generics))
            .children(signature.parameters.iter().map(|declared| parameter(&declared.name, &declared.ty)))
            .children(sizes.chain(lengths).map(|name| parameter(&name, &Type::INT)))
            .children(ports)
            .child(Element::new("model").link("href", self.contents.models.get(&item)))
    }
}

pub(super) struct NetworkWriter<'a> {
    db: &'a dyn Db,
    contents: &'a Contents,
    simulation: &'a Simulation<'a>,
    pub literals: Literals<'a>,
}

impl<'a> NetworkWriter<'a> {
    pub fn new(db: &'a dyn Db, contents: &'a Contents, simulation: &'a Simulation<'a>) -> Self {
        NetworkWriter { db, contents, simulation, literals: Literals { db, simulation, builders: Vec::new() } }
    }

    fn paths(&self) -> impl Iterator<Item = String> {
        (0..self.simulation.details.len()).map(|model| self.simulation.hierarchy.path(InstanceId::new(model)))
    }

    /// Routes name instances by their paths, and a name in back quotes can look like the path of another part.
    pub fn shared_path(&self, top: Item) -> Option<Diagnostic> {
        let mut seen = FxHashSet::default();
        let path = self.paths().find_map(|path| seen.replace(path))?;
        let (_, placed) = placed_items(self.db, top.file(self.db)).find(|(item, _)| *item == Some(top))?;
        let message = format!("two instances have the path `{path}`, so a flat network cannot tell them apart");
        let error = Diagnostic::new(Code::Unsupported, Location::Item(top, placed.item.name()?.span), message);
        Some(error.help("rename the part that has a dot or a bracket in its name"))
    }

    pub fn network(&mut self, name: &str) -> Element {
        let db = self.db;
        let simulation = self.simulation;
        let paths: Vec<String> = self.paths().collect();
        let instances: Vec<Element> =
            paths.iter().zip(&simulation.details).map(|(path, details)| self.instance(path, details)).collect();
        let end = |side, Socket { model, port, element }: Socket| {
            Element::new(side)
                .with("model", &paths[model])
                .with("port", port)
                .maybe("element", (element > 0).then_some(element))
        };
        let route = |from: Element, delivery: Delivery| {
            let conversions = simulation.conversions(&delivery).map(|step| {
                Element::new("via")
                    .with("function", step.function.item.written(db))
                    .maybe("sent", (*step.sent != Type::Unit).then(|| step.sent.written(db)))
                    .maybe("received", (*step.received != Type::Unit).then(|| step.received.written(db)))
            });
            let route = Element::new("route").maybe("type", self.carried(delivery.to));
            route.children([from, end("receiver", delivery.to)]).children(conversions)
        };
        let inputs = simulation.inputs.iter().map(|input| typed(db, port(Direction::In, &input.name), &input.ty));
        let feeds = simulation.inputs.iter().enumerate().flat_map(|(index, input)| {
            let from = Element::new("sender").with("port", &input.name);
            simulation.deliveries_of_input(index).map(move |delivery| route(from.clone(), delivery))
        });
        let couplings = simulation.couplings();
        let ends =
            couplings.iter().flat_map(|(from, delivery)| [(Direction::Out, *from), (Direction::In, delivery.to)]);
        let fed = (0..simulation.inputs.len()).flat_map(|index| simulation.deliveries_of_input(index));
        let routed: FxHashSet<_> = ends.chain(fed.map(|delivery| (Direction::In, delivery.to))).collect();
        let open = self.required_sockets().filter(|socket| !routed.contains(socket)).map(|(direction, socket)| {
            let side = if direction == Direction::In { "receiver" } else { "sender" };
            Element::new("open").maybe("type", self.carried(socket)).child(end(side, socket))
        });
        Element::new("network")
            .with("name", name)
            .link("module", self.contents.modules.first().and_then(|(&main, _)| self.contents.module(main)))
            .children(inputs)
            .children(instances)
            .children(feeds)
            .children(couplings.into_iter().map(|(from, delivery)| route(end("sender", from), delivery)))
            .children(open)
    }

    /// Those that an import must connect, since it takes the library's models as they are.
    fn required_sockets(&self) -> impl Iterator<Item = (Direction, Socket<'a>)> {
        let db = self.db;
        let details = self.simulation.details.iter().enumerate();
        details.filter(move |(_, it)| it.kind.item.file(db).is_standard(db)).flat_map(move |(model, details)| {
            let declared = &signature(db, details.kind.item).value.ports;
            let is_required = |port: &ModelPort| match port.origin {
                PortOrigin::Interface(index) => {
                    matches!(declared[index].kind, PortKind::Plain { is_optional: false, .. })
                }
                PortOrigin::Model { is_optional, .. } => !is_optional,
            };
            let ports = model_ports(db, details.kind.item).value.iter().zip(&details.lengths);
            ports.filter(move |(port, _)| is_required(port)).flat_map(move |(port, &length)| {
                let elements = if port.is_array { 1..=length as u32 } else { 0..=0 };
                elements.map(move |element| (port.direction, Socket { model, port: &port.name, element }))
            })
        })
    }

    /// The type of a port, unless its events carry nothing.
    fn carried(&self, socket: Socket) -> Option<String> {
        let db = self.db;
        let kind = &self.simulation.details[socket.model].kind;
        let port = model_ports(db, compsim_check::unconfigured(db, kind.item))
            .value
            .iter()
            .find(|port| port.name == socket.port)?;
        (port.ty != Type::Unit).then(|| port.ty.substitute(&kind.arguments).written(db))
    }

    fn instance(&mut self, path: &str, ModelDetails { kind, parameters, sizes, lengths }: &ModelDetails) -> Element {
        let kind = &Reference { item: compsim_check::unconfigured(self.db, kind.item), ..kind.clone() };
        let db = self.db;
        let signature = &signature(self.db, kind.item).value;
        let argument = |name: &str, text: String| Element::new("argument").with("name", name).with("expr", text);
        let arguments = signature.parameters.iter().zip(parameters).map(|(declared, value)| {
            argument(&declared.name, self.literals.literal(value, &declared.ty.substitute(&kind.arguments)))
        });
        let arguments: Vec<Element> = arguments.collect();
        let sizes = signature.ports.iter().zip(sizes).filter(|(port, _)| has_role(port));
        let lengths = model_ports(db, kind.item).value.iter().zip(lengths).filter(|(port, _)| port.is_array);
        Element::new("instance")
            .with("path", path)
            .with("type", kind.written(db))
            .link("href", self.contents.link(db, kind.item.whole(db)))
            .children(arguments)
            .children(sizes.map(|(port, size)| argument(&size_name(&port.name), size.to_string())))
            .children(lengths.map(|(port, length)| argument(&length_name(&port.name), length.to_string())))
    }
}
