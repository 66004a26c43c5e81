//! The claim that every route gives one answer, tested on Church arithmetic.

use calculi_core::claims::{Choices, Claim, Finding, TermCase, TermDomain, Trial, Tuples};
use calculi_core::{Diagnostic, Encoding, Id, Limit, Sources};
use calculi_lambda::{self as lambda, LambdaTerms, Term, Terms, church};

use crate::verification::{Behaviour, run};
use crate::{Agreement, Chain, Options, Verification};

const UNARY: [&str; 2] = [
    r"\n f x. f (n f x)",
    r"\n f x. n (\g h. h (g f)) (\u. x) (\u. u)",
];
const BINARY: [&str; 2] = [r"\m n f x. m f (n f x)", r"\m n f. m (n f)"];

/// Sums, products, successors and predecessors of 0, 1 and 2. Each of those is one node.
#[derive(Clone, Copy)]
struct Arithmetic;

impl TermDomain for Arithmetic {
    type Node = Term;

    fn calculus(&self) -> &'static str {
        LambdaTerms::Pure.calculus()
    }

    fn enumerate(&self, terms: &mut Terms, choices: &mut Choices, size: usize) -> Option<Id> {
        if size == 1 {
            return Some(church::numeral(terms, choices.below(3)? as u32));
        }
        let left = choices.between(1, size - 1)?;
        let operators = if left == size - 1 { UNARY } else { BINARY };
        let operator = self
            .read(terms, &Sources::inline(choices.one_of(&operators)?))
            .ok()?[0];
        let mut operands = [left, size - 1 - left].into_iter().filter(|&size| size > 0);
        operands.try_fold(operator, |function, size| {
            let argument = self.enumerate(terms, choices, size)?;
            Some(terms.add(Term::Apply(function, argument)))
        })
    }

    fn admits(&self, terms: &Terms, term: Id) -> bool {
        LambdaTerms::Pure.admits(terms, term)
    }

    fn print(&self, terms: &Terms, term: Id) -> String {
        LambdaTerms::Pure.print(terms, term)
    }

    fn read(&self, terms: &mut Terms, sources: &Sources) -> Result<Vec<Id>, Vec<Diagnostic>> {
        LambdaTerms::Pure.read(terms, sources)
    }
}

pub(crate) fn answers_agree() -> Claim {
    Claim::new("translate.answers", Tuples(Arithmetic), test)
        .states("Church arithmetic decodes to one number in every calculus that can take it.")
        .exhaustive_to(5)
        .random(160, 10)
        .fuel(1_000_000)
}

fn test(case: &mut TermCase<Term>, trial: &mut Trial) -> Result<Finding, Limit> {
    let sources = Sources::inline(&lambda::print(&case.terms, case.roots[0]).to_string());
    let options = Options {
        decode: Some(Encoding::Nat),
        ..Options::default()
    };
    let settings = options.settings();
    let own = run(&lambda::Lambda, &sources, 0, &settings, &trial.budget);
    let Some(own) = own.ok().filter(|own| own.outcome.is_value()) else {
        return Ok(Finding::Discarded);
    };
    for chain in Chain::all_from("lambda")
        .iter()
        .filter(|chain| chain.last().is_calculus())
    {
        let (route, Ok(image)) = (chain.last(), chain.translate(&sources, &options)) else {
            continue;
        };
        let Ok(image) = run(
            route.to,
            &route.sources_of(&image),
            0,
            &settings,
            &trial.budget,
        ) else {
            return Ok(Finding::Fails(vec![format!(
                "its image in {} does not load",
                route.target
            )]));
        };
        let mut compared = Verification::of(Behaviour::of(&own), Behaviour::of(&image));
        if compared.agreement != Agreement::Agree {
            compared.image = format!("in {} {}", route.target, compared.image);
            return Ok(compared.finding());
        }
    }
    Ok(Finding::Holds)
}
