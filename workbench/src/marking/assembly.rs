//! One program from a submission and the tests.
//!
//! It has three parts, each with the files that it imports: what the submission needs of the teacher's definitions, the submission, and
//! the tests. The tests come last, so that their definitions hide any other of the same name. A
//! declaration cannot be hidden, so the submission's is left out. So is each item that does not
//! load, which leaves the others to earn their marks.

use std::collections::HashSet;

use calculi_core::{Diagnostic, Name, Settings, Severity, Sources, Span};

use super::Tests;
use super::items::{self, Item};
use crate::failure::Failure;
use crate::input::Job;

/// A program that still fails after so many rounds of leaving items out is given up.
const MOST_REPAIRS: usize = 30;

pub(super) struct Assembly<'a> {
    tests: &'a Tests,
    submission: &'a Sources,
    own: Vec<Item>,
    /// For each item of the submission, whether it is left out.
    own_left_out: Vec<bool>,
    /// For each item of the tests, whether it stands before the submission, and whether it is left out.
    ahead: Vec<bool>,
    left_out: Vec<bool>,
    /// What the student should be told.
    pub(super) remarks: Vec<String>,
    /// Whether an item of the submission did not load.
    pub(super) is_broken: bool,
}

impl<'a> Assembly<'a> {
    pub(super) fn new(tests: &'a Tests, submission: &'a Sources) -> Self {
        let own = items::of(submission, tests.job.calculus);
        let mut assembly = Assembly {
            tests,
            submission,
            own_left_out: vec![false; own.len()],
            ahead: needed(&tests.items, &own),
            left_out: vec![false; tests.items.len()],
            own,
            remarks: Vec::new(),
            is_broken: false,
        };
        assembly.yield_to_the_tests();
        assembly
    }

    pub(super) fn is_empty(&self) -> bool {
        let is_readable = |source| self.tests.job.calculus.lex(source).errors.is_empty();
        self.own.is_empty() && self.submission.iter().all(is_readable)
    }

    fn yield_to_the_tests(&mut self) {
        for (own, is_left_out) in self.own.iter().zip(&mut self.own_left_out) {
            for (item, &is_lost) in self.tests.items.iter().zip(&self.left_out) {
                let Some(name) = item.defines.iter().find(|name| own.defines.contains(name)) else {
                    continue;
                };
                *is_left_out |= is_lost || !(own.can_be_hidden && item.can_be_hidden);
                let words = |sources: &'a Sources, item: &Item| {
                    sources.text_of(item.span).split_whitespace()
                };
                let remark = format!("the tests use their own `{}`", name.as_str());
                if words(self.submission, own).ne(words(&self.tests.job.sources, item))
                    && !self.remarks.contains(&remark)
                {
                    self.remarks.push(remark);
                }
            }
        }
    }

    /// The program, and where each of its parts starts.
    fn sources(&self) -> (Sources, [u32; 3]) {
        let teachers = |is_absent: &dyn Fn(usize, &Item) -> bool| {
            let numbered = self.tests.items.iter().enumerate();
            let absent = numbered.filter(|&(number, item)| is_absent(number, item));
            items::without(&self.tests.job.sources, absent.map(|(_, item)| item))
        };
        let own = self.own.iter().zip(&self.own_left_out);
        let own_absent = own.filter_map(|(item, &is_left_out)| is_left_out.then_some(item));
        let parts = [
            teachers(&|number, _| !self.ahead[number]),
            items::without(self.submission, own_absent),
            teachers(&|number, item| {
                self.left_out[number] || (self.ahead[number] && !item.can_be_hidden)
            }),
        ];
        let (mut sources, mut end) = (Sources::default(), 0);
        let starts = parts.map(|part| {
            part.into_iter().for_each(|source| sources.push(source));
            let last = sources.iter().last();
            let next = last.map_or(0, |last| last.span(0..last.text().len() + 1).end);
            std::mem::replace(&mut end, next)
        });
        (sources, starts)
    }

    /// The program, once it loads. `bare` has its calculus and its patience.
    pub(super) fn load(&mut self, bare: &Job) -> Result<Job, Diagnostic> {
        let mut repairs = 0;
        loop {
            let (sources, starts) = self.sources();
            let job = Job {
                sources,
                ..bare.clone()
            };
            let errors = match job.load(&Settings::default()) {
                Ok(_) => return Ok(job),
                Err(Failure::Refused { diagnostics, .. }) if !diagnostics.is_empty() => diagnostics,
                Err(failure) => return Err(failure.into_first()),
            };
            repairs += 1;
            if repairs > MOST_REPAIRS || !self.repair(&errors, &job.sources, starts) {
                let mut first = errors[0].clone();
                first.message = placed(&first, &job.sources);
                return Err(first);
            }
        }
    }

    /// Leaves out the faulty items of the first part that has any. Later faults may follow from these.
    fn repair(&mut self, errors: &[Diagnostic], sources: &Sources, starts: [u32; 3]) -> bool {
        let part_of = |span: &Span| starts.iter().rposition(|&start| start <= span.start);
        (0..starts.len()).any(|part| {
            let mut has_changed = false;
            for error in errors
                .iter()
                .filter(|error| error.severity == Severity::Error)
            {
                if let Some(span) = error.span.filter(|span| part_of(span) == Some(part)) {
                    let offset = span.start - starts[part];
                    has_changed |= self.leave_out(part, offset, placed(error, sources));
                }
            }
            has_changed
        })
    }

    /// Whether the item at this place of this part was still there.
    fn leave_out(&mut self, part: usize, offset: u32, fault: String) -> bool {
        let items = if part == 1 {
            &self.own
        } else {
            &self.tests.items
        };
        let Some(number) = items.iter().rposition(|item| item.span.start <= offset) else {
            return false;
        };
        let was_there = match part {
            0 => return std::mem::replace(&mut self.ahead[number], false),
            1 => !std::mem::replace(&mut self.own_left_out[number], true),
            _ => !std::mem::replace(&mut self.left_out[number], true),
        };
        if was_there {
            self.is_broken |= part == 1;
            self.remarks.push(fault);
        }
        if part == 2 {
            self.ahead[number] = false;
            self.yield_to_the_tests();
        }
        was_there
    }

    /// Whether the term before this place in the tests is left out.
    pub(super) fn lacks_term_before(&self, offset: u32) -> bool {
        let is_term_before = |item: &Item| item.is_term() && item.span.start <= offset;
        let number = self.tests.items.iter().rposition(is_term_before);
        number.is_some_and(|number| self.left_out[number])
    }
}

/// For each of the teacher's items, whether the submission mentions it, directly or not.
fn needed(teachers: &[Item], own: &[Item]) -> Vec<bool> {
    let mut wanted: HashSet<Name> = own
        .iter()
        .flat_map(|item| &item.mentions)
        .copied()
        .collect();
    let mut needed = vec![false; teachers.len()];
    loop {
        let is_new = |&number: &usize| {
            !needed[number]
                && teachers[number]
                    .defines
                    .iter()
                    .any(|name| wanted.contains(name))
        };
        let Some(number) = (0..teachers.len()).find(is_new) else {
            return needed;
        };
        needed[number] = true;
        wanted.extend(&teachers[number].mentions);
    }
}

fn placed(error: &Diagnostic, sources: &Sources) -> String {
    match error.span.and_then(|span| sources.locate(span)) {
        Some(place) => {
            let file = place.file.rsplit(['/', '\\']).next().unwrap_or_default();
            format!("{file}, line {}: {}", place.line, error.message)
        }
        None => error.message.clone(),
    }
}
