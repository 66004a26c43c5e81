//! SuperOOP and its core calculus λ^super.

mod keywords;
mod lambda_super;
mod outcomes;

pub use lambda_super::LambdaSuper;

use calculi_core::syntax::Dialect;
use calculi_core::{About, Calculus, Diagnostic, Program, Settings, Sources};

static DIALECT: Dialect = Dialect::new(&[]);

/// SuperOOP, which is not implemented yet.
#[derive(Clone, Copy, Debug)]
pub struct SuperOop;

impl Calculus for SuperOop {
    fn about(&self) -> &'static About {
        static ABOUT: About = About::new("superoop", "SuperOOP", &DIALECT).extensions(&["mls"]);
        &ABOUT
    }

    fn load(&self, _: &Sources, _: &Settings) -> Result<Box<dyn Program>, Vec<Diagnostic>> {
        Err(Diagnostic::unsupported("this calculus is not implemented yet").into())
    }
}
