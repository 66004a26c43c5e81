//! Graphs to look at: reductions, terms, inheritance, subtyping.

use petgraph::graph::{DiGraph, NodeIndex};

use crate::Doc;

/// The part that a vertex plays.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum VertexKind {
    /// Nothing special.
    Plain,
    /// Nothing leads on from here: a normal form, for one.
    Final,
    /// Its edges were not explored.
    Unexplored,
}

/// A vertex of a [`Graph`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Vertex {
    /// What it shows.
    pub label: Doc,
    /// The part that it plays.
    pub kind: VertexKind,
}

/// A labelled graph. The first vertex is where it starts.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Graph {
    /// The vertices, and the edges with their labels.
    pub edges: DiGraph<Vertex, String>,
}

impl Graph {
    /// The most vertices that a graph gets; the rest is left [`VertexKind::Unexplored`].
    pub const MOST_VERTICES: usize = 2_000;

    /// Adds a vertex.
    pub fn add(&mut self, label: Doc, kind: VertexKind) -> NodeIndex {
        self.edges.add_node(Vertex { label, kind })
    }

    /// Whether every vertex has all its edges.
    pub fn is_complete(&self) -> bool {
        let mut vertices = self.edges.node_weights();
        vertices.all(|vertex| vertex.kind != VertexKind::Unexplored)
    }
}
