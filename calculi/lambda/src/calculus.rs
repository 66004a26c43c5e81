//! The λ-calculus as the workbench sees it.

use calculi_core::claims::Claim;
use calculi_core::doc::Focus;
use calculi_core::rewriting::{
    Demand, Entry, Halt, REDUCTION_GRAPH, Rewriting, Step, TERM_GRAPH, TermProgram, reduce,
};
use calculi_core::syntax::{Lexed, Token};
use calculi_core::{
    About, Budget, Calculus, Diagnostic, Doc, Effect, Encoding, Evaluation, Feature, Id, Limit,
    Name, Outcome, Program, Settings, Source, Sources, Span, guarded,
};

use crate::eta::WITH_ETA;
use crate::printer::{Notation, print_in, print_node};
use crate::{
    LEFT_BIAS, Rules, Strategy, Term, Terms, TreeKind, anf, church, claims, combinators, evaluate,
    lists, parser, prelude, read, reading, rules, standardisation, tree, weak_head_normalise,
};

static NORMAL: Feature = Feature::new("normal", "leftmost and outermost, to the normal form");
static NAME: Feature = Feature::new("name", "call by name, to the weak head normal form");
static VALUE: Feature = Feature::new("value", "call by value, to a weak normal form");
static HEAD: Feature = Feature::new("head", "head reduction, to the head normal form");
static APPLICATIVE: Feature =
    Feature::new("applicative", "leftmost and innermost, to the normal form");

static NEED: Feature = Feature::new(
    "need",
    "call by need: by name, and each argument at most once",
);

static NAMELESS: Feature =
    Feature::new("nameless", "the result with de Bruijn indices").with_effect(Effect::Notation);
static ANF: Feature = Feature::new("anf", "the term in A-normal form").with_effect(Effect::Term);
static SK: Feature =
    Feature::new("sk", "the term with S and K, and no λ").with_effect(Effect::Term);
static BOHM: Feature = Feature::new("bohm", "the Böhm tree, to --depth").with_effect(Effect::Tree);
static LEVY_LONGO: Feature =
    Feature::new("levy-longo", "the Lévy–Longo tree, to --depth").with_effect(Effect::Tree);

const DEFAULT_TREE_DEPTH: usize = 6;

static ABOUT: About = About::new("lambda", "λ-calculus with records", &parser::DIALECT)
    .extensions(&["lam", "lc"])
    .rules(rules::LISTED)
    .strategies(&[&NORMAL, &NAME, &VALUE, &HEAD, &APPLICATIVE, &NEED])
    .views(&[&NAMELESS, &ANF, &BOHM, &LEVY_LONGO, &SK])
    .graphs(&[&REDUCTION_GRAPH, &TERM_GRAPH])
    .variants(&[&WITH_ETA])
    .conditions(&[&LEFT_BIAS])
    .folding()
    .libraries(&[(prelude::NAME, prelude::TEXT)]);

/// The untyped λ-calculus with records.
#[derive(Clone, Copy, Debug)]
pub struct Lambda;

impl Calculus for Lambda {
    fn about(&self) -> &'static About {
        &ABOUT
    }

    fn load(
        &self,
        sources: &Sources,
        settings: &Settings,
    ) -> Result<Box<dyn Program>, Vec<Diagnostic>> {
        settings.validate(&ABOUT)?;
        let weak = [&NAME, &VALUE, &HEAD, &NEED]
            .into_iter()
            .find(|weak| settings.follows(weak));
        if let Some(weak) = weak.filter(|_| settings.enables(&WITH_ETA)) {
            let message = format!(
                "the strategy `{}` does not reach a normal form, and takes no η-step",
                weak.name
            );
            return Err(Diagnostic::unsupported(message)
                .hint("use `normal` or `applicative`")
                .into());
        }
        let mut terms = Terms::keeping_names().keeping_definitions(settings);
        let entries = read(&mut terms, sources)?.into_iter();
        let entries = entries
            .map(|(span, term)| Entry::untyped(span, term))
            .collect();
        let program = TermProgram::new(Evaluator::new(settings), terms, entries);
        Ok(guarded(&ABOUT, program))
    }

    fn claims(&self) -> Vec<Claim> {
        claims::all()
    }

    fn lex(&self, source: &Source) -> Lexed {
        reading::lex(source)
    }

    fn items(&self, source: &Source) -> Vec<Vec<(Token, Span)>> {
        reading::items_of(source)
    }

    fn is_strict(&self, source: &Source) -> bool {
        reading::is_elsa(source)
    }
}

/// The rules, the engine and the views, as the settings choose among them.
struct Evaluator {
    rules: Rules,
    settings: Settings,
}

