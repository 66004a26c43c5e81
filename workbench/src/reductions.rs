//! The reductions that a program has written out, as `test` checks and reports them.

use calculi_core::deadline::enforce;
use calculi_core::reductions::{self, Reduction};
use calculi_core::{Budget, Diagnostic, Settings};
use serde_json::{Value, json};

use crate::console::Console;
use crate::failure::{Failure, abandoned};
use crate::input::Job;
use crate::options::Global;
use crate::render::json;

/// Those of the file that was named, or of the last input at a prompt. Each step has its own budget.
pub(crate) fn check(job: &Job, global: &Global) -> Result<Vec<Reduction>, Diagnostic> {
    let Some(source) = job.sources.own().last() else {
        return Ok(Vec::new());
    };
    let until_cancelled = Budget::of_steps(u64::MAX).with_cancel(global.cancel.clone());
    let check = || reductions::check(job.calculus, &job.sources, source, &global.budget());
    let checked = enforce(&until_cancelled, check)
        .map_err(|limit| abandoned("checking the reductions", limit))?;
    // A reduction with a faulty heading is none, and only the parser can tell what is wrong.
    if checked.is_empty() && job.calculus.is_strict(source) {
        job.load(&Settings::default())
            .map_err(Failure::into_first)?;
    }
    Ok(checked)
}

/// Tells how each fared, and returns their entries for the JSON document.
pub(crate) fn report(
    job: &Job,
    reductions: &[Reduction],
    ascii: bool,
    console: &mut Console,
) -> std::io::Result<Vec<Value>> {
    let dialect = job.calculus.about().dialect;
    // A message has its terms in backticks, which the dialect would take for a quoted name.
    let spelt = |text: &str| match ascii {
        true => Vec::from_iter(text.split('`').map(|part| dialect.in_ascii(part))).join("`"),
        false => text.to_owned(),
    };
    let (mut entries, mut told) = (Vec::new(), Vec::new());
    for Reduction {
        name,
        span,
        steps,
        fault,
        ..
    } in reductions
    {
        let actual = match fault {
            None if steps.is_empty() => "no step".to_owned(),
            None => steps.join(", "),
            Some(fault) => format!("{}: {}", fault.code, spelt(&fault.message)),
        };
        match fault {
            None if console.is_json() => {}
            None => console.line(format!("{name} holds: {actual}"))?,
            // A faulty definition fails every reduction.
            Some(fault) if told.contains(&fault) => {}
            Some(fault) => {
                told.push(fault);
                let mut shown = fault.clone();
                shown.hint = shown.hint.as_deref().map(spelt);
                shown.message = spelt(&shown.message);
                if matches!(fault.code, "invalid-step" | "not-normal" | "limit") {
                    shown.message = format!("in {name}, {}", shown.message);
                }
                console.diagnose(&shown, &job.sources);
            }
        }
        let entry = json!({"passed": fault.is_none(), "kind": "reduction", "name": name, "actual": actual, "steps": steps});
        entries.push(json::placed(entry, Some(*span), &job.sources));
    }
    Ok(entries)
}
