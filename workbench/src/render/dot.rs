//! Graphs in Graphviz's DOT.

use calculi_core::doc::{Style, escape};
use calculi_core::{Graph, VertexKind};
use petgraph::visit::EdgeRef;

const LABEL_WIDTH: usize = 60;

pub(crate) fn graph(graph: &Graph, style: Style) -> String {
    let mut lines = vec![
        "digraph {".to_owned(),
        "  node [shape=box, fontname=monospace];".to_owned(),
    ];
    for (id, vertex) in graph.edges.node_weights().enumerate() {
        let label = escape::dot(&vertex.label.render(style.width(LABEL_WIDTH)));
        let outline = match vertex.kind {
            VertexKind::Final => ", peripheries=2",
            VertexKind::Unexplored => ", style=dashed",
            _ => "",
        };
        lines.push(format!("  {id} [label=\"{label}\"{outline}];"));
    }
    for edge in graph.edges.edge_references() {
        let (from, to) = (edge.source().index(), edge.target().index());
        lines.push(format!(
            "  {from} -> {to} [label=\"{}\"];",
            escape::dot(edge.weight())
        ));
    }
    lines.push("}".to_owned());
    lines.join("\n")
}
