//! The embedding of the pure λ-calculus in the φ-calculus (Section 5.5 of its paper), and back.
//!
//! A free variable x, which the paper does not consider, is the attribute x of a free locator.
//! `records::to_phi` extends the embedding to records, and keeps definitions.

use calculi_core::claims::{Claim, Finding, TermCase, Trial, Tuples};
use calculi_core::rewriting::{Halt, Rewriting, reduce};
use calculi_core::stack::deep;
use calculi_core::{Budget, Diagnostic, Doc, Id, Limit, Outcome, Rule, Sources, name};
use calculi_lambda::{self as lambda, LEFT_BIAS, Lambda, LambdaTerms, anf};
use calculi_phi::embedding::Embedded;
use calculi_phi::{self as phi, Phi};
use rustc_hash::FxHashMap;

use crate::records::{Outline, RecordPrograms, to_phi};
use crate::translation::{Translated, check_size, no_such_term, program, same_answers};
use crate::verification::Behaviour;
use crate::{Options, Route, Translation, Verification, hub};

/// A pure term of more nodes keeps its definitions apart, as one with records does.
const LARGEST_IN_PLACE: u32 = 200;

pub(crate) struct LambdaToPhi;

/// The two graphs, and what has been carried from one to the other under so many binders.
struct Carrier<'a> {
    lambda: &'a mut lambda::Terms,
    phi: &'a mut phi::Terms,
    carried: FxHashMap<(Id, u32), Id>,
}

impl Carrier<'_> {
    fn encode(&mut self, term: Id, depth: u32) -> Id {
        if let Some(&known) = self.carried.get(&(term, depth)) {
            return known;
        }
        let image = deep(|| match self.lambda[term] {
            lambda::Term::Variable(index) => Embedded::Variable(index).encode(self.phi),
            lambda::Term::Lambda(body) => {
                Embedded::Lambda(self.encode(body, depth + 1)).encode(self.phi)
            }
            lambda::Term::Apply(function, argument) => {
                Embedded::Apply(self.encode(function, depth), self.encode(argument, depth))
                    .encode(self.phi)
            }
            lambda::Term::Free(name) => {
                let outside = self.phi.add(phi::Term::Locator(depth));
                self.phi.add(phi::Term::Access(outside, name))
            }
            _ => unreachable!("the term was made pure"),
        });
        self.carried.insert((term, depth), image);
        image
    }

    fn decode(&mut self, image: Id, depth: u32) -> Option<Id> {
        if let Some(&known) = self.carried.get(&(image, depth)) {
            return Some(known);
        }
        let node = deep(|| {
            Some(
                match (&self.phi[image], Embedded::decode(self.phi, image)) {
                    (&phi::Term::Access(outside, name), _)
                        if self.phi[outside] == phi::Term::Locator(depth) =>
                    {
                        lambda::Term::Free(name)
                    }
                    (_, Some(Embedded::Variable(index))) => lambda::Term::Variable(index),
                    (_, Some(Embedded::Lambda(body))) => {
                        lambda::Term::Lambda(self.decode(body, depth + 1)?)
                    }
                    (_, Some(Embedded::Apply(function, argument))) => lambda::Term::Apply(
                        self.decode(function, depth)?,
                        self.decode(argument, depth)?,
                    ),
                    _ => return None,
                },
            )
        })?;
        let term = self.lambda.add_named(node, Some(name!("x")));
        self.carried.insert((image, depth), term);
        Some(term)
    }
}

pub(crate) fn encode(
    lambda: &mut lambda::Terms,
    term: Id,
    phi: &mut phi::Terms,
) -> Result<Id, Diagnostic> {
    let term = anf::pure(lambda, term)?;
    Ok(Carrier {
        lambda,
        phi,
        carried: FxHashMap::default(),
    }
    .encode(term, 0))
}

/// The λ-term that a φ-term is the image of.
fn decode(phi: &mut phi::Terms, image: Id, lambda: &mut lambda::Terms) -> Option<Id> {
    Carrier {
        lambda,
        phi,
        carried: FxHashMap::default(),
    }
    .decode(image, 0)
}

