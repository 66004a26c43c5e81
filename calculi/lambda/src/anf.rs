//! A-normal form, as Section 4 of the Overlay-Calculus paper defines it.
//!
//! ```text
//! M ::= let x = V V in M | V V | V        V ::= x | λx. M
//! ```
//!
//! A `let` is as lazy as the β-redex that it stands for, so naming a call does not evaluate it.

use calculi_core::stack::{Deep, deep};
use calculi_core::{Diagnostic, Id, Name, limits, name};

use crate::{Term, Terms};

/// A variable of an A-normal form. No two binders share one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Variable {
    /// Its number, counted from 0 through the whole term.
    pub number: usize,
    /// The name that it was written with.
    pub hint: Name,
}

/// `V`
#[derive(Debug)]
pub enum Value {
    /// A variable that a λ or a `let` binds.
    Bound(Variable),
    /// A free variable.
    Free(Name),
    /// `λx. M`
    Lambda(Variable, Deep<Computation>),
}

/// `V₁ V₂`
#[derive(Debug)]
pub struct Call {
    /// `V₁`
    pub function: Value,
    /// `V₂`
    pub argument: Value,
}

/// What a computation ends in.
#[derive(Debug)]
pub enum Tail {
    /// A value.
    Value(Value),
    /// A tail call.
    Call(Call),
}

/// `M`
#[derive(Debug)]
pub struct Computation {
    /// The `let`s, outermost first.
    pub lets: Vec<(Variable, Call)>,
    /// The body of the last.
    pub tail: Tail,
}

/// The term in the pure λ-calculus, with the Y combinator for `fix`. Records have no such form.
pub fn pure(terms: &mut Terms, term: Id) -> Result<Id, Diagnostic> {
    // Its A-normal form is about as deep as it is large.
    let most = limits::PRINTED_DEPTH;
    if terms.size(term) > most {
        let message = format!("with its definitions in place, the term has over {most} nodes");
        return Err(Diagnostic::error("too-large", message));
    }
    if terms
        .subterms(term)
        .iter()
        .any(|&subterm| terms[subterm].is_about_records())
    {
        let message = "the term uses records, and this is defined for the pure λ-calculus only";
        return Err(Diagnostic::error("untranslatable", message));
    }
    Ok(
        terms.rewrite_upwards(term, |terms, subterm| match terms[subterm] {
            Term::Fix(function) => {
                let combinator = y_combinator(terms);
                terms.add(Term::Apply(combinator, function))
            }
            _ => subterm,
        }),
    )
}

fn y_combinator(terms: &mut Terms) -> Id {
    let [x, f] = [0, 1].map(|index| terms.add(Term::Variable(index)));
    let self_applied = terms.add(Term::Apply(x, x));
    let body = terms.add(Term::Apply(f, self_applied));
    let half = terms.add_named(Term::Lambda(body), Some(name!("x")));
    let both = terms.add(Term::Apply(half, half));
    terms.add_named(Term::Lambda(both), Some(name!("f")))
}

/// The A-normal form of a term with no loose index and no records.
pub fn convert(terms: &mut Terms, term: Id) -> Result<Computation, Diagnostic> {
    let term = pure(terms, term)?;
    let mut converter = Converter {
        terms,
        bound: Vec::new(),
        variables: 0,
    };
    Ok(converter.computation(term))
}

struct Converter<'a> {
    terms: &'a Terms,
    bound: Vec<Variable>,
    variables: usize,
}

impl Converter<'_> {
    fn fresh(&mut self, hint: Name) -> Variable {
        self.variables += 1;
        Variable {
            number: self.variables - 1,
            hint,
        }
    }

    fn computation(&mut self, term: Id) -> Computation {
        let mut lets = Vec::new();
        let tail = self.tail(term, &mut lets);
        Computation { lets, tail }
    }

    fn tail(&mut self, term: Id, lets: &mut Vec<(Variable, Call)>) -> Tail {
        deep(|| match self.terms[term] {
            Term::Apply(function, argument) => Tail::Call(Call {
                function: self.value(function, lets),
                argument: self.value(argument, lets),
            }),
            Term::Lambda(body) => {
                let variable = self.fresh(self.terms.hint(term).unwrap_or(name!("x")));
                self.bound.push(variable);
                let body = self.computation(body);
                self.bound.pop();
                Tail::Value(Value::Lambda(variable, body.into()))
            }
            Term::Variable(index) => match self.bound.iter().nth_back(index as usize) {
                Some(&variable) => Tail::Value(Value::Bound(variable)),
                None => Tail::Value(Value::Free(Name::new(&format!("#{index}")))),
            },
            Term::Free(name) => Tail::Value(Value::Free(name)),
            _ => unreachable!("the term was made pure"),
        })
    }

    fn value(&mut self, term: Id, lets: &mut Vec<(Variable, Call)>) -> Value {
        match self.tail(term, lets) {
            Tail::Value(value) => value,
            Tail::Call(call) => {
                let variable = self.fresh(name!("t"));
                lets.push((variable, call));
                Value::Bound(variable)
            }
        }
    }
}

impl Computation {
    /// The λ-term, with `(λx. M) (V₁ V₂)` for each `let`.
    pub fn to_term(&self, terms: &mut Terms) -> Id {
        Embedder {
            terms,
            levels: Default::default(),
        }
        .computation(self, 0)
    }
}

struct Embedder<'a> {
    terms: &'a mut Terms,
    levels: rustc_hash::FxHashMap<Variable, u32>,
}

impl Embedder<'_> {
    fn computation(&mut self, computation: &Computation, mut depth: u32) -> Id {
        let mut calls = Vec::new();
        for (variable, call) in &computation.lets {
            calls.push((variable.hint, self.call(call, depth)));
            self.levels.insert(*variable, depth);
            depth += 1;
        }
        let tail = match &computation.tail {
            Tail::Value(value) => self.value(value, depth),
            Tail::Call(call) => self.call(call, depth),
        };
        calls.into_iter().rfold(tail, |body, (hint, call)| {
            let lambda = self.terms.add_named(Term::Lambda(body), Some(hint));
            self.terms.add(Term::Apply(lambda, call))
        })
    }

    fn call(&mut self, call: &Call, depth: u32) -> Id {
        let node = Term::Apply(
            self.value(&call.function, depth),
            self.value(&call.argument, depth),
        );
        self.terms.add(node)
    }

    fn value(&mut self, value: &Value, depth: u32) -> Id {
        match value {
            Value::Bound(variable) => self
                .terms
                .add(Term::Variable(depth - 1 - self.levels[variable])),
            Value::Free(name) => self.terms.add(Term::Free(*name)),
            Value::Lambda(variable, body) => {
                self.levels.insert(*variable, depth);
                let body = deep(|| self.computation(body, depth + 1));
                self.terms
                    .add_named(Term::Lambda(body), Some(variable.hint))
            }
        }
    }
}
