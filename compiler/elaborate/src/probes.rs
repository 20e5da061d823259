//! Finding what probes measure.
//!
//! A probe's path leads to an instance and goes on with one of its members. Where the one ends is not known, so the
//! path is followed once for each place at which it could.

use crate::elaborator::Elaborator;
use crate::flatten::Pin;
use crate::hierarchy::indexed;
use crate::overrides::{Change, Segment};
use crate::walk::Instance;
use compsim_check::hir::PortKind;
use compsim_check::types::Type;
use compsim_check::{Code, Name, Wish, behaviour, port_type};
use compsim_lower::{Tap, TapSource, gives_numbers, tappable_fields};
use compsim_runtime::network::InstanceId;
use compsim_runtime::probe::{Measure, Nature};
use compsim_runtime::statistics::StatisticKind;
use indexmap::IndexMap;
use std::mem::discriminant;

/// One thing that a probe has matched.
pub struct ActiveProbe {
    /// Such as `node[3].queue`.
    pub key: String,
    pub instance: InstanceId,
    /// The number that its samples come with.
    pub tap: u32,
    pub nature: Nature,
    pub measures: Vec<Measure>,
}

/// A match, before its instance has an id.
pub(crate) struct Match {
    pub key: String,
    pub tap: Tap,
    pub nature: Nature,
    pub measures: Vec<Measure>,
}

/// A match on a composite's port. Events only pass through such a port, so a model will be added that listens there.
pub(crate) struct PassingMatch {
    pub found: Match,
    pub pins: Vec<Pin>,
    pub ty: Type,
}

/// One match for each key, however many probes found it. Of two measures of one kind the later counts.
pub(crate) fn merged<T>(all: Vec<T>, found: impl Fn(&mut T) -> &mut Match) -> Vec<T> {
    let mut by_key = IndexMap::<String, T>::new();
    for mut one in all {
        let measures = std::mem::take(&mut found(&mut one).measures);
        let kept = &mut found(by_key.entry(found(&mut one).key.clone()).or_insert(one)).measures;
        for measure in measures {
            kept.retain(|earlier| discriminant(earlier) != discriminant(&measure));
            kept.push(measure);
        }
    }
    by_key.into_values().collect()
}

impl<'db> Elaborator<'db> {
    /// The probes whose paths lead to the instance: each override, with the probe and the rest of its path.
    fn probes_at(&self, instance: &Instance<'db>) -> Vec<(usize, Wish<Vec<Measure>>, Vec<Segment>)> {
        let probe = |index: usize| match &self.overrides.0[index].change {
            Change::Probe { wish, rest } => Some((index, wish.clone(), rest.clone())),
            _ => None,
        };
        self.overrides.here(&instance.overrides).into_iter().filter_map(probe).collect()
    }

    pub fn match_in_model(&mut self, instance: &Instance<'db>) -> Vec<Match> {
        let kind = &instance.kind;
        let mut matches = Vec::new();
        for (index, wish, rest) in self.probes_at(instance) {
            let behaviour = &behaviour(self.db, kind.reference.item).value;
            let statistics = behaviour.statistics.iter().enumerate().map(|(index, statistic)| {
                let nature = match statistic.kind {
                    StatisticKind::Counter => Nature::Increments,
                    StatisticKind::Tally => Nature::Values,
                    StatisticKind::Level => Nature::Held,
                };
                (&statistic.name, TapSource::Statistic(index), Type::FLOAT, nature)
            });
            let variables = behaviour.variables.iter().enumerate();
            let variables = variables
                .map(|(index, (name, first))| (name, TapSource::Variable(index), first.result.clone(), Nature::Held));
            let ports = kind.model_ports.iter().enumerate();
            let ports = ports.map(|(index, port)| {
                (&port.name, TapSource::Port(index, rest[0].index()), port.ty.clone(), Nature::Values)
            });
            let members: Vec<_> = statistics.chain(variables).chain(ports).collect();
            self.overrides.note_alternatives(index, members.iter().map(|member| member.0));
            let Some((_, source, ty, nature)) = members.into_iter().find(|member| *member.0 == rest[0].name) else {
                continue;
            };
            let length = match source {
                TapSource::Port(port, _) if kind.model_ports[port].is_array => instance.values.lengths[port],
                _ => Some(0),
            };
            if rest[0].fits(length.unwrap_or(i64::MAX)) {
                matches.extend(self.finish_match(
                    instance,
                    index,
                    &wish,
                    rest.split_at(1),
                    (source, kind.concrete(&ty), nature),
                ));
            }
        }
        matches
    }

