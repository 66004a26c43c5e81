//! λ_i as the workbench sees it.

use calculi_core::claims::Claim;
use calculi_core::rewriting::{REDUCTION_GRAPH, TERM_GRAPH, TermProgram};
use calculi_core::{About, Calculus, Diagnostic, Program, Rule, Settings, Sources};

use super::strategy::Evaluator;
use super::{Terms, claims, elaborate, rules, typing};
use crate::calculus::{CORE, VALUE, chained};
use crate::{parser, subtyping};

static RULES: [&Rule; 19] = chained(&[&subtyping::SHARED_RULES, &typing::RULES, &rules::RULES]);

static ABOUT: About = About::new("lambda-i", "λ_i", &parser::LAMBDA_I_DIALECT)
    .extensions(&["li"])
    .rules(&RULES)
    .strategies(&[&VALUE])
    .views(&[&CORE])
    .graphs(&[&REDUCTION_GRAPH, &TERM_GRAPH])
    .folding();

/// λ_i, the calculus of disjoint intersection types, with merges that are not dependent.
#[derive(Clone, Copy, Debug)]
pub struct LambdaI;

impl Calculus for LambdaI {
    fn about(&self) -> &'static About {
        &ABOUT
    }

    fn load(
        &self,
        sources: &Sources,
        settings: &Settings,
    ) -> Result<Box<dyn Program>, Vec<Diagnostic>> {
        settings.validate(&ABOUT)?;
        let mut terms = Terms::keeping_names().keeping_definitions(settings);
        let file = elaborate::check(&mut terms, sources, settings.derivation)?;
        let mut program = TermProgram::new(Evaluator(settings.clone()), terms, file.entries);
        program.signatures = file.signatures;
        Ok(calculi_core::guarded(&ABOUT, program))
    }

    fn claims(&self) -> Vec<Claim> {
        claims::all()
    }
}
