//! What is claimed of the φ-calculus and of this implementation of it.

use calculi_core::claims::{Claim, Finding, TermCase, Trial, Tuples, laws};
use calculi_core::rewriting::{Rewriting, reachable, reduce, reduces_to};
use calculi_core::{Budget, Id, Limit, Sources};
use indexmap::IndexSet;

use crate::parallel::{develop, reducts};
use crate::printer::{Notation, print_in};
use crate::rules::{DECREMENT, FIGURE_1, INCREMENT, Variant};
use crate::{PhiTerms, Rules, Strategy, Term, Terms, lemmas, machine, normalise, read};

type Case = TermCase<Term>;
type Tested = Result<Finding, Limit>;

/// How many of a term's nearest reducts stand for all of ⇝*.
const NEAREST_REDUCTS: usize = 12;

/// A claim about closed terms, with the effort that most get.
fn claim(id: &'static str, test: fn(&mut Terms, Id, &mut Trial) -> Tested) -> Claim {
    claim_about(PhiTerms::Closed, id, test).exercising(FIGURE_1)
}

fn claim_about(
    domain: PhiTerms,
    id: &'static str,
    test: fn(&mut Terms, Id, &mut Trial) -> Tested,
) -> Claim {
    let test =
        move |case: &mut Case, trial: &mut Trial| test(&mut case.terms, case.roots[0], trial);
    Claim::new(id, Tuples(domain), test)
        .exhaustive_to(4)
        .random(4_000, 24)
        .fuel(300)
}

pub(crate) fn all() -> Vec<Claim> {
    let mut claims = vec![
        claim("phi.confluence", |terms, term, trial| {
            laws::confluent(&rules(trial), terms, term, trial)
        })
        .states("Any two reducts of a term have a common reduct.")
        .at("Theorem 3.11")
        .needs(&INCREMENT)
        .needs(&DECREMENT),
        claim("phi.confluence-app-phi", confluence_with_app_phi)
            .states("With the rule APPφ, any two reducts of a term still have a common reduct.")
            .at("Section 2.3.1")
            .exercising(["APPφ"]),
        claim("phi.diamond", one_step_diamond)
            .states("Two steps ⇝ from one term meet again after at most one more step each.")
            .at("Example 3.2, which shows that it fails")
            .is_false()
            .exhaustive_to(6),
        claim("phi.parallel-diamond", parallel_diamond)
            .states("Two parallel steps ⇒ from one term meet again after one more each.")
            .at("Corollary 3.9")
            .needs(&INCREMENT)
            .needs(&DECREMENT),
        claim("phi.proposition-3.4", parallel_is_equivalent)
            .states(
                "Each step ⇝ is a parallel step, and each parallel step is a sequence of steps.",
            )
            .at("Proposition 3.4"),
        claim("phi.proposition-3.7", development_is_parallel)
            .states("t ⇒ t⁺, the complete development of t.")
            .at("Proposition 3.7"),
        claim("phi.proposition-3.8", triangle)
            .states("If t ⇒ t′, then t′ ⇒ t⁺.")
            .at("Proposition 3.8"),
        claim("phi.standardisation", standardisation)
            .states("Each reduction can be done as head steps followed by internal steps.")
            .at("Corollary 3.20")
            .fuel(1_000),
        claim("phi.normal-order", normal_order_is_complete)
            .states("If some reduction reaches a normal form, normal order reaches it.")
            .at("Theorem 3.21"),
        claim_about(PhiTerms::WithIntegers, "phi.tap", machine_is_sound)
            .states("The TAP machine stops exactly if there is a weak head normal form, and at it.")
            .at("Proposition 4.2")
            .exercising(FIGURE_1)
            .exercising(["11", "12", "13", "14", "15", "16", "17", "18", "19"])
            .exercising(["operand", "compute", "unwrap"]),
        claim_about(
            PhiTerms::WithIntegers,
            "phi.engine",
            |terms, term, trial| {
                laws::engine_agrees(&Rules::default(), terms, term, trial, normalise)
            },
        )
        .states("The engine reaches the normal form that normal order does.")
        .exercising(FIGURE_1)
        .exercising(["INT", "INTφ"])
        .random(10_000, 40),
        claim_about(PhiTerms::WithIntegers, "phi.printing", |terms, term, _| {
            parses_back(Notation::Locators, terms, term)
        })
        .states("A printed term parses back to itself, at any width.")
        .exhaustive_to(2)
        .random(1_000, 30),
        claim_about(PhiTerms::Closed, "phi.sugar", |terms, term, _| {
            parses_back(Notation::Variables, terms, term)
        })
        .states("Erasing locators to attribute-variables and restoring them changes nothing.")
        .at("Section 6.1")
        .exhaustive_to(2)
        .random(1_000, 30),
    ];
    claims.extend(lemmas::all());
    claims
}

