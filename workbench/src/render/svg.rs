//! Graphs as SVG, laid out in layers by `dagre`.

use calculi_core::doc::{Style, escape};
use calculi_core::stack::deep;
use calculi_core::{Graph, VertexKind};
use dagre::graph::GraphOptions;
use dagre::layout::types::LabelPos;
use dagre::{EdgeLabel, LayoutOptions, NodeLabel, Point};
use petgraph::visit::EdgeRef;
use unicode_width::UnicodeWidthStr;

/// A larger picture is unreadable, and takes long to lay out.
const MOST_VERTICES: usize = 120;
const MOST_EDGES: usize = 300;

const LABEL_WIDTH: usize = 48;
const MOST_LABEL_LINES: usize = 30;

// In pixels, for a monospace font of 14.
const CHARACTER_WIDTH: f64 = 8.6;
const LINE_HEIGHT: f64 = 18.0;
const PADDING: f64 = 10.0;

type Layout = dagre::graph::Graph<NodeLabel, EdgeLabel>;

/// The start of a graph, as far as a picture can hold it.
pub(crate) fn drawable(graph: &Graph) -> Graph {
    let mut start = graph.clone();
    let is_kept = |edge: &petgraph::graph::EdgeReference<String>| {
        edge.id().index() < MOST_EDGES && edge.source().max(edge.target()).index() < MOST_VERTICES
    };
    start.edges.clear_edges();
    for edge in graph.edges.edge_references() {
        if is_kept(&edge) {
            start
                .edges
                .add_edge(edge.source(), edge.target(), edge.weight().clone());
        } else {
            start.edges[edge.source()].kind = VertexKind::Unexplored;
        }
    }
    let is_cut = graph.edges.node_count() > MOST_VERTICES;
    start
        .edges
        .retain_nodes(|_, vertex| vertex.index() < MOST_VERTICES);
    if let Some(last) = start.edges.node_weights_mut().last().filter(|_| is_cut) {
        last.kind = VertexKind::Unexplored;
    }
    start
}

fn size(lines: &[String]) -> (f64, f64) {
    let columns = lines.iter().map(|line| line.width()).max().unwrap_or(0);
    (
        columns as f64 * CHARACTER_WIDTH,
        lines.len() as f64 * LINE_HEIGHT,
    )
}

fn lay_out(graph: &Graph, labels: &[Vec<String>]) -> Layout {
    let mut layout = Layout::with_options(GraphOptions {
        directed: true,
        multigraph: true,
        compound: false,
    });
    for (id, lines) in labels.iter().enumerate() {
        let (width, height) = size(lines);
        let node = NodeLabel {
            width: width + 2.0 * PADDING,
            height: height + PADDING,
            ..NodeLabel::default()
        };
        layout.set_node(id.to_string(), Some(node));
    }
    for edge in graph.edges.edge_references() {
        let (width, height) = size(std::slice::from_ref(edge.weight()));
        let label = EdgeLabel {
            width,
            height,
            labelpos: LabelPos::Center,
            ..EdgeLabel::default()
        };
        let [from, to, name] = [
            edge.source().index(),
            edge.target().index(),
            edge.id().index(),
        ]
        .map(|id| id.to_string());
        layout.set_edge(from, to, Some(label), Some(&name));
    }
    let options = LayoutOptions {
        nodesep: 30.0,
        ranksep: 44.0,
        ..LayoutOptions::default()
    };
    deep(|| dagre::layout(&mut layout, Some(options)));
    layout
}

/// A curve from the first point to the last that rounds the corners between.
fn curve(points: &[Point]) -> String {
    let at = |point: &Point| format!("{:.1},{:.1}", point.x, point.y);
    let mut path = points
        .first()
        .map(|first| format!("M{}", at(first)))
        .unwrap_or_default();
    for [before, corner, after] in points.array_windows() {
        let middle = |other: &Point| Point {
            x: (corner.x + other.x) / 2.0,
            y: (corner.y + other.y) / 2.0,
        };
        path += &format!(
            " L{} Q{} {}",
            at(&middle(before)),
            at(corner),
            at(&middle(after))
        );
    }
    path + &points
        .last()
        .map(|last| format!(" L{}", at(last)))
        .unwrap_or_default()
}

