//! A `<component>` of the 2006 dialect.

use super::repository::Id;
use super::{Event, Translator, children, java, shapes};
use crate::import::tag;
use crate::reading::{Node, elements, text, value};
use crate::source::{self, Source};
use compsim_check::{Code, Diagnostic, Direction, closest};
use indexmap::IndexMap;
use rustc_hash::{FxHashMap, FxHashSet};

struct Port<'a> {
    node: Node<'a>,
    is_facet: bool,
    interface: Option<Node<'a>>,
}

type Ports<'a> = IndexMap<&'a str, Port<'a>>;

impl<'a> Translator<'a, '_> {
    pub(super) fn component(&mut self, root: Node<'a>) -> Source {
        let name = self.name(root);
        let is_composite = children(root, "composition").next().is_some();
        let mapper = |mapper| {
            (mapper, format!("{name} lacks a configurator that does what the Java mapper {} did", text(mapper).trim()))
        };
        let mut gaps: Vec<(Node, String)> = children(root, "mapper").map(mapper).collect();
        let (link, model) = self.model_of(root);
        // A mapper may be all that gives a component its parts.
        let is_atomic = !is_composite && (link.is_some() || gaps.is_empty());
        if is_atomic || link.is_some() {
            let class = model.into_iter().flat_map(|model| children(model, "impl")).map(text).next();
            let origin = match (class, link.and_then(Id::of)) {
                (Some(class), _) => format!("of the Java class {}", class.trim()),
                (None, Some(id)) => format!("of the model {}", id.name),
                (None, None) => "that its document leaves open".to_owned(),
            };
            gaps.push((link.unwrap_or(root), format!("{name} lacks the behaviour {origin}")));
        }

        let mut out = self.heading(root, "component", &gaps);
        children(root, "param").for_each(|parameter| self.parameter(&mut out, parameter));
        let ports: Ports = children(root, "port").filter_map(|port| self.port(&mut out, port)).collect();
        let parts: FxHashSet<String> =
            children(root, "composition").filter_map(|part| self.part(&mut out, part)).collect();
        children(root, "connection").for_each(|connection| self.connection(&mut out, connection, &ports, &parts));
        let mappings = self.mappings(root, &ports);
        if is_atomic {
            self.model(&mut out, &ports, &mappings, model);
        } else if let Some(mapping) = children(root, "portmapping").next() {
            let message = "this mapping is left out, as a composite has no model";
            self.documents.error(Code::Approximated, self.documents.at(mapping), message, "connect the port to a part");
        }
        out.line("}\n");
        out
    }

    /// The element that names the model, and the one that defines it.
    fn model_of(&mut self, root: Node<'a>) -> (Option<Node<'a>>, Option<Node<'a>>) {
        let Some(link) = shapes::model_links(root).next() else { return (None, None) };
        let Some(id) = Id::of(link).filter(|_| elements(link).all(|child| tag(child) == "id")) else {
            return (Some(link), Some(link));
        };
        // The paper's models have no version, although the links to them do.
        let model = [id, Id { version: Some(""), ..id }].into_iter().find_map(|id| self.repository.find("model", id));
        match model {
            Some(model) if self.models.insert(model) => shapes::check(self.documents, model),
            Some(_) => {}
            None => {
                let message = format!("cannot find the model {id}, so its ports and its class are left out");
                let help = "put its document in the same folder, and check its name and version";
                self.documents.error(Code::Approximated, self.documents.at(link), message, help);
            }
        }
        (Some(link), model)
    }

    fn parameter(&mut self, out: &mut Source, node: Node<'a>) {
        let (Some(name), java) = (self.documents.required(node, "name"), value(node, "type").unwrap_or("String"))
        else {
            return;
        };
        if java::built_in(java).is_none() {
            self.gap(out, node, &format!("{name} is a string, but had the Java type {java}"));
        }
        let default = self.literal(node, node).map_or(String::new(), |literal| format!(" = {literal}"));
        out.mark(self.documents.at(node));
        out.line(&format!("param {}: {}{default};", source::name(name), java::built_in(java).unwrap_or("string")));
    }

    /// A facet serves any number of receptacles, or none. A receptacle needs one facet, whose role it mirrors.
    fn port(&mut self, out: &mut Source, node: Node<'a>) -> Option<(&'a str, Port<'a>)> {
        let name = self.documents.required(node, "name")?;
        let is_facet = value(node, "isFacet").is_some() && self.truth(node, "isFacet");
        let interface = self.repository.type_of("interface", node);
        let role = interface.map(|interface| self.name(interface)).unwrap_or_default();
        out.mark(self.documents.at(node));
        out.line(&format!(
            "port {}: {};",
            source::name(name),
            if is_facet { format!("{role}[0..*]") } else { format!("~{role}") }
        ));
        Some((name, Port { node, is_facet, interface }))
    }

    fn part(&mut self, out: &mut Source, node: Node<'a>) -> Option<String> {
        let name = children(node, "name")
            .map(text)
            .next()
            .or_else(|| self.documents.required(node, "name").map(str::to_owned))?;
        let (name, Some(component)) = (name.trim().to_owned(), self.repository.type_of("component", node)) else {
            return Some(name);
        };
        self.parts.insert(component);
        out.mark(self.documents.at(node));
        out.push(&format!("part {}: {}", source::name(&name), self.name(component)));
        for (index, argument) in children(node, "parameter").enumerate() {
            let (given, _) =
                self.documents.required(argument, "name").zip(self.documents.required(argument, "value"))?;
            let declaration = children(component, "param").find(|&declared| value(declared, "name") == Some(given));
            out.push(if index == 0 { "(" } else { ", " });
            out.mark(self.documents.at(argument));
            out.push(&format!(
                "{} = {}",
                source::name(given),
                self.literal(argument, declaration.unwrap_or(argument))?
            ));
        }
        out.line(if children(node, "parameter").next().is_some() { ");" } else { ";" });
        Some(name)
    }

    fn connection(&mut self, out: &mut Source, node: Node<'a>, ports: &Ports<'a>, parts: &FxHashSet<String>) {
        let own_name = node.parent().and_then(Id::of).map_or("", |id| id.name);
        let mut facet = None;
        let ends = [["fromComponent", "fromPort"], ["toComponent", "toPort"]].map(|[part, port]| {
            let owner = value(node, part).unwrap_or_default().trim();
            let port = self.documents.required(node, port).unwrap_or_default();
            let is_own = !parts.contains(owner) && ["", "this", own_name].contains(&owner);
            let is_facet = is_own && ports.get(port).is_some_and(|port| port.is_facet);
            facet = facet.or(is_facet.then_some(port));
            let owner = if is_own { "this".to_owned() } else { source::name(owner) };
            format!("{owner}.{}{}", source::name(port), if is_facet { "[i]" } else { "" })
        });
        let connect = format!("connect {} <-> {};", ends[0], ends[1]);
        out.mark(self.documents.at(node));
        out.line(&facet.map_or(connect.clone(), |port| {
            format!("configurator {{\nfor i in 1..size({}) {{ {connect} }}\n}}", source::name(port))
        }));
    }

    /// The `<mapping>` of each port's events, by the names of both.
    fn mappings(&mut self, root: Node<'a>, ports: &Ports<'a>) -> FxHashMap<(&'a str, &'a str), Node<'a>> {
        let documents = self.documents;
        let mut mappings = FxHashMap::default();
        for group in children(root, "portmapping") {
            let Some(written) = documents.required(group, "name") else { continue };
            let location = documents.at_value(group, "name");
            let message = format!("the component has no port `{written}`");
            let Some(name) = ports.get_key_value(written).map(|(name, _)| name).or(closest(written, ports.keys()))
            else {
                documents
                    .report(Diagnostic::new(Code::DanglingReference, location, message).suggest(written, ports.keys()));
                continue;
            };
            if *name != written {
                documents.error(
                    Code::Approximated,
                    location,
                    format!("{message}, so this maps `{name}`"),
                    "correct the name",
                );
            }
            let events = ports[name].interface.into_iter().flat_map(|interface| children(interface, "port"));
            let events: Vec<&str> = events.filter_map(|event| value(event, "name")).collect();
            for mapping in children(group, "mapping") {
                let Some((event, _)) =
                    documents.required(mapping, "declName").zip(documents.required(mapping, "implName"))
                else {
                    continue;
                };
                if ports[name].interface.is_some() && !events.contains(&event) {
                    let message = format!("the interface of `{name}` has no port `{event}`");
                    documents.report(
                        Diagnostic::new(Code::DanglingReference, documents.at_value(mapping, "declName"), message)
                            .suggest(event, &events),
                    );
                }
                if let Some(first) = mappings.insert((*name, event), mapping) {
                    let message = format!("`{event}` of `{name}` is mapped twice");
                    let error = Diagnostic::new(Code::InvalidXml, documents.at(mapping), message);
                    documents.report(error.label(documents.at(first), "first here").help("remove one of them"));
                }
            }
        }
        mappings
    }

    /// The bindings, and a model that has the ports and does nothing.
    fn model(
        &mut self,
        out: &mut Source,
        ports: &Ports<'a>,
        mappings: &FxHashMap<(&str, &str), Node<'a>>,
        model: Option<Node<'a>>,
    ) {
        let mut declared: IndexMap<String, (Event, bool, Node)> = IndexMap::new();
        for (&name, port) in ports {
            for (_, mut event) in port.interface.map(|interface| self.events(interface)).unwrap_or_default() {
                if !port.is_facet {
                    event.direction = if event.direction == Direction::In { Direction::Out } else { Direction::In };
                }
                let mapping = mappings.get(&(name, event.name)).copied();
                let mut target =
                    mapping.and_then(|mapping| value(mapping, "implName")).unwrap_or(event.name).to_owned();
                while declared
                    .get(&target)
                    .is_some_and(|(other, ..)| (other.direction, &other.payload) != (event.direction, &event.payload))
                {
                    target = format!("{name}_{target}");
                }
                if target != event.name {
                    out.mark(self.documents.at(mapping.unwrap_or(port.node)));
                    out.line(&format!(
                        "bind {}.{} to {};",
                        source::name(name),
                        source::name(event.name),
                        source::name(&target)
                    ));
                }
                declared.entry(target).or_insert((event, true, port.node)).1 &= port.is_facet;
            }
        }
        for own in model.into_iter().flat_map(elements).filter(|&child| matches!(tag(child), "inport" | "outport")) {
            let name = value(own, "name").map_or_else(|| text(own).trim().to_owned(), str::to_owned);
            let direction = if tag(own) == "inport" { Direction::In } else { Direction::Out };
            let payload = self.payload(own);
            let stated = (Event { name: "", direction, payload: payload.clone() }, true, own);
            let (kept, _, origin) = declared.entry(name.clone()).or_insert(stated);
            if kept.direction != direction || !payload.is_empty() && kept.payload != payload {
                let kept = Event { name: &name, direction: kept.direction, payload: kept.payload.clone() };
                let message = format!("this port is left out, as it contradicts `{}`", kept.declaration());
                let warning = Diagnostic::new(Code::Approximated, self.documents.at(own), message);
                let warning = warning.label(self.documents.at(*origin), "which follows from this");
                self.documents.report(warning.help("correct its direction or its type, or give it another name"));
            }
        }
        let descriptions = model.into_iter().flat_map(|model| children(model, "description"));
        descriptions.for_each(|prose| out.documentation(&text(prose)));
        out.line("model {");
        for (name, (event, is_optional, origin)) in declared {
            out.mark(self.documents.at(origin));
            out.push(if is_optional { "optional " } else { "" });
            out.line(&Event { name: &name, ..event }.declaration());
        }
        out.line("}");
    }
}
