//! Which calls are replaced by the callee's body.

use compsim_ir::{CallGraph, Expr, ExprKind, FunctionId, Node, Program, Statement};
use compsim_runtime::with_stack;

/// A function of this size, with all that is inlined into it, is no longer than its call.
const SMALL: usize = 40;
/// How much the copies of a larger function, after the first, may add to the program.
const GROWTH: usize = 240;
/// How much may be inlined into one routine. Cranelift takes longer than in proportion on very large ones.
pub const ROUTINE_BUDGET: usize = 4000;
pub const MAX_DEPTH: usize = 32;

pub struct Inlining {
    /// The size of each function's own body, if it should be inlined.
    costs: Vec<Option<usize>>,
    /// What a call of each function adds to its caller.
    added: Vec<Option<usize>>,
}

impl Inlining {
    /// `roots` names each function as often as the entry points call it.
    pub fn new(program: &Program, calls: &CallGraph, roots: Vec<FunctionId>) -> Inlining {
        let count = program.functions.len();
        let mut decider =
            Decider { program, calls, call_counts: vec![0; count], added: vec![None; count], costs: vec![None; count] };
        let mut pending = roots;
        while let Some(function) = pending.pop() {
            decider.call_counts[function.index()] += 1;
            if decider.call_counts[function.index()] == 1 {
                pending.extend(calls.callees(function));
            }
        }
        for index in 0..count {
            decider.added_by_call(FunctionId::new(index));
        }
        Inlining { costs: decider.costs, added: decider.added }
    }

    /// The size of a function with all that is inlined into it, or 0 if it is called instead.
    pub fn size(&self, function: FunctionId) -> usize {
        self.added[function.index()].unwrap_or(0)
    }

    /// What inlining a function takes from a routine's budget, if it should be inlined.
    pub fn cost(&self, function: FunctionId) -> Option<usize> {
        self.costs[function.index()]
    }
}

struct Decider<'a> {
    program: &'a Program,
    calls: &'a CallGraph,
    /// Only calls in reachable code count.
    call_counts: Vec<usize>,
    added: Vec<Option<usize>>,
    costs: Vec<Option<usize>>,
}

impl Decider<'_> {
    /// How much a call of the function adds to its caller.
    fn added_by_call(&mut self, id: FunctionId) -> usize {
        let call_count = self.call_counts[id.index()];
        if call_count == 0 || self.calls.is_recursive(id) {
            return 0;
        } else if let Some(added) = self.added[id.index()] {
            return added;
        }
        let function = &self.program.functions[id.index()];
        let callees = self.calls.callees(id);
        let own = 1 + Node::all_in(&function.body).map(weight).sum::<usize>();
        let mut whole = own + with_stack(|| callees.iter().map(|&callee| self.added_by_call(callee)).sum::<usize>());
        let fits = |size: usize| size <= SMALL || size * (call_count - 1) <= GROWTH;
        // A function that ends by handing its rarer cases to a large one is better inlined without that one.
        if let [_, .., Statement::Return(Expr { kind: ExprKind::Call(rest, _), .. })] = function.body[..]
            && let Some(size) = self.added[rest.index()].filter(|_| self.call_counts[rest.index()] == 1)
            && !fits(whole)
            && fits(whole - size)
        {
            (self.costs[rest.index()], self.added[rest.index()], whole) = (None, Some(0), whole - size);
        }
        let is_inlined = fits(whole);
        self.costs[id.index()] = is_inlined.then_some(own);
        *self.added[id.index()].insert(if is_inlined { whole } else { 0 })
    }
}

/// Roughly the code that a node turns into.
fn weight(node: Node) -> usize {
    match node {
        Node::Statement(Statement::Emit { .. }) => 25,
        Node::Expr(Expr { kind: ExprKind::Mutate(..), .. }) => 12,
        Node::Expr(Expr { kind: ExprKind::Query(..) | ExprKind::Deadline(_), .. }) => 5,
        Node::Expr(Expr { kind: ExprKind::Draw(..) | ExprKind::Foreign(..), .. }) => 15,
        Node::Statement(Statement::Observe(..)) => 10,
        _ => 1,
    }
}
