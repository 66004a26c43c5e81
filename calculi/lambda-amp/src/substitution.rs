//! Substitution (Definition 3.5). It never changes the index of an `&`.

use calculi_core::Id;
use calculi_core::stack::deep;
use rustc_hash::FxHashMap;

use crate::syntax::{Term, Terms};
use crate::types::Ty;

/// Below this size, walking a shared subterm again is cheaper than remembering the result.
const SMALLEST_REMEMBERED: u32 = 64;

/// Replaces each loose variable, given its index, its type and the binders above it.
struct Replacer<F>(F, FxHashMap<(Id, u32), Id>);

impl<F: FnMut(&mut Terms, u32, Ty, u32) -> Id> Replacer<F> {
    fn visit(&mut self, terms: &mut Terms, term: Id, depth: u32) -> Id {
        if terms.loose(term) <= depth {
            return term;
        }
        let inner = match terms[term] {
            Term::Variable(index, ty) => return self.0(terms, index, ty, depth),
            Term::Lambda(..) | Term::Fix(..) => depth + 1,
            _ => depth,
        };
        if terms.size(term) < SMALLEST_REMEMBERED {
            return terms.map_children(term, |terms, _, child| self.visit(terms, child, inner));
        }
        if let Some(&known) = self.1.get(&(term, depth)) {
            return known;
        }
        let replaced =
            deep(|| terms.map_children(term, |terms, _, child| self.visit(terms, child, inner)));
        self.1.insert((term, depth), replaced);
        replaced
    }
}

fn replace_loose(
    terms: &mut Terms,
    term: Id,
    replace: impl FnMut(&mut Terms, u32, Ty, u32) -> Id,
) -> Id {
    deep(|| Replacer(replace, FxHashMap::default()).visit(terms, term, 0))
}

/// `term` with each loose index raised by `amount`.
pub(crate) fn shift(terms: &mut Terms, term: Id, amount: u32) -> Id {
    if amount == 0 || terms.loose(term) == 0 {
        return term;
    }
    replace_loose(terms, term, |terms, index, ty, _| {
        terms.add(Term::Variable(index + amount, ty))
    })
}

/// `body[0 := argument]`, for the body of a binder that goes away.
pub(crate) fn substitute(terms: &mut Terms, body: Id, argument: Id) -> Id {
    replace_loose(terms, body, |terms, index, ty, depth| {
        if index == depth {
            shift(terms, argument, depth)
        } else {
            terms.add(Term::Variable(index - 1, ty))
        }
    })
}

/// `body` outside its binder, unless it uses the binder's variable.
pub(crate) fn strengthen(terms: &mut Terms, body: Id) -> Option<Id> {
    let mut is_used = false;
    let outside = replace_loose(terms, body, |terms, index, ty, depth| {
        is_used |= index == depth;
        terms.add(Term::Variable(index.saturating_sub(1), ty))
    });
    (!is_used).then_some(outside)
}
