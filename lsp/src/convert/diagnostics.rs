//! Diagnostics and their quick fixes.

use super::places;
use compsim_ide::Lines;
use compsim_ide::fixes::QuickFix;
use tower_lsp::lsp_types::*;

pub fn diagnostic(diagnostic: compsim_ide::Diagnostic) -> Diagnostic {
    let compsim_ide::Diagnostic { code, location, message, notes, help, related } = diagnostic;
    let lines: Vec<String> =
        std::iter::once(message).chain(notes).chain(help.map(|help| format!("help: {help}"))).collect();
    let related = related.into_iter().filter_map(|(location, message)| {
        Some(DiagnosticRelatedInformation { location: places::location(&location)?, message })
    });
    Diagnostic {
        range: places::range(&location.lines, location.range),
        severity: Some(if code.is_warning() { DiagnosticSeverity::WARNING } else { DiagnosticSeverity::ERROR }),
        code: Some(NumberOrString::String(code.name().to_owned())),
        source: Some("compsim".to_owned()),
        message: lines.join("\n"),
        related_information: Some(related.collect()),
        ..Diagnostic::default()
    }
}

/// `url` and `lines` are those of the document that the fix is for.
pub fn action(url: &Url, lines: &Lines, fix: QuickFix) -> CodeActionOrCommand {
    let edits = fix.edits.into_iter().map(|edit| places::edit(lines, edit)).collect();
    CodeActionOrCommand::CodeAction(CodeAction {
        title: fix.title,
        kind: Some(CodeActionKind::QUICKFIX),
        diagnostics: fix.diagnostic.map(|mended| vec![diagnostic(mended)]),
        edit: Some(WorkspaceEdit::new([(url.clone(), edits)].into())),
        is_preferred: Some(fix.is_preferred),
        ..CodeAction::default()
    })
}
