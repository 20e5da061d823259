//! Concepts, domains and grammars, which stand in their module.

use super::element::Element;
use super::writer::Writer;
use compsim_grammar::ast::{
    Annotated, Concept, Domain, DomainLine, Grammar, Path, Phrase, PhraseKind, Repetition, Rule,
};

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
                DomainLine::Grammar(grammar) => Element::new("follows").with("grammar", self.inline(grammar.span())),
            };
            self.notes_of(line).on(element)
        };
        Element::new("domain").with("name", &name.text).children(lines.iter().map(line))
    }

    pub fn grammar(&self, Grammar { name, rules }: &Grammar) -> Element {
        let rule = |rule: &Annotated<Rule>| {
            let alternatives = self.alternatives(&rule.node.alternatives);
            self.notes_of(rule).on(Element::new("rule").with("name", &rule.node.name.text).children(alternatives))
        };
        Element::new("grammar").with("name", &name.text).children(rules.iter().map(rule))
    }

    fn alternatives(&self, written: &[Vec<Phrase>]) -> Vec<Element> {
        let phrase = |Phrase { kind, repetition }: &Phrase| {
            let element = match kind {
                PhraseKind::Name(path) => Element::new("symbol").with("name", self.inline(path.span())),
                PhraseKind::Sign(text) => Element::new("sign").with("expr", self.expression(text)),
                PhraseKind::This => Element::new("channel"),
                PhraseKind::Group(inner) => Element::new("group").children(self.alternatives(inner)),
            };
            let is_optional = matches!(repetition, Repetition::Optional | Repetition::Any);
            element
                .flag("optional", is_optional)
                .flag("repeated", matches!(repetition, Repetition::Any | Repetition::Some))
        };
        written.iter().map(|phrases| Element::new("alternative").children(phrases.iter().map(phrase))).collect()
    }
}
