//! λ& as the workbench sees it.

use calculi_core::claims::Claim;
use calculi_core::rewriting::{REDUCTION_GRAPH, TERM_GRAPH};
use calculi_core::{About, Calculus, Diagnostic, Program, Rule, Settings, Sources};

use crate::conditions::{
    CLOSED_ARGUMENT, COVARIANCE, Conditions, EARLY_BINDING, ETA, ETA_AMP, FROZEN_INDEX, INF,
    NORMAL_ARGUMENT,
};
use crate::evaluator::{NORMAL, VALUE};
use crate::parser::symbols::DIALECT;
use crate::program::{AmpProgram, COMPILED, ORDER_GRAPH};
use crate::strata::{RANKED, UNIFORM};
use crate::types::System;
use crate::{claims, elaborate, rules, types, typing};

static RULES: [&Rule; 28] = {
    let mut all = [types::RULES[0]; 28];
    let (subtyping, rest) = all.split_at_mut(types::RULES.len());
    let (typing, reduction) = rest.split_at_mut(typing::RULES.len());
    subtyping.copy_from_slice(&types::RULES);
    typing.copy_from_slice(&typing::RULES);
    reduction.copy_from_slice(&rules::RULES);
    all
};

static ABOUT: About = About::new("lambda-amp", "λ&", &DIALECT)
    .extensions(&["amp"])
    .rules(&RULES)
    .strategies(&[&NORMAL, &VALUE])
    .views(&[&COMPILED])
    .graphs(&[&REDUCTION_GRAPH, &TERM_GRAPH, &ORDER_GRAPH])
    .variants(&[&ETA, &ETA_AMP, &EARLY_BINDING, &RANKED, &UNIFORM])
    .conditions(&[
        &COVARIANCE,
        &INF,
        &CLOSED_ARGUMENT,
        &NORMAL_ARGUMENT,
        &FROZEN_INDEX,
    ])
    .folding();

/// λ&, with records, products, class types and the class language of its Section 8.
#[derive(Clone, Copy, Debug)]
pub struct LambdaAmp;

impl Calculus for LambdaAmp {
    fn about(&self) -> &'static About {
        &ABOUT
    }

    fn load(
        &self,
        sources: &Sources,
        settings: &Settings,
    ) -> Result<Box<dyn Program>, Vec<Diagnostic>> {
        settings.validate(&ABOUT)?;
        let system = System::new(settings)?;
        let mut file = elaborate::read_into(
            crate::syntax::Terms::keeping_names().keeping_definitions(settings),
            sources,
            Conditions::new(settings),
        )?;
        file.stratify(system);
        Ok(calculi_core::guarded(
            &ABOUT,
            AmpProgram::new(file, settings),
        ))
    }

    fn claims(&self) -> Vec<Claim> {
        claims::all()
    }
}
