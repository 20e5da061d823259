//! Checking in the background after each change, and sending the diagnostics that are new.

use crate::convert::{diagnostics, places};
use compsim_ide::{Checker, SharedWorkspace, Verdict};
use std::collections::{HashMap, HashSet};
use std::panic::AssertUnwindSafe;
use std::path::PathBuf;
use std::sync::mpsc;
use tokio::sync::mpsc::UnboundedSender;
use tower_lsp::Client;
use tower_lsp::lsp_types::{Diagnostic, PublishDiagnosticsParams, Url};

/// Starts the checker. Send it the document that has changed, or `None` for any other change.
pub fn start(workspace: SharedWorkspace, client: Client) -> mpsc::Sender<Option<Url>> {
    let (changes, changed) = mpsc::channel::<Option<Url>>();
    // The checker must never wait for the client, or a slow client would delay the answers to later edits.
    let (outbox, mut outgoing) = tokio::sync::mpsc::unbounded_channel::<PublishDiagnosticsParams>();
    tokio::spawn(async move {
        while let Some(message) = outgoing.recv().await {
            client.publish_diagnostics(message.uri, message.diagnostics, message.version).await;
        }
    });
    let mut publisher = Publisher {
        checker: Checker::new(workspace.clone()),
        outbox,
        published: HashMap::new(),
        edited: HashSet::new(),
        urls: HashMap::new(),
    };
    let work = move || {
        while let Ok(first) = changed.recv() {
            for url in std::iter::once(first).chain(changed.try_iter()).flatten() {
                publisher.edited.insert(places::path(&url));
                publisher.urls.insert(places::path(&url), url);
            }
            let revision = workspace.lock().revision();
            // A fault in one round must not end all checking.
            _ = std::panic::catch_unwind(AssertUnwindSafe(|| publisher.round(revision)));
        }
    };
    _ = std::thread::Builder::new().stack_size(crate::STACK_BYTES).spawn(work);
    changes
}

struct Publisher {
    checker: Checker,
    outbox: UnboundedSender<PublishDiagnosticsParams>,
    /// The files that the client shows diagnostics for.
    published: HashMap<PathBuf, Vec<Diagnostic>>,
    /// The documents whose latest version has had no answer.
    edited: HashSet<PathBuf>,
    /// How the client spells the documents that it has opened. Clients differ in what they escape.
    urls: HashMap<PathBuf, Url>,
}

impl Publisher {
    /// The edited documents come first, each on its own, so that their answer does not wait for the workspace.
    fn round(&mut self, revision: u64) {
        for path in self.edited.clone() {
            if let Some(verdict) = self.checker.check_document(&path) {
                self.publish(path, verdict);
            }
        }
        // Whatever cancels a round also asks for the next.
        let Some(mut verdicts) = self.checker.check_all(revision) else { return };
        for path in self.published.keys().chain(&self.edited) {
            verdicts.entry(path.clone()).or_default();
        }
        verdicts.into_iter().for_each(|(path, verdict)| self.publish(path, verdict));
    }

    fn publish(&mut self, path: PathBuf, Verdict { version, diagnostics }: Verdict) {
        let diagnostics: Vec<_> = diagnostics.into_iter().map(diagnostics::diagnostic).collect();
        let before = if diagnostics.is_empty() {
            self.published.remove(&path)
        } else {
            self.published.insert(path.clone(), diagnostics.clone())
        };
        let is_news = self.edited.remove(&path) || before.unwrap_or_default() != diagnostics;
        if is_news && let Some(uri) = self.urls.get(&path).cloned().or_else(|| places::url(&path)) {
            _ = self.outbox.send(PublishDiagnosticsParams { uri, diagnostics, version });
        }
    }
}
