//! Fair cycles on which something that should happen never does.
//!
//! Fairness is weak: a channel that stays filled is read, and an action that stays pending is taken. So a strongly
//! connected component has a fair cycle just if each actor acts somewhere in it, or is idle in one of its states.

use crate::Gap;
use crate::explorer::{Edge, Explorer};
use crate::system::System;
use crate::value::Doubt;
use compsim_ir::UntimedModel;
use compsim_runtime::fault::Site;
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::VecDeque;
use std::time::Instant;

/// A mark that an instance must make again and again. For a transient, it counts only while that holds.
#[derive(Clone, Copy)]
pub struct Goal {
    pub instance: usize,
    pub mark: u32,
    pub site: Site,
}

impl System<'_> {
    pub fn goals(&self) -> Vec<Goal> {
        let goals = self.automata.iter().enumerate().flat_map(|(instance, automaton)| {
            let transients = automaton.untimed.transients.iter().map(|transient| transient.site).zip(1..);
            let all = transients.chain(automaton.untimed.progress.map(|site| (site, UntimedModel::PROGRESS)));
            all.map(move |(site, mark)| Goal { instance, mark, site })
        });
        goals.collect()
    }

    pub fn is_open(&self, goal: Goal, local: u32) -> bool {
        let transients = &self.automata[goal.instance].states[local as usize].transients;
        goal.mark == UntimedModel::PROGRESS || transients.get(goal.mark as usize - 1) == Some(&true)
    }
}

const UNSEEN: u32 = 0;
const DONE: u32 = u32::MAX;

pub struct Cycles<'e, 'a> {
    pub explorer: &'e mut Explorer<'a>,
    /// Without one, every move counts.
    pub goal: Option<Goal>,
    /// Moves with more doubt than this are left out.
    pub doubt: Doubt,
    pub deadline: Instant,
}

impl Cycles<'_, '_> {
    /// Each move that leaves the goal unmet, with the state that it leads to.
    fn edges(&mut self, state: u32) -> Vec<(u32, u32)> {
        let expanded = self.explorer.expanded;
        let goal = self.goal;
        self.explorer.store.unpack(state, &mut self.explorer.state);
        if goal.is_some_and(|goal| !self.explorer.system.is_open(goal, self.explorer.state[goal.instance])) {
            return Vec::new();
        }
        let mut edges: Vec<_> = self.explorer.successors(state).filter_map(|(way, next)| Some((way, next?))).collect();
        edges.retain(|&(way, next)| {
            let found = &self.explorer.system.moves[way as usize];
            next < expanded
                && found.doubt <= self.doubt
                && !goal.is_some_and(|goal| found.instance == goal.instance && found.marks.contains(&goal.mark))
        });
        edges
    }

    /// The fair cycle that starts earliest.
    pub fn find(&mut self) -> Option<Vec<Edge>> {
        self.first_component(Self::is_fair).map(|component| self.tour(&component))
    }

    /// A move that will never have room, though others go on for ever.
    pub fn find_jam(&mut self) -> Option<Edge> {
        let component = self.first_component(|cycles, component| cycles.jam(component).is_some())?;
        self.jam(&component).map(|way| (component[0], way))
    }

    fn jam(&mut self, component: &[u32]) -> Option<u32> {
        self.explorer.visit(component[0]);
        let mut jammed = self.explorer.steps.blocked.clone();
        for &state in component {
            if jammed.is_empty() {
                return None;
            }
            let edges = self.edges(state);
            if !self.explorer.steps.last.is_empty()
                || edges.iter().any(|edge| component.binary_search(&edge.1).is_err())
            {
                return None;
            }
            jammed.retain(|&way| {
                self.actor(way).is_some_and(|actor| edges.iter().all(|edge| !self.serves(edge.0, actor)))
            });
        }
        jammed.first().copied()
    }

