//! The rules that contract a redex (Sections 3.5 and 7.3). `strategy` says where they are used.

use calculi_core::rewriting::Step;
use calculi_core::stack::deep;
use calculi_core::{Id, Rule};
use rustc_hash::FxHashMap;

use crate::primitives::{Computed, Literal};
use crate::substitution::strengthen;
use crate::syntax::{Term, Terms, Unary};
use crate::types::{Ty, Type, Types};
use crate::typing::Typer;

pub(crate) static BETA: Rule = Rule::new("β", &[], "(λxˢ. M) · N ▷ M[xˢ := N]");
pub(crate) static BETA_AMP: Rule = Rule::new(
    "β&",
    &[
        "N : U is closed and in normal form",
        "Uⱼ = min {Uᵢ | U ≤ Uᵢ}",
    ],
    "(M₁ &[{Uᵢ → Vᵢ | i ≤ n}] M₂) • N ▷ M₁ • N if j < n, and M₂ · N if j = n",
);
static CONTEXT: Rule = Rule::new("context", &["M₁ ▷ M₂"], "C[M₁] ▷ C[M₂]");
static ETA: Rule = Rule::new("η", &["x is not free in M"], "λxᵀ. M · x ▷ M");
static ETA_AMP: Rule = Rule::new("η&", &["x is not free in M"], "M & (λxᵀ. M • x) ▷ M");
static PART: Rule = Rule::new("ext-π", &[], "fst (M, N) ▷ M and snd (M, N) ▷ N");
static DELTA: Rule = Rule::new("ext-δ", &["c is c₁ ⊕ c₂"], "c₁ ⊕ c₂ ▷ c");
static IF: Rule = Rule::new(
    "ext-if",
    &[],
    "if true then M else N ▷ M, and with false, N",
);
static FIELD: Rule = Rule::new("ext-field", &[], "M^C.l ▷ M.l");
static FIX: Rule = Rule::new("ext-fix", &[], "fix xⱽ. M ▷ M[xⱽ := fix xⱽ. M]");

pub(crate) static RULES: [&Rule; 10] = [
    &BETA, &BETA_AMP, &CONTEXT, &ETA, &ETA_AMP, &PART, &DELTA, &IF, &FIELD, &FIX,
];

/// The rules, for the terms of one graph between two collections.
pub(crate) struct Reducer<'a> {
    pub(crate) types: &'a mut Types,
    typer: Typer,
    normal: FxHashMap<Id, bool>,
}

impl<'a> Reducer<'a> {
    pub(crate) fn new(types: &'a mut Types) -> Self {
        Reducer {
            types,
            typer: Typer::default(),
            normal: FxHashMap::default(),
        }
    }

    /// For after the graph was collected.
    pub(crate) fn forget(&mut self) {
        (self.typer, self.normal) = Default::default();
    }

    pub(crate) fn type_of(&mut self, terms: &Terms, term: Id) -> Option<Ty> {
        self.typer.type_of(self.types, terms, term).ok()
    }

    pub(crate) fn is_normal(&mut self, terms: &mut Terms, term: Id) -> bool {
        if !terms.may_reduce(term) {
            return true;
        }
        if let Some(&known) = self.normal.get(&term) {
            return known;
        }
        let is_normal = match terms[term] {
            Term::Fix(..) => false,
            Term::Apply(function, _) if matches!(terms[function], Term::Lambda(..)) => false,
            _ => deep(|| {
                terms
                    .children(term)
                    .all(|child| self.is_normal(terms, child))
                    && self.contract(terms, term).is_none()
            }),
        };
        self.normal.insert(term, is_normal);
        is_normal
    }

