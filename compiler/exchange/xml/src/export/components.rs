//! Roles, interfaces and components.

use super::element::Element;
use super::writer::Writer;
use compsim_check::{Item, implementations};
use compsim_grammar::ast::{
    Annotated, Bind, Component, Connect, Connector, Expr, Instantiation, Member, Part, PlainPort, Positions, RolePort,
    Sequence, Step, TypeParameter, Typed,
};

impl Writer<'_> {
    /// The root of an item's document.
    pub fn root(&self, name: &'static str, item: Item) -> Element {
        let file = item.file(self.db);
        let named = Element::new(name).with("name", item.name(self.db));
        named.maybe("package", file.package(self.db)).link("module", self.contents.module(file))
    }

    pub fn role(&self, item: Item, generics: &[TypeParameter], events: &[Annotated<PlainPort>]) -> Element {
        let events = events.iter().map(|event| self.notes_of(event).on(self.plain_port(&event.node)));
        self.root("role", item).children(self.generics(generics)).children(events)
    }

    /// Its model's comments must have been taken.
    pub fn component(&self, item: Item, written: &Component) -> Element {
        let root = self.root(if written.is_interface { "interface" } else { "component" }, item);
        let root = self.typed(root, "extends", &written.base);
        let root = self.typed(root, "implements", &written.implements).flag("default", written.is_default);
        let members = written.members.iter().map(|member| {
            let element = self.member(item, &member.node);
            self.notes_of(member).on(element)
        });
        let root = root.children(self.generics(&written.generics)).children(members);
        if written.is_interface { root.children(self.implementations(item)) } else { root }
    }

    fn implementations(&self, interface: Item) -> Vec<Element> {
        let Some((&main, _)) = self.contents.modules.first() else { return Vec::new() };
        let linked = |&component: &Item| Some((self.contents.link(self.db, component)?, component.name(self.db)));
        let mut all: Vec<_> = implementations(self.db, interface, main).iter().filter_map(linked).collect();
        all.sort();
        all.into_iter()
            .map(|(link, name)| Element::new("implementation").with("name", name).link("href", Some(link)))
            .collect()
    }

    fn member(&self, item: Item, member: &Member) -> Element {
        match member {
            Member::Parameter(Typed { name, ty, default }) => self
                .typed(Element::new("parameter").with("name", &name.text), "type", ty)
                .maybe("default", self.optional(default)),
            Member::Require { condition, message } => Element::new("require")
                .with("condition", self.expression(condition))
                .maybe("message", self.optional(message)),
            Member::PlainPort(port) => self.plain_port(port),
            Member::RolePort(port) => self.role_port(port),
            Member::Step(step) => self.step(step),
            Member::Configurator(steps) => Element::new("configurator").children(self.steps(steps)),
            Member::Stylesheet(_) => Element::new("stylesheet").link("href", self.contents.stylesheets.get(&item)),
            Member::Model(_) => Element::new("model").link("href", self.contents.models.get(&item)),
        }
    }

    pub fn role_port(&self, RolePort { name, is_mirrored, role, positions }: &RolePort) -> Element {
        let port = self.typed(Element::new("port").with("name", &name.text), "role", role);
        match (port.flag("mirrored", *is_mirrored), positions) {
            (port, None) => port,
            (port, Some(Positions::Exactly(count))) => port.with("positions", self.expression(count)),
            (port, Some(Positions::Between(min, max))) => {
                port.with("min", self.expression(min)).with("max", self.optional(max).unwrap_or("*".to_owned()))
            }
        }
    }

    fn steps(&self, steps: &[Annotated<Step>]) -> Vec<Element> {
        let step = |step: &Annotated<Step>| {
            let element = self.step(&step.node);
            self.notes_of(step).on(element)
        };
        steps.iter().map(step).collect()
    }

    fn step(&self, step: &Step) -> Element {
        match step {
            Step::Part(Part { name, indices, of, using }) => {
                let part = Element::new("part").with("name", &name.text).children(self.indices(indices));
                let using = using.iter().map(|using| self.instantiation(Element::new("using"), using));
                self.instantiation(part, of).children(using)
            }
            Step::Connect(Connect { left, is_two_way, right, via, pairs }) => {
                let pairs = pairs.iter().map(|pairs| {
                    let pairs =
                        pairs.iter().map(|(a, b)| Element::new("pair").with("from", &a.text).with("to", &b.text));
                    Element::new("pairs").children(pairs)
                });
                Element::new(if *is_two_way { "connection" } else { "coupling" })
                    .maybe("via", via.as_ref().map(|via| self.inline(via.span())))
                    .children([self.connector("from", left), self.connector("to", right)])
                    .children(pairs)
            }
            Step::Bind(Bind { port, position, event, target, element }) => Element::new("binding")
                .with("port", &port.text)
                .maybe("position", self.optional(position))
                .with("event", &event.text)
                .with("to", &target.text)
                .maybe("element", self.optional(element)),
            Step::Let { name, ty, value } => self
                .typed(Element::new("let").with("name", &name.text), "type", ty)
                .with("expr", self.expression(value)),
            Step::For { name, over, body } => {
                let repetition = Element::new("for").with("name", &name.text).children(self.steps(body));
                match over {
                    Sequence::Range(first, last) => {
                        repetition.with("from", self.expression(first)).with("to", self.expression(last))
                    }
                    Sequence::Elements(list) => repetition.with("in", self.expression(list)),
                }
            }
            Step::If { arms, otherwise } => {
                let arms = arms.iter().map(|(condition, body)| {
                    Element::new("when").with("condition", self.expression(condition)).children(self.steps(body))
                });
                let choice = Element::new("choose").children(arms);
                choice.children(
                    (!otherwise.is_empty()).then(|| Element::new("otherwise").children(self.steps(otherwise))),
                )
            }
        }
    }

    fn indices(&self, indices: &[Expr]) -> Vec<Element> {
        indices.iter().map(|index| Element::new("index").with("expr", self.expression(index))).collect()
    }

    fn instantiation(&self, element: Element, Instantiation { target, arguments }: &Instantiation) -> Element {
        let arguments = arguments.iter().map(|argument| {
            let named = Element::new("argument").maybe("name", argument.name.as_ref().map(|name| &name.text));
            named.with("expr", self.expression(&argument.value))
        });
        self.typed(element, "type", target).children(arguments)
    }

    fn connector(&self, side: &'static str, Connector { part, indices, port, position, .. }: &Connector) -> Element {
        Element::new(side)
            .maybe("part", part.as_ref().map(|part| &part.text))
            .with("port", &port.text)
            .maybe("position", self.optional(position))
            .children(self.indices(indices))
    }
}
