//! Looking at more than one path: a subtree to a depth, and whether two subtrees are the same.

use std::collections::VecDeque;

use calculi_core::stack::deep;
use calculi_core::{Budget, Doc, Equality, Limit, Name, Outcome, doc};
use rustc_hash::FxHashSet;

use crate::parser::ELLIPSIS;
use crate::{Engine, Path, printer};

/// The paths of one subtree that are shown or compared.
const MOST_PATHS: usize = 500_000;

/// The last level is looked at only to tell a leaf from a record, which must not take long.
const STEPS_PER_LEAF: u64 = 100;

/// One path of a [`Subtree`].
pub(crate) struct Observed {
    pub(crate) label: Name,
    pub(crate) scalars: Vec<Name>,
    /// Where its properties stand in the subtree, or `None` if it was not looked into.
    pub(crate) properties: Option<std::ops::Range<usize>>,
}

/// What is under a path, breadth first. The path itself is first.
pub(crate) struct Subtree {
    pub(crate) nodes: Vec<Observed>,
    /// Why it ends above the depth that was asked for.
    pub(crate) cut: Option<Limit>,
}

impl Subtree {
    /// `depth` levels of labels under `path`, which has been solved as far as it will be.
    pub(crate) fn under(
        engine: &mut Engine,
        path: Path,
        depth: usize,
        budget: &mut Budget,
    ) -> Subtree {
        let unobserved = |label: Name| Observed {
            label,
            scalars: Vec::new(),
            properties: None,
        };
        let mut nodes = vec![unobserved(engine.paths.last(path))];
        let mut pending = VecDeque::from([(0, path, 0)]);
        let (mut cut, mut for_last_level) = (None, None);
        while let Some((position, path, level)) = pending.pop_front() {
            let solved = match position {
                0 => Ok(()),
                _ if nodes.len() > MOST_PATHS => Err(Limit::Output),
                _ if level == depth => {
                    let steps = STEPS_PER_LEAF * (1_000 + pending.len() as u64);
                    engine.solve(
                        path,
                        for_last_level.get_or_insert_with(|| budget.aside(steps)),
                    )
                }
                _ => budget.tick().and_then(|()| engine.solve(path, budget)),
            };
            if let Err(limit) = solved {
                cut = (level < depth).then_some(limit);
                break;
            }
            let labels = engine.known_properties(path);
            nodes[position].scalars = engine.known_scalars(path);
            if level < depth || labels.is_empty() {
                nodes[position].properties = Some(nodes.len()..nodes.len() + labels.len());
                for label in labels {
                    pending.push_back((nodes.len(), engine.path(path, &[label]), level + 1));
                    nodes.push(unobserved(label));
                }
            }
        }
        Subtree { nodes, cut }
    }

    /// The subtree as a record, with `…` for what is left out.
    pub(crate) fn print(&self, position: usize) -> Doc {
        let node = &self.nodes[position];
        let mut elements: Vec<Doc> = node.scalars.iter().copied().map(printer::scalar).collect();
        let Some(properties) = node.properties.clone() else {
            elements.push(doc![&ELLIPSIS]);
            return Doc::list("{", elements, "}");
        };
        let is_leaf = properties.is_empty();
        let definition =
            |child: usize| printer::definition(self.nodes[child].label, deep(|| self.print(child)));
        elements.extend(properties.map(definition));
        printer::record(elements, is_leaf)
    }
}

/// Whether the same labels and scalars are under both paths, all the way down.
///
/// Two paths with the same `supers` have the same subtree, which settles many infinite ones.
pub(crate) fn compare(
    engine: &mut Engine,
    left: Path,
    right: Path,
    budget: &mut Budget,
) -> Equality {
    let mut pending = VecDeque::from([[left, right]]);
    let mut compared = 0;
    while let Some(pair) = pending.pop_front() {
        compared += 1;
        let solved = pair.iter().try_for_each(|&path| engine.solve(path, budget));
        if let Err(limit) = solved.and_then(|()| budget.hold(32 * (compared + pending.len()))) {
            return Equality::Unknown(Outcome::Limit(limit));
        }
        let [left, right] = pair.map(|path| engine.known_supers(path).collect::<FxHashSet<_>>());
        if left == right {
            continue;
        }
        let seen = pair.map(|path| (engine.known_properties(path), engine.known_scalars(path)));
        if seen[0] != seen[1] {
            let [left, right] = [0, 1].map(|side| {
                let (labels, scalars) = &seen[side];
                let members: Vec<&str> = labels
                    .iter()
                    .chain(scalars)
                    .map(|name| name.as_str())
                    .collect();
                format!("{} has {{{}}}", engine.name(pair[side]), members.join(", "))
            });
            return Equality::Different(format!("{left}, and {right}"));
        }
        pending.extend(
            seen[0]
                .0
                .iter()
                .map(|&label| pair.map(|path| engine.path(path, &[label]))),
        );
    }
    Equality::Equal
}
