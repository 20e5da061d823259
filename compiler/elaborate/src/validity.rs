//! Validity points in the graph of pins. Each is an adapter of its own, in front of its coupling's conversion.

use crate::elaborator::Elaborator;
use crate::flatten::{Edge, Pin, PinKind};
use crate::kind::Kind;
use compsim_check::hir::Coupling;
use compsim_check::types::Type;
use compsim_ir::FunctionId;
use indexmap::IndexMap;
use rustc_hash::FxHashMap;

impl<'db> Elaborator<'db> {
    fn monitors(&mut self, kind: &Kind, coupling: &Coupling) -> Vec<FunctionId> {
        let points = coupling.validity_points.iter().map(|point| point.substitute(&kind.reference.arguments));
        points.map(|point| self.evaluation.lowerer.monitor(kind.concrete(&coupling.sent), point)).collect()
    }

    /// Lowers all that a coupling's validity points may need, wherever it leads.
    pub fn foresee_monitors(&mut self, kind: &Kind, coupling: &Coupling) {
        if self.evaluation.lowerer.checks_validity() && !self.monitors(kind, coupling).is_empty() {
            self.foresee_listener(kind.concrete(&coupling.sent));
        }
    }

    /// Leads a composite's edges through their monitors. An edge that several connections give gets those of all.
    pub fn insert_monitors(&mut self, kind: &Kind, first_edge: usize, watched: Vec<(Edge, &Coupling)>) {
        let mut chains: FxHashMap<_, (Vec<FunctionId>, Type)> = FxHashMap::default();
        for (edge, coupling) in watched {
            let (chain, _) = chains.entry(edge.key()).or_insert_with(|| (Vec::new(), kind.concrete(&coupling.sent)));
            chain.extend(self.monitors(kind, coupling));
        }
        let graph = &mut self.graph;
        for mut edge in graph.edges.split_off(first_edge) {
            if let Some((chain, ty)) = chains.remove(&edge.key()) {
                for monitor in chain {
                    let junction = Pin::new(PinKind::Junction(graph.junctions));
                    graph.junctions += 1;
                    graph.edges.push(Edge::through(edge.from, monitor, junction, edge.site));
                    edge.from = junction;
                }
                graph.watched.push((graph.junctions - 1, ty));
            }
            graph.edges.push(edge);
        }
    }

    /// Adapters run only on the way to a model, so events that go to an open port get a listener to go to.
    pub fn attach_watchers(&mut self) {
        if self.graph.watched.is_empty() || self.report.has_errors() {
            return;
        }
        let is_live = self.graph.live_junctions();
        let mut open = IndexMap::<Type, Vec<Pin>>::new();
        for (junction, ty) in self.graph.watched.drain(..).filter(|(junction, _)| !is_live[*junction]) {
            open.entry(ty).or_default().push(Pin::new(PinKind::Junction(junction)));
        }
        let before = self.network.instances.len();
        for (ty, pins) in open {
            self.attach_listener(&format!("passes({ty})"), ty, &pins, Vec::new());
        }
        self.watchers = self.network.instances.len() - before;
        self.graph.sort();
    }
}
