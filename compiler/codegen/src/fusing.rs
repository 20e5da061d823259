//! Whether a network is small enough to be compiled as one loop, and what that loop must know of it.

use crate::analysis::Analysis;
use compsim_ir::{Expr, ExprKind, FunctionId, ModelId, Program, Statement};
use compsim_kernel::{MOST_FUSED_INSTANCES, Shape};
use compsim_runtime::network::{AdapterId, Instance, Network, Route};
use compsim_runtime::time::INFINITY;
use compsim_runtime::value::Value;
use rustc_hash::{FxHashMap, FxHashSet};

/// An output with more routes than this loops over them.
const MOST_UNROLLED_ROUTES: usize = 4;
/// How much the copies of one of a model's functions may add. Beyond that, its instances call it.
const GROWTH: usize = 1200;
/// The code around one copy of a function, in the units of [`crate::inlining`].
const GLUE: usize = 25;
/// Cranelift takes longer than in proportion on larger functions, and they outgrow the processor's caches.
const LARGEST: usize = 16_000;
/// Compiling one unit of size takes about as long as this many transitions.
const TRANSITIONS_PER_UNIT: u64 = 300;

/// All that fused code assumes of a network. It assumes nothing of parameters.
#[derive(Debug)]
pub struct Topology {
    pub members: Vec<Member>,
}

#[derive(Debug)]
pub struct Member {
    pub model: ModelId,
    /// The instances that its events can reach, in order.
    pub receivers: Vec<usize>,
    /// For each output, its routes if they are few and lead straight into bags.
    pub unrolled: Vec<Option<Vec<Route>>>,
}

impl Topology {
    pub fn of(analysis: &Analysis, network: &Network) -> Option<Topology> {
        let members = network.instances.iter().map(|instance| Member::of(analysis, network, instance));
        (network.instances.len() <= MOST_FUSED_INSTANCES).then(|| Topology { members: members.collect() })
    }

    /// Equal for equal topologies, within one build of the compiler.
    pub fn key(&self) -> String {
        format!("{self:?}")
    }
}

impl Member {
    fn of(analysis: &Analysis, network: &Network, instance: &Instance) -> Member {
        let mut receivers = Vec::new();
        let mut unrolled = Vec::new();
        let mut slot = instance.first_output;
        let is_straight = |route: Route| {
            let bag = analysis.models[network.instances[route.target.index()].model.index()].bags[route.input as usize];
            route.adapter == AdapterId(0)
                && bag.indexed.is_none_or(|record| analysis.layouts[record].shape == Shape::FlatRecord)
        };
        for output in &analysis.models[instance.model.index()].outputs {
            let length = |setting: usize| network.settings[instance.first_setting as usize + setting].word();
            let slots = slot..slot + output.length.and_then(length).unwrap_or(1) as u32;
            receivers.extend(slots.clone().flat_map(|slot| network.routes_of(slot)).map(|route| route.target.index()));
            let routes = output.length.is_none().then(|| network.routes_of(slot));
            let routes =
                routes.filter(|routes| routes.len() <= MOST_UNROLLED_ROUTES && routes.clone().all(is_straight));
            unrolled.push(routes.map(Iterator::collect));
            slot = slots.end;
        }
        receivers.sort_unstable();
        receivers.dedup();
        Member { model: instance.model, receivers, unrolled }
    }
}

/// How to compile one topology.
pub struct Recipe {
    pub topology: Topology,
    /// The instances that can become imminent.
    pub timed: Vec<usize>,
    /// The models' functions that are called rather than copied to each place.
    pub shared: FxHashSet<FunctionId>,
    size: usize,
}

impl Recipe {
    /// `None` if fusing would not pay.
    pub fn new(analysis: &Analysis, topology: Topology) -> Option<Recipe> {
        let model_of = |member: usize| &analysis.program.models[topology.members[member].model.index()];
        let members = 0..topology.members.len();
        let timed: Vec<usize> =
            members.filter(|&member| !is_never(&analysis.program, model_of(member).advance)).collect();
        let mut copies = FxHashMap::<FunctionId, usize>::default();
        for &sender in &timed {
            let own = model_of(sender);
            let receivers = topology.members[sender].receivers.iter().map(|&receiver| model_of(receiver));
            let received = receivers.flat_map(|model| [model.external, model.advance]);
            for function in received.chain([own.output, own.internal, own.advance]) {
                *copies.entry(function).or_default() += 1;
            }
        }
        let mut shared = FxHashSet::default();
        let mut size = 0;
        for (function, count) in copies {
            let each = analysis.inlining.size(function);
            let is_shared = each > GLUE && (count - 1) * each > GROWTH;
            size += count * GLUE + if is_shared { each } else { count * each };
            shared.extend(is_shared.then_some(function));
        }
        (!timed.is_empty() && size <= LARGEST).then_some(Recipe { topology, timed, shared, size })
    }

    /// A run that has come this far has taken about as long as compiling will.
    pub fn break_even(&self) -> u64 {
        self.size as u64 * TRANSITIONS_PER_UNIT
    }
}

/// Whether a time advance is plainly infinite.
fn is_never(program: &Program, advance: FunctionId) -> bool {
    let result = |function: FunctionId| match &program.functions[function.index()].body[..] {
        [Statement::Return(Expr { kind, .. })] => Some(kind),
        _ => None,
    };
    let result = match result(advance) {
        Some(ExprKind::Call(callee, _)) => result(*callee),
        result => result,
    };
    matches!(result, Some(ExprKind::Literal(Value::Time(INFINITY))))
}
