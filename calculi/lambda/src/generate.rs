//! The terms that claims are tested on.

use calculi_core::claims::{Choices, TermDomain};
use calculi_core::{Diagnostic, Id, Name, Sources, name};

use crate::{Fields, Term, Terms, print, read, substitute};

/// A class of closed λ-terms. Each variable, λ and application is one node.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum LambdaTerms {
    /// With no records and no `fix`.
    Pure,
    /// The same terms. The random ones have Ω for some of their leaves.
    OftenDiverging,
    /// With records, `with`, `‖` and `fix`, over two labels.
    WithRecords,
}

#[derive(Clone, Copy)]
enum Form {
    Variable,
    Lambda,
    Apply,
    Redex,
    Omega,
    Record,
    Project,
    With,
    Concat,
    Fix,
}

struct Generator<'a> {
    terms: &'a mut Terms,
    choices: &'a mut Choices,
    has_records: bool,
    /// Random terms get extra redexes, which enumeration would see twice.
    favours_redexes: bool,
    favours_omega: bool,
}

impl Generator<'_> {
    #[inline]
    fn term(&mut self, size: usize, depth: u32) -> Option<Id> {
        // Nearly half of all nodes are leaves, and in a pure term they have no form to choose.
        if size == 1 && !self.has_records && !self.favours_omega {
            return self.variable(depth);
        }
        self.any_form(size, depth)
    }

    fn variable(&mut self, depth: u32) -> Option<Id> {
        let index = self.choices.below(depth as usize)?;
        Some(self.terms.add(Term::Variable(index as u32)))
    }

    fn any_form(&mut self, size: usize, depth: u32) -> Option<Id> {
        let least = if depth > 0 || self.has_records { 1 } else { 2 };
        let weight = |weight: usize, possible: bool| if possible { weight } else { 0 };
        let pure = [
            (weight(4, size == 1 && depth > 0), Form::Variable),
            (weight(3, size > 1), Form::Lambda),
            (weight(4, size > 2 * least), Form::Apply),
            (
                weight(3, size > 2 + least && self.favours_redexes),
                Form::Redex,
            ),
            (weight(2, size <= 3 && self.favours_omega), Form::Omega),
        ];
        let with_records = [
            (2, Form::Record),
            (weight(3, size > 1), Form::Project),
            (weight(2, size > 1), Form::With),
            (weight(2, size > 2), Form::Concat),
            (weight(1, size > 1), Form::Fix),
        ];
        let form = if self.has_records {
            self.choices.weighted([pure, with_records].as_flattened())?
        } else {
            self.choices.weighted(&pure)?
        };
        let rest = size - 1;
        let node = match form {
            Form::Variable => return self.variable(depth),
            Form::Lambda => return self.lambda(size, depth),
            Form::Apply | Form::Concat => {
                let left = self.choices.between(least, rest - least)?;
                let node = if matches!(form, Form::Apply) {
                    Term::Apply
                } else {
                    Term::Concat
                };
                node(self.term(left, depth)?, self.term(rest - left, depth)?)
            }
            Form::Redex => {
                let left = self.choices.between(2, rest - least)?;
                Term::Apply(self.lambda(left, depth)?, self.term(rest - left, depth)?)
            }
            Form::Omega => {
                let variable = self.terms.add(Term::Variable(0));
                let body = self.terms.add(Term::Apply(variable, variable));
                let half = self.terms.add_named(Term::Lambda(body), Some(name!("w")));
                Term::Apply(half, half)
            }
            Form::Record => Term::Record(self.fields(rest, depth)?),
            Form::Project => Term::Project(self.term(rest, depth)?, self.label()?),
            Form::With => {
                let base = self.choices.between(1, rest)?;
                Term::With(self.term(base, depth)?, self.fields(rest - base, depth)?)
            }
            Form::Fix => Term::Fix(self.term(rest, depth)?),
        };
        Some(self.terms.add(node))
    }

    fn lambda(&mut self, size: usize, depth: u32) -> Option<Id> {
        let body = self.term(size - 1, depth + 1)?;
        let hint = match depth % 4 {
            0 => name!("x"),
            1 => name!("y"),
            2 => name!("z"),
            _ => name!("w"),
        };
        Some(self.terms.add_named(Term::Lambda(body), Some(hint)))
    }

    fn label(&mut self) -> Option<Name> {
        self.choices.one_of(&[name!("a"), name!("b")])
    }

    fn fields(&mut self, size: usize, depth: u32) -> Option<Fields> {
        let first = self.choices.between(0, size)?;
        let mut fields = Vec::new();
        for (label, size) in [(name!("a"), first), (name!("b"), size - first)] {
            if size > 0 {
                fields.push((label, self.term(size, depth)?));
            }
        }
        Some(Fields::new(fields))
    }
}

impl LambdaTerms {
    fn generator<'a>(
        self,
        terms: &'a mut Terms,
        choices: &'a mut Choices,
        favours_redexes: bool,
    ) -> Generator<'a> {
        let has_records = self == LambdaTerms::WithRecords;
        Generator {
            terms,
            choices,
            has_records,
            favours_redexes,
            favours_omega: favours_redexes && self == LambdaTerms::OftenDiverging,
        }
    }
}

impl TermDomain for LambdaTerms {
    type Node = Term;

    fn calculus(&self) -> &'static str {
        "lambda"
    }

    fn enumerate(&self, terms: &mut Terms, choices: &mut Choices, size: usize) -> Option<Id> {
        self.generator(terms, choices, false).term(size, 0)
    }

    fn sample(&self, terms: &mut Terms, choices: &mut Choices, size: usize) -> Option<Id> {
        self.generator(terms, choices, true).term(size, 0)
    }

    fn simpler(&self, terms: &mut Terms, subterm: Id) -> Vec<Id> {
        let variable = terms.add(Term::Variable(0));
        let identity = terms.add_named(Term::Lambda(variable), Some(name!("x")));
        let mut simpler = vec![variable, identity];
        match terms[subterm] {
            Term::Lambda(body) => simpler.push(substitute(terms, body, identity)),
            _ => simpler.extend(terms.children(subterm)),
        }
        simpler
    }

    fn admits(&self, terms: &Terms, term: Id) -> bool {
        let is_pure = |&subterm: &Id| {
            !terms[subterm].is_about_records() && !matches!(terms[subterm], Term::Free(_))
        };
        terms.loose(term) == 0
            && (*self == LambdaTerms::WithRecords || terms.subterms(term).iter().all(is_pure))
    }

    fn print(&self, terms: &Terms, term: Id) -> String {
        print(terms, term).to_string()
    }

    fn read(&self, terms: &mut Terms, sources: &Sources) -> Result<Vec<Id>, Vec<Diagnostic>> {
        Ok(read(terms, sources)?
            .into_iter()
            .map(|(_, term)| term)
            .collect())
    }
}
