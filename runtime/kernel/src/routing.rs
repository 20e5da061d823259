//! Routes as addresses, and the deliveries that machine code does not make by itself.

use crate::context::{Context, Failed};
use crate::executable::{AdapterCode, Bag, Executable};
use crate::instances::{Instance, Instances, RECEIVED, word_at};
use crate::layout::{MAX_WIDTH, Shape, WordKind};
use crate::object::Object;
use compsim_runtime::fault::Reason;
use compsim_runtime::network::{Network, Route};
use compsim_runtime::run::InputEvent;
use compsim_runtime::scalar::Word;
use compsim_runtime::types::TypeId;
use rustc_hash::FxHashMap;
use std::ptr::copy_nonoverlapping;
use std::sync::Arc;

/// A route, as it lies behind the state of its sender.
#[repr(C)]
pub(crate) struct Link {
    /// In words, from the sender.
    pub target: i32,
    /// Where the target has the bag, in bytes. If the event needs an adapter or an index first, it is odd instead:
    /// twice the route's index in the network, and one.
    pub bag: u32,
}

impl Link {
    #[inline]
    fn new(sender: *mut Instance, target: *mut Instance, bag: usize) -> Result<Link, Reason> {
        let words = target.addr().wrapping_sub(sender.addr()).cast_signed() / size_of::<Word>() as isize;
        let target = words.try_into().map_err(|_| Reason::TooLarge("two coupled models lie over 17 GB apart"))?;
        let bag = bag.try_into().map_err(|_| Reason::TooLarge("the network has over 2 billion couplings"))?;
        Ok(Link { target, bag })
    }
}

#[derive(Clone)]
pub(crate) struct Routing<'a> {
    pub network: &'a Network,
    chains: Vec<Vec<AdapterCode>>,
    pub instances: Arc<Vec<*mut Instance>>,
}

impl<'a> Routing<'a> {
    /// Panics if the network names an adapter that was not compiled.
    pub fn new(executable: &Executable, network: &'a Network) -> Routing<'a> {
        let compiled: FxHashMap<_, _> = executable.adapters.iter().map(|code| (code.function, *code)).collect();
        let chains = network.adapters.iter().map(|chain| chain.iter().map(|function| compiled[function]).collect());
        Routing { network, chains: chains.collect(), instances: Arc::default() }
    }

    /// Fills in the links. Machine code trusts them, so this panics unless every event will fit where it goes.
    pub fn link(&mut self, instances: &Instances, inputs: &[InputEvent]) -> Result<(), Reason> {
        self.instances.clone_from(&instances.all);
        inputs.iter().for_each(|input| self.check_input(instances, input));
        for (sender, (instance, layout)) in instances.with_layouts().enumerate() {
            // SAFETY: the instance's table starts with the distance to room for a link for each of its routes.
            let mut link = unsafe { instance.byte_add(word_at(instance, layout.words).cast::<u32>().read() as usize) };
            for (payload, slots) in instances.outputs(sender) {
                let starts = &self.network.route_starts;
                for index in starts[slots.start as usize]..starts[slots.end as usize] {
                    let route = self.network.routes.get(index as usize);
                    let target = instances.all[route.target.index()];
                    let bag = self.checked_bag(instances, route, payload);
                    let is_direct = bag.indexed.is_none() && self.chains[route.adapter.index()].is_empty();
                    let bag = if is_direct { bag.list.offset * size_of::<Word>() } else { 2 * index as usize + 1 };
                    // SAFETY: this is the room for the route.
                    unsafe {
                        link.cast::<Link>().write(Link::new(instance, target, bag)?);
                        link = link.byte_add(size_of::<Link>());
                    }
                }
            }
        }
        Ok(())
    }

    /// Panics unless an event from outside will fit wherever it goes.
    pub fn check_input(&self, instances: &Instances, input: &InputEvent) {
        self.network.routes_of(input.slot).for_each(|route| _ = self.checked_bag(instances, route, input.ty));
    }

    #[inline]
    fn checked_bag<'e>(&self, instances: &Instances<'e>, route: Route, sent: TypeId) -> &'e Bag {
        let bag = &instances.layout(route.target.index()).bags[route.input as usize];
        let mut chain = self.chains[route.adapter.index()].iter();
        let delivered = chain.try_fold(sent, |ty, adapter| (ty == adapter.parameter).then_some(adapter.result));
        assert!(delivered == Some(bag.payload), "the types along {route:?} differ");
        bag
    }
}

