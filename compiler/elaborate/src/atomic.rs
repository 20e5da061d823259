//! Adding an atomic instance to the network.

use crate::ModelDetails;
use crate::configurator::{Composition, MadeBinding};
use crate::elaborator::Elaborator;
use crate::flatten::{Pin, PinKind, Pins};
use crate::kind::Kind;
use crate::parameters::Positions;
use crate::probes::{ActiveProbe, Match, merged};
use crate::refinement::Element;
use crate::walk::Instance;
use compsim_check::Direction;
use compsim_check::hir::{PortOrigin, Setting, Structure};
use compsim_limits::Limit;
use compsim_lower::LoweredModel;
use compsim_runtime::network::{self, AdapterId, InstanceId, Route};

/// The pins that an instance's ports are bound to, with all that decides them. Most instances are like the last one of
/// their kind, and then need not be checked again.
pub(crate) struct Blueprint {
    sizes: Vec<Option<i64>>,
    lengths: Vec<Option<i64>>,
    limits: Vec<Option<Positions>>,
    bindings: Vec<MadeBinding>,
    /// As if the instance were the first in the network.
    pins: Vec<Pin>,
}

impl Blueprint {
    fn fits(&self, Instance { values, limits, .. }: &Instance, composition: &Composition) -> bool {
        (&self.sizes, &self.lengths, &self.limits) == (&values.sizes, &values.lengths, limits)
            && self.bindings == composition.bindings
            && composition.skipped.is_empty()
    }
}

impl<'db> Elaborator<'db> {
    /// Checks an atomic instance and adds it to the network. Gives the pins that its interface's ports are bound to.
    pub fn add_model(
        &mut self,
        instance: &mut Instance<'db>,
        structure: &'db Structure,
        mut matches: Vec<Match>,
    ) -> Option<Pins> {
        instance.values.lengths = self.lengths(instance.subject());
        if !instance.overrides.is_empty() {
            matches.extend(self.match_in_model(instance));
        }
        let Instance { kind, values, .. } = &*instance;
        let total = values.lengths.iter().flatten().fold(0, |sum: u64, length| sum.saturating_add(*length as u64));
        self.spend(Limit::Ports, total, instance.origin).then_some(())?;
        let composition = self.configure(instance.subject());
        let mut blueprint = kind.blueprint.borrow_mut();
        if !blueprint.as_ref().is_some_and(|last| last.fits(instance, &composition)) {
            *blueprint = self.draw_up(instance, structure, composition);
        }
        let blueprint = blueprint.as_ref().filter(|_| self.is_for_run)?;
        let outputs = self.graph.outputs;
        let inputs = self.graph.inputs.count();
        let moved = |pin: &Pin| pin.after(if let PinKind::Output(_) = pin.kind() { outputs } else { inputs });
        let pins = blueprint.pins.iter().map(moved).collect();

        let probed = (!matches.is_empty()).then(|| self.probed_model(kind, matches));
        let plain = || kind.model.get_or_init(|| self.evaluation.model(&kind.reference, Vec::new()));
        let model = probed.as_ref().unwrap_or_else(plain);
        let target = InstanceId::new(self.network.instances.len());
        let first_setting = self.add_settings(instance, &model.settings)?;
        let planned =
            network::Instance { model: model.id, first_setting, first_output: outputs as u32, path: instance.path };
        self.network.instances.push(planned);
        self.hierarchy.instances.push(instance.node);
        if let Some(details) = &mut self.details {
            details.push(ModelDetails {
                kind: kind.reference.clone(),
                parameters: values.parameters.iter().flatten().cloned().collect(),
                sizes: values.sizes.iter().flatten().copied().collect(),
                lengths: values.lengths.iter().flatten().copied().collect(),
            });
        }
        let mut input = 0;
        for (port, length) in kind.model_ports.iter().zip(&values.lengths) {
            let length = (*length)? as u32;
            if port.direction == Direction::Out {
                self.graph.outputs += length as usize;
                continue;
            }
            for element in (1..=length).map(|element| if port.is_array { element } else { 0 }) {
                self.graph.inputs.push(Route { target, input, element, adapter: AdapterId(0) });
            }
            input += 1;
        }
        Some(pins)
    }

    /// The model for the next instance, which takes these samples.
    #[cold]
    fn probed_model(&mut self, kind: &Kind<'db>, matches: Vec<Match>) -> LoweredModel {
        let instance = InstanceId::new(self.network.instances.len());
        let mut taps = Vec::new();
        for Match { key, tap, nature, measures } in merged(matches, |found| found) {
            self.probes.push(ActiveProbe { key, instance, tap: taps.len() as u32, nature, measures });
            taps.push(tap);
        }
        self.evaluation.model(&kind.reference, taps)
    }

    /// Gives where they start. Scalars that equal those of the kind's last instance are not stored again.
    fn add_settings(&mut self, Instance { kind, values, origin, .. }: &Instance, settings: &[Setting]) -> Option<u32> {
        let stored = &mut self.network.settings;
        let is_equal = |first: &u32| {
            let mut pairs = settings.iter().zip(&stored[*first as usize..]);
            pairs.all(|(&setting, old)| old.word().is_some_and(|old| values.word(setting) == Some(old)))
        };
        if kind.last_settings.get().filter(is_equal).is_none() {
            let Ok(first) = u32::try_from(stored.len()) else {
                self.outgrow("parameters", *origin);
                return None;
            };
            for &setting in settings {
                stored.push(values.get(setting)?);
            }
            kind.last_settings.set(Some(first));
        }
        kind.last_settings.get()
    }

    /// `None` if the bindings are unknown or wrong.
    fn draw_up(
        &mut self,
        instance: &Instance<'db>,
        structure: &'db Structure,
        composition: Composition,
    ) -> Option<Blueprint> {
        let Instance { kind, values, limits, .. } = instance;
        let bindings = composition.bindings.clone();
        let bound = self.refine(instance.subject(), structure, composition, limits)?;
        let mut firsts = Vec::new();
        let mut outputs = 0;
        let mut inputs = 0;
        for (port, length) in kind.model_ports.iter().zip(&values.lengths) {
            let (first, count) = match port.direction {
                Direction::Out => (PinKind::Output(outputs), &mut outputs),
                Direction::In => (PinKind::Input(inputs), &mut inputs),
            };
            firsts.push(Pin::new(first));
            *count += (*length)? as usize;
        }
        let pin = |(port, element): Element| firsts[port].after(element as usize - 1);
        let mut pins = Vec::new();
        for (port, size) in values.sizes.iter().enumerate().filter(|_| self.is_for_run) {
            let own = kind.model_ports.iter().position(|own| own.origin == PortOrigin::Interface(port));
            for position in 1..=(*size)? {
                pins.extend(own.map(|own| pin((own, position))));
                for event in &bound[port] {
                    pins.push(pin(event.element(position)?));
                }
            }
        }
        let sizes = values.sizes.clone();
        let lengths = values.lengths.clone();
        Some(Blueprint { sizes, lengths, limits: limits.clone(), bindings, pins })
    }
}
