//! The traversal behind shifting and substitution.

use rustc_hash::FxHashMap;

use super::{Id, Node, TermGraph};
use crate::stack::deep;

/// Below this size, walking a shared subterm again is cheaper than remembering the result.
const SMALLEST_REMEMBERED: u32 = 128;

struct LooseMap<F> {
    replace: F,
    remembered: FxHashMap<(Id, u32), Id>,
}

impl<F> LooseMap<F> {
    fn visit<N: Node>(&mut self, terms: &mut TermGraph<N>, term: Id, cutoff: u32) -> Id
    where
        F: FnMut(&mut TermGraph<N>, Id, u32, u32) -> Id,
    {
        if terms.loose(term) <= cutoff {
            return term;
        }
        if let Some(index) = terms[term].index() {
            return (self.replace)(terms, term, index, cutoff);
        }
        if terms.size(term) < SMALLEST_REMEMBERED {
            return self.visit_children(terms, term, cutoff);
        }
        if let Some(&known) = self.remembered.get(&(term, cutoff)) {
            return known;
        }
        let mapped = deep(|| self.visit_children(terms, term, cutoff));
        self.remembered.insert((term, cutoff), mapped);
        mapped
    }

    fn visit_children<N: Node>(&mut self, terms: &mut TermGraph<N>, term: Id, cutoff: u32) -> Id
    where
        F: FnMut(&mut TermGraph<N>, Id, u32, u32) -> Id,
    {
        terms.map_children(term, |terms, position, child| {
            let binders = terms[term].binders(position);
            self.visit(terms, child, cutoff + binders)
        })
    }
}

impl<N: Node> TermGraph<N> {
    /// Replaces each variable of `term` whose index is `cutoff` or more.
    ///
    /// The cutoff grows by one under each binder. `replace` gets the variable's index and the
    /// cutoff at its place. Subterms with no such variable are not entered.
    pub fn map_loose(
        &mut self,
        term: Id,
        cutoff: u32,
        mut replace: impl FnMut(&mut Self, u32, u32) -> Id,
    ) -> Id {
        self.map_loose_variables(term, cutoff, |terms, _, index, cutoff| {
            replace(terms, index, cutoff)
        })
    }

    /// As [`TermGraph::map_loose`], for variables that hold more than an index: `replace` gets the
    /// variable itself first.
    pub fn map_loose_variables(
        &mut self,
        term: Id,
        cutoff: u32,
        replace: impl FnMut(&mut Self, Id, u32, u32) -> Id,
    ) -> Id {
        let remembered = FxHashMap::default();
        deep(|| {
            LooseMap {
                replace,
                remembered,
            }
            .visit(self, term, cutoff)
        })
    }
}
