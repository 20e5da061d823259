//! Writing a figure that has been laid out as SVG.

use crate::figure::{Caption, Edge, End, Figure, Glyph, Node, Point, Port, Rectangle, Shape, Side};
use crate::layout::{LINE_HEIGHT, PADDING, TITLE_HEIGHT};
use crate::sources::Source;
use crate::text::{columns, escaped, small_width};

const MARGIN: i32 = 16;
const PORT_RADIUS: i32 = 4;
const CORNER_RADIUS: i32 = 6;

/// Groups are not nested, so that the one under the pointer is the one that a click means.
struct Canvas {
    boxes: String,
    /// The edges of each link.
    links: Vec<String>,
    ports: String,
}

/// `messages` are printed below the figure.
pub(crate) fn document(figure: &Figure, messages: &[String]) -> String {
    let mut canvas =
        Canvas { boxes: String::new(), links: vec![String::new(); figure.links.len()], ports: String::new() };
    canvas.node(&figure.root, Point { x: MARGIN, y: MARGIN });
    let Rectangle { width, height: bottom, .. } = figure.root.bounds;
    let width = messages.iter().map(|message| small_width(columns(message))).fold(width, i32::max) + 2 * MARGIN;
    let height = bottom + 2 * MARGIN + LINE_HEIGHT * messages.len() as i32;

    // Half a pixel's shift puts thin lines on whole pixels.
    let mut svg = format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" class=\"compsim-diagram\" viewBox=\"0 0 {width} {height}\" \
         width=\"{width}\" height=\"{height}\">\n<style>\n{}</style>\n\
         <rect class=\"background\" width=\"{width}\" height=\"{height}\"/>\n<g transform=\"translate(0.5 0.5)\">\n{}",
        include_str!("style.css"),
        canvas.boxes
    );
    // Connections may share a stretch, and there the red one must be on top.
    let mut links: Vec<_> = figure.links.iter().zip(&canvas.links).collect();
    links.sort_by_key(|(link, _)| link.source.as_ref().is_some_and(|source| source.has_error));
    svg.extend(links.into_iter().map(|(link, edges)| group(link.class, link.source.as_ref(), edges)));
    svg += &canvas.ports;
    for (message, row) in messages.iter().zip(1..) {
        svg += &text("message", MARGIN, MARGIN + bottom + 4 + row * LINE_HEIGHT, message);
    }
    svg + "</g>\n</svg>\n"
}

