//! A flat network of model instances. Nothing of the hierarchy it came from is left.

use crate::random::PathKey;
use crate::value::Value;

crate::id!(
    /// Instances are numbered in instance order.
    InstanceId,
    "instance"
);
crate::id!(
    /// A kind of model: one set of functions, which all its instances share.
    ModelId,
    "model"
);
crate::id!(FunctionId, "f");
crate::id!(AdapterId, "adapter");

#[derive(Clone, Debug, Default)]
pub struct Network {
    pub instances: Vec<Instance>,
    /// The values of each instance's settings, one after the other. Instances may share them.
    pub settings: Vec<Value>,
    /// The routes of output slot `s` are those from `route_starts[s]` up to `route_starts[s + 1]`.
    pub route_starts: Vec<u32>,
    pub routes: Routes,
    /// Chains of pure functions of one argument, applied first to last. Adapter 0 is the empty chain.
    pub adapters: Vec<Vec<FunctionId>>,
}

#[derive(Clone, Copy, Debug)]
pub struct Instance {
    pub model: ModelId,
    pub first_setting: u32,
    /// The model's outputs take consecutive slots from here, in order, an array one for each element.
    pub first_output: u32,
    pub path: PathKey,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Route {
    pub target: InstanceId,
    /// Which of the target's inputs.
    pub input: u32,
    /// The element, from 1, if the input is an array; otherwise 0.
    pub element: u32,
    /// Turns the sender's value into one of the input's type.
    pub adapter: AdapterId,
}

impl Network {
    pub fn routes_of(&self, slot: u32) -> impl ExactSizeIterator<Item = Route> + Clone {
        let first = self.route_starts[slot as usize];
        let end = self.route_starts[slot as usize + 1];
        (first..end).map(|index| self.routes.get(index as usize))
    }
}

/// A list of routes. Those with neither an element nor an adapter, which is most, take half their size.
#[derive(Clone, Debug, Default)]
pub struct Routes {
    /// The target, and the input or else the complement of an index into the others.
    packed: Vec<(InstanceId, i32)>,
    others: Vec<Route>,
}

impl Routes {
    pub fn with_capacity(capacity: usize) -> Routes {
        Routes { packed: Vec::with_capacity(capacity), others: Vec::new() }
    }

    pub fn count(&self) -> usize {
        self.packed.len()
    }

    #[inline]
    pub fn push(&mut self, route: Route) {
        let is_plain = route.element == 0 && route.adapter == AdapterId(0);
        self.packed.push((route.target, if is_plain { route.input as i32 } else { !(self.others.len() as i32) }));
        if !is_plain {
            self.others.push(route);
        }
    }

    #[inline]
    pub fn get(&self, index: usize) -> Route {
        match self.packed[index] {
            (target, input @ 0..) => Route { target, input: input as u32, element: 0, adapter: AdapterId(0) },
            (_, other) => self.others[!other as usize],
        }
    }
}

/// Such as `lane[2]`. The element is 0 for a port that is no array.
pub fn port_name(name: &str, element: u32) -> String {
    if element == 0 { name.to_owned() } else { format!("{name}[{element}]") }
}
