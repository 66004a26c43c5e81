//! Casting `v ↪_A v′` (Figures 3 and 6), as a relation: it gives every result that the rules allow.

use calculi_core::stack::deep;
use calculi_core::syntax::{Role, Symbol};
use calculi_core::{Budget, Derivation, Id, Limit, Memo, Rule, doc};
use rustc_hash::FxHashMap;

use crate::printer::{brief, brief_type};
use crate::subtyping::Relations;
use crate::syntax::{Code, Fixpoint};
use crate::types::Types;
use crate::{Abstraction, Mode, Term, Terms, Type};

static INT: Rule = Rule::new("Casting-int", &[], "i ↪[Int] i");
static TOP: Rule = Rule::new("Casting-top", &[], "v ↪[Top] ⊤");
static ARROW: Rule = Rule::new(
    "Casting-arrow",
    &["¬⌉D⌈", "C <: A↓ᵐ", "B <: D"],
    "v ▷ {e}ᵐ : A → B ↪[C → D] v ▷ {e}ᵐ : A → D",
);
static ARROW_TL: Rule = Rule::new(
    "Casting-arrowtl",
    &["⌉D⌈", "C <: A↓ᵐ", "B <: D"],
    "v ▷ {e}ᵐ : A → B ↪[C → D] (C → D)↑",
);
static MERGE_L: Rule = Rule::new(
    "Casting-mergevl",
    &["v₁ ↪[A] v", "Ordinary A"],
    "v₁, v₂ ↪[A] v",
);
static MERGE_R: Rule = Rule::new(
    "Casting-mergevr",
    &["v₂ ↪[A] v", "Ordinary A"],
    "v₁, v₂ ↪[A] v",
);
static AND: Rule = Rule::new(
    "Casting-and",
    &["v ↪[A] v₁", "v ↪[B] v₂"],
    "v ↪[A & B] v₁, v₂",
);
static RCD: Rule = Rule::new("Casting-rcd", &["v ↪[A] v′"], "{l = v} ↪[{l : A}] {l = v′}");
static FIX: Rule = Rule::new(
    "Casting-fix",
    &["B <: C", "¬⌉C⌈", "Ordinary C"],
    "v ▷ (fix A. e) : B ↪[C] v ▷ (fix A. e) : C",
);
static FIX_TL: Rule = Rule::new(
    "Casting-fixtl",
    &["B <: C", "⌉C⌈", "Ordinary C"],
    "v ▷ (fix A. e) : B ↪[C] C↑",
);

#[rustfmt::skip]
pub(crate) static RULES: [&Rule; 10] =
    [&INT, &TOP, &ARROW, &ARROW_TL, &MERGE_L, &MERGE_R, &AND, &RCD, &FIX, &FIX_TL];

static CASTS: Symbol = Symbol::new("↪", "~>", Role::Infix);

/// One result of a cast.
#[derive(Clone, Debug)]
pub(crate) struct Cast {
    pub(crate) value: Id,
    pub(crate) derivation: Option<Derivation>,
}

pub(crate) struct Caster<'a> {
    pub(crate) terms: &'a mut Terms,
    pub(crate) budget: &'a mut Budget,
    pub(crate) keeps_derivations: bool,
    has_top_like_rules: bool,
    relations: Relations,
    known: Memo<(Id, Id), Vec<Cast>>,
}

impl<'a> Caster<'a> {
    pub(crate) fn new(
        terms: &'a mut Terms,
        budget: &'a mut Budget,
        has_top_like_rules: bool,
    ) -> Self {
        Caster {
            terms,
            budget,
            keeps_derivations: false,
            has_top_like_rules,
            relations: Relations::default(),
            known: Memo::default(),
        }
    }

    /// The distinct results of casting `value` to `ty`.
    pub(crate) fn results(&mut self, value: Id, ty: Id) -> Result<Vec<Id>, Limit> {
        Ok(self
            .cast(value, ty)?
            .iter()
            .map(|cast| cast.value)
            .collect())
    }

    /// As [`Caster::results`], with a derivation of each.
    pub(crate) fn cast(&mut self, value: Id, ty: Id) -> Result<Vec<Cast>, Limit> {
        self.budget.poll()?;
        self.budget
            .hold(self.terms.node_count().max(4 * self.known.count()))?;
        let size = self.terms.size(value).max(self.terms.size(ty));
        Memo::try_recall(
            self,
            |this| &mut this.known,
            ((value, ty), size),
            |this| this.by_type(value, ty),
        )
    }

    fn conclude(
        &mut self,
        rule: &'static Rule,
        [from, ty, value]: [Id; 3],
        premises: &[&Cast],
    ) -> Cast {
        self.budget.cover(rule);
        let derivation = self.keeps_derivations.then(|| {
            let [from, value] = [from, value].map(|term| brief(self.terms, term));
            let conclusion = doc![
                from,
                " ",
                &CASTS,
                "[",
                brief_type(self.terms, ty),
                "] ",
                value
            ];
            let premises = premises.iter().filter_map(|cast| cast.derivation.clone());
            Derivation::new(rule, conclusion, premises.collect())
        });
        Cast { value, derivation }
    }

