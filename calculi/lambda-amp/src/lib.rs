//! λ&, the calculus of overloaded functions with subtyping and late binding.
//!
//! `M & N` adds a branch to an overloaded function, and `M • N` picks the branch that best fits the
//! run-time type of `N`. `types` has subtyping and well-formedness, `typing` the type system,
//! `rules` the reduction relation, and `engine` the normaliser that `run` uses.
//!
//! ```
//! use calculi_core::{Budget, Calculus, Settings, Sources};
//!
//! let sources = Sources::inline(
//!     r#"kind := (\x : Real. "real") & (\x : Int. "int")
//! (\x : Real. kind @ x) 1"#,
//! );
//! let mut program = calculi_lambda_amp::LambdaAmp.load(&sources, &Settings::default()).unwrap();
//! let evaluation = program.run(0, &mut Budget::default());
//! assert_eq!(evaluation.value.unwrap().to_string(), r#""int""#);
//! ```

mod calculus;
mod claims;
mod conditions;
mod derivation;
mod divergence;
mod elaborate;
mod engine;
mod errors;
mod evaluator;
mod generate;
mod library;
mod parser;
mod primitives;
mod printer;
mod program;
mod rules;
mod strata;
mod strategy;
mod substitution;
mod syntax;
mod trace;
mod types;
mod typing;

pub use calculus::LambdaAmp;
pub use generate::programs;
pub use library::{Checked, TypeView, evaluate, print, read, type_of};
pub use primitives::{Literal, Operator};
pub use syntax::{Term, Terms, Unary};
