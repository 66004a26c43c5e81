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
mod shrink;
mod survey;
mod trial;

use std::sync::Arc;

use calculi_core::Settings;
use calculi_core::claims::Claim;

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
