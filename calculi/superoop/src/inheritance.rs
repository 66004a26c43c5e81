//! The graph of what extends what, for both systems.

use std::hash::Hash;

use calculi_core::{Doc, Feature, Graph, VertexKind};
use rustc_hash::FxHashMap;

pub(crate) static INHERITANCE: Feature = Feature::new(
    "inheritance",
    "the interfaces, and the classes with their stacks of mixins",
);

/// Draws the `declarations` with the `edges` among them.
pub(crate) fn graph<K: Hash + Eq>(
    declarations: impl IntoIterator<Item = (K, Doc)>,
    edges: impl IntoIterator<Item = (K, K, String)>,
) -> Graph {
    let mut graph = Graph::default();
    let mut vertices = FxHashMap::default();
    for (key, label) in declarations {
        if vertices.len() + 1 == Graph::MOST_VERTICES {
            graph.add("…".into(), VertexKind::Unexplored);
            break;
        }
        vertices.insert(key, graph.add(label, VertexKind::Plain));
    }
    for (child, parent, label) in edges {
        if let (Some(&from), Some(&to)) = (vertices.get(&child), vertices.get(&parent)) {
            graph.edges.add_edge(from, to, label);
        }
    }
    graph
}
