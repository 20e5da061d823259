//! States and transitions.

use super::{Writer, done_test, entered_flag};
use crate::scxml::chart::{StateId, StateKind, Transition};
use crate::scxml::events::done_event;
use crate::source::{Source, name};
use compsim_check::Code;

/// Writes braces around lines, on one line if there is at most one.
fn enclose(head: &str, body: Source, out: &mut Source) {
    match body.text().strip_suffix('\n').filter(|line| !line.contains('\n') && !line.starts_with("//")) {
        Some(line) => {
            out.push(&format!("{head} {{ "));
            body.origin(0).into_iter().for_each(|origin| out.mark(origin));
            out.line(&format!("{line} }}"));
        }
        None if body.text().is_empty() => out.line(&format!("{head} {{ }}")),
        None => {
            out.line(&format!("{head} {{"));
            out.append(body);
            out.line("}");
        }
    }
}

impl<'a> Writer<'_, 'a> {
    fn state(&mut self, id: StateId, out: &mut Source) {
        let state = &self.chart.states[id];
        let keyword = match state.kind {
            StateKind::Plain => "state",
            StateKind::Parallel => "parallel",
            StateKind::Final => "final",
            StateKind::History { is_deep: false } => "history",
            StateKind::History { is_deep: true } => "deep history",
        };
        let head = format!("{keyword} {}", name(&state.name));
        out.mark(self.documents.at(state.node));
        match (state.kind, &state.default) {
            (StateKind::History { .. }, Some(default)) => self.reaction(head, default, false, out),
            (StateKind::History { .. }, None) => out.line(&format!("{head};")),
            _ => enclose(&head, self.contents(id), out),
        }
    }

    pub(super) fn contents(&mut self, id: StateId) -> Source {
        let chart = self.chart;
        let state = &self.chart.states[id];
        let mut out = Source::default();
        let first = chart.substates(id).next().map(|first| chart.states[first].name.as_str());
        if let Some(initial) =
            state.default.as_ref().filter(|one| !one.actions.is_empty() || one.targets != first.as_slice())
        {
            self.reaction("initial".to_owned(), initial, false, &mut out);
        }
        let mut entry = self.late_binding(id);
        entry.append(self.actions(&state.entry));
        self.announce_done(id, &mut entry);
        for (head, block) in [("entry", entry), ("exit", self.actions(&state.exit))] {
            if !block.text().is_empty() {
                enclose(head, block, &mut out);
            }
        }
        state.transitions.iter().for_each(|transition| self.transition(id, transition, &mut out));
        state.children.iter().for_each(|&child| self.state(child, &mut out));
        out
    }

    fn late_binding(&mut self, id: StateId) -> Source {
        let state = &self.chart.states[id];
        let mut out = Source::default();
        if !state.late_data.is_empty() {
            out.line(&format!("if !{0} {{\n{0} = true;", entered_flag(&state.name)));
            for data in &state.late_data {
                let statement = self.translator.store(data, &self.chart.data[data].value);
                self.statement(&statement, &mut out);
            }
            out.line("}");
        }
        out
    }

    /// The algorithm looks no further up than a final state's grandparent.
    fn announce_done(&self, id: StateId, out: &mut Source) {
        let chart = self.chart;
        if !self.events.raises_done || chart.states[id].kind != StateKind::Final {
            return;
        }
        let raise = |state| format!("raise {};", name(self.events.signal(&done_event(chart, state))));
        let mut ancestors = chart.ancestry(id).skip(1).take_while(|state| self.events.completing.contains(state));
        ancestors.next().into_iter().for_each(|parent| out.line(&raise(parent)));
        if let Some(outer) = ancestors.next().filter(|&outer| chart.states[outer].kind == StateKind::Parallel) {
            out.line(&format!("if {} {{ {} }}", done_test(&chart.states[outer].name), raise(outer)));
        }
    }

    fn transition(&mut self, source: StateId, transition: &Transition<'a>, out: &mut Source) {
        let guard = transition.condition.as_ref().map(|condition| self.translator.guard(condition));
        let head = match guard {
            _ if transition.descriptors.is_empty() => format!("when {}", guard.as_deref().unwrap_or("true")),
            Some(guard) => format!("on {} if {guard}", self.patterns(transition)),
            None => format!("on {}", self.patterns(transition)),
        };
        let chart = self.chart;
        let is_inside =
            |target| chart.ids.get(target).is_some_and(|&id| chart.ancestry(id).skip(1).any(|up| up == source));
        let is_local = transition.is_internal
            && chart.states[source].kind == StateKind::Plain
            && transition.targets.iter().all(is_inside);
        self.reaction(head, transition, is_local, out);
    }

    fn patterns(&mut self, transition: &Transition<'a>) -> String {
        let Some(left) = self.patterns_left else { return String::new() };
        let patterns = Vec::from_iter(self.events.patterns(&transition.descriptors));
        self.patterns_left = left.checked_sub(patterns.len());
        if self.patterns_left.is_none() {
            let message = "the prefixes and `*`s of this chart stand for too many events to list them all";
            let place = self.documents.at(transition.node);
            let help = "move such transitions to a common parent state";
            self.documents.error(Code::Unsupported, place, message, help);
        }
        patterns.join(", ")
    }

    fn reaction(&mut self, mut head: String, transition: &Transition<'a>, is_local: bool, out: &mut Source) {
        if !transition.targets.is_empty() {
            head += if is_local { " => local " } else { " => " };
            head += &Vec::from_iter(transition.targets.iter().map(|target| name(target))).join(", ");
        }
        out.mark(self.documents.at_value(transition.node, transition.attribute));
        let actions = self.actions(&transition.actions);
        match actions.text().is_empty() && !transition.targets.is_empty() {
            true => out.line(&format!("{head};")),
            false => enclose(&head, actions, out),
        }
    }
}
