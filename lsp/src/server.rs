//! The protocol's requests and notifications, each handed to the workspace or to a feature.
//!
//! tower-lsp starts handlers in order but lets them overtake each other at an `await`. So a handler applies its edit,
//! or takes its snapshot, before it awaits anything.

use crate::convert::{self, places, writing};
use crate::{capabilities, publisher};
use compsim_ide::{
    Cancelled, Lines, SharedWorkspace, View, Workspace, completion, diagram, fixes, hints, hover, navigation, rename,
    signature, symbols, tokens,
};
use compsim_limits::Limits;
use serde::{Deserialize, Serialize};
use std::panic::AssertUnwindSafe;
use std::path::{Path, PathBuf};
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::mpsc;
use tower_lsp::jsonrpc::{Error, ErrorCode, Result};
use tower_lsp::lsp_types::request::{GotoImplementationParams, GotoImplementationResponse};
use tower_lsp::lsp_types::*;
use tower_lsp::{Client, LanguageServer};

pub struct Server {
    client: Client,
    workspace: SharedWorkspace,
    changes: mpsc::Sender<Option<Url>>,
    can_watch_files: AtomicBool,
}

/// The request `compsim/diagram`. The component is the one named, or else the one at the position, or else the last.
#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct DiagramParams {
    text_document: TextDocumentIdentifier,
    component: Option<String>,
    position: Option<Position>,
}

#[derive(Serialize)]
pub struct DiagramResponse {
    component: String,
    svg: String,
}

/// Runs a query off the protocol's thread. It starts at once, so that it never holds a snapshot while nothing polls it.
fn compute<R: Send + 'static, W: FnOnce() -> R + Send + 'static>(
    work: W,
) -> impl Future<Output = Result<R>> + use<R, W> {
    let task = tokio::task::spawn_blocking(|| Cancelled::catch(AssertUnwindSafe(work)));
    async { task.await.map_err(|_| Error::internal_error())?.map_err(|_| Error::new(ErrorCode::ContentModified)) }
}

fn folder_paths(folders: Vec<WorkspaceFolder>) -> Vec<PathBuf> {
    folders.iter().filter_map(|folder| places::file_path(&folder.uri)).collect()
}

impl Server {
    pub fn new(client: Client, limits: Limits) -> Server {
        let workspace = SharedWorkspace::new(limits);
        let changes = publisher::start(workspace.clone(), client.clone());
        Server { client, workspace, changes, can_watch_files: AtomicBool::new(false) }
    }

    fn change(&self, document: Option<&Url>, change: impl FnOnce(&mut Workspace)) {
        change(&mut self.workspace.lock());
        _ = self.changes.send(document.cloned());
    }

    /// Asks about a document, as its own project sees it. Nothing can be said about one that the server does not know.
    async fn ask<R: Send + 'static>(
        &self,
        url: &Url,
        feature: impl FnOnce(&View, &Lines) -> Option<R> + Send + 'static,
    ) -> Result<Option<R>> {
        let Some(view) = self.workspace.lock().view(&places::path(url)) else { return Ok(None) };
        compute(move || feature(&view, view.document().lines())).await
    }

    async fn ask_at<R: Send + 'static>(
        &self,
        at: TextDocumentPositionParams,
        feature: impl FnOnce(&View, &Lines, usize) -> Option<R> + Send + 'static,
    ) -> Result<Option<R>> {
        let feature = move |view: &View, lines: &Lines| feature(view, lines, places::offset(lines, at.position));
        self.ask(&at.text_document.uri, feature).await
    }

    /// Asks about a place, as all projects see it that have its file.
    async fn ask_everywhere<R: Send + 'static>(
        &self,
        at: TextDocumentPositionParams,
        feature: impl FnOnce(&[View], &Lines, usize) -> Option<R> + Send + 'static,
    ) -> Result<Option<R>> {
        let views = self.workspace.lock().views(&places::path(&at.text_document.uri));
        compute(move || {
            let lines = views.first()?.document().lines();
            feature(&views, lines, places::offset(lines, at.position))
        })
        .await
    }

    pub async fn diagram(&self, params: DiagramParams) -> Result<Option<DiagramResponse>> {
        self.ask(&params.text_document.uri, move |view, lines| {
            let offset = params.position.map(|position| places::offset(lines, position));
            let link = |path: &Path| places::url(path).map(String::from).unwrap_or_default();
            let diagram::Diagram { component, svg } =
                diagram::diagram(view, params.component.as_deref(), offset, link)?;
            Some(DiagramResponse { component, svg })
        })
        .await
    }
}

