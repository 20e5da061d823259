//! Charts as SCXML, with Comp as its data model.

use super::element::Element;
use super::models::Member;
use super::writer::Writer;
use crate::encoded_names::encode;
use crate::namespace;
use crate::scxml_dialect::{DATA_MODEL, DONE, PARENT, TIMEOUT, event_token};
use compsim_check::hir::{self, Chart, StateId};
use compsim_check::{Item, SymbolKind};
use compsim_grammar::ast::{
    Block, BlockKind, EventPattern, Expr, ModelMember, Path, Reaction, SendVerb, StateKind, Statement, StatementKind,
    Trigger,
};
use rustc_hash::{FxHashMap, FxHashSet};

pub(super) struct ChartWriter<'a> {
    writer: &'a Writer<'a>,
    chart: &'a Chart,
    bases: &'a [Item],
    state_ids: Vec<String>,
    /// States, data and timeouts share one space of ids.
    ids: FxHashSet<String>,
    repeats: FxHashMap<String, usize>,
    timeouts: usize,
}

fn scxml(name: &'static str) -> Element {
    Element::foreign(name)
}

impl<'a> ChartWriter<'a> {
    pub fn new(writer: &'a Writer<'a>, chart: &'a Chart, bases: &'a [Item]) -> Self {
        let (ids, repeats) = Default::default();
        let mut this = ChartWriter { writer, chart, bases, state_ids: Vec::new(), ids, repeats, timeouts: 0 };
        let inner: Vec<String> = chart.states[1..].iter().map(|state| this.claim(&state.name)).collect();
        this.state_ids = [this.claim("model")].into_iter().chain(inner).collect();
        this
    }

    fn claim(&mut self, name: &str) -> String {
        let (name, mut id) = (encode(name), encode(name));
        while !self.ids.insert(id.clone()) {
            let repeats = self.repeats.entry(name.clone()).and_modify(|count| *count += 1).or_insert(2);
            id = format!("{name}-{repeats}");
        }
        id
    }

    pub fn document(mut self, name: &str, component: Option<String>, members: &[&Member]) -> Element {
        let writer = self.writer;
        let mut declarations = Vec::new();
        let mut data = Vec::new();
        let mut data_place = None;
        let mut states = Vec::new();
        let mut timers = Vec::new();
        let mut next_child = 1 + self.states_beyond(0);
        // An import moves the variables before the states, so they must not compete with timeouts for their ids.
        let mut data_ids = FxHashMap::default();
        for member in members {
            if let ModelMember::Variable { name, .. } = &member.node {
                data_ids.insert(&name.text, self.claim(&name.text));
            }
        }
        for member in members {
            let notes = || writer.notes_of(member).with_nothing_below();
            if let ModelMember::Variable { name, ty, value } = &member.node {
                let variable = identified("data", &data_ids[&name.text], &name.text)
                    .maybe("comp:type", ty.as_ref().map(|ty| writer.inline(ty.span)))
                    .maybe("expr", writer.optional(value));
                data.extend(notes().before(variable));
                data_place.get_or_insert(declarations.len());
            } else if let Some(declaration) = writer.declaration(&member.node) {
                declarations.push(notes().on(declaration));
            } else {
                let element = self.member(0, &member.node, &mut next_child, &mut timers);
                states.push(writer.notes_of(member).on(element));
            }
        }
        if let Some(place) = data_place {
            declarations.insert(place, scxml("datamodel").children(data));
        }
        // SCXML's root must hold a state, and cannot hold what a model may have outside its states.
        let only_states = members.iter().filter(|member| matches!(member.node, ModelMember::State(_))).count();
        let needs_root = states.is_empty() || only_states < states.len();
        states.splice(0..0, self.inherited_states(0));
        if needs_root {
            let root = scxml("state").with("id", &self.state_ids[0]).flag("comp:root", true);
            states = vec![root.children(states).children(timeouts(timers))];
        }
        scxml("scxml")
            .with("xmlns", namespace::SCXML)
            .with("version", "1.0")
            .with("datamodel", DATA_MODEL)
            .with("name", encode(name))
            .link("comp:component", component)
            .children(declarations)
            .children(states)
    }