    pub fn match_in_composite(&mut self, instance: &Instance<'db>, pins: &[Pin]) {
        let db = self.db;
        let kind = &instance.kind;
        for (index, wish, rest) in self.probes_at(instance) {
            self.overrides.note_alternatives(index, kind.signature.ports.iter().map(|port| &port.name));
            let size = |port: usize| instance.values.sizes[port].unwrap_or(0);
            let port = kind.signature.port_indices.get(rest[0].name.as_str());
            let Some(&port) = port.filter(|&&port| rest[0].fits(size(port))) else { continue };
            let (event, ty, steps) = match kind.signature.ports[port].kind {
                PortKind::Plain { .. } => (0, port_type(db, kind.reference.item, port), 1),
                PortKind::Role { .. } => {
                    let events = &kind.events[port];
                    let named = rest.get(1).map_or("", |step| &step.name);
                    let Some(event) = events.iter().position(|event| event.name == named) else {
                        let error = wish
                            .origin
                            .error(Code::UnknownName, format!("name an event of the port `{}`", rest[0].name));
                        self.report.add(error.suggest(named, events.iter().map(|event| &event.name)));
                        continue;
                    };
                    (event, events[event].ty.clone(), 2)
                }
            };
            let first: usize = (0..port).map(|before| size(before) as usize * kind.width(before)).sum();
            let positions = rest[0].index().map_or(1..=size(port), |only| only..=only);
            let pins =
                positions.map(|position| pins[first + (position as usize - 1) * kind.width(port) + event]).collect();
            let source = TapSource::Port(0, None);
            let ty = kind.concrete(&ty);
            let found =
                self.finish_match(instance, index, &wish, rest.split_at(steps), (source, ty.clone(), Nature::Values));
            self.passing_matches.extend(found.map(|found| PassingMatch { found, pins, ty }));
        }
    }

    /// Follows the fields after a member. `None` if that has reported an error.
    fn finish_match(
        &mut self,
        instance: &Instance<'db>,
        index: usize,
        wish: &Wish<Vec<Measure>>,
        (member, fields): (&[Segment], &[Segment]),
        (source, mut ty, nature): (TapSource, Type, Nature),
    ) -> Option<Match> {
        self.overrides.0[index].is_used = true;
        let steps = member.iter().chain(fields).map(|step| indexed(&step.name, step.index().as_slice()));
        let path = Some(self.hierarchy.node_path(instance.node)).filter(|path| !path.is_empty());
        let key = path.into_iter().chain(steps).collect::<Vec<_>>().join(".");
        for field in fields {
            let known = tappable_fields(self.db, &ty);
            let Some((_, inner)) = known.iter().find(|known| known.0 == field.name && field.fits(0)) else {
                let error =
                    wish.origin.error(Code::UnknownName, format!("{} has no field `{}`", ty.described(), field.name));
                self.report.add(error.suggest(&field.name, known.iter().map(|known| &known.0)));
                return None;
            };
            ty = inner.clone();
        }
        if !gives_numbers(&ty) && (nature == Nature::Held || wish.value.iter().any(Measure::needs_numbers)) {
            let field = tappable_fields(self.db, &ty).into_iter().find(|field| gives_numbers(&field.1));
            let help = field.map_or("events can still be counted".to_owned(), |field| {
                format!("name a field, such as `{key}.{}`", field.0)
            });
            self.report.add(
                wish.origin
                    .error(Code::TypeMismatch, format!("`{key}` has {}, which is no number", ty.described()))
                    .help(help),
            );
            return None;
        }
        let tap = Tap { source, fields: fields.iter().map(|field| Name::from(&field.name)).collect() };
        let nature = if gives_numbers(&ty) { nature } else { Nature::Occurrences };
        Some(Match {
            key,
            tap,
            nature,
            measures: if wish.value.is_empty() { nature.usual_measures() } else { wish.value.clone() },
        })
    }
}
