//! The claims about subtyping and disjointness.

use calculi_core::claims::{Finding, TermCase, Trial};
use calculi_core::stack::deep;
use calculi_core::{Budget, Derivation, Id, Limit, name};

use crate::printer::quote_type;
use crate::subtyping::Relations;
use crate::types::Types;
use crate::{Term, Terms, Type};

type Case<const K: usize> = TermCase<Term, K>;

/// Whether Figure 1 derives `sub <: sup`, by trying every rule that fits.
fn derivable(terms: &Terms, sub: Id, sup: Id, budget: &mut Budget) -> Result<bool, Limit> {
    budget.poll()?;
    let mut holds = |sub, sup| deep(|| derivable(terms, sub, sup, budget));
    Ok(match (terms.ty(sub), terms.ty(sup)) {
        (_, Type::Top) => true,
        (_, Type::And(left, right)) if holds(sub, left)? && holds(sub, right)? => true,
        (Type::And(left, right), _) => holds(left, sup)? || holds(right, sup)?,
        (Type::Base(sub), Type::Base(sup)) => sub == sup,
        (Type::Arrow(a1, a2), Type::Arrow(b1, b2)) => holds(b1, a1)? && holds(a2, b2)?,
        (Type::Record(label, sub), Type::Record(same, sup)) => label == same && holds(sub, sup)?,
        _ => false,
    })
}

pub(super) fn reflexive(case: &mut Case<1>, trial: &mut Trial) -> Result<Finding, Limit> {
    let [ty] = case.roots;
    let holds = derivable(&case.terms, ty, ty, &mut trial.budget)?;
    Ok(Finding::expect(holds, || {
        ["it is no subtype of itself".to_owned()]
    }))
}

pub(super) fn transitive(case: &mut Case<3>, trial: &mut Trial) -> Result<Finding, Limit> {
    let [a, b, c] = case.roots;
    let mut holds = |sub, sup| derivable(&case.terms, sub, sup, &mut trial.budget);
    if !(holds(a, b)? && holds(b, c)?) {
        return Ok(Finding::Discarded);
    }
    Ok(Finding::expect(holds(a, c)?, || {
        ["A <: B and B <: C, but A is no subtype of C".to_owned()]
    }))
}

pub(super) fn subtyping_algorithm(case: &mut Case<2>, trial: &mut Trial) -> Result<Finding, Limit> {
    let [sub, sup] = case.roots;
    let by_rules = derivable(&case.terms, sub, sup, &mut trial.budget)?;
    let by_checker = Relations::default().is_subtype(&case.terms, sub, sup);
    // Showing a derivation is slow, so only small ones are made.
    if case.terms.size(sub).max(case.terms.size(sup)) <= 12 {
        let derivation = Relations::default().derive(&case.terms, sub, sup);
        if derivation.is_some() != by_rules {
            return Ok(Finding::Fails(vec![format!(
                "A <: B is {by_rules}, and its derivation says otherwise"
            )]));
        }
        for (_, step) in derivation.iter().flat_map(Derivation::outline) {
            trial.budget.cover(step.rule);
        }
    }
    Ok(Finding::expect(by_rules == by_checker, || {
        [
            format!("A <: B by the rules: {by_rules}"),
            format!("by the checker: {by_checker}"),
        ]
    }))
}

pub(super) fn disjointness_properties(case: &mut Case<3>, _: &mut Trial) -> Result<Finding, Limit> {
    let (terms, [a, b, c]) = (&mut case.terms, case.roots);
    let [b_and_c, a_to_c, b_to_c, c_to_a, b_to_b, field_a, field_b] = [
        Type::And(b, c),
        Type::Arrow(a, c),
        Type::Arrow(b, c),
        Type::Arrow(c, a),
        Type::Arrow(b, b),
        Type::Record(name!("l"), a),
        Type::Record(name!("l"), b),
    ]
    .map(|ty| terms.add_type(ty));
    let mut relations = Relations::default();
    let a_is_below_b = relations.is_subtype(terms, a, b);
    let mut disjoint = |one, other| relations.are_disjoint(terms, one, other);
    let parts = [
        disjoint(a, b) == disjoint(b, a),
        disjoint(a, b_and_c) == (disjoint(a, b) && disjoint(a, c)),
        disjoint(a, b_to_c) == disjoint(a, a_to_c),
        disjoint(a, b) == disjoint(field_a, field_b),
        disjoint(a, b) == disjoint(c_to_a, b_to_b),
        !(a_is_below_b && disjoint(a, c)) || disjoint(b, c),
    ];
    Ok(match parts.iter().position(|holds| !holds) {
        Some(part) => Finding::Fails(vec![format!("part {} of the lemma fails", part + 1)]),
        None => Finding::Holds,
    })
}

/// The supertypes of `a` and of `b` that follow one way down through arrows and records, and end
/// in a base type or in `Top`. Each arrow takes the intersection of every input in sight, since
/// no narrower input could make it a supertype of more.
pub(super) fn probes(
    terms: &mut Terms,
    [a, b]: [Id; 2],
    budget: &mut Budget,
) -> Result<Vec<Id>, Limit> {
    fn collect(
        terms: &mut Terms,
        ty: Id,
        input: Id,
        budget: &mut Budget,
    ) -> Result<Vec<Id>, Limit> {
        budget.poll()?;
        budget.hold(terms.node_count())?;
        let root = terms.ty(ty);
        let mut below = |ty| deep(|| collect(terms, ty, input, budget));
        let found: Vec<Type> = match root {
            Type::And(left, right) => {
                let mut both = [below(left)?, below(right)?].concat();
                both.sort_unstable();
                both.dedup();
                return Ok(both);
            }
            Type::Arrow(_, output) => below(output)?
                .into_iter()
                .map(|ty| Type::Arrow(input, ty))
                .collect(),
            Type::Record(label, field) => below(field)?
                .into_iter()
                .map(|ty| Type::Record(label, ty))
                .collect(),
            leaf => vec![leaf],
        };
        Ok(found
            .into_iter()
            .chain([Type::Top])
            .map(|ty| terms.add_type(ty))
            .collect())
    }
    let both = terms.add_type(Type::And(a, b));
    let mut input = terms.add_type(Type::Top);
    for subterm in terms.subterms(both) {
        if let Type::Arrow(more, _) = terms.ty(subterm) {
            input = terms.add_type(Type::And(input, more));
        }
    }
    collect(terms, both, input, budget)
}

pub(super) fn disjointness_algorithm(
    case: &mut Case<2>,
    trial: &mut Trial,
) -> Result<Finding, Limit> {
    let (terms, [a, b]) = (&mut case.terms, case.roots);
    let witness = Relations::default().common_supertype(terms, a, b);
    let candidates = probes(terms, [a, b], &mut trial.budget)?;
    let mut is_common = |ty: Id| -> Result<bool, Limit> {
        let budget = &mut trial.budget;
        Ok(terms.is_ordinary(ty)
            && derivable(terms, a, ty, budget)?
            && derivable(terms, b, ty, budget)?)
    };
    if let Some(witness) = witness {
        return Ok(Finding::expect(is_common(witness)?, || {
            [format!(
                "the algorithm offers {}, which is no common ordinary supertype",
                quote_type(terms, witness)
            )]
        }));
    }
    for candidate in candidates {
        if is_common(candidate)? {
            let common = format!("but both are subtypes of {}", quote_type(terms, candidate));
            return Ok(Finding::Fails(vec![
                "the algorithm finds them disjoint".to_owned(),
                common,
            ]));
        }
    }
    Ok(Finding::Holds)
}
