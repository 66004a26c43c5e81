//! Böhm and Lévy–Longo trees, to a depth.
//!
//! A tree is a term with two special free variables: `⊥` where there is provably no head normal
//! form (for Lévy–Longo trees, no weak one), and `…` where the tree was cut or is not known.

use calculi_core::rewriting::{Halt, reduce};
use calculi_core::stack::deep;
use calculi_core::syntax::Symbol;
use calculi_core::{Budget, Id, Limit, Name, Outcome, Settings};
use rustc_hash::FxHashMap;

use crate::parser::{BOTTOM, ELLIPSIS};
use crate::{Rules, Strategy, Term, Terms, weak_head_normalise};

/// One node that never answers must leave steps for the others.
const STEPS_PER_NODE: u64 = 200_000;

/// The kinds of tree. They differ on `λx. Ω`, which is `⊥` to Böhm and `λx. ⊥` to Lévy and Longo.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TreeKind {
    /// A node is a head normal form.
    Bohm,
    /// A node is a weak head normal form.
    LevyLongo,
}

/// The first `depth` levels of a term's tree. The outcome is a limit if some node is unknown.
pub fn tree(
    terms: &mut Terms,
    term: Id,
    kind: TreeKind,
    depth: usize,
    budget: &mut Budget,
) -> Halt {
    let known = FxHashMap::default();
    let mut builder = Builder {
        terms,
        kind,
        budget,
        known,
        limit: None,
    };
    let tree = builder.node(term, depth);
    let form = match kind {
        TreeKind::Bohm => "Böhm tree",
        TreeKind::LevyLongo => "Lévy–Longo tree",
    };
    Halt::new(
        builder.limit.map_or(Outcome::Value(form), Outcome::Limit),
        tree,
    )
}

struct Builder<'a> {
    terms: &'a mut Terms,
    kind: TreeKind,
    budget: &'a mut Budget,
    known: FxHashMap<(Id, usize), Id>,
    limit: Option<Limit>,
}

impl Builder<'_> {
    fn leaf(&mut self, leaf: &Symbol) -> Id {
        self.terms.add(Term::Free(Name::new(leaf.unicode)))
    }

    fn node(&mut self, term: Id, depth: usize) -> Id {
        if let Some(&tree) = self.known.get(&(term, depth)) {
            return tree;
        }
        let tree = match self.root(term, depth) {
            Ok(Some(root)) => deep(|| self.branches(root, depth - 1)),
            Ok(None) if depth == 0 => self.leaf(&ELLIPSIS),
            Ok(None) => self.leaf(&BOTTOM),
            Err(limit) => {
                self.limit.get_or_insert(limit);
                self.leaf(&ELLIPSIS)
            }
        };
        self.known.insert((term, depth), tree);
        tree
    }

    /// The term reduced until its root shows, or `None` if it never does or is not wanted.
    fn root(&mut self, term: Id, depth: usize) -> Result<Option<Id>, Limit> {
        if depth == 0 {
            return Ok(None);
        }
        self.budget.check_clock()?;
        self.budget.capped(STEPS_PER_NODE, |budget| {
            let weak = weak_head_normalise(self.terms, term, budget).result()?;
            match (self.kind, weak) {
                (TreeKind::Bohm, Some(weak)) => {
                    let head = Rules::new(Strategy::Head, &Settings::default());
                    reduce(&head, self.terms, weak, budget).result()
                }
                _ => Ok(weak),
            }
        })
    }

    /// A root with a tree in place of each subterm that is not part of it.
    fn branches(&mut self, root: Id, depth: usize) -> Id {
        let head = match self.terms[root] {
            Term::Lambda(_) if self.kind == TreeKind::Bohm => Some(0),
            ref node => Rules::default().head_of(node).map(|(position, _)| position),
        };
        let mut tree = root;
        for (position, child) in self.terms.children(root).enumerate() {
            let branch = if head == Some(position) {
                deep(|| self.branches(child, depth))
            } else {
                self.node(child, depth)
            };
            tree = self.terms.replace_child(tree, position, branch);
        }
        tree
    }
}
