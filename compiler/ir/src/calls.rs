//! Which function calls which.

use crate::{Expr, ExprKind, FunctionId, Node, Program};

pub struct CallGraph {
    callees: Vec<Vec<FunctionId>>,
    is_recursive: Vec<bool>,
}

impl CallGraph {
    pub fn new(program: &Program) -> CallGraph {
        let called = |node| match node {
            Node::Expr(&Expr { kind: ExprKind::Call(callee, _), .. }) => Some(callee),
            _ => None,
        };
        let callees: Vec<Vec<FunctionId>> = program
            .functions
            .iter()
            .map(|function| Node::all_in(&function.body).filter_map(called).collect())
            .collect();
        let is_recursive = on_cycles(&callees);
        CallGraph { callees, is_recursive }
    }

    /// The functions that `caller` calls, once for each call.
    pub fn callees(&self, caller: FunctionId) -> &[FunctionId] {
        &self.callees[caller.index()]
    }

    /// Whether the function can reach itself.
    pub fn is_recursive(&self, function: FunctionId) -> bool {
        self.is_recursive[function.index()]
    }
}

/// Kosaraju's algorithm, without recursion: a function is on a cycle if it has a caller in its own component.
fn on_cycles(callees: &[Vec<FunctionId>]) -> Vec<bool> {
    let count = callees.len();
    let mut callers = vec![Vec::new(); count];
    let mut is_seen = vec![false; count];
    let mut finished = Vec::with_capacity(count);
    for root in 0..count {
        let mut path = Vec::new();
        if !std::mem::replace(&mut is_seen[root], true) {
            path.push((root, callees[root].iter()));
        }
        while let Some((caller, rest)) = path.last_mut() {
            let Some(callee) = rest.next().map(|callee| callee.index()) else {
                finished.push(*caller);
                path.pop();
                continue;
            };
            callers[callee].push(*caller);
            if !std::mem::replace(&mut is_seen[callee], true) {
                path.push((callee, callees[callee].iter()));
            }
        }
    }
    let mut component = vec![usize::MAX; count];
    for &root in finished.iter().rev() {
        let mut pending = vec![root];
        while let Some(function) = pending.pop() {
            if component[function] == usize::MAX {
                component[function] = root;
                pending.extend(&callers[function]);
            }
        }
    }
    (0..count)
        .map(|function| callers[function].iter().any(|&caller| component[caller] == component[function]))
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_functions_on_a_cycle_are_recursive() {
        let edges: [&[u32]; 6] = [&[1], &[2], &[1, 3], &[4], &[4, 5], &[]];
        let callees = edges.map(|callees| callees.iter().map(|&callee| FunctionId(callee)).collect());
        assert_eq!(on_cycles(&callees), [false, true, true, false, true, false]);
    }
}
