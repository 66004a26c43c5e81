//! E_i, the calculus of dependent merges, and λ_i.

use calculi_core::syntax::Dialect;
use calculi_core::{About, Calculus, Diagnostic, Program, Settings, Sources};

static DIALECT: Dialect = Dialect::new(&[]);

/// E_i, which is not implemented yet.
#[derive(Clone, Copy, Debug)]
pub struct Ei;

impl Calculus for Ei {
    fn about(&self) -> &'static About {
        static ABOUT: About = About::new("ei", "E_i", &DIALECT).extensions(&["ei"]);
        &ABOUT
    }

    fn load(&self, _: &Sources, _: &Settings) -> Result<Box<dyn Program>, Vec<Diagnostic>> {
        Err(Diagnostic::unsupported("this calculus is not implemented yet").into())
    }
}

/// λ_i, which is not implemented yet.
#[derive(Clone, Copy, Debug)]
pub struct LambdaI;

impl Calculus for LambdaI {
    fn about(&self) -> &'static About {
        static ABOUT: About = About::new("lambda-i", "λ_i", &DIALECT).extensions(&["li"]);
        &ABOUT
    }

    fn load(&self, _: &Sources, _: &Settings) -> Result<Box<dyn Program>, Vec<Diagnostic>> {
        Err(Diagnostic::unsupported("this calculus is not implemented yet").into())
    }
}