impl Context<'_> {
    /// Routes an event from outside. A fault belongs to the receiver.
    ///
    /// # Safety
    /// The routes were linked with this input, and the list of receivers is ready for the step.
    pub unsafe fn deliver_input(&mut self, input: &InputEvent) -> Result<(), Failed> {
        let starts = &self.routing.network.route_starts[input.slot as usize..];
        let mut event = [0; MAX_WIDTH];
        // SAFETY: the event is encoded as the type that the routes were checked for, and outlives the deliveries.
        unsafe {
            self.store.encode(&input.value, input.ty, event.as_mut_ptr()).map_err(|reason| self.fail(reason))?;
            for index in starts[0] as usize..starts[1] as usize {
                self.current = self.routing.instances[self.routing.network.routes.get(index).target.index()];
                self.scratch[..MAX_WIDTH].copy_from_slice(&event);
                self.deliver(index, input.ty)?;
            }
            self.store.release_words(&self.store.layouts[input.ty].words, event.as_ptr());
        }
        Ok(())
    }

    /// Sends a copy of the value in scratch along a link.
    ///
    /// # Safety
    /// The link is one of the current instance's, and the value has the type of its output.
    pub unsafe fn follow(&mut self, link: *const Link, ty: TypeId) -> Result<(), Failed> {
        // SAFETY: a link that names no route leads to a bag of its target.
        unsafe {
            let Link { target, bag: offset } = link.read();
            if offset % 2 == 1 {
                return self.deliver(offset as usize / 2, ty);
            }
            let target = self.current.cast::<Word>().offset(target as isize).cast::<Instance>();
            let mut bags = self.executable.models[usize::from((*target).model)].0.bags.iter();
            let bag = bags.find(|bag| bag.list.offset * size_of::<Word>() == offset as usize).expect("it was linked");
            self.retain_scratch(ty)?;
            self.put_in_bag(target, *bag, 0)
        }
    }

    /// # Safety
    /// The scratch words hold a value of this type.
    unsafe fn retain_scratch(&mut self, ty: TypeId) -> Result<(), Failed> {
        for (index, kind) in self.store.layouts[ty].words.iter().enumerate() {
            if *kind == WordKind::Object {
                // SAFETY: the value's objects are live.
                unsafe { Object::from_word(self.scratch[index]).retain() }.map_err(|reason| self.fail(reason))?;
            }
        }
        Ok(())
    }

    /// Sends a copy of the value in scratch along one route.
    ///
    /// # Safety
    /// The value has the type that the route was checked for.
    unsafe fn deliver(&mut self, route: usize, ty: TypeId) -> Result<(), Failed> {
        // SAFETY: the copy gets references of its own, which each adapter trades for those of its result. An adapter's
        // entry is a function of this type.
        unsafe {
            let route = self.routing.network.routes.get(route);
            self.retain_scratch(ty)?;
            for step in 0..self.routing.chains[route.adapter.index()].len() {
                let entry = self.code.add(self.routing.chains[route.adapter.index()][step].entry);
                if std::mem::transmute::<*const u8, unsafe extern "C" fn(&mut Context) -> Word>(entry)(self) == 0 {
                    return Err(self.fail_again());
                }
            }
            let target = self.routing.instances[route.target.index()];
            let bag = self.executable.models[usize::from((*target).model)].0.bags[route.input as usize];
            self.put_in_bag(target, bag, route.element)
        }
    }

    /// # Safety
    /// The bag is the target's, and takes over the payload in scratch.
    unsafe fn put_in_bag(&mut self, target: *mut Instance, bag: Bag, element: u32) -> Result<(), Failed> {
        // SAFETY: the target joins the receivers only when it gets its first flag, so the list has room.
        unsafe {
            self.append_scratch(target, bag, element).map_err(|reason| self.fail(reason))?;
            if (*target).flags == 0 {
                self.receivers_end.write(target);
                self.receivers_end = self.receivers_end.add(1);
            }
            (*target).flags |= RECEIVED;
        }
        Ok(())
    }

    /// # Safety
    /// As for [`Self::put_in_bag`].
    unsafe fn append_scratch(&mut self, target: *mut Instance, bag: Bag, element: u32) -> Result<(), Reason> {
        // SAFETY: the new element is a payload, or a record of an index and a payload, inline or in a box.
        unsafe {
            let mut words = self.store.push(&mut *word_at(target, bag.list.offset).cast(), bag.list.ty)?;
            if let Some(record) = bag.indexed {
                if self.store.layouts[record].shape == Shape::BoxedRecord {
                    let boxed = self.store.new_box(record)?;
                    words.write(boxed.word());
                    words = boxed.fields();
                }
                words.write(Word::from(element));
                words = words.add(1);
            }
            copy_nonoverlapping(self.scratch.as_ptr(), words, self.store.layouts[bag.payload].words.len());
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::ptr::without_provenance_mut;

    #[test]
    fn a_distance_that_does_not_fit_a_link_is_refused() {
        let at_word = |word: usize| without_provenance_mut::<Instance>(8 * word);
        let target = |sender, target| Link::new(at_word(sender), at_word(target), 16).map(|link| link.target);
        assert_eq!(target(1, 1 << 31), Ok(i32::MAX));
        assert_eq!(target((1 << 31) + 1, 1), Ok(i32::MIN));
        assert!(target(1, (1 << 31) + 1).is_err());
        assert!(target((1 << 31) + 2, 1).is_err());
        assert!(Link::new(at_word(1), at_word(2), 1 << 32).is_err());
    }
}
