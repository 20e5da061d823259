//! Which native code a network can reach.

use crate::{Expr, ExprKind, FunctionId, ModelId, Node, Program};
use compsim_runtime::foreign::ExternId;
use compsim_runtime::network::Network;
use rustc_hash::FxHashSet;
use std::collections::BTreeSet;

impl Program {
    /// A program that is compiled ahead of time has more, for the networks that other options give.
    pub fn externs_of(&self, network: &Network) -> BTreeSet<ExternId> {
        let mut externs = BTreeSet::new();
        if self.externs.is_empty() {
            return externs;
        }
        let models: FxHashSet<ModelId> = network.instances.iter().map(|instance| instance.model).collect();
        let entries = models.iter().flat_map(|model| self.models[model.index()].entry_points()).map(|entry| entry.1);
        let mut pending: Vec<FunctionId> = entries.chain(network.adapters.iter().flatten().copied()).collect();
        let mut seen = FxHashSet::default();
        while let Some(function) = pending.pop() {
            if !seen.insert(function) {
                continue;
            }
            for node in Node::all_in(&self.functions[function.index()].body) {
                match node {
                    Node::Expr(Expr { kind: ExprKind::Call(callee, _), .. }) => pending.push(*callee),
                    Node::Expr(Expr { kind: ExprKind::Foreign(target, ..), .. }) => _ = externs.insert(*target),
                    _ => {}
                }
            }
        }
        externs
    }
}
