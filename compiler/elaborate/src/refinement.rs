//! Whether a model refines its interface (Def. 17 and 18), and which of its ports each position leads to.

use crate::configurator::{Composition, Entry, MadeBinding, Statement};
use crate::elaborator::{Elaborator, Subject};
use crate::kind::{Kind, Values};
use crate::parameters::Positions;
use compsim_check::hir::{PortOrigin, Structure, Verdict};
use compsim_check::{Code, Diagnostic, Location};
use std::collections::BTreeMap;

/// A port of the model, and its element from 1, which is 1 for a port that is no array.
pub(crate) type Element = (usize, i64);

/// Where positions are bound. Without an element, each goes to the element of its own number.
#[derive(Clone, Copy)]
struct Target {
    port: usize,
    element: Option<i64>,
}

/// The bindings of one event port.
#[derive(Default)]
pub(crate) struct Bound {
    singles: BTreeMap<i64, Target>,
    others: Option<Target>,
}

impl Bound {
    pub fn element(&self, position: i64) -> Option<Element> {
        self.singles
            .get(&position)
            .or(self.others.as_ref())
            .map(|target| (target.port, target.element.unwrap_or(position)))
    }
}

struct Refinement<'a, 'db> {
    elaborator: &'a mut Elaborator<'db>,
    subject: Subject<'a, 'db>,
    structure: &'db Structure,
    composition: Composition,
    /// Whether nothing so far was unknown or wrong.
    is_certain: bool,
}

impl<'db> Elaborator<'db> {
    /// The length of each of the model's ports, where a single port counts as 1.
    pub fn lengths(&mut self, subject: Subject<'_, 'db>) -> Vec<Option<i64>> {
        let Subject { kind, values, .. } = subject;
        let length = |port: &'db compsim_check::hir::ModelPort| match &port.origin {
            PortOrigin::Interface(port) => values.sizes[*port],
            PortOrigin::Model { length: None, .. } => Some(1),
            PortOrigin::Model { length: Some(written), .. } => {
                let length = self.number(subject, kind, written)?;
                if length < 0 {
                    let message = format!("`{}` cannot have a size of {length}", port.name);
                    self.complain(subject, Code::ParameterOutOfRange, kind.at(written.span), |diagnostic| Diagnostic {
                        message,
                        ..diagnostic
                    });
                }
                (length >= 0).then_some(length)
            }
        };
        kind.model_ports.iter().map(length).collect()
    }

    /// The bindings of each event port of each port, if they are known and sound.
    pub fn refine(
        &mut self,
        subject: Subject<'_, 'db>,
        structure: &'db Structure,
        composition: Composition,
        limits: &[Option<Positions>],
    ) -> Option<Vec<Vec<Bound>>> {
        let is_certain =
            !structure.is_incomplete && subject.values.lengths.iter().chain(&subject.values.sizes).all(Option::is_some);
        let mut refinement = Refinement { elaborator: self, subject, structure, composition, is_certain };
        let events = subject.kind.events.iter().enumerate();
        let bound: Vec<Vec<Bound>> = events
            .map(|(port, events)| (0..events.len()).map(|event| refinement.bind(port, event, limits[port])).collect())
            .collect();
        (refinement.check_requirements(&bound, limits) && refinement.is_certain).then_some(bound)
    }
}

impl Refinement<'_, '_> {
    fn event_name(kind: &Kind, port: usize, event: usize) -> String {
        format!("{}.{}", kind.signature.ports[port].name, kind.events[port][event].name)
    }

    fn refuse(&mut self, made: usize, code: Code, word: impl FnOnce(Diagnostic) -> Diagnostic) {
        self.is_certain = false;
        let span = self.structure.bindings[self.composition.bindings[made].statement].span;
        self.elaborator.complain_of(self.subject, Entry::Binding(made), code, span, word);
    }