impl Evaluator {
    fn new(settings: &Settings) -> Self {
        let strategies = [
            (&NAME, Strategy::Name),
            (&VALUE, Strategy::Value),
            (&HEAD, Strategy::Head),
            (&APPLICATIVE, Strategy::Applicative),
            (&NEED, Strategy::Need),
        ];
        let chosen = strategies
            .into_iter()
            .find(|(feature, _)| settings.follows(feature));
        let strategy = chosen.map_or(Strategy::Normal, |(_, strategy)| strategy);
        Evaluator {
            rules: Rules::new(strategy, settings),
            settings: settings.clone(),
        }
    }

    fn tree_kind(&self) -> Option<TreeKind> {
        let kinds = [(&BOHM, TreeKind::Bohm), (&LEVY_LONGO, TreeKind::LevyLongo)];
        kinds
            .into_iter()
            .find_map(|(view, kind)| self.settings.shows(view).then_some(kind))
    }
}

fn a_free_variable(terms: &Terms, term: Id) -> Option<Name> {
    let free = |subterm: Id| match terms[subterm] {
        Term::Free(name) => Some(name),
        _ => None,
    };
    terms.subterms(term).into_iter().filter_map(free).min()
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

    fn print(&self, terms: &Terms, term: Id, focus: &Focus) -> Doc {
        let notation = if self.settings.shows(&NAMELESS) {
            Notation::Nameless
        } else if self.settings.shows(&ANF) {
            Notation::Lets
        } else if self.settings.follows(&NEED) {
            Notation::Shared
        } else {
            Notation::Named
        };
        print_in(notation, terms, term, focus)
    }

    fn print_node(&self, terms: &Terms, term: Id) -> Doc {
        print_node(terms, term)
    }

    fn evaluate(&self, terms: &mut Terms, term: Id, budget: &mut Budget) -> Halt {
        let settings = &self.settings;
        if settings.shows(&ANF) {
            return match anf::convert(terms, term) {
                Ok(converted) => {
                    Halt::new(Outcome::Value("A-normal form"), converted.to_term(terms))
                }
                Err(error) => Halt::new(error, term),
            };
        }
        if settings.shows(&SK) {
            return match combinators::convert(terms, term) {
                Ok(converted) => Halt::new(Outcome::Value("combinators"), converted),
                Err(error) => Halt::new(error, term),
            };
        }
        if let Some(kind) = self.tree_kind() {
            return tree(
                terms,
                term,
                kind,
                settings.depth.unwrap_or(DEFAULT_TREE_DEPTH),
                budget,
            );
        }
        match settings.strategy {
            _ if !settings.keeps(&LEFT_BIAS) => reduce(&self.rules, terms, term, budget),
            Some(_) if settings.follows(&NAME) => weak_head_normalise(terms, term, budget),
            Some(_) => reduce(&self.rules, terms, term, budget),
            None => match evaluate(terms, term, budget) {
                halt if self.rules.has_eta && halt.outcome.is_value() => {
                    reduce(&self.rules, terms, halt.term, budget)
                }
                halt => halt,
            },
        }
    }

    fn reaches(
        &self,
        terms: &mut Terms,
        pair: [Id; 2],
        budget: &mut Budget,
    ) -> Result<Option<bool>, Limit> {
        if self.rules.has_eta {
            return Ok(None);
        }
        standardisation::reaches(terms, pair, budget)
    }

    fn surely_equal(&self, terms: &mut Terms, pair: [Id; 2], budget: &mut Budget) -> bool {
        let settings = &self.settings;
        let is_by_engine =
            settings.strategy.is_none() && settings.view.is_none() && settings.keeps(&LEFT_BIAS);
        is_by_engine && crate::engine::are_convertible(terms, pair, budget)
    }

    fn present(&self, terms: &mut Terms, halt: Halt) -> Evaluation {
        match (self.settings.decode, &halt.outcome) {
            (Some(encoding), Outcome::Value(_)) => {
                let answer = match encoding {
                    Encoding::List => lists::text(terms, halt.term),
                    _ => church::decode(terms, halt.term, encoding),
                };
                let mut decoded = Evaluation::decoded(halt.outcome, encoding, answer);
                if let Outcome::Error(mismatch) = &mut decoded.outcome
                    && let Some(free) = a_free_variable(terms, halt.term)
                {
                    mismatch.hint = Some(format!("it has the free variable `{free}`: define that"));
                }
                decoded
            }
            (_, Outcome::Limit(_)) if self.tree_kind().is_some() => {
                let mut partial = Evaluation::new(halt.outcome);
                partial.value = self.try_print(terms, halt.term, &Focus::default()).ok();
                partial
            }
            _ => halt.printed(self, terms),
        }
    }
}
