//! Random charts against the W3C algorithm.

use super::algorithm::{Action, Kind, Machine, State, TURNS, Transition, ancestors, is_inside};
use super::{imported, run};
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

const EVENTS: [&str; 6] = ["a", "a.x", "a.x.y", "ab", "b", "c.x"];
const DESCRIPTORS: [&str; 10] = ["a", "a", "a.*", "a.x", "ab", "b", "b", "c", "*", "done.state"];
const IDS: [&str; 2] = ["one", "two"];

struct Generator {
    random: Xoshiro256PlusPlus,
    states: Vec<State>,
}

impl Generator {
    fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        *choices.choose(&mut self.random).unwrap()
    }

    fn chance(&mut self, probability: f64) -> bool {
        self.random.random_bool(probability)
    }

    fn state(&mut self, kind: Kind, parent: Option<usize>, depth: usize) -> usize {
        let id = self.states.len();
        self.states.push(State { kind, parent, ..State::default() });
        let is_region = parent.is_some_and(|parent| self.states[parent].kind == Kind::Parallel);
        let is_atomic =
            kind == Kind::State && depth > 0 && (depth > 3 || self.chance(if is_region { 0.1 } else { 0.6 }));
        if is_atomic || !matches!(kind, Kind::State | Kind::Parallel) {
            return id;
        }
        for _ in 0..self.random.random_range(2..=3) {
            let inner = match self.random.random_range(0..20) {
                0..5 if depth < 2 => Kind::Parallel,
                5..11
                    if kind == Kind::State
                        && !self.states[id].children.is_empty()
                        && (depth > 0 || self.chance(0.3)) =>
                {
                    Kind::Final
                }
                _ => Kind::State,
            };
            let child = self.state(inner, Some(id), depth + 1);
            self.states[id].children.push(child);
        }
        while depth > 0 && self.chance(0.3) {
            let kind = self.pick(&[Kind::Shallow, Kind::Deep]);
            let history = self.state(kind, Some(id), depth + 1);
            self.states[id].histories.push(history);
        }
        id
    }

    /// The state that a history stands for, or else the state itself.
    fn extent(&self, state: usize) -> usize {
        if matches!(self.states[state].kind, Kind::Shallow | Kind::Deep) {
            self.states[state].parent.unwrap()
        } else {
            state
        }
    }

    /// One of the candidates, and often one in another region as well.
    fn targets(&mut self, candidates: &[usize]) -> Vec<usize> {
        let one = self.pick(candidates);
        let other = self.pick(candidates);
        let [a, b] = [one, other].map(|state| self.extent(state));
        let common = ancestors(&self.states, a).find(|&outer| is_inside(&self.states, b, outer)).unwrap();
        let is_apart = a != b && !is_inside(&self.states, a, b) && !is_inside(&self.states, b, a);
        if is_apart && self.states[common].kind == Kind::Parallel { vec![one, other] } else { vec![one] }
    }

    fn actions(&mut self, label: String) -> Vec<Action> {
        let more = match self.random.random_range(0..16) {
            0 => Some(Action::Raise(self.pick(&EVENTS))),
            1 | 2 => Some(Action::Send(self.pick(&EVENTS), self.pick(&[0, 1, 1, 3]), self.pick(&IDS))),
            3 => Some(Action::Cancel(self.pick(&IDS))),
            _ => None,
        };
        [Action::Log(label)].into_iter().chain(more).collect()
    }

    fn transition(&mut self, source: usize, number: usize) -> Transition {
        let all = 1..self.states.len();
        let near = if self.chance(0.7) { self.states[source].parent.unwrap() } else { 0 };
        // From deep inside a history's parent, the algorithm enters states that it never left.
        let is_sound = |&target: &usize| {
            let owner = self.extent(target);
            owner == target
                || !is_inside(&self.states, source, owner)
                || self.states[source].parent == Some(owner)
                    && self.states[source].children.is_empty()
                    && self.states[owner].kind == Kind::State
        };
        let candidates =
            Vec::from_iter(all.clone().filter(|&state| is_inside(&self.states, state, near)).filter(is_sound));
        let events = match self.random.random_range(0..12) {
            0 => Vec::new(),
            1 | 2 => vec![format!("done.state.s{source}")],
            3 => vec![self.pick(&DESCRIPTORS).to_owned(), self.pick(&DESCRIPTORS).to_owned()],
            _ => vec![self.pick(&DESCRIPTORS).to_owned()],
        };
        let has_targets = events.is_empty() || self.chance(0.85);
        Transition {
            source,
            needs_turn: true,
            needs_state: (events.is_empty() || self.chance(0.15)).then(|| self.random.random_range(all)),
            events,
            targets: if has_targets { self.targets(&candidates) } else { Vec::new() },
            is_internal: self.chance(0.3),
            actions: [vec![Action::Spend], self.actions(format!("s{source} takes {number}"))].concat(),
        }
    }

    fn chart(&mut self) {
        self.state(Kind::State, None, 0);
        for id in 0..self.states.len() {
            let kind = self.states[id].kind;
            let owner = self.extent(id);
            let is_candidate =
                |&state: &usize| is_inside(&self.states, state, owner) && (owner == id || self.extent(state) == state);
            let inside = Vec::from_iter((1..self.states.len()).filter(is_candidate));
            if !inside.is_empty() && kind != Kind::Parallel {
                let targets =
                    if self.chance(0.5) { self.targets(&inside) } else { vec![self.states[owner].children[0]] };
                let actions = if id == 0 { Vec::new() } else { self.actions(format!("default of s{id}")) };
                self.states[id].default = Transition { source: id, targets, actions, ..Transition::default() };
            }
            if id > 0 && owner == id {
                self.states[id].entry = self.actions(format!("+s{id}"));
                self.states[id].exit = self.actions(format!("-s{id}"));
                let count = if kind == Kind::Final { 0 } else { self.random.random_range(0..=3) };
                self.states[id].transitions = (0..count).map(|number| self.transition(id, number)).collect();
            }
        }
    }
}

