//! The figure of a composite: its parts, as deep as stays legible, and their connections.

use crate::figure::{Caption, Edge, End, Line, Link, Node, Port, Shape};
use crate::ports::{Pins, missing_port};
use crate::sources::Sources;
use crate::text::{LONGEST_LINE, LONGEST_NAME, shortened};
use compsim_check::hir::Verdict;
use compsim_check::{Item, Location};
use compsim_elaborate::assembly::{Assembly, ConnectionView, Holder, PartView};

/// A larger array is drawn as a stack.
const MOST_SINGLES: usize = 12;
/// Parts are opened while the picture has no more boxes than this.
const COMFORTABLE_BOXES: usize = 36;
const MOST_LEVELS: usize = 3;
/// Beyond these a picture helps nobody, and would be slow.
const MOST_PARTS: usize = 200;
const MOST_CONNECTIONS: usize = 500;

/// A part with as much of its inside as is shown.
pub(crate) struct Branch<'db> {
    view: PartView<'db>,
    is_composite: bool,
    parts: Vec<Branch<'db>>,
    connections: Vec<ConnectionView<'db>>,
}

impl<'db> Branch<'db> {
    fn new(view: PartView<'db>) -> Self {
        Branch { is_composite: view.handle.is_some(), view, parts: Vec::new(), connections: Vec::new() }
    }

    /// Opens a level at a time, and there all parts of one component or none, so that equal parts look alike.
    pub fn unfold(assembly: &mut Assembly<'db>, top: PartView<'db>) -> Self {
        let mut root = Branch::new(top);
        root.open(assembly);
        let (mut boxes, mut level): (usize, Vec<&mut Branch>) = (root.parts.len(), root.parts.iter_mut().collect());
        for _ in 1..MOST_LEVELS {
            let mut next = Vec::new();
            level.retain(|branch| branch.is_composite);
            while let Some(item) = level.first().map(|first| first.item()) {
                let mut alike: Vec<_> = level.extract_if(.., |branch| branch.item() == item).collect();
                let mut grown = boxes;
                let fits = alike.iter_mut().all(|branch| {
                    if grown < COMFORTABLE_BOXES {
                        branch.open(assembly);
                    }
                    grown += branch.parts.len().max(1).max(branch.connections.len() / 4);
                    grown <= COMFORTABLE_BOXES
                });
                if fits {
                    boxes = grown;
                    next.extend(alike.into_iter().flat_map(|branch| &mut branch.parts));
                } else {
                    alike.into_iter().for_each(|branch| (branch.parts, branch.connections) = Default::default());
                }
            }
            level = next;
        }
        root
    }

    fn open(&mut self, assembly: &mut Assembly<'db>) {
        if let Some(handle) = self.view.handle.take() {
            let inside = assembly.open(handle, MOST_SINGLES);
            (self.parts, self.connections) = (inside.parts.into_iter().map(Branch::new).collect(), inside.connections);
        }
    }

    fn item(&self) -> Option<Item> {
        self.view.component.as_ref().map(|component| component.item)
    }

    /// The port and position of each end of these connections that is at `holder`.
    fn uses(&self, holder: Holder) -> impl Iterator<Item = (usize, Option<i64>)> {
        let ends = self.connections.iter().take(MOST_CONNECTIONS).flat_map(|connection| connection.ends);
        ends.filter(move |end| end.holder == holder).filter_map(|end| Some((end.port?, end.position)))
    }
}

/// The box of the component that the picture is of, with all parts that are shown in it.
pub(crate) fn frame(sources: &mut Sources, top: &Branch) -> (Node, Vec<Link>) {
    let mut builder = Builder { sources, links: Vec::new() };
    let (mut node, _) = builder.part(top, Vec::new());
    let name = top.view.declared.as_ref().map(ToString::to_string).unwrap_or_default();
    let values: Vec<String> = top.view.parameters.iter().map(|(name, value)| format!("{name} = {value}")).collect();
    let remark = if values.is_empty() { String::new() } else { shortened(&format!("({})", values.join(", ")), 64) };
    (node.shape, node.title) = (Shape::Top, Caption { name: shortened(&name, LONGEST_LINE), remark });
    (node, builder.links)
}

struct Builder<'a, 'db> {
    sources: &'a mut Sources<'db>,
    links: Vec<Link>,
}

impl Builder<'_, '_> {
    /// `uses` are those of its ports from outside.
    fn part(&mut self, branch: &Branch, mut uses: Vec<(usize, Option<i64>)>) -> (Node, Pins) {
        let view = &branch.view;
        let declared = view.declared.as_ref().map_or("?".to_owned(), ToString::to_string);
        let mut node = Node {
            shape: if branch.is_composite && branch.parts.is_empty() { Shape::Closed } else { Shape::Part },
            is_stack: view.count != Some(1),
            title: Caption {
                name: shortened(&view.name, LONGEST_NAME),
                remark: format!(": {}", shortened(&declared, LONGEST_NAME)),
            },
            ..Node::default()
        };
        uses.extend(branch.uses(Holder::This));
        let pins = Pins::add(self.sources, view, &uses, &mut node);
        self.fill(branch, &pins, &mut node);
        if node.is_open() {
            node.shape = Shape::Part;
        }
        let mut source = self.sources.source(view.location, tooltip(view, &declared));
        match branch.item().or(view.declared.as_ref().map(|declared| declared.item)) {
            // The top may yet get a chart, whose states take their own errors.
            _ if view.name.is_empty() => {}
            Some(item) if node.is_open() => self.sources.add_remaining_errors_of(&mut source, item),
            Some(item) => self.sources.add_errors_of(&mut source, item),
            None => {}
        }
        node.source = Some(source);
        (node, pins)
    }