    /// The step at the root.
    pub(crate) fn contract(&mut self, terms: &mut Terms, term: Id) -> Option<Step> {
        let conditions = self.types.conditions();
        let (rule, result) = match terms[term] {
            Term::Apply(function, argument) => match terms[function] {
                Term::Lambda(_, body) => (&BETA, terms.substitute(body, argument)),
                _ => return None,
            },
            Term::Send(function, argument, bound) => {
                (&BETA_AMP, self.beta_amp(terms, function, argument, bound)?)
            }
            Term::Lambda(_, body) if conditions.eta => (&ETA, eta(terms, body)?),
            Term::Overload(earlier, _, last) if conditions.eta_amp => {
                (&ETA_AMP, eta_amp(terms, earlier, last)?)
            }
            Term::Unary(operation, operand) => match (operation, &terms[operand]) {
                (Unary::First, &Term::Pair(part, _)) | (Unary::Second, &Term::Pair(_, part)) => {
                    (&PART, part)
                }
                _ => (
                    &DELTA,
                    terms.add(Term::Literal(compute(terms, term)?.ok()?)),
                ),
            },
            Term::Operate(..) => (
                &DELTA,
                terms.add(Term::Literal(compute(terms, term)?.ok()?)),
            ),
            Term::If(condition, yes, no) => match terms[condition] {
                Term::Literal(Literal::Bool(truth)) => (&IF, if truth { yes } else { no }),
                _ => return None,
            },
            Term::Field(object, label) => {
                let Term::Object(_, record) = terms[object] else {
                    return None;
                };
                let label = terms.add(Term::Label(label));
                (&FIELD, terms.add(Term::Send(record, label, None)))
            }
            Term::Fix(_, body) => (&FIX, terms.substitute(body, term)),
            _ => return None,
        };
        Some(Step::new(rule, result))
    }

    fn beta_amp(
        &mut self,
        terms: &mut Terms,
        function: Id,
        argument: Id,
        bound: Option<Ty>,
    ) -> Option<Id> {
        let Term::Overload(earlier, _, last) = terms[function] else {
            return None;
        };
        let selector = self.selector(terms, argument, bound)?;
        let index = self.type_of(terms, function)?;
        let selected = self.types.select(index, selector).ok()?;
        let is_last = selected + 1 == self.types.table(index).branches.len();
        Some(terms.add(match is_last {
            true => Term::Apply(last, argument),
            false => Term::Send(earlier, argument, bound),
        }))
    }

    /// The type that β& selects by, unless it has to wait.
    pub(crate) fn selector(
        &mut self,
        terms: &mut Terms,
        argument: Id,
        bound: Option<Ty>,
    ) -> Option<Ty> {
        let conditions = self.types.conditions();
        if conditions.early_binding && bound.is_some() {
            return bound;
        }
        let waits = (conditions.closed_argument && terms.loose(argument) > 0)
            || (conditions.normal_argument && !self.is_normal(terms, argument));
        if waits {
            None
        } else {
            self.type_of(terms, argument)
        }
    }

    /// `term` with the present type of its argument in each `•`.
    pub(crate) fn with_static_types(&mut self, terms: &mut Terms, term: Id) -> Id {
        terms.rewrite_upwards(term, |terms, subterm| match terms[subterm] {
            Term::Send(function, argument, None) => {
                let ty = self
                    .type_of(terms, argument)
                    .filter(|&ty| !matches!(self.types[ty], Type::Label(_)));
                terms.add(Term::Send(function, argument, ty))
            }
            _ => subterm,
        })
    }
}

/// The result of an operation on literals, or why it has none.
pub(crate) fn compute(terms: &Terms, term: Id) -> Option<Computed> {
    let literal = |operand: Id| match &terms[operand] {
        Term::Literal(literal) => Some(literal),
        _ => None,
    };
    match terms[term] {
        Term::Unary(Unary::SquareRoot, operand) => Some(literal(operand)?.square_root()),
        Term::Operate(operator, left, right) => {
            Some(operator.apply(literal(left)?, literal(right)?))
        }
        _ => None,
    }
}

fn eta(terms: &mut Terms, body: Id) -> Option<Id> {
    match terms[body] {
        Term::Apply(function, argument) if matches!(terms[argument], Term::Variable(0, _)) => {
            strengthen(terms, function)
        }
        _ => None,
    }
}

fn eta_amp(terms: &mut Terms, earlier: Id, last: Id) -> Option<Id> {
    let Term::Lambda(_, body) = terms[last] else {
        return None;
    };
    match terms[body] {
        Term::Send(function, argument, _) if matches!(terms[argument], Term::Variable(0, _)) => {
            strengthen(terms, function).filter(|&function| function == earlier)
        }
        _ => None,
    }
}
