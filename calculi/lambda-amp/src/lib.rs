//! λ&, the calculus of overloaded functions with subtyping.

use calculi_core::syntax::Dialect;
use calculi_core::{About, Calculus, Diagnostic, Program, Settings, Sources};

static DIALECT: Dialect = Dialect::new(&[]);

/// λ&, which is not implemented yet.
#[derive(Clone, Copy, Debug)]
pub struct LambdaAmp;

impl Calculus for LambdaAmp {
    fn about(&self) -> &'static About {
        static ABOUT: About = About::new("lambda-amp", "λ&", &DIALECT).extensions(&["amp"]);
        &ABOUT
    }

    fn load(&self, _: &Sources, _: &Settings) -> Result<Box<dyn Program>, Vec<Diagnostic>> {
        Err(Diagnostic::unsupported("this calculus is not implemented yet").into())
    }
}
