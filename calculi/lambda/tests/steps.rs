//! Call by need, S and K, and the search for a reduct, each against a plainer way on seeded terms.

use calculi_core::rewriting::{By, Relation, reachable, reduce, reduces_to};
use calculi_core::{Budget, Calculus, Id, Outcome, Settings, Sources};
use calculi_lambda::{Lambda, Rules, Strategy, Term, Terms, normalise, print};

const CASES: u64 = 400;

fn below(seed: &mut u64, bound: u32) -> u32 {
    *seed = seed.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
    (*seed >> 33) as u32 % bound
}

/// A closed term with many redexes.
fn term(terms: &mut Terms, seed: &mut u64, size: u32, depth: u32) -> Id {
    let node = match below(seed, 5) {
        _ if size <= 1 && depth > 0 => Term::Variable(below(seed, depth)),
        choice if choice < 2 || size <= 2 => {
            Term::Lambda(term(terms, seed, size.saturating_sub(1), depth + 1))
        }
        _ => {
            let left = 1 + below(seed, size - 2);
            Term::Apply(
                term(terms, seed, left, depth),
                term(terms, seed, size - 1 - left, depth),
            )
        }
    };
    terms.add(node)
}

fn cases() -> impl Iterator<Item = (Terms, Id)> {
    (0..CASES).map(|mut seed| {
        let mut terms = Terms::default();
        let root = term(&mut terms, &mut seed, 22, 0);
        (terms, root)
    })
}

fn normal_form(terms: &mut Terms, term: Id) -> Option<Id> {
    let halt = normalise(terms, term, &mut Budget::of_steps(2_000).with_nodes(50_000));
    halt.outcome.is_value().then_some(halt.term)
}

#[test]
fn call_by_need_ends_where_call_by_name_does_and_keeps_the_meaning() {
    let mut shared = 0;
    for (mut terms, root) in cases() {
        let [by_name, by_need] =
            [(Strategy::Name, 40), (Strategy::Need, 2_000)].map(|(strategy, steps)| {
                let rules = Rules::new(strategy, &Settings::default());
                reduce(
                    &rules,
                    &mut terms,
                    root,
                    &mut Budget::of_steps(steps).with_nodes(50_000),
                )
            });
        if by_name.outcome.is_value() {
            assert!(by_need.outcome.is_value(), "{}", print(&terms, root));
            let expected = normal_form(&mut terms, root);
            assert_eq!(
                normal_form(&mut terms, by_need.term),
                expected,
                "{}",
                print(&terms, root)
            );
            shared += u32::from(by_need.term != by_name.term);
        }
    }
    assert!(shared > 10, "{shared}");
}

#[test]
fn a_term_and_its_s_and_k_have_one_normal_form() {
    let mut settings = Settings::default();
    settings.view = Some("sk".to_owned());
    for (mut terms, root) in cases() {
        let sources = Sources::inline(&print(&terms, root).to_string());
        let image = Lambda
            .load(&sources, &settings)
            .unwrap()
            .run(0, &mut Budget::default());
        let text = format!(
            r"(\S K. {}) (\x y z. x z (y z)) (\x y. x)",
            image.value.unwrap()
        );
        let image = calculi_lambda::read(&mut terms, &Sources::inline(&text)).unwrap()[0].1;
        if let (Some(one), Some(other)) = (
            normal_form(&mut terms, root),
            normal_form(&mut terms, image),
        ) {
            assert_eq!(one, other, "{}", print(&terms, root));
        }
    }
}

#[test]
fn standard_reductions_reach_just_what_all_reductions_do() {
    let (rules, mut answers) = (Rules::default(), [0, 0]);
    for (mut terms, root) in cases() {
        let budget = || Budget::of_steps(2_000).with_nodes(50_000);
        let reducts = reachable(&rules, &mut terms, root, 12, &mut budget()).unwrap_or_default();
        // Two reducts of one term have one normal form, so that alone cannot tell.
        for (&from, &to) in reducts
            .iter()
            .skip(1)
            .take(2)
            .zip(reducts.iter().rev().skip(1))
        {
            let Ok(expected) = reduces_to(&rules, &mut terms, from, to, &mut budget()) else {
                continue;
            };
            let text = format!("{}\n{}", print(&terms, from), print(&terms, to));
            let mut program = Lambda
                .load(&Sources::inline(&text), &Settings::default())
                .unwrap();
            let judged = program.relate(
                [0, 1],
                Relation::Steps(By::AnyRule),
                &mut Budget::of_steps(100_000),
            );
            assert!(!matches!(judged, Err(Outcome::Limit(_))), "{text}");
            assert_eq!(judged.is_ok(), expected, "{text}");
            answers[usize::from(expected)] += 1;
        }
    }
    assert!(answers.iter().all(|&count| count > 30), "{answers:?}");
}
