//! A small network as one loop: a piece of code for each instance that can be imminent, with its receivers' transitions
//! and its way through the event queue spelled out. The kernel's `fusion.rs` states what it expects.

use super::{Translator, bytes};
use crate::fusing::Recipe;
use crate::inlining::ROUTINE_BUDGET;
use compsim_ir::{FunctionId, Model, Node, Statement};
use compsim_kernel::{IMMINENT, RECEIVED, Trap, offsets};
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I8, I64};
use cranelift_codegen::ir::{Block, InstBuilder, MemFlagsData, Value};
use cranelift_frontend::{Switch, Variable};

const STEPS_BETWEEN_REPORTS: i64 = 4096;
/// Among so few instances, comparing finds the imminent one sooner than a table of jumps.
const MOST_COMPARED: usize = 3;

struct Loop<'a> {
    recipe: &'a Recipe,
    nodes: Value,
    /// The time and the winner at the root of the tournament.
    root: [Variable; 2],
    /// The start of the list of receivers, which only code that is not fused writes to.
    receivers: Value,
    exit: Block,
}

impl Loop<'_> {
    fn leaf(&self, member: usize) -> usize {
        self.recipe.topology.members.len().next_power_of_two() + member
    }

    /// The nodes from an instance's leaf up to a child of the root.
    fn way_up(&self, member: usize) -> impl Iterator<Item = usize> + use<> {
        std::iter::successors(Some(self.leaf(member)), |node| Some(node / 2)).take_while(|&node| node > 1)
    }

    /// The instances under a node that can have a time.
    fn timed_under(&self, node: usize) -> Vec<usize> {
        self.recipe.timed.iter().copied().filter(|&member| self.way_up(member).any(|own| own == node)).collect()
    }
}

fn field(node: usize, offset: i32) -> i32 {
    node as i32 * offsets::NODE_SIZE + offset
}

const FIELDS: [i32; 2] = [offsets::NODE_TIME, offsets::NODE_WINNER];

impl<'a> Translator<'a> {
    pub fn fused_network(&mut self) {
        let recipe = self.recipe.expect("only a fused network asks for this routine");
        let nodes = self.load_context(offsets::NODES);
        let receivers = self.load_context(offsets::RECEIVERS_END);
        let root = FIELDS.map(|offset| {
            let variable = self.builder.declare_var(I64);
            let value = self.load(nodes, field(1, offset));
            self.builder.def_var(variable, value);
            variable
        });
        let header = self.block_with([I64]);
        let exit = self.cold_block();
        let fused = Loop { recipe, nodes, root, receivers, exit };
        let steps = self.int(STEPS_BETWEEN_REPORTS);
        self.jump(header, &[steps]);

        let steps = self.enter_unsealed(header)[0];
        let steps = self.add(steps, -1);
        self.leave_unless(steps, exit, &[]);
        let [time, winner] = root.map(|variable| self.builder.use_var(variable));
        self.leave_if_the_kernel_must_look(time, exit);
        let cases: Vec<Block> = recipe.timed.iter().map(|_| self.block()).collect();
        self.dispatch(winner, &recipe.timed, &cases);
        for (&sender, case) in recipe.timed.iter().zip(cases) {
            self.enter(case);
            self.begin_step(&fused, sender, time);
            self.step(&fused, sender);
            self.jump(header, &[steps]);
        }
        self.builder.seal_block(header);
        self.enter(exit);
        let succeeded = self.int(1);
        self.ins().return_(&[succeeded]);
    }

    fn leave_if_the_kernel_must_look(&mut self, time: Value, exit: Block) {
        let horizon = self.load_context(offsets::HORIZON);
        let is_late = self.ins().icmp(IntCC::SignedGreaterThan, time, horizon);
        self.leave_if(is_late, exit, &[]);
        let pause = self.load_context(offsets::PAUSE);
        let is_paused = self.ins().atomic_load(I8, MemFlagsData::trusted(), pause);
        self.leave_if(is_paused, exit, &[]);
        let mut code = self.analysis.program.functions.iter().flat_map(|function| Node::all_in(&function.body));
        if code.any(|node| matches!(node, Node::Statement(Statement::Stop))) {
            let is_stopping = self.load_context(offsets::IS_STOPPING);
            self.leave_if(is_stopping, exit, &[]);
        }
    }

    fn dispatch(&mut self, winner: Value, members: &[usize], cases: &[Block]) {
        let (&last, others) = cases.split_last().expect("some instance can be imminent");
        if cases.len() <= MOST_COMPARED {
            for (&member, &case) in members.iter().zip(others) {
                let has_won = self.compare(IntCC::Equal, winner, member as i64);
                self.leave_if(has_won, case, &[]);
            }
            return self.jump(last, &[]);
        }
        // Filling the gaps makes it one table.
        let mut switch = Switch::new();
        for member in 0..=members[members.len() - 1] {
            switch.set_entry(member as u128, members.binary_search(&member).map_or(last, |index| cases[index]));
        }
        let winner = self.ins().ireduce(cranelift_codegen::ir::types::I32, winner);
        switch.emit(&mut self.builder, winner, last);
    }

