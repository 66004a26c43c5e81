//! Comparing objects by their attributes, to a depth: images seldom have normal forms.

use calculi_core::rewriting::{Halt, reduce};
use calculi_core::{Budget, Id, Name, Outcome, Settings, name};
use calculi_lambda::{self as lambda, Term};
use calculi_phi as phi;

use super::{access, instance};
use crate::verification::Behaviour;
use crate::{Agreement, Verification};

/// How many attributes deep two objects are compared.
const DEPTH: usize = 2;

/// What a term is, as far as its weak head normal form tells.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Shape {
    /// An object with these attributes of its own, sorted.
    Object(Vec<Name>),
    Integer(i64),
    Stuck,
    Diverges,
}

/// A term that can be looked into.
pub(super) trait Observed {
    /// The shape of the term, or of its attribute at these labels.
    fn shape(&mut self, path: &[Name], budget: &mut Budget) -> Behaviour<Shape>;
}

/// `shape` is what a term that has halted is, if it is not stuck.
fn behaviour(halt: &Halt, shape: Option<Shape>) -> Behaviour<Shape> {
    let reason = halt.outcome.reason().unwrap_or_default();
    let (phrase, observed) = match (&halt.outcome, shape) {
        (Outcome::Limit(_), _) => (format!("is unknown: {reason}"), None),
        (Outcome::Diverges(_), _) => ("diverges".to_owned(), Some(Shape::Diverges)),
        (_, Some(Shape::Integer(value))) => (format!("is {value}"), Some(Shape::Integer(value))),
        (_, Some(Shape::Object(mut labels))) => {
            labels.sort_unstable();
            let listed: Vec<&str> = labels.iter().map(|label| label.as_str()).collect();
            (
                format!("has the attributes {{{}}}", listed.join(", ")),
                Some(Shape::Object(labels)),
            )
        }
        _ => ("is stuck".to_owned(), Some(Shape::Stuck)),
    };
    Behaviour { phrase, observed }
}

pub(super) struct Source<'a>(pub(super) &'a mut phi::Terms, pub(super) Id);

impl Observed for Source<'_> {
    fn shape(&mut self, path: &[Name], budget: &mut Budget) -> Behaviour<Shape> {
        let term = path.iter().fold(self.1, |term, &label| {
            self.0.add(phi::Term::Access(term, label))
        });
        let halt = reduce(
            &phi::Rules::new(phi::Strategy::Head, &Settings::default()),
            self.0,
            term,
            budget,
        );
        let shape = match &self.0[halt.term] {
            phi::Term::Object(attributes) => Some(Shape::Object(
                attributes
                    .as_slice()
                    .iter()
                    .map(|&(label, _)| label)
                    .collect(),
            )),
            &phi::Term::Integer(value) => Some(Shape::Integer(value)),
            _ => None,
        };
        behaviour(&halt, shape)
    }
}

pub(super) struct Image<'a> {
    pub(super) terms: &'a mut lambda::Terms,
    pub(super) term: Id,
    pub(super) settings: &'a Settings,
}

impl Image<'_> {
    /// The number in a field of an integer's image: `λz s. z`, or `λz s. s n`.
    fn unary(&mut self, record: Id, field: Name, budget: &mut Budget) -> Result<i64, Halt> {
        let projected = self.terms.add(Term::Project(record, field));
        let halt = lambda::normalise(self.terms, projected, budget);
        let (mut number, mut count) = (halt.result().ok().flatten().ok_or(halt)?, 0);
        while let Some(predecessor) = self.terms.at(number, &[0, 0, 1]) {
            (number, count) = (predecessor, count + 1);
        }
        Ok(count)
    }
}

impl Observed for Image<'_> {
    fn shape(&mut self, path: &[Name], budget: &mut Budget) -> Behaviour<Shape> {
        let object = path
            .iter()
            .fold(self.term, |term, &label| access(self.terms, term, label));
        let record = instance(self.terms, object);
        let halt = reduce(
            &lambda::Rules::new(lambda::Strategy::Name, self.settings),
            self.terms,
            record,
            budget,
        );
        let (Term::Record(fields) | Term::With(_, fields)) = &self.terms[halt.term] else {
            return behaviour(&halt, None);
        };
        let labels: Vec<Name> = fields.iter().map(|(label, _)| label).collect();
        if labels != ["add", "eq", "less", "minus", "mul", "plus", "sub"].map(Name::new) {
            return behaviour(&halt, Some(Shape::Object(labels)));
        }
        match [name!("plus"), name!("minus")].map(|field| self.unary(record, field, budget)) {
            [Ok(plus), Ok(minus)] => behaviour(&halt, Some(Shape::Integer(plus - minus))),
            [Err(unfinished), _] | [_, Err(unfinished)] => behaviour(&unfinished, None),
        }
    }
}

/// Compares the shapes at each path of the left side's own attributes and of `also`.
pub(super) fn compare_with(
    mut shapes: impl FnMut(&[Name]) -> [Behaviour<Shape>; 2],
    also: &[Name],
) -> Verification {
    let mut pending = std::collections::VecDeque::from([Vec::new()]);
    let mut worst: Option<Verification> = None;
    while let Some(path) = pending.pop_front() {
        let [mut left, mut right] = shapes(&path);
        if let (Some(Shape::Object(own)), true) = (&left.observed, path.len() < DEPTH) {
            let labels = own
                .iter()
                .chain(also.iter().filter(|label| !own.contains(label)));
            pending.extend(labels.map(|&label| [&path[..], &[label]].concat()));
        }
        let place: String = path.iter().map(|label| format!(".{label}")).collect();
        for side in [&mut left, &mut right]
            .into_iter()
            .filter(|_| !path.is_empty())
        {
            side.phrase = format!("at {place} {}", side.phrase);
        }
        let here = Verification::of(left, right);
        if here.agreement == Agreement::Disagree {
            return here;
        }
        worst = worst
            .filter(|worst| worst.agreement >= here.agreement)
            .or(Some(here));
    }
    worst.expect("the empty path is compared")
}

/// Compares a term with its image.
pub(super) fn compare(
    source: &mut phi::Terms,
    term: Id,
    terms: &mut lambda::Terms,
    image: Id,
    settings: &Settings,
    budget: &mut Budget,
) -> Verification {
    let (mut source, mut image) = (
        Source(source, term),
        Image {
            terms,
            term: image,
            settings,
        },
    );
    compare_with(
        |path| [source.shape(path, budget), image.shape(path, budget)],
        &[],
    )
}
