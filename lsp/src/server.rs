//! The protocol's requests and notifications, each handed to the workspace or to a feature.
//!
//! tower-lsp starts handlers in order but lets them overtake each other at an `await`. So a handler applies its edit,
//! or takes its snapshot, before it awaits anything.

use crate::publisher::{self, Shared, lock};
use compsim_ide::document::Document;
use compsim_ide::features::{self, completion, diagram, fixes, hints, hover, navigation, signature, symbols, tokens};
use compsim_ide::workspace::Workspace;
use compsim_limits::Limits;
use std::panic::AssertUnwindSafe;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::mpsc;
use tower_lsp::jsonrpc::{Error, ErrorCode, Result};
use tower_lsp::lsp_types::request::{GotoImplementationParams, GotoImplementationResponse};
use tower_lsp::lsp_types::*;
use tower_lsp::{Client, LanguageServer};

pub struct Server {
    client: Client,
    workspace: Shared,
    changes: mpsc::Sender<Option<Url>>,
    can_watch_files: AtomicBool,
}

/// Runs a query off the protocol's thread. It starts at once, so that it never holds a snapshot while nothing polls it.
fn compute<R: Send + 'static, W: FnOnce() -> R + Send + 'static>(
    work: W,
) -> impl Future<Output = Result<R>> + use<R, W> {
    let task = tokio::task::spawn_blocking(|| salsa::Cancelled::catch(AssertUnwindSafe(work)));
    async { task.await.map_err(|_| Error::internal_error())?.map_err(|_| Error::new(ErrorCode::ContentModified)) }
}

impl Server {
    pub fn new(client: Client, limits: Limits) -> Server {
        let workspace = Shared::default();
        lock(&workspace).limits = limits;
        Server {
            changes: publisher::start(workspace.clone(), client.clone()),
            client,
            workspace,
            can_watch_files: AtomicBool::new(false),
        }
    }

    fn change(&self, document: Option<&Url>, change: impl FnOnce(&mut Workspace)) {
        change(&mut lock(&self.workspace));
        _ = self.changes.send(document.cloned());
    }

    /// Nothing can be said about a document that the server does not know.
    async fn ask<R: Send + 'static>(
        &self,
        url: &Url,
        feature: impl FnOnce(&Document) -> Option<R> + Send + 'static,
    ) -> Result<Option<R>> {
        let Some((db, file)) = lock(&self.workspace).snapshot(url) else { return Ok(None) };
        compute(move || feature(&Document::new(&db, file))).await
    }

    async fn ask_at<R: Send + 'static>(
        &self,
        at: TextDocumentPositionParams,
        feature: impl FnOnce(&Document, usize) -> Option<R> + Send + 'static,
    ) -> Result<Option<R>> {
        self.ask(&at.text_document.uri, move |document| feature(document, document.offset(at.position))).await
    }

    pub async fn diagram(&self, request: diagram::Request) -> Result<Option<diagram::Response>> {
        self.ask(&request.text_document.uri.clone(), move |document| diagram::diagram(document, &request)).await
    }
}

#[tower_lsp::async_trait]
impl LanguageServer for Server {
    async fn initialize(&self, params: InitializeParams) -> Result<InitializeResult> {
        let watching = params
            .capabilities
            .workspace
            .and_then(|workspace| workspace.did_change_watched_files?.dynamic_registration);
        self.can_watch_files.store(watching == Some(true), Relaxed);
        let folders = params.workspace_folders.into_iter().flatten().map(|folder| folder.uri).chain(params.root_uri);
        lock(&self.workspace).folders = folders
            .filter_map(|url| url.to_file_path().ok())
            .collect::<std::collections::BTreeSet<_>>()
            .into_iter()
            .collect();
        let server_info = Some(ServerInfo { name: "compsim".into(), version: Some(env!("CARGO_PKG_VERSION").into()) });
        Ok(InitializeResult { capabilities: features::capabilities(), server_info })
    }

    async fn initialized(&self, _: InitializedParams) {
        self.change(None, Workspace::reload);
        if self.can_watch_files.load(Relaxed) {
            let watch =
                |pattern: &str, kind| FileSystemWatcher { glob_pattern: GlobPattern::String(pattern.into()), kind };
            // A folder that is moved or deleted is reported alone, without its files.
            let watchers = vec![
                watch("**/*.comp", None),
                watch("**/comp.toml", None),
                watch("**/comp.lock", None),
                watch("**", Some(WatchKind::Create | WatchKind::Delete)),
            ];
            let register_options = serde_json::to_value(DidChangeWatchedFilesRegistrationOptions { watchers }).ok();
            let client = self.client.clone();
            let method = "workspace/didChangeWatchedFiles".to_owned();
            // A client that never answers must not use up one of the few handlers that run at once.
            tokio::spawn(async move {
                client.register_capability(vec![Registration { id: method.clone(), method, register_options }]).await
            });
        }
    }

    async fn shutdown(&self) -> Result<()> {
        Ok(())
    }

    async fn did_open(&self, params: DidOpenTextDocumentParams) {
        let TextDocumentItem { uri, version, text, .. } = params.text_document;
        self.change(Some(&uri), |workspace| workspace.open(&uri, version, text));
    }

