//! The paper's metatheory (Section 3.5 and Appendix B), and our claims about this implementation.

mod checking;
mod programs;
mod types;

use calculi_core::Id;
use calculi_core::claims::{Claim, Finding, Trial};

use super::checker::Checker;
use super::generate::Programs;
use super::syntax::{Module, Term};
use crate::conditions::{SUPER_CHECK, THIS_CHECK};
use checking::Found;

#[rustfmt::skip]
const SUBTYPING: [&str; 11] = [
    "S-Refl", "S-Trans", "S-Top", "S-Interface", "S-Inv", "S-AndL", "S-AndR", "S-And", "S-Arrow",
    "S-Forall", "S-Unnamed",
];
#[rustfmt::skip]
const TERM_TYPING: [&str; 13] = [
    "T-Var", "T-Abs", "T-TAbs", "T-App", "T-TApp", "T-Access", "T-New", "T-Sub", "T-And", "T-Const",
    "T-Op", "T-If", "T-Let",
];
#[rustfmt::skip]
const CLASS_TYPING: [&str; 8] = [
    "T-This", "T-Super", "MixinCheck", "InterfaceCheck", "ClassCheck", "InheritCheck", "VT-Object",
    "VT-Closure",
];
#[rustfmt::skip]
const VALUES: [&str; 16] = [
    "E-Var", "E-This", "E-Abs", "E-TAbs", "E-App", "E-TApp", "E-New", "E-Access", "E-ArgHit",
    "E-ArgMiss", "E-SuperHit", "E-SuperMiss", "E-Const", "E-Op", "E-If", "E-Let",
];
#[rustfmt::skip]
const ERRORS: [&str; 9] = [
    "E-ErrThis", "E-ErrSuper", "E-ErrAccess", "E-ErrSuperAccess1", "E-ErrSuperAccess2", "E-ErrApp",
    "E-ErrTApp", "E-ErrNew", "E-ErrOp",
];
const WITH_FUEL: [&str; 3] = ["E-ErrProp", "E-KillProp", "E-Timeout"];

pub(super) fn all() -> Vec<Claim> {
    about_programs().into_iter().chain(about_types()).collect()
}

fn about_programs() -> Vec<Claim> {
    type Test = fn(&mut Module, &mut Trial) -> Found;
    let claim = |id, programs, test: Test| {
        Claim::new(id, programs, test)
            .exhaustive_to(4)
            .random(3_000, 30)
            .fuel(8_000)
    };
    let wild = |id, test: Test| {
        claim(id, Programs::Wild, test)
            .exercising(VALUES)
            .exercising(ERRORS)
    };
    let typed = |id, test: Test| {
        claim(id, Programs::Typed, test)
            .random(6_000, 30)
            .needs(&THIS_CHECK)
            .needs(&SUPER_CHECK)
            .exercising([&SUBTYPING[..], &TERM_TYPING, &CLASS_TYPING, &VALUES].concat())
    };
    vec![
        wild("lambda-super.determinism", programs::determinism)
            .states("At any fuel, the rules derive at most one result other than kill.")
            .at("Lemma 16")
            .exercising(WITH_FUEL),
        wild("lambda-super.coverage", programs::coverage)
            .states("At any fuel and in any context, some rule gives any term a result: val, err or kill.")
            .at("Lemma 3")
            .exercising(WITH_FUEL)
            .exercising(["E-ErrVar"]),
        typed("lambda-super.preservation", programs::preservation)
            .states("If a well-typed term has a result, that is a value of the term's type.")
            .at("Lemma 1"),
        typed("lambda-super.soundness", programs::soundness)
            .states("At any fuel, a well-typed term gives kill or a value of its type, never err.")
            .at("Theorem 5"),
        claim("lambda-super.lemma-20", Programs::Polymorphic, programs::type_substitution)
            .states("If Γ ⊢ e : T, then [S/X]Γ ⊢ [S/X]e : [S/X]T.")
            .at("Lemma 20")
            .exercising(TERM_TYPING),
        wild("lambda-super.lemma-27", |module, trial| programs::fuel_adds_no_result(module, true, trial))
            .states("What gives err with fuel n gives err with no bound, or also gives kill with n.")
            .at("Lemma 27"),
        wild("lambda-super.lemma-28", |module, trial| programs::fuel_adds_no_result(module, false, trial))
            .states("What gives a value with some fuel gives that value with no bound.")
            .at("Lemma 28"),
        wild("lambda-super.engine", programs::engine_agrees).states("The engine gives the value or the error that the rules do."),
        claim("lambda-super.printing", Programs::Wild, programs::printing_parses_back)
            .states("A printed program parses back to itself, at any width.")
            .random(200, 30),
    ]
}

