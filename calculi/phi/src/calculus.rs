//! The φ-calculus as the workbench sees it.

use calculi_core::claims::Claim;
use calculi_core::doc::Focus;
use calculi_core::rewriting::{
    Demand, Entry, Halt, REDUCTION_GRAPH, Rewriting, Step, TERM_GRAPH, TermProgram, reduce,
    trace_rules, with_divergence_proof,
};
use calculi_core::{
    About, Budget, Calculus, Diagnostic, Doc, Effect, Evaluation, Feature, Id, Limit, Observer,
    Outcome, Program, Settings, Sources, guarded,
};

use crate::parallel::{DEVELOPMENT, develop};
use crate::printer::{Notation, print_in, print_node};
use crate::rules::{self, DECORATED_INSTANTIATION, DECREMENT, INCREMENT, Variant};
use crate::{
    Rules, Strategy, Term, Terms, claims, embedding, evaluate, integers, machine, parser, read,
};

static NORMAL: Feature = Feature::new(
    "normal",
    "head steps first, then leftmost, to the normal form",
);
static HEAD: Feature = Feature::new("head", "head reduction, to the weak head normal form");
static INTERNAL: Feature = Feature::new("internal", "only inside objects and arguments");
static PARALLEL: Feature = Feature::new("parallel", "one complete development a step");

static VARIABLES: Feature = Feature::new(
    "variables",
    "the result with attribute-variables for locators",
)
.with_effect(Effect::Notation);
static CORE: Feature = Feature::new("core", "the term with its sugar taken out, not evaluated")
    .with_effect(Effect::Term);
static DEVELOPED: Feature = Feature::new("development", "the complete development t⁺ of the term")
    .with_effect(Effect::Reduct);

#[rustfmt::skip]
static ABOUT: About = About::new("phi", "φ-calculus", &parser::DIALECT)
    .extensions(&["phi"])
    .rules(&[
        &rules::DOT, &rules::DOT_PHI, &rules::APP, &rules::APP_PHI, &integers::INT,
        &integers::INT_PHI, &DEVELOPMENT, &machine::THIS, &machine::OUTER, &machine::PUSH_ACCESS,
        &machine::PUSH_APPLICATION, &machine::PUSH_PARENT, &machine::ATTACHED, &machine::APPLIED,
        &machine::DELEGATE, &machine::ATTACH, &machine::OPERAND, &machine::COMPUTE, &machine::UNWRAP,
    ])
    .strategies(&[&NORMAL, &HEAD, &INTERNAL, &PARALLEL])
    .views(&[&VARIABLES, &CORE, &DEVELOPED])
    .graphs(&[&REDUCTION_GRAPH, &TERM_GRAPH])
    .variants(&[&DECORATED_INSTANTIATION])
    .conditions(&[&INCREMENT, &DECREMENT])
    .machine("TAP")
    .folding();

/// The φ-calculus.
#[derive(Clone, Copy, Debug)]
pub struct Phi;

impl Calculus for Phi {
    fn about(&self) -> &'static About {
        &ABOUT
    }

    fn load(
        &self,
        sources: &Sources,
        settings: &Settings,
    ) -> Result<Box<dyn Program>, Vec<Diagnostic>> {
        settings.validate(&ABOUT)?;
        let evaluator = Evaluator::new(settings);
        if settings.machine && !evaluator.has_printed_rules() {
            let message =
                "the TAP machine follows Figure 1 as printed, with no --with or --without";
            return Err(Diagnostic::unsupported(message).into());
        }
        let mut terms = Terms::default().keeping_definitions(settings);
        let entries = read(&mut terms, sources)?.into_iter();
        let entries = entries
            .map(|(span, term)| Entry::untyped(span, term))
            .collect();
        Ok(guarded(&ABOUT, TermProgram::new(evaluator, terms, entries)))
    }

    fn claims(&self) -> Vec<Claim> {
        claims::all()
    }
}

/// The rules, the machine, the engine and the views, as the settings choose among them.
struct Evaluator {
    rules: Rules,
    settings: Settings,
}

impl Evaluator {
    fn new(settings: &Settings) -> Self {
        let strategy = match settings {
            _ if settings.machine || settings.follows(&HEAD) => Strategy::Head,
            _ if settings.follows(&INTERNAL) => Strategy::Internal,
            _ if settings.follows(&PARALLEL) => Strategy::Parallel,
            _ => Strategy::Normal,
        };
        Evaluator {
            rules: Rules::new(strategy, settings),
            settings: settings.clone(),
        }
    }

    /// The machine and the engine know no other variant.
    fn has_printed_rules(&self) -> bool {
        self.rules.variant == Variant::default()
    }

    fn by_machine(&self, terms: &mut Terms, term: Id, budget: &mut Budget) -> Halt {
        let machine =
            |terms: &mut Terms, budget: &mut Budget| machine::run(terms, term, budget, None);
        with_divergence_proof(terms, term, budget, machine, |terms, budget| {
            reduce(&self.rules, terms, term, budget).divergence()
        })
    }
}

impl Rewriting for Evaluator {
    type Node = Term;

    fn steps(&self, terms: &mut Terms, term: Id, budget: &mut Budget) -> Result<Vec<Step>, Limit> {
        self.rules.steps(terms, term, budget)
    }

    fn step(
        &self,
        terms: &mut Terms,
        term: Id,
        budget: &mut Budget,
    ) -> Result<Option<Step>, Limit> {
        self.rules.step(terms, term, budget)
    }

    fn halted(&self, terms: &Terms, term: Id) -> Outcome {
        self.rules.halted(terms, term)
    }

    fn demand(&self, terms: &Terms, parent: Id, child: usize) -> Option<Demand> {
        self.rules.demand(terms, parent, child)
    }

    fn canonical(&self, terms: &mut Terms, term: Id) -> Id {
        self.rules.canonical(terms, term)
    }

    fn print(&self, terms: &Terms, term: Id, focus: &Focus) -> Doc {
        let notation = match self.settings.shows(&VARIABLES) {
            true => Notation::Variables,
            false => Notation::Locators,
        };
        print_in(notation, terms, term, focus)
    }

    fn print_node(&self, terms: &Terms, term: Id) -> Doc {
        print_node(terms, term)
    }

    fn evaluate(&self, terms: &mut Terms, term: Id, budget: &mut Budget) -> Halt {
        if self.settings.shows(&CORE) {
            return Halt::new(Outcome::Value("not evaluated"), term);
        }
        if self.settings.shows(&DEVELOPED) {
            return match develop(self.rules.variant, terms, term, budget) {
                Ok(developed) => Halt::new(Outcome::Value("complete development"), developed),
                Err(limit) => Halt::new(limit, term),
            };
        }
        if self.settings.strategy.is_some() || !self.has_printed_rules() {
            return reduce(&self.rules, terms, term, budget);
        }
        if self.settings.machine {
            return self.by_machine(terms, term, budget);
        }
        evaluate(terms, term, budget)
    }

    fn trace(
        &self,
        terms: &mut Terms,
        term: Id,
        budget: &mut Budget,
        observer: &mut Observer,
    ) -> Halt {
        if self.settings.machine {
            return machine::run(terms, term, budget, Some(observer));
        }
        trace_rules(self, terms, term, budget, observer)
    }

    fn present(&self, terms: &mut Terms, halt: Halt) -> Evaluation {
        match (self.settings.decode, &halt.outcome) {
            (Some(encoding), Outcome::Value(_)) => {
                let answer = embedding::answer(terms, halt.term, encoding);
                Evaluation::decoded(halt.outcome, encoding, answer)
            }
            _ => halt.printed(self, terms),
        }
    }
}
