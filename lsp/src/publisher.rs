//! Checking in the background after each change, and sending the diagnostics that are new.

use compsim_check::{Database, Db, File};
use compsim_elaborate::check_files;
use compsim_ide::features::diagnostics::to_protocol;
use compsim_ide::workspace::{Workspace, normalized};
use std::collections::{HashMap, HashSet};
use std::panic::AssertUnwindSafe;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError, mpsc};
use tokio::sync::mpsc::UnboundedSender;
use tower_lsp::Client;
use tower_lsp::lsp_types::{Diagnostic, PublishDiagnosticsParams, Url};

pub type Shared = Arc<Mutex<Workspace>>;

/// A panic in one request is no reason to fail all later ones.
pub fn lock(workspace: &Shared) -> MutexGuard<'_, Workspace> {
    workspace.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Starts the checker. Send it the document that has changed, or `None` for any other change.
pub fn start(workspace: Shared, client: Client) -> mpsc::Sender<Option<Url>> {
    let (changes, changed) = mpsc::channel::<Option<Url>>();
    // An edit waits for the checker to let go of its snapshot, so the checker must never wait for the client.
    let (outbox, mut outgoing) = tokio::sync::mpsc::unbounded_channel::<PublishDiagnosticsParams>();
    tokio::spawn(async move {
        while let Some(message) = outgoing.recv().await {
            client.publish_diagnostics(message.uri, message.diagnostics, message.version).await;
        }
    });
    let mut publisher =
        Publisher { workspace, outbox, published: HashMap::new(), edited: HashSet::new(), involved: HashSet::new() };
    let checker = move || {
        while let Ok(first) = changed.recv() {
            publisher
                .edited
                .extend(std::iter::once(first).chain(changed.try_iter()).flatten().map(|url| normalized(&url)));
            // Whatever cancels a round also asks for the next.
            _ = std::panic::catch_unwind(AssertUnwindSafe(|| publisher.round()));
        }
    };
    _ = std::thread::Builder::new().stack_size(crate::STACK_BYTES).spawn(checker);
    changes
}

struct Publisher {
    workspace: Shared,
    outbox: UnboundedSender<PublishDiagnosticsParams>,
    /// The files that the client shows diagnostics for.
    published: HashMap<Url, Vec<Diagnostic>>,
    /// The documents whose latest version has had no answer.
    edited: HashSet<Url>,
    /// The files with diagnostics that only another file's instances give.
    involved: HashSet<Url>,
}

/// How the client knows each open document.
type Versions = HashMap<Url, (Url, i32)>;

fn versions(workspace: &Workspace) -> Versions {
    workspace.buffers.iter().map(|(url, buffer)| (url.clone(), (buffer.url.clone(), buffer.version))).collect()
}

fn diagnostics_by_file(db: &dyn Db, files: &[File]) -> HashMap<File, Vec<Diagnostic>> {
    let mut by_file: HashMap<File, Vec<Diagnostic>> = HashMap::new();
    for (file, diagnostic) in check_files(db, files, None).iter().filter_map(|diagnostic| to_protocol(db, diagnostic)) {
        by_file.entry(file).or_default().push(diagnostic);
    }
    by_file
}

impl Publisher {
    /// The edited documents come first, each on its own, so that their answer does not wait for the workspace.
    fn round(&mut self) {
        for url in self.edited.difference(&self.involved).cloned().collect::<Vec<_>>() {
            let Some(((db, file), versions)) = self.view(|workspace| workspace.snapshot(&url)) else { continue };
            self.publish(url, diagnostics_by_file(&db, &[file]).remove(&file).unwrap_or_default(), &versions);
        }
        let (mut stale, roots): (HashSet<Url>, _) =
            (self.published.keys().chain(&self.edited).cloned().collect(), lock(&self.workspace).roots());
        let unresolved = lock(&self.workspace).unresolved();
        for (url, diagnostics) in unresolved {
            stale.remove(&url);
            self.publish(url, diagnostics, &Versions::new());
        }
        for root in roots {
            let Some((db, versions)) = self.view(|workspace| workspace.project(&root)) else { continue };
            // A fault in checking one project must not silence the others.
            match std::panic::catch_unwind(AssertUnwindSafe(|| self.check_project(&db, &versions))) {
                Ok(urls) => urls.iter().for_each(|url| _ = stale.remove(url)),
                Err(panic) if panic.is::<salsa::Cancelled>() => return,
                Err(_) => {}
            }
        }
        stale.into_iter().for_each(|url| self.publish(url, Vec::new(), &Versions::new()));
    }

    fn view<T>(&self, snapshot: impl FnOnce(&Workspace) -> Option<T>) -> Option<(T, Versions)> {
        let workspace = lock(&self.workspace);
        Some((snapshot(&workspace)?, versions(&workspace)))
    }

    fn check_project(&mut self, db: &Database, versions: &Versions) -> Vec<Url> {
        let files = compsim_check::Workspace::get(db).files(db).iter().copied();
        let files: Vec<File> = files.filter(|file| !file.is_foreign(db)).collect();
        let mut by_file = diagnostics_by_file(db, &files);
        let mut urls = Vec::new();
        for file in files {
            let Ok(url) = Url::parse(file.path(db)) else { continue };
            let diagnostics = by_file.remove(&file).unwrap_or_default();
            if diagnostics.is_empty() || diagnostics_by_file(db, &[file]).get(&file) == Some(&diagnostics) {
                self.involved.remove(&url);
            } else {
                self.involved.insert(url.clone());
            }
            self.publish(url.clone(), diagnostics, versions);
            urls.push(url);
        }
        urls
    }

    fn publish(&mut self, url: Url, diagnostics: Vec<Diagnostic>, versions: &Versions) {
        let before = if diagnostics.is_empty() {
            self.published.remove(&url)
        } else {
            self.published.insert(url.clone(), diagnostics.clone())
        };
        if self.edited.remove(&url) || before.unwrap_or_default() != diagnostics {
            let (uri, version) =
                versions.get(&url).map_or((url.clone(), None), |(spelt, version)| (spelt.clone(), Some(*version)));
            _ = self.outbox.send(PublishDiagnosticsParams { uri, diagnostics, version });
        }
    }
}
