//! SuperOOP: classes, interfaces, and mixins whose `this` and `super` have precise types.
//!
//! The paper has two systems. [`LambdaSuper`] is its explicitly typed core calculus, with the
//! metatheory as claims. [`SuperOop`] is the language of its examples, where those types are inferred.
//!
//! ```
//! use calculi_core::{Budget, Calculus, Settings, Sources};
//!
//! let sources = Sources::inline(
//!     "mixin One { fun n = 1 }
//! mixin Test { fun n = super.n < 2 }
//! module M extends One, Test
//! M.n",
//! );
//! let mut program = calculi_superoop::SuperOop.load(&sources, &Settings::default()).unwrap();
//! let (_, test) = &program.signatures()[1];
//! assert_eq!(test.ty.to_string(), "{super: {n: Num}, n: Bool}");
//! let evaluation = program.run(0, &mut Budget::default());
//! assert_eq!(evaluation.value.unwrap().to_string(), "true");
//! ```

mod conditions;
pub mod erased;
mod inheritance;
mod keywords;
pub mod lambda_super;
mod outcomes;
pub mod surface;

pub use lambda_super::LambdaSuper;
pub use surface::SuperOop;
