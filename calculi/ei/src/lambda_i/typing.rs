//! The type system of Figure 5. Subsumption is used at arguments, bodies and annotations, and
//! `elaborate` writes an annotation wherever else it is needed.

use calculi_core::names::Binders;
use calculi_core::stack::deep;
use calculi_core::{Derivation, Diagnostic, Doc, Id, Name, Rule, doc, judgement, name};
use rustc_hash::FxHashMap;

use super::printer::brief;
use super::{Term, Terms};
use crate::errors::{Between, Failure, Premise};
use crate::parser::LAMBDA_I_DIALECT;
use crate::printer::{ELLIPSIS, brief_type};
use crate::subtyping::Relations;
use crate::types::Types;
use crate::typing::{TYP_IF, TYP_OP, Typed};
use crate::{Base, Type};

static LIT: Rule = Rule::new("Styp-lit", &[], "Γ ⊢ i : Int");
static TOP: Rule = Rule::new("Styp-top", &[], "Γ ⊢ ⊤ : Top");
static VAR: Rule = Rule::new("Styp-var", &["x : A ∈ Γ"], "Γ ⊢ x : A");
static ABS: Rule = Rule::new("Styp-abs", &["Γ, x : A ⊢ E : B"], "Γ ⊢ λx. E : A → B");
pub(super) static APP: Rule = Rule::new(
    "Styp-app",
    &["Γ ⊢ E₁ : A → B", "Γ ⊢ E₂ : A"],
    "Γ ⊢ E₁ E₂ : B",
);
static MERGE: Rule = Rule::new(
    "Styp-merge",
    &["Γ ⊢ E₁ : A", "Γ ⊢ E₂ : B", "A ∗ B"],
    "Γ ⊢ E₁ ,, E₂ : A & B",
);
static SUB: Rule = Rule::new("Styp-sub", &["Γ ⊢ E : A", "A <: B"], "Γ ⊢ E : B");

pub(super) static RULES: [&Rule; 9] =
    [&LIT, &TOP, &VAR, &ABS, &APP, &MERGE, &SUB, &TYP_OP, &TYP_IF];

/// A judgement shows this many of the newest assumptions.
const SHOWN_ASSUMPTIONS: usize = 12;

/// The type of a closed term.
pub fn type_of(terms: &mut Terms, term: Id) -> Result<Id, Diagnostic> {
    let mut checker = Checker::new(terms);
    match checker.synthesise(term) {
        Ok(typed) => Ok(typed.ty),
        Err(failure) => Err(failure.explain(checker.terms, &mut checker.relations)),
    }
}

pub(super) struct Checker<'a> {
    pub(super) terms: &'a mut Terms,
    pub(super) relations: Relations,
    pub(super) context: Vec<Id>,
    pub(super) keeps_derivations: bool,
    binders: Binders,
    closed: FxHashMap<Id, Id>,
}

impl<'a> Checker<'a> {
    pub(super) fn new(terms: &'a mut Terms) -> Self {
        Checker {
            terms,
            relations: Relations::limited(),
            context: Vec::new(),
            keeps_derivations: false,
            binders: Binders::default(),
            closed: FxHashMap::default(),
        }
    }

    pub(super) fn assume(&mut self, name: Name, ty: Id) {
        self.context.push(ty);
        self.binders.bind(name);
    }

    pub(super) fn discharge(&mut self) {
        self.context.pop();
        self.binders.unbind();
    }

    fn synthesise(&mut self, term: Id) -> Result<Typed, Failure> {
        if let Some(&ty) = self.closed.get(&term) {
            let derivation = None;
            return Ok(Typed {
                term,
                ty,
                derivation,
            });
        }
        let mut premises = Vec::new();
        if let Term::Lambda(lambda) = self.terms[term] {
            self.assume(name!("x"), lambda.input);
            let body = deep(|| self.synthesise(lambda.body))?;
            premises.push(self.subsume(body, lambda.output)?);
            self.discharge();
        } else {
            for child in self.terms.children(term) {
                if !matches!(self.terms[child], Term::Type(_)) {
                    premises.push(deep(|| self.synthesise(child))?);
                }
            }
        }
        let typed = self.conclude(self.terms[term].clone(), None, premises)?;
        if self.terms.loose(term) == 0 {
            self.closed.insert(term, typed.ty);
        }
        Ok(typed)
    }