fn about_types() -> Vec<Claim> {
    let claim = |id, test: fn(&mut Checker, [Id; 3]) -> Found| {
        let test =
            move |module: &mut Module, trial: &mut Trial| types::about_types(module, trial, test);
        Claim::new(id, Programs::Types, test)
            .exhaustive_to(4)
            .random(5_000, 16)
            .fuel(20_000)
            .exercising(SUBTYPING)
    };
    vec![
        claim("lambda-super.subtyping-algorithm", types::algorithm)
            .states("The checker's subtyping and mtype decide what Figures 2 and 3 derive.")
            .exhaustive_to(5),
        claim("lambda-super.lemma-6", types::forms_stay_apart)
            .states("An interface, an arrow, a ∀ or a variable is no subtype of another of those forms.")
            .at("Lemma 6"),
        claim("lambda-super.lemma-7", |checker, all| {
            types::inversion(checker, all, |u, _, upper| match *upper {
                Term::And(s, t) => Some(vec![(u, s), (u, t)]),
                _ => None,
            })
        })
        .states("If U <: S & T, then U <: S and U <: T.")
        .at("Lemma 7"),
        claim("lambda-super.lemma-8", types::intersection_on_the_left)
            .states("If S & T <: U, then S <: U or T <: U.")
            .at("Lemma 8")
            .exhaustive_to(5)
            .is_false(),
        claim("lambda-super.lemma-8-corrected", |checker, all| match checker.order.module.terms[all[2]] {
            Term::And(..) => Ok(Finding::Discarded),
            Term::Unnamed(_) if checker.order.known.has_s_unnamed => Ok(Finding::Discarded),
            _ => types::intersection_on_the_left(checker, all),
        })
        .states("If S & T <: U, and U is no intersection and no unnamed interface, then S <: U or T <: U. Without our S-Unnamed, U may be unnamed.")
        .at("Lemma 8"),
        claim("lambda-super.lemma-9", |checker, all| {
            types::inversion(checker, all, |_, lower, upper| match (lower, upper) {
                (&Term::Arrow(s1, t1), &Term::Arrow(s2, t2)) => Some(vec![(s2, s1), (t1, t2)]),
                _ => None,
            })
        })
        .states("If S₁ → T₁ <: S₂ → T₂, then S₂ <: S₁ and T₁ <: T₂.")
        .at("Lemma 9")
        .random(12_000, 16),
        claim("lambda-super.lemma-10", |checker, all| {
            types::inversion(checker, all, |_, lower, upper| match (lower, upper) {
                (&Term::Forall(s), &Term::Forall(t)) => Some(vec![(s, t)]),
                _ => None,
            })
        })
        .states("If ∀X. S <: ∀X. T, then S <: T.")
        .at("Lemma 10")
        .random(8_000, 16),
        claim("lambda-super.lemma-11", types::substitution).states("If S <: T, then [U/X]S <: [U/X]T.").at("Lemma 11"),
        claim("lambda-super.lemma-12", types::intersection_has_each_member)
            .states("An intersection has each member of each of its parts, at a subtype of that member's type.")
            .at("Lemma 12").random(15_000, 16),
        claim("lambda-super.lemma-15", types::narrowing)
            .states("A subtype has each member of its supertype, at a subtype of that member's type.")
            .at("Lemma 15"),
        claim("lambda-super.transitivity", types::transitivity).states("The subtyping algorithm admits S-Trans."),
        claim("lambda-super.join", types::join_is_least)
            .states("The type of an `if` is above those of its branches, and below each other such type that has no unnamed interface.")
            .random(2_000, 16),
    ]
}
