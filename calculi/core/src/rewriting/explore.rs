//! Following every step and not one strategy.

use std::collections::VecDeque;

use petgraph::graph::NodeIndex;
use rustc_hash::{FxHashMap, FxHashSet};

use super::Rewriting;
use crate::doc::Focus;
use crate::{Budget, Doc, Feature, Graph, Id, Limit, TermGraph, VertexKind, doc};

/// The graph of every reduction of a term.
pub static REDUCTION_GRAPH: Feature = Feature::new("reduction", "every reduction of the term");

/// The graph of a term's subterms.
pub static TERM_GRAPH: Feature = Feature::new("term", "the subterms, each distinct one once");

/// The nodes of all the terms in one reduction graph, counted as trees.
const MOST_SHOWN_NODES: u64 = 1_000_000;

/// A breadth-first search through the reducts of one term.
struct Search {
    seen: FxHashSet<Id>,
    frontier: VecDeque<Id>,
}

impl Search {
    fn from(term: Id) -> Self {
        Search {
            seen: FxHashSet::from_iter([term]),
            frontier: VecDeque::from([term]),
        }
    }

    /// Explores one more term, and returns its reducts that are new.
    fn advance<R: Rewriting>(
        &mut self,
        rules: &R,
        terms: &mut TermGraph<R::Node>,
        budget: &mut Budget,
    ) -> Result<Vec<Id>, Limit> {
        let mut found = Vec::new();
        if let Some(term) = self.frontier.pop_front() {
            for step in rules.steps(terms, term, budget)? {
                budget.fire(step.rule)?;
                found.extend(self.seen.insert(step.result).then_some(step.result));
            }
        }
        self.frontier.extend(&found);
        Ok(found)
    }
}

/// The terms that `term` reduces to, nearest first and itself included, up to `most` of them.
pub fn reachable<R: Rewriting>(
    rules: &R,
    terms: &mut TermGraph<R::Node>,
    term: Id,
    most: usize,
    budget: &mut Budget,
) -> Result<Vec<Id>, Limit> {
    let mut search = Search::from(term);
    let mut found = vec![term];
    while found.len() < most && !search.frontier.is_empty() {
        found.extend(search.advance(rules, terms, budget)?);
    }
    found.truncate(most);
    Ok(found)
}

/// Whether `term` reduces to `target`. `false` means that all its reducts were seen.
pub fn reduces_to<R: Rewriting>(
    rules: &R,
    terms: &mut TermGraph<R::Node>,
    term: Id,
    target: Id,
    budget: &mut Budget,
) -> Result<bool, Limit> {
    let mut search = Search::from(term);
    while !search.seen.contains(&target) && !search.frontier.is_empty() {
        search.advance(rules, terms, budget)?;
    }
    Ok(search.seen.contains(&target))
}

/// Whether two terms have a common reduct. `false` means that all the reducts of both were seen.
pub fn joinable<R: Rewriting>(
    rules: &R,
    terms: &mut TermGraph<R::Node>,
    [left, right]: [Id; 2],
    budget: &mut Budget,
) -> Result<bool, Limit> {
    if left == right {
        return Ok(true);
    }
    let (mut this, mut other) = (Search::from(left), Search::from(right));
    while !(this.frontier.is_empty() && other.frontier.is_empty()) {
        let found = this.advance(rules, terms, budget)?;
        if found.iter().any(|term| other.seen.contains(term)) {
            return Ok(true);
        }
        std::mem::swap(&mut this, &mut other);
    }
    Ok(false)
}

/// A graph that is built breadth first, with one vertex for each distinct term.
#[derive(Default)]
struct Builder {
    graph: Graph,
    vertices: FxHashMap<Id, NodeIndex>,
    pending: VecDeque<(Id, NodeIndex)>,
}

impl Builder {
    /// Terms with the same `key` share a vertex, which shows the first of them.
    fn vertex(&mut self, key: Id, term: Id, label: impl FnOnce() -> Doc) -> NodeIndex {
        *self.vertices.entry(key).or_insert_with(|| {
            let vertex = self.graph.add(label(), VertexKind::Unexplored);
            self.pending.push_back((term, vertex));
            vertex
        })
    }

    fn has_room_for(&self, more: usize) -> bool {
        self.vertices.len() + more <= Graph::MOST_VERTICES
    }

    fn explored(&mut self, vertex: NodeIndex, is_final: bool) {
        self.graph.edges[vertex].kind = if is_final {
            VertexKind::Final
        } else {
            VertexKind::Plain
        };
    }
}

/// A term as one of many that are shown together.
pub(super) fn label<R: Rewriting>(rules: &R, terms: &TermGraph<R::Node>, term: Id) -> Doc {
    const LARGEST_LABEL: u32 = 20_000;
    match terms.size(term) {
        ..=LARGEST_LABEL => rules.print(terms, term, &Focus::default()),
        size => format!("a term of {size} nodes").into(),
    }
}

/// As much of the reduction graph as the budget and the limits on output allow.
pub(super) fn reduction_graph<R: Rewriting>(
    rules: &R,
    terms: &mut TermGraph<R::Node>,
    term: Id,
    budget: &mut Budget,
) -> Graph {
    let mut builder = Builder::default();
    builder.vertex(terms.nameless(term), term, || label(rules, terms, term));
    let mut shown_nodes: u64 = 0;
    while let Some((term, from)) = builder.pending.pop_front() {
        let Ok(steps) = budget
            .tick()
            .and_then(|()| rules.steps(terms, term, budget))
        else {
            break;
        };
        let keys = steps.iter().map(|step| {
            budget.check_clock()?;
            Ok(terms.nameless(step.result))
        });
        let Ok(keys) = keys.collect::<Result<Vec<Id>, Limit>>() else {
            break;
        };
        let new = keys
            .iter()
            .filter(|key| !builder.vertices.contains_key(key));
        shown_nodes += new
            .clone()
            .map(|&key| u64::from(terms.size(key)))
            .sum::<u64>();
        if shown_nodes > MOST_SHOWN_NODES || !builder.has_room_for(new.count()) {
            break;
        }
        builder.explored(from, steps.is_empty());
        for (step, key) in steps.iter().zip(keys) {
            let to = builder.vertex(key, step.result, || label(rules, terms, step.result));
            builder
                .graph
                .edges
                .add_edge(from, to, step.rule.name.to_owned());
        }
    }
    builder.graph
}

/// The subterms of `term` as they are shared, with each edge under its child's number.
pub(super) fn term_graph<R: Rewriting>(rules: &R, terms: &TermGraph<R::Node>, term: Id) -> Graph {
    let node = |term: Id| {
        let root = rules.print_node(terms, term);
        match terms.name_at(term, &Focus::default().folding()) {
            Some(name) => Doc::folded(doc![Doc::name(name), " := ", root.clone()], root),
            None => root,
        }
    };
    let mut builder = Builder::default();
    builder.vertex(term, term, || node(term));
    while let Some((term, from)) = builder.pending.pop_front() {
        let children = terms.children(term);
        if !builder.has_room_for(children.len()) {
            break;
        }
        builder.explored(from, children.len() == 0);
        for (position, child) in children.enumerate() {
            let to = builder.vertex(child, child, || node(child));
            builder.graph.edges.add_edge(from, to, position.to_string());
        }
    }
    builder.graph
}
