//! Integers: an extension that Examples 2.8 and 2.9 use and the paper leaves undefined.
//!
//! An integer has the attributes `add`, `sub`, `mul`, `eq` and `less`. Each takes its operand as
//! `n` or by position, and needs its value. A comparison gives a boolean: an object that decorates
//! its `then` or its `else`.

use calculi_core::rewriting::Step;
use calculi_core::{Id, Name, Rule, name};

use crate::{Attribute, Term, Terms, decorator};

pub(crate) static INT: Rule = Rule::new("INT", &["k = i op j"], "i.op(n ↦ j) ⇝ k");
pub(crate) static INT_PHI: Rule = Rule::new(
    "INTφ",
    &["t ≡ ⟦…⟧", "φ ∈ attr(t)"],
    "i.op(n ↦ t) ⇝ i.op(n ↦ t.φ)",
);

/// An attribute of the integers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Operator {
    Add,
    Subtract,
    Multiply,
    Equal,
    Less,
}

impl Operator {
    pub(crate) fn all() -> [(Name, Operator); 5] {
        [
            (name!("add"), Operator::Add),
            (name!("sub"), Operator::Subtract),
            (name!("mul"), Operator::Multiply),
            (name!("eq"), Operator::Equal),
            (name!("less"), Operator::Less),
        ]
    }

    pub(crate) fn named(label: Name) -> Option<Operator> {
        let found = Operator::all().into_iter().find(|(own, _)| *own == label);
        found.map(|(_, operator)| operator)
    }

    /// The operator of `i.operator(parameter ↦ …)`.
    pub(crate) fn applied(operator: Name, parameter: Name) -> Option<Operator> {
        let takes_it = parameter == name!("n") || parameter == name!("π₁");
        Operator::named(operator).filter(|_| takes_it)
    }

    /// The root of the result, or `None` if it does not fit in 64 bits.
    pub(crate) fn compute(self, terms: &mut Terms, left: i64, right: i64) -> Option<Term> {
        match self {
            Operator::Add => left.checked_add(right).map(Term::Integer),
            Operator::Subtract => left.checked_sub(right).map(Term::Integer),
            Operator::Multiply => left.checked_mul(right).map(Term::Integer),
            Operator::Equal => Some(boolean(terms, left == right)),
            Operator::Less => Some(boolean(terms, left < right)),
        }
    }
}

/// `⟦then ↦ ∅, else ↦ ∅, φ ↦ ρ⁰.then⟧` for true, and `φ ↦ ρ⁰.else` for false.
pub fn boolean(terms: &mut Terms, truth: bool) -> Term {
    let (then, otherwise) = (name!("then"), name!("else"));
    let this = terms.add(Term::Locator(0));
    let chosen = terms.add(Term::Access(this, if truth { then } else { otherwise }));
    let attributes = [
        (then, Attribute::Void),
        (otherwise, Attribute::Void),
        (decorator(), Attribute::Attached(chosen)),
    ];
    Term::Object(attributes.into_iter().collect())
}

/// The parts of `i.op(n ↦ operand)`.
pub(crate) fn operation(terms: &Terms, term: &Term) -> Option<(i64, Operator, Id)> {
    if let Term::Apply(method, parameter, operand) = *term
        && let Term::Access(receiver, operator) = terms[method]
        && let Term::Integer(left) = terms[receiver]
    {
        return Some((left, Operator::applied(operator, parameter)?, operand));
    }
    None
}

/// INT and INTφ.
pub(crate) fn contract(terms: &mut Terms, term: Id) -> Option<Step> {
    let (left, operator, operand) = operation(terms, &terms[term])?;
    match &terms[operand] {
        &Term::Integer(right) => {
            let result = operator.compute(terms, left, right)?;
            Some(Step::new(&INT, terms.add(result)))
        }
        Term::Object(attributes) if attributes.has(decorator()) => {
            let decorated = terms.add(Term::Access(operand, decorator()));
            Some(Step::new(&INT_PHI, terms.replace_child(term, 1, decorated)))
        }
        _ => None,
    }
}