    fn bind(&mut self, port: usize, event: usize, limits: Option<Positions>) -> Bound {
        let structure = self.structure;
        let kind = self.subject.kind;
        let is_own = |statement: usize| {
            (structure.bindings[statement].port, structure.bindings[statement].event) == (port, event)
        };
        let mut is_whole = !self
            .composition
            .skipped
            .iter()
            .any(|skipped| matches!(*skipped, Statement::Bind(statement) if is_own(statement)));
        let (mut bound, mut covered): (Bound, BTreeMap<Option<i64>, usize>) = Default::default();
        for made in 0..self.composition.bindings.len() {
            let MadeBinding { statement, position, element } = self.composition.bindings[made];
            if !is_own(statement) {
                continue;
            }
            let earlier = if position.is_some() {
                covered.get(&position).or(covered.get(&None))
            } else {
                covered.values().next()
            };
            let target = if let Some(&earlier) = earlier {
                let first = kind.at(structure.bindings[earlier].span);
                let name = Self::event_name(kind, port, event);
                let message = position.map_or_else(
                    || format!("`{name}` is bound twice"),
                    |position| format!("position {position} of `{name}` is bound twice"),
                );
                self.refuse(made, Code::DuplicateBinding, |error| {
                    Diagnostic { message, ..error }
                        .label(first, "first bound here")
                        .help("a `bind` without a position covers all of them")
                });
                None
            } else {
                covered.insert(position, statement);
                self.target(made, position, element, limits)
            };
            match (target, position) {
                (Some(target), Some(position)) => _ = bound.singles.insert(position, target),
                (Some(target), None) => bound.others = Some(target),
                (None, _) => is_whole = false,
            }
        }
        // A loop that runs to `size(p)` binds whatever positions there are.
        let follows_size = (0..structure.bindings.len())
            .any(|statement| is_own(statement) && structure.bindings[statement].follows_size);
        let last = if follows_size { self.subject.values.sizes[port] } else { limits.map(|limits| limits.max) };
        match last.filter(|_| is_whole) {
            Some(last) => self.bind_others(port, event, last, covered.get(&None).copied(), &mut bound),
            None => self.is_certain = false,
        }
        bound
    }

    /// Where one `bind` leads, unless it is wrong.
    fn target(
        &mut self,
        made: usize,
        position: Option<i64>,
        element: Option<i64>,
        limits: Option<Positions>,
    ) -> Option<Target> {
        let Subject { kind, values, .. } = self.subject;
        let binding = &self.structure.bindings[self.composition.bindings[made].statement];
        let target = self.whole(binding.target?, element);
        let length = values.lengths[target.port];
        let message = match (position, element) {
            (Some(position), _) if position < 1 || limits.is_some_and(|limits| position > limits.max) => {
                format!("`{}` has no position {position}", kind.signature.ports[binding.port].name)
            }
            (_, Some(element)) if element < 1 || length.is_some_and(|length| element > length) => {
                format!("`{}` has no element {element}", kind.model_ports[target.port].name)
            }
            (Some(position), None)
                if let Some(error) =
                    self.too_short(binding.port, binding.event, target, position, kind.at(binding.span)) =>
            {
                self.refuse(made, Code::UnboundPort, |_| error);
                return None;
            }
            _ => return Some(target),
        };
        self.refuse(made, Code::PositionOutOfRange, |error| Diagnostic { message, ..error });
        None
    }

    /// All positions share a port that is no array.
    fn whole(&self, port: usize, element: Option<i64>) -> Target {
        Target { port, element: if self.subject.kind.model_ports[port].is_array { element } else { Some(1) } }
    }

    /// Binds the positions up to `last` that no `bind` names.
    fn bind_others(&mut self, port: usize, event: usize, last: i64, statement: Option<usize>, bound: &mut Bound) {
        let Some(highest) = (1..=last).rev().find(|position| !bound.singles.contains_key(position)) else { return };
        let kind = self.subject.kind;
        let target = match (bound.others, &self.structure.default_bindings[port][event]) {
            (Some(target), _) => target,
            (None, Verdict::Sound(target) | Verdict::Doubtful(target, _)) => self.whole(*target, None),
            (None, verdict) => {
                if let Verdict::Faulty(error) = verdict {
                    let lowest = (1..).find(|position| !bound.singles.contains_key(position)).unwrap_or(highest);
                    self.elaborator.confirm(
                        self.subject,
                        &Diagnostic::clone(error).note(format!("no `bind` covers position {lowest}")),
                    );
                }
                self.is_certain = false;
                return;
            }
        };
        let location = statement.map_or(kind.model_ports[target.port].location, |statement| {
            kind.at(self.structure.bindings[statement].span)
        });
        if let Some(error) = self.too_short(port, event, target, highest, location) {
            self.elaborator.confirm(self.subject, &error);
            self.is_certain = false;
        }
        bound.others = Some(target);
    }

