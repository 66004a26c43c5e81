//! Reduction `v ⊢ e ↪ e′` (Figures 4 and 6), as a relation: it gives every step that the rules allow.

use calculi_core::rewriting::Step;
use calculi_core::stack::deep;
use calculi_core::{Budget, Id, Limit, Name, Rule};

use crate::casting::Caster;
use crate::syntax::{Code, Fixpoint, Values};
use crate::{Literal, Operator, Term, Terms};

static CTX: Rule = Rule::new("Step-ctx", &[], "v ⊢ ? ↪ v");
static ANNOV: Rule = Rule::new("Step-annov", &["v₁ ↪[A] v₁′"], "v ⊢ v₁ : A ↪ v₁′");
static MERGER: Rule = Rule::new("Step-merger", &["v, v₁ ⊢ e ↪ e′"], "v ⊢ v₁, e ↪ v₁, e′");
static CLOSURE: Rule = Rule::new("Step-closure", &[], "v ⊢ {e}ᵐ : A → B ↪ v ▷ {e}ᵐ : A → B");
static BETA: Rule = Rule::new(
    "Step-beta",
    &[
        "v₁ ↪[A↓ᵐ] v₁′",
        "w is v₁′ if m is •, and {l = v₁′} if m is ∘ and A is {l : C}",
    ],
    "v ⊢ (v₂ ▷ {e}ᵐ : A → B) v₁ ↪ v₂, w ▷ e : B",
);
static BOX: Rule = Rule::new(
    "Step-box",
    &["v₁ ⊢ e ↪ e′", "v₁ ▷ e is no closure"],
    "v ⊢ v₁ ▷ e ↪ v₁ ▷ e′",
);
static BOXV: Rule = Rule::new("Step-boxv", &[], "v ⊢ v₁ ▷ v₂ ↪ v₂");
static PROJV: Rule = Rule::new("Step-projv", &[], "v ⊢ {l = v₁}.l ↪ v₁");
static EVAL: Rule = Rule::new("Step-eval", &["v ⊢ e ↪ e′"], "v ⊢ F[e] ↪ F[e′]");
static FIX: Rule = Rule::new("Step-fix", &[], "v ⊢ fix A. e ↪ v ▷ (fix A. e) : A");
static FIXBETA: Rule = Rule::new(
    "Step-fixbeta",
    &[],
    "v ⊢ (v₂ ▷ (fix C. e) : A → B) v₁ ↪ v₂, (v₂ ▷ (fix C. e) : C) ▷ (e : A → B) v₁",
);
static FIXPROJ: Rule = Rule::new(
    "Step-fixproj",
    &[],
    "v ⊢ (v₂ ▷ (fix A. e) : {l : B}).l ↪ v₂, (v₂ ▷ (fix A. e) : A) ▷ (e : {l : B}).l",
);
static OP: Rule = Rule::new("Ext-op", &["c is c₁ ⊕ c₂"], "v ⊢ c₁ ⊕ c₂ ↪ c");
static IF: Rule = Rule::new(
    "Ext-if",
    &["e is e₁ if c is true, and e₂ if not"],
    "v ⊢ if c then e₁ else e₂ ↪ e",
);
static UNWIND: Rule = Rule::new(
    "Ext-unwind",
    &["the closure is an operand or a condition"],
    "v ⊢ v₂ ▷ (fix A. e) : B ↪ v₂, (v₂ ▷ (fix A. e) : A) ▷ e : B",
);

#[rustfmt::skip]
pub(crate) static RULES: [&Rule; 15] = [
    &CTX, &ANNOV, &MERGER, &CLOSURE, &BETA, &BOX, &BOXV, &PROJV, &EVAL, &FIX, &FIXBETA, &FIXPROJ,
    &OP, &IF, &UNWIND,
];

/// The rule that steps inside child number `child` of `term`, and the environment there.
///
/// Step-merger, Step-box and Step-eval.
pub(crate) fn congruence(
    terms: &mut Terms,
    environment: Id,
    term: Id,
    child: usize,
) -> (&'static Rule, Id) {
    match (&terms[term], child) {
        (&Term::Merge(left, _), 1) => (&MERGER, terms.add(Term::Merge(environment, left))),
        (&Term::Box(local, _), 1) => (&BOX, local),
        _ => (&EVAL, environment),
    }
}

pub(crate) struct Stepper<'a> {
    caster: Caster<'a>,
    values: Values,
}

impl<'a> Stepper<'a> {
    pub(crate) fn new(
        terms: &'a mut Terms,
        budget: &'a mut Budget,
        has_top_like_rules: bool,
    ) -> Self {
        Stepper {
            caster: Caster::new(terms, budget, has_top_like_rules),
            values: Values::default(),
        }
    }

    fn add(&mut self, node: Term) -> Id {
        self.caster.terms.add(node)
    }

    fn is_value(&mut self, term: Id) -> bool {
        self.values.contains(self.caster.terms, term)
    }

    /// Every step of `term` under `environment`. No rule is assumed to exclude another.
    pub(crate) fn steps(&mut self, environment: Id, term: Id) -> Result<Vec<Step>, Limit> {
        self.caster.budget.poll()?;
        if self.is_value(term) {
            return Ok(Vec::new());
        }
        let mut steps = self.contract(environment, term)?;
        for (position, child) in self.frames(term).into_iter().flatten() {
            if self.is_value(child) {
                steps.extend(self.unwind_operand(term, position, child));
                continue;
            }
            let (rule, inner) = congruence(self.caster.terms, environment, term, position);
            for step in deep(|| self.steps(inner, child))? {
                self.caster.budget.cover(rule);
                self.caster.budget.hold(self.caster.terms.node_count())?;
                steps.push(step.inside(self.caster.terms, term, position));
            }
        }
        Ok(steps)
    }

