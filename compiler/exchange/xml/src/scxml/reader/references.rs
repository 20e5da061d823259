//! Whether transitions lead to states that exist, and that they can lead to.

use super::Reader;
use crate::scxml::chart::{State, StateId, StateKind, Transition};
use compsim_check::{Code, Diagnostic};

/// A suggestion costs a look at every id.
const MOST_SUGGESTIONS: usize = 10;

impl<'a> Reader<'_, 'a> {
    pub(super) fn check_references(&self) {
        let chart = &self.chart;
        let mut suggestions = 0..MOST_SUGGESTIONS;
        for (id, state) in chart.states.iter().enumerate() {
            let defaults = state.default.iter().map(|transition| (transition, true));
            for (transition, is_default) in defaults.chain(state.transitions.iter().map(|one| (one, false))) {
                for &name in &transition.targets {
                    match chart.ids.get(name) {
                        Some(&target) if is_default => self.check_default(id, transition, target),
                        Some(&target) => self.check_return(id, transition, target),
                        None => {
                            let place = self.documents.at_value(transition.node, transition.attribute);
                            let error =
                                Diagnostic::new(Code::DanglingReference, place, format!("there is no state `{name}`"));
                            let candidates = chart.states.iter().take(suggestions.next().map_or(0, |_| usize::MAX));
                            let error = error.help("name the `id` of a state in this chart");
                            self.documents.report(error.suggest(name, candidates.skip(1).map(|state| &state.name)));
                        }
                    }
                }
            }
        }
    }

    fn check_default(&self, id: StateId, transition: &Transition<'a>, target: StateId) {
        let chart = &self.chart;
        let state = &self.chart.states[id];
        let owner =
            if let State { kind: StateKind::History { .. }, parent: Some(parent), .. } = state { *parent } else { id };
        if !chart.ancestry(target).skip(1).any(|ancestor| ancestor == owner) {
            let [target, owner] = [target, owner].map(|state| &chart.states[state].name);
            let place = self.documents.at_value(transition.node, transition.attribute);
            self.invalid(place, format!("`{target}` is not inside `{owner}`"), "start in a state that is");
        }
    }

    /// In the algorithm a history's memory decides which states are left, and some are entered that were not.
    fn check_return(&self, source: StateId, transition: &Transition<'a>, target: StateId) {
        let chart = &self.chart;
        let history = &self.chart.states[target];
        let (StateKind::History { is_deep }, Some(parent)) = (history.kind, history.parent) else { return };
        let is_far = |state: StateId| chart.ancestry(state).skip(2).any(|ancestor| ancestor == parent);
        let mut defaults =
            history.default.iter().flat_map(|default| &default.targets).filter_map(|id| chart.ids.get(id));
        let is_inside = transition.is_internal
            && chart.states[source].parent == Some(parent)
            && chart.substates(source).next().is_some();
        if (is_far(source) || is_inside) && (is_deep || defaults.any(|&default| is_far(default))) {
            let parent = &chart.states[parent].name;
            let message =
                format!("this always leaves the states inside `{parent}`, whatever `{}` remembers", history.name);
            let help = "the W3C algorithm may enter some of them again without leaving them; check their `<onexit>`";
            self.documents.error(Code::Approximated, self.documents.at_value(transition.node, "target"), message, help);
        }
    }
}
