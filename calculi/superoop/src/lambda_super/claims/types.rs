//! The claims about subtyping and `mtype`.

use calculi_core::claims::{Finding, Trial};
use calculi_core::{Id, Limit};

use super::checking::{Found, checked};
use crate::lambda_super::checker::Checker;
use crate::lambda_super::declarative::{Declarative, mtype};
use crate::lambda_super::generate::three_types;
use crate::lambda_super::syntax::{Context, Module, Term};
use crate::lambda_super::types::{instantiate, intersection};

pub(super) fn about_types(
    module: &mut Module,
    trial: &mut Trial,
    test: fn(&mut Checker, [Id; 3]) -> Found,
) -> Found {
    let Some(types) = three_types(module) else {
        return Ok(Finding::Discarded);
    };
    checked(module, trial, |checker| {
        let variables = vec![("X".into(), None)];
        checker.context = Context {
            variables,
            ..Context::default()
        };
        test(checker, types)
    })
}

/// `conclusions` has one pair in the order, given that `hypothesis` is.
fn implies(checker: &mut Checker, hypothesis: (Id, Id), conclusions: &[(Id, Id)]) -> Found {
    if !checker.order.holds(hypothesis.0, hypothesis.1)? {
        return Ok(Finding::Discarded);
    }
    for &(lower, upper) in conclusions {
        if checker.order.holds(lower, upper)? {
            return Ok(Finding::Holds);
        }
    }
    let mut lines = vec![format!(
        "{} holds",
        show(checker, hypothesis.0, hypothesis.1)
    )];
    lines.extend(
        conclusions
            .iter()
            .map(|&(lower, upper)| format!("{} does not", show(checker, lower, upper))),
    );
    Ok(Finding::Fails(lines))
}

pub(super) fn intersection_on_the_left(checker: &mut Checker, [s, t, u]: [Id; 3]) -> Found {
    let both = checker.order.module.terms.add(Term::And(s, t));
    implies(checker, (both, u), &[(s, u), (t, u)])
}

pub(super) fn substitution(checker: &mut Checker, [s, t, u]: [Id; 3]) -> Found {
    let terms = &mut checker.order.module.terms;
    let [lower, upper] = [s, t].map(|ty| instantiate(terms, ty, &[u]));
    implies(checker, (s, t), &[(lower, upper)])
}

pub(super) fn transitivity(checker: &mut Checker, [s, t, u]: [Id; 3]) -> Found {
    if !checker.order.holds(s, t)? {
        return Ok(Finding::Discarded);
    }
    implies(checker, (t, u), &[(s, u)])
}

pub(super) fn narrowing(checker: &mut Checker, [s, t, _]: [Id; 3]) -> Found {
    let mut finding = Finding::Discarded;
    for name in checker.order.module.mnames(t) {
        finding = match (checker.order.mtype(name, s)?, checker.order.mtype(name, t)?) {
            (Some(lower), Some(upper)) => implies(checker, (s, t), &[(lower, upper)])?,
            _ if !checker.order.holds(s, t)? => Finding::Discarded,
            _ => Finding::Fails(vec![format!("{} has no `{name}`", checker.quote(s))]),
        };
        if finding != Finding::Holds {
            break;
        }
    }
    Ok(finding)
}

fn declarative(checker: &mut Checker, types: &[Id]) -> Result<Declarative, Limit> {
    let order = &mut checker.order;
    Declarative::over(order.module, types, order.known.has_s_unnamed, order.budget)
}

/// A subtyping between two parts of a case, which may lie under its `∀`s.
fn show(checker: &mut Checker, lower: Id, upper: Id) -> String {
    let terms = &checker.order.module.terms;
    let (outer, needed) = (
        checker.context.variables.clone(),
        terms.loose(lower).max(terms.loose(upper)),
    );
    checker.context.variables = vec![("X".into(), None); needed as usize];
    let shown = format!("{} <: {}", checker.quote(lower), checker.quote(upper));
    checker.context.variables = outer;
    shown
}

pub(super) fn algorithm(checker: &mut Checker, types: [Id; 3]) -> Found {
    for (lower, upper, by_rules) in declarative(checker, &types)?.pairs() {
        if checker.order.holds(lower, upper)? != by_rules {
            let (has, lacks) = if by_rules {
                ("Figure 2", "the checker")
            } else {
                ("the checker", "Figure 2")
            };
            return Ok(Finding::Fails(vec![
                format!("{has} has {}", show(checker, lower, upper)),
                format!("and {lacks} does not"),
            ]));
        }
    }
    for ty in types {
        for name in checker.order.module.mnames(ty) {
            let by_rules = mtype(checker.order.module, name, ty, checker.order.budget)?;
            let agree = match by_rules.zip(checker.order.mtype(name, ty)?) {
                Some((one, other)) => {
                    checker.order.holds(one, other)? && checker.order.holds(other, one)?
                }
                None => false,
            };
            if !agree {
                return Ok(Finding::Fails(vec![format!(
                    "the checker's mtype({name}, {}) is not that of Figure 3",
                    checker.quote(ty)
                )]));
            }
        }
    }
    Ok(Finding::Holds)
}