fn rules(trial: &Trial) -> Rules {
    Rules::new(Strategy::Normal, trial.settings)
}

fn quote(terms: &Terms, term: Id) -> String {
    Rules::default().quote(terms, term)
}

fn confluence_with_app_phi(terms: &mut Terms, term: Id, trial: &mut Trial) -> Tested {
    let mut rules = rules(trial);
    rules.variant.has_app_phi = true;
    laws::confluent(&rules, terms, term, trial)
}

/// The diamond property of a reflexive relation, given as all that a term is related to.
fn diamond(
    terms: &mut Terms,
    term: Id,
    mut next: impl FnMut(&mut Terms, Id) -> Result<IndexSet<Id>, Limit>,
) -> Tested {
    let corners = next(terms, term)?;
    if corners.len() < 3 {
        return Ok(Finding::Discarded);
    }
    let mut beyond: Vec<IndexSet<Id>> = Vec::new();
    for &right in &corners {
        let own = next(terms, right)?;
        if let Some(left) = beyond.iter().position(|other| other.is_disjoint(&own)) {
            return Ok(Finding::Fails(vec![
                format!("it steps to {}", quote(terms, corners[left])),
                format!("and also to {}", quote(terms, right)),
                "and one more step from each reaches no common term".to_owned(),
            ]));
        }
        beyond.push(own);
    }
    Ok(Finding::Holds)
}

fn one_step_diamond(terms: &mut Terms, term: Id, trial: &mut Trial) -> Tested {
    let rules = rules(trial);
    diamond(terms, term, |terms, term| {
        let mut next = IndexSet::from([term]);
        for step in rules.steps(terms, term, &mut trial.budget)? {
            trial.budget.fire(step.rule)?;
            next.insert(step.result);
        }
        Ok(next)
    })
}

fn parallel_diamond(terms: &mut Terms, term: Id, trial: &mut Trial) -> Tested {
    let variant = Variant::new(trial.settings);
    diamond(terms, term, |terms, term| {
        reducts(variant, terms, term, &mut trial.budget)
    })
}

fn parallel_is_equivalent(terms: &mut Terms, term: Id, trial: &mut Trial) -> Tested {
    let (rules, budget) = (rules(trial), &mut trial.budget);
    let (steps, parallel) = (
        rules.steps(terms, term, budget)?,
        reducts(rules.variant, terms, term, budget)?,
    );
    if let Some(step) = steps.iter().find(|step| !parallel.contains(&step.result)) {
        let result = quote(terms, step.result);
        return Ok(Finding::Fails(vec![format!(
            "it has a step to {result}, but no parallel step"
        )]));
    }
    for &reduct in &parallel {
        if !reduces_to(&rules, terms, term, reduct, budget)? {
            let reduct = quote(terms, reduct);
            return Ok(Finding::Fails(vec![format!(
                "it has a parallel step to {reduct}, but no reduction"
            )]));
        }
    }
    Ok(if steps.is_empty() {
        Finding::Discarded
    } else {
        Finding::Holds
    })
}

/// Each of `sources` has a parallel step to the complete development of `term`.
fn reach_development(
    terms: &mut Terms,
    term: Id,
    sources: &IndexSet<Id>,
    trial: &mut Trial,
) -> Tested {
    let (rules, budget) = (rules(trial), &mut trial.budget);
    if rules.step(terms, term, budget)?.is_none() {
        return Ok(Finding::Discarded);
    }
    let developed = develop(rules.variant, terms, term, budget)?;
    for &source in sources {
        if !reducts(rules.variant, terms, source, budget)?.contains(&developed) {
            return Ok(Finding::Fails(vec![
                format!("its complete development is {}", quote(terms, developed)),
                format!("{} has no parallel step to that", quote(terms, source)),
            ]));
        }
    }
    Ok(Finding::Holds)
}