    /// How many states come from the bases beyond this generation. They are the first.
    fn states_beyond(&self, generation: usize) -> usize {
        self.chart.states[1..].partition_point(|state| state.span.generation() > generation)
    }

    /// Empty stand-ins for the states of its bases, which its transitions may name.
    fn inherited_states(&self, parent: StateId) -> Vec<Element> {
        let states = &self.chart.states;
        let parent = &self.chart.states[parent];
        let inherited = parent.children.iter().chain(&parent.histories).filter(|&&id| states[id].span.generation() > 0);
        let stand_in = |&id: &StateId| {
            let state = identified("state", &self.state_ids[id], &states[id].name);
            state.flag("comp:inherited", true).children(self.inherited_states(id))
        };
        inherited.map(stand_in).collect()
    }

    fn state(&mut self, id: StateId, kind: StateKind, members: &[Member]) -> Element {
        let mut children = Vec::new();
        let mut timers = Vec::new();
        let mut next_child = id + 1;
        for member in members {
            let element = self.member(id, &member.node, &mut next_child, &mut timers);
            children.push(self.writer.notes_of(member).on(element));
        }
        let name = match kind {
            StateKind::Plain => "state",
            StateKind::Parallel => "parallel",
            StateKind::Final => "final",
        };
        identified(name, &self.state_ids[id], &self.chart.states[id].name).children(children).children(timeouts(timers))
    }

    /// `timers` gets the event and the delay of each `after`.
    fn member(
        &mut self,
        owner: StateId,
        member: &ModelMember,
        next_child: &mut StateId,
        timers: &mut Vec<(String, String)>,
    ) -> Element {
        let child = *next_child;
        if matches!(member, ModelMember::State(_) | ModelMember::History { .. }) {
            *next_child = self.chart.states[child].end;
        }
        match member {
            ModelMember::State(state) => self.state(child, state.kind, &state.members),
            ModelMember::History { name, is_deep, default } => {
                let transition = match default.targets.is_empty() {
                    true => scxml("transition").with("target", self.initial_ids(owner)).flag("comp:implied", true),
                    false => scxml("transition"),
                };
                identified("history", &self.state_ids[child], &name.text)
                    .with("type", if *is_deep { "deep" } else { "shallow" })
                    .child(self.reaction(transition, default))
            }
            ModelMember::Initial(reaction) => scxml("initial").child(self.reaction(scxml("transition"), reaction)),
            ModelMember::Transition { trigger, guard, reaction } => {
                let transition = self.trigger(trigger, guard, timers);
                // The state that stands for the model is never left.
                let is_internal = (reaction.is_local || owner == 0) && !reaction.targets.is_empty();
                self.reaction(transition.maybe("type", is_internal.then_some("internal")), reaction)
            }
            ModelMember::Defer(names) => {
                Element::new("defer").with("event", spaced(names.iter().map(|name| event_token(&name.text))))
            }
            ModelMember::Block(BlockKind::Entry, block) => scxml("onentry").children(self.actions(block)),
            ModelMember::Block(_, block) => scxml("onexit").children(self.actions(block)),
            _ => unreachable!("the checker allows declarations only directly in a model"),
        }
    }

    /// Where a history leads that has no default of its own, since SCXML demands one.
    fn initial_ids(&self, owner: StateId) -> String {
        let hir::State { default, histories, children, kind, .. } = &self.chart.states[owner];
        let targets = match kind {
            hir::StateKind::Parallel => &children[..],
            _ if default.targets.is_empty() || default.targets.iter().any(|to| histories.contains(to)) => {
                &children[..1]
            }
            _ => &default.targets[..],
        };
        spaced(targets.iter().map(|&target| self.state_ids[target].clone()))
    }

