//! That each typed calculus gives an image the term's simple type, and the term's answer.

use calculi_core::claims::{Choices, Claim, Finding, TermCase, TermDomain, Trial, Tuples};
use calculi_core::{Calculus, Diagnostic, Encoding, Id, Limit, Sources, name};
use calculi_lambda::{self as lambda, Lambda, LambdaTerms, Term, Terms};

use super::inference::infer;
use super::print_type;
use crate::verification::{Behaviour, run};
use crate::{Chain, Options, Verification};

type Case = TermCase<Term>;

pub(super) fn about(to: &'static dyn Calculus, [types, answers]: [&'static str; 2]) -> Vec<Claim> {
    let claim = |id, test: fn(&dyn Calculus, &mut Case, &mut Trial) -> Result<Finding, Limit>| {
        let test = move |case: &mut Case, trial: &mut Trial| test(to, case, trial);
        Claim::new(id, Tuples(Typable), test)
            .exhaustive_to(7)
            .random(1_000, 24)
            .fuel(50_000)
    };
    // The other checkers keep no count of their rules.
    let rules: &[&str] = match to.about().name {
        "lambda-super" => &["T-Var", "T-Abs", "T-App"],
        "superoop" => &["T-Var", "T-Fun", "T-Call"],
        _ => &[],
    };
    vec![
        claim(types, keeps_types)
            .exercising(rules.iter().copied())
            .states("The image of a simply typed term has that type."),
        claim(answers, keeps_answers)
            .states("The image of a term of the numerals' type gives the term's number."),
    ]
}

/// Closed pure terms. The random ones have the type of the numerals by construction.
#[derive(Clone, Copy)]
struct Typable;

/// A type `T₁ → … → Tₙ → o`, as its inputs.
#[derive(Clone, Default)]
struct Inputs(Vec<Inputs>);

fn numeral_type() -> Inputs {
    Inputs(vec![Inputs(vec![Inputs::default()]), Inputs::default()])
}

/// A term of the type `goal`. The numeral's own two variables make every type inhabited.
fn inhabitant(
    terms: &mut Terms,
    choices: &mut Choices,
    goal: &Inputs,
    bound: &[Inputs],
    size: usize,
) -> Option<Id> {
    let (bound, size) = ([bound, &goal.0].concat(), size.saturating_sub(goal.0.len()));
    let (head, inputs) = if size > 4 && choices.flip() {
        let inputs = vec![choices.one_of(&[
            Inputs::default(),
            numeral_type().0[0].clone(),
            numeral_type(),
        ])?];
        (
            inhabitant(terms, choices, &Inputs(inputs.clone()), &bound, size / 2)?,
            inputs,
        )
    } else {
        let weight = |(index, ty): (usize, &Inputs)| {
            (if ty.0.is_empty() { 1 } else { 3 * size.min(2) }, index)
        };
        let index = choices.weighted(
            &bound
                .iter()
                .rev()
                .enumerate()
                .map(weight)
                .collect::<Vec<_>>(),
        )?;
        (
            terms.add(Term::Variable(index as u32)),
            bound[bound.len() - 1 - index].0.clone(),
        )
    };
    let each = size.saturating_sub(terms.size(head) as usize + 1) / inputs.len().max(1);
    let body = inputs.iter().try_fold(head, |function, input| {
        let argument = inhabitant(terms, choices, input, &bound, each)?;
        Some(terms.add(Term::Apply(function, argument)))
    })?;
    Some(goal.0.iter().fold(body, |body, _| {
        terms.add_named(Term::Lambda(body), Some(name!("x")))
    }))
}

impl TermDomain for Typable {
    type Node = Term;

    fn calculus(&self) -> &'static str {
        LambdaTerms::Pure.calculus()
    }

    fn enumerate(&self, terms: &mut Terms, choices: &mut Choices, size: usize) -> Option<Id> {
        LambdaTerms::Pure.enumerate(terms, choices, size)
    }

    fn sample(&self, terms: &mut Terms, choices: &mut Choices, size: usize) -> Option<Id> {
        inhabitant(terms, choices, &numeral_type(), &[], size)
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

/// A term and its image as programs, or `None` if it has no simple type of the kind wanted.
fn both_sides(to: &dyn Calculus, case: &Case, options: &Options) -> Option<[Sources; 2]> {
    let sources = Sources::inline(&lambda::print(&case.terms, case.roots[0]).to_string());
    let chain = Chain::find("lambda", to.about().name)?;
    infer(&case.terms, case.roots[0], options.decode).ok()?;
    // If the term has a type and still no image, the empty program fails the test.
    let image = chain.translate(&sources, options).unwrap_or_default();
    Some([sources, chain.last().sources_of(&image)])
}

fn keeps_types(to: &dyn Calculus, case: &mut Case, trial: &mut Trial) -> Result<Finding, Limit> {
    let (Some([_, image]), Ok(typed)) = (
        both_sides(to, case, &Options::default()),
        infer(&case.terms, case.roots[0], None),
    ) else {
        return Ok(Finding::Discarded);
    };
    let program = to
        .load(&image, &Default::default())
        .ok()
        .filter(|program| program.terms().len() == 1);
    let found = match program.map(|mut program| program.typing(0, &mut trial.budget)) {
        Some(Ok(Some(typing))) => typing.ty.to_string(),
        Some(Err(calculi_core::Outcome::Limit(limit))) => return Err(limit),
        _ => "none".to_owned(),
    };
    let simple = print_type(&typed, typed.ty).to_string();
    Ok(Finding::expect(found == simple, || {
        [
            format!("its simple type is {simple}"),
            format!("its image's type is {found}"),
        ]
    }))
}

fn keeps_answers(to: &dyn Calculus, case: &mut Case, trial: &mut Trial) -> Result<Finding, Limit> {
    let options = Options {
        decode: Some(Encoding::Nat),
        ..Options::default()
    };
    let Some([source, image]) = both_sides(to, case, &options) else {
        return Ok(Finding::Discarded);
    };
    let sides = [(&Lambda as &dyn Calculus, source), (to, image)];
    match sides
        .map(|(calculus, sources)| run(calculus, &sources, 0, &options.settings(), &trial.budget))
    {
        [Ok(source), Ok(image)] => {
            Ok(Verification::of(Behaviour::of(&source), Behaviour::of(&image)).finding())
        }
        _ => Ok(Finding::Fails(vec!["its image does not load".to_owned()])),
    }
}
