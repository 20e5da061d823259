//! The graph of pins: every event port of every instance, and the couplings between them (Algorithm 1).

use crate::elaborator::{Elaborator, Limit};
use crate::kind::Kind;
use crate::refinement::Element;
use crate::walk::Instance;
use crate::wiring::{NO_POSITION, Wiring};
use compsim_check::Direction;
use compsim_check::hir::{Coupling, PortOrigin, Structure, Verdict};
use compsim_ir::FunctionId;
use compsim_runtime::fault::Site;
use compsim_runtime::network::{self, AdapterId, InstanceId, Route};
use rustc_hash::FxHashMap;

/// An event port, packed into 32 bits.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Pin(u32);

pub(crate) enum PinKind {
    /// A model's output, by its slot in the network.
    Output(usize),
    /// A model's input, by its place in [`Graph::inputs`].
    Input(usize),
    /// A port of a composite, which events only pass through.
    Junction(usize),
}

impl Pin {
    const SHIFT: u32 = 30;

    pub fn new(kind: PinKind) -> Pin {
        let (tag, index) = match kind {
            PinKind::Output(index) => (0, index),
            PinKind::Input(index) => (1, index),
            PinKind::Junction(index) => (2, index),
        };
        Pin(tag << Pin::SHIFT | index as u32)
    }