    /// Styp-sub.
    pub(super) fn subsume(&mut self, typed: Typed, ty: Id) -> Result<Typed, Failure> {
        if typed.ty == ty {
            return Ok(typed);
        }
        if !self.relations.is_subtype(self.terms, typed.ty, ty) {
            return Err(Failure(&SUB, Premise::Subtype(typed.ty, ty)));
        }
        let mut premises = Vec::from_iter(typed.derivation.map(|tree| *tree));
        if self.keeps_derivations {
            premises.extend(self.relations.derive(self.terms, typed.ty, ty));
        }
        Ok(self.judge(&SUB, typed.term, ty, premises))
    }

    /// The type of `node`, given one premise for each of its subterms.
    pub(super) fn conclude(
        &mut self,
        node: Term,
        hint: Option<Name>,
        mut premises: Vec<Typed>,
    ) -> Result<Typed, Failure> {
        let types: Vec<Id> = premises.iter().map(|premise| premise.ty).collect();
        let terms = &mut *self.terms;
        let (rule, ty) = match (&node, &types[..]) {
            (Term::Literal(literal), _) => (&LIT, terms.base(literal.base())),
            (&Term::Variable(index), _) => {
                (&VAR, self.context[self.context.len() - 1 - index as usize])
            }
            (Term::Lambda(lambda), _) => (
                &ABS,
                terms.add_type(Type::Arrow(lambda.input, lambda.output)),
            ),
            (Term::Apply(..), &[function, _]) => {
                let Type::Arrow(input, output) = terms.ty(function) else {
                    return Err(Failure(&APP, Premise::Function(function)));
                };
                let argument = self.subsume(premises.remove(1), input);
                premises.push(argument.map_err(|Failure(_, premise)| Failure(&APP, premise))?);
                (&APP, output)
            }
            (Term::Merge(..), &[left, right]) => match self.relations.overlap(terms, left, right) {
                Some((a, b)) => {
                    return Err(Failure(&MERGE, Premise::Disjoint(Between::Branches, a, b)));
                }
                None => (&MERGE, terms.add_type(Type::And(left, right))),
            },
            (&Term::Annotate(_, ty), _) => {
                let subsumed = self.subsume(premises.remove(0), ty)?;
                let term = self.terms.add(node);
                return Ok(Typed { term, ..subsumed });
            }
            (Term::Operate(operator, ..), &[left, right]) => match terms.ty(left) {
                Type::Base(base) if left == right && operator.operands().contains(&base) => {
                    (&TYP_OP, terms.base(operator.result()))
                }
                _ => return Err(Failure(&TYP_OP, Premise::Operand(left))),
            },
            (Term::If(..), &[condition, yes, no]) => match terms.ty(condition) {
                Type::Base(Base::Bool) if yes == no => (&TYP_IF, yes),
                _ => return Err(Failure(&TYP_IF, Premise::SameType(yes, no))),
            },
            _ => (&TOP, terms.add_type(Type::Top)),
        };
        let term = self.terms.add_named(node, hint);
        let premises = premises
            .into_iter()
            .filter_map(|premise| Some(*premise.derivation?));
        Ok(self.judge(rule, term, ty, premises.collect()))
    }

    fn judge(&mut self, rule: &'static Rule, term: Id, ty: Id, premises: Vec<Derivation>) -> Typed {
        let derivation = self.keeps_derivations.then(|| {
            let newest = self.context.iter().rev().zip(0..).take(SHOWN_ASSUMPTIONS);
            let assumption = |(&ty, index): (&Id, u32)| {
                let name = LAMBDA_I_DIALECT.name(self.binders.name_of(index)?);
                Some(doc![name, " : ", brief_type(self.terms, ty)])
            };
            let mut context: Vec<Doc> = newest.filter_map(assumption).collect();
            context.extend((self.context.len() > SHOWN_ASSUMPTIONS).then(|| doc![&ELLIPSIS]));
            context.reverse();
            let shown = brief(self.terms, &mut self.binders, term);
            let conclusion = judgement(context, shown, ":", brief_type(self.terms, ty));
            Box::new(Derivation::new(rule, conclusion, premises))
        });
        Typed {
            term,
            ty,
            derivation,
        }
    }
}
