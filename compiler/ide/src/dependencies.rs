//! The files that a project has from its dependencies, and what keeps it from having others.

use crate::lines::Lines;
use compsim_check::{Code, Database, File};
use compsim_project::{Options, Problem, Renewal};
use lsp_types::{Diagnostic, DiagnosticSeverity, NumberOrString, Url};
use std::collections::HashMap;
use std::path::{Path, PathBuf};

#[derive(Default)]
pub struct Borrowed {
    /// Two library entries may each have a copy of one file.
    files: HashMap<Url, Vec<File>>,
    folders: Vec<PathBuf>,
    pub problems: HashMap<Url, Vec<Diagnostic>>,
}

impl Borrowed {
    /// `buffers` take the place of what is on disk. The lock file is read, but never written.
    pub fn resolve(root: &Path, db: &mut Database, buffers: &HashMap<Url, String>) -> Borrowed {
        let options = Options {
            limits: compsim_check::Workspace::get(db).limits(db),
            may_use_network: false,
            ..Options::default()
        };
        let mut resolved = compsim_project::resolve(root, Renewal::Of(&[]), &options);
        let mut borrowed = Borrowed { folders: resolved.folders, ..Borrowed::default() };
        let mut urls = Vec::new();
        for project in &mut resolved.dependencies.projects {
            project.files.retain_mut(|(path, text)| {
                let Ok(url) = Url::from_file_path(&path) else { return false };
                buffers.get(&url).inspect(|buffer| text.clone_from(buffer));
                *path = url.to_string();
                urls.push(url);
                true
            });
        }
        for (url, file) in urls.into_iter().zip(db.set_dependencies(resolved.dependencies)) {
            borrowed.files.entry(url).or_default().push(file);
        }
        for problem in resolved.problems {
            // The editor may know the folder through a link.
            if let Ok(url) = Url::from_file_path(root.join(problem.path.file_name().unwrap_or_default())) {
                borrowed.problems.entry(url).or_default().push(to_protocol(problem));
            }
        }
        borrowed
    }

    pub fn files(&self, url: &Url) -> &[File] {
        self.files.get(url).map_or(&[], Vec::as_slice)
    }

    /// Gives whether the file is one of these.
    pub fn edit(&self, db: &mut Database, url: &Url, text: &str) -> bool {
        for &file in self.files(url) {
            if file.text(db) != text {
                db.edit(file, text.to_owned());
            }
        }
        !self.files(url).is_empty()
    }

    /// Whether a source that has changed on disk may be new to a dependency, or gone from one.
    pub fn may_lack_or_lose(&self, url: &Url, path: &Path) -> bool {
        self.folders.iter().any(|folder| path.starts_with(folder)) && self.files(url).is_empty() == path.exists()
    }
}

fn to_protocol(Problem { text, range, failure, .. }: Problem) -> Diagnostic {
    let lines = [vec![failure.message], failure.notes, vec![format!("help: {}", failure.help)]].concat();
    Diagnostic {
        range: Lines::of(&text).range(&text, range),
        severity: Some(DiagnosticSeverity::ERROR),
        code: Some(NumberOrString::String(Code::Usage.name().to_owned())),
        source: Some("compsim".to_owned()),
        message: lines.join("\n"),
        ..Diagnostic::default()
    }
}
