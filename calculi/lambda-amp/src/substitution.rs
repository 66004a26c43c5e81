//! Substitution (Definition 3.5) is the term graph's own. It never changes the index of an `&`.

use calculi_core::Id;

use crate::syntax::{Term, Terms};

/// `body` outside its binder, unless it uses the binder's variable.
pub(crate) fn strengthen(terms: &mut Terms, body: Id) -> Option<Id> {
    let stand_in = terms.add(Term::Empty);
    let outside = terms.substitute(body, stand_in);
    (terms.shift(outside, 1) == body).then_some(outside)
}