    /// Of the strongly connected ones that are wanted, in rising order. This is Pearce's form of Tarjan's algorithm.
    fn first_component(&mut self, is_wanted: fn(&mut Self, &[u32]) -> bool) -> Option<Vec<u32>> {
        let mut ranks = vec![UNSEEN; self.explorer.expanded as usize];
        let mut count = 0;
        let mut best = None::<Vec<u32>>;
        // Each state on the path has its own rank, and where its successors start among the pending ones.
        let mut path = Vec::<(u32, u32, usize)>::new();
        let mut pending = Vec::new();
        let mut open = Vec::new();
        for root in 0..self.explorer.expanded {
            if best.as_ref().is_some_and(|best| best[0] < root) {
                break;
            }
            pending.push(root);
            loop {
                let first_pending = path.last().map_or(0, |top| top.2);
                let reached = if let Some(next) = (pending.len() > first_pending).then(|| pending.pop()).flatten() {
                    if ranks[next as usize] == UNSEEN {
                        if count % 64 == 0 && Instant::now() > self.deadline {
                            self.explorer.gap.get_or_insert((Gap::Time, None));
                            return None;
                        }
                        count += 1;
                        ranks[next as usize] = count;
                        path.push((next, count, pending.len()));
                        open.push(next);
                        pending.extend(self.edges(next).into_iter().map(|edge| edge.1));
                        continue;
                    }
                    next
                } else if let Some((state, rank, _)) = path.pop() {
                    if ranks[state as usize] == rank {
                        let mut component = open.split_off(open.iter().rposition(|&it| it == state).unwrap_or(0));
                        component.iter().for_each(|&member| ranks[member as usize] = DONE);
                        component.sort_unstable();
                        if best.as_ref().is_none_or(|best| component[0] < best[0]) && is_wanted(self, &component) {
                            best = Some(component);
                        }
                    }
                    state
                } else {
                    break;
                };
                if let Some(&(top, ..)) = path.last() {
                    ranks[top as usize] = ranks[top as usize].min(ranks[reached as usize]);
                }
            }
        }
        best
    }

    /// The actors that want to act in the state that was last visited, whether or not there is room.
    fn busy_actors(&self) -> FxHashSet<usize> {
        let steps = &self.explorer.steps;
        let all = steps.taken.iter().map(|step| step.0).chain(steps.blocked.iter().chain(&steps.last).copied());
        all.filter_map(|way| self.actor(way)).collect()
    }

    fn actor(&self, way: u32) -> Option<usize> {
        let found = &self.explorer.system.moves[way as usize];
        self.explorer.system.actor(found.instance, found.cause)
    }

    fn serves(&self, way: u32, actor: usize) -> bool {
        self.explorer.system.served(&self.explorer.system.moves[way as usize]).any(|served| served == actor)
    }

    fn edges_within(&mut self, component: &[u32], state: u32) -> Vec<(u32, u32)> {
        let mut edges = self.edges(state);
        edges.retain(|edge| component.binary_search(&edge.1).is_ok());
        edges
    }

    fn is_fair(&mut self, component: &[u32]) -> bool {
        let mut starved: Option<FxHashSet<usize>> = None;
        for &state in component {
            let edges = self.edges_within(component, state);
            if edges.is_empty() {
                return false;
            }
            let busy = self.busy_actors();
            let starved = starved.get_or_insert_with(|| busy.clone());
            starved.retain(|actor| busy.contains(actor) && edges.iter().all(|edge| !self.serves(edge.0, *actor)));
            if starved.is_empty() {
                return true;
            }
        }
        false
    }

    /// A cycle from the component's first state that is fair to each actor in turn.
    fn tour(&mut self, component: &[u32]) -> Vec<Edge> {
        let start = component[0];
        let mut tour = Vec::new();
        self.explorer.visit(start);
        let mut starved = self.busy_actors();
        let mut here = start;
        while !starved.is_empty() || here != start {
            let mut came_by = FxHashMap::<u32, Edge>::default();
            let mut waiting = VecDeque::from([here]);
            // The state to go to, and the last edge from there unless being there is enough.
            let (mut end, last) = loop {
                let state = waiting.pop_front().expect("a fair component has a way for each actor");
                let edges = self.edges_within(component, state);
                let busy = self.busy_actors();
                if !starved.is_subset(&busy) {
                    starved.retain(|actor| busy.contains(actor));
                    break (state, None);
                }
                let helps = |&(way, next): &(u32, u32)| match starved.is_empty() {
                    true => next == start,
                    false => starved.iter().any(|&actor| self.serves(way, actor)),
                };
                if let Some(edge) = edges.iter().copied().find(helps) {
                    starved.retain(|&actor| !self.serves(edge.0, actor));
                    break (state, Some(edge));
                }
                for (way, next) in edges.into_iter().filter(|edge| edge.1 != here) {
                    came_by.entry(next).or_insert_with(|| {
                        waiting.push_back(next);
                        (state, way)
                    });
                }
            };
            let mut leg = Vec::from_iter(last.map(|(way, _)| (end, way)));
            let from = here;
            here = last.map_or(end, |edge| edge.1);
            while end != from {
                leg.push(came_by[&end]);
                end = came_by[&end].0;
            }
            tour.extend(leg.into_iter().rev());
        }
        tour
    }
}
