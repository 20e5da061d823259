//! The shape of files: their symbols, what can be folded, and what can be run.

use crate::document::Document;
use crate::outline::{Declaration, outline};
use crate::snapshot::{Location, Snapshot};
use compsim_check::{ItemKind, SymbolKind, signature};
use compsim_grammar::{Class, Lexeme};
use std::cmp::Reverse;
use std::collections::HashSet;
use std::ops::Range;

const MOST_SEARCH_RESULTS: usize = 500;

/// A declaration in the outline of a document.
pub struct OutlineEntry {
    pub name: String,
    pub kind: SymbolKind,
    /// The word before its name.
    pub keyword: Option<String>,
    pub whole: Range<usize>,
    pub name_range: Range<usize>,
    pub children: Vec<OutlineEntry>,
}

fn is_listed(declaration: &&Declaration) -> bool {
    declaration.symbol.kind != SymbolKind::TypeParameter && !declaration.symbol.name.trim().is_empty()
}

pub fn in_document(document: &Document) -> Vec<OutlineEntry> {
    let items: Vec<Declaration> = document.items().map(|(item, placed)| outline(document.db, item, placed)).collect();
    entries(document, &items)
}

fn entries(document: &Document, declarations: &[Declaration]) -> Vec<OutlineEntry> {
    let entry = |Declaration { symbol, name, whole, children }: &Declaration| OutlineEntry {
        name: symbol.name.to_string(),
        kind: symbol.kind,
        keyword: document.code_in(whole.start..name.start).last().map(|keyword| keyword.text.to_owned()),
        whole: whole.clone(),
        name_range: name.clone(),
        children: entries(document, children),
    };
    declarations.iter().filter(is_listed).map(entry).collect()
}

/// A declaration that a search has found.
pub struct Match {
    pub name: String,
    pub kind: SymbolKind,
    pub location: Location,
    /// For a member, the name of its item.
    pub container: Option<String>,
}

/// The declarations whose names hold the query's letters in order, whatever their case. Closer matches come first.
pub fn search(projects: Vec<Snapshot>, query: &str) -> Vec<Match> {
    let query = query.to_lowercase();
    let mut seen = HashSet::new();
    // Each snapshot is dropped once it has been searched, so that an edit to its project need not wait for the rest.
    let found = projects.into_iter().flat_map(|snapshot| matches_in(&snapshot, &query));
    let mut found: Vec<Match> = found.filter(|found| seen.insert(found.location.place())).collect();
    found.sort_by_key(|found| (found.container.is_some(), found.name.len()));
    found.truncate(MOST_SEARCH_RESULTS);
    found
}

fn matches_in(snapshot: &Snapshot, query: &str) -> Vec<Match> {
    let db = snapshot.db();
    let is_match = |declaration: &&Declaration| {
        let mut letters = declaration.symbol.name.chars().flat_map(char::to_lowercase);
        query.chars().all(|wanted| letters.any(|letter| letter == wanted))
    };
    let mut found = Vec::new();
    for document in Document::all(db) {
        for (item, placed) in document.items() {
            let outline = outline(db, item, placed);
            for Declaration { symbol, name, .. } in outline.flattened().into_iter().filter(is_listed).filter(is_match) {
                found.push(Match {
                    name: symbol.name.to_string(),
                    kind: symbol.kind,
                    location: snapshot.location(document.file, name.clone()),
                    container: (!matches!(symbol.kind, SymbolKind::Item(_))).then(|| item.name(db).to_string()),
                });
            }
        }
    }
    found
}

/// Lines that can be folded into the first of them. They count from 0.
pub struct Fold {
    pub first_line: usize,
    pub last_line: usize,
    pub is_comment: bool,
}

pub fn folds(document: &Document) -> Vec<Fold> {
    let line = |offset: usize| document.lines().line(offset);
    let mut folds = Vec::new();
    let mut open = Vec::new();
    for lexeme in document.code() {
        if lexeme.class == Class::Open {
            open.push(line(lexeme.start));
        } else if lexeme.class == Class::Close
            && let Some(first_line) = open.pop()
        {
            // The line of the closing bracket stays in view.
            folds.push(Fold { first_line, last_line: line(lexeme.start).saturating_sub(1), is_comment: false });
        }
    }
    let are_adjacent = |one: &Lexeme, next: &Lexeme| {
        document.text[one.range().end..next.start].trim().is_empty() && line(one.range().end) + 1 == line(next.start)
    };
    for run in document.comments().chunk_by(are_adjacent) {
        let last_line = line(run[run.len() - 1].range().end);
        folds.push(Fold { first_line: line(run[0].start), last_line, is_comment: true });
    }
    folds.retain(|fold| fold.first_line < fold.last_line);
    folds.sort_by_key(|fold| (fold.first_line, Reverse(fold.last_line)));
    folds
}

/// Something that the editor can offer to do with a component or an experiment.
pub struct Lens {
    /// Where the item starts.
    pub offset: usize,
    pub item: String,
    pub action: Action,
}

#[derive(Clone, Copy)]
pub enum Action {
    Run,
    Diagram,
    Prove,
    Report,
}

pub fn lenses(document: &Document) -> Vec<Lens> {
    let db = document.db;
    let mut lenses = Vec::new();
    for (item, placed) in document.items() {
        let is_generic = || !signature(db, item).value.generics.is_empty();
        let has_defaults = || signature(db, item).value.parameters.iter().all(|parameter| parameter.has_default);
        let actions: &[Action] = match item.kind(db) {
            ItemKind::Component if is_generic() => &[Action::Diagram],
            ItemKind::Component if has_defaults() => &[Action::Run, Action::Diagram, Action::Prove],
            ItemKind::Component => &[Action::Diagram, Action::Prove],
            ItemKind::Experiment => &[Action::Run, Action::Report],
            _ => &[],
        };
        let offset = placed.range.start;
        lenses.extend(actions.iter().map(|&action| Lens { offset, item: item.name(db).to_string(), action }));
    }
    lenses
}
