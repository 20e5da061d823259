//! What surrounds a declaration: comments, documentation and annotations.

use super::element::{Element, is_writable};
use super::excerpts::Remarks;
use super::writer::Writer;
use compsim_grammar::ast::{Annotated, Annotation, Argument, ExprKind};
use std::ops::Range;

pub(super) struct Notes {
    remarks: Remarks,
    version: Option<String>,
    concepts: Vec<String>,
    annotations: Vec<Element>,
}

/// The value of a string literal, if XML can hold it as it is.
fn plain_text(argument: &Argument) -> Option<&str> {
    let ExprKind::String(text) = &*argument.value.kind else { return None };
    text.chars().all(is_writable).then_some(text)
}

impl Writer<'_> {
    /// Comments within the declaration go to whoever asks first, so its members must have been written.
    pub fn notes(&self, annotations: &[Annotation], bytes: Range<usize>) -> Notes {
        let whole = annotations.first().map_or(bytes.start, |first| self.bytes(first.span).start)..bytes.end;
        let keyword = annotations.last().map_or(bytes.start, |last| {
            self.excerpts.lexemes(&(self.bytes(last.span).end..bytes.end)).first().map_or(bytes.end, |word| word.start)
        });
        let remarks = self.excerpts.remarks(&whole, keyword);
        let mut notes = Notes { remarks, version: None, concepts: Vec::new(), annotations: Vec::new() };
        // The attribute is imported first, so it can hold only the concepts before the first that is no URI.
        let mut are_uris = true;
        for Annotation { name, arguments, ty, .. } in annotations {
            let unnamed = |argument| plain_text(argument).filter(|_| argument.name.is_none());
            let texts: Vec<&str> = arguments.iter().map(unnamed).collect::<Option<_>>().unwrap_or_default();
            let is_uri = |text: &&str| !text.is_empty() && !text.contains(char::is_whitespace);
            are_uris &= name.text != "concept" || !texts.is_empty() && texts.iter().all(is_uri);
            match (name.text.as_str(), &texts[..]) {
                ("version", [version]) if notes.version.is_none() => notes.version = Some(version.to_string()),
                ("concept", _) if are_uris => notes.concepts.extend(texts.iter().map(|&uri| uri.into())),
                ("profile", _) => notes.annotations.push(Element::new("profile").children(self.entries(arguments))),
                (name, _) => {
                    let ty = ty.as_ref().map(|ty| self.inline(ty.span));
                    let annotation = Element::new("annotation").with("name", name).maybe("type", ty);
                    notes.annotations.push(annotation.children(self.entries(arguments)));
                }
            }
        }
        notes
    }

    fn entries(&self, arguments: &[Argument]) -> Vec<Element> {
        let entry = |argument: &Argument| {
            let entry = Element::new("entry").maybe("name", argument.name.as_ref().map(|name| &name.text));
            match plain_text(argument) {
                Some(text) => entry.with("value", text),
                None => entry.with("expr", self.expression(&argument.value)),
            }
        };
        arguments.iter().map(entry).collect()
    }

    pub fn notes_of<T>(&self, member: &Annotated<T>) -> Notes {
        self.notes(&member.annotations, self.bytes(member.span))
    }

    pub fn notes_of_item(&self) -> Notes {
        self.notes(&self.placed.item.annotations, self.placed.range.clone())
    }
}

impl Notes {
    /// For a declaration that may no longer be the last of its block when it is imported.
    pub fn with_nothing_below(mut self) -> Notes {
        self.remarks.above.append(&mut self.remarks.below);
        self
    }

    /// For a declaration that is written without the members that its comments may be about.
    pub fn without_comments(self) -> Notes {
        Notes { remarks: Remarks { documentation: self.remarks.documentation, ..Remarks::default() }, ..self }
    }

    /// Adds what XSD has no place for but an annotation.
    pub fn with_children(mut self, children: Vec<Element>) -> Notes {
        self.annotations.extend(children);
        self
    }

    /// Adds the attributes to an element, and gives the rest.
    fn split(self, element: Element) -> (Element, String, Vec<Element>) {
        let Remarks { above, documentation, beside, below } = self.remarks;
        let comment = |place: Option<&str>, text: String| Element::new("comment").maybe("place", place).text(text);
        let comments = (above.into_iter().map(|text| comment(None, text)))
            .chain((!beside.is_empty()).then(|| comment(Some("beside"), beside)))
            .chain(below.into_iter().map(|text| comment(Some("below"), text)));
        let version = if element.is_foreign { "comp:version" } else { "version" };
        let concepts = (!self.concepts.is_empty()).then(|| self.concepts.join(" "));
        let element = element.maybe(version, self.version).maybe("sawsdl:modelReference", concepts);
        (element, documentation, comments.chain(self.annotations).collect())
    }

    pub fn on(self, element: Element) -> Element {
        let (mut element, documentation, others) = self.split(element);
        let documentation = (!documentation.is_empty()).then(|| Element::new("documentation").text(documentation));
        element.children.splice(0..0, documentation.into_iter().chain(others));
        element
    }

    /// For SCXML's `data`, whose children would be its value.
    pub fn before(self, element: Element) -> Vec<Element> {
        let mut element = self.on(element);
        let notes = Element::new("notes").children(std::mem::take(&mut element.children));
        (!notes.children.is_empty()).then_some(notes).into_iter().chain([element]).collect()
    }

    pub fn on_xsd(self, element: Element) -> Element {
        let (mut element, documentation, others) = self.split(element);
        let annotation = Element::foreign("xs:annotation")
            .children((!documentation.is_empty()).then(|| Element::foreign("xs:documentation").text(documentation)))
            .children((!others.is_empty()).then(|| Element::foreign("xs:appinfo").children(others)));
        element.children.splice(0..0, (!annotation.children.is_empty()).then_some(annotation));
        element
    }
}