fn group(class: &str, source: Option<&Source>, content: &str) -> String {
    let Some(source) = source else { return format!("<g class=\"{class}\">{content}</g>\n") };
    let error = if source.has_error { " error" } else { "" };
    let place = source.place.as_ref().map_or(String::new(), |place| {
        format!(r#" data-file="{}" data-line="{}" data-column="{}""#, escaped(&place.path), place.line, place.column)
    });
    format!("<g class=\"{class}{error}\"{place}><title>{}</title>{content}</g>\n", escaped(&source.tooltip))
}

fn text(class: &str, x: i32, y: i32, text: &str) -> String {
    format!(r#"<text class="{class}" x="{x}" y="{y}">{}</text>"#, escaped(text))
}

fn caption(class: &str, anchor: &str, x: i32, y: i32, caption: &Caption) -> String {
    let spans = [("name", &caption.name), ("remark", &caption.remark)].into_iter().filter(|(_, text)| !text.is_empty());
    let spans: String =
        spans.map(|(class, text)| format!(r#"<tspan class="{class}">{}</tspan>"#, escaped(text))).collect();
    format!(r#"<text class="{class}" x="{x}" y="{y}" text-anchor="{anchor}">{spans}</text>"#)
}

fn rectangle(class: &str, Rectangle { x, y, width, height }: Rectangle, radius: i32) -> String {
    format!(r#"<rect class="{class}" x="{x}" y="{y}" width="{width}" height="{height}" rx="{radius}"/>"#)
}

impl Canvas {
    fn node(&mut self, node: &Node, origin: Point) {
        let bounds = Rectangle { x: origin.x + node.bounds.x, y: origin.y + node.bounds.y, ..node.bounds };
        let class = match node.shape {
            Shape::Top => "component",
            Shape::Part | Shape::Closed | Shape::Missing => "part",
            Shape::State | Shape::Region | Shape::Final | Shape::History => "state",
            Shape::Initial => "initial",
        };
        let mut content = outline(node, bounds);
        let mut handlers = String::new();
        for (line, row) in node.lines.iter().zip(1..) {
            let written = text("line", bounds.x + PADDING, bounds.y + TITLE_HEIGHT + row * LINE_HEIGHT, &line.text);
            match &line.source {
                Some(source) => handlers += &group("transition", Some(source), &written),
                None => content += &written,
            }
        }
        self.boxes += &(group(class, node.source.as_ref(), &content) + &handlers);
        let corner = Point { x: bounds.x, y: bounds.y };
        node.children.iter().for_each(|child| self.node(child, corner));
        node.edges.iter().for_each(|edge| self.links[edge.link] += &wire(node, edge, corner));
        for (index, port) in node.ports.iter().enumerate() {
            let is_wired_inside = node.edges.iter().any(|edge| edge.ends.contains(&End { child: None, port: index }));
            self.ports.extend(port_group(port, bounds, is_wired_inside));
        }
    }
}

/// The shape and the title.
fn outline(node: &Node, bounds: Rectangle) -> String {
    let Rectangle { x, y, width, height } = bounds;
    let radius = match node.shape {
        Shape::Initial => return rectangle("mark", bounds, width / 2),
        Shape::Top | Shape::Part | Shape::Closed | Shape::Missing | Shape::Region => 4,
        Shape::State | Shape::Final => 9,
        Shape::History => 13,
    };
    let class = match node.shape {
        Shape::Region | Shape::Missing => "box open dashed",
        _ if node.is_open() || node.shape == Shape::History => "box open",
        _ => "box",
    };
    let offsets: &[i32] = if node.is_stack { &[8, 4, 0] } else { &[0] };
    let sheet = |offset: &i32| rectangle(class, Rectangle { x: x + offset, y: y + offset, ..bounds }, radius);
    let mut outline: String = offsets.iter().map(sheet).collect();
    if matches!(node.shape, Shape::Final | Shape::Closed) {
        let inner = Rectangle { x: x + 3, y: y + 3, width: width - 6, height: height - 6 };
        outline += &rectangle(if node.shape == Shape::Final { "box" } else { "rule" }, inner, radius - 3);
    }
    if node.is_open() || !node.lines.is_empty() {
        outline += &format!(r#"<path class="rule" d="M{x} {}h{width}"/>"#, y + TITLE_HEIGHT);
        return outline + &caption("title", "start", x + PADDING, y + 17, &node.title);
    }
    let is_bare = node.ports.iter().all(|port| port.glyph == Glyph::None);
    outline + &caption("title", "middle", x + width / 2, y + if is_bare { height / 2 + 4 } else { 18 }, &node.title)
}

fn port_group(port: &Port, bounds: Rectangle, is_wired_inside: bool) -> Option<String> {
    let (x, inward, anchor) = match port.side? {
        Side::Left => (bounds.x, 1, "start"),
        Side::Right => (bounds.x + bounds.width, -1, "end"),
    };
    let y = bounds.y + port.y;
    let (class, is_hollow, shape) = match port.glyph {
        Glyph::None => return None,
        Glyph::Plain { is_optional } => ("port", is_optional, "m-3.5 -3.5h7v7h-7z"),
        Glyph::Role { is_mirrored } => ("port role", is_mirrored, "m-5 0l5 -5l5 5l-5 5z"),
    };
    let mark = format!(r#"<path class="mark{}" d="M{x} {y}{shape}"/>"#, if is_hollow { " hollow" } else { "" });
    // An edge inside runs on below the caption.
    let label =
        caption("label", anchor, x + inward * (PADDING - 1), y + if is_wired_inside { -6 } else { 3 }, &port.caption);
    Some(group(class, port.source.as_ref(), &(mark + &label)))
}

fn toward(from: Point, to: Point, distance: i32) -> Point {
    Point { x: from.x + (to.x - from.x).signum() * distance, y: from.y + (to.y - from.y).signum() * distance }
}

fn wire(node: &Node, edge: &Edge, corner: Point) -> String {
    let mut points: Vec<Point> = edge.route.iter().map(|at| Point { x: corner.x + at.x, y: corner.y + at.y }).collect();
    let last = points.len() - 1;
    let mut arrowheads = String::new();
    for (side, (end, next)) in [(0, 1), (last, last - 1)].into_iter().enumerate() {
        if node.port(edge.ends[side]).glyph != Glyph::None {
            points[end] = toward(points[end], points[next], PORT_RADIUS);
        }
        if edge.arrowheads[side] {
            let tip = toward(points[end], points[next], 1);
            let back = 6 * (points[next].x - points[end].x).signum();
            arrowheads += &format!(r#"<path class="mark" d="M{} {}l{back} -2.5v5z"/>"#, tip.x, tip.y);
        }
    }
    let mut path = format!("M{} {}", points[0].x, points[0].y);
    for turn in points.windows(3) {
        let before = turn[0];
        let at = turn[1];
        let after = turn[2];
        let length = |other: Point| (other.x - at.x).abs() + (other.y - at.y).abs();
        let radius = CORNER_RADIUS.min(length(before) / 2).min(length(after) / 2);
        let from = toward(at, before, radius);
        let to = toward(at, after, radius);
        path += &format!("L{} {}Q{} {} {} {}", from.x, from.y, at.x, at.y, to.x, to.y);
    }
    path += &format!("L{} {}", points[last].x, points[last].y);
    let Rectangle { x, y, height, .. } = edge.label_bounds;
    let label = (!edge.label.is_empty()).then(|| text("label", corner.x + x, corner.y + y + height - 4, &edge.label));
    format!(
        r#"<path class="reach" d="{path}"/><path class="wire" d="{path}"/>{arrowheads}{}"#,
        label.unwrap_or_default()
    )
}