    /// The error, if the target is an array without an element for the position.
    fn too_short(
        &self,
        port: usize,
        event: usize,
        target: Target,
        position: i64,
        location: Location,
    ) -> Option<Diagnostic> {
        let Subject { kind, values: Values { lengths, .. }, .. } = self.subject;
        let array = &kind.model_ports[target.port];
        let declared = &kind.signature.ports[port];
        let grows_with_port = matches!(array.origin, PortOrigin::Model { sized_by, .. } if sized_by == Some(port));
        let is_short = position == i64::MAX || lengths[target.port].is_some_and(|length| length < position);
        (target.element.is_none() && !grows_with_port && is_short).then(|| {
            let positions = if position == i64::MAX {
                "any number of positions".to_owned()
            } else {
                format!("{position} positions")
            };
            Diagnostic::new(
                Code::UnboundPort,
                location,
                format!("`{}` is too short for `{}`", array.name, Self::event_name(kind, port, event)),
            )
            .label(
                array.location,
                lengths[target.port]
                    .map_or("has a fixed length".to_owned(), |length| format!("has a length of {length}")),
            )
            .label(declared.location, format!("may have {positions}"))
            .help(format!("declare it as `{}[size({})]`, which covers every position", array.name, declared.name))
        })
    }

    /// Def. 18: what the model requires, the interface must require too. Gives whether it does.
    fn check_requirements(&mut self, bound: &[Vec<Bound>], limits: &[Option<Positions>]) -> bool {
        let mut is_met = true;
        let Subject { kind, values, .. } = self.subject;
        let structure = self.structure;
        let is_suspect = |verdict: &Verdict<usize>| !matches!(verdict, Verdict::Sound(_));
        let may_be_misnamed = structure.is_incomplete
            || structure.bindings.iter().any(|binding| binding.target.is_none())
            || structure.default_bindings.iter().flatten().any(is_suspect);
        for (index, port) in kind.model_ports.iter().enumerate() {
            let PortOrigin::Model { is_optional: false, .. } = port.origin else { continue };
            let is_mentioned = structure.bindings.iter().any(|binding| binding.target == Some(index))
                || structure.default_bindings.iter().flatten().any(|verdict| *verdict == Verdict::Sound(index));
            let missing = if let Some(length) = values.lengths[index].filter(|_| self.is_certain) {
                let required = bound.iter().zip(limits).flat_map(|(events, limits)| {
                    events.iter().flat_map(|event| {
                        (1..=limits.map_or(0, |limits| limits.min)).filter_map(|position| event.element(position))
                    })
                });
                let elements: rustc_hash::FxHashSet<i64> =
                    required.filter(|element| element.0 == index).map(|element| element.1).collect();
                (1..=length).find(|element| !elements.contains(element))
            } else {
                (!is_mentioned && !may_be_misnamed).then_some(1)
            };
            let Some(element) = missing else { continue };
            is_met = false;
            self.elaborator.complain(self.subject, Code::HiddenRequirement, port.location, |error| {
                let name = if port.is_array { format!("{}[{element}]", port.name) } else { port.name.to_string() };
                let (reason, help) = match is_mentioned {
                    true => (
                        "is bound to no position that must be connected",
                        "declare it `optional`, or raise the minimum of its port",
                    ),
                    false => (
                        "the interface does not show it",
                        "declare it `optional`, bind it, or make it a port of the component",
                    ),
                };
                Diagnostic {
                    message: format!(
                        "the model requires `{name}`, but {}{reason}",
                        if is_mentioned { "it " } else { "" }
                    ),
                    ..error
                }
                .help(help)
            });
        }
        is_met
    }
}
