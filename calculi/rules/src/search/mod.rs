//! A theorem as a claim of the core: its cases come from its premises, with no hints.

mod breed;
mod cases;
mod derive;
mod enumerate;
mod fill;
mod guidance;
mod heap;
mod make;
mod minimise;
mod notation;
mod reduct;
mod shrink;
mod survey;
mod trial;

use std::sync::Arc;

use calculi_core::claims::Claim;
use calculi_core::{Diagnostic, Name, Settings};

use crate::agreement::{Agreement, Question};
use crate::definition::Definition;
use crate::statics;
use crate::system::System;
use crate::written::Premise;
use cases::{Cases, LARGEST_FUEL};

/// The effort of a search unless the user says otherwise. It is the same for every theorem.
const ENUMERATED: u64 = 40_000;
const RANDOM_CASES: u64 = 50_000;
const WORK_PER_CASE: u64 = 20_000;

/// Theorem number `theorem` of `system`, which is the definition's own or a mutant's.
pub(crate) fn claim(definition: &Arc<Definition>, system: &Arc<System>, theorem: usize) -> Claim {
    let written = &system.written.theorems[theorem];
    let all = |premises: &[Premise]| {
        premises
            .iter()
            .map(|premise| definition.text_of(&premise.phrase))
            .collect::<Vec<_>>()
            .join(" and ")
    };
    let conclusion = written
        .alternatives
        .iter()
        .map(|conclusions| all(conclusions))
        .collect::<Vec<_>>()
        .join(", or ");
    let statement = if written.premises.is_empty() {
        format!("{conclusion}.")
    } else {
        format!("If {}, then {conclusion}.", all(&written.premises))
    };
    let is_reached = system
        .logic
        .reachable(system.logic.statements[theorem].relations());
    let rules = system.written.rules.iter().zip(&definition.rules);
    let rules = rules.filter(|(rule, _)| {
        is_reached[rule.relation] && !rule.is_imported && rule.option.is_none()
    });
    let (own, base) = (definition.clone(), system.clone());
    let domain = move |settings: &Settings| {
        Some(Cases::new(own.clone(), base.under(settings).ok()?, theorem))
    };
    let id = statics::text(&format!("{}.{}", definition.name, written.name));
    let claim = Claim::per_search(id, definition.name.as_str(), domain, Cases::test)
        .states(statics::text(&statement))
        .exhaustive_within(ENUMERATED)
        .random(RANDOM_CASES, LARGEST_FUEL)
        .fuel(WORK_PER_CASE)
        .reaching(rules.map(|(_, &rule)| rule).collect());
    if written.is_refuted {
        claim.is_false()
    } else {
        claim
    }
}

/// Each comparison reads and prints, so there are fewer of them than of a theorem's cases.
const ENUMERATED_COMPARISONS: u64 = 1_000;
const RANDOM_COMPARISONS: u64 = 4_000;
const WORK_PER_COMPARISON: u64 = 40_000;

pub(crate) fn agreement(
    definition: &Arc<Definition>,
    agreement: Agreement,
) -> Result<Claim, Diagnostic> {
    let written = &definition.system.written;
    let theorem = written
        .theorems
        .iter()
        .position(|theorem| theorem.name.as_str() == agreement.theorem);
    let theorem = theorem.ok_or_else(|| {
        Diagnostic::unsupported(format!(
            "{} has no theorem `{}`",
            definition.name, agreement.theorem
        ))
    })?;
    let mut settings = Settings::default();
    let is_option = |name: &&String| {
        written
            .rules
            .iter()
            .any(|rule| rule.option.is_some_and(|option| option.as_str() == *name))
    };
    settings.with = agreement
        .settings
        .with
        .iter()
        .filter(is_option)
        .cloned()
        .collect();
    let system = definition.system_under(&settings)?;
    let queries = &system.logic.queries;
    let lines = written
        .programs
        .iter()
        .flat_map(|programs| &programs.strategies);
    let asked = match agreement.question {
        Question::Type => queries.typing,
        Question::Trace | Question::Result => queries.strategies.first().copied(),
        Question::Steps(name) | Question::NextStep(name) => lines
            .zip(&queries.strategies)
            .find(|(line, _)| line.name.as_str() == name)
            .map(|(_, query)| *query),
    };
    let asked = asked.ok_or_else(|| {
        Diagnostic::unsupported(format!(
            "the `programs` of {} lack a line for {}",
            definition.name, agreement.id
        ))
    })?;
    let is_reached = system.logic.reachable([asked.relation]);
    let is_on = |option: Name| settings.with.iter().any(|name| name == option.as_str());
    let rules = written.rules.iter().filter(|rule| {
        is_reached[rule.relation]
            && !system.grammar.signatures[rule.relation].is_function
            && rule.option.is_none_or(is_on)
    });
    let known = |name: &&str| {
        agreement
            .other
            .about()
            .rules
            .iter()
            .any(|rule| rule.name == *name)
    };
    let exercised: Vec<&'static str> = rules.map(|rule| rule.name.as_str()).filter(known).collect();
    // Every term has a type or none, but only one that meets the premises is run.
    let cases = RANDOM_COMPARISONS
        * if agreement.question == Question::Type {
            1
        } else {
            2
        };
    let (id, calculus) = (agreement.id, agreement.other.about().name);
    let (statement, own) = (
        agreement.statement(definition.name.as_str()),
        definition.clone(),
    );
    let domain = move |_: &Settings| {
        Cases::new(own.clone(), system.clone(), theorem).comparing(agreement.clone())
    };
    Ok(Claim::per_search(id, calculus, domain, Cases::test)
        .states(statics::text(&statement))
        .exhaustive_within(ENUMERATED_COMPARISONS)
        .random(cases, LARGEST_FUEL)
        .fuel(WORK_PER_COMPARISON)
        .exercising(exercised))
}
