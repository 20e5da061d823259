//! The figure of a model: its chart, or without states, a list of what it holds.

use crate::figure::{Caption, Edge, End, Line, Link, Node, Port, Shape};
use crate::sources::Sources;
use crate::text::{LONGEST_LINE, LONGEST_NAME, shortened};
use compsim_check::hir::{Behaviour, Chart, Form, Signal, StateId, StateKind, Transition, Trigger};
use compsim_check::{Item, Location, Span, behaviour, model_ports};

/// Beyond these a picture helps nobody, and would be slow.
const MOST_STATES: usize = 200;
const MOST_TRANSITIONS: usize = 400;
const MOST_VARIABLES: usize = 12;
const LONGEST_LABEL: i32 = 30;

struct Builder<'a, 'db> {
    sources: &'a mut Sources<'db>,
    item: Item,
    behaviour: &'db Behaviour,
    chart: &'db Chart,
    /// The states by their ids, then the initial markers.
    nodes: Vec<Node>,
    /// The parent of each node but the first, and its place among that one's children.
    homes: Vec<(usize, usize)>,
    child_counts: Vec<usize>,
    links: Vec<Link>,
}

/// Fills the component's frame with its model.
pub(crate) fn fill(sources: &mut Sources, item: Item, mut frame: Node) -> (Node, Vec<Link>) {
    let behaviour = &behaviour(sources.db, item).value;
    let variables = behaviour.variables.iter().map(|(name, value)| format!("var {name}: {}", value.result));
    frame.lines.extend(variables.take(MOST_VARIABLES).map(|variable| Line::plain(&variable)));
    frame.lines.extend(Line::left_out(behaviour.variables.len(), MOST_VARIABLES, "variables"));
    let Form::Chart(chart) = &behaviour.form else { return (frame, Vec::new()) };
    frame.lines.extend(Line::left_out(chart.states.len() - 1, MOST_STATES, "states"));
    frame.lines.extend(Line::left_out(chart.transitions.len(), MOST_TRANSITIONS, "transitions"));

    let nodes = vec![frame];
    let homes = vec![(0, 0)];
    let child_counts = vec![0];
    let links = Vec::new();
    let mut builder = Builder { sources, item, behaviour, chart, nodes, homes, child_counts, links };
    // The first state is the model itself.
    let shown = chart.states.len().min(1 + MOST_STATES);
    (1..shown).for_each(|state| builder.add_state(state));
    for state in 0..shown {
        builder.add_default(state, shown);
        builder.add_defers(state);
    }
    for transition in chart.transitions.iter().take(MOST_TRANSITIONS).filter(|transition| transition.source < shown) {
        builder.add_transition(transition, shown);
    }
    builder.finish()
}

