//! λ_i, the calculus of disjoint intersection types that Section 5 encodes in E_i.
//!
//! The paper gives its types only. The reduction here is the type-directed one of Huang and
//! Oliveira, by substitution, and shares no evaluation code with E_i.
//!
//! ```
//! use calculi_core::{Budget, Sources};
//! use calculi_ei::lambda_i::{Terms, evaluate, print, read};
//!
//! let mut terms = Terms::default();
//! let program = read(&mut terms, &Sources::inline(r"(\x : Int. x + 1) (true ,, 2)")).unwrap();
//! let (_, term) = program[0].clone().unwrap();
//! let halt = evaluate(&mut terms, term, &mut Budget::default());
//! assert_eq!(print(&terms, halt.term).to_string(), "3");
//! ```

pub(crate) mod calculus;
mod claims;
mod elaborate;
mod engine;
mod generate;
mod printer;
mod rules;
mod strategy;
mod syntax;
mod typing;

pub use elaborate::{Read, read};
pub use engine::evaluate;
pub use generate::LambdaITerms;
pub use printer::print;
pub use syntax::{Lambda, Term, Terms};
pub use typing::type_of;
