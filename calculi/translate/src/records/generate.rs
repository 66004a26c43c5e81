//! λ-terms with records that give a numeral: each field that they ask for is there.

use calculi_core::claims::{Choices, TermDomain};
use calculi_core::{Diagnostic, Id, Name, Sources, name};
use calculi_lambda::{Fields, LambdaTerms, Term, Terms, church};

#[derive(Clone, Copy, Debug)]
pub(crate) struct RecordPrograms;

/// What a term gives.
#[derive(Clone, Copy, PartialEq)]
enum Sort {
    Numeral,
    /// A record of numerals, which has at least this field.
    Record(Name),
    /// A free variable, or what a `fix` binds. It is not used, so that every term has an answer.
    Unused,
}

struct Generator<'a> {
    terms: &'a mut Terms,
    choices: &'a mut Choices,
    /// The variables in scope, the newest last.
    context: Vec<Sort>,
}

impl Generator<'_> {
    /// Some are the attributes that the image in φ has for its own use.
    fn label(&mut self) -> Option<Name> {
        let own = [name!("arg"), name!("rest"), name!("φ")];
        self.choices.weighted(&[
            (5, name!("a")),
            (3, name!("b")),
            (1, own[0]),
            (1, own[1]),
            (1, own[2]),
        ])
    }

    fn lambda(&mut self, bound: Sort, sort: Sort, size: usize) -> Option<Id> {
        self.context.push(bound);
        let body = self.term(sort, size);
        self.context.pop();
        Some(self.terms.add_named(Term::Lambda(body?), Some(name!("x"))))
    }

    fn term(&mut self, sort: Sort, size: usize) -> Option<Id> {
        let indices = (0..).zip(self.context.iter().rev());
        let variables: Vec<u32> = indices
            .filter(|&(_, &own)| own == sort)
            .map(|(index, _)| index)
            .collect();
        let node = match (self.choices.below(8)?, sort) {
            (0..4, _) if size <= 2 && !variables.is_empty() => {
                Term::Variable(self.choices.one_of(&variables)?)
            }
            (0, _) if size > 2 => {
                let record = Sort::Record(self.label()?);
                let bound = self.choices.one_of(&[Sort::Numeral, record])?;
                Term::Apply(
                    self.lambda(bound, sort, size / 2)?,
                    self.term(bound, size / 2)?,
                )
            }
            (2, _) if size > 4 && self.choices.one_in(4) => {
                let ignored = self.terms.add(Term::Free(name!("free")));
                Term::Apply(self.lambda(Sort::Unused, sort, size - 3)?, ignored)
            }
            (1, _) if size > 4 => Term::Fix(self.lambda(Sort::Unused, sort, size - 2)?),
            (_, Sort::Record(label)) => self.record(label, size)?,
            _ if size <= 1 => {
                return Some(church::numeral(self.terms, self.choices.below(4)? as u32));
            }
            _ => {
                let label = self.label()?;
                Term::Project(self.term(Sort::Record(label), size - 1)?, label)
            }
        };
        Some(self.terms.add(node))
    }

    /// A record with the field `label`, which may be hidden by another of that label.
    fn record(&mut self, label: Name, size: usize) -> Option<Term> {
        let mut labels = [label, self.label()?];
        if size > 2 && self.choices.flip() {
            labels.reverse();
        }
        let ([first, second], half) = (labels, size / 2);
        Some(match self.choices.below(3)? {
            0 if size > 2 => Term::Concat(
                self.term(Sort::Record(first), half)?,
                self.term(Sort::Record(second), half)?,
            ),
            1 if size > 2 => {
                let fields = Fields::new([(second, self.term(Sort::Numeral, half)?)]);
                Term::With(self.term(Sort::Record(first), half)?, fields)
            }
            _ => {
                let values = [
                    self.term(Sort::Numeral, half)?,
                    self.term(Sort::Numeral, half / 2)?,
                ];
                Term::Record(Fields::new(labels.into_iter().zip(values)))
            }
        })
    }
}

impl TermDomain for RecordPrograms {
    type Node = Term;

    fn calculus(&self) -> &'static str {
        LambdaTerms::WithRecords.calculus()
    }

    fn enumerate(&self, terms: &mut Terms, choices: &mut Choices, size: usize) -> Option<Id> {
        LambdaTerms::WithRecords.enumerate(terms, choices, size)
    }

    fn sample(&self, terms: &mut Terms, choices: &mut Choices, size: usize) -> Option<Id> {
        let context = Vec::new();
        Generator {
            terms,
            choices,
            context,
        }
        .term(Sort::Numeral, size)
    }

    fn simpler(&self, terms: &mut Terms, subterm: Id) -> Vec<Id> {
        LambdaTerms::WithRecords.simpler(terms, subterm)
    }

    fn admits(&self, terms: &Terms, term: Id) -> bool {
        LambdaTerms::WithRecords.admits(terms, term)
    }

    fn print(&self, terms: &Terms, term: Id) -> String {
        LambdaTerms::WithRecords.print(terms, term)
    }

    fn read(&self, terms: &mut Terms, sources: &Sources) -> Result<Vec<Id>, Vec<Diagnostic>> {
        LambdaTerms::WithRecords.read(terms, sources)
    }
}