    /// The children that may step.
    ///
    /// ```text
    /// F ::= [] : A | [], e | {l = []} | [].l | [] e | v [] | [] ▷ e | [] ⊕ e | c ⊕ [] | if [] …
    /// ```
    pub(crate) fn frames(&mut self, term: Id) -> [Option<(usize, Id)>; 2] {
        match self.caster.terms[term] {
            Term::Annotate(first, _)
            | Term::Record(_, first)
            | Term::Project(first, _)
            | Term::If(first, ..) => [Some((0, first)), None],
            Term::Merge(first, second) | Term::Apply(first, second) | Term::Box(first, second) => [
                Some((0, first)),
                self.is_value(first).then_some((1, second)),
            ],
            Term::Operate(_, first, second) => {
                let is_ready = matches!(self.caster.terms[first], Term::Literal(_));
                [Some((0, first)), is_ready.then_some((1, second))]
            }
            _ => [None, None],
        }
    }

    /// The steps at the root.
    ///
    /// Step-ctx, Step-annov, Step-boxv, Step-closure and Step-fix.
    fn contract(&mut self, environment: Id, term: Id) -> Result<Vec<Step>, Limit> {
        let step = match self.caster.terms[term].clone() {
            Term::Query => Some(Step::new(&CTX, environment)),
            Term::Annotate(value, ty) if self.is_value(value) => {
                let results = self.caster.results(value, ty)?.into_iter();
                return Ok(results.map(|result| Step::new(&ANNOV, result)).collect());
            }
            Term::Box(local, body) if self.is_value(local) && self.is_value(body) => {
                Some(Step::new(&BOXV, body))
            }
            Term::Abstraction(_) => {
                Some(Step::new(&CLOSURE, self.add(Term::Box(environment, term))))
            }
            Term::Fix(ty, _) => {
                let code = self.add(Term::Annotate(term, ty));
                Some(Step::new(&FIX, self.add(Term::Box(environment, code))))
            }
            Term::Apply(function, argument)
                if self.is_value(function) && self.is_value(argument) =>
            {
                return self.beta(function, argument);
            }
            Term::Project(record, label) if self.is_value(record) => self.project(record, label),
            Term::Operate(operator, left, right) => self.operate(operator, left, right),
            Term::If(condition, yes, no) => match self.caster.terms[condition] {
                Term::Literal(Literal::Bool(truth)) => {
                    Some(Step::new(&IF, if truth { yes } else { no }))
                }
                _ => None,
            },
            _ => None,
        };
        Ok(Vec::from_iter(step))
    }

    /// Step-beta and Step-fixbeta.
    fn beta(&mut self, function: Id, argument: Id) -> Result<Vec<Step>, Limit> {
        let Some((closed, Code::Abstraction(code))) = Code::of(self.caster.terms, function) else {
            let unwound = self.unwind(function, |function| Some(Term::Apply(function, argument)));
            return Ok(Vec::from_iter(
                unwound.map(|result| Step::new(&FIXBETA, result)),
            ));
        };
        let (label, parameter) = code.parameter(self.caster.terms);
        let mut steps = Vec::new();
        for cast in self.caster.results(argument, parameter)? {
            let added = label.map_or(cast, |label| self.add(Term::Record(label, cast)));
            let environment = self.add(Term::Merge(closed, added));
            let body = self.add(Term::Annotate(code.body, code.output));
            steps.push(Step::new(&BETA, self.add(Term::Box(environment, body))));
        }
        Ok(steps)
    }

    /// Step-projv and Step-fixproj.
    fn project(&mut self, record: Id, label: Name) -> Option<Step> {
        if let Term::Record(own, field) = self.caster.terms[record] {
            return (own == label).then(|| Step::new(&PROJV, field));
        }
        let unwound = self.unwind(record, |record| Some(Term::Project(record, label)))?;
        Some(Step::new(&FIXPROJ, unwound))
    }

    fn operate(&mut self, operator: Operator, left: Id, right: Id) -> Option<Step> {
        let terms = &self.caster.terms;
        let (Term::Literal(left), Term::Literal(right)) = (&terms[left], &terms[right]) else {
            return None;
        };
        let result = operator.apply(left, right).ok()?;
        Some(Step::new(&OP, self.add(Term::Literal(result))))
    }

    /// A fixpoint closure is a value even at `Int`, so an operation has to unwind it.
    fn unwind_operand(&mut self, parent: Id, position: usize, operand: Id) -> Option<Step> {
        if !matches!(self.caster.terms[parent], Term::Operate(..) | Term::If(..)) {
            return None;
        }
        let step = Step::new(&UNWIND, self.unwind(operand, |_| None)?);
        Some(step.inside(self.caster.terms, parent, position))
    }

    /// From `v₂ ▷ (fix A. e) : B`, the box `v₂, (v₂ ▷ (fix A. e) : A) ▷ F[e : B]`, where `frame`
    /// gives `F`, or `None` for the empty one.
    fn unwind(&mut self, closure: Id, frame: impl FnOnce(Id) -> Option<Term>) -> Option<Id> {
        let (closed, Code::Fixpoint(code)) = Code::of(self.caster.terms, closure)? else {
            return None;
        };
        let whole = Code::Fixpoint(Fixpoint {
            seen_as: code.own,
            ..code
        });
        let itself = whole.close(self.caster.terms, closed);
        let environment = self.add(Term::Merge(closed, itself));
        let body = self.add(Term::Annotate(code.body, code.seen_as));
        let body = frame(body).map_or(body, |framed| self.add(framed));
        Some(self.add(Term::Box(environment, body)))
    }
}
