//! Parameters, implementations and probes that are chosen from outside, by path.

use crate::Request;
use crate::report::Report;
use compsim_check::{Code, Db, Item, ItemKind, Name, Origin, Wish, file_items, find_item};
use compsim_runtime::probe::Measure;
use compsim_runtime::random::PathKey;

/// One step of a path. Without indices, or with `*` for an index or for its name, it matches all.
#[derive(Clone, PartialEq)]
pub struct Segment {
    pub name: String,
    pub indices: Vec<Option<i64>>,
}

impl Segment {
    /// The one element of a port that it names.
    pub fn index(&self) -> Option<i64> {
        self.indices.first().copied().flatten()
    }

    fn covers(&self, other: &Segment) -> bool {
        let mut pairs = self.indices.iter().zip(&other.indices);
        let has_indices = self.indices.len() == other.indices.len() && pairs.all(|(a, b)| a.is_none() || a == b);
        // Stars for all indices name as much as no indices do.
        (self.name == "*" || self.name == other.name) && (self.indices.iter().all(Option::is_none) || has_indices)
    }

    fn overlaps(&self, other: &Segment) -> bool {
        let mut pairs = self.indices.iter().zip(&other.indices);
        let has_name = self.name == "*" || other.name == "*" || self.name == other.name;
        has_name && pairs.all(|(a, b)| a.is_none() || b.is_none() || a == b)
    }

    /// Whether a port of this size has that element.
    pub fn fits(&self, size: i64) -> bool {
        self.indices.len() <= 1 && self.index().is_none_or(|index| (1..=size).contains(&index))
    }
}

/// What a setting, a choice or an axis names, however it is spelled: `p[*].k` and `` p.`k` `` are the same.
pub struct Target {
    /// `None` if it is no proper path, which elaboration reports.
    path: Option<Vec<Segment>>,
    /// Empty for a part.
    parameter: String,
}

impl Target {
    pub fn parameter(written: &str) -> Target {
        let (path, parameter) = split_setting(written);
        Target { path: parse_path(path), parameter: parameter.to_owned() }
    }

    pub fn part(written: &str) -> Target {
        Target { path: parse_path(written), parameter: String::new() }
    }

    /// Whether it names all that the other does.
    pub fn covers(&self, other: &Target) -> bool {
        self.agrees_in_each_step(other, Segment::covers)
    }

    /// Whether some instance could have both.
    pub fn overlaps(&self, other: &Target) -> bool {
        self.agrees_in_each_step(other, Segment::overlaps)
    }

    pub fn is_same(&self, other: &Target) -> bool {
        self.covers(other) && other.covers(self)
    }

    fn agrees_in_each_step(&self, other: &Target, agree: fn(&Segment, &Segment) -> bool) -> bool {
        let Some((own, others)) = self.path.as_ref().zip(other.path.as_ref()) else { return false };
        self.parameter == other.parameter
            && own.len() == others.len()
            && own.iter().zip(others).all(|(a, b)| agree(a, b))
    }
}

pub(crate) enum Change {
    Set {
        parameter: String,
        text: String,
    },
    Use(Item),
    /// `rest` goes on from the instance to a member.
    Probe {
        wish: Wish<Vec<Measure>>,
        rest: Vec<Segment>,
    },
}