    /// Moves the clock, unless the step is one for the kernel.
    fn begin_step(&mut self, fused: &Loop, sender: usize, time: Value) {
        for rival in fused.way_up(sender).map(|node| node ^ 1).filter(|&node| !fused.timed_under(node).is_empty()) {
            let rival_time = self.load(fused.nodes, field(rival, offsets::NODE_TIME));
            let is_tied = self.ins().icmp(IntCC::Equal, rival_time, time);
            self.leave_if(is_tied, fused.exit, &[]);
        }
        let [now, left, most, watched] =
            [offsets::NOW, offsets::STEPS_LEFT, offsets::MAX_STEPS, offsets::WATCHED_STEPS]
                .map(|offset| self.load_context(offset));
        let stands_still = self.ins().icmp(IntCC::Equal, time, now);
        let left = self.ins().select(stands_still, left, most);
        let is_watched = self.ins().icmp(IntCC::UnsignedLessThanOrEqual, left, watched);
        self.leave_if(is_watched, fused.exit, &[]);
        let left = self.add(left, -1);
        self.store(self.context, offsets::STEPS_LEFT, left);
        self.store(self.context, offsets::NOW, time);
    }

    pub fn state_of(&mut self, member: usize) -> Value {
        self.load_context(offsets::FUSED_INSTANCES + bytes(member))
    }

    fn visit(&mut self, fused: &Loop, member: usize, state: Value) -> &'a Model {
        let id = fused.recipe.topology.members[member].model;
        self.store(self.context, offsets::CURRENT, state);
        self.instance = Some((id, state));
        &self.analysis.program.models[id.index()]
    }

    fn run_entry(&mut self, fused: &Loop, function: FunctionId) -> Option<Value> {
        self.budget = ROUTINE_BUDGET;
        let is_shared = fused.recipe.shared.contains(&function);
        if is_shared { self.call_routine(function, &[], Trap::MODEL_SITE) } else { self.call_entry(function) }.pop()
    }

    fn step(&mut self, fused: &Loop, sender: usize) {
        let receivers = &fused.recipe.topology.members[sender].receivers;
        let state = self.state_of(sender);
        let hears_itself = receivers.contains(&sender);
        let model = self.visit(fused, sender, state);
        if hears_itself {
            self.set_flags(state, IMMINENT);
        }
        self.sender = Some(sender);
        self.run_entry(fused, model.output);
        self.sender = None;
        if !receivers.is_empty() {
            self.store(self.context, offsets::RECEIVERS_END, fused.receivers);
        }

        receivers.iter().filter(|&&earlier| earlier < sender).for_each(|&earlier| self.receive(fused, earlier));
        if receivers.first().is_some_and(|&first| first < sender) {
            self.visit(fused, sender, state);
        }
        if hears_itself {
            self.budget = ROUTINE_BUDGET;
            let next = self.transition(model);
            self.set_flags(state, 0);
            self.reschedule(fused, sender, next);
        } else {
            self.complete(fused, sender, model, model.internal, IMMINENT);
        }
        receivers.iter().filter(|&&later| later > sender).for_each(|&later| self.receive(fused, later));
    }

    fn receive(&mut self, fused: &Loop, receiver: usize) {
        let state = self.state_of(receiver);
        let has_input = self.load_as(I8, state, offsets::FLAGS);
        self.when(has_input, |this| {
            this.set_flags(state, 0);
            let model = this.visit(fused, receiver, state);
            this.complete(fused, receiver, model, model.external, RECEIVED);
        });
    }

    /// Takes a transition whose kind is known, with its time advance.
    fn complete(&mut self, fused: &Loop, member: usize, model: &Model, transition: FunctionId, flags: u8) {
        self.run_entry(fused, transition);
        let next = self.run_entry(fused, model.advance).expect("`advance` gives a time");
        self.bump(I64, self.context, offsets::TRANSITIONS + bytes(flags.into()), 1);
        if fused.recipe.timed.contains(&member) {
            self.reschedule(fused, member, next);
        }
    }

    /// Replays the instance's matches in the tournament.
    fn reschedule(&mut self, fused: &Loop, member: usize, next: Value) {
        self.store(self.instance().1, offsets::NEXT_TIME, next);
        let mut best = [next, self.int(member as i64)];
        for node in fused.way_up(member) {
            self.store_node(fused, node, best);
            let rival_winner = match fused.timed_under(node ^ 1)[..] {
                [] => continue,
                [only] => self.int(only as i64),
                _ => self.load(fused.nodes, field(node ^ 1, offsets::NODE_WINNER)),
            };
            let rival = [self.load(fused.nodes, field(node ^ 1, offsets::NODE_TIME)), rival_winner];
            let loses = self.ins().icmp(IntCC::SignedLessThan, rival[0], best[0]);
            best = [0, 1].map(|part| self.ins().select(loses, rival[part], best[part]));
        }
        self.store_node(fused, 1, best);
        fused.root.into_iter().zip(best).for_each(|(variable, value)| self.builder.def_var(variable, value));
    }

    fn store_node(&mut self, fused: &Loop, node: usize, values: [Value; 2]) {
        FIELDS.into_iter().zip(values).for_each(|(offset, value)| self.store(fused.nodes, field(node, offset), value));
    }
}