/// What a lemma asks of two types that are in the order, or `None` if it is not about them.
pub(super) type Inversion = fn(Id, &Term, &Term) -> Option<Vec<(Id, Id)>>;

/// Tests a lemma on each subtyping that Figure 2 derives among the parts of a case.
pub(super) fn inversion(checker: &mut Checker, types: [Id; 3], lemma: Inversion) -> Found {
    let (order, mut finding) = (declarative(checker, &types)?, Finding::Discarded);
    for (lower, upper, _) in order
        .pairs()
        .filter(|&(lower, upper, holds)| holds && lower != upper)
    {
        let terms = &checker.order.module.terms;
        for (s, t) in lemma(lower, &terms[lower], &terms[upper]).unwrap_or_default() {
            if !order.derives(s, t) {
                return Ok(Finding::Fails(vec![
                    format!("{} holds", show(checker, lower, upper)),
                    format!("{} does not", show(checker, s, t)),
                ]));
            }
            finding = Finding::Holds;
        }
    }
    Ok(finding)
}

pub(super) fn forms_stay_apart(checker: &mut Checker, types: [Id; 3]) -> Found {
    let mut finding = Finding::Discarded;
    for (lower, upper, holds) in declarative(checker, &types)?.pairs() {
        let forms = [lower, upper].map(|ty| match &checker.order.module.terms[ty] {
            form @ (Term::Applied(..) | Term::Arrow(..) | Term::Forall(_) | Term::Var(_)) => {
                Some(std::mem::discriminant(form))
            }
            _ => None,
        });
        match forms {
            [Some(one), Some(other)] if one != other && holds => {
                return Ok(Finding::Fails(vec![format!(
                    "{} holds",
                    show(checker, lower, upper)
                )]));
            }
            [Some(one), Some(other)] if one != other => finding = Finding::Holds,
            _ => {}
        }
    }
    Ok(finding)
}

pub(super) fn intersection_has_each_member(checker: &mut Checker, types: [Id; 3]) -> Found {
    let (all, mut finding) = (
        intersection(&mut checker.order.module.terms, types),
        Finding::Discarded,
    );
    for ty in types {
        for name in checker.order.module.mnames(ty) {
            let both = checker
                .order
                .mtype(name, all)?
                .zip(checker.order.mtype(name, ty)?);
            if !both.map_or(Ok(false), |(lower, upper)| {
                checker.order.holds(lower, upper)
            })? {
                let complaint = format!(
                    "mtype({name}, S & T & U) is not below mtype({name}, {})",
                    checker.quote(ty)
                );
                return Ok(Finding::Fails(vec![complaint]));
            }
            finding = Finding::Holds;
        }
    }
    Ok(finding)
}

/// Each two parts of the case are joined, and each other part is tried as a bound of both.
pub(super) fn join_is_least(checker: &mut Checker, types: [Id; 3]) -> Found {
    let order = declarative(checker, &types)?;
    let mut closed = order.types.clone();
    closed.retain(|&ty| checker.order.module.terms.loose(ty) <= 1);
    for (left, right) in types
        .into_iter()
        .flat_map(|left| closed.iter().map(move |&right| (left, right)))
    {
        let join = checker.order.join(left, right)?;
        let mut needed = vec![(left, join), (right, join)];
        for &bound in closed
            .iter()
            .filter(|&&bound| order.derives(left, bound) && order.derives(right, bound))
        {
            let terms = &checker.order.module.terms;
            // Named interfaces that share only members may have no finite least bound.
            if !terms
                .subterms(bound)
                .iter()
                .any(|&part| matches!(terms[part], Term::Unnamed(_)))
            {
                needed.push((join, bound));
            }
        }
        for (lower, upper) in needed {
            if !checker.order.holds(lower, upper)? {
                let [left, right, join] = [left, right, join].map(|ty| checker.quote(ty));
                return Ok(Finding::Fails(vec![
                    format!("the join of {left} and {right} is {join}"),
                    format!("and {} does not hold", show(checker, lower, upper)),
                ]));
            }
        }
    }
    Ok(Finding::Holds)
}
