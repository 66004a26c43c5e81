//! Our claims about the surface language. The paper proves nothing of it.

use calculi_core::claims::{Claim, Finding, Trial, laws};
use calculi_core::heap::Ref as Address;
use calculi_core::{Budget, Limit, Outcome, Program, Sources};

use super::declarations::check_program;
use super::elaborate::read;
use super::engine::Engine;
use super::generate::{Programs, WellTyped};
use super::printer::{TermPrinter, TypePrinter};
use super::program::Loaded;
use super::rules::Rules;
use super::signatures::signature_of;
use super::syntax::{Entry, Kind};
use super::values::{Evaluated, Store};
use crate::conditions::{SIGNATURE_CHECK, SUPER_CHECK, THIS_CHECK};

type Found = Result<Finding, Limit>;

/// A few generated programs have types that are exponentially hard to simplify.
const EFFORT_PER_BYTE: u64 = 200;

#[rustfmt::skip]
const EXPRESSIONS: [&str; 10] = [
    "T-Var", "T-Const", "T-Fun", "T-Call", "T-Build", "T-Select", "T-Op", "T-Let", "T-Ascribe",
    "T-Match",
];
const CLASSES: [&str; 6] = [
    "T-Fail",
    "T-Super",
    "T-Mixin",
    "T-Compose",
    "T-Override",
    "T-Self",
];
#[rustfmt::skip]
const EVALUATION: [&str; 10] = [
    "E-Call", "E-Build", "E-Op", "E-Let", "E-Match", "E-Access", "E-ArgHit", "E-ArgMiss",
    "E-SuperHit", "E-SuperMiss",
];

pub(super) fn all() -> Vec<Claim> {
    let claim = |id, test: fn(&str, &mut Trial) -> Found| {
        let test = move |text: &mut String, trial: &mut Trial| test(text, trial);
        Claim::new(id, Programs, test).exhaustive_to(5).fuel(3_000)
    };
    vec![
        claim("superoop.soundness", soundness)
            .states("A program that is accepted never gets stuck.")
            .at("Section 2")
            .random(9_000, 30)
            .exercising([&EXPRESSIONS[..], &CLASSES, &EVALUATION].concat())
            .needs(&THIS_CHECK)
            .needs(&SUPER_CHECK)
            .needs(&SIGNATURE_CHECK),
        Claim::new("superoop.completeness", WellTyped, |text, trial| {
            is_accepted(text, trial)
        })
        .states("A program that was built by the typing rules is accepted, and gives a value.")
        .exhaustive_to(0)
        .random(1_500, 30)
        .fuel(3_000)
        .exercising(EXPRESSIONS),
        claim("superoop.signatures", signatures_are_stable)
            .states("Each printed signature parses back as one equivalent to what was inferred.")
            .exhaustive_to(4)
            .random(2_200, 20)
            .exercising(CLASSES),
        claim("superoop.engine", engine_agrees)
            .states("The engine gives the value or the error that the rules do.")
            .random(4_000, 30)
            .exercising(EVALUATION),
        claim("superoop.printing", printing_parses_back)
            .states("A printed term parses back to itself, at any width.")
            .exhaustive_to(4)
            .random(900, 30),
    ]
}

/// The program, if its declarations are accepted.
fn accepted(text: &str, trial: &mut Trial) -> Result<Option<Loaded>, Limit> {
    let settings = trial.settings;
    let Ok(mut program) = Loaded::unchecked(&Sources::inline(text), settings) else {
        return Ok(None);
    };
    program.table.effort = EFFORT_PER_BYTE * text.len() as u64;
    match program.spending(&mut trial.budget, |table| check_program(table, settings)) {
        Ok(()) => Ok(Some(program)),
        Err(errors)
            if errors
                .iter()
                .any(|error| matches!(error.code, "too-large" | "limit")) =>
        {
            Err(Limit::Output)
        }
        Err(_) => Ok(None),
    }
}

/// The first finding about a term that is not that the claim holds or does not apply.
fn for_each_term(program: &mut Loaded, mut test: impl FnMut(&mut Loaded, usize) -> Found) -> Found {
    let mut all = Finding::Discarded;
    for term in 0..program.table.module.entries.len() {
        match test(program, term)? {
            Finding::Discarded => {}
            Finding::Holds => all = Finding::Holds,
            other => return Ok(other),
        }
    }
    Ok(all)
}

