//! The rules that contract a redex. `strategy` says where they are used.
//!
//! The two rules for projecting from `with` are those of Section 5.1 of the φ-calculus paper. The
//! paper leaves the rest to Wand's calculus, and does not say which side of `‖` wins.

use calculi_core::rewriting::Step;
use calculi_core::{Effect, Feature, Id, Name, Rule};

use crate::{Fields, Term, Terms, substitute};

pub(crate) static BETA: Rule = Rule::new("β", &[], "(λx. e) u → e[x := u]");
static FIX: Rule = Rule::new("fix", &[], "fix e → e (fix e)");
static PROJECT: Rule = Rule::new("proj", &[], "{…, a = e, …}.a → e");
static WITH_HIT: Rule = Rule::new("with-hit", &[], "(e with {…, a = u, …}).a → u");
static WITH_MISS: Rule = Rule::new("with-miss", &["a ∉ r"], "(e with r).a → e.a");
static WITH_MERGE: Rule = Rule::new("with-merge", &[], "r with s → r ⊕ s");
static WITH_WITH: Rule = Rule::new("with-with", &[], "(e with r) with s → e with r ⊕ s");
static CONCAT_RECORD: Rule = Rule::new("concat", &[], "r ‖ e → e with r");
static CONCAT_WITH: Rule = Rule::new("concat-with", &[], "(u with r) ‖ e → (u ‖ e) with r");
pub(crate) static ETA: Rule = Rule::new("η", &["x ∉ fv(e)"], "λx. e x → e");
pub(crate) static LIFT: Rule = Rule::new(
    "need-lift",
    &["a takes no step"],
    "(let x = u in a) e → let x = u in a e",
);
pub(crate) static ASSOCIATE: Rule = Rule::new(
    "need-assoc",
    &["e needs x", "a takes no step"],
    "let x = (let y = u in a) in e → let y = u in let x = a in e",
);

/// The rules that are always in force.
#[rustfmt::skip]
pub(crate) static ALL: &[&Rule] = &[
    &BETA, &FIX, &PROJECT, &WITH_HIT, &WITH_MISS, &WITH_MERGE, &WITH_WITH, &CONCAT_RECORD,
    &CONCAT_WITH,
];

/// Those, and the ones that `--with eta` and call by need add.
#[rustfmt::skip]
pub(crate) static LISTED: &[&Rule] = &[
    &BETA, &FIX, &PROJECT, &WITH_HIT, &WITH_MISS, &WITH_MERGE, &WITH_WITH, &CONCAT_RECORD,
    &CONCAT_WITH, &ETA, &LIFT, &ASSOCIATE,
];

/// The side condition that the left side of `‖` wins.
pub static LEFT_BIAS: Feature = Feature::new(
    "left-bias",
    "where both sides of ‖ have a field, the left one wins",
)
.with_effect(Effect::Reduction);

/// The side of `‖` whose fields win.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Bias {
    #[default]
    Left,
    Right,
}

impl Bias {
    /// The child that must be evaluated before the root can step.
    pub(crate) fn head_of(self, term: &Term) -> Option<(usize, Id)> {
        match *term {
            Term::Apply(head, _) | Term::Project(head, _) => Some((0, head)),
            Term::Concat(left, right) => Some(self.order((0, left), (1, right)).0),
            _ => None,
        }
    }

    /// Swaps the sides of `‖` between written order and the order winner, loser.
    pub(crate) fn order<T>(self, left: T, right: T) -> (T, T) {
        match self {
            Bias::Left => (left, right),
            Bias::Right => (right, left),
        }
    }
}

/// The step at the root of a term that is not in weak head normal form.
#[inline]
pub(crate) fn contract_head(terms: &mut Terms, term: Id, bias: Bias) -> Option<Step> {
    match terms[term] {
        Term::Apply(function, argument) => beta(terms, function, argument),
        Term::Fix(function) => Some(Step::new(&FIX, terms.add(Term::Apply(function, term)))),
        Term::Project(record, label) => project(terms, record, label),
        Term::Concat(left, right) => concat(terms, left, right, bias),
        _ => None,
    }
}

/// Any step at the root.
#[inline]
pub(crate) fn contract(terms: &mut Terms, term: Id, bias: Bias) -> Option<Step> {
    match &terms[term] {
        Term::With(base, fields) => merge(*base, &fields.clone(), terms),
        _ => contract_head(terms, term, bias),
    }
}

#[inline]
fn beta(terms: &mut Terms, function: Id, argument: Id) -> Option<Step> {
    let Term::Lambda(body) = terms[function] else {
        return None;
    };
    Some(Step::new(&BETA, substitute(terms, body, argument)))
}

/// proj, with-hit and with-miss.
fn project(terms: &mut Terms, record: Id, label: Name) -> Option<Step> {
    match &terms[record] {
        Term::Record(fields) => Some(Step::new(&PROJECT, fields.get(label)?)),
        Term::With(base, fields) => Some(match fields.get(label) {
            Some(field) => Step::new(&WITH_HIT, field),
            None => Step::new(&WITH_MISS, terms.add(Term::Project(*base, label))),
        }),
        _ => None,
    }
}

/// `r ⊕ s` has the fields of both records, and those of `s` win.
///
/// with-merge and with-with.
fn merge(base: Id, newer: &Fields, terms: &mut Terms) -> Option<Step> {
    let merged = |older: &Fields| Fields::new(newer.iter().chain(older.iter()));
    let (rule, node) = match &terms[base] {
        Term::Record(older) => (&WITH_MERGE, Term::Record(merged(older))),
        Term::With(base, older) => (&WITH_WITH, Term::With(*base, merged(older))),
        _ => return None,
    };
    Some(Step::new(rule, terms.add(node)))
}

/// concat and concat-with.
fn concat(terms: &mut Terms, left: Id, right: Id, bias: Bias) -> Option<Step> {
    let (winner, loser) = bias.order(left, right);
    let (rule, base, fields) = match terms[winner].clone() {
        Term::Record(fields) => (&CONCAT_RECORD, loser, fields),
        Term::With(base, fields) => {
            let (left, right) = bias.order(base, loser);
            (&CONCAT_WITH, terms.add(Term::Concat(left, right)), fields)
        }
        _ => return None,
    };
    Some(Step::new(rule, terms.add(Term::With(base, fields))))
}
