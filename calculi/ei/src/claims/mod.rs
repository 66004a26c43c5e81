//! What is claimed of E_i and of this implementation of it.

mod casts;
mod programs;
mod types;

use calculi_core::claims::{Claim, Tuples};

use crate::conditions::{ABS_CONTEXT, MERGE_BRANCHES, MERGE_CONTEXT, TOP_LIKE};
use crate::generate::types::TypeTuples;
use crate::generate::{EiTerms, Injections};

#[rustfmt::skip]
const CASTS: [&str; 7] = [
    "Casting-int", "Casting-top", "Casting-arrow", "Casting-arrowtl", "Casting-mergevl",
    "Casting-mergevr", "Casting-rcd",
];
#[rustfmt::skip]
const STEPS: [&str; 12] = [
    "Step-ctx", "Step-annov", "Step-merger", "Step-closure", "Step-beta", "Step-box", "Step-boxv",
    "Step-projv", "Step-eval", "Ext-op", "Ext-if", "Casting-and",
];
const FIXPOINT_CASTS: [&str; 2] = ["Casting-fix", "Casting-fixtl"];
const FIXPOINT_STEPS: [&str; 4] = ["Step-fix", "Step-fixbeta", "Step-fixproj", "Ext-unwind"];

pub(crate) fn all() -> Vec<Claim> {
    [about_types(), about_casts(), about_programs()]
        .into_iter()
        .flatten()
        .collect()
}

fn about_types() -> Vec<Claim> {
    vec![
        Claim::new("ei.subtyping-reflexive", TypeTuples::<1>, types::reflexive)
            .states("The rules of subtyping derive A <: A.")
            .at("Section 3.2")
            .exhaustive_to(8)
            .random(1_000, 40),
        Claim::new("ei.subtyping-transitive", TypeTuples::<3>, types::transitive)
            .states("If A <: B and B <: C then A <: C.")
            .at("Section 3.2")
            .exhaustive_to(9)
            .random(5_000, 60),
        Claim::new("ei.subtyping-algorithm", TypeTuples::<2>, types::subtyping_algorithm)
            .states("The checker's subtyping, with its index, decides what the rules derive.")
            .exhaustive_to(8)
            .random(3_000, 300)
            .exercising(["S-z", "S-top", "S-arr", "S-andl", "S-andr", "S-and", "S-rcd"]),
        Claim::new("ei.top-like", TypeTuples::<1>, casts::top_like_types)
            .states("A type A is top-like exactly if it is disjoint from itself, and then A↑ synthesises it.")
            .at("Appendix A.2")
            .exhaustive_to(7)
            .random(1_000, 80),
        Claim::new("ei.disjointness-properties", TypeTuples::<3>, types::disjointness_properties)
            .states("Disjointness is symmetric, splits over &, ignores inputs, goes through records and arrows, and passes to supertypes.")
            .at("Lemma 2")
            .exhaustive_to(8)
            .random(5_000, 60),
        Claim::new("ei.disjointness-algorithm", TypeTuples::<2>, types::disjointness_algorithm)
            .states("The algorithm finds two types disjoint exactly when a search finds no common ordinary supertype.")
            .at("Theorem 22")
            .exhaustive_to(8)
            .random(3_000, 60),
    ]
}