#[tower_lsp::async_trait]
impl LanguageServer for Server {
    async fn initialize(&self, params: InitializeParams) -> Result<InitializeResult> {
        let watching = params.capabilities.workspace.and_then(|workspace| workspace.did_change_watched_files);
        self.can_watch_files.store(watching.is_some_and(|it| it.dynamic_registration == Some(true)), Relaxed);
        let mut folders = folder_paths(params.workspace_folders.unwrap_or_default());
        folders.extend(params.root_uri.as_ref().and_then(places::file_path));
        self.workspace.lock().change_folders(folders, &[]);
        let server_info = Some(ServerInfo { name: "compsim".into(), version: Some(env!("CARGO_PKG_VERSION").into()) });
        Ok(InitializeResult { capabilities: capabilities::capabilities(), server_info })
    }

    async fn initialized(&self, _: InitializedParams) {
        self.change(None, Workspace::reload);
        if self.can_watch_files.load(Relaxed) {
            let client = self.client.clone();
            // A client that never answers must not use up one of the few handlers that run at once.
            tokio::spawn(async move { client.register_capability(vec![capabilities::file_watchers()]).await });
        }
    }

    async fn shutdown(&self) -> Result<()> {
        Ok(())
    }

    async fn did_open(&self, params: DidOpenTextDocumentParams) {
        let TextDocumentItem { uri, version, text, .. } = params.text_document;
        self.change(Some(&uri), |workspace| workspace.open(&places::path(&uri), version, &text));
    }

    async fn did_change(&self, params: DidChangeTextDocumentParams) {
        let VersionedTextDocumentIdentifier { uri, version } = params.text_document;
        let path = places::path(&uri);
        self.change(Some(&uri), |workspace| {
            if let Some(text) = workspace.text(&path).map(|text| places::changed(text, params.content_changes)) {
                workspace.edit(&path, version, &text);
            }
        });
    }

    async fn did_close(&self, params: DidCloseTextDocumentParams) {
        self.change(None, |workspace| workspace.close(&places::path(&params.text_document.uri)));
    }

    async fn did_change_watched_files(&self, params: DidChangeWatchedFilesParams) {
        let paths: Vec<_> = params.changes.iter().filter_map(|change| places::file_path(&change.uri)).collect();
        self.change(None, |workspace| workspace.notice(&paths));
    }

    async fn did_change_workspace_folders(&self, params: DidChangeWorkspaceFoldersParams) {
        self.change(None, |workspace| {
            workspace.change_folders(folder_paths(params.event.added), &folder_paths(params.event.removed));
            workspace.reload();
        });
    }

    async fn hover(&self, params: HoverParams) -> Result<Option<Hover>> {
        self.ask_everywhere(params.text_document_position_params, |views, lines, offset| {
            Some(writing::hover(lines, hover::hover(views, offset)?))
        })
        .await
    }

    async fn goto_definition(&self, params: GotoDefinitionParams) -> Result<Option<GotoDefinitionResponse>> {
        self.ask_everywhere(params.text_document_position_params, |views, _, offset| {
            Some(places::locations(navigation::definition(views, offset)?).into())
        })
        .await
    }

    async fn goto_implementation(
        &self,
        params: GotoImplementationParams,
    ) -> Result<Option<GotoImplementationResponse>> {
        self.ask_everywhere(params.text_document_position_params, |views, _, offset| {
            Some(places::locations(navigation::implementations(views, offset)?).into())
        })
        .await
    }

    async fn references(&self, params: ReferenceParams) -> Result<Option<Vec<Location>>> {
        self.ask_everywhere(params.text_document_position, move |views, _, offset| {
            navigation::references(views, offset, params.context.include_declaration).map(places::locations)
        })
        .await
    }

    async fn document_highlight(&self, params: DocumentHighlightParams) -> Result<Option<Vec<DocumentHighlight>>> {
        self.ask_at(params.text_document_position_params, |view, lines, offset| {
            let ranges = navigation::highlights(&view.document(), offset)?.into_iter();
            let kind = Some(DocumentHighlightKind::TEXT);
            Some(ranges.map(|range| DocumentHighlight { range: places::range(lines, range), kind }).collect())
        })
        .await
    }

