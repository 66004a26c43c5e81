//! Programs for the claims, as text.
//!
//! Nothing here knows the type system, which is what decides whether a program counts.

mod classes;
mod flows;
mod mixins;

use calculi_core::claims::{Choices, Domain};
use calculi_core::{Diagnostic, Settings, Sources};

use super::elaborate;

/// A program, with one term at the end.
#[derive(Clone, Copy, Debug)]
pub(super) struct Programs;

impl Domain for Programs {
    type Case = String;

    fn calculus(&self) -> &'static str {
        "superoop"
    }

    fn enumerate(&self, choices: &mut Choices, size: usize) -> Option<String> {
        Some(format!(
            "class Neg[T](e: T)\n{}",
            any_term(choices, size, 0)?
        ))
    }

    fn sample(&self, choices: &mut Choices, size: usize) -> Option<String> {
        match choices.below(6)? {
            0 => mixins::program(choices, size),
            1 | 2 => flows::program(choices, size, true),
            _ => classes::program(choices),
        }
    }

    /// Drops a line or a mixin, or replaces what is in a pair of brackets by a part of it.
    fn shrink(&self, case: &String) -> Vec<String> {
        let splice =
            |from: usize, to: usize, with: &str| format!("{}{with}{}", &case[..from], &case[to..]);
        let (mut smaller, mut start) = (Vec::new(), 0);
        for (end, _) in case.match_indices('\n') {
            smaller.push(splice(start, end + 1, ""));
            start = end + 1;
        }
        for (at, _) in case
            .match_indices(['M'])
            .filter(|&(at, _)| case[..at].ends_with(' '))
        {
            let end = case[at..]
                .find([',', '\n'])
                .map_or(case.len(), |length| at + length);
            smaller.push(splice(at, (end + 2).min(case.len()), ""));
            smaller.push(splice(at.saturating_sub(2), end, ""));
        }
        let (mut open, mut groups) = (Vec::new(), Vec::new());
        for (at, bracket) in case.match_indices(['(', ')']) {
            match bracket {
                "(" => open.push(at),
                _ => groups.extend(open.pop().map(|from| (from, at + 1))),
            }
        }
        for &(from, to) in &groups {
            let parts = groups
                .iter()
                .filter(|&&(inner, end)| from < inner && end < to)
                .map(|&(inner, end)| &case[inner..end]);
            smaller.extend(
                parts
                    .chain(["0", "(0)", "Nil", "(Nil)"])
                    .map(|part| splice(from, to, part)),
            );
        }
        smaller.retain(|text| text.is_ascii());
        smaller
    }

    fn size(&self, case: &String) -> usize {
        case.split(|next: char| !next.is_alphanumeric())
            .filter(|word| !word.is_empty())
            .count()
    }

    fn print(&self, case: &String) -> String {
        case.clone()
    }

    fn read(&self, sources: &Sources, _: &Settings) -> Result<Vec<String>, Vec<Diagnostic>> {
        elaborate::read(sources)?;
        Ok(vec![
            sources
                .iter()
                .map(|source| source.text())
                .collect::<Vec<_>>()
                .join("\n"),
        ])
    }
}

/// Programs that are well typed by construction. They do not shrink, since that could change it.
#[derive(Clone, Copy, Debug)]
pub(super) struct WellTyped;

impl Domain for WellTyped {
    type Case = String;

    fn calculus(&self) -> &'static str {
        Programs.calculus()
    }

    fn enumerate(&self, _: &mut Choices, _: usize) -> Option<String> {
        None
    }

    fn sample(&self, choices: &mut Choices, size: usize) -> Option<String> {
        flows::program(choices, size, false)
    }

    fn shrink(&self, _: &String) -> Vec<String> {
        Vec::new()
    }

    fn size(&self, case: &String) -> usize {
        Programs.size(case)
    }

    fn print(&self, case: &String) -> String {
        case.clone()
    }

    fn read(&self, sources: &Sources, settings: &Settings) -> Result<Vec<String>, Vec<Diagnostic>> {
        Programs.read(sources, settings)
    }
}

/// Any term of exactly `size` nodes under `bound` variables.
fn any_term(choices: &mut Choices, size: usize, bound: usize) -> Option<String> {
    if size == 1 {
        let leaf = choices.below(2 + bound)?;
        return Some(
            ["0", "true"]
                .get(leaf)
                .map_or_else(|| format!("x{}", leaf - 2), |text| text.to_string()),
        );
    }
    let form = choices.below(if size > 2 { 8 } else { 4 })?;
    if form < 4 {
        let inner = any_term(choices, size - 1, bound + usize::from(form == 0))?;
        return Some(match form {
            0 => format!("(x{bound} => {inner})"),
            1 => format!("Neg({inner})"),
            2 => format!("({inner}).e"),
            _ => format!("({inner} + 1)"),
        });
    }
    let first = choices.between(1, size - 2)?;
    let left = any_term(choices, first, bound)?;
    let right = any_term(choices, size - 1 - first, bound + usize::from(form > 4))?;
    Some(match form {
        4 => format!("({left})({right})"),
        5 => format!("(let x{bound} = {left} in {right})"),
        6 => format!("(if {left} is Neg(x{bound}) then {right})"),
        _ => format!("(if {left} is Neg(_) then 0; x{bound} then {right})"),
    })
}
