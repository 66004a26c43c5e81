//! The inheritance graph around a path.

use calculi_core::{Budget, Feature, Graph, VertexKind, limits};
use indexmap::IndexSet;
use petgraph::graph::NodeIndex;
use rustc_hash::FxHashMap;

use crate::{Engine, Path, Tree, printer};

pub(crate) static INHERITANCE_GRAPH: Feature = Feature::new(
    "inheritance",
    "the path and its properties, with all their bases and overlays",
);

/// The labels of all the paths that one graph shows.
const MOST_SHOWN_LABELS: usize = 500_000;

pub(crate) fn graph(tree: &Tree, labels: &[calculi_core::Name], budget: &mut Budget) -> Graph {
    // Recording takes several times the memory of the facts, which are what a budget counts.
    let budget = &mut budget.clone().with_nodes(limits::LIVE_NODES / 4);
    let mut engine = Engine::new(tree).recording();
    let start = engine.path(Path::ROOT, labels);
    let mut is_complete = engine.solve(start, budget).is_ok();
    let labels = engine.known_properties(start);
    let properties: Vec<Path> = labels
        .iter()
        .map(|&label| engine.path(start, &[label]))
        .collect();
    properties
        .iter()
        .for_each(|&property| engine.observe(property));
    is_complete &= engine.saturate(budget).is_ok();

    let mut bases: FxHashMap<Path, IndexSet<Path>> = FxHashMap::default();
    for resolution in engine.resolutions.iter().flatten() {
        bases
            .entry(resolution.heir)
            .or_default()
            .insert(resolution.base);
    }
    let mut graph = Graph::default();
    let vertex = |graph: &mut Graph, path: Path| {
        graph.add(printer::path(&engine.paths, path), VertexKind::Unexplored)
    };
    let mut vertices = IndexSet::from([start]);
    vertex(&mut graph, start);
    let (mut next, mut shown_labels) = (0, 0);
    while let Some(&path) = vertices.get_index(next) {
        let own = properties
            .iter()
            .filter(|_| path == start)
            .map(|&property| (property, "has"));
        let inherited = bases
            .get(&path)
            .into_iter()
            .flatten()
            .map(|&base| (base, "inherits"));
        let merged = other_overlays(&engine, path).map(|overlay| (overlay, "overlay"));
        let edges: Vec<(Path, &str)> = inherited.chain(merged).chain(own).collect();
        if vertices.len() + edges.len() > Graph::MOST_VERTICES {
            break;
        }
        let new = edges
            .iter()
            .filter(|(target, _)| !vertices.contains(target));
        shown_labels += new
            .flat_map(|&(target, _)| engine.paths.prefixes(target))
            .count();
        if shown_labels > MOST_SHOWN_LABELS {
            break;
        }
        let from = NodeIndex::new(next);
        if is_complete {
            graph.edges[from].kind = if edges.is_empty() {
                VertexKind::Final
            } else {
                VertexKind::Plain
            };
        }
        for (target, label) in edges {
            let (to, is_new) = vertices.insert_full(target);
            if is_new {
                vertex(&mut graph, target);
            }
            graph
                .edges
                .add_edge(from, NodeIndex::new(to), label.to_owned());
        }
        next += 1;
    }
    graph
}

/// `overlays(path)`, without the path itself.
fn other_overlays(engine: &Engine, path: Path) -> impl Iterator<Item = Path> {
    let branches = engine.known_overlays(engine.paths.init(path));
    let overlays =
        branches.filter_map(move |branch| engine.tree.definition(branch, engine.paths.last(path)));
    overlays.filter(move |&overlay| overlay != path)
}
