//! Files that are named together are separate programs. In λ, a name that only another of them
//! defines is a free variable and no error, so it gets a warning.

use calculi_core::{Diagnostic, Name, Span};
use calculi_lambda::{Term, Terms, read_file};

use super::Job;
use crate::console::Console;

/// The names that a program defines, and the free ones of each of its terms.
#[derive(Default)]
struct Names {
    defined: Vec<Name>,
    free: Vec<(Name, Span)>,
}

fn names_of(job: &Job) -> Names {
    let read = || {
        let mut terms = Terms::default();
        let file = read_file(&mut terms, &job.sources)?;
        let free_in = |&(span, term)| {
            let terms = &terms;
            terms
                .subterms(term)
                .into_iter()
                .filter_map(move |subterm| match terms[subterm] {
                    Term::Free(name) => Some((name, span)),
                    _ => None,
                })
        };
        Ok(Names {
            free: file.terms.iter().flat_map(free_in).collect(),
            defined: file.definitions.iter().map(|&(name, _)| name).collect(),
        })
    };
    job.patiently("loading the program", read)
        .unwrap_or_default()
}

pub(crate) fn warn(jobs: &[Job], console: &mut Console) {
    let jobs: Vec<&Job> = jobs.iter().filter(|job| job.is_lambda()).collect();
    if jobs.len() < 2 {
        return;
    }
    let names: Vec<Names> = jobs.iter().map(|job| names_of(job)).collect();
    for (job, own) in jobs.iter().zip(&names) {
        let elsewhere = |&(name, span): &(Name, Span)| {
            let other = names
                .iter()
                .position(|other| other.defined.contains(&name))?;
            Some((name, span, jobs[other].main_source()?.name()))
        };
        let lacking = own
            .free
            .iter()
            .filter(|(name, _)| !own.defined.contains(name));
        if let Some((name, span, file)) = lacking.filter_map(elsewhere).next() {
            let message = format!(
                "`{name}` is free here: {file} defines it, but each file is a program of its own"
            );
            let hint = format!("to use its definitions, write `import \"{file}\"`");
            console.diagnose(
                &Diagnostic::warning("not-imported", message)
                    .at(span)
                    .hint(hint),
                &job.sources,
            );
        }
    }
}