    pub fn kind(self) -> PinKind {
        let index = (self.0 & ((1 << Pin::SHIFT) - 1)) as usize;
        match self.0 >> Pin::SHIFT {
            0 => PinKind::Output(index),
            1 => PinKind::Input(index),
            _ => PinKind::Junction(index),
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Edge {
    pub from: Pin,
    pub to: Pin,
    /// One more than the function that events pass through, or 0.
    step: u32,
    /// The `connect` statement.
    pub site: Site,
}

impl Edge {
    pub fn direct(from: Pin, to: Pin) -> Edge {
        Edge { from, to, step: 0, site: Site(0) }
    }

    pub fn step(self) -> Option<FunctionId> {
        self.step.checked_sub(1).map(FunctionId)
    }
}

#[derive(Default)]
pub(crate) struct Graph {
    pub outputs: usize,
    pub junctions: usize,
    /// The route that ends at each input.
    pub inputs: Vec<Route>,
    pub edges: Vec<Edge>,
}

impl Wiring<'_> {
    /// Notes the pins of an owner's ports, which are listed by port, then by position, then by event port.
    pub fn attach_pins(&mut self, first_terminal: usize, kind: &Kind, sizes: &[Option<i64>], pins: Vec<Pin>) {
        let mut next = self.pins.len();
        for (port, size) in sizes.iter().enumerate() {
            let count = size.unwrap_or(0) as usize;
            self.terminals[first_terminal + port].pins = (next as u32, count as u32);
            next += count * kind.width(port);
        }
        self.pins.extend(pins);
    }
}

impl<'db> Elaborator<'db> {
    pub fn add_junctions(&mut self, instance: &Instance<'db>) -> Option<Vec<Pin>> {
        let sizes = instance.values.sizes.iter().enumerate();
        let count: usize = sizes.map(|(port, size)| size.unwrap_or(0) as usize * instance.kind.width(port)).sum();
        let first = self.graph.junctions;
        self.graph.junctions += count;
        self.spend(Limit::Ports, count as u64, instance.origin)
            .then(|| (first..first + count).map(|index| Pin::new(PinKind::Junction(index))).collect())
    }

    /// Checks an atomic instance and adds it to the network. Gives the pins that its interface's ports are bound to.
    pub fn add_model(&mut self, mut instance: Instance<'db>, structure: &'db Structure) -> Option<Vec<Pin>> {
        instance.values.lengths = self.lengths(instance.subject());
        let Instance { kind, values, .. } = &instance;
        let total = values.lengths.iter().flatten().fold(0, |sum: u64, length| sum.saturating_add(*length as u64));
        self.spend(Limit::Ports, total, instance.origin).then_some(())?;
        let bound = self.refine(instance.subject(), structure, &instance.limits).filter(|_| self.is_for_run)?;

        let model = kind.model.get_or_init(|| self.evaluation.lowerer.model(&kind.reference));
        let (id, first_setting) = (InstanceId::new(self.network.instances.len()), self.network.settings.len() as u32);
        for &setting in &model.settings {
            self.network.settings.push(values.get(setting)?);
        }
        self.network.instances.push(network::Instance {
            model: model.id,
            first_setting,
            first_output: self.graph.outputs as u32,
            path: instance.path,
        });
        self.hierarchy.instances.push(instance.node);

        let (mut firsts, mut input) = (smallvec::SmallVec::<[Pin; 8]>::new(), 0);
        for (port, length) in kind.model_ports.iter().zip(&values.lengths) {
            let length = (*length)? as u32;
            if port.direction == Direction::Out {
                firsts.push(Pin::new(PinKind::Output(self.graph.outputs)));
                self.graph.outputs += length as usize;
            } else {
                firsts.push(Pin::new(PinKind::Input(self.graph.inputs.len())));
                let route = |element| Route {
                    target: id,
                    input,
                    element: if port.is_array { element } else { 0 },
                    adapter: AdapterId(0),
                };
                self.graph.inputs.extend((1..=length).map(route));
                input += 1;
            }
        }
        let pin = |(port, element): Element| Pin(firsts[port].0 + element as u32 - 1);
        let mut pins = Vec::new();
        for (port, size) in values.sizes.iter().enumerate() {
            let own = kind.model_ports.iter().position(|own| own.origin == PortOrigin::Interface(port));
            for position in 1..=(*size)? {
                pins.extend(own.map(|own| pin((own, position))));
                for event in &bound[port] {
                    pins.push(pin(event.element(position)?));
                }
            }
        }
        Some(pins)
    }

    /// Adds the couplings of a composite whose parts have all been instantiated.
    pub fn add_couplings(&mut self, instance: &Instance<'db>, wiring: &Wiring<'db>) {
        let (kind, first_edge) = (&instance.kind, self.graph.edges.len());
        let mut known: FxHashMap<*const Coupling, (u32, Site)> = FxHashMap::default();
        for (index, made) in
            wiring.plan.connections.iter().enumerate().filter(|(_, made)| !made.positions.contains(&NO_POSITION))
        {
            let (Some(left), Some(right)) = (wiring.end(index, 0), wiring.end(index, 1)) else { continue };
            let (Verdict::Sound(couplings) | Verdict::Doubtful(couplings, _)) =
                wiring.link(index, [left.variant, right.variant])
            else {
                continue;
            };
            for coupling in couplings {
                let pin = |side: usize| {
                    let (end, position) = ([left, right][side], made.positions[side] as usize);
                    let (first, count) = wiring.terminals[end.terminal].pins;
                    let width = wiring.owner_kind(instance.subject(), end.member).width(end.port);
                    (position <= count as usize)
                        .then(|| wiring.pins[first as usize + (position - 1) * width + coupling.events[side]])
                };
                let (Some(from), Some(to)) = (pin(coupling.sender), pin(1 - coupling.sender)) else { continue };
                let (step, site) = *known.entry(coupling).or_insert_with(|| {
                    let step = self.is_for_run.then(|| self.evaluation.adapter(kind, coupling)).flatten();
                    let site = self.evaluation.lowerer.site(kind.at(wiring.connection(index).span));
                    (step.map_or(0, |function| function.0 + 1), site)
                });
                self.graph.edges.push(Edge { from, to, step, site });
            }
        }
        // Within one composite, the same coupling counts once.
        let edges = &mut self.graph.edges;
        edges[first_edge..].sort_unstable();
        let mut end = first_edge;
        for index in first_edge..edges.len() {
            let key = |edge: Edge| (edge.from, edge.to, edge.step);
            if end == first_edge || key(edges[end - 1]) != key(edges[index]) {
                edges[end] = edges[index];
                end += 1;
            }
        }
        edges.truncate(end);
    }
}
