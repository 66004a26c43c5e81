//! E_i as the workbench sees it.

use calculi_core::claims::Claim;
use calculi_core::doc::Focus;
use calculi_core::rewriting::{
    Halt, REDUCTION_GRAPH, Rewriting, Step, TERM_GRAPH, TermProgram, reduce, with_divergence_proof,
};
use calculi_core::{
    About, Budget, Calculus, Diagnostic, Doc, Evaluation, Feature, Id, Limit, Outcome, Program,
    Rule, Settings, Sources, TraceStep,
};

use crate::conditions::{ABS_CONTEXT, Conditions, MERGE_BRANCHES, MERGE_CONTEXT, MERGEV, TOP_LIKE};
use crate::strategy::Rules;
use crate::{Term, Terms, casting, claims, elaborate, engine, parser, rules, subtyping, typing};

pub(crate) static VALUE: Feature = Feature::new("value", "call by value, from left to right");
pub(crate) static CORE: Feature = Feature::new("core", "the elaborated term, not evaluated");

/// The lists one after another. `N` must be their total length.
pub(crate) const fn chained<const N: usize>(lists: &[&[&'static Rule]]) -> [&'static Rule; N] {
    let mut all = [lists[0][0]; N];
    let (mut list, mut filled) = (0, 0);
    while list < lists.len() {
        let (_, rest) = all.split_at_mut(filled);
        rest.split_at_mut(lists[list].len())
            .0
            .copy_from_slice(lists[list]);
        filled += lists[list].len();
        list += 1;
    }
    assert!(filled == N);
    all
}

static RULES: [&Rule; 47] = chained(&[
    &subtyping::SHARED_RULES,
    &subtyping::RECORD_RULES,
    &typing::RULES,
    &casting::RULES,
    &rules::RULES,
]);

static ABOUT: About = About::new("ei", "E_i", &parser::DIALECT)
    .extensions(&["ei"])
    .rules(&RULES)
    .strategies(&[&VALUE])
    .views(&[&CORE])
    .graphs(&[&REDUCTION_GRAPH, &TERM_GRAPH])
    .variants(&[&MERGEV])
    .conditions(&[&MERGE_CONTEXT, &MERGE_BRANCHES, &ABS_CONTEXT, &TOP_LIKE])
    .folding();

/// E_i, with fixpoints and the light syntax.
#[derive(Clone, Copy, Debug)]
pub struct Ei;

impl Calculus for Ei {
    fn about(&self) -> &'static About {
        &ABOUT
    }

    fn load(
        &self,
        sources: &Sources,
        settings: &Settings,
    ) -> Result<Box<dyn Program>, Vec<Diagnostic>> {
        settings.validate(&ABOUT)?;
        let mut terms = Terms::default().keeping_definitions(settings);
        let conditions = Conditions::new(settings);
        let file = elaborate::read(&mut terms, sources, conditions, settings.derivation)?;
        let evaluator = Evaluator {
            rules: Rules(conditions),
            settings: settings.clone(),
        };
        let mut program = TermProgram::new(evaluator, terms, file.entries);
        program.signatures = file.signatures;
        Ok(calculi_core::guarded(&ABOUT, program))
    }

    fn claims(&self) -> Vec<Claim> {
        claims::all()
    }
}

/// The rules, the engine and the view, as the settings choose among them.
struct Evaluator {
    rules: Rules,
    settings: Settings,
}

impl Rewriting for Evaluator {
    type Node = Term;

    fn steps(&self, terms: &mut Terms, term: Id, budget: &mut Budget) -> Result<Vec<Step>, Limit> {
        self.rules.steps(terms, term, budget)
    }

    fn halted(&self, terms: &Terms, term: Id) -> Outcome {
        self.rules.halted(terms, term)
    }

    fn print(&self, terms: &Terms, term: Id, focus: &Focus) -> Doc {
        self.rules.print(terms, term, focus)
    }

    fn try_print(&self, terms: &Terms, term: Id, focus: &Focus) -> Result<Doc, Limit> {
        self.rules.try_print(terms, term, focus)
    }

    fn print_node(&self, terms: &Terms, term: Id) -> Doc {
        self.rules.print_node(terms, term)
    }

    fn explain(&self, terms: &mut Terms, term: Id, step: &mut TraceStep) {
        self.rules.explain(terms, term, step);
    }

    fn evaluate(&self, terms: &mut Terms, term: Id, budget: &mut Budget) -> Halt {
        if self.settings.shows(&CORE) {
            return Halt::new(Outcome::Value("elaborated term"), term);
        }
        // The engine relies on determinism, which needs every side condition.
        if self.settings.strategy.is_some() || !self.settings.without.is_empty() {
            return reduce(&self.rules, terms, term, budget);
        }
        let engine = |terms: &mut Terms, budget: &mut Budget| engine::evaluate(terms, term, budget);
        with_divergence_proof(terms, term, budget, engine, |terms, budget| {
            self.rules.divergence(terms, term, budget)
        })
    }

    fn present(&self, terms: &mut Terms, halt: Halt) -> Evaluation {
        match (self.settings.decode, &halt.outcome) {
            (Some(encoding), Outcome::Value(_)) => {
                let answer = match &terms[halt.term] {
                    Term::Literal(literal) => literal.decode(encoding),
                    _ => None,
                };
                Evaluation::decoded(halt.outcome, encoding, answer)
            }
            _ => halt.printed(self, terms),
        }
    }
}
