//! The rules that contract a redex (Figure 1). `strategy` says where they are used.

use calculi_core::rewriting::Step;
use calculi_core::{Effect, Feature, Id, Name, Rule, Settings};

use crate::substitution::substitute_lowering;
use crate::{Attribute, Attributes, Term, Terms, decorator, integers};

pub(crate) static DOT: Rule = Rule::new("DOT", &["t ≡ ⟦…, c ↦ u, …⟧"], "t.c ⇝ u[ρ⁰ ↦ t]");
pub(crate) static DOT_PHI: Rule = Rule::new(
    "DOTφ",
    &["t ≡ ⟦…⟧", "c ∉ attr(t)", "φ ∈ attr(t)"],
    "t.c ⇝ t.φ.c",
);
pub(crate) static APP: Rule = Rule::new("APP", &["t ≡ ⟦…, c ↦ ∅, …⟧"], "t(c ↦ u) ⇝ ⟦…, c ↦ u↑, …⟧");
pub(crate) static APP_PHI: Rule = Rule::new(
    "APPφ",
    &["t ≡ ⟦…, φ ↦ s, …⟧", "c ∉ attr(t)"],
    "t(c ↦ u) ⇝ ⟦…, φ ↦ s(c ↦ u↑), …⟧",
);

/// The names of the paper's rules.
pub(crate) const FIGURE_1: [&str; 3] = ["DOT", "DOTφ", "APP"];

pub(crate) static DECORATED_INSTANTIATION: Feature = Feature::new(
    "app-phi",
    "APPφ: an application that an object cannot take goes to what it decorates",
)
.with_effect(Effect::Reduction);
pub(crate) static INCREMENT: Feature = Feature::new(
    "increment",
    "APP increments the locators of the argument that it moves into the object",
)
.with_effect(Effect::Reduction);
pub(crate) static DECREMENT: Feature = Feature::new(
    "decrement",
    "substitution decrements the locators that reach beyond the object that goes away",
)
.with_effect(Effect::Reduction);

/// The calculus with its optional rule and its side conditions chosen.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Variant {
    pub(crate) has_app_phi: bool,
    increments: bool,
    decrements: bool,
}

impl Default for Variant {
    fn default() -> Self {
        Variant::new(&Settings::default())
    }
}

impl Variant {
    pub(crate) fn new(settings: &Settings) -> Self {
        Variant {
            has_app_phi: settings.enables(&DECORATED_INSTANTIATION),
            increments: settings.keeps(&INCREMENT),
            decrements: settings.keeps(&DECREMENT),
        }
    }

    /// The step at the root of a term, if it is a redex.
    pub(crate) fn contract(self, terms: &mut Terms, term: Id) -> Option<Step> {
        match terms[term] {
            Term::Access(object, label) => self
                .dot(terms, object, label)
                .or_else(|| dot_phi(terms, object, label)),
            Term::Apply(object, label, argument) => self
                .app(terms, object, label, argument)
                .or_else(|| self.app_phi(terms, object, label, argument))
                .or_else(|| integers::contract(terms, term)),
            _ => None,
        }
    }

    fn dot(self, terms: &mut Terms, object: Id, label: Name) -> Option<Step> {
        let Attribute::Attached(attached) = attributes(terms, object)?.get(label)? else {
            return None;
        };
        let result = substitute_lowering(self.decrements.into(), terms, attached, 0, object);
        Some(Step::new(&DOT, result))
    }

    fn app(self, terms: &mut Terms, object: Id, label: Name, argument: Id) -> Option<Step> {
        let attributes = attributes(terms, object)?;
        (attributes.get(label)? == Attribute::Void).then(|| {
            let argument = terms.shift(argument, self.increments.into());
            let attached = attributes.attaching(label, argument);
            Step::new(&APP, terms.add(Term::Object(attached)))
        })
    }

    fn app_phi(self, terms: &mut Terms, object: Id, label: Name, argument: Id) -> Option<Step> {
        let attributes = attributes(terms, object).filter(|_| self.has_app_phi)?;
        let Attribute::Attached(decorated) = attributes.get(decorator())? else {
            return None;
        };
        (!attributes.has(label)).then(|| {
            let argument = terms.shift(argument, self.increments.into());
            let applied = terms.add(Term::Apply(decorated, label, argument));
            let attached = attributes.attaching(decorator(), applied);
            Step::new(&APP_PHI, terms.add(Term::Object(attached)))
        })
    }
}

fn dot_phi(terms: &mut Terms, object: Id, label: Name) -> Option<Step> {
    let attributes = attributes(terms, object)?;
    let delegates = !attributes.has(label) && attributes.has(decorator());
    delegates.then(|| {
        let decorated = terms.add(Term::Access(object, decorator()));
        Step::new(&DOT_PHI, terms.add(Term::Access(decorated, label)))
    })
}

/// The premise `t ≡ ⟦…⟧`.
pub(crate) fn attributes(terms: &Terms, term: Id) -> Option<Attributes> {
    match &terms[term] {
        Term::Object(attributes) => Some(attributes.clone()),
        _ => None,
    }
}
