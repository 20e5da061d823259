//! Experiments.

use super::element::Element;
use super::writer::Writer;
use compsim_check::{Code, Db, Diagnostic, Item, experiment};
use compsim_grammar::ast::{Annotated, Experiment, ExperimentLine};

pub(super) fn input_left_behind(db: &dyn Db, item: Item) -> Option<Diagnostic> {
    let input = experiment(db, item).value.design.input.as_ref()?;
    let warning =
        input.origin.error(Code::Approximated, format!("the documents name `{}`, but do not hold it", input.value));
    Some(warning.help("copy it beside the files that they are imported as"))
}

impl Writer<'_> {
    pub fn experiment(&self, item: Item, Experiment { top, lines, .. }: &Experiment) -> Element {
        let directive = |line: &Annotated<ExperimentLine>| {
            let ExperimentLine { word, target, values, delay } = &line.node;
            let element = Element::new("directive")
                .with("word", &word.text)
                .maybe("target", target.as_ref().map(|target| self.inline(target.span)))
                .maybe("after", self.optional(delay))
                .children(values.iter().map(|value| Element::new("value").with("expr", self.expression(value))));
            self.notes_of(line).on(element)
        };
        self.linked(self.root("experiment", item), "top", top.span()).children(lines.iter().map(directive))
    }
}
