//! The typing rules. Each function takes a rule's premises and gives its conclusion.

use calculi_core::syntax::{Role, Symbol};
use calculi_core::{Derivation, Id, Name, Rule, judgement};

use super::{Checker, Typed};
use crate::errors::{Between, Failure, Premise};
use crate::printer::{brief, brief_type};
use crate::types::Types;
use crate::{Abstraction, Base, Literal, Mode, Operator, Term, Type};

static TYP_LIT: Rule = Rule::new("Typ-lit", &[], "Γ ⊢ i ⇒ Int");
static TYP_TOP: Rule = Rule::new("Typ-top", &[], "Γ ⊢ ⊤ ⇒ Top");
static TYP_CTX: Rule = Rule::new("Typ-ctx", &[], "Γ ⊢ ? ⇒ Γ");
static TYP_ANNO: Rule = Rule::new("Typ-anno", &["Γ ⊢ e ⇐ A"], "Γ ⊢ e : A ⇒ A");
static TYP_SUB: Rule = Rule::new("Typ-sub", &["Γ ⊢ e ⇒ A", "A <: B"], "Γ ⊢ e ⇐ B");
static TYP_RCD: Rule = Rule::new("Typ-rcd", &["Γ ⊢ e ⇒ A"], "Γ ⊢ {l = e} ⇒ {l : A}");
pub(crate) static TYP_PROJ: Rule = Rule::new("Typ-proj", &["Γ ⊢ e ⇒ {l : A}"], "Γ ⊢ e.l ⇒ A");
pub(crate) static TYP_ABS: Rule = Rule::new(
    "Typ-abs",
    &["Γ ∗ A", "Γ & A ⊢ e ⇐ B", "C <: A↓ᵐ"],
    "Γ ⊢ {e}ᵐ : A → B ⇒ C → B",
);
pub(crate) static TYP_APP: Rule = Rule::new(
    "Typ-app",
    &["Γ ⊢ e₁ ⇒ A → B", "Γ ⊢ e₂ ⇐ A"],
    "Γ ⊢ e₁ e₂ ⇒ B",
);
static TYP_BOX: Rule = Rule::new(
    "Typ-box",
    &["Γ ⊢ e₁ ⇒ Γ₁", "Γ₁ ⊢ e₂ ⇒ A"],
    "Γ ⊢ e₁ ▷ e₂ ⇒ A",
);
static TYP_DMERGE: Rule = Rule::new(
    "Typ-dmerge",
    &["Γ ⊢ e₁ ⇒ A", "Γ & A ⊢ e₂ ⇒ B", "A ∗ Γ", "A ∗ B"],
    "Γ ⊢ e₁, e₂ ⇒ A & B",
);
static TYP_MERGEV: Rule = Rule::new(
    "Typ-mergev",
    &["Γ ⊢ v₁ ⇒ A", "Γ ⊢ v₂ ⇒ B", "v₁ ≈ v₂"],
    "Γ ⊢ v₁, v₂ ⇒ A & B",
);
static TYP_FIX: Rule = Rule::new("Typ-fix", &["Γ ∗ A", "Γ & A ⊢ e ⇐ A"], "Γ ⊢ fix A. e ⇒ A");
pub(crate) static TYP_OP: Rule = Rule::new(
    "Ext-typ-op",
    &["⊕ : A × A → B", "Γ ⊢ e₁ ⇒ A", "Γ ⊢ e₂ ⇒ A"],
    "Γ ⊢ e₁ ⊕ e₂ ⇒ B",
);
pub(crate) static TYP_IF: Rule = Rule::new(
    "Ext-typ-if",
    &["Γ ⊢ e ⇒ Bool", "Γ ⊢ e₁ ⇒ A", "Γ ⊢ e₂ ⇒ A"],
    "Γ ⊢ if e then e₁ else e₂ ⇒ A",
);

