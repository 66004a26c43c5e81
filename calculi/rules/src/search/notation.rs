//! A case as a program: its term, or a definition for each metavariable.

use calculi_core::doc::Focus;
use calculi_core::{Diagnostic, Name, Sources};

use super::trial::label;
use crate::definition::Definition;
use crate::engine::Memory;
use crate::grammar::SortId;
use crate::logic::Unknown;
use crate::phrase::{Kind, Phrase};
use crate::program::items::{Items, Reader, Task};
use crate::system::System;
use crate::terms::Term;
use crate::terms::phrases::phrase_of;

fn program_sort(system: &System) -> Option<SortId> {
    let programs = system.written.programs.as_ref()?;
    Some(programs.term.sort(&system.grammar))
}

pub(super) fn print(
    definition: &Definition,
    system: &System,
    roots: &[(usize, Unknown)],
    terms: &[Phrase],
) -> String {
    let text = |term: &Phrase| match term.kind {
        Kind::Sequence(_) if term.children.is_empty() => "()".to_owned(),
        _ => definition
            .show()
            .phrase(term, &Focus::default())
            .to_string(),
    };
    if matches!(roots, [(_, root)] if Some(root.sort) == program_sort(system)) {
        return text(&terms[0]);
    }
    let line = |((_, root), term): (&(usize, Unknown), &Phrase)| {
        format!("{} := {}", label(root), text(term))
    };
    roots
        .iter()
        .zip(terms)
        .map(line)
        .collect::<Vec<_>>()
        .join("\n")
}

pub(super) fn read(
    definition: &Definition,
    system: &System,
    roots: &[(usize, Unknown)],
    sources: &Sources,
) -> Result<Vec<Vec<Phrase>>, Vec<Diagnostic>> {
    let mut memory = Memory::new(system);
    let expected: Vec<(Name, SortId)> = roots
        .iter()
        .map(|(_, root)| (label(root), root.sort))
        .collect();
    let sort = match expected[..] {
        [(_, only)] => Some(only),
        _ => program_sort(system),
    };
    let reader = Reader {
        definition,
        system,
        store: &mut memory.store,
        sort,
        expected: &expected,
        items: Items::default(),
    };
    let items = reader.read(sources)?;
    let phrase = |term: Term| phrase_of(&system.grammar, &memory.store, term);
    let alone = items.tasks.iter().filter_map(|(_, task)| match task {
        Task::Term(term) if expected.len() == 1 => Some(vec![phrase(*term)]),
        _ => None,
    });
    let cases: Vec<Vec<Phrase>> = alone.collect();
    if !cases.is_empty() {
        return Ok(cases);
    }
    let defined = |&(name, _): &(Name, SortId)| {
        let (.., term) = items.definitions.iter().rfind(|(own, ..)| *own == name)?;
        Some(phrase(*term))
    };
    let case: Option<Vec<Phrase>> = expected.iter().map(defined).collect();
    case.map(|case| vec![case]).ok_or_else(|| {
        let lines: Vec<String> = expected
            .iter()
            .map(|(name, _)| format!("`{name} := …`"))
            .collect();
        Diagnostic::error("not-a-case", "this is not a case of the theorem")
            .hint(format!("write {}", lines.join(" and ")))
            .into()
    })
}
