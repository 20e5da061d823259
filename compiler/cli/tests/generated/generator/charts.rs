//! The chart form.

use super::models::{HAS_BUDGET, Signal};
use super::scope::{Access, Power};
use super::types::Type;
use super::{Generator, braced};

/// Whether a transition that needs no new event may be taken. It must then add one to `hurried`.
const MAY_HURRY: &str = "hurried < now + 2";

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Plain,
    Parallel,
    Final,
    History,
}

struct State {
    name: String,
    kind: Kind,
    parent: Option<usize>,
}

/// The states in the order written. The first stands for the model itself.
struct Chart(Vec<State>);

impl Chart {
    fn children(&self, parent: usize) -> Vec<usize> {
        (0..self.0.len()).filter(|&state| self.0[state].parent == Some(parent)).collect()
    }

    /// The states inside `ancestor`, without histories.
    fn inside(&self, ancestor: usize) -> Vec<usize> {
        let ancestry = |state: usize| std::iter::successors(self.0[state].parent, |&parent| self.0[parent].parent);
        let is_inside = |state: usize| ancestry(state).any(|parent| parent == ancestor);
        (0..self.0.len()).filter(|&state| self.0[state].kind != Kind::History && is_inside(state)).collect()
    }
}

impl Generator {
    pub fn chart_form(&mut self) -> Vec<String> {
        let mut chart = Chart(vec![State { name: String::new(), kind: Kind::Plain, parent: None }]);
        if self.chance(85) {
            self.add_children(&mut chart, 0, 2);
        }
        let events = self.several(1, 2, |this| Signal {
            name: this.name("note"),
            payload: this.chance(75).then(|| this.any_type()),
            length: None,
        });
        let mut lines = vec!["var hurried = 0;".to_owned(), "event beat;".to_owned()];
        lines.extend(events.iter().map(|event| event.declaration("event")));
        self.model_mut().events = events;
        let deferred = self.triggers().into_iter().filter(|_| self.chance(50)).map(|signal| signal.name).collect();
        self.model_mut().deferred = deferred;
        self.model_mut().states = chart.inside(0).into_iter().map(|state| chart.0[state].name.clone()).collect();
        lines.extend(self.shared_members());
        // A steady beat keeps the model busy, whichever state it gets stuck in.
        let beat = format!("schedule beat after {};", self.text(&["0.5", "1", "1", "1.5", "2"]));
        lines.push(format!("start {}", self.action(&beat, 2)));
        lines.push(format!("on beat {}", self.action(&format!("{beat}\nreport();"), 3)));
        lines.extend(self.state_members(&chart, 0));
        lines
    }

    fn add_children(&mut self, chart: &mut Chart, parent: usize, depth: usize) {
        let is_region = chart.0[parent].kind == Kind::Parallel;
        let add = |chart: &mut Chart, name: String, kind| chart.0.push(State { name, kind, parent: Some(parent) });
        for _ in 0..self.between(if parent == 0 { 1 } else { 2 }, if chart.0.len() < 6 { 3 } else { 2 }) {
            let has_children = depth > 0 && chart.0.len() < 9 && self.chance(if is_region { 70 } else { 40 });
            add(chart, self.name("State"), if has_children && self.chance(40) { Kind::Parallel } else { Kind::Plain });
            if has_children {
                self.add_children(chart, chart.0.len() - 1, depth - 1);
            }
        }
        if !is_region && self.chance(if parent == 0 { 3 } else { 45 }) {
            add(chart, self.name("End"), Kind::Final);
        }
        if parent != 0 && self.chance(40) {
            add(chart, self.name("Past"), Kind::History);
        }
    }

    fn triggers(&mut self) -> Vec<Signal> {
        let model = self.model_mut();
        model.inputs.iter().chain(&model.events).cloned().collect()
    }

    pub fn any_state(&mut self) -> Option<String> {
        self.pick_any(self.model.as_ref()?.states.clone())
    }

    pub fn any_deferred_signal(&mut self) -> Option<String> {
        self.pick_any(self.model.as_ref()?.deferred.clone())
    }

