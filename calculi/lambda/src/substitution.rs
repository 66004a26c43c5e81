//! Shifting and substitution, which are the term graph's own.

use calculi_core::Id;

use crate::{Term, Terms};

/// `term` with each loose index raised by `amount`.
pub fn shift(terms: &mut Terms, term: Id, amount: u32) -> Id {
    terms.shift(term, amount)
}

/// `body[0 := argument]`, for the body of a λ that goes away.
pub fn substitute(terms: &mut Terms, body: Id, argument: Id) -> Id {
    terms.substitute(body, argument)
}

/// `body` outside the scope of its nearest binder, unless it refers to that.
pub(crate) fn without_binder(terms: &mut Terms, body: Id) -> Option<Id> {
    let mut is_used = false;
    let lowered = terms.map_loose(body, 0, |terms, index, depth| {
        is_used |= index == depth;
        terms.add(Term::Variable(index.saturating_sub(1)))
    });
    (!is_used).then_some(lowered)
}
