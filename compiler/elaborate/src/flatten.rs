//! The graph of pins: every event port of every instance, and the couplings between them (Algorithm 1).

use crate::elaborator::Elaborator;
use crate::kind::Kind;
use crate::walk::Instance;
use crate::wiring::{NO_POSITION, Wiring};
use compsim_check::hir::{Coupling, Verdict};
use compsim_check::types::Type;
use compsim_ir::FunctionId;
use compsim_limits::Limit;
use compsim_runtime::fault::Site;
use compsim_runtime::network::Routes;
use rustc_hash::FxHashMap;

/// An event port, packed into 32 bits.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Pin(u32);

/// Those of an instance's ports: by port, then by position, then by event port.
pub(crate) type Pins = smallvec::SmallVec<[Pin; 8]>;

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

    /// The pin of the same kind that is this many further on.
    pub fn after(self, count: usize) -> Pin {
        Pin(self.0 + count as u32)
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

#[derive(Clone, Copy)]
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

    pub fn through(from: Pin, function: FunctionId, to: Pin, site: Site) -> Edge {
        Edge { from, to, step: function.0 + 1, site }
    }

    /// Equal for edges that are the same coupling.
    pub fn key(self) -> (Pin, Pin, u32) {
        (self.from, self.to, self.step)
    }

    /// Orders edges by all their fields, in one comparison.
    fn rank(self) -> u128 {
        [self.from.0, self.to.0, self.step, self.site.0]
            .into_iter()
            .fold(0, |rank, field| rank << 32 | u128::from(field))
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
    pub inputs: Routes,
    pub edges: Vec<Edge>,
    /// The junction behind the validity points of each coupling that has some, and the type of its events.
    pub watched: Vec<(usize, Type)>,
}

impl Wiring<'_> {
    pub fn attach_pins(&mut self, first_terminal: usize, kind: &Kind, sizes: &[Option<i64>], pins: &[Pin]) {
        let mut next = self.pins.len();
        for (port, size) in sizes.iter().enumerate() {
            let count = size.unwrap_or(0) as usize;
            self.terminals[first_terminal + port].pins = (next as u32, count as u32);
            next += count * kind.width(port);
        }
        self.pins.extend_from_slice(pins);
    }
}

impl<'db> Elaborator<'db> {
    pub fn add_junctions(&mut self, instance: &Instance<'db>) -> Option<Pins> {
        let sizes = instance.values.sizes.iter().enumerate();
        let count: usize = sizes.map(|(port, size)| size.unwrap_or(0) as usize * instance.kind.width(port)).sum();
        let first = self.graph.junctions;
        self.graph.junctions += count;
        self.spend(Limit::Ports, count as u64, instance.origin)
            .then(|| (first..first + count).map(|index| Pin::new(PinKind::Junction(index))).collect())
    }

    /// Adds the couplings of a composite whose parts have all been instantiated.
    pub fn add_couplings(&mut self, instance: &Instance<'db>, wiring: &Wiring<'db>) {
        let kind = &instance.kind;
        let first_edge = self.graph.edges.len();
        let mut known: FxHashMap<*const Coupling, (u32, Site)> = FxHashMap::default();
        let mut watched = Vec::new();
        for (index, made) in
            wiring.composition.connections.iter().enumerate().filter(|(_, made)| !made.positions.contains(&NO_POSITION))
        {
            wiring.look_ahead(index, |terminal| wiring.pins.as_ptr().wrapping_add(terminal.pins.0 as usize));
            let (Some(left), Some(right)) = (wiring.end(index, 0), wiring.end(index, 1)) else { continue };
            let (Verdict::Sound(couplings) | Verdict::Doubtful(couplings, _)) =
                wiring.link(index, [left.variant, right.variant])
            else {
                continue;
            };
            for coupling in couplings {
                let pin = |side: usize| {
                    let end = if side == 0 { &left } else { &right };
                    let position = made.positions[side] as usize;
                    let (first, count) = wiring.terminals[end.terminal].pins;
                    let width = wiring.end_kind(instance.subject(), *end).width(end.port);
                    (position <= count as usize)
                        .then(|| wiring.pins[first as usize + (position - 1) * width + coupling.events[side]])
                };
                let (Some(from), Some(to)) = (pin(coupling.sender), pin(1 - coupling.sender)) else { continue };
                let (step, site) = *known.entry(coupling).or_insert_with(|| {
                    let step = self.is_for_run.then(|| self.evaluation.adapter(kind, coupling)).flatten();
                    let site = self.evaluation.lowerer.site(kind.at(wiring.connection(index).span));
                    (step.map_or(0, |function| function.0 + 1), site)
                });
                let edge = Edge { from, to, step, site };
                self.graph.edges.push(edge);
                if !coupling.validity_points.is_empty() && self.evaluation.lowerer.checks_validity() {
                    watched.push((edge, coupling));
                }
            }
        }
        // Within one composite, the same coupling counts once.
        let edges = &mut self.graph.edges;
        edges[first_edge..].sort_unstable_by_key(|edge| edge.rank());
        let mut end = first_edge;
        for index in first_edge..edges.len() {
            if end == first_edge || edges[end - 1].key() != edges[index].key() {
                edges[end] = edges[index];
                end += 1;
            }
        }
        edges.truncate(end);
        if !watched.is_empty() {
            self.insert_monitors(kind, first_edge, watched);
        }
    }
}
