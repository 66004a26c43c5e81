//! Shifting and substitution on de Bruijn indices.

use calculi_core::Id;

use crate::{Term, Terms};

/// `term` with each loose index raised by `amount`.
pub fn shift(terms: &mut Terms, term: Id, amount: u32) -> Id {
    if amount == 0 || terms.loose(term) == 0 {
        return term;
    }
    terms.map_loose(term, 0, |terms, index, _| {
        terms.add(Term::Variable(index + amount))
    })
}

/// `body[0 := argument]`, for the body of a λ that goes away.
pub fn substitute(terms: &mut Terms, body: Id, argument: Id) -> Id {
    terms.map_loose(body, 0, |terms, index, depth| {
        if index == depth {
            shift(terms, argument, depth)
        } else {
            terms.add(Term::Variable(index - 1))
        }
    })
}
