//! What the server can say about a document. Each feature is a plain function of a snapshot.

pub mod completion;
pub mod describe;
pub mod diagnostics;
pub mod diagram;
pub mod fixes;
pub mod hints;
pub mod hover;
pub mod navigation;
pub mod rename;
pub mod signature;
mod surroundings;
pub mod symbols;
pub mod tokens;

use crate::document::Document;
use lsp_types::*;

pub fn capabilities() -> ServerCapabilities {
    let characters = |characters: &str| Some(characters.chars().map(String::from).collect());
    let tokens = SemanticTokensOptions {
        legend: tokens::legend(),
        full: Some(SemanticTokensFullOptions::Bool(true)),
        ..Default::default()
    };
    let folders =
        WorkspaceFoldersServerCapabilities { supported: Some(true), change_notifications: Some(OneOf::Left(true)) };
    ServerCapabilities {
        position_encoding: Some(PositionEncodingKind::UTF16),
        text_document_sync: Some(TextDocumentSyncKind::INCREMENTAL.into()),
        hover_provider: Some(true.into()),
        completion_provider: Some(CompletionOptions { trigger_characters: characters(".:> "), ..Default::default() }),
        signature_help_provider: Some(SignatureHelpOptions {
            trigger_characters: characters("(,"),
            ..Default::default()
        }),
        definition_provider: Some(OneOf::Left(true)),
        implementation_provider: Some(true.into()),
        references_provider: Some(OneOf::Left(true)),
        document_highlight_provider: Some(OneOf::Left(true)),
        document_symbol_provider: Some(OneOf::Left(true)),
        workspace_symbol_provider: Some(OneOf::Left(true)),
        code_action_provider: Some(true.into()),
        code_lens_provider: Some(CodeLensOptions { resolve_provider: Some(false) }),
        document_formatting_provider: Some(OneOf::Left(true)),
        rename_provider: Some(OneOf::Right(RenameOptions {
            prepare_provider: Some(true),
            work_done_progress_options: Default::default(),
        })),
        folding_range_provider: Some(true.into()),
        semantic_tokens_provider: Some(tokens.into()),
        inlay_hint_provider: Some(OneOf::Left(true)),
        workspace: Some(WorkspaceServerCapabilities { workspace_folders: Some(folders), file_operations: None }),
        ..Default::default()
    }
}

/// A file that does not parse is left as it is.
pub fn format(document: &Document) -> Option<Vec<TextEdit>> {
    let formatted =
        compsim_grammar::format(document.text, compsim_check::Workspace::get(document.db).limits(document.db))
            .ok()
            .filter(|_| document.file.dependency(document.db).is_none())?;
    let whole = document.range(0..document.text.len());
    Some(if formatted == document.text { Vec::new() } else { vec![TextEdit::new(whole, formatted)] })
}

fn markdown(value: String) -> MarkupContent {
    MarkupContent { kind: MarkupKind::Markdown, value }
}
