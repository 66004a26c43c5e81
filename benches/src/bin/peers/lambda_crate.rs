//! Beside the `lambda_calculus` crate, in one process. Parsing is not timed on either side.

use std::path::Path;

use calculi_benches::{SCOTT, unlimited};
use calculi_core::rewriting::reduce;
use calculi_core::{Id, Sources};
use calculi_lambda::{Rules, Term, Terms, evaluate, read};
use lambda_calculus::{NOR, Var, abs, app};

use crate::measure::{Attempt, Figure, Row, Target, seconds};

/// The last term of a program, in a graph of its own.
pub(crate) fn parsed(text: &str) -> Attempt<(Terms, Id)> {
    let mut terms = Terms::default();
    let entries =
        read(&mut terms, &Sources::inline(text)).map_err(|errors| format!("{errors:?}"))?;
    let &(_, term) = entries.last().ok_or("the program has no term")?;
    Ok((terms, term))
}

fn convert(terms: &Terms, term: Id) -> Attempt<lambda_calculus::Term> {
    Ok(match terms[term] {
        Term::Variable(index) => Var(index as usize + 1),
        Term::Lambda(body) => abs(convert(terms, body)?),
        Term::Apply(function, argument) => {
            app(convert(terms, function)?, convert(terms, argument)?)
        }
        _ => return Err("the peer takes closed, pure terms only".into()),
    })
}

fn compare(name: &str, text: &str) -> Attempt<[Row; 2]> {
    let (mut terms, term) = parsed(text)?;
    let (graph, peers_term) = (terms.clone(), convert(&terms, term)?);
    let (mut peers_result, mut budget) = (peers_term.clone(), unlimited());
    let steps = peers_result.reduce(NOR, 0);
    let results = [
        reduce(&Rules::default(), &mut terms, term, &mut budget),
        evaluate(&mut terms, term, &mut unlimited()),
    ];
    if budget.steps() != steps as u64
        || results[0] != results[1]
        || convert(&terms, results[0].term)? != peers_result
    {
        return Err("the peer's steps or normal form differ from ours".into());
    }
    let peer = seconds(|| peers_term.clone(), |term| term.reduce(NOR, 0));
    let engine = seconds(
        || graph.clone(),
        |terms| evaluate(terms, term, &mut unlimited()),
    );
    let rules = seconds(
        || graph.clone(),
        |terms| reduce(&Rules::default(), terms, term, &mut unlimited()),
    );
    let row = |evaluator: &str, ours: f64, times: f64| {
        let work = format!("{name}, {steps} normal-order steps, by the {evaluator}");
        Row::new(
            work,
            "`lambda_calculus` 3.6",
            [peer, ours].map(Figure::Seconds),
            Target::Better(times),
        )
    };
    Ok([row("engine", engine, 100.0), row("rules", rules, 2.0)])
}

pub(crate) fn rows(other: Option<&Path>) -> Attempt<Vec<Row>> {
    let mut rows = Vec::from(compare("scott.lam", SCOTT)?);
    if let Some(path) = other {
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        rows.extend(compare(&name, &std::fs::read_to_string(path)?)?);
    }
    Ok(rows)
}
