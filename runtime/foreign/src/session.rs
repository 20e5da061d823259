//! The native state of a run, and the operations that an engine asks for.

use crate::call::call_function;
use crate::host::{Host, Request, Requests};
use crate::loading::{Code, ModelCode, Routines, State};
use crate::marshal::Arena;
use compsim_runtime::fault::Reason;
use compsim_runtime::foreign::{
    Caller, Extern, ExternId, Interface, Linkage, ModelInterface, Operation, Session, Shape,
};
use compsim_runtime::network::InstanceId;
use compsim_runtime::time::{Resolution, Ticks};
use compsim_runtime::types::Types;
use compsim_runtime::value::Value;
use rustc_hash::FxHashMap;
use std::sync::Arc;

/// The externs of a program that a network calls, each with the code that [`crate::SharedLibrary::link`] has found for it.
#[derive(Debug)]
pub struct Linked {
    types: Types,
    resolution: Resolution,
    targets: FxHashMap<ExternId, (Extern, Routines)>,
}

impl Linked {
    pub fn new(
        types: Types,
        resolution: Resolution,
        targets: impl IntoIterator<Item = (ExternId, (Extern, Routines))>,
    ) -> Linked {
        Linked { types, resolution, targets: targets.into_iter().collect() }
    }
}

impl Linkage for Linked {
    fn open(self: Arc<Self>) -> Box<dyn Session> {
        Box::new(Run { linked: self, models: Models::default() })
    }
}

struct Run {
    linked: Arc<Linked>,
    models: Models,
}

#[derive(Default)]
struct Models {
    instances: FxHashMap<InstanceId, Instance>,
    requests: Requests,
    /// The one that the program is carrying out.
    current: Option<Request>,
}

struct Instance {
    state: State,
    finish: unsafe extern "C" fn(State),
    last_transition: Ticks,
    /// The code may keep its pointer to them.
    _parameters: Arena,
}

impl Drop for Instance {
    fn drop(&mut self) {
        // SAFETY: the state is what `start` gave, and nothing uses it after this.
        unsafe { (self.finish)(self.state) }
    }
}

// SAFETY: native code is reached only through `&mut self`, so by one thread at a time. The C interface promises a model
// no particular thread, and the pointers in an arena lead only into that arena.
unsafe impl Send for Run {}
// SAFETY: a shared reference only tells whether there are instances.
unsafe impl Sync for Run {}

impl Session for Run {
    fn fork(&self) -> Option<Box<dyn Session>> {
        self.models.instances.is_empty().then(|| self.linked.clone().open())
    }

    fn perform(
        &mut self,
        target: ExternId,
        operation: Operation,
        operand: &Value,
        caller: Caller,
    ) -> Result<Value, Reason> {
        let (Extern { name, interface, .. }, Routines(code)) = &self.linked.targets[&target];
        let models = &mut self.models;
        match (operation, interface, code, operand) {
            (_, Interface::Function { parameters, result }, &Code::Function(address), Value::Record(arguments)) => {
                // SAFETY: whoever opened the library vouches that its functions are what they are declared to be.
                unsafe { call_function((name, address), &self.linked.types, (parameters, result), &arguments.fields) }
            }
            (Operation::NextEffect, ..) => {
                models.current = models.requests.pop_front().transpose()?;
                Ok(Value::Int(models.current.as_ref().map_or(-1, |request| request.effect.number())))
            }
            (Operation::Element, ..) => Ok(Value::Int(models.current.as_ref().map_or(0, |request| request.element))),
            (Operation::Payload, ..) => Ok(models.current.take().map(|request| request.payload).unwrap_or_default()),
            (_, Interface::Model(model), Code::Model(code), _) => {
                models.call(&self.linked, (model, code), operation, operand, caller)
            }
            _ => unreachable!("the code was linked for this interface"),
        }
    }
}

impl Models {
    fn call(
        &mut self,
        linked: &Linked,
        (model, code): (&ModelInterface, &ModelCode),
        operation: Operation,
        operand: &Value,
        Caller { instance: id, now, draw }: Caller,
    ) -> Result<Value, Reason> {
        let mut arena = Arena::default();
        let shape = match operation {
            Operation::Start => Some(&model.settings),
            Operation::External | Operation::Confluent => Some(&model.inputs),
            _ => None,
        };
        let placed = shape.map(|shape| arena.place(&linked.types, &Shape::Record(shape.clone()), operand));
        let given = placed.transpose()?.unwrap_or_default();
        let caller = Caller { instance: id, now, draw };
        let mut host = Host::new(model, operation, linked.resolution, caller, &mut self.requests);
        let host = &raw mut host;
        if operation == Operation::Start {
            // SAFETY: the fingerprint says that the code expects these parameters, and the host outlives the call.
            let state = unsafe { (code.start)(host, given) };
            self.instances
                .insert(id, Instance { state, finish: code.finish, last_transition: now, _parameters: arena });
            return Ok(Value::Unit);
        }
        let Instance { state, last_transition, .. } = self.instances.get_mut(&id).expect("an instance starts first");
        // SAFETY: as for `start`, and the state is the one that this code has made.
        unsafe {
            match (operation, code.confluent) {
                (Operation::Advance, _) => return Ok(Value::Time((code.advance)(host, *state))),
                (Operation::Output, _) => (code.output)(host, *state),
                (Operation::Internal, _) => (code.internal)(host, *state),
                (Operation::External, _) => (code.external)(host, *state, now - *last_transition, given),
                (_, Some(confluent)) => confluent(host, *state, given),
                (_, None) => {
                    (code.internal)(host, *state);
                    if !(*host).has_failed() {
                        (code.external)(host, *state, 0, given);
                    }
                }
            }
        }
        if operation.is_transition() {
            *last_transition = now;
        }
        Ok(Value::Unit)
    }
}