fn development_is_parallel(terms: &mut Terms, term: Id, trial: &mut Trial) -> Tested {
    reach_development(terms, term, &IndexSet::from([term]), trial)
}

fn triangle(terms: &mut Terms, term: Id, trial: &mut Trial) -> Tested {
    let parallel = reducts(Variant::new(trial.settings), terms, term, &mut trial.budget)?;
    reach_development(terms, term, &parallel, trial)
}

fn standardisation(terms: &mut Terms, term: Id, trial: &mut Trial) -> Tested {
    let head = Rules::new(Strategy::Head, trial.settings);
    let targets = reachable(&head, terms, term, NEAREST_REDUCTS, &mut trial.budget)?;
    for &target in &targets[1..] {
        if !has_standard_reduction(&head, terms, term, target, &mut trial.budget)? {
            let target = quote(terms, target);
            let complaint =
                format!("it reduces to {target}, but not by head and then internal steps");
            return Ok(Finding::Fails(vec![complaint]));
        }
    }
    Ok(if targets.len() > 1 {
        Finding::Holds
    } else {
        Finding::Discarded
    })
}

fn has_standard_reduction(
    head: &Rules,
    terms: &mut Terms,
    mut term: Id,
    target: Id,
    budget: &mut Budget,
) -> Result<bool, Limit> {
    const STEPS_PER_ATTEMPT: u64 = 100;
    let (target_spine, target_parts) = Rules::split_internal(terms, target);
    let (mut seen, mut verdict) = (IndexSet::new(), Ok(false));
    while seen.insert(term) {
        let (spine, parts) = Rules::split_internal(terms, term);
        let mut parts = parts.into_iter().zip(&target_parts);
        let is_internal = budget.capped(STEPS_PER_ATTEMPT, |budget| {
            parts.try_fold(spine == target_spine, |so_far, (part, &goal)| {
                Ok(so_far && reduces_to(head, terms, part, goal, budget)?)
            })
        });
        match is_internal {
            Ok(true) => return Ok(true),
            Ok(false) => {}
            Err(limit) => verdict = Err(limit),
        }
        if let Some(step) = head.step(terms, term, budget)? {
            budget.fire(step.rule)?;
            term = step.result;
        }
    }
    verdict
}

fn normal_order_is_complete(terms: &mut Terms, term: Id, trial: &mut Trial) -> Tested {
    let (rules, budget) = (rules(trial), &mut trial.budget);
    // Complete development is another strategy, and finds normal forms that lie far away.
    let parallel = Rules::new(Strategy::Parallel, trial.settings);
    let mut candidates = reachable(&rules, terms, term, NEAREST_REDUCTS, budget)?;
    candidates.push(
        budget
            .capped(8, |budget| reduce(&parallel, terms, term, budget))
            .term,
    );
    for candidate in candidates {
        if candidate != term && rules.steps(terms, candidate, budget)?.is_empty() {
            let halt = reduce(&rules, terms, term, budget);
            return Ok(Finding::expect(halt.result()? == Some(candidate), || {
                [
                    format!("it has the normal form {}", quote(terms, candidate)),
                    format!(
                        "in normal order, it {}",
                        laws::describe(&rules, terms, &halt)
                    ),
                ]
            }));
        }
    }
    Ok(Finding::Discarded)
}

fn machine_is_sound(terms: &mut Terms, term: Id, trial: &mut Trial) -> Tested {
    let head = Rules::new(Strategy::Head, trial.settings);
    let by_rules = reduce(&head, terms, term, &mut trial.budget);
    let stops = by_rules.result()?.is_some();
    let by_machine = machine::run(terms, term, &mut trial.budget, None);
    if !stops && by_machine.result().is_err() {
        // The machine ran as long as it was allowed, which is all that can be seen of it.
        return Ok(Finding::Inconclusive);
    }
    laws::same_result(
        &head,
        terms,
        [
            ("by head reduction, it", by_rules),
            ("on the machine, it", by_machine),
        ],
    )
}

fn parses_back(notation: Notation, terms: &mut Terms, term: Id) -> Tested {
    let printed = print_in(notation, terms, term, &Default::default());
    Ok(laws::parses_back(&[printed], |sources: &Sources| {
        Ok(matches!(read(terms, sources)?[..], [(_, parsed)] if parsed == term))
    }))
}
