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
    /// The values of each instance's settings, one instance after the other.
    pub settings: Vec<Value>,
    /// The routes of output slot `s` are `routes[route_starts[s]..route_starts[s + 1]]`.
    pub route_starts: Vec<u32>,
    pub routes: Vec<Route>,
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
    pub fn routes_of(&self, slot: u32) -> &[Route] {
        &self.routes[self.route_starts[slot as usize] as usize..self.route_starts[slot as usize + 1] as usize]
    }
}
