//! Concepts and domains, which stand in their module.

use super::element::Element;
use super::writer::Writer;
use compsim_grammar::ast::{Annotated, Concept, Domain, DomainLine, Path};

impl Writer<'_> {
    pub fn concept(&self, Concept { name, parents, related }: &Concept) -> Element {
        let other = |tag, path: &Path| Element::new(tag).with("concept", self.inline(path.span()));
        Element::new("concept")
            .with("name", &name.text)
            .children(parents.iter().map(|path| other("extends", path)))
            .children(related.iter().map(|path| other("related", path)))
    }

    pub fn domain(&self, Domain { name, lines }: &Domain) -> Element {
        let line = |line: &Annotated<DomainLine>| {
            let element = match &line.node {
                DomainLine::Perfect { interface, component } => Element::new("perfect")
                    .with("interface", self.inline(interface.span()))
                    .with("component", self.inline(component.span())),
            };
            self.notes_of(line).on(element)
        };
        Element::new("domain").with("name", &name.text).children(lines.iter().map(line))
    }
}
