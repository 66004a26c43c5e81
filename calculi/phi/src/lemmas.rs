//! The claims about increment and substitution. A case is the terms; its test tries the indices.

use calculi_core::claims::{Claim, Finding, TermCase, Trial, Tuples};
use calculi_core::rewriting::Rewriting;
use calculi_core::{Id, Limit};

use crate::parallel::reducts;
use crate::rules::{DECREMENT, FIGURE_1, INCREMENT, Variant};
use crate::substitution::{increment, substitute};
use crate::{PhiTerms, Rules, Term, Terms};

const LARGEST_INDEX: u32 = 2;

pub(crate) fn all() -> Vec<Claim> {
    let open = PhiTerms::Open;
    vec![
        Claim::new("phi.lemma-3.5", Tuples(open), substitution_lemma)
            .states("If t ⇒ t′ and u ⇒ u′, then t[ρⁱ ↦ u] ⇒ t′[ρⁱ ↦ u′].")
            .at("Lemma 3.5")
            .needs(&INCREMENT)
            .needs(&DECREMENT)
            .exercising(FIGURE_1)
            .exhaustive_to(4)
            .random(3_000, 16),
        Claim::new("phi.lemma-a7", Tuples(open), |case, _| {
            reordering(case, |_| 0)
        })
        .states("For j ≤ i, t[ρʲ ↦ u][ρⁱ ↦ v] ≡ t[ρⁱ⁺¹ ↦ v↑][ρʲ ↦ u[ρⁱ ↦ v]].")
        .at("Lemma A.7, as printed")
        .is_false(),
        Claim::new("phi.lemma-a7-corrected", Tuples(open), |case, _| {
            reordering(case, |j| j)
        })
        .states("For j ≤ i, t[ρʲ ↦ u][ρⁱ ↦ v] ≡ t[ρⁱ⁺¹ ↦ v↑ʲ][ρʲ ↦ u[ρⁱ ↦ v]].")
        .at("Lemma A.7, corrected")
        .exhaustive_to(3)
        .random(3_000, 30),
        Claim::new(
            "phi.lemma-a8",
            Tuples(open),
            increment_and_substitution_swap,
        )
        .states("For j ≤ i, t↑ʲ[ρⁱ⁺¹ ↦ u↑ʲ] ≡ t[ρⁱ ↦ u]↑ʲ.")
        .at("Lemma A.8")
        .exhaustive_to(3)
        .random(3_000, 30),
        Claim::new("phi.lemma-a9", Tuples(open), increment_swap)
            .states("For i ≤ j, t↑ʲ↑ⁱ ≡ t↑ⁱ↑ʲ⁺¹.")
            .at("Lemma A.9")
            .exhaustive_to(3)
            .random(3_000, 30),
    ]
}

/// The two sides of an equation are one term, for each two indices `low ≤ high` with these `names`.
fn equal_at_all_indices<const K: usize>(
    case: &mut TermCase<Term, K>,
    names: [&str; 2],
    sides: impl Fn(&mut Terms, u32, u32) -> [Id; 2],
) -> Result<Finding, Limit> {
    let terms = &mut case.terms;
    for high in 0..=LARGEST_INDEX {
        for low in 0..=high {
            let [left, right] = sides(terms, low, high);
            if left != right {
                let quote = |term: Id| Rules::default().quote(terms, term);
                let named = ('t'..)
                    .zip(case.roots)
                    .map(|(name, term)| format!("{name} = {}, ", quote(term)));
                return Ok(Finding::Fails(vec![
                    format!(
                        "take {}{} = {low} and {} = {high}",
                        String::from_iter(named),
                        names[0],
                        names[1]
                    ),
                    format!("the left side is {}", quote(left)),
                    format!("the right side is {}", quote(right)),
                ]));
            }
        }
    }
    Ok(Finding::Holds)
}

/// `increment_from` gives the n of the `v↑ⁿ` on the right side, from j.
fn reordering(
    case: &mut TermCase<Term, 3>,
    increment_from: fn(u32) -> u32,
) -> Result<Finding, Limit> {
    let [t, u, v] = case.roots;
    equal_at_all_indices(case, ["j", "i"], |terms, j, i| {
        let inner_first = substitute(terms, t, j, u);
        let incremented = increment(terms, v, increment_from(j));
        let outer_first = substitute(terms, t, i + 1, incremented);
        let replacement = substitute(terms, u, i, v);
        [
            substitute(terms, inner_first, i, v),
            substitute(terms, outer_first, j, replacement),
        ]
    })
}

fn increment_and_substitution_swap(
    case: &mut TermCase<Term, 2>,
    _: &mut Trial,
) -> Result<Finding, Limit> {
    let [t, u] = case.roots;
    equal_at_all_indices(case, ["j", "i"], |terms, j, i| {
        let [t_up, u_up] = [t, u].map(|term| increment(terms, term, j));
        let substituted = substitute(terms, t, i, u);
        [
            substitute(terms, t_up, i + 1, u_up),
            increment(terms, substituted, j),
        ]
    })
}

fn increment_swap(case: &mut TermCase<Term>, _: &mut Trial) -> Result<Finding, Limit> {
    let [t] = case.roots;
    equal_at_all_indices(case, ["i", "j"], |terms, i, j| {
        let [by_j, by_i] = [j, i].map(|from| increment(terms, t, from));
        [increment(terms, by_j, i), increment(terms, by_i, j + 1)]
    })
}

fn substitution_lemma(case: &mut TermCase<Term, 2>, trial: &mut Trial) -> Result<Finding, Limit> {
    let (terms, [t, u]) = (&mut case.terms, case.roots);
    let (variant, budget) = (Variant::new(trial.settings), &mut trial.budget);
    let (of_t, of_u) = (
        reducts(variant, terms, t, budget)?,
        reducts(variant, terms, u, budget)?,
    );
    if of_t.len() == 1 && of_u.len() == 1 {
        return Ok(Finding::Discarded);
    }
    for i in 0..=LARGEST_INDEX {
        let before = substitute(terms, t, i, u);
        let allowed = reducts(variant, terms, before, budget)?;
        for (&t_after, &u_after) in of_t.iter().flat_map(|t| of_u.iter().map(move |u| (t, u))) {
            budget.tick()?;
            let after = substitute(terms, t_after, i, u_after);
            if !allowed.contains(&after) {
                let quote = |term: Id| Rules::default().quote(terms, term);
                return Ok(Finding::Fails(vec![
                    format!(
                        "take i = {i}, t′ = {} and u′ = {}",
                        quote(t_after),
                        quote(u_after)
                    ),
                    format!("{} has no parallel step to {}", quote(before), quote(after)),
                ]));
            }
        }
    }
    Ok(Finding::Holds)
}
