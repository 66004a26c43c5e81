//! The terms that claims are tested on.
//!
//! A generator does not know which conditions the user dropped. So some of its terms break a
//! disjointness premise, some are near misses, and a claim discards those that the rules in force reject.

mod answers;
mod exhaustive;
mod near_misses;
mod random;
pub(crate) mod types;

use calculi_core::claims::{Choices, Domain, TermDomain, Tuples};
use calculi_core::{Diagnostic, Id, Sources, name};

use crate::conditions::Conditions;
use crate::syntax::Values;
use crate::types::Types;
use crate::typing::Checker;
use crate::{Base, Literal, Term, Terms, Type, elaborate, print};
use exhaustive::{Enumerator, Sort};
use random::Sampler;

/// A class of closed terms.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum EiTerms {
    /// Programs with no fixpoint. A program `v ▷ e` stands for `e` under the environment `v`.
    Programs,
    /// The same, with fixpoints.
    WithFixpoints,
    /// Programs with fixpoints, of which the random ones give a number, a boolean or a string.
    Answers,
    /// `v`
    Values,
    /// `v : A`
    Casts,
    /// `(v : A) : B`
    DoubleCasts,
}

/// Generated programs, for a claim about a translation. Most are well typed, and have an answer.
pub fn programs() -> impl Domain + Copy {
    Tuples::<_, 1>(EiTerms::Answers)
}

impl EiTerms {
    fn well_typed(self, terms: &mut Terms, choices: &mut Choices, size: usize) -> Option<Id> {
        let mut conditions = Conditions::SOURCE;
        match choices.below(8)? {
            0 => conditions.merge_context = false,
            1 => conditions.merge_branches = false,
            2 => conditions.abs_context = false,
            _ => {}
        }
        let empty = terms.add_type(Type::Top);
        let mut sampler = Sampler {
            checker: Checker::new(terms, conditions),
            choices,
            has_fixpoints: self != EiTerms::Programs,
        };
        if self == EiTerms::Answers {
            return Some(sampler.answer(empty, size)?.term);
        }
        let Some(casts) = self.casts() else {
            let environment = sampler.choices.below(size / 3 + 1)?;
            let environment = sampler.value(empty, environment)?;
            let body = sampler.term(environment.ty, size * 2 / 3)?;
            return Some(sampler.checker.boxed(empty, environment, body).term);
        };
        let mut typed = sampler.value(empty, size)?;
        for _ in 0..casts {
            typed = sampler.annotated(empty, typed)?;
        }
        Some(typed.term)
    }

    /// How many annotations stand around a value, unless this is a class of programs.
    fn casts(self) -> Option<usize> {
        match self {
            EiTerms::Programs | EiTerms::WithFixpoints | EiTerms::Answers => None,
            EiTerms::Values => Some(0),
            EiTerms::Casts => Some(1),
            EiTerms::DoubleCasts => Some(2),
        }
    }
}

impl TermDomain for EiTerms {
    type Node = Term;

