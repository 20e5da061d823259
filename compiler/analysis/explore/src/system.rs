//! The automata and channels together. A state is a number for each automaton, and then one for each channel.

use crate::automaton::{Automaton, Cause, Ending, Move, Rules, UNSTARTED};
use crate::channel::{Channel, Contents, EMPTY};
use crate::grown;
use std::ops::Range;

pub struct System<'a> {
    pub rules: Rules<'a>,
    pub automata: Vec<Automaton<'a>>,
    pub channels: Vec<Channel>,
    pub moves: Vec<Move>,
    /// For each automaton and state: the moves that need no message.
    own_moves: Vec<Vec<Option<Range<u32>>>>,
    /// For each channel, state of its receiver, and message.
    reactions: Vec<Vec<Vec<Option<Range<u32>>>>>,
    /// Fairness is between actors: the channels, and then the actions of each automaton from this number on.
    first_actors: Vec<usize>,
    pub actors: usize,
    pub may_stop: bool,
}

/// What can happen in a state.
#[derive(Default)]
pub struct Steps {
    /// Each move that leads to a state, with its stretch of the changes.
    pub taken: Vec<(u32, Range<usize>)>,
    /// Each slot with its new number.
    pub changes: Vec<(u32, u32)>,
    /// The moves that wait for room.
    pub blocked: Vec<u32>,
    /// The moves after which the search does not go on.
    pub last: Vec<u32>,
    /// Whether a model has stopped the run.
    pub is_ending: bool,
}

impl<'a> System<'a> {
    pub fn new(rules: Rules<'a>) -> Self {
        let subject = rules.subject;
        let instances = &rules.subject.network.instances;
        let mut automata: Vec<_> = (0..instances.len()).map(|number| Automaton::new(subject, number)).collect();
        let mut channels = Vec::new();
        for (sender, instance) in instances.iter().enumerate() {
            for way @ (output, element, route) in subject.routes_from(instance) {
                if rules.slice.payload(subject, instances[route.target.index()].model, route.input).is_some() {
                    automata[sender].outlets.entry((output, element)).or_default().push(channels.len() as u32);
                    channels.push(Channel::new(sender, way));
                }
            }
        }
        let mut actors = channels.len();
        let first_actors = automata.iter().map(|it| {
            actors += it.untimed.actions.len();
            actors - it.untimed.actions.len()
        });
        let first_actors = first_actors.collect();
        let own_moves = vec![Vec::new(); automata.len()];
        let reactions = vec![Vec::new(); channels.len()];
        System {
            rules,
            automata,
            channels,
            moves: Vec::new(),
            own_moves,
            reactions,
            first_actors,
            actors,
            may_stop: false,
        }
    }

    pub fn slots(&self) -> usize {
        self.automata.len() + self.channels.len()
    }

    pub fn bytes(&self) -> usize {
        let channels =
            self.channels.iter().map(|it| it.contents.len() * 2 * size_of::<Contents>() + it.messages.len() * 128);
        self.automata.iter().map(|automaton| automaton.bytes).chain(channels).sum::<usize>()
            + self.moves.len() * 3 * size_of::<Move>()
    }

    /// `None` for a start.
    pub fn actor(&self, instance: usize, cause: Cause) -> Option<usize> {
        match cause {
            Cause::Start => None,
            Cause::Action(action) => Some(self.first_actors[instance] + action),
            Cause::Message { channel, .. } => Some(channel as usize),
        }
    }

    /// The actors that a move is fair to.
    pub fn served(&self, found: &Move) -> impl Iterator<Item = usize> {
        let causes = found.cancels.iter().map(|&action| Cause::Action(action)).chain([found.cause]);
        causes.filter_map(|cause| self.actor(found.instance, cause))
    }

    #[cold]
    fn work_out(&mut self, instance: usize, state: u32, causes: Vec<Cause>) -> Range<u32> {
        let first = self.moves.len() as u32;
        for cause in if self.automata[instance].stopped == Some(state) { Vec::new() } else { causes } {
            self.moves.extend(self.automata[instance].moves(self.rules, &mut self.channels, state, cause));
        }
        self.may_stop |= self.automata[instance].stopped.is_some();
        first..self.moves.len() as u32
    }

