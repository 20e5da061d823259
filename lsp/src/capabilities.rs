//! What the server tells a client that it can do, and what it asks to be told.

use crate::convert::tokens;
use tower_lsp::lsp_types::*;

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

/// Asks the client to report the changes on disk that can matter.
pub fn file_watchers() -> Registration {
    let watch = |pattern: &str, kind| FileSystemWatcher { glob_pattern: GlobPattern::String(pattern.into()), kind };
    let watchers = vec![
        watch("**/*.comp", None),
        watch("**/comp.toml", None),
        watch("**/comp.lock", None),
        // A folder that is moved or deleted is reported alone, without its files.
        watch("**", Some(WatchKind::Create | WatchKind::Delete)),
    ];
    let register_options = serde_json::to_value(DidChangeWatchedFilesRegistrationOptions { watchers }).ok();
    let method = "workspace/didChangeWatchedFiles".to_owned();
    Registration { id: method.clone(), method, register_options }
}
