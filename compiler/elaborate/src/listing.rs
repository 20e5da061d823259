//! A flat network as lists of models and couplings, for those who write it out.

use crate::Simulation;
use compsim_check::types::{Reference, Type};
use compsim_runtime::network::Route;
use compsim_runtime::types::TypeId;
use compsim_runtime::value::{Notation, Value};

/// An atomic instance with all its values, even those that its code never reads.
pub struct ModelDetails {
    pub kind: Reference,
    pub parameters: Vec<Value>,
    /// One for each port of the component.
    pub sizes: Vec<i64>,
    /// One for each port of the model.
    pub lengths: Vec<i64>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Socket<'a> {
    /// By its place in instance order.
    pub model: usize,
    pub port: &'a str,
    /// 0 if the port is no array.
    pub element: u32,
}

/// Where an event arrives, and by which route.
pub struct Delivery<'a> {
    pub to: Socket<'a>,
    route: Route,
}

/// One `via` on the way of an event.
pub struct Conversion<'a> {
    pub function: &'a Reference,
    pub sent: &'a Type,
    pub received: &'a Type,
}

impl Simulation<'_> {
    /// Each way from an output to an input, in the order of the outputs.
    pub fn couplings(&self) -> Vec<(Socket<'_>, Delivery<'_>)> {
        let network = &self.network;
        let mut couplings = Vec::new();
        for (from, instance) in network.instances.iter().enumerate() {
            let outputs = &self.program().models[instance.model.index()].outputs;
            for [slot, output, element] in self.program().output_slots(network, instance) {
                let from = Socket { model: from, port: &outputs[output as usize].name, element };
                couplings.extend(self.deliveries(slot).map(|delivery| (from, delivery)));
            }
        }
        couplings
    }

    /// Where the events of one of [`Simulation::inputs`] arrive.
    pub fn deliveries_of_input(&self, input: usize) -> impl Iterator<Item = Delivery<'_>> {
        self.deliveries(self.inputs[input].slot)
    }

    fn deliveries(&self, slot: u32) -> impl Iterator<Item = Delivery<'_>> {
        self.network.routes_of(slot).map(|route| {
            let model = &self.program().models[self.network.instances[route.target.index()].model.index()];
            let port = &model.inputs[route.input as usize].name;
            Delivery { to: Socket { model: route.target.index(), port, element: route.element }, route }
        })
    }

    pub fn conversions(&self, delivery: &Delivery) -> impl Iterator<Item = Conversion<'_>> {
        self.network.adapters[delivery.route.adapter.index()].iter().filter_map(|&adapter| {
            let (sent, function, received) = self.evaluation.lowerer.via_of(adapter)?;
            Some(Conversion { function, sent, received })
        })
    }

    pub fn notation(&self) -> Notation<'_> {
        self.evaluation.notation()
    }

    /// The declaration behind the type of a record value.
    pub fn record(&self, ty: TypeId) -> Option<&Reference> {
        self.evaluation.lowerer.records().find(|(_, id)| *id == ty).map(|(record, _)| record)
    }
}