pub(crate) struct Override {
    pub origin: Origin,
    path: Vec<Segment>,
    pub change: Change,
    pub is_used: bool,
    /// Whether it has decided something, which it does not where a later one names the same instance.
    has_counted: bool,
    /// A later one that has taken its place somewhere.
    shadow: Option<usize>,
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

/// The path and the parameter in `path.parameter`.
pub fn split_setting(target: &str) -> (&str, &str) {
    let (path, parameter) = target.rsplit_once('.').unwrap_or(("", target));
    (path, parameter.trim().trim_matches('`'))
}

pub fn parse_path(path: &str) -> Option<Vec<Segment>> {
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
    pub fn new(db: &dyn Db, Request { top, design, .. }: &Request, report: &mut Report) -> Overrides {
        let mut overrides = Overrides::default();
        let file = design.scope.unwrap_or(*top).file(db);
        let segments = |origin: &Origin, path: &str, report: &mut Report| {
            parse_path(path).or_else(|| {
                report.add(
                    origin.error(Code::Usage, "this is no proper path").help("a path looks like `cell[2,3].cyto`"),
                );
                None
            })
        };
        for Wish { target, value, origin } in &design.settings {
            let (path, parameter) = split_setting(target);
            let change = Change::Set { parameter: parameter.to_owned(), text: value.clone() };
            if let Some(path) = segments(origin, path, report) {
                overrides.add(origin, path, change);
            }
        }
        for Wish { target, value, origin } in &design.choices {
            let name = value.replace('`', "");
            let is_component = |item: &Item| item.kind(db) == ItemKind::Component;
            match find_item(db, file, &name)
                .or_else(|| compsim_check::find_in_any_package(db, &name))
                .filter(is_component)
            {
                Some(component) => {
                    _ = segments(origin, target, report).map(|path| overrides.add(origin, path, Change::Use(component)))
                }
                None => {
                    let known = file_items(db, file).iter().copied().filter(is_component).map(|item| item.name(db));
                    report.add(
                        origin
                            .error(Code::UnknownName, format!("cannot find a component `{name}`"))
                            .suggest(&name, known),
                    );
                }
            }
        }
        for wish in &design.probes {
            let path = segments(&wish.origin, &wish.target, report).unwrap_or_default();
            for (path, rest) in (0..path.len()).map(|length| path.split_at(length)) {
                overrides.add(&wish.origin, path.to_vec(), Change::Probe { wish: wish.clone(), rest: rest.to_vec() });
            }
        }
        overrides
    }

    fn add(&mut self, origin: &Origin, path: Vec<Segment>, change: Change) {
        let origin = origin.clone();
        let alternatives = Default::default();
        self.0.push(Override {
            origin,
            path,
            change,
            is_used: false,
            has_counted: false,
            shadow: None,
            matched: 0,
            alternatives,
        });
    }

    /// What the last step of a probe could have named.
    pub fn note_alternatives<'a>(&mut self, index: usize, names: impl Iterator<Item = &'a Name>) {
        self.0[index].alternatives.extend(names.cloned());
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
            let is_match =
                (segment.name == *name || segment.name == "*") && (segment.indices.is_empty() || has_indices);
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

    /// Notes that all these have named one parameter or one part of an instance, and that the last has decided it.
    pub fn note_rivals(&mut self, rivals: &[usize]) {
        let Some((&last, earlier)) = rivals.split_last() else { return };
        self.0[last].has_counted = true;
        earlier.iter().for_each(|&index| self.0[index].shadow = Some(last));
    }

    /// Warns of each one that decides nothing because of a later one. Whoever repeats a path means to replace its
    /// value, and so does a flag that names what an experiment has set.
    pub fn report_shadowed(&self, report: &mut Report) {
        for idle in self.0.iter().filter(|candidate| !candidate.has_counted) {
            let Some(later) = idle.shadow.map(|index| &self.0[index]) else { continue };
            let covers = |a: &Override, b: &Override| a.path.iter().zip(&b.path).all(|(a, b)| a.covers(b));
            let is_repeated = covers(idle, later) && covers(later, idle);
            let message = match (&idle.origin, &later.origin) {
                _ if is_repeated => continue,
                (Origin::Source(_), Origin::Flag(_)) if covers(later, idle) => continue,
                (_, Origin::Flag(flag)) => format!("this has no effect, as `{flag}` decides all that it names"),
                (_, Origin::Source(_)) => "this has no effect, as another line decides all that it names".to_owned(),
            };
            report.add(
                idle.origin.error(Code::IgnoredOption, message).help("leave one out, or put the narrower one last"),
            );
        }
    }

    pub fn report_unused(&self, report: &mut Report) {
        let is_probe = |candidate: &Override| matches!(candidate.change, Change::Probe { .. });
        for ways in self.0.chunk_by(|one, next| is_probe(one) && is_probe(next) && !next.path.is_empty()) {
            // The way that got furthest is the one to explain.
            let furthest = ways.iter().rfind(|way| way.matched == way.path.len()).unwrap_or(&ways[0]);
            let error = |message: &str| furthest.origin.error(Code::UnknownName, message);
            report.add(match (&furthest.change, furthest.path.get(furthest.matched)) {
                _ if ways.iter().any(|way| way.is_used) => continue,
                (Change::Probe { rest, .. }, _) => {
                    let name = &rest[0].name;
                    let known = ways[furthest.path.len()..].iter().take(2).flat_map(|way| &way.alternatives);
                    match known.clone().any(|known| known == name) && (rest.len() > 1 || !rest[0].indices.is_empty()) {
                        true => error(&format!("the probe matches nothing, as no `{name}` has these indices")),
                        false => error(&format!("the probe matches nothing, as there is no `{name}`"))
                            .help("a path ends in a port, a variable or a statistic")
                            .suggest(name, known),
                    }
                }
                (_, None) => error("the top component is chosen with `--top`"),
                (_, Some(Segment { name, .. })) if furthest.alternatives.contains(name.as_str()) => {
                    error(&format!("no part `{name}` has these indices"))
                }
                (_, Some(Segment { name, .. })) => {
                    error(&format!("there is no part `{name}`")).suggest(name, &furthest.alternatives)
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