    async fn prepare_rename(&self, params: TextDocumentPositionParams) -> Result<Option<PrepareRenameResponse>> {
        self.ask_everywhere(params, |views, lines, offset| {
            Some(PrepareRenameResponse::Range(places::range(lines, rename::prepare(views, offset)?)))
        })
        .await
    }

    async fn rename(&self, params: RenameParams) -> Result<Option<WorkspaceEdit>> {
        let edit = self.ask_everywhere(params.text_document_position, move |views, _, offset| {
            Some(rename::rename(views, offset, &params.new_name)?.map(writing::renaming))
        });
        edit.await?.transpose().map_err(Error::invalid_params)
    }

    async fn document_symbol(&self, params: DocumentSymbolParams) -> Result<Option<DocumentSymbolResponse>> {
        self.ask(&params.text_document.uri, |view, lines| {
            Some(convert::symbols::outline(lines, symbols::in_document(&view.document())).into())
        })
        .await
    }

    async fn symbol(&self, params: WorkspaceSymbolParams) -> Result<Option<Vec<SymbolInformation>>> {
        let projects = self.workspace.lock().snapshots();
        compute(move || {
            let found = symbols::search(projects, &params.query);
            Some(found.into_iter().filter_map(convert::symbols::search_result).collect())
        })
        .await
    }

    async fn folding_range(&self, params: FoldingRangeParams) -> Result<Option<Vec<FoldingRange>>> {
        self.ask(&params.text_document.uri, |view, _| {
            Some(symbols::folds(&view.document()).into_iter().map(convert::symbols::fold).collect())
        })
        .await
    }

    async fn code_lens(&self, params: CodeLensParams) -> Result<Option<Vec<CodeLens>>> {
        let url = params.text_document.uri.clone();
        self.ask(&params.text_document.uri, move |view, lines| {
            let lenses = symbols::lenses(&view.document()).into_iter();
            Some(lenses.map(|lens| convert::symbols::lens(&url, lines, lens)).collect())
        })
        .await
    }

    async fn signature_help(&self, params: SignatureHelpParams) -> Result<Option<SignatureHelp>> {
        self.ask_at(params.text_document_position_params, |view, _, offset| {
            signature::help(&view.document(), offset).map(writing::signature_help)
        })
        .await
    }

    async fn semantic_tokens_full(&self, params: SemanticTokensParams) -> Result<Option<SemanticTokensResult>> {
        self.ask(&params.text_document.uri, |view, lines| {
            Some(convert::tokens::tokens(lines, tokens::tokens(&view.document())).into())
        })
        .await
    }

    async fn inlay_hint(&self, params: InlayHintParams) -> Result<Option<Vec<InlayHint>>> {
        self.ask(&params.text_document.uri, move |view, lines| {
            let hints = hints::hints(&view.document(), places::offsets(lines, params.range));
            Some(hints.into_iter().map(|hint| writing::hint(lines, hint)).collect())
        })
        .await
    }

    async fn completion(&self, params: CompletionParams) -> Result<Option<CompletionResponse>> {
        let trigger = params.context.and_then(|context| context.trigger_character);
        self.ask_at(params.text_document_position, move |view, lines, offset| {
            Some(writing::completions(lines, completion::complete(&view.document(), offset, trigger.as_deref())?))
        })
        .await
    }

    async fn code_action(&self, params: CodeActionParams) -> Result<Option<CodeActionResponse>> {
        let url = params.text_document.uri.clone();
        self.ask(&params.text_document.uri, move |view, lines| {
            let fixes = fixes::quick_fixes(view, places::offsets(lines, params.range));
            Some(fixes.into_iter().map(|fix| convert::diagnostics::action(&url, lines, fix)).collect())
        })
        .await
    }

    async fn formatting(&self, params: DocumentFormattingParams) -> Result<Option<Vec<TextEdit>>> {
        self.ask(&params.text_document.uri, |view, lines| {
            Some(compsim_ide::format(&view.document())?.into_iter().map(|edit| places::edit(lines, edit)).collect())
        })
        .await
    }
}
