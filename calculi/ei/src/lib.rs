//! E_i, the calculus of dependent merges and first-class environments, and λ_i beside it.
//!
//! A context is a type and an environment is a value, so there are no variables: `?` is the
//! environment, and an annotation picks a part of it. `typing` has the type system, `casting` and
//! `rules` the small steps, `elaborate` the light syntax, and `engine` the machine that `run` uses.
//!
//! ```
//! use calculi_core::{Budget, Calculus, Settings, Sources};
//!
//! let sources = Sources::inline("{x = 2}, {y = x + x}");
//! let mut program = calculi_ei::Ei.load(&sources, &Settings::default()).unwrap();
//! let evaluation = program.run(0, &mut Budget::default());
//! assert_eq!(evaluation.value.unwrap().to_string(), "{x = 2}, {y = 4}");
//! assert_eq!(evaluation.ty.unwrap().to_string(), "{x : Int} & {y : Int}");
//! ```

mod calculus;
mod casting;
mod claims;
mod conditions;
mod disjointness;
mod elaborate;
mod engine;
mod errors;
mod folding;
mod generate;
mod index;
pub mod lambda_i;
mod library;
mod parser;
mod primitives;
mod printer;
mod rules;
mod sharing;
mod strategy;
mod subtyping;
mod syntax;
mod types;
mod typing;

pub use calculus::Ei;
pub use conditions::MERGE_BRANCHES;
pub use engine::evaluate;
pub use generate::programs;
pub use lambda_i::calculus::LambdaI;
pub use library::{Checked, TypeRelations, read};
pub use primitives::{Literal, Operator};
pub use printer::print;
pub use syntax::{Abstraction, Mode, Term, Terms};
pub use types::{Base, Type};
pub use typing::type_of;
