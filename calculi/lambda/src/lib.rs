//! The untyped λ-calculus with records: the common source and target of the translations.
//!
//! The records are Wand's, as Section 5.1 of the φ-calculus paper uses them. `syntax` has the
//! terms, `rules` the reduction relation, and `engine` the lazy normaliser that `run` uses.
//!
//! ```
//! use calculi_core::{Budget, Calculus, Settings, Sources};
//!
//! let sources = Sources::inline(r"(\r. r.first) {first = \x. x, second = y}");
//! let mut program = calculi_lambda::Lambda.load(&sources, &Settings::default()).unwrap();
//! let evaluation = program.run(0, &mut Budget::default());
//! assert_eq!(evaluation.value.unwrap().to_string(), "λx. x");
//! ```

pub mod anf;
mod calculus;
pub mod church;
mod claims;
mod combinators;
mod divergence;
mod doubts;
mod elaborate;
mod engine;
mod eta;
mod generate;
mod lists;
mod need;
mod parser;
mod prelude;
mod printer;
mod reading;
mod rules;
mod standardisation;
mod strategy;
mod substitution;
mod syntax;
mod trees;

pub use calculus::Lambda;
pub use divergence::weak_head_normalise;
pub use doubts::{errors_and_warnings, warnings};
pub use elaborate::{File, read, read_file};
pub use engine::{evaluate, normalise};
pub use generate::LambdaTerms;
pub use printer::{print, print_name};
pub use reading::{Notation, comments};
pub use rules::LEFT_BIAS;
pub use strategy::{Rules, Strategy};
pub use substitution::{shift, substitute};
pub use syntax::{Fields, Term, Terms};
pub use trees::{TreeKind, tree};