/// A normal form, or that there is none, in λ's terms. `Err(())` is a result that is no λ-term.
fn behaviour(
    terms: &lambda::Terms,
    outcome: &Outcome,
    result: Option<Id>,
) -> Behaviour<Result<Option<Id>, ()>> {
    let reason = outcome.reason().unwrap_or_default();
    let (phrase, observed) = match (outcome, result) {
        (Outcome::Limit(_), _) => (format!("is unknown: {reason}"), None),
        (Outcome::Diverges(_), _) => (format!("diverges: {reason}"), Some(Ok(None))),
        (_, Some(term)) => (
            format!("gives {}", lambda::Rules::default().quote(terms, term)),
            Some(Ok(result)),
        ),
        (_, None) => (
            "gives a result that encodes no λ-term".to_owned(),
            Some(Err(())),
        ),
    };
    Behaviour { phrase, observed }
}

fn compare(
    terms: &mut lambda::Terms,
    source: Halt,
    images: &mut phi::Terms,
    image: Halt,
) -> Verification {
    let decoded = image
        .result()
        .ok()
        .flatten()
        .and_then(|result| decode(images, result, terms));
    Verification::of(
        behaviour(terms, &source.outcome, Some(source.term)),
        behaviour(terms, &image.outcome, decoded),
    )
}

impl Translation for LambdaToPhi {
    fn route(&self) -> Route {
        Route::new(
            &Lambda,
            &Phi,
            "a function is an object with `arg` and `body` (φ-calculus, Section 5.5)",
        )
    }

    fn translate(&self, sources: &Sources, options: &Options) -> Translated<Doc> {
        let outline = Outline::read(sources, options, &to_phi::ATTRIBUTES)?;
        if outline.has_records || outline.largest > LARGEST_IN_PLACE {
            return Ok(to_phi::encode(outline)?.0);
        }
        let (mut terms, mut images) = (lambda::Terms::default(), phi::Terms::default());
        let mut items = Vec::new();
        for (span, term) in options.select(lambda::read(&mut terms, sources)?) {
            let image = encode(&mut terms, term, &mut images).map_err(|error| error.at(span))?;
            check_size(images.size(image)).map_err(|error| error.at(span))?;
            items.push(phi::print(&images, image));
        }
        Ok(program(items))
    }

    /// Normalises both sides, and decodes the image's normal form back to a λ-term.
    fn verify(
        &self,
        sources: &Sources,
        term: usize,
        options: &Options,
        budget: &Budget,
    ) -> Translated<Verification> {
        if self.keeps_only_answers(sources, &options.only(term)) {
            return same_answers(self, sources, term, options, budget);
        }
        if options.decode.is_some() {
            return same_answers(self, sources, term, options, budget);
        }
        let (mut terms, mut images) = (lambda::Terms::default(), phi::Terms::default());
        let &(span, term) = lambda::read(&mut terms, sources)?
            .get(term)
            .ok_or_else(no_such_term)?;
        let image = encode(&mut terms, term, &mut images).map_err(|error| error.at(span))?;
        let source = lambda::evaluate(&mut terms, term, &mut budget.renewed());
        let image = phi::evaluate(&mut images, image, &mut budget.renewed());
        Ok(compare(&mut terms, source, &mut images, image))
    }

    fn rules(&self) -> &'static [&'static Rule] {
        to_phi::rules()
    }

    fn keeps_only_answers(&self, sources: &Sources, options: &Options) -> bool {
        Outline::has_records(sources, options)
    }

    fn claims(&self) -> Vec<Claim> {
        let (id, programs) = ("lambda-to-phi.soundness", Tuples::<_, 1>(RecordPrograms));
        vec![
            hub::claims::keeps_answers(id, programs, self, to_phi::translate)
                .states("A λ-term with records that gives a numeral has an image in φ that gives the same.")
                .needs(&LEFT_BIAS)
                .random(2_000, 30),
            Claim::new("lambda-to-phi.faithful", Tuples(LambdaTerms::Pure), is_faithful).exercising(["β", "APP", "DOT"])
                .states("Encoding a λ-term, reducing the image and decoding gives the term's own normal form.")
                .at("φ-calculus, Section 5.5")
                .exhaustive_to(9)
                .random(2_000, 30)
                .fuel(500),
        ]
    }
}

fn is_faithful(case: &mut TermCase<lambda::Term>, trial: &mut Trial) -> Result<Finding, Limit> {
    let (terms, [term], mut images) = (&mut case.terms, case.roots, phi::Terms::default());
    let Ok(image) = encode(terms, term, &mut images) else {
        return Ok(Finding::Discarded);
    };
    let source = reduce(&lambda::Rules::default(), terms, term, &mut trial.budget);
    let rules = phi::Rules::new(phi::Strategy::Normal, trial.settings);
    let image = reduce(&rules, &mut images, image, &mut trial.budget);
    Ok(compare(terms, source, &mut images, image).finding())
}