    #[inline]
    pub fn own_moves(&mut self, instance: usize, state: u32) -> Range<u32> {
        if let Some(Some(known)) = self.own_moves[instance].get(state as usize) {
            return known.clone();
        }
        let automaton = &self.automata[instance];
        let pending = (0..automaton.untimed.actions.len()).filter(|&action| automaton.is_pending(state, action));
        let causes = pending.map(Cause::Action).chain((state == UNSTARTED).then_some(Cause::Start)).collect();
        let moves = self.work_out(instance, state, causes);
        grown(&mut self.own_moves[instance], state).insert(moves).clone()
    }

    #[inline]
    pub fn reactions(&mut self, channel: u32, state: u32, message: u32) -> Range<u32> {
        if let Some(Some(known)) =
            self.reactions[channel as usize].get(state as usize).and_then(|it| it.get(message as usize))
        {
            return known.clone();
        }
        let receiver = self.channels[channel as usize].route.target.index();
        let may_coincide =
            self.automata[receiver].untimed.confluent.is_some() && self.automata[receiver].is_pending(state, 0);
        let ways = [false].into_iter().chain(may_coincide.then_some(true));
        let moves = self.work_out(
            receiver,
            state,
            ways.map(|is_confluent| Cause::Message { channel, message, is_confluent }).collect(),
        );
        grown(grown(&mut self.reactions[channel as usize], state), message).insert(moves).clone()
    }

    pub fn steps(&mut self, state: &[u32], steps: &mut Steps) {
        steps.taken.clear();
        steps.changes.clear();
        steps.blocked.clear();
        steps.last.clear();
        steps.is_ending = false;
        let (locals, contents) = state.split_at(self.automata.len());
        // The instances start in their order, before anything else happens.
        if locals.last() == Some(&UNSTARTED) {
            let next = locals.partition_point(|&local| local != UNSTARTED);
            return self.own_moves(next, UNSTARTED).for_each(|found| self.try_move(found, contents, steps));
        }
        // The step of a `stop()` still delivers its events, but what their receivers send goes nowhere.
        steps.is_ending =
            self.may_stop && self.automata.iter().zip(locals).any(|(it, &local)| it.stopped == Some(local));
        for (&held, channel) in contents.iter().zip(0..).filter(|(held, _)| **held != EMPTY) {
            let Channel { route, contents: known, .. } = &self.channels[channel as usize];
            let moves = self.reactions(channel, locals[route.target.index()], known[held as usize].first);
            moves.for_each(|found| self.try_move(found, contents, steps));
        }
        for (instance, &local) in locals.iter().enumerate().take(if steps.is_ending { 0 } else { usize::MAX }) {
            self.own_moves(instance, local).for_each(|found| self.try_move(found, contents, steps));
        }
    }

    #[inline]
    fn try_move(&mut self, number: u32, contents: &[u32], steps: &mut Steps) {
        let found = &self.moves[number as usize];
        let first = steps.changes.len();
        let offset = self.automata.len() as u32;
        match found.ending {
            Ending::Rests(next) => steps.changes.push((found.instance as u32, next)),
            Ending::Overfills => return steps.blocked.push(number),
            _ => return steps.last.push(number),
        }
        if let Cause::Message { channel, .. } = found.cause {
            let held = contents[channel as usize];
            steps.changes.push((offset + channel, self.channels[channel as usize].contents[held as usize].rest));
        }
        for &(number_of_channel, message) in if steps.is_ending { &[][..] } else { &found.sends } {
            let channel = &mut self.channels[number_of_channel as usize];
            let slot = offset + number_of_channel;
            let changed = steps.changes[first..].iter().position(|change| change.0 == slot);
            let held = changed
                .map_or(contents[number_of_channel as usize], |index| steps.changes.swap_remove(first + index).1);
            if channel.contents[held as usize].length == self.rules.bound {
                steps.changes.truncate(first);
                return steps.blocked.push(number);
            }
            steps.changes.push((slot, channel.with(held, message)));
        }
        steps.taken.push((number, first..steps.changes.len()));
    }
}
