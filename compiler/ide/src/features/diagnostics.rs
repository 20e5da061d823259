//! The checker's diagnostics in the protocol's form.

use crate::document::Document;
use compsim_check::{Db, File};
use lsp_types::{Diagnostic, DiagnosticRelatedInformation, DiagnosticSeverity, NumberOrString};

pub fn to_protocol(db: &dyn Db, diagnostic: &compsim_check::Diagnostic) -> Option<(File, Diagnostic)> {
    // What goes wrong inside the library or a dependency is shown where the project's own code called for it.
    let places = std::iter::once(diagnostic.location).chain(diagnostic.labels.iter().map(|label| label.location));
    let (file, range) = places.map_while(|place| place.resolve(db)).find(|(file, _)| !file.is_foreign(db))?;
    let related = diagnostic.labels.iter().filter_map(|label| {
        let (file, range) = label.location.resolve(db)?;
        Some(DiagnosticRelatedInformation {
            location: Document::new(db, file).location(range),
            message: label.text.clone(),
        })
    });
    let help = diagnostic.help.iter().map(|help| format!("help: {help}"));
    let lines: Vec<String> =
        std::iter::once(diagnostic.message.clone()).chain(diagnostic.notes.iter().cloned()).chain(help).collect();
    let converted = Diagnostic {
        range: Document::new(db, file).range(range),
        severity: Some(if diagnostic.is_error() { DiagnosticSeverity::ERROR } else { DiagnosticSeverity::WARNING }),
        code: Some(NumberOrString::String(diagnostic.code.name().to_owned())),
        source: Some("compsim".to_owned()),
        message: lines.join("\n"),
        related_information: Some(related.collect()),
        ..Diagnostic::default()
    };
    Some((file, converted))
}