    /// Casting-top and Casting-and.
    fn by_type(&mut self, value: Id, ty: Id) -> Result<Vec<Cast>, Limit> {
        match self.terms.ty(ty) {
            Type::Top => {
                let top = self.terms.add(Term::Top);
                Ok(vec![self.conclude(&TOP, [value, ty, top], &[])])
            }
            Type::And(left, right) => {
                let (lefts, rights) = (self.cast(value, left)?, self.cast(value, right)?);
                self.budget
                    .hold(lefts.len().saturating_mul(rights.len()).saturating_mul(16))?;
                let mut casts = Vec::new();
                for left in &lefts {
                    for right in &rights {
                        let merge = self.terms.add(Term::Merge(left.value, right.value));
                        casts.push(self.conclude(&AND, [value, ty, merge], &[left, right]));
                    }
                }
                Ok(casts)
            }
            _ => self.by_value(value, ty),
        }
    }

    /// The rules for an ordinary type, which go by the value.
    fn by_value(&mut self, value: Id, ty: Id) -> Result<Vec<Cast>, Limit> {
        let mut casts: Vec<Cast> = Vec::new();
        match (&self.terms[value], self.terms.ty(ty)) {
            (Term::Literal(literal), Type::Base(base)) if literal.base() == base => {
                casts.push(self.conclude(&INT, [value, ty, value], &[]));
            }
            (&Term::Merge(left, right), _) => {
                for (rule, side) in [(&MERGE_L, left), (&MERGE_R, right)] {
                    for inner in self.cast(side, ty)? {
                        self.budget.poll()?;
                        if casts.iter().all(|known| known.value != inner.value) {
                            casts.push(self.conclude(rule, [value, ty, inner.value], &[&inner]));
                        }
                    }
                }
            }
            (&Term::Record(label, field), Type::Record(same, field_type)) if label == same => {
                for inner in self.cast(field, field_type)? {
                    let record = self.terms.add(Term::Record(label, inner.value));
                    casts.push(self.conclude(&RCD, [value, ty, record], &[&inner]));
                }
            }
            _ => casts.extend(self.closure(value, ty)),
        }
        Ok(casts)
    }

    fn closure(&mut self, value: Id, ty: Id) -> Option<Cast> {
        let (environment, code) = Code::of(self.terms, value)?;
        let narrowed = code.cast(self.terms, &mut self.relations, ty)?;
        let (rule, top_like_rule) = match code {
            Code::Abstraction(_) => (&ARROW, &ARROW_TL),
            Code::Fixpoint(_) => (&FIX, &FIX_TL),
        };
        let (rule, result) =
            if self.has_top_like_rules && self.relations.is_top_like(self.terms, ty) {
                (top_like_rule, generated(self.terms, ty))
            } else {
                (rule, narrowed.close(self.terms, environment))
            };
        Some(self.conclude(rule, [value, ty, result], &[]))
    }
}

impl Code {
    /// The code of a closure as it is seen at the ordinary type `ty`, if it has that type.
    ///
    /// Casting-arrow and Casting-fix.
    pub(crate) fn cast(self, terms: &Terms, relations: &mut Relations, ty: Id) -> Option<Code> {
        match (self, terms.ty(ty)) {
            (Code::Abstraction(code), Type::Arrow(input, output)) => {
                let fits = relations.is_subtype(terms, code.output, output)
                    && relations.is_subtype(terms, input, code.parameter(terms).1);
                fits.then_some(Code::Abstraction(Abstraction { output, ..code }))
            }
            (Code::Abstraction(_), _) => None,
            (Code::Fixpoint(code), _) => {
                let fits = relations.is_subtype(terms, code.seen_as, ty);
                fits.then_some(Code::Fixpoint(Fixpoint {
                    seen_as: ty,
                    ..code
                }))
            }
        }
    }
}

/// `A↑` (Definition 23): the one value of the top-like type `A`.
pub(crate) fn generated(terms: &mut Terms, ty: Id) -> Id {
    fn generate(terms: &mut Terms, ty: Id, known: &mut FxHashMap<Id, Id>) -> Id {
        if let Some(&value) = known.get(&ty) {
            return value;
        }
        let root = terms.ty(ty);
        let mut inner = |ty| deep(|| generate(terms, ty, known));
        let node = match root {
            Type::Top | Type::Base(_) => Term::Top,
            Type::And(left, right) => Term::Merge(inner(left), inner(right)),
            Type::Record(label, field) => Term::Record(label, inner(field)),
            Type::Arrow(input, output) => {
                let (mode, body) = (Mode::Plain, inner(output));
                let code = Term::Abstraction(Abstraction {
                    mode,
                    body,
                    input,
                    output,
                });
                Term::Box(terms.add(Term::Top), terms.add(code))
            }
        };
        let value = terms.add(node);
        known.insert(ty, value);
        value
    }
    generate(terms, ty, &mut FxHashMap::default())
}
