//! A model without time, for a search that lets any pending event come next.

use crate::{FunctionId, VariableId};
use compsim_runtime::fault::Site;

/// What a search needs beyond a [`crate::Model`]'s `start` and `external`, in a program that was lowered for it.
///
/// Such a program cannot be run: an `Emit` without a delay stands wherever it was written, and a `Sample` is a mark.
/// That of [`UntimedModel::PROGRESS`] marks progress, and that of number `k + 1` that transient `k` was false.
#[derive(Clone, Debug, Default)]
pub struct UntimedModel {
    pub actions: Vec<Action>,
    /// In the PDEVS form: what follows each transition, to see whether another is pending.
    pub epilogue: Option<FunctionId>,
    /// The output and then the confluent transition, if the model has written one. It needs its only action pending.
    pub confluent: Option<FunctionId>,
    pub invariants: Vec<Condition>,
    pub transients: Vec<Condition>,
    /// The first `progress()`.
    pub progress: Option<Site>,
    pub backlogs: Vec<Backlog>,
    /// The last order of arrival that was given out.
    pub order: Option<VariableId>,
    pub last_transition: Option<VariableId>,
    /// Those that the model itself declares.
    pub own_variables: Vec<VariableId>,
    /// These mean nothing between transitions.
    pub scratch: Vec<VariableId>,
}

impl UntimedModel {
    pub const PROGRESS: u32 = 0;
}

/// Something that a model does of its own accord.
#[derive(Clone, Debug)]
pub struct Action {
    pub kind: ActionKind,
    /// A time that is infinite unless the action is pending, or a heap with an entry for each time that it is.
    pub pending: VariableId,
    /// For a heap, it handles the first entry.
    pub function: FunctionId,
}

#[derive(Clone, Debug)]
pub enum ActionKind {
    Internal,
    /// With the variable that says which transition is waiting, if several share the timer.
    Timeout(Option<VariableId>),
    Event(String),
    Output(String),
}

/// A function that gives a `bool`.
#[derive(Clone, Copy, Debug)]
pub struct Condition {
    pub function: FunctionId,
    pub site: Site,
}

/// A list of deferred events.
#[derive(Clone, Debug)]
pub struct Backlog {
    pub name: String,
    pub variable: VariableId,
    /// The first state that defers them.
    pub site: Site,
    /// The field of an entry that has its order of arrival, if the model has several backlogs.
    pub order_field: Option<usize>,
    /// Whether `deferred` reads its length for more than a statistic.
    pub is_inspected: bool,
}