    fn fill(&mut self, branch: &Branch, own_pins: &Pins, node: &mut Node) {
        let Some(item) = branch.item() else { return };
        let mut pins = Vec::new();
        for (index, part) in branch.parts.iter().enumerate().take(MOST_PARTS) {
            let (child, child_pins) = self.part(part, branch.uses(Holder::Part(index)).collect());
            node.children.push(child);
            pins.push(child_pins);
        }
        node.lines.extend(Line::left_out(branch.parts.len(), MOST_PARTS, "parts"));
        node.lines.extend(Line::left_out(branch.connections.len(), MOST_CONNECTIONS, "connections"));
        for connection in branch.connections.iter().take(MOST_CONNECTIONS) {
            if connection.ends.iter().any(|end| matches!(end.holder, Holder::Part(part) if part >= MOST_PARTS)) {
                continue;
            }
            let ends = [0, 1].map(|side| {
                let end = connection.ends[side];
                let connector = &connection.statement.ends[side];
                let (child, known) = match end.holder {
                    Holder::This => (None, Some(own_pins)),
                    Holder::Part(part) => (Some(part), Some(&pins[part])),
                    Holder::Missing => (Some(self.missing_part(node, Location::Item(item, connector.span))), None),
                };
                let port = known.zip(end.port).map(|(pins, port)| pins.find(port, end.position)).unwrap_or_else(|| {
                    let port = missing_port(self.sources, item, connection.statement, side);
                    let holder = if let Some(child) = child { &mut node.children[child] } else { &mut *node };
                    let is_same = |other: &Port| other.caption.name == port.caption.name && other.side == port.side;
                    holder.ports.iter().position(is_same).unwrap_or_else(|| holder.add_port(port))
                });
                End { child, port }
            });
            node.edges.push(self.connection(item, connection, ends));
        }
    }

    /// The index of a box that stands for the part which a connector names in vain.
    fn missing_part(&mut self, node: &mut Node, connector: Location) -> usize {
        let written = self.sources.text(connector);
        let name = shortened(written.rsplit_once('.').map_or(written, |(owner, _)| owner), LONGEST_NAME);
        let is_same = |child: &Node| child.shape == Shape::Missing && child.title.name == name;
        node.children.iter().position(is_same).unwrap_or_else(|| {
            let source = Some(self.sources.source(connector, format!("{name}: no such part")));
            let title = Caption { name, remark: String::new() };
            node.children.push(Node { shape: Shape::Missing, source, title, ..Node::default() });
            node.children.len() - 1
        })
    }

    fn connection(&mut self, item: Item, connection: &ConnectionView, ends: [End; 2]) -> Edge {
        let statement = connection.statement;
        let location = Location::Item(item, connection.statement.span);
        let via = statement.links.iter().find_map(|link| match link {
            Verdict::Sound(couplings) | Verdict::Doubtful(couplings, _) => couplings.first()?.via.as_ref(),
            Verdict::Faulty(_) | Verdict::Broken => None,
        });
        let via = via.map(|function| format!("via {}", shortened(&function.name, LONGEST_NAME)));
        let count = connection.count.filter(|&count| count > 1);
        let label: Vec<String> = via.into_iter().chain(count.map(|count| format!("×{count}"))).collect();
        let mut tooltip = shortened(self.sources.text(location), 400);
        tooltip.extend(count.map(|count| format!("\n{count} connections")));
        let class = if statement.is_two_way { "connection role" } else { "connection" };
        self.links.push(Link { class, source: Some(self.sources.source(location, tooltip)) });
        Edge::new(self.links.len() - 1, ends, [statement.is_two_way, true], label.join(" "))
    }
}

fn tooltip(view: &PartView, declared: &str) -> String {
    let mut tooltip = if view.name.is_empty() { declared.to_owned() } else { format!("{}: {declared}", view.name) };
    let chosen = view.component.as_ref().filter(|&component| Some(component) != view.declared.as_ref());
    tooltip.extend(chosen.map(|component| format!(" using {component}")));
    match view.count {
        Some(1) => {}
        Some(count) => tooltip += &format!("\n{count} parts, shown by the first"),
        None => tooltip += "\nseveral parts, shown by the first",
    }
    tooltip.extend(view.parameters.iter().map(|(name, value)| format!("\n{name} = {value}")));
    tooltip
}
