//! Testing a theorem by search.
//!
//! A calculus states a [`Claim`] as a test of one case, and a [`Domain`] that makes cases. The
//! search tries every case in order of size, then larger random ones, and shrinks what fails. Its
//! result is the same at any thread count.

mod choices;
mod claim;
mod domain;
pub mod laws;
mod property;
mod report;
mod search;
mod terms;

pub use choices::Choices;
pub use claim::Claim;
pub use domain::{Domain, Finding, Trial};
pub use report::{Counterexample, Phase, Report, Verdict};
pub use search::Search;
pub use terms::{TermCase, TermDomain, Tuples, near_miss};
