//! The φ-calculus and its TAP machine.

use calculi_core::syntax::Dialect;
use calculi_core::{About, Calculus, Diagnostic, Program, Settings, Sources};

static DIALECT: Dialect = Dialect::new(&[]);

/// φ-calculus, which is not implemented yet.
#[derive(Clone, Copy, Debug)]
pub struct Phi;

impl Calculus for Phi {
    fn about(&self) -> &'static About {
        static ABOUT: About = About::new("phi", "φ-calculus", &DIALECT).extensions(&["phi"]);
        &ABOUT
    }

    fn load(&self, _: &Sources, _: &Settings) -> Result<Box<dyn Program>, Vec<Diagnostic>> {
        Err(Diagnostic::unsupported("this calculus is not implemented yet").into())
    }
}