fn soundness(text: &str, trial: &mut Trial) -> Found {
    let Some(mut program) = accepted(text, trial)? else {
        return Ok(Finding::Discarded);
    };
    for_each_term(&mut program, |program, term| {
        let ty = match program
            .check(term, &mut trial.budget)
            .map_err(|outcome| *outcome)
        {
            Ok((ty, _)) => ty,
            Err(Outcome::Limit(limit)) => return Err(limit),
            Err(_) => return Ok(Finding::Discarded),
        };
        let code = program.code();
        let result = Rules::new(code, &mut trial.budget, None)
            .evaluate(Address::NIL, code.module.entries[term].expr);
        match result.map_err(|outcome| *outcome) {
            Err(Outcome::Stuck(reason)) => {
                let ty = TypePrinter::outline(&program.table, ty);
                Ok(Finding::Fails(vec![
                    format!("the term has type {ty}"),
                    format!("it is stuck: {reason}"),
                ]))
            }
            Err(Outcome::Limit(limit)) => Err(limit),
            _ => Ok(Finding::Holds),
        }
    })
}

fn is_accepted(text: &str, trial: &mut Trial) -> Found {
    let Some(mut program) = accepted(text, trial)? else {
        return Ok(Finding::Fails(vec![
            "its declarations are refused".to_owned(),
        ]));
    };
    for_each_term(&mut program, |program, term| {
        let evaluation = program.run(term, &mut trial.budget);
        match evaluation.outcome {
            Outcome::Value(_) => Ok(Finding::Holds),
            Outcome::Limit(limit) => Err(limit),
            other => Ok(Finding::Fails(other.reason().into_iter().collect())),
        }
    })
}

fn signatures_are_stable(text: &str, trial: &mut Trial) -> Found {
    let Some(mut program) = accepted(text, trial)? else {
        return Ok(Finding::Discarded);
    };
    let module = program.table.module.clone();
    let mut stated = text.to_owned();
    for (name, all) in &module.by_name {
        let last = all[all.len() - 1];
        let keyword = match module.declarations[last].kind {
            Kind::Mixin => "mixin",
            Kind::Module => "module",
            Kind::Class => "class",
            _ => continue,
        };
        let signature = program.spending(&mut trial.budget, |table| signature_of(table, last))?;
        stated += &format!("\n{keyword} {name}: {signature}");
    }
    if stated.len() == text.len() {
        return Ok(Finding::Discarded);
    }
    let is_accepted = accepted(&stated, trial)?.is_some();
    Ok(Finding::expect(is_accepted, || {
        [format!("these are refused:{}", &stated[text.len()..])]
    }))
}

fn engine_agrees(text: &str, trial: &mut Trial) -> Found {
    let Ok(mut program) = Loaded::unchecked(&Sources::inline(text), trial.settings) else {
        return Ok(Finding::Discarded);
    };
    for_each_term(&mut program, |program, term| {
        let code = program.code();
        let expr = code.module.entries[term].expr;
        let describe = |result: Evaluated, store: &Store| match result.map_err(|outcome| *outcome) {
            Ok(value) => {
                TermPrinter::value(code.module, store, value).map(|value| value.to_string())
            }
            Err(Outcome::Limit(_) | Outcome::Diverges(_)) => Ok("no result".to_owned()),
            Err(other) => Ok(other.reason().unwrap_or_default()),
        };
        let mut rules = Rules::new(code, &mut trial.budget, None);
        let by_rules = rules.evaluate(Address::NIL, expr);
        if let Err(Outcome::Limit(limit)) = by_rules.as_ref().map_err(|outcome| &**outcome) {
            return Err(*limit);
        }
        let by_rules = describe(by_rules, &rules.store)?;
        let mut engine = Engine::new(code, expr);
        let by_engine = engine.run(&mut Budget::of_steps(2 * trial.budget.steps() + 100));
        let by_engine = describe(by_engine, &engine.store)?;
        Ok(Finding::expect(by_rules == by_engine, || {
            [
                format!("the rules give {by_rules}"),
                format!("the engine gives {by_engine}"),
            ]
        }))
    })
}

fn printing_parses_back(text: &str, trial: &mut Trial) -> Found {
    let Ok(mut program) = Loaded::unchecked(&Sources::inline(text), trial.settings) else {
        return Ok(Finding::Discarded);
    };
    for_each_term(&mut program, |program, term| {
        let module = &program.table.module;
        let printed = TermPrinter::expression(module, module.entries[term].expr)?;
        Ok(laws::parses_back(
            std::slice::from_ref(&printed),
            |sources| {
                let query: String = sources.iter().map(|source| source.text()).collect();
                let parsed = read(&Sources::inline(text).with_query(&query))?;
                let again = |entry: &Entry| {
                    TermPrinter::expression(&parsed, entry.expr).map(|doc| doc.to_string())
                };
                Ok(parsed
                    .entries
                    .iter()
                    .map(again)
                    .eq([Ok(printed.to_string())]))
            },
        ))
    })
}
