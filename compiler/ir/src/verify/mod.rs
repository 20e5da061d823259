//! Checks the invariants that the engines rely on.
//!
//! Everywhere:
//! - Every id is in range: types, labels, constants, functions, models, locals, variables, fields, outputs, statistics.
//!
//! Types:
//! - A collection type comes after the types of its elements.
//! - A base is a record whose fields come first, and no record extends itself.
//! - No record contains itself directly, that is, through record fields alone.
//!
//! Constants and adapters:
//! - A constant's function has no parameter and no model. An adapter has one parameter and no model.
//!
//! Models:
//! - No variable is a setting twice. The length of an output array is an `int` setting.
//! - Each input has a bag of its own, which is no setting. It is a list of payloads or, for an array, a list of records
//!   of an `int` and the payload, where the record type has no base and no subtype.
//! - Only a counter counts drops, and a state's variable is an `int`.
//! - The entry points belong to the model and take no arguments. `advance` gives a time, and the others nothing.
//! - Only `output` reaches an `Emit`, and it reaches no use of a bag.
//!
//! Functions:
//! - The parameters are among the locals.
//! - The operands and the result of every statement, expression and place have exactly the types that it is defined
//!   for. An `Emit` has an element if and only if its output is an array.
//! - A literal is the unit value, a scalar or a string.
//! - The cases of a `Switch` are distinct and not negative.
//! - `Break` and `Continue` stand in a `Loop`. No `Break`, `Continue` or `Return` leaves a `Block`.
//! - Unless the result is the unit type, no path reaches the end of the body. A `Return`, a `Fault` and a `Loop`
//!   without a `Break` end a path. A `Switch` does not, as it may match no case.
//! - Only a model's functions use variables, `Now`, `StepsLeft`, `Deadline`, `Draw`, `Emit`, `Observe` and `Stop`.
//! - A `Foreign` is a `Call` of an `extern` function, or stands in a model's function and goes to a native model.
//! - Whoever calls a model's function belongs to that model.
//! - No setting is written.
//! - A local record or label that is read is a parameter, or is assigned somewhere in the function.
//!
//! What depends on values is left to the lowering: that such a write comes before the read, that bags are emptied, that
//! an emitted element lies in its array, that pushed ranks are distinct, and that `advance` is never before now.
//! So is that the operand and the result of a `Foreign` have the shapes of its `extern`.

mod expressions;
mod models;
mod statements;
#[cfg(test)]
mod tests;
mod types;

use crate::{CallGraph, Function, FunctionId, ModelId, Program};
use std::fmt;
use types::TypeTable;

/// A broken invariant. It is a mistake of the compiler, never of the modeller.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct VerifyError {
    /// The function, model, type, constant or adapter that breaks it.
    pub subject: String,
    pub problem: String,
}

impl fmt::Display for VerifyError {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "invalid IR in {}: {}", self.subject, self.problem)
    }
}

impl std::error::Error for VerifyError {}

/// A program that has passed [`verify`]. The engines take no other, since they trust what it checks.
pub struct Verified {
    program: Program,
    calls: CallGraph,
}

impl Verified {
    pub fn new(program: Program) -> Result<Verified, VerifyError> {
        verify(&program)?;
        Ok(Verified { calls: CallGraph::new(&program), program })
    }

    pub fn calls(&self) -> &CallGraph {
        &self.calls
    }
}

impl std::ops::Deref for Verified {
    type Target = Program;

    fn deref(&self) -> &Program {
        &self.program
    }
}

/// The outcome of one check, with the problem in words.
type Checked<T = ()> = Result<T, String>;

macro_rules! ensure {
    ($condition:expr, $($problem:tt)+) => {
        let holds: bool = $condition;
        if !holds {
            return Err(format!($($problem)+));
        }
    };
}
use ensure;

/// Finds the first broken invariant. Each stage may rely on those before it.
pub fn verify(program: &Program) -> Result<(), VerifyError> {
    let types = TypeTable::checked(&program.types)?;
    for function in &program.functions {
        signature(program, &types, function).map_err(blame("function", &function.name))?;
    }
    for constant in &program.constants {
        pure_function(program, constant.value, 0).map_err(blame("constant", &constant.name))?;
    }
    for &adapter in &program.adapters {
        pure_function(program, adapter, 1).map_err(blame("adapter", &adapter.to_string()))?;
    }
    for (index, model) in program.models.iter().enumerate() {
        models::declarations(program, &types, ModelId::new(index)).map_err(blame("model", &model.name))?;
    }
    for function in &program.functions {
        statements::body(program, &types, function).map_err(blame("function", &function.name))?;
    }
    models::effects(program)
}

fn blame<'a>(kind: &'a str, name: &'a str) -> impl Fn(String) -> VerifyError + 'a {
    move |problem| VerifyError { subject: format!("{kind} `{name}`"), problem }
}

/// The entry of a table that an id refers to.
fn entry<'a, T>(table: &'a [T], index: usize, kind: &str) -> Checked<&'a T> {
    table.get(index).ok_or_else(|| format!("{kind} {index} does not exist"))
}

fn signature(program: &Program, types: &TypeTable, function: &Function) -> Checked {
    if let Some(model) = function.model {
        entry(&program.models, model.index(), "model")?;
    }
    ensure!(function.parameters <= function.locals.len(), "it has more parameters than locals");
    function.locals.iter().try_for_each(|local| types.exists(local.ty))?;
    types.exists(function.result)
}

fn pure_function(program: &Program, id: FunctionId, parameters: usize) -> Checked {
    let function = entry(&program.functions, id.index(), "function")?;
    let name = &function.name;
    ensure!(function.model.is_none(), "`{name}` must be pure, but belongs to a model");
    ensure!(function.parameters == parameters, "`{name}` has {} parameters, not {parameters}", function.parameters);
    Ok(())
}