fn about_casts() -> Vec<Claim> {
    let (pairs, casts) = (Tuples::<_, 2>(EiTerms::Values), Tuples(EiTerms::Casts));
    let casting = [
        Claim::new(
            "ei.consistency-algorithm",
            pairs,
            casts::consistency_algorithm,
        )
        .states("The checker finds two values consistent exactly if no cast tells them apart.")
        .at("Definition 3")
        .exhaustive_to(6)
        .random(2_000, 24),
        Claim::new(
            "ei.disjoint-values-consistent",
            pairs,
            casts::disjoint_values_are_consistent,
        )
        .states("Two values of disjoint types are consistent: no cast tells them apart.")
        .at("Lemma 4")
        .needs(&TOP_LIKE)
        .exhaustive_to(7)
        .random(3_000, 30),
        Claim::new("ei.casting-determinism", casts, casts::deterministic)
            .states("Casting a well-typed value to a type has at most one result.")
            .at("Lemma 6")
            .needs(&MERGE_BRANCHES)
            .needs(&TOP_LIKE)
            .exhaustive_to(8)
            .random(5_000, 24),
        Claim::new("ei.casting-progress", casts, casts::progress)
            .states("A value can be cast to any type that it checks against.")
            .at("Lemma 9")
            .exhaustive_to(8)
            .random(3_000, 24),
        Claim::new(
            "ei.casting-transitive",
            Tuples(EiTerms::DoubleCasts),
            casts::transitive,
        )
        .states("What casting to A and then to B gives, casting straight to B gives too.")
        .at("Lemma 10")
        .exhaustive_to(9)
        .random(3_000, 24),
        Claim::new("ei.casts-consistent", casts, casts::results_are_consistent)
            .states("Any two casts of one well-typed value are consistent.")
            .at("Lemma 11")
            .exhaustive_to(7)
            .random(1_500, 20),
        Claim::new("ei.casting-preservation", casts, casts::preservation)
            .states("A well-typed value that is cast to A synthesises A.")
            .at("Lemma 12")
            .exhaustive_to(8)
            .random(3_000, 24),
    ];
    let closedness = Claim::new("ei.value-closedness", pairs, casts::values_are_closed)
        .states("A value has the same type in every context.")
        .at("Lemma 5")
        .exhaustive_to(7)
        .random(3_000, 30);
    let exercising = |claim: Claim| claim.exercising(CASTS).exercising(FIXPOINT_CASTS);
    casting
        .map(exercising)
        .into_iter()
        .chain([closedness])
        .collect()
}

fn about_programs() -> Vec<Claim> {
    let (plain, fixpoints) = (Tuples(EiTerms::Programs), Tuples(EiTerms::WithFixpoints));
    let without_fixpoints = [
        Claim::new("ei.determinism", plain, programs::deterministic)
            .states("Under a well-typed environment, all the steps of a well-typed term have one result.")
            .at("Theorem 7")
            .needs(&MERGE_CONTEXT)
            .needs(&MERGE_BRANCHES)
            .needs(&ABS_CONTEXT)
            .needs(&TOP_LIKE),
        Claim::new("ei.progress", plain, programs::progress)
            .states("Under a well-typed environment, a well-typed term is a value or takes a step.")
            .at("Theorem 13"),
        Claim::new("ei.preservation", plain, programs::preservation)
            .states("Under a well-typed environment, a step keeps a term's type.")
            .at("Theorem 14"),
];
    let with_fixpoints = [
        Claim::new("ei.fix-determinism", fixpoints, programs::deterministic)
            .states("Determinism holds with fixpoints.")
            .at("Appendix B"),
        Claim::new("ei.fix-progress", fixpoints, programs::progress)
            .states("Progress holds with fixpoints.")
            .at("Appendix B"),
        Claim::new("ei.fix-preservation", fixpoints, programs::preservation)
            .states("Preservation holds with fixpoints.")
            .at("Appendix B"),
        Claim::new("ei.engine", fixpoints, programs::engine_agrees)
            .states("The engine reaches the value that the rules do."),
    ];
    let printing = Claim::new("ei.printing", fixpoints, programs::printing_parses_back)
        .states("A printed term parses back to itself, at any width.")
        .exhaustive_to(4)
        .random(1_400, 24);
    let injection = Claim::new(
        "ei.injection",
        Tuples(Injections),
        programs::injection_is_typed,
    )
    .states("`(?, v) ▷ e` is well typed wherever the type of v is disjoint from the context.")
    .at("Section 2.3")
    .is_false()
    .exhaustive_to(9);
    let searched = |claim: Claim| {
        claim
            .exhaustive_to(7)
            .random(8_000, 36)
            .fuel(100)
            .exercising(STEPS)
            .exercising(CASTS)
    };
    let with_fixpoints =
        with_fixpoints.map(|claim| claim.exercising(FIXPOINT_STEPS).exercising(FIXPOINT_CASTS));
    let runs = without_fixpoints.into_iter().chain(with_fixpoints);
    runs.map(searched).chain([injection, printing]).collect()
}
