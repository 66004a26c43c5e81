//! The traversal behind shifting and substitution.

use super::{Id, Node, TermGraph};
use crate::Memo;
use crate::stack::deep;

/// A syntax whose variables are de Bruijn indices.
pub trait Indexed: Node {
    /// This variable, with another index.
    fn with_index(&self, index: u32) -> Self;
}

struct LooseMap<F> {
    replace: F,
    remembered: Memo<(Id, u32), Id, 128>,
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
        let question = ((term, cutoff), terms.size(term));
        Memo::recall(
            self,
            |map| &mut map.remembered,
            question,
            |map| map.visit_children(terms, term, cutoff),
        )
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
        let remembered = Memo::default();
        deep(|| {
            LooseMap {
                replace,
                remembered,
            }
            .visit(self, term, cutoff)
        })
    }
}

impl<N: Indexed> TermGraph<N> {
    /// `term` under `amount` more binders.
    pub fn shift(&mut self, term: Id, amount: u32) -> Id {
        if amount == 0 || self.loose(term) == 0 {
            return term;
        }
        self.map_loose_variables(term, 0, |terms, variable, index, _| {
            terms.add(terms[variable].with_index(index + amount))
        })
    }

    /// `body[0 := argument]`, for the body of a binder that goes away.
    pub fn substitute(&mut self, body: Id, argument: Id) -> Id {
        self.map_loose_variables(body, 0, |terms, variable, index, depth| {
            if index == depth {
                terms.shift(argument, depth)
            } else {
                terms.add(terms[variable].with_index(index - 1))
            }
        })
    }
}
