//! The evaluator that `run` uses: it keeps its place on a stack, where the rules start each step
//! from the root again.

use calculi_core::rewriting::Halt;
use calculi_core::{Budget, Id, Limit, Outcome};

use super::rules::{Progress, Reducer};
use super::{Term, Terms, print};

/// The garbage that a run may leave in the graph before it is collected.
const SMALLEST_COLLECTED: usize = 1 << 16;

/// Evaluates a closed, well-typed term.
pub fn evaluate(terms: &mut Terms, term: Id, budget: &mut Budget) -> Halt {
    run(&mut Reducer::new(terms, budget), term).unwrap_or_else(|limit| Halt::new(limit, term))
}

fn run(reducer: &mut Reducer, term: Id) -> Result<Halt, Limit> {
    // Each term that waits, with the number of the child that it waits for.
    let mut waiting: Vec<(Id, usize)> = Vec::new();
    let (mut term, mut evaluated) = (term, 0);
    let kept = reducer.terms.node_count();
    let mut collect_at = 2 * kept + SMALLEST_COLLECTED;
    loop {
        reducer.budget.poll()?;
        if reducer.terms.node_count() > collect_at {
            let roots = waiting.iter_mut().map(|(parent, _)| parent);
            reducer.terms.collect_all(kept, roots.chain([&mut term]));
            reducer.forget();
            collect_at = 2 * reducer.terms.node_count() + waiting.len() + SMALLEST_COLLECTED;
        }
        if evaluated < reducer.strict_children(term)
            && let Some(child) = reducer.terms.at(term, &[evaluated as u32])
        {
            waiting.push((term, evaluated));
            (term, evaluated) = (child, 0);
            continue;
        }
        (term, evaluated) = match reducer.contract(term)? {
            Progress::Stuck(redex) => return Ok(Halt::new(stuck(reducer.terms, redex), redex)),
            Progress::Step(step) => {
                reducer.budget.tick()?;
                reducer
                    .budget
                    .hold(reducer.terms.node_count() + waiting.len())?;
                (step.result, 0)
            }
            Progress::Value => match waiting.pop() {
                Some((parent, child)) => {
                    (reducer.terms.replace_child(parent, child, term), child + 1)
                }
                None => return Ok(Halt::new(Outcome::Value("value"), term)),
            },
        };
    }
}

pub(super) fn stuck(terms: &Terms, redex: Id) -> Outcome {
    if let Term::Operate(operator, left, right) = terms[redex]
        && let (Term::Literal(left), Term::Literal(right)) = (&terms[left], &terms[right])
        && let Err(reason) = operator.apply(left, right)
    {
        return Outcome::Stuck(format!("{}: {reason}", print(terms, redex).excerpt(200)));
    }
    Outcome::Stuck("no rule applies".to_owned())
}
