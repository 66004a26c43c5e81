//! The surface language as the workbench sees it.

use calculi_core::claims::Claim;
use calculi_core::syntax::Token;
use calculi_core::{
    About, Calculus, Diagnostic, Program, Rule, Settings, Source, Sources, Span, guarded,
};

use super::claims;
use super::composition::T_COMPOSE;
use super::composition::mixins::T_MIXIN;
use super::composition::overrides::{T_OVERRIDE, T_SELF};
use super::declarations::check_program;
use super::derivation::{S_SOLVE, T_SOLVE};
use super::matching::T_MATCH;
use super::parser::{DIALECT, items_of};
use super::program::{BIG_STEP, Loaded};
use super::rules::*;
use super::signatures::T_SIGNATURE;
use super::typing::*;
use crate::conditions::{SIGNATURE_CHECK, SUPER_CHECK, THIS_CHECK};
use crate::inheritance::INHERITANCE;

#[rustfmt::skip]
static RULES: &[&Rule] = &[
    &T_VAR, &T_CONST, &T_FAIL, &T_FUN, &T_CALL, &T_BUILD, &T_SELECT, &T_SUPER, &T_OP, &T_LET,
    &T_ASCRIBE, &T_MATCH, &T_SOLVE, &S_SOLVE, &T_MIXIN, &T_COMPOSE, &T_OVERRIDE, &T_SELF, &T_SIGNATURE,
    &E_CALL, &E_BUILD, &E_OP, &E_LET, &E_MATCH, &E_ACCESS,
    &E_ARG_HIT, &E_ARG_MISS, &E_SUPER_HIT, &E_SUPER_MISS,
];

static ABOUT: About = About::new("superoop", "SuperOOP", &DIALECT)
    .extensions(&["mls"])
    .rules(RULES)
    .strategies(&[&BIG_STEP])
    .graphs(&[&INHERITANCE])
    .conditions(&[&THIS_CHECK, &SUPER_CHECK, &SIGNATURE_CHECK]);

/// SuperOOP's surface language: MLscript with mixins, whose types are inferred.
#[derive(Clone, Copy, Debug)]
pub struct SuperOop;

impl Calculus for SuperOop {
    fn about(&self) -> &'static About {
        &ABOUT
    }

    fn load(
        &self,
        sources: &Sources,
        settings: &Settings,
    ) -> Result<Box<dyn Program>, Vec<Diagnostic>> {
        settings.validate(&ABOUT)?;
        let mut program = Loaded::unchecked(sources, settings)?;
        check_program(&mut program.table, settings)?;
        Ok(guarded(&ABOUT, program))
    }

    fn claims(&self) -> Vec<Claim> {
        claims::all()
    }

    fn items(&self, source: &Source) -> Vec<Vec<(Token, Span)>> {
        items_of(source)
    }
}