    fn trigger(&mut self, trigger: &Trigger, guard: &Option<Expr>, timers: &mut Vec<(String, String)>) -> Element {
        let transition = match trigger {
            Trigger::When(condition) => return scxml("transition").with("cond", self.writer.expression(condition)),
            Trigger::After(delay) => {
                self.timeouts += 1;
                let event = self.claim(&format!("{TIMEOUT}{}", self.timeouts));
                timers.push((event.clone(), self.writer.expression(delay)));
                scxml("transition").with("event", event)
            }
            Trigger::On(patterns) => {
                let events = patterns.iter().map(|pattern| match pattern {
                    EventPattern::Named { name, .. } => event_token(&name.text),
                    EventPattern::Done(state) => format!("{DONE}{}", self.id_of(state)),
                    EventPattern::Any(_) => "*".to_owned(),
                });
                match (scxml("transition").with("event", spaced(events)), &patterns[..]) {
                    (transition, [EventPattern::Named { index, payload, .. }]) => transition
                        .maybe("comp:index", index.as_ref().map(|name| &name.text))
                        .maybe("comp:payload", payload.as_ref().map(|name| &name.text)),
                    (transition, _) => transition,
                }
            }
        };
        transition.maybe("cond", self.writer.optional(guard))
    }

    fn id_of(&self, state: &Path) -> String {
        let named = self.writer.symbols(state.last().span).find(|symbol| symbol.kind == SymbolKind::State);
        let generation = |owner| self.bases.iter().position(|&base| Some(base) == owner).map_or(0, |index| index + 1);
        self.state_ids[named.map_or(0, |symbol| self.states_beyond(generation(symbol.owner)) + symbol.serial)].clone()
    }

    fn reaction(&self, transition: Element, Reaction { targets, action, .. }: &Reaction) -> Element {
        let targets = (!targets.is_empty()).then(|| spaced(targets.iter().map(|target| self.id_of(target))));
        transition.maybe("target", targets).children(action.iter().flat_map(|action| self.actions(action)))
    }

    /// SCXML's own elements for the statements that it has one for, and scripts for the rest.
    fn actions(&self, block: &Block) -> Vec<Element> {
        let writer = self.writer;
        let script = |bytes| scxml("script").text(writer.excerpts.statements(&bytes));
        if writer.excerpts.has_comments(&writer.inside(block)) {
            return vec![script(writer.inside(block))];
        }
        let runs = block.statements.chunk_by(|one, next| self.action(one).or_else(|| self.action(next)).is_none());
        let bytes = |run: &[Statement]| writer.bytes(run[0].span).start..writer.bytes(run[run.len() - 1].span).end;
        runs.map(|run| self.action(&run[0]).unwrap_or_else(|| script(bytes(run)))).collect()
    }

    fn action(&self, statement: &Statement) -> Option<Element> {
        let writer = self.writer;
        Some(match &statement.kind {
            StatementKind::Assign { target, operator: None, value } => {
                scxml("assign").with("location", writer.expression(target)).with("expr", writer.expression(value))
            }
            StatementKind::Send { verb, name, index, payload, delay } => {
                scxml(if *verb == SendVerb::Raise { "raise" } else { "send" })
                    .with("event", event_token(&name.text))
                    .maybe("target", (*verb == SendVerb::Emit).then_some(PARENT))
                    .maybe("delayexpr", writer.optional(delay))
                    .maybe("comp:index", writer.optional(index))
                    .maybe("comp:payload", writer.optional(payload))
            }
            _ => return None,
        })
    }
}

fn identified(element: &'static str, id: &str, name: &str) -> Element {
    scxml(element).with("id", id).maybe("comp:name", (id != encode(name)).then_some(name))
}

/// A timeout is an event that a state sends itself on entry, and cancels on exit.
fn timeouts(timers: Vec<(String, String)>) -> Vec<Element> {
    let send = |(event, delay): &(String, String)| {
        scxml("send").with("id", event).with("event", event).with("delayexpr", delay)
    };
    let entry = scxml("onentry").children(timers.iter().map(send));
    let exit = scxml("onexit").children(timers.iter().map(|(event, _)| scxml("cancel").with("sendid", event)));
    if timers.is_empty() { Vec::new() } else { vec![entry, exit] }
}

fn spaced(words: impl Iterator<Item = String>) -> String {
    words.collect::<Vec<_>>().join(" ")
}