    fn calculus(&self) -> &'static str {
        "ei"
    }

    fn enumerate(&self, terms: &mut Terms, choices: &mut Choices, size: usize) -> Option<Id> {
        let empty = terms.add_type(Type::Top);
        let mut enumerator = Enumerator {
            checker: Checker::new(terms, Conditions::LENIENT),
            choices,
            has_fixpoints: *self != EiTerms::Programs,
        };
        let Some(casts) = self.casts() else {
            return Some(enumerator.term(Sort::Expression, empty, size)?.term);
        };
        let (mut size, mut type_sizes) = (size, Vec::new());
        for _ in 0..casts {
            let (inner, ty) = enumerator.split(size - 1)?;
            size = inner;
            type_sizes.push(ty);
        }
        let mut typed = enumerator.term(Sort::Value, empty, size)?;
        for size in type_sizes {
            typed = enumerator.annotated(empty, typed, size)?;
        }
        Some(typed.term)
    }

    fn sample(&self, terms: &mut Terms, choices: &mut Choices, size: usize) -> Option<Id> {
        let term = self.well_typed(terms, choices, size)?;
        if *self == EiTerms::Answers || !choices.one_in(3) {
            return Some(term);
        }
        let near = near_misses::of_term(terms, choices, term);
        near.filter(|&near| self.admits(terms, near)).or(Some(term))
    }
    fn simpler(&self, terms: &mut Terms, subterm: Id) -> Vec<Id> {
        let is_type = |term: Id| matches!(terms[term], Term::Type(_));
        let children = terms.children(subterm);
        let mut simpler: Vec<Id> = children
            .filter(|&child| is_type(child) == is_type(subterm))
            .collect();
        let leaves = match is_type(subterm) {
            true => vec![Term::Type(Type::Top), Term::Type(Type::Base(Base::Int))],
            false => vec![
                Term::Top,
                Term::Query,
                Term::Literal(Literal::Int(1)),
                Term::Literal(Literal::Int(2)),
            ],
        };
        simpler.extend(leaves.into_iter().map(|leaf| terms.add(leaf)));
        if !matches!(terms[subterm], Term::Type(_)) {
            // The least term that looks something up.
            let (query, int) = (terms.add(Term::Query), terms.base(Base::Int));
            simpler.push(terms.add(Term::Annotate(query, int)));
        }
        simpler
    }

    fn admits(&self, terms: &Terms, term: Id) -> bool {
        let uncast = |term: Id, _| match terms[term] {
            Term::Annotate(inner, _) => Some(inner),
            _ => None,
        };
        match self.casts() {
            Some(casts) => (0..casts)
                .try_fold(term, uncast)
                .is_some_and(|value| Values::default().contains(terms, value)),
            None => {
                let is_fixpoint = |&subterm: &Id| matches!(terms[subterm], Term::Fix(..));
                *self != EiTerms::Programs || !terms.subterms(term).iter().any(is_fixpoint)
            }
        }
    }

    fn print(&self, terms: &Terms, term: Id) -> String {
        print(terms, term).to_string()
    }

    fn read(&self, terms: &mut Terms, sources: &Sources) -> Result<Vec<Id>, Vec<Diagnostic>> {
        let read = elaborate::read(terms, sources, Conditions::LENIENT, false)?.into_terms()?;
        Ok(read.into_iter().map(|(_, term)| term).collect())
    }
}

/// `v₀ ▷ (?, v) ▷ ⊤`, which adds `v` to the environment `v₀`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Injections;

impl Injections {
    /// `v₀`, `v` and `(?, v) ▷ e`. A term of any other form is a `v₀`, and gets a new label.
    pub(crate) fn parts(terms: &mut Terms, term: Id) -> [Id; 3] {
        if let Term::Box(environment, injection) = terms[term]
            && let Term::Box(extended, _) = terms[injection]
            && let Term::Merge(query, added) = terms[extended]
            && terms[query] == Term::Query
        {
            return [environment, added, injection];
        }
        let top = terms.add(Term::Top);
        let added = terms.add(Term::Record(name!("new"), top));
        [term, added, Injections::of(terms, added)]
    }

    fn of(terms: &mut Terms, added: Id) -> Id {
        let [query, top] = [Term::Query, Term::Top].map(|leaf| terms.add(leaf));
        let extended = terms.add(Term::Merge(query, added));
        terms.add(Term::Box(extended, top))
    }
}

impl TermDomain for Injections {
    type Node = Term;

    fn calculus(&self) -> &'static str {
        "ei"
    }

    fn enumerate(&self, terms: &mut Terms, choices: &mut Choices, size: usize) -> Option<Id> {
        const NODES_AROUND_THE_VALUES: usize = 5;
        let both = size.checked_sub(NODES_AROUND_THE_VALUES)?;
        let first = choices.between(1, both.checked_sub(1)?)?;
        let environment = EiTerms::Values.enumerate(terms, choices, first)?;
        let added = EiTerms::Values.enumerate(terms, choices, both - first)?;
        let injection = Injections::of(terms, added);
        Some(terms.add(Term::Box(environment, injection)))
    }

    fn print(&self, terms: &Terms, term: Id) -> String {
        EiTerms::Values.print(terms, term)
    }

    fn read(&self, terms: &mut Terms, sources: &Sources) -> Result<Vec<Id>, Vec<Diagnostic>> {
        EiTerms::Values.read(terms, sources)
    }
}
