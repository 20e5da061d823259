//! Copying a run. The pool is copied byte for byte, and then every address in it is moved to the copy.

use super::State;
use crate::context::Context;
use crate::layout::WordKind;
use crate::object::{Object, Store};
use crate::pool::Relocation;
use crate::queue::Queue;
use compsim_runtime::run::Unforkable;
use compsim_runtime::scalar::Word;
use compsim_runtime::types::TypeId;
use rustc_hash::FxHashSet;

impl<Q: Queue> State<'_, Q> {
    /// It must not follow a fault.
    pub(super) fn fork(&self) -> Result<Self, Unforkable> {
        let old = &self.context;
        let foreign = old.foreign.as_ref().map(|session| session.fork().ok_or(Unforkable::NativeModel)).transpose()?;
        let (pool, relocation) = old.store.pool.duplicate().map_err(|_| Unforkable::OutOfMemory)?;
        let instances = self.instances.relocated(&relocation);
        let mut routing = old.routing.clone();
        routing.instances.clone_from(&instances.all);

        let mut context = Context::new(old.executable, old.code, routing, pool, old.max_steps, old.limits);
        context.foreign = foreign;
        context.now = old.now;
        context.current = relocation.apply(old.current);
        context.steps_left = old.steps_left;
        context.transitions = old.transitions;
        context.is_stopping = old.is_stopping;
        context.far_deadlines.clone_from(&old.far_deadlines);

        let mut copy = State::<Q>::new(self.code, context, instances, self.inputs.clone());
        copy.constants.clone_from(&self.constants);
        copy.context.constants = copy.constants.as_ptr();
        copy.watched.clone_from(&self.watched);
        copy.use_fused(self.fused);
        for &imminent in self.imminent_instances() {
            // SAFETY: the list has room for every instance, and none is on it twice.
            unsafe {
                copy.context.imminent_end.write(relocation.apply(imminent));
                copy.context.imminent_end = copy.context.imminent_end.add(1);
            }
        }
        let roots = copy.roots();
        // SAFETY: between two steps the roots hold whole values, and the copy has not been changed yet.
        unsafe { copy.context.store.relocate_values(&roots, &relocation) };
        Ok(copy)
    }
}

impl Store<'_> {
    /// Makes values and all that they hold point into this store. A loop keeps deep values off the stack.
    ///
    /// # Safety
    /// The pool is the copy that the relocation leads to, and each root holds a value that points into the original.
    unsafe fn relocate_values(&self, roots: &[(TypeId, *mut Word)], relocation: &Relocation) {
        let mut places: Vec<*mut Word> = Vec::new();
        let mut shared = FxHashSet::default();
        for &(ty, words) in roots {
            let kinds = self.layouts[ty].words.iter().enumerate();
            places
                .extend(kinds.filter(|(_, kind)| **kind == WordKind::Object).map(|(word, _)| words.wrapping_add(word)));
            while let Some(place) = places.pop() {
                // SAFETY: each place is listed once, so it still holds null or the address of an original object.
                unsafe {
                    let object = Object(relocation.apply(Object::from_word(place.read()).0));
                    place.write(object.word());
                    if object.is_null() {
                        continue;
                    }
                    let layout = self.layout_of(object);
                    if !layout.references.is_empty() && ((*object.0).references == 1 || shared.insert(object.0)) {
                        for entry in object.entries(layout) {
                            places.extend(layout.references.iter().map(|&word| entry.add(word)));
                        }
                    }
                }
            }
        }
    }
}
