//! Bidirectional typing (Figures 2 and 6).
//!
//! `judgements` has one function a rule, from its premises to its conclusion. This module applies
//! them to a core term, and `elaborate` to the light syntax.

mod consistency;
mod judgements;

use calculi_core::stack::deep;
use calculi_core::{Derivation, Diagnostic, Id, Memo};

pub(crate) use judgements::{RULES, TYP_ABS, TYP_APP, TYP_IF, TYP_OP, TYP_PROJ};

use crate::conditions::Conditions;
use crate::errors::Failure;
use crate::subtyping::Relations;
use crate::syntax::Values;
use crate::types::Types;
use crate::{Operator, Term, Terms};

/// Terms of this size may be shared so often that their types are worth remembering.
const SMALLEST_REMEMBERED: u32 = 256;

/// `Γ ⊢ term ⇒ ty` or `Γ ⊢ term ⇐ ty`
#[derive(Clone, Debug)]
pub(crate) struct Typed {
    pub(crate) term: Id,
    pub(crate) ty: Id,
    pub(crate) derivation: Option<Box<Derivation>>,
}

pub(crate) struct Checker<'a> {
    pub(crate) terms: &'a mut Terms,
    pub(crate) relations: Relations,
    pub(crate) values: Values,
    pub(crate) conditions: Conditions,
    pub(crate) keeps_derivations: bool,
    known: Memo<(Option<Id>, Id), Id, SMALLEST_REMEMBERED>,
}

/// The type that a core term synthesises in `context`, by the rules for source programs.
pub fn type_of(terms: &mut Terms, context: Id, term: Id) -> Result<Id, Diagnostic> {
    let mut checker = Checker::new(terms, Conditions::SOURCE);
    match checker.synthesise(context, term) {
        Ok(typed) => Ok(typed.ty),
        Err(failure) => Err(checker.explain(failure)),
    }
}

impl<'a> Checker<'a> {
    pub(crate) fn new(terms: &'a mut Terms, conditions: Conditions) -> Self {
        Checker {
            terms,
            relations: Relations::limited(),
            values: Values::default(),
            conditions,
            keeps_derivations: false,
            known: Memo::default(),
        }
    }

    pub(crate) fn explain(&mut self, failure: Failure) -> Diagnostic {
        failure.explain(self.terms, &mut self.relations)
    }

    pub(crate) fn is_value(&mut self, term: Id) -> bool {
        self.values.contains(self.terms, term)
    }

    pub(crate) fn is_subtype(&mut self, sub: Id, sup: Id) -> bool {
        self.relations.is_subtype(self.terms, sub, sup)
    }

    /// The least type that `term` synthesises: Typ-abs is always used with `C = A↓ᵐ`.
    pub(crate) fn synthesise(&mut self, context: Id, term: Id) -> Result<Typed, Failure> {
        let size = self.terms.size(term);
        // At run time a value has one type in every context (Lemma 5).
        let is_closed =
            size >= SMALLEST_REMEMBERED && self.conditions.mergev && self.is_value(term);
        let question = (((!is_closed).then_some(context), term), size);
        let mut derivation = None;
        let ty = Memo::try_recall(
            self,
            |this| &mut this.known,
            question,
            |this| {
                let typed = deep(|| this.by_syntax(context, term))?;
                derivation = typed.derivation;
                Ok(typed.ty)
            },
        )?;
        Ok(Typed {
            term,
            ty,
            derivation,
        })
    }

    pub(crate) fn check(&mut self, context: Id, term: Id, ty: Id) -> Result<Typed, Failure> {
        let typed = self.synthesise(context, term)?;
        self.sub(context, typed, ty)
    }

    fn by_syntax(&mut self, context: Id, term: Id) -> Result<Typed, Failure> {
        match self.terms[term] {
            Term::Query => Ok(self.query(context)),
            Term::Literal(ref literal) => Ok(self.literal(context, literal.clone())),
            Term::Top | Term::Type(_) => Ok(self.top(context)),
            Term::Abstraction(code) => {
                let inner = self.enter_abstraction(context, code.mode, code.input)?;
                let body = self.check(inner, code.body, code.output)?;
                Ok(self.abstraction(context, code.mode, code.input, body))
            }
            Term::Box(environment, body) => {
                let environment = self.synthesise(context, environment)?;
                let body = self.synthesise(environment.ty, body)?;
                Ok(self.boxed(context, environment, body))
            }
            Term::Apply(function, argument) => {
                let function = self.synthesise(context, function)?;
                let argument = self.synthesise(context, argument)?;
                self.apply(context, function, argument)
            }
            Term::Merge(left, right) => {
                let left = self.synthesise(context, left)?;
                let inner = self.enter_merge(context, &left)?;
                let right = self.synthesise(inner, right)?;
                self.merge(context, left, right)
            }
            Term::Annotate(inner, ty) => {
                let inner = self.synthesise(context, inner)?;
                self.annotate(context, inner, ty)
            }
            Term::Record(label, field) => {
                let field = self.synthesise(context, field)?;
                Ok(self.record(context, label, field))
            }
            Term::Project(record, label) => {
                let record = self.synthesise(context, record)?;
                self.project(context, record, label)
            }
            Term::Fix(ty, body) => {
                let inner = self.enter_fixpoint(context, ty)?;
                let body = self.check(inner, body, ty)?;
                Ok(self.fixpoint(context, body))
            }
            Term::Operate(operator, left, right) => {
                let left = self.synthesise(context, left)?;
                let right = self.synthesise(context, right)?;
                self.operate(context, operator, left, right)
            }
            Term::If(condition, yes, no) => {
                let condition = self.synthesise(context, condition)?;
                let yes = self.synthesise(context, yes)?;
                let no = self.synthesise(context, no)?;
                self.conditional(context, condition, yes, no)
            }
        }
    }
}

impl Operator {
    /// The one type to take both operands at, if their own types settle that.
    pub(crate) fn operand_type(
        self,
        types: &mut impl Types,
        relations: &mut Relations,
        left: Id,
        right: Id,
    ) -> Option<Id> {
        let mut bases: Vec<Id> = self
            .operands()
            .iter()
            .map(|&base| types.base(base))
            .collect();
        for operand in [left, right] {
            if bases.len() > 1 {
                bases.retain(|&base| relations.is_subtype(types, operand, base));
            }
        }
        (bases.len() == 1).then(|| bases[0])
    }
}