    async fn did_change(&self, params: DidChangeTextDocumentParams) {
        let VersionedTextDocumentIdentifier { uri, version } = params.text_document;
        self.change(Some(&uri), |workspace| workspace.edit(&uri, version, params.content_changes));
    }

    async fn did_close(&self, params: DidCloseTextDocumentParams) {
        self.change(None, |workspace| workspace.close(&params.text_document.uri));
    }

    async fn did_change_watched_files(&self, params: DidChangeWatchedFilesParams) {
        self.change(None, |workspace| params.changes.iter().for_each(|change| workspace.notice(&change.uri)));
    }

    async fn did_change_workspace_folders(&self, params: DidChangeWorkspaceFoldersParams) {
        let paths = |folders: Vec<WorkspaceFolder>| -> Vec<_> {
            folders.iter().filter_map(|folder| folder.uri.to_file_path().ok()).collect()
        };
        let added = paths(params.event.added);
        let removed = paths(params.event.removed);
        self.change(None, |workspace| {
            workspace.folders.retain(|folder| !removed.contains(folder));
            workspace.folders.extend(added);
            workspace.reload();
        });
    }

    async fn hover(&self, params: HoverParams) -> Result<Option<Hover>> {
        self.ask_at(params.text_document_position_params, hover::hover).await
    }

    async fn goto_definition(&self, params: GotoDefinitionParams) -> Result<Option<GotoDefinitionResponse>> {
        Ok(self
            .ask_at(params.text_document_position_params, navigation::definition)
            .await?
            .map(GotoDefinitionResponse::Array))
    }

    async fn goto_implementation(
        &self,
        params: GotoImplementationParams,
    ) -> Result<Option<GotoImplementationResponse>> {
        Ok(self
            .ask_at(params.text_document_position_params, navigation::implementations)
            .await?
            .map(GotoDefinitionResponse::Array))
    }

    async fn references(&self, params: ReferenceParams) -> Result<Option<Vec<Location>>> {
        let with_declaration = params.context.include_declaration;
        self.ask_at(params.text_document_position, move |document, offset| {
            navigation::references(document, offset, with_declaration)
        })
        .await
    }

    async fn document_highlight(&self, params: DocumentHighlightParams) -> Result<Option<Vec<DocumentHighlight>>> {
        self.ask_at(params.text_document_position_params, navigation::highlights).await
    }

    async fn prepare_rename(&self, params: TextDocumentPositionParams) -> Result<Option<PrepareRenameResponse>> {
        Ok(self.ask_at(params, features::rename::prepare).await?.map(PrepareRenameResponse::Range))
    }

    async fn rename(&self, params: RenameParams) -> Result<Option<WorkspaceEdit>> {
        let rename = move |document: &Document, offset| features::rename::rename(document, offset, &params.new_name);
        self.ask_at(params.text_document_position, rename).await?.transpose().map_err(Error::invalid_params)
    }

    async fn document_symbol(&self, params: DocumentSymbolParams) -> Result<Option<DocumentSymbolResponse>> {
        self.ask(&params.text_document.uri, |document| {
            Some(DocumentSymbolResponse::Nested(symbols::in_document(document)))
        })
        .await
    }

    async fn symbol(&self, params: WorkspaceSymbolParams) -> Result<Option<Vec<SymbolInformation>>> {
        let projects: Vec<_> = {
            let workspace = lock(&self.workspace);
            workspace.roots().iter().filter_map(|root| workspace.project(root)).collect()
        };
        compute(move || Some(projects.into_iter().flat_map(|db| symbols::search(&db, &params.query)).collect())).await
    }

    async fn folding_range(&self, params: FoldingRangeParams) -> Result<Option<Vec<FoldingRange>>> {
        self.ask(&params.text_document.uri, |document| Some(symbols::folds(document))).await
    }

    async fn code_lens(&self, params: CodeLensParams) -> Result<Option<Vec<CodeLens>>> {
        self.ask(&params.text_document.uri, |document| Some(symbols::lenses(document))).await
    }

    async fn signature_help(&self, params: SignatureHelpParams) -> Result<Option<SignatureHelp>> {
        self.ask_at(params.text_document_position_params, signature::help).await
    }

    async fn semantic_tokens_full(&self, params: SemanticTokensParams) -> Result<Option<SemanticTokensResult>> {
        self.ask(&params.text_document.uri, |document| Some(tokens::tokens(document).into())).await
    }

    async fn inlay_hint(&self, params: InlayHintParams) -> Result<Option<Vec<InlayHint>>> {
        self.ask(&params.text_document.uri, move |document| {
            Some(hints::hints(document, document.offsets(params.range)))
        })
        .await
    }

    async fn completion(&self, params: CompletionParams) -> Result<Option<CompletionResponse>> {
        let trigger = params.context.and_then(|context| context.trigger_character);
        let complete = move |document: &Document, offset| completion::complete(document, offset, trigger.as_deref());
        Ok(self.ask_at(params.text_document_position, complete).await?.map(CompletionResponse::List))
    }

    async fn code_action(&self, params: CodeActionParams) -> Result<Option<CodeActionResponse>> {
        self.ask(&params.text_document.uri, move |document| {
            Some(fixes::actions(document, document.offsets(params.range)))
        })
        .await
    }

    async fn formatting(&self, params: DocumentFormattingParams) -> Result<Option<Vec<TextEdit>>> {
        self.ask(&params.text_document.uri, features::format).await
    }
}
