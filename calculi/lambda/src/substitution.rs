//! Shifting and substitution, which are the term graph's own.

use calculi_core::Id;

use crate::Terms;

/// `term` with each loose index raised by `amount`.
pub fn shift(terms: &mut Terms, term: Id, amount: u32) -> Id {
    terms.shift(term, amount)
}

/// `body[0 := argument]`, for the body of a λ that goes away.
pub fn substitute(terms: &mut Terms, body: Id, argument: Id) -> Id {
    terms.substitute(body, argument)
}
