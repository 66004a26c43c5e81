//! Testing one case of a theorem, and saying how it fails.

use std::ops::ControlFlow;

use calculi_core::doc::Focus;
use calculi_core::{Budget, Diagnostic, Name};

use crate::definition::Definition;
use crate::engine::record::Record;
use crate::engine::{Answer, Engine, Memory, Stop};
use crate::explain::Explainer;
use crate::grammar::{Grammar, Role};
use crate::logic::{Statement, Unknown};
use crate::phrase::{Index, Phrase};
use crate::system::System;
use crate::terms::phrases::Builder;
use crate::terms::{Store, Term, TermSet};

pub(super) enum Ruling {
    /// The premises are not met.
    Vacuous,
    Holds,
    Undecided,
    /// With these for the universals, no conclusion holds.
    Fails(Answer),
}

/// What a case calls a metavariable. A sequence has the name of its family.
pub(super) fn label(unknown: &Unknown) -> Name {
    unknown
        .written
        .map_or(Name::new("_"), |variable| match variable.index {
            Index::Each => Name::new(&format!("all_{}", variable.name)),
            _ => variable.name,
        })
}

/// Whether a term has a hole that is in no context, such as the `E` of `cont E`.
fn has_stray_hole(grammar: &Grammar, term: &Phrase) -> bool {
    let mut pending = smallvec::SmallVec::<[&Phrase; 16]>::from_elem(term, 1);
    while let Some(part) = pending.pop() {
        let Some(production) = part.form().map(|form| &grammar.productions[form]) else {
            pending.extend(&part.children);
            continue;
        };
        if matches!(production.role, Role::Hole | Role::Opened(_)) {
            return true;
        }
        let unchecked = part
            .children
            .iter()
            .zip(&production.children)
            .filter(|(_, place)| place.class.is_none());
        pending.extend(unchecked.map(|(child, _)| child));
    }
    false
}

/// A case in the engine's store, unless it is not one: a root may be outside its subset.
pub(super) fn inputs(
    system: &System,
    roots: &[(usize, Unknown)],
    terms: &[Phrase],
    store: &mut Store,
) -> Option<Answer> {
    store.clear();
    let build = |((_, root), term): (&(usize, Unknown), &Phrase)| {
        if root.class.is_none() && has_stray_hole(&system.grammar, term) {
            return None;
        }
        let mut builder = Builder {
            grammar: &system.grammar,
            classes: &system.logic.classes,
            store,
            program: None,
            bound: Vec::new(),
        };
        let term = builder.term(term).ok()?;
        let is_member = store[term].classes & system.logic.classes.mask(root.class) != 0;
        (root.class.is_none() || is_member).then_some(term)
    };
    roots.iter().zip(terms).map(build).collect()
}

pub(super) fn judge(statement: &Statement, inputs: &[Term], engine: &mut Engine) -> Ruling {
    let system = engine.system;
    let is_root = system
        .logic
        .inputs(statement.hypothesis)
        .unwrap_or_default();
    let mut seen = TermSet::default();
    let failure = engine.each(
        system.code.procedure_of(statement.hypothesis),
        inputs,
        |engine, outputs| {
            if !seen.insert(&mut engine.memory.store, 0, &outputs).1 {
                return Ok(ControlFlow::Continue(()));
            }
            let (mut given, mut found) = (inputs.iter(), outputs.iter());
            let universals: Answer = is_root
                .iter()
                .filter_map(|&is_root| if is_root { given.next() } else { found.next() })
                .copied()
                .collect();
            for &alternative in &statement.alternatives {
                if engine.first(alternative, &universals)?.is_some() {
                    return Ok(ControlFlow::Continue(()));
                }
            }
            Ok(ControlFlow::Break(universals))
        },
    );
    match failure {
        Ok(Some(universals)) => Ruling::Fails(universals),
        Ok(None) if seen.count() == 0 => Ruling::Vacuous,
        Ok(None) => Ruling::Holds,
        Err(Stop::Limit(_) | Stop::Overflow) => Ruling::Undecided,
    }
}

/// Each metavariable's value, and for each alternative the conclusion that fails and why.
pub(super) fn behaviour(
    definition: &Definition,
    system: &System,
    statement: &Statement,
    universals: &Answer,
    memory: &mut Memory,
) -> Vec<String> {
    const LONGEST_SHOWN: usize = 2_000;
    const WORK: u64 = 10_000_000;
    let mut universals = universals.clone();
    memory.store.settle(&mut universals);
    let show = definition.show();
    let values = statement
        .universals
        .iter()
        .zip(show.phrases(&mut memory.store, &universals));
    let mut lines: Vec<String> = values
        .map(|(unknown, value)| {
            format!(
                "{} = {}",
                label(unknown),
                show.phrase(&value, &Focus::default())
                    .excerpt(LONGEST_SHOWN)
            )
        })
        .collect();
    for (number, &alternative) in statement.alternatives.iter().enumerate() {
        let mut budget = Budget::of_steps(0);
        memory.record = Some(Record::default());
        let mut engine = Engine::new(system, memory, &mut budget);
        engine.limit_work(WORK);
        let _ = engine.first(alternative, &universals);
        let record = memory.record.take().unwrap_or_default();
        let mut reason = Explainer {
            definition,
            system,
            store: &mut memory.store,
            record: &record,
        }
        .reason(0);
        if reason.chain.is_empty() {
            continue;
        }
        let conclusion = reason.chain.remove(0);
        let opening = if number == 0 {
            "the conclusion"
        } else {
            "the alternative"
        };
        lines.push(format!(
            "{opening} `{}` fails: here it is {}",
            conclusion.written, conclusion.instance
        ));
        let failure = reason.add_to(Diagnostic::error("", "why"));
        lines.extend(
            (!failure.message.ends_with("why: that does not hold")).then_some(failure.message),
        );
        lines.extend(failure.hint);
    }
    lines
}