impl<'db> Builder<'_, 'db> {
    fn at(&self, span: Span) -> Location {
        Location::Item(self.item, span)
    }

    fn add_node(&mut self, parent: usize, node: Node) -> usize {
        self.homes.push((parent, self.child_counts[parent]));
        self.child_counts[parent] += 1;
        self.child_counts.push(0);
        self.nodes.push(node);
        self.nodes.len() - 1
    }

    fn add_state(&mut self, id: StateId) {
        let state = &self.chart.states[id];
        let parent = state.parent.unwrap_or(0);
        let is_region = self.chart.states[parent].kind == StateKind::Parallel;
        let (shape, keyword, remark) = match state.kind {
            StateKind::Plain => (if is_region { Shape::Region } else { Shape::State }, "state", ""),
            StateKind::Parallel => (if is_region { Shape::Region } else { Shape::State }, "parallel", " parallel"),
            StateKind::Final => (Shape::Final, "final", ""),
            StateKind::History { is_deep: false } => (Shape::History, "history", " H"),
            StateKind::History { is_deep: true } => (Shape::History, "deep history", " H*"),
        };
        let mut source = self.sources.source(self.at(state.span), format!("{keyword} {}", state.name));
        let mut lines = Vec::new();
        for (keyword, blocks) in [("entry", &state.entry), ("exit", &state.exit)] {
            for block in blocks.iter().map(|block| Location::Item(self.item, block.span)) {
                self.sources.add_errors_at(&mut source, block);
                lines.push(Line::plain(&shortened(&format!("{keyword} {}", self.sources.text(block)), LONGEST_LABEL)));
            }
        }
        let title = Caption { name: shortened(&state.name, LONGEST_NAME), remark: remark.to_owned() };
        self.add_node(parent, Node { shape, source: Some(source), title, lines, ..Node::default() });
    }

    fn add_defers(&mut self, id: StateId) {
        let ports = &model_ports(self.sources.db, self.item).value;
        let name = |signal: &Signal| match *signal {
            Signal::Input(port) => ports.get(port).map(|port| port.name.as_str()),
            Signal::Event(event) => self.behaviour.events.get(event).map(|(name, _)| name.as_str()),
            Signal::Done(_) => None,
        };
        let names: Vec<&str> = self.chart.states[id].defers.iter().filter_map(name).collect();
        if !names.is_empty() {
            self.nodes[id].lines.push(Line::plain(&format!("defer {}", names.join(", "))));
        }
    }

    /// The arrow from a state's initial marker, or from a history to where it leads at first.
    fn add_default(&mut self, id: StateId, shown: usize) {
        let state = &self.chart.states[id];
        let is_compound = self.chart.is_compound(id);
        let targets = match state.default.targets.as_slice() {
            [] if is_compound => &state.children[..1],
            targets => targets,
        };
        let mut marker = None;
        for &target in targets.iter().filter(|&&target| target < shown) {
            let initial = || Node { shape: Shape::Initial, ..Node::default() };
            let from = if is_compound { *marker.get_or_insert_with(|| self.add_node(id, initial())) } else { id };
            self.links.push(Link { class: "initial", source: None });
            self.add_arrow(from, target, String::new());
        }
    }

    fn add_transition(&mut self, transition: &Transition, shown: usize) {
        let location = self.at(transition.span);
        let text = self.sources.text(location);
        let source = self.sources.source(location, shortened(text, 400));
        let head = self.head(transition);
        let targets: Vec<StateId> = transition.reaction.targets.iter().copied().filter(|&to| to < shown).collect();
        if targets.is_empty() {
            let line = Line { text: shortened(head, LONGEST_LINE), source: Some(source) };
            return self.nodes[transition.source].lines.push(line);
        }
        self.links.push(Link { class: "transition", source: Some(source) });
        for target in targets {
            self.add_arrow(transition.source, target, shortened(head, LONGEST_LABEL));
        }
    }

    /// The trigger and the guard, as written.
    fn head(&self, transition: &Transition) -> &'db str {
        let text = self.sources.text(self.at(transition.span));
        let delay = if let Trigger::After(delay) = &transition.trigger { Some(delay) } else { None };
        // A string in an expression may hold what looks like the end.
        let last = transition.guard.as_ref().or(delay).map(|last| self.at(transition.span.to(last.span)));
        let skipped = last.map_or(0, |last| self.sources.text(last).len());
        let rest = text.get(skipped..).unwrap_or_default();
        let end = ["=>", "{", ";"].into_iter().filter_map(|mark| rest.find(mark)).min();
        end.map_or(text, |end| &text[..skipped + end])
    }

    /// The node, its parent, and so on up to the frame.
    fn ancestry(&self, node: usize) -> Vec<usize> {
        std::iter::successors(Some(node), |&node| (node != 0).then(|| self.homes[node].0)).collect()
    }

    /// Adds an arrow to the last link, with an edge in each state that it leaves or enters.
    fn add_arrow(&mut self, from: usize, to: usize, label: String) {
        let link = self.links.len() - 1;
        let mut paths = [self.ancestry(from), self.ancestry(to)];
        let mut common = 0;
        // A loop is drawn around its state, not inside it.
        while paths[0].last() == paths[1].last() && (from != to || paths[0].len() > 1) {
            common = paths[0].pop().unwrap_or(0);
            paths[1].pop();
        }
        let ends = [0, 1].map(|side| {
            let Some((&innermost, outer)) = paths[side].split_first() else {
                return End { child: None, port: self.nodes[common].add_port(Port::default()) };
            };
            let port = self.nodes[innermost].add_port(Port::default());
            let mut end = End { child: Some(self.homes[innermost].1), port };
            for (depth, &state) in outer.iter().enumerate() {
                let border = End { child: None, port: self.nodes[state].add_port(Port::default()) };
                let ends = if side == 0 { [end, border] } else { [border, end] };
                self.nodes[state].edges.push(Edge::new(link, ends, [false, side == 1 && depth == 0], String::new()));
                end = End { child: Some(self.homes[state].1), ..border };
            }
            end
        });
        let edge = Edge::new(link, ends, [false, paths[1].len() <= 1], label);
        self.nodes[common].edges.push(edge);
    }

    fn finish(mut self) -> (Node, Vec<Link>) {
        // Every node comes after its parent, so going backwards finds each one complete.
        while let Some(mut node) = self.nodes.pop() {
            node.children.reverse();
            match self.nodes.len() {
                0 => return (node, self.links),
                id => self.nodes[self.homes[id].0].children.push(node),
            }
        }
        (Node::default(), self.links)
    }
}
