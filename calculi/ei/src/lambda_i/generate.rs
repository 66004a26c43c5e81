//! The terms that claims are tested on.

use calculi_core::claims::{Choices, TermDomain, near_miss};
use calculi_core::{Diagnostic, Id, Sources, name};

use super::typing::Checker;
use super::{Lambda, Term, Terms, print, read, type_of};
use crate::generate::types::TypeMaker;
use crate::types::Types;
use crate::typing::Typed;
use crate::{Base, Literal, Operator, Type};

const TYPES: TypeMaker = TypeMaker {
    has_records: false,
    has_bool: true,
};
const ATTEMPTS: usize = 3;

/// The closed, well-typed terms of λ_i. Each node counts, those of types too, but for a λ's output.
#[derive(Clone, Copy, Debug)]
pub struct LambdaITerms;

#[derive(Clone, Copy)]
enum Form {
    Constant,
    Variable,
    Lambda,
    Apply,
    Merge,
    Annotate,
    /// The forms from here on are for random terms only.
    Redex,
    Call,
    Difference,
    If,
}

struct Generator<'a> {
    checker: Checker<'a>,
    choices: &'a mut Choices,
    is_random: bool,
}

impl Generator<'_> {
    fn conclude(&mut self, node: Term, premises: Vec<Typed>) -> Option<Typed> {
        self.checker.conclude(node, Some(name!("x")), premises).ok()
    }

    fn term(&mut self, size: usize) -> Option<Typed> {
        if !self.is_random {
            return self.attempt(size);
        }
        (0..ATTEMPTS)
            .find_map(|_| self.attempt(size))
            .or_else(|| self.attempt(1))
    }

    fn attempt(&mut self, size: usize) -> Option<Typed> {
        let (is_leaf, is_random) = (size < 2 || (size < 3 && self.is_random), self.is_random);
        let weight = |weight: usize, possible: bool| if possible { weight } else { 0 };
        let form = self.choices.weighted(&[
            (weight(1, is_leaf), Form::Constant),
            (
                weight(2, is_leaf && !self.checker.context.is_empty()),
                Form::Variable,
            ),
            (weight(2, size > 2), Form::Lambda),
            (weight(1, size > 2 && !is_random), Form::Apply),
            (weight(4, size > 2), Form::Merge),
            (weight(1, size > 2), Form::Annotate),
            (weight(4, size > 2 && is_random), Form::Redex),
            (weight(4, size > 2 && is_random), Form::Call),
            (weight(1, size > 2 && is_random), Form::Difference),
            (weight(1, size > 2 && is_random), Form::If),
        ])?;
        let left = if is_leaf {
            0
        } else {
            self.choices.between(1, size - 2)?
        };
        self.of_form(form, left, size - 1 - left)
    }

    fn of_form(&mut self, form: Form, left: usize, right: usize) -> Option<Typed> {
        match form {
            Form::Constant => {
                let literals =
                    [Literal::Int(1), Literal::Int(2), Literal::Bool(true)].map(Term::Literal);
                let constant = self
                    .choices
                    .one_of(&[&literals[..], &[Term::Top]].concat())?;
                self.conclude(constant, Vec::new())
            }
            Form::Variable => {
                let index = self.choices.below(self.checker.context.len())?;
                self.conclude(Term::Variable(index as u32), Vec::new())
            }
            Form::Lambda => {
                let input = match self.is_random {
                    true => TYPES.small(self.checker.terms, self.choices)?,
                    false => TYPES.of_size(self.checker.terms, self.choices, left)?,
                };
                self.lambda(input, |generator| generator.term(right))
            }
            Form::Apply | Form::Merge => {
                let (left, right) = (self.term(left)?, self.term(right)?);
                let node = if matches!(form, Form::Apply) {
                    Term::Apply
                } else {
                    Term::Merge
                };
                self.conclude(node(left.term, right.term), vec![left, right])
            }
            Form::Annotate => {
                let inner = self.term(left)?;
                let ty = match self.is_random {
                    true => self.above(inner.ty)?,
                    false => TYPES.of_size(self.checker.terms, self.choices, right)?,
                };
                self.annotate(inner, ty)
            }
            Form::Redex => {
                let argument = self.term(left)?;
                let input = self.above(argument.ty)?;
                let function = self.lambda(input, |generator| generator.term(right))?;
                self.conclude(
                    Term::Apply(function.term, argument.term),
                    vec![function, argument],
                )
            }
            Form::Call => {
                let function = self.term(left)?;
                let ty = self.above(function.ty)?;
                let function = self.annotate(function, ty)?;
                let Type::Arrow(input, _) = self.checker.terms.ty(ty) else {
                    return Some(function);
                };
                let argument = self.exactly(input, right)?;
                self.conclude(
                    Term::Apply(function.term, argument.term),
                    vec![function, argument],
                )
            }
            Form::Difference => {
                let int = self.checker.terms.base(Base::Int);
                let (left, right) = (self.exactly(int, left)?, self.exactly(int, right)?);
                self.conclude(
                    Term::Operate(Operator::Subtract, left.term, right.term),
                    vec![left, right],
                )
            }
            Form::If => {
                let boolean = self.checker.terms.base(Base::Bool);
                let (condition, yes) = (self.exactly(boolean, 1)?, self.term(left)?);
                let no = self.exactly(yes.ty, right)?;
                self.conclude(
                    Term::If(condition.term, yes.term, no.term),
                    vec![condition, yes, no],
                )
            }
        }
    }

    fn above(&mut self, ty: Id) -> Option<Id> {
        TYPES.above(self.checker.terms, self.choices, ty)
    }

    fn annotate(&mut self, inner: Typed, ty: Id) -> Option<Typed> {
        self.conclude(Term::Annotate(inner.term, ty), vec![inner])
    }

    fn lambda(
        &mut self,
        input: Id,
        body: impl FnOnce(&mut Self) -> Option<Typed>,
    ) -> Option<Typed> {
        self.checker.assume(name!("x"), input);
        let body = body(self);
        self.checker.discharge();
        let body = body?;
        let lambda = Lambda {
            body: body.term,
            input,
            output: body.ty,
        };
        self.conclude(Term::Lambda(lambda), vec![body])
    }

    /// A random term that happens to have type `ty`, or else one that is made to have it.
    fn exactly(&mut self, ty: Id, size: usize) -> Option<Typed> {
        if let Some(lucky) = self.term(size).and_then(|term| self.annotate(term, ty)) {
            return Some(lucky);
        }
        let made = match self.checker.terms.ty(ty) {
            Type::Arrow(input, output) => self.lambda(input, |generator| {
                generator.exactly(output, size.div_ceil(2))
            })?,
            Type::And(left, right) => {
                let (left, right) = (self.exactly(left, 1)?, self.exactly(right, 1)?);
                self.conclude(Term::Merge(left.term, right.term), vec![left, right])?
            }
            Type::Base(Base::Bool) => {
                self.conclude(Term::Literal(Literal::Bool(false)), Vec::new())?
            }
            _ => self.conclude(Term::Literal(Literal::Int(3)), Vec::new())?,
        };
        self.annotate(made, ty)
    }
}