fn ids(states: &[usize]) -> String {
    Vec::from_iter(states.iter().map(|state| format!("s{state}"))).join(" ")
}

fn content(actions: &[Action]) -> String {
    let element = |action: &Action| match action {
        Action::Log(text) => format!("<log label='{text}'/>"),
        Action::Raise(event) => format!("<raise event='{event}'/>"),
        Action::Send(event, 0, id) => format!("<send event='{event}' id='{id}'/>"),
        Action::Send(event, delay, id) => format!("<send event='{event}' delay='{delay}s' id='{id}'/>"),
        Action::Cancel(id) => format!("<cancel sendid='{id}'/>"),
        Action::Spend => "<assign location='spent' expr='spent + 1'/>".to_owned(),
    };
    actions.iter().map(element).collect()
}

fn transition(transition: &Transition) -> String {
    let turn = transition.needs_turn.then(|| format!("spent &lt; {TURNS}"));
    let tests = Vec::from_iter(turn.into_iter().chain(transition.needs_state.map(|state| format!("In('s{state}')"))));
    format!(
        "<transition event='{}' cond=\"{}\" target='{}' type='{}'>{}</transition>\n",
        transition.events.join(" "),
        tests.join(" &amp;&amp; "),
        ids(&transition.targets),
        if transition.is_internal { "internal" } else { "external" },
        content(&transition.actions)
    )
}

fn element(states: &[State], id: usize) -> String {
    let state = &states[id];
    let inner: String = state.children.iter().chain(&state.histories).map(|&inner| element(states, inner)).collect();
    let own = format!("<onentry>{}</onentry><onexit>{}</onexit>\n", content(&state.entry), content(&state.exit))
        + &state.transitions.iter().map(transition).collect::<String>();
    let default = transition(&state.default);
    match state.kind {
        _ if id == 0 => {
            let data = "<datamodel><data id='spent' expr='0'/></datamodel>";
            format!("<scxml initial='{}'>{data}\n{inner}</scxml>", ids(&state.default.targets))
        }
        Kind::State if inner.is_empty() => format!("<state id='s{id}'>{own}</state>\n"),
        Kind::State => format!("<state id='s{id}'><initial>{default}</initial>{own}{inner}</state>\n"),
        Kind::Parallel => format!("<parallel id='s{id}'>{own}{inner}</parallel>\n"),
        Kind::Final => format!("<final id='s{id}'>{own}</final>\n"),
        Kind::Shallow => format!("<history id='s{id}'>{default}</history>\n"),
        Kind::Deep => format!("<history id='s{id}' type='deep'>{default}</history>\n"),
    }
}

/// `COMPSIM_RANDOM_CHARTS` asks for more.
#[test]
fn random_charts_do_what_the_algorithm_does() {
    let count = std::env::var("COMPSIM_RANDOM_CHARTS").map_or(30, |count| count.parse().unwrap());
    let mut logged = 0;
    for seed in 0..count {
        let mut generator = Generator { random: Xoshiro256PlusPlus::seed_from_u64(seed), states: Vec::new() };
        generator.chart();
        // No two inputs, nor their delayed consequences, fall on the same time.
        let time = |step: u32| f64::from(step) * (1.0 + 1.0 / 64.0);
        let inputs = Vec::from_iter((1..25).map(|step| (time(step), generator.pick(&EVENTS))));
        let text = element(&generator.states, 0);
        let expected = Machine::run(&generator.states, &inputs);
        let found = run(&imported(&text), &inputs, 1000.0);
        let mut states = Vec::from_iter(expected.innermost().map(|state| format!("s{state}")));
        states.sort();
        let agreed = found.log.iter().zip(&expected.log).take_while(|(found, expected)| found == expected).count();
        let around = |log: &[String]| Vec::from_iter(log.iter().skip(agreed.saturating_sub(8)).take(14).cloned());
        assert_eq!(around(&found.log), around(&expected.log), "seed {seed}:\n{text}");
        assert_eq!(found.states, states, "seed {seed}:\n{text}");
        logged += found.log.len() as u64;
    }
    assert!(logged > 50 * count, "the charts hardly move");
}
