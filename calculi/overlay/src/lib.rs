//! Overlay-Calculus.

use calculi_core::syntax::Dialect;
use calculi_core::{About, Calculus, Diagnostic, Program, Settings, Sources};

static DIALECT: Dialect = Dialect::new(&[]);

/// Overlay-Calculus, which is not implemented yet.
#[derive(Clone, Copy, Debug)]
pub struct Overlay;

impl Calculus for Overlay {
    fn about(&self) -> &'static About {
        static ABOUT: About =
            About::new("overlay", "Overlay-Calculus", &DIALECT).extensions(&["ovl"]);
        &ABOUT
    }

    fn load(&self, _: &Sources, _: &Settings) -> Result<Box<dyn Program>, Vec<Diagnostic>> {
        Err(Diagnostic::unsupported("this calculus is not implemented yet").into())
    }
}
