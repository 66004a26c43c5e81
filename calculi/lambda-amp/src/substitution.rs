//! Substitution (Definition 3.5). It never changes the index of an `&`.

use calculi_core::Id;

use crate::syntax::{Term, Terms};
use crate::types::Ty;

/// Replaces each loose variable, given its index, its type and the binders above it.
fn replace_loose(
    terms: &mut Terms,
    term: Id,
    mut replace: impl FnMut(&mut Terms, u32, Ty, u32) -> Id,
) -> Id {
    terms.map_loose_variables(term, 0, |terms, variable, index, depth| {
        match terms[variable] {
            Term::Variable(_, ty) => replace(terms, index, ty, depth),
            _ => variable,
        }
    })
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
