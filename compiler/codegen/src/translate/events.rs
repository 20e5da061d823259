//! Emitting: a loop over an output's routes that puts the event into each target's bag.

use super::ownership::Operand;
use super::{Translator, Words, bytes};
use crate::exclusive::Exclusive;
use compsim_ir::Expr;
use compsim_kernel::{CACHE_LINE_WORDS, Helper, IMMINENT, ModelLayout, RECEIVED, TOUCHED_LINES, Trap, offsets};
use compsim_runtime::network::Route;
use compsim_runtime::types::TypeId;
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I8, I32, I64};
use cranelift_codegen::ir::{InstBuilder, MemFlagsData, Value};

impl Translator<'_> {
    pub fn emit(&mut self, output: usize, element: Option<&Expr>, event: &Expr) {
        let element = element.map(|element| self.evaluate_word(element));
        let event = self.evaluate(event);
        let is_traced = self.load_context(offsets::IS_TRACED);
        self.rarely_when(is_traced, |this| {
            this.spill(&event.words);
            let element = element.unwrap_or_else(|| this.int(0));
            let arguments = [this.int(output as i64), element, this.type_number(event.ty)];
            this.unchecked_helper(Helper::Trace, &arguments);
        });

        let member = self.recipe.zip(self.sender).map(|(recipe, sender)| &recipe.topology.members[sender]);
        match member.and_then(|member| member.unrolled[output].as_ref()) {
            Some(routes) => routes.iter().for_each(|route| self.deliver_along(route, &event)),
            None => self.follow_links(output, element, &event),
        }
        self.discard(event);
    }

    /// Delivers within a fused network, which looks at the flags of all who can have received something.
    fn deliver_along(&mut self, route: &Route, event: &Operand) {
        let target = route.target.index();
        let recipe = self.recipe.expect("only a fused network knows its routes");
        let model = recipe.topology.members[target].model;
        let state = self.state_of(target);
        let bag = self.analysis.program.models[model.index()].inputs[route.input as usize].bag;
        let (location, ty) = self.variable(model, state, bag);
        let index = (route.element > 0).then(|| self.int(route.element.into()));
        let entry: Words = index.into_iter().chain(event.words.iter().copied()).collect();
        self.push(location, ty, &entry, false, Trap::MODEL_SITE);
        self.retain(event.ty, &event.words);
        self.set_flags(state, if self.sender == Some(target) { IMMINENT | RECEIVED } else { RECEIVED });
    }

    fn follow_links(&mut self, output: usize, element: Option<Value>, event: &Operand) {
        let [first, end] = self.links_of(output, element);
        let header = self.block_with([I64]);
        let done = self.block();
        let has_routes = self.ins().icmp(IntCC::NotEqual, first, end);
        self.leave_unless(has_routes, done, &[]);
        self.jump(header, &[first]);
        let link = self.enter_unsealed(header)[0];
        self.deliver(link, event);
        let next = self.add(link, offsets::LINK_SIZE.into());
        let is_last = self.ins().icmp(IntCC::Equal, next, end);
        self.leave_if(is_last, done, &[]);
        self.jump(header, &[next]);
        self.builder.seal_block(header);
        self.enter(done);
    }

    /// The addresses of an output's first link, and of the end of its last.
    fn links_of(&mut self, output: usize, element: Option<Value>) -> [Value; 2] {
        let (layout, state) = self.instance();
        let mut slot = element.unwrap_or_else(|| self.int(0));
        let mut fixed = -i32::from(element.is_some());
        for earlier in &layout.outputs[..output] {
            match earlier.length {
                Some(setting) => {
                    let length = self.load(state, bytes(layout.settings[setting].offset));
                    slot = self.ins().iadd(slot, length);
                }
                None => fixed += 1,
            }
        }
        let offset = self.ins().ishl_imm_u(slot, 2);
        let moved = self.ins().iadd(state, offset);
        [fixed, fixed + 1].map(|entry| {
            let distance = self.load_half(moved, bytes(layout.words) + 4 * entry);
            self.ins().iadd(state, distance)
        })
    }

    /// Starts fetching the storage behind a receiver's state, which it would otherwise ask for only once the state has
    /// come. Cranelift has no prefetch, but keeps an unused load that may trap.
    fn touch_receiver(&mut self, target: Value, payload: TypeId) {
        let mut receivers =
            self.analysis.models.iter().filter(|model| model.bags.iter().any(|bag| bag.payload == payload));
        let has_storage = |model: &ModelLayout| model.preallocated.len() > model.bags.len();
        if self.sender.is_none() && receivers.any(has_storage) {
            for line in 1..=TOUCHED_LINES {
                self.ins().load(I32, MemFlagsData::new(), target, bytes(line * CACHE_LINE_WORDS));
            }
        }
    }

    fn deliver(&mut self, link: Value, event: &Operand) {
        // Where routes can need an adapter or an index, the helper is too common to be called the costly way.
        let program = &self.analysis.program;
        let is_adapted = program.adapters.iter().any(|&id| self.analysis.function(id).locals[0].ty == event.ty);
        let mut inputs = program.models.iter().flat_map(|model| &model.inputs);
        let is_indexed = inputs.any(|input| input.is_array && input.payload == event.ty);
        let detour = if is_adapted || is_indexed { self.block() } else { self.cold_block() };
        let after = self.block();

        let offset = self.load_half(link, offsets::LINK_BAG);
        let is_indirect = self.ins().band_imm_u(offset, 1);
        self.leave_if(is_indirect, detour, &[]);
        let distance = self.load_as(I32, link, offsets::LINK_TARGET);
        let state = self.instance().1;
        let distance = self.ins().sextend(I64, distance);
        let distance = self.ins().ishl_imm_u(distance, 3);
        let target = self.ins().iadd(state, distance);
        self.touch_receiver(target, event.ty);
        let variable = self.ins().iadd(target, offset);
        let bag = self.load(variable, 0);
        if self.analysis.has_plain_bags(event.ty) {
            self.exclusive.insert(bag, Exclusive { turns: false });
        }
        let length = self.require_room(bag, detour);
        self.push_in_place(bag, length, &event.words);
        self.retain(event.ty, &event.words);
        let flags = self.load_as(I8, target, offsets::FLAGS);
        let marked = self.ins().bor_imm_u(flags, i64::from(RECEIVED));
        self.store(target, offsets::FLAGS, marked);
        if self.sender.is_none() {
            let is_new = self.compare(IntCC::Equal, flags, 0);
            self.append(offsets::RECEIVERS_END, target, Some(is_new));
        }
        self.jump(after, &[]);

        self.enter(detour);
        self.spill(&event.words);
        let arguments = [link, self.type_number(event.ty)];
        let succeeded = self.unchecked_helper(Helper::Deliver, &arguments);
        let failure = self.failure_block();
        self.branch(succeeded, after, failure);
        self.enter(after);
    }
}