    fn state(&mut self, chart: &Chart, id: usize) -> String {
        let State { name, kind, parent } = &chart.0[id];
        let keyword = match (kind, parent) {
            (Kind::History, Some(parent)) => {
                let default = if self.chance(50) { self.way_into(chart, *parent) } else { ";".to_owned() };
                return format!("{} {name}{default}", self.text(&["history", "deep history"]));
            }
            (Kind::Parallel, _) => "parallel",
            (Kind::Final, _) => "final",
            _ => "state",
        };
        let mut lines = Vec::new();
        for block in ["entry", "exit"] {
            match self.below(5) {
                0 => lines.push(format!("{block} {}", self.action("", 1))),
                1..=3 => lines.push(format!("{block} {{ log(\"{block} {name}\"); }}")),
                _ => {}
            }
        }
        if *kind != Kind::Final {
            lines.extend(self.state_members(chart, id));
        }
        format!("{keyword} {name} {}", braced(&lines))
    }

    fn state_members(&mut self, chart: &Chart, id: usize) -> Vec<String> {
        let children = chart.children(id);
        let mut lines = Vec::new();
        if !children.is_empty() && chart.0[id].kind == Kind::Plain && self.chance(25) {
            lines.push(format!("initial{}", self.way_into(chart, id)));
        }
        if id == 0 {
            for signal in self.triggers() {
                lines.extend(self.chance(60).then(|| self.handler(chart, id, &signal)));
            }
        } else {
            lines.extend(self.chance(if children.is_empty() { 70 } else { 35 }).then(|| self.timeout(chart, id)));
            lines.extend(self.several(0, 2, |this| this.transition(chart, id)));
            let deferred = self.any_deferred_signal().filter(|_| self.chance(30));
            lines.extend(deferred.map(|signal| format!("defer {signal};")));
        }
        if id != 0 && chart.inside(id).iter().any(|&state| chart.0[state].kind == Kind::Final) && self.chance(80) {
            let reaction = self.reaction(chart, id, "hurried += 1;");
            lines.push(format!("on done {} if {MAY_HURRY}{reaction}", chart.0[id].name));
        }
        lines.extend(children.into_iter().map(|child| self.state(chart, child)));
        lines
    }

    /// What follows `initial`, or the name of a history.
    fn way_into(&mut self, chart: &Chart, owner: usize) -> String {
        let target = &chart.0[self.pick(&chart.inside(owner))].name;
        if self.chance(50) { format!(" => {target};") } else { format!(" => {target} {{ log(\"to {target}\"); }}") }
    }

    fn transition(&mut self, chart: &Chart, source: usize) -> String {
        let triggers = self.triggers();
        let [first, second] = [self.pick(&triggers), self.pick(&triggers)];
        match self.below(12) {
            0 | 1 => format!("when {MAY_HURRY} && {}{}", self.guard(), self.reaction(chart, source, "hurried += 1;")),
            2 if self.chance(40) => {
                format!("on * if {MAY_HURRY} && {}{}", self.guard(), self.reaction(chart, source, "hurried += 1;"))
            }
            3 if first.name != second.name => {
                format!("on {}, {}{}", first.name, second.name, self.reaction(chart, source, ""))
            }
            4 => self.timeout(chart, source),
            _ => self.handler(chart, source, &first),
        }
    }

    fn handler(&mut self, chart: &Chart, source: usize, signal: &Signal) -> String {
        self.scoped(|this| {
            let index = signal.length.as_ref().map(|_| this.bind_new("lane", Type::Int, Access::Fixed));
            let payload = signal.payload.clone().map(|ty| this.bind_new("event", ty, Access::Fixed));
            let names: Vec<&str> = index.iter().chain(&payload).map(String::as_str).collect();
            let remark = if names.is_empty() { String::new() } else { format!("log({});", names.join(", ")) };
            let index = index.map(|name| format!("[{name}]")).unwrap_or_default();
            let payload = payload.map(|name| format!("({name})")).unwrap_or_default();
            format!(
                "on {}{index}{payload}{}{}",
                signal.name,
                this.optional_guard(),
                this.reaction(chart, source, &remark)
            )
        })
    }

