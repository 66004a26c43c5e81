//! Terms that are well typed by construction: all of one size, or one at random.

use calculi_core::claims::Choices;
use calculi_core::{Id, name};

use super::signature::{Signature, atom, constant_name};
use crate::elaborate::Typed;
use crate::elaborate::branches::assemble;
use crate::primitives::{Literal, Operator};
use crate::syntax::{Term, Terms, Unary};
use crate::types::{Base, Branch, Ty, Type, Types};
use crate::typing::{Typer, inferred_index};

/// How often a random form is tried again when one of its premises fails.
const ATTEMPTS: usize = 3;

pub(super) struct Builder<'a> {
    pub(super) types: &'a mut Types,
    pub(super) terms: &'a mut Terms,
    pub(super) choices: &'a mut Choices,
    pub(super) signature: Signature,
    pub(super) typer: Typer,
    /// The types of the variables in scope, the newest last.
    pub(super) context: Vec<Ty>,
}

impl Builder<'_> {
    pub(super) fn make(&mut self, node: Term) -> Option<Typed> {
        let hints = [name!("x"), name!("y"), name!("z"), name!("w")];
        let term = self
            .terms
            .add_named(node, Some(hints[self.context.len() % hints.len()]));
        self.typed(term)
    }

    fn typed(&mut self, term: Id) -> Option<Typed> {
        Some((term, self.typer.type_of(self.types, self.terms, term).ok()?))
    }

    pub(super) fn bind(
        &mut self,
        form: fn(Ty, Id) -> Term,
        ty: Ty,
        body: impl FnOnce(&mut Self) -> Option<Typed>,
    ) -> Option<Typed> {
        self.context.push(ty);
        let body = body(self);
        self.context.pop();
        self.make(form(ty, body?.0))
    }

    fn variables(&self) -> Vec<Term> {
        self.context
            .iter()
            .rev()
            .zip(0..)
            .map(|(&ty, index)| Term::Variable(index, ty))
            .collect()
    }

    fn constants(&mut self, count: usize) -> Vec<Term> {
        let count = if self.signature == Signature::NoAtoms {
            0
        } else {
            count
        };
        (0..count)
            .map(|number| Term::Constant(constant_name(number), atom(self.types, number)))
            .collect()
    }

    /// A term of exactly `size` nodes, over two atoms, with every index inferred.
    pub(super) fn enumerate(&mut self, size: usize) -> Option<Typed> {
        if size == 1 {
            let leaves = [self.constants(2), self.variables(), vec![Term::Empty]].concat();
            let leaf = self.choices.one_of(&leaves)?;
            return self.make(leaf);
        }
        // The size of the left subterm, or 0 for a λ.
        let left = self.choices.below(size - 1)?;
        if left == 0 {
            let ty = self
                .choices
                .one_of(&self.signature.basic_types(self.types))?;
            return self.bind(Term::Lambda, ty, |builder| builder.enumerate(size - 1));
        }
        let (function, ty) = self.enumerate(left)?;
        if matches!(self.types[ty], Type::Atom(_)) {
            return None;
        }
        let (argument, own) = self.enumerate(size - 1 - left)?;
        let node = match self.types[ty] {
            Type::Arrow(..) => Term::Apply(function, argument),
            _ if self.choices.flip() => Term::Send(function, argument, None),
            _ => Term::Overload(
                function,
                inferred_index(self.types, ty, own).ok()?,
                argument,
            ),
        };
        self.make(node)
    }

    pub(super) fn random_type(&mut self) -> Option<Ty> {
        let depth = self.choices.weighted(&[(4, 0), (2, 1), (1, 2)])?;
        self.signature.random_type(self.types, self.choices, depth)
    }

    pub(super) fn related(&mut self, ty: Ty, is_below: bool) -> Option<Ty> {
        self.signature
            .related(self.types, self.choices, ty, is_below)
    }

    /// A random term of about `size` nodes.
    pub(super) fn sample(&mut self, size: usize) -> Option<Typed> {
        let ty = self.random_type()?;
        if self.signature == Signature::NoAtoms && self.choices.one_in(3) {
            return self.self_application(ty, size);
        }
        let computed = (0..ATTEMPTS).find_map(|_| self.computation(ty, size));
        computed.or_else(|| self.below(ty, size))
    }

    /// `M • M`, where `M` is an `input` and has a branch that takes one.
    fn self_application(&mut self, input: Ty, size: usize) -> Option<Typed> {
        let output = self.random_type()?;
        let taker = self.types.overloaded([Branch { input, output }]);
        let both = self.types.inf(input, taker)?;
        let (function, _) = self.introduction(both, size)?;
        self.make(Term::Send(function, function, None))
    }

    /// `(λx : ty. x) M`: its type is `ty` until it reduces, and then that of `M`.
    fn disguised(&mut self, ty: Ty, size: usize) -> Option<Typed> {
        let (identity, _) = self.bind(Term::Lambda, ty, |builder| {
            builder.make(Term::Variable(0, ty))
        })?;
        let lower = self.related(ty, true)?;
        let (argument, _) = self.below(lower, size / 2)?;
        self.make(Term::Apply(identity, argument))
    }

    /// `λx. M · x` or `M & (λx. N • x)`, where `N` is often `M`: the redexes of η and η&.
    fn expanded(&mut self, ty: Ty, size: usize) -> Option<Typed> {
        let (inner, own) = self.below(ty, size / 2)?;
        let (input, mut called) = match self.types[own] {
            Type::Arrow(input, _) => (input, inner),
            _ => {
                let input = self.choices.one_of(&self.types.branches(own))?.input;
                (self.related(input, true)?, inner)
            }
        };
        if self.choices.flip() {
            called = self.below(own, size / 2)?.0;
        }
        let (called, variable) = (
            self.terms.shift(called, 1),
            self.terms.add(Term::Variable(0, input)),
        );
        let is_overloaded = self.types.is_overloaded(own);
        let call = match is_overloaded {
            true => Term::Send(called, variable, None),
            false => Term::Apply(called, variable),
        };
        let (lambda, arrow) = self.bind(Term::Lambda, input, |builder| builder.make(call))?;
        if !is_overloaded {
            return Some((lambda, arrow));
        }
        let index = inferred_index(self.types, own, arrow).ok()?;
        self.make(Term::Overload(inner, index, lambda))
    }

    /// A term whose type is a subtype of `ty`.
    pub(super) fn below(&mut self, ty: Ty, size: usize) -> Option<Typed> {
        let special = match self.choices.below(12)? {
            0 if size > 1 => self.disguised(ty, size),
            1 if size > 2 && self.types.size(ty) > 1 => self.expanded(ty, size),
            _ => None,
        };
        if special.is_some() {
            return special;
        }
        if size > 2
            && self.choices.below(3)? > 0
            && let Some(computed) = self.computation(ty, size)
        {
            return Some(computed);
        }
        let mut variables = self.variables();
        variables.retain(|variable| matches!(*variable, Term::Variable(_, own) if self.types.is_subtype(own, ty)));
        if !variables.is_empty() && self.choices.below(4)? > 0 {
            let variable = self.choices.one_of(&variables)?;
            return self.make(variable);
        }
        self.introduction(ty, size.saturating_sub(1))
    }

    fn introduction(&mut self, ty: Ty, size: usize) -> Option<Typed> {
        let node = match self.types[ty] {
            Type::Label(label) => Term::Label(label),
            Type::Atom(_) if let Some(record) = self.types.representation(ty) => {
                Term::Object(ty, self.below(record, size)?.0)
            }
            Type::Atom(own) if own == Base::Bool.atom() => {
                Term::Literal(Literal::Bool(self.choices.flip()))
            }
            Type::Atom(own) if own == Base::Real.atom() && self.choices.flip() => {
                Term::Literal(Literal::real(-0.5).ok()?)
            }
            Type::Atom(own) if own.index() < Base::COUNT => {
                Term::Literal(Literal::Int(self.choices.between(0, 3)? as i64 - 1))
            }
            Type::Atom(_) => {
                let mut constants = self.constants(4);
                constants.retain(|constant| matches!(*constant, Term::Constant(_, own) if self.types.is_subtype(own, ty)));
                self.choices.one_of(&constants)?
            }
            Type::Arrow(input, output) => {
                let input = if self.choices.below(5)? == 0 {
                    self.related(input, false)?
                } else {
                    input
                };
                return self.bind(Term::Lambda, input, |builder| builder.below(output, size));
            }
            Type::Product(first, second) => Term::Pair(
                self.below(first, size / 2)?.0,
                self.below(second, size / 2)?.0,
            ),
            Type::Empty if size < 3 => Term::Empty,
            Type::Empty | Type::Overloaded(..) => {
                return self.overloaded(self.types.branches(ty), size);
            }
        };
        self.make(node)
    }

    /// An &-term with a branch below each of `wanted`, and often with more.
    fn overloaded(&mut self, mut wanted: Vec<Branch>, size: usize) -> Option<Typed> {
        let original = wanted.clone();
        for _ in 0..self.choices.below(3)?.min(size / 3) {
            let model = match self.choices.one_of(&wanted) {
                Some(model) => model,
                None => Branch {
                    input: self.random_type()?,
                    output: self.random_type()?,
                },
            };
            // A sibling is below some supertype, so that it may need an inf with the model.
            let model = match self.choices.one_in(3) {
                true => Branch {
                    input: self.related(model.input, false)?,
                    ..model
                },
                false => model,
            };
            let (is_below, gives_less) = (self.choices.below(3)? > 0, self.choices.flip());
            let (input, output) = (
                self.related(model.input, is_below)?,
                self.related(model.output, gives_less)?,
            );
            if wanted.iter().all(|branch| branch.input != input) {
                wanted.push(Branch { input, output });
            }
        }
        let mut index = self.types.overloaded(wanted.clone());
        if self.types.check_formation(index).is_err() {
            index = self
                .types
                .complete(wanted)
                .unwrap_or_else(|| self.types.overloaded(original));
        }
        let branches = self.types.branches(index);
        let share = size / branches.len().max(1);
        let mut start = self.make(Term::Empty)?;
        let mut added = Vec::new();
        for branch in branches {
            let arrow = self.types.arrow(branch);
            let is_computed = self.choices.below(5)? == 0;
            added.push((
                branch,
                if is_computed {
                    self.below(arrow, share)?
                } else {
                    self.introduction(arrow, share)?
                }
                .0,
            ));
        }
        // The first branch may come from any term of an overloaded type.
        if added.len() > 1 && size > 6 && self.choices.below(6)? == 0 {
            let prefix = self.types.overloaded([added.remove(0).0]);
            start = (self.below(prefix, share)?.0, prefix);
        }
        let (term, _) = assemble(self.types, self.terms, start, &added).ok()?;
        self.typed(term)
    }

    /// An application of some kind, whose type is a subtype of `ty`.
    fn computation(&mut self, ty: Ty, size: usize) -> Option<Typed> {
        let (function_size, argument_size) = {
            let argument = self.choices.between(1, (size / 2).max(1))?;
            (size.saturating_sub(argument + 1), argument)
        };
        let forms = if self.signature == Signature::Extended {
            10
        } else {
            7
        };
        let node = match self.choices.below(forms)? {
            0 | 1 if let Some(call) = self.call_of_variable(ty, argument_size) => {
                return Some(call);
            }
            0..4 => {
                let input = self.random_type()?;
                let function = self.bind(Term::Lambda, input, |builder| {
                    builder.below(ty, function_size)
                })?;
                Term::Apply(
                    function.0,
                    self.below(input, argument_size.max(size / 3))?.0,
                )
            }
            4..7 => {
                let input = match self.choices.one_of(&self.context) {
                    Some(known) if self.choices.flip() => known,
                    _ => self.random_type()?,
                };
                let branch = Branch { input, output: ty };
                let function = match self.choices.below(5)? {
                    0 => {
                        let overloaded = self.types.overloaded([branch]);
                        self.below(overloaded, function_size)?
                    }
                    _ => self.overloaded(vec![branch], function_size)?,
                };
                Term::Send(function.0, self.below(input, argument_size)?.0, None)
            }
            _ => self.extension(ty, size / 2)?,
        };
        self.make(node)
            .filter(|&(_, own)| self.types.is_subtype(own, ty))
    }

    fn call_of_variable(&mut self, ty: Ty, size: usize) -> Option<Typed> {
        let variable = self.choices.one_of(&self.variables())?;
        let (function, own) = self.make(variable)?;
        let node = match self.types[own] {
            Type::Arrow(input, _) => Term::Apply(function, self.below(input, size)?.0),
            _ => {
                let branch = self.choices.one_of(&self.types.branches(own))?;
                Term::Send(function, self.below(branch.input, size)?.0, None)
            }
        };
        self.make(node)
            .filter(|&(_, own)| self.types.is_subtype(own, ty))
    }

    fn extension(&mut self, ty: Ty, size: usize) -> Option<Term> {
        let [boolean, real] = [Base::Bool, Base::Real].map(|base| self.types.base(base));
        Some(match self.choices.below(6)? {
            0..4 if ty == boolean => Term::Operate(
                Operator::Less,
                self.below(real, size)?.0,
                self.below(real, size)?.0,
            ),
            0 if ty == real => Term::Unary(Unary::SquareRoot, self.below(real, size)?.0),
            1..4 if self.types.is_subtype(ty, real) => Term::Operate(
                Operator::Subtract,
                self.below(ty, size)?.0,
                self.below(ty, size)?.0,
            ),
            0 | 1 => Term::If(
                self.below(boolean, size / 2)?.0,
                self.below(ty, size)?.0,
                self.below(ty, size)?.0,
            ),
            2 => {
                let parts = [
                    (Unary::First, Type::Product(ty, real)),
                    (Unary::Second, Type::Product(real, ty)),
                ];
                let (part, product) = self.choices.one_of(&parts)?;
                let product = self.types.add(product);
                Term::Unary(part, self.below(product, size)?.0)
            }
            3 => {
                let (fixpoint, _) = self.bind(Term::Fix, ty, |builder| builder.below(ty, size))?;
                self.terms[fixpoint].clone()
            }
            _ => {
                let class = atom(self.types, 4);
                Term::Field(self.below(class, size)?.0, name!("l"))
            }
        })
    }
}