#[rustfmt::skip]
pub(crate) static RULES: [&Rule; 15] = [
    &TYP_LIT, &TYP_TOP, &TYP_CTX, &TYP_ANNO, &TYP_SUB, &TYP_RCD, &TYP_PROJ, &TYP_ABS, &TYP_APP,
    &TYP_BOX, &TYP_DMERGE, &TYP_MERGEV, &TYP_FIX, &TYP_OP, &TYP_IF,
];

static SYNTHESISES: Symbol = Symbol::new("⇒", "=>", Role::Infix);
static CHECKS: Symbol = Symbol::new("⇐", "<=", Role::Infix);

impl Checker<'_> {
    fn conclude<const N: usize>(
        &mut self,
        rule: &'static Rule,
        (context, term, ty): (Id, Term, Id),
        premises: [Typed; N],
    ) -> Typed {
        let term = self.terms.add(term);
        let derivation = self.keeps_derivations.then(|| {
            let premises = premises
                .into_iter()
                .filter_map(|premise| Some(*premise.derivation?));
            self.derive(rule, [context, term, ty], &SYNTHESISES, premises.collect())
        });
        Typed {
            term,
            ty,
            derivation,
        }
    }

    fn derive(
        &self,
        rule: &'static Rule,
        [context, term, ty]: [Id; 3],
        mode: &'static Symbol,
        premises: Vec<Derivation>,
    ) -> Box<Derivation> {
        let [context, ty] = [context, ty].map(|ty| brief_type(self.terms, ty));
        let term = brief(self.terms, term);
        let conclusion = judgement(vec![context], term, mode, ty);
        Box::new(Derivation::new(rule, conclusion, premises))
    }

    fn disjoint(
        &mut self,
        rule: &'static Rule,
        between: Between,
        a: Id,
        b: Id,
    ) -> Result<(), Failure> {
        match self.relations.overlap(self.terms, a, b) {
            Some((a, b)) => Err(Failure(rule, Premise::Disjoint(between, a, b))),
            None => Ok(()),
        }
    }

    /// Typ-lit.
    pub(crate) fn literal(&mut self, context: Id, literal: Literal) -> Typed {
        let ty = self.terms.base(literal.base());
        self.conclude(&TYP_LIT, (context, Term::Literal(literal), ty), [])
    }

    /// Typ-top.
    pub(crate) fn top(&mut self, context: Id) -> Typed {
        let ty = self.terms.add_type(Type::Top);
        self.conclude(&TYP_TOP, (context, Term::Top, ty), [])
    }

    /// Typ-ctx.
    pub(crate) fn query(&mut self, context: Id) -> Typed {
        self.conclude(&TYP_CTX, (context, Term::Query, context), [])
    }

    /// Typ-sub.
    pub(crate) fn sub(&mut self, context: Id, typed: Typed, ty: Id) -> Result<Typed, Failure> {
        if !self.is_subtype(typed.ty, ty) {
            return Err(Failure(&TYP_SUB, Premise::Subtype(typed.ty, ty)));
        }
        let term = typed.term;
        let derivation = typed.derivation.map(|synthesis| {
            let mut premises = vec![*synthesis];
            premises.extend(self.relations.derive(self.terms, typed.ty, ty));
            self.derive(&TYP_SUB, [context, term, ty], &CHECKS, premises)
        });
        Ok(Typed {
            term,
            ty,
            derivation,
        })
    }

    /// Typ-anno.
    pub(crate) fn annotate(&mut self, context: Id, inner: Typed, ty: Id) -> Result<Typed, Failure> {
        let inner = self.sub(context, inner, ty)?;
        let term = Term::Annotate(inner.term, ty);
        Ok(self.conclude(&TYP_ANNO, (context, term, ty), [inner]))
    }

    /// Typ-rcd.
    pub(crate) fn record(&mut self, context: Id, label: Name, field: Typed) -> Typed {
        let ty = self.terms.add_type(Type::Record(label, field.ty));
        self.conclude(
            &TYP_RCD,
            (context, Term::Record(label, field.term), ty),
            [field],
        )
    }

    /// Typ-proj.
    pub(crate) fn project(
        &mut self,
        context: Id,
        record: Typed,
        label: Name,
    ) -> Result<Typed, Failure> {
        match self.terms.ty(record.ty) {
            Type::Record(own, ty) if own == label => {
                let term = Term::Project(record.term, label);
                Ok(self.conclude(&TYP_PROJ, (context, term, ty), [record]))
            }
            _ => Err(Failure(&TYP_PROJ, Premise::Field(record.ty, label))),
        }
    }

    /// The side conditions of Typ-abs, and the context `Γ & A` for its body.
    pub(crate) fn enter_abstraction(
        &mut self,
        context: Id,
        mode: Mode,
        input: Id,
    ) -> Result<Id, Failure> {
        if mode == Mode::Labelled && !matches!(self.terms.ty(input), Type::Record(..)) {
            return Err(Failure(&TYP_ABS, Premise::RecordInput(input)));
        }
        if self.conditions.abs_context {
            self.disjoint(&TYP_ABS, Between::InputAndContext, input, context)?;
        }
        Ok(self.terms.add_type(Type::And(context, input)))
    }

    /// Typ-abs.
    pub(crate) fn abstraction(&mut self, context: Id, mode: Mode, input: Id, body: Typed) -> Typed {
        let code = Abstraction {
            mode,
            body: body.term,
            input,
            output: body.ty,
        };
        let (_, parameter) = code.parameter(self.terms);
        let ty = self.terms.add_type(Type::Arrow(parameter, code.output));
        self.conclude(&TYP_ABS, (context, Term::Abstraction(code), ty), [body])
    }

    /// Typ-app.
    pub(crate) fn apply(
        &mut self,
        context: Id,
        function: Typed,
        argument: Typed,
    ) -> Result<Typed, Failure> {
        let Type::Arrow(input, output) = self.terms.ty(function.ty) else {
            return Err(Failure(&TYP_APP, Premise::Function(function.ty)));
        };
        let argument = self.sub(context, argument, input);
        let argument = argument.map_err(|Failure(_, premise)| Failure(&TYP_APP, premise))?;
        let term = Term::Apply(function.term, argument.term);
        Ok(self.conclude(&TYP_APP, (context, term, output), [function, argument]))
    }

    /// Typ-box.
    pub(crate) fn boxed(&mut self, context: Id, environment: Typed, body: Typed) -> Typed {
        let term = Term::Box(environment.term, body.term);
        self.conclude(&TYP_BOX, (context, term, body.ty), [environment, body])
    }

    fn left_is_disjoint_from_context(&mut self, context: Id, left: Id) -> Result<(), Failure> {
        if !self.conditions.merge_context {
            return Ok(());
        }
        self.disjoint(&TYP_DMERGE, Between::BranchAndContext, left, context)
    }

    /// The context `Γ & A` for the right branch of a merge, unless the left one dooms the merge.
    pub(crate) fn enter_merge(&mut self, context: Id, left: &Typed) -> Result<Id, Failure> {
        if !(self.conditions.mergev && self.is_value(left.term)) {
            self.left_is_disjoint_from_context(context, left.ty)?;
        }
        Ok(self.terms.add_type(Type::And(context, left.ty)))
    }

    /// Typ-dmerge and Typ-mergev.
    pub(crate) fn merge(
        &mut self,
        context: Id,
        left: Typed,
        right: Typed,
    ) -> Result<Typed, Failure> {
        let mut dependent = self.left_is_disjoint_from_context(context, left.ty);
        if dependent.is_ok() && self.conditions.merge_branches {
            dependent = self.disjoint(&TYP_DMERGE, Between::Branches, left.ty, right.ty);
        }
        let rule = match dependent {
            Ok(()) => &TYP_DMERGE,
            Err(_) if self.are_consistent_values(&left, &right) => &TYP_MERGEV,
            Err(failure) => return Err(failure),
        };
        let ty = self.terms.add_type(Type::And(left.ty, right.ty));
        let term = Term::Merge(left.term, right.term);
        Ok(self.conclude(rule, (context, term, ty), [left, right]))
    }

    fn are_consistent_values(&mut self, left: &Typed, right: &Typed) -> bool {
        self.conditions.mergev
            && self.is_value(left.term)
            && self.is_value(right.term)
            && self.are_consistent((left.term, left.ty), (right.term, right.ty))
    }

    /// The side condition of Typ-fix, and the context `Γ & A` for its body.
    pub(crate) fn enter_fixpoint(&mut self, context: Id, ty: Id) -> Result<Id, Failure> {
        self.disjoint(&TYP_FIX, Between::InputAndContext, ty, context)?;
        Ok(self.terms.add_type(Type::And(context, ty)))
    }

    /// Typ-fix.
    pub(crate) fn fixpoint(&mut self, context: Id, body: Typed) -> Typed {
        let term = Term::Fix(body.ty, body.term);
        self.conclude(&TYP_FIX, (context, term, body.ty), [body])
    }

    /// Ext-typ-op.
    pub(crate) fn operate(
        &mut self,
        context: Id,
        operator: Operator,
        left: Typed,
        right: Typed,
    ) -> Result<Typed, Failure> {
        match self.terms.ty(left.ty) {
            Type::Base(base) if operator.operands().contains(&base) && left.ty == right.ty => {
                let ty = self.terms.base(operator.result());
                let term = Term::Operate(operator, left.term, right.term);
                Ok(self.conclude(&TYP_OP, (context, term, ty), [left, right]))
            }
            _ => Err(Failure(&TYP_OP, Premise::Operand(left.ty))),
        }
    }

    /// Ext-typ-if.
    pub(crate) fn conditional(
        &mut self,
        context: Id,
        condition: Typed,
        yes: Typed,
        no: Typed,
    ) -> Result<Typed, Failure> {
        if self.terms.ty(condition.ty) != Type::Base(Base::Bool) {
            return Err(Failure(&TYP_IF, Premise::Operand(condition.ty)));
        }
        let Some(ty) = self.narrowed_to_agree(yes.ty, no.ty) else {
            return Err(Failure(&TYP_IF, Premise::SameType(yes.ty, no.ty)));
        };
        let term = Term::If(condition.term, yes.term, no.term);
        Ok(self.conclude(&TYP_IF, (context, term, ty), [condition, yes, no]))
    }

    /// The least type that both give by the premise `C <: A↓ᵐ` of Typ-abs, which narrows the input
    /// of a closure. Only run-time typing has that premise.
    pub(crate) fn narrowed_to_agree(&mut self, one: Id, other: Id) -> Option<Id> {
        if one == other {
            return Some(one);
        }
        if !self.conditions.mergev || !self.relations.spend() {
            return None;
        }
        let (a, b) = (self.terms.ty(one), self.terms.ty(other));
        let mut agree =
            |one, other| calculi_core::stack::deep(|| self.narrowed_to_agree(one, other));
        let agreed = match (a, b) {
            (Type::And(a1, a2), Type::And(b1, b2)) => Type::And(agree(a1, b1)?, agree(a2, b2)?),
            (Type::Record(label, a), Type::Record(same, b)) if label == same => {
                Type::Record(label, agree(a, b)?)
            }
            (Type::Arrow(a1, a2), Type::Arrow(b1, b2)) if a2 == b2 => {
                if self.is_subtype(b1, a1) {
                    b
                } else if self.is_subtype(a1, b1) {
                    a
                } else {
                    Type::Arrow(self.terms.add_type(Type::And(a1, b1)), a2)
                }
            }
            _ => return None,
        };
        Some(self.terms.add_type(agreed))
    }
}