    fn timeout(&mut self, chart: &Chart, source: usize) -> String {
        let (delay, charge) = if self.chance(15) {
            (format!("({MAY_HURRY} ? 0 : 1)"), "hurried += 1;")
        } else {
            (self.positive_delay(), "")
        };
        format!("after {delay}{}{}", self.optional_guard(), self.reaction(chart, source, charge))
    }

    fn guard(&mut self) -> String {
        self.purely(|this| this.built(&Type::Bool, 2))
    }

    fn optional_guard(&mut self) -> String {
        if self.chance(25) { format!(" if {}", self.guard()) } else { String::new() }
    }

    /// The targets and the action of a transition. The action begins with `first_line`.
    fn reaction(&mut self, chart: &Chart, source: usize, first_line: &str) -> String {
        let has_targets = chart.0.len() > 1 && self.chance(if source == 0 { 20 } else { 80 });
        let targets = if has_targets { format!(" => {}", self.targets(chart, source)) } else { String::new() };
        match (has_targets && self.chance(50), first_line) {
            (true, "") => format!("{targets};"),
            (true, _) => format!("{targets} {{ {first_line} }}"),
            (false, _) => format!("{targets} {}", self.action(first_line, 2)),
        }
    }

    fn targets(&mut self, chart: &Chart, source: usize) -> String {
        let name = |state: usize| chart.0[state].name.clone();
        let parallels = || (0..chart.0.len()).filter(|&state| chart.0[state].kind == Kind::Parallel).collect();
        match self.below(10) {
            0 | 1 if let Some(parallel) = self.pick_any(parallels()) => {
                let regions =
                    chart.children(parallel).into_iter().filter(|&state| chart.0[state].kind != Kind::History);
                let targets = regions.map(|region| name(self.pick_any(chart.inside(region)).unwrap_or(region)));
                targets.collect::<Vec<_>>().join(", ")
            }
            2..=4 if let Some(inner) = self.pick_any(chart.inside(source)) => format!("local {}", name(inner)),
            3..=7 if let Some(parent) = chart.0[source].parent => name(self.pick(&chart.children(parent))),
            _ => name(self.between(1, chart.0.len() - 1)),
        }
    }

    /// `first_line` comes before anything that could return early.
    fn action(&mut self, first_line: &str, most_statements: usize) -> String {
        self.in_body(Power::Acting, |this| {
            let mut lines: Vec<String> = first_line.lines().map(str::to_owned).collect();
            lines.extend(this.chance(30 * most_statements).then(|| this.chart_sending()).flatten());
            lines.extend(this.statements(most_statements, most_statements - 1));
            braced(&lines)
        })
    }

    pub fn chart_sending(&mut self) -> Option<String> {
        let events = self.model_mut().events.clone();
        let event = self.pick_any(events)?;
        let delay = |this: &mut Self| if this.chance(25) { "0".to_owned() } else { this.positive_delay() };
        let sending = match self.below(10) {
            0 => format!("raise {}", self.signal_value(&event)),
            1..=3 => format!("schedule {} after {}", self.signal_value(&event), delay(self)),
            4 | 5 => format!("{} after {}", self.emission()?, delay(self)),
            _ => self.emission()?,
        };
        Some(format!("if {HAS_BUDGET} {{ spent += 1; {sending}; }}"))
    }

    pub fn cancellation(&mut self) -> Option<String> {
        let model = self.model.as_ref().filter(|_| self.scope.power == Power::Acting)?;
        let Signal { name, payload, .. } = self.pick_any(model.events.clone())?;
        Some(self.scoped(|this| match payload {
            Some(ty) if this.chance(70) => {
                let pending = this.bind_new("pending", ty.clone(), Access::Fixed);
                let other = this.purely(|this| this.expr(&ty, 0));
                let test = if this.chance(50) { this.guard() } else { format!("str({pending}) < str({other})") };
                format!("cancel {name}({pending}) if {test};")
            }
            _ => format!("cancel {name}{};", this.optional_guard()),
        }))
    }
}