/// A graph that [`drawable`] has cut to size.
pub(crate) fn graph(graph: &Graph, style: Style) -> String {
    let lines = |vertex: &calculi_core::Vertex| {
        let text = vertex.label.render(style.width(LABEL_WIDTH));
        let mut lines: Vec<String> = text
            .lines()
            .take(MOST_LABEL_LINES + 1)
            .map(|line| line.chars().take(200).collect())
            .collect();
        if let Some(beyond) = lines.get_mut(MOST_LABEL_LINES) {
            *beyond = "…".to_owned();
        }
        lines
    };
    let labels: Vec<Vec<String>> = graph.edges.node_weights().map(lines).collect();
    let layout = lay_out(graph, &labels);
    let (mut shapes, mut corners) = (Vec::new(), vec![(0.0, 0.0)]);
    for edge in graph.edges.edge_references() {
        let [from, to, name] = [
            edge.source().index(),
            edge.target().index(),
            edge.id().index(),
        ]
        .map(|id| id.to_string());
        let Some(placed) = layout.edge(&from, &to, Some(&name)) else {
            continue;
        };
        let (x, y) = (placed.x.unwrap_or(0.0), placed.y.unwrap_or(0.0));
        corners.extend(
            placed
                .points
                .iter()
                .map(|point| (point.x, point.y))
                .chain([(x + placed.width, y)]),
        );
        shapes.push(format!(
            r#"<path class="edge" d="{}"/>"#,
            curve(&placed.points)
        ));
        shapes.push(format!(
            r#"<text class="rule" x="{x:.1}" y="{:.1}">{}</text>"#,
            y + 4.0,
            escape::html(edge.weight())
        ));
    }
    for (id, vertex) in graph.edges.node_weights().enumerate() {
        let Some(&NodeLabel {
            x: Some(x),
            y: Some(y),
            width,
            height,
            ..
        }) = layout.node(&id.to_string())
        else {
            continue;
        };
        let (left, top, kind) = (
            x - width / 2.0,
            y - height / 2.0,
            format!("{:?}", vertex.kind).to_lowercase(),
        );
        corners.extend([(left, top), (left + width, top + height)]);
        shapes.push(format!(r#"<rect class="{kind}" x="{left:.1}" y="{top:.1}" width="{width:.1}" height="{height:.1}" rx="6"/>"#));
        for (row, line) in labels[id].iter().enumerate() {
            let (x, y) = (left + PADDING, top + LINE_HEIGHT * (row + 1) as f64);
            shapes.push(format!(
                r#"<text x="{x:.1}" y="{y:.1}" xml:space="preserve">{}</text>"#,
                escape::html(line)
            ));
        }
    }
    picture(&corners, &shapes)
}

fn picture(corners: &[(f64, f64)], shapes: &[String]) -> String {
    let extreme = |pick: fn(f64, f64) -> f64| {
        corners.iter().fold((0.0, 0.0), |(x, y), corner| {
            (pick(x, corner.0), pick(y, corner.1))
        })
    };
    let ((left, top), (right, bottom)) = (extreme(f64::min), extreme(f64::max));
    let (x, y, width, height) = (
        left - PADDING,
        top - PADDING,
        right - left + 2.0 * PADDING,
        bottom - top + 2.0 * PADDING,
    );
    format!(
        r#"<svg xmlns="http://www.w3.org/2000/svg" viewBox="{x:.0} {y:.0} {width:.0} {height:.0}" width="{width:.0}" height="{height:.0}">
<style>
text {{ font: 14px "DejaVu Sans Mono", Menlo, Consolas, monospace; fill: #1c2330; white-space: pre }}
rect {{ fill: white; stroke: #566175 }}
.final {{ fill: #e3f5e8; stroke: #17753a; stroke-width: 2 }}
.unexplored {{ stroke-dasharray: 5 4 }}
.edge {{ fill: none; stroke: #566175; marker-end: url(#arrow) }}
.rule {{ font-size: 12px; fill: #1d55c9; text-anchor: middle; stroke: white; stroke-width: 5; paint-order: stroke }}
</style>
<marker id="arrow" viewBox="0 0 10 10" refX="10" refY="5" markerWidth="9" markerHeight="9" orient="auto"><path d="M0,1 L10,5 L0,9 z" fill="gray"/></marker>
{}
</svg>"#,
        shapes.join("\n")
    )
}
