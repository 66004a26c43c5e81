//! Locator increment (Definition 2.5) and locator substitution (Figure 1).

use calculi_core::Id;

use crate::{Term, Terms};

/// `t↑ⁿ`: each locator that reaches n or more objects beyond `term` goes up by one.
pub(crate) fn increment(terms: &mut Terms, term: Id, from: u32) -> Id {
    terms.map_loose(term, from, |terms, index, _| {
        terms.add(Term::Locator(index + 1))
    })
}

/// `t[ρⁿ ↦ u]`
pub(crate) fn substitute(terms: &mut Terms, term: Id, locator: u32, replacement: Id) -> Id {
    substitute_lowering(1, terms, term, locator, replacement)
}

/// ```text
/// ρᵐ[ρⁿ ↦ u] = ρᵐ if m < n        ρⁿ[ρⁿ ↦ u] = u        ρᵐ[ρⁿ ↦ u] = ρᵐ⁻¹ if m > n
///
/// ⟦b ↦ t, …⟧[ρⁿ ↦ u] = ⟦b ↦ t[ρⁿ⁺¹ ↦ u↑], …⟧
/// ```
///
/// `decrement` is 1 in the paper, and 0 with `--without decrement`.
pub(crate) fn substitute_lowering(
    decrement: u32,
    terms: &mut Terms,
    term: Id,
    locator: u32,
    replacement: Id,
) -> Id {
    terms.map_loose(term, locator, |terms, index, sought| {
        if index == sought {
            terms.shift(replacement, sought - locator)
        } else {
            terms.add(Term::Locator(index - decrement))
        }
    })
}
