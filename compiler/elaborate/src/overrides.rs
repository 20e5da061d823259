//! `--set` and `--use`: parameters and implementations that are chosen from outside, by path.

use crate::Request;
use crate::report::Report;
use compsim_check::{Code, Db, Diagnostic, Item, ItemKind, Location, Name, file_items, find_item};
use compsim_runtime::random::PathKey;

/// One step of a path. Without indices, or with `*` for one, it matches all.
struct Segment {
    name: String,
    indices: Vec<Option<i64>>,
}

pub(crate) enum Change {
    Set { parameter: String, text: String },
    Use(Item),
}

pub(crate) struct Override {
    /// As it was written, for messages.
    pub option: String,
    path: Vec<Segment>,
    pub change: Change,
    pub is_used: bool,
    /// How many segments have matched at best, and the parts that were there instead of the next.
    matched: usize,
    alternatives: indexmap::IndexSet<Name>,
}

#[derive(Default)]
pub(crate) struct Overrides(pub Vec<Override>);

/// The overrides whose paths agree with an instance's so far, and the length of that path.
#[derive(Clone, Default)]
pub(crate) struct Active {
    overrides: Vec<usize>,
    depth: usize,
}

fn parse_path(path: &str) -> Option<Vec<Segment>> {
    let segment = |text: &str| {
        let (name, indices) = text
            .split_once('[')
            .map_or(Some((text, None)), |(name, rest)| Some((name, Some(rest.strip_suffix(']')?))))?;
        let index = |index: &str| if index.trim() == "*" { Some(None) } else { index.trim().parse().ok().map(Some) };
        let indices = indices.map_or(Some(Vec::new()), |indices| indices.split(',').map(index).collect())?;
        Some(Segment { name: name.trim().trim_matches('`').to_owned(), indices })
    };
    if path.is_empty() { Some(Vec::new()) } else { path.split('.').map(segment).collect() }
}

/// A part whose name is itself a path, as in a flat network, draws the numbers of whatever else has that path.
#[inline]
pub(crate) fn path_below(parent: PathKey, name: &str, indices: &[i64]) -> PathKey {
    let is_path = indices.is_empty() && name.contains(['.', '[']);
    let Some(segments) = is_path.then(|| parse_path(name)).flatten() else { return parent.child(name, indices) };
    segments
        .iter()
        .fold(parent, |key, step| key.child(&step.name, &step.indices.iter().flatten().copied().collect::<Vec<_>>()))
}

impl Overrides {
    pub fn new(db: &dyn Db, request: &Request, report: &mut Report) -> Overrides {
        let (mut overrides, file) = (Vec::new(), request.top.file(db));
        let mut add = |option: String, path: &str, change, report: &mut Report| match parse_path(path) {
            Some(path) => overrides.push(Override {
                option,
                path,
                change,
                is_used: false,
                matched: 0,
                alternatives: Default::default(),
            }),
            None => {
                let diagnostic =
                    Diagnostic::new(Code::Usage, Location::CommandLine, format!("`{option}` has no proper path"));
                report.add(diagnostic.help("a path looks like `cell[2,3].cyto`"));
            }
        };
        for (name, text) in &request.settings {
            let (path, parameter) = name.rsplit_once('.').unwrap_or(("", name));
            let change = Change::Set { parameter: parameter.trim().trim_matches('`').to_owned(), text: text.clone() };
            add(format!("--set {name}={text}"), path, change, report);
        }
        for (path, name) in &request.choices {
            let (option, is_component) =
                (format!("--use {path}={name}"), |item: &Item| item.kind(db) == ItemKind::Component);
            match find_item(db, file, name)
                .or_else(|| compsim_check::find_in_any_package(db, name))
                .filter(is_component)
            {
                Some(component) => add(option, path, Change::Use(component), report),
                None => {
                    let diagnostic = Diagnostic::new(
                        Code::UnknownName,
                        Location::CommandLine,
                        format!("`{option}`: cannot find a component `{name}`"),
                    );
                    report.add(diagnostic.suggest(
                        name,
                        file_items(db, file).iter().copied().filter(is_component).map(|item| item.name(db)),
                    ));
                }
            }
        }
        Overrides(overrides)
    }

    pub fn at_top(&self) -> Active {
        Active { overrides: (0..self.0.len()).collect(), depth: 0 }
    }

    pub fn descend(&mut self, parent: &Active, name: &Name, indices: &[i64]) -> Active {
        let depth = parent.depth + 1;
        let follows = |&index: &usize| {
            let candidate = &mut self.0[index];
            let Some(segment) = candidate.path.get(parent.depth) else { return false };
            let has_indices = segment.indices.len() == indices.len()
                && segment
                    .indices
                    .iter()
                    .zip(indices)
                    .all(|(wanted, index)| wanted.is_none_or(|wanted| wanted == *index));
            let is_match = segment.name == *name && (segment.indices.is_empty() || has_indices);
            if is_match && candidate.matched < depth {
                (candidate.matched, candidate.alternatives) = (depth, Default::default());
            } else if candidate.matched < depth && candidate.alternatives.len() < 100 {
                candidate.alternatives.insert(name.clone());
            }
            is_match
        };
        Active { overrides: parent.overrides.iter().copied().filter(follows).collect(), depth }
    }

    /// The overrides for the instance itself, in the order given.
    pub fn here(&self, active: &Active) -> Vec<usize> {
        active.overrides.iter().copied().filter(|&index| self.0[index].path.len() == active.depth).collect()
    }

    pub fn report_unused(&self, report: &mut Report) {
        for unused in self.0.iter().filter(|candidate| !candidate.is_used) {
            let error = |message: &str| {
                Diagnostic::new(Code::UnknownName, Location::CommandLine, format!("`{}`: {message}", unused.option))
            };
            report.add(match unused.path.get(unused.matched) {
                None => error("the top component is chosen with `--top`"),
                Some(Segment { name, .. }) if unused.alternatives.contains(name.as_str()) => {
                    error(&format!("no part `{name}` has these indices"))
                }
                Some(Segment { name, .. }) => {
                    error(&format!("there is no part `{name}`")).suggest(name, &unused.alternatives)
                }
            });
        }
    }
}

impl Active {
    pub fn is_empty(&self) -> bool {
        self.overrides.is_empty()
    }
}