fn generate(terms: &mut Terms, choices: &mut Choices, size: usize, is_random: bool) -> Option<Id> {
    let checker = Checker::new(terms);
    Some(
        Generator {
            checker,
            choices,
            is_random,
        }
        .term(size)?
        .term,
    )
}

/// `root` with one part changed. If the checker wrongly admits it, the claims will tell.
fn changed(terms: &mut Terms, choices: &mut Choices, root: Id) -> Option<Id> {
    let mut others = terms.subterms(root);
    others.retain(|&other| !matches!(terms[other], Term::Type(_)));
    near_miss(
        terms,
        root,
        choices,
        |terms, choices, part, _| match terms[part] {
            Term::Type(_) => TYPES.other(terms, choices, part),
            Term::Operate(_, left, right) if choices.flip() => {
                Some(terms.add(Term::Operate(Operator::Append, left, right)))
            }
            _ => choices.one_of(&others),
        },
    )
}

impl TermDomain for LambdaITerms {
    type Node = Term;

    fn calculus(&self) -> &'static str {
        "lambda-i"
    }

    fn enumerate(&self, terms: &mut Terms, choices: &mut Choices, size: usize) -> Option<Id> {
        generate(terms, choices, size, false)
    }

    fn sample(&self, terms: &mut Terms, choices: &mut Choices, size: usize) -> Option<Id> {
        let term = generate(terms, choices, size, true)?;
        let near = choices
            .flip()
            .then(|| changed(terms, choices, term))
            .flatten();
        near.filter(|&near| self.admits(terms, near)).or(Some(term))
    }

    fn simpler(&self, terms: &mut Terms, subterm: Id) -> Vec<Id> {
        let is_type = |term: Id| matches!(terms[term], Term::Type(_));
        let children = terms.children(subterm);
        let mut simpler: Vec<Id> = children
            .filter(|&child| is_type(child) == is_type(subterm))
            .collect();
        // The body of a λ may stand in for it only if it uses no variable.
        if matches!(terms[subterm], Term::Lambda(_)) {
            simpler.retain(|&body| terms.loose(body) == 0);
        }
        if !is_type(subterm) {
            simpler.extend([Term::Top, Term::Literal(Literal::Int(1))].map(|leaf| terms.add(leaf)));
        }
        simpler
    }

    fn admits(&self, terms: &Terms, term: Id) -> bool {
        terms.loose(term) == 0 && type_of(&mut terms.clone(), term).is_ok()
    }

    fn size(&self, terms: &Terms, term: Id) -> usize {
        let mut sizes = vec![0_usize; term.index() + 1];
        let mut subterms = terms.subterms(term);
        subterms.sort_unstable();
        for subterm in subterms {
            let counted =
                terms
                    .children(subterm)
                    .take(if matches!(terms[subterm], Term::Lambda(_)) {
                        2
                    } else {
                        3
                    });
            sizes[subterm.index()] =
                counted.fold(1, |size, child| sizes[child.index()].saturating_add(size));
        }
        sizes[term.index()]
    }

    fn print(&self, terms: &Terms, term: Id) -> String {
        print(terms, term).to_string()
    }

    fn read(&self, terms: &mut Terms, sources: &Sources) -> Result<Vec<Id>, Vec<Diagnostic>> {
        let read = read(terms, sources)?.into_iter();
        read.map(|term| Ok(term?.1)).collect()
    }
}
