//! The cases of one theorem, during one search.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError, RwLock, RwLockReadGuard};

use calculi_core::claims::{Choices, Domain, Finding, Trial};
use calculi_core::{Diagnostic, Settings, Sources};
use smallvec::SmallVec;

use super::guidance::{Guidance, Method, Novelty, Round, Sighting};
use super::make::{Maker, Start};
use super::minimise::{Tried, minimise};
use super::survey::Survey;
use super::trial::{self, Ruling};
use super::{notation, shrink};
use crate::agreement::{Agreement, Comparison, Question};
use crate::definition::Definition;
use crate::engine::{Engine, Memory};
use crate::logic::{Source, Statement};
use crate::phrase::Phrase;
use crate::system::System;
use crate::terms::Term;

/// The most rules or productions that a random case aims at.
pub(super) const LARGEST_FUEL: usize = 32;

const CASES_PER_ROUND: u64 = 1_024;
const COMPARISONS_PER_ROUND: u64 = 256;

/// What it costs to print a case and have it read, counted as the engine's work.
const WORK_TO_COMPARE: u64 = 3_000;

pub(super) struct Case {
    /// A term for each root.
    terms: Vec<Phrase>,
    method: Option<Method>,
    /// Whether a failure needs no explanation, since the case is only tried on the way to a smaller.
    is_quiet: bool,
    /// What its last test took.
    work: u64,
}

impl Case {
    fn given(terms: Vec<Phrase>) -> Case {
        Case {
            terms,
            method: None,
            is_quiet: false,
            work: 0,
        }
    }
}

pub(super) struct Cases {
    definition: Arc<Definition>,
    system: Arc<System>,
    theorem: usize,
    /// If there is one, it is tested in place of the theorem's conclusion.
    agreement: Option<Agreement>,
    survey: Survey,
    /// For each compiled clause, its number among the clauses of all relations.
    clauses: Vec<usize>,
    guidance: RwLock<Guidance>,
    /// One for each thread at work.
    workers: Mutex<Vec<Worker>>,
}

struct Worker {
    memory: Box<Memory>,
    round: Round,
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Cases {
    pub(super) fn new(definition: Arc<Definition>, system: Arc<System>, theorem: usize) -> Cases {
        let survey = Survey::of(&system, &system.logic.statements[theorem]);
        let clauses = system
            .code
            .layouts
            .iter()
            .map(|layout| survey.relations[layout.relation].first_clause + layout.clause)
            .collect();
        let guidance = Guidance::new(
            system
                .logic
                .relations
                .iter()
                .map(|relation| relation.clauses.len())
                .sum(),
        );
        Cases {
            definition,
            system,
            theorem,
            agreement: None,
            survey,
            clauses,
            guidance: RwLock::new(guidance),
            workers: Mutex::default(),
        }
    }

    /// These cases, for an agreement. `None` if its examples cannot be read.
    pub(super) fn comparing(mut self, agreement: Agreement) -> Option<Cases> {
        if !agreement.examples.is_empty() {
            let examples = self
                .read(&Sources::inline(agreement.examples), &agreement.settings)
                .ok()?;
            let guidance = self
                .guidance
                .get_mut()
                .unwrap_or_else(PoisonError::into_inner);
            guidance.start_from(examples.into_iter().map(|case| case.terms.into()).collect());
        }
        self.agreement = Some(agreement);
        Some(self)
    }

    fn statement(&self) -> &Statement {
        &self.system.logic.statements[self.theorem]
    }

    fn maker(&self) -> Maker<'_> {
        Maker {
            system: &self.system,
            survey: &self.survey,
            statement: self.statement(),
        }
    }

    fn guidance(&self) -> RwLockReadGuard<'_, Guidance> {
        self.guidance.read().unwrap_or_else(PoisonError::into_inner)
    }

    pub(super) fn test(&self, case: &mut Case, trial: &mut Trial) -> Finding {
        let worker = lock(&self.workers).pop();
        let Worker {
            mut memory,
            mut round,
        } = worker.unwrap_or_else(|| Worker {
            memory: Box::new(Memory::new(&self.system)),
            round: Round::default(),
        });
        memory.fired.clear();
        memory.fired.resize(self.clauses.len(), 0);
        let inputs = trial::inputs(
            &self.system,
            &self.survey.roots,
            &case.terms,
            &mut memory.store,
        );
        let work = trial.budget.steps_left();
        let mut engine = Engine::new(&self.system, &mut memory, &mut trial.budget);
        engine.limit_work(work);
        let (is_met, finding) = match (inputs, &self.agreement) {
            (None, _) => (false, Finding::Discarded),
            (Some(inputs), None) => self.judge(&inputs, engine, case.is_quiet),
            (Some(inputs), Some(agreement)) => self.compare(agreement, &inputs, engine),
        };
        case.work = memory.store.work
            + if self.agreement.is_some() {
                WORK_TO_COMPARE
            } else {
                0
            };
        if let Some(method) = case.method {
            let (cases, met) = &mut round.yields[method as usize];
            (*cases, *met) = (*cases + 1, *met + u64::from(is_met));
        }
        if is_met && !case.is_quiet {
            self.report(case, &memory.fired, &mut round, trial);
        }
        lock(&self.workers).push(Worker { memory, round });
        finding
    }

    /// Whether a case meets the premises, and what it shows of the theorem.
    fn judge(&self, inputs: &[Term], mut engine: Engine, is_quiet: bool) -> (bool, Finding) {
        match trial::judge(self.statement(), inputs, &mut engine) {
            Ruling::Vacuous => (false, Finding::Discarded),
            Ruling::Undecided => (false, Finding::Inconclusive),
            Ruling::Holds => (true, Finding::Holds),
            Ruling::Fails(_) if is_quiet => (true, Finding::Fails(Vec::new())),
            Ruling::Fails(universals) => {
                // To explain is not to fire.
                let fired = std::mem::take(&mut engine.memory.fired);
                let lines = trial::behaviour(
                    &self.definition,
                    &self.system,
                    self.statement(),
                    &universals,
                    engine.memory,
                );
                engine.memory.fired = fired;
                (true, Finding::Fails(lines))
            }
        }
    }

    /// The same for an agreement. A term that misses the premises must be rejected alike.
    fn compare(
        &self,
        agreement: &Agreement,
        inputs: &[Term],
        mut engine: Engine,
    ) -> (bool, Finding) {
        let Ok(is_met) = engine
            .first(self.statement().hypothesis, inputs)
            .map(|met| met.is_some())
        else {
            return (false, Finding::Inconclusive);
        };
        if !is_met && agreement.question != Question::Type {
            return (false, Finding::Discarded);
        }
        let comparison = Comparison {
            agreement,
            definition: &self.definition,
            engine,
        };
        (is_met, comparison.test(inputs[0]))
    }

    /// Tells the core and the guidance which rules a case used.
    fn report(&self, case: &Case, counts: &[u32], round: &mut Round, trial: &mut Trial) {
        let mut fired = SmallVec::<[(usize, u32, bool); 32]>::new();
        let mut rules = SmallVec::<[usize; 32]>::new();
        for (layout, &count) in counts.iter().enumerate().filter(|(_, count)| **count > 0) {
            let source = self.system.code.layouts[layout].source;
            if let Source::Rule(rule) = source
                && !rules.contains(&rule)
            {
                rules.push(rule);
                trial.budget.cover(self.definition.rules[rule]);
            }
            fired.push((
                self.clauses[layout],
                count,
                matches!(source, Source::Rule(_)),
            ));
        }
        // The enumeration has no rounds, and nearly all of its cases would be new.
        if case.method.is_none() {
            return;
        }
        let (guidance, size) = (self.guidance(), self.size(case));
        round.fired.resize(guidance.rarity.len(), 0);
        fired
            .iter()
            .for_each(|&(clause, ..)| round.fired[clause] += 1);
        let key = case.terms.iter().fold(0, |key: u64, term| {
            key.rotate_left(7) ^ term.appearance(&self.system.grammar)
        });
        let features = guidance.novel_features(&fired, size);
        if !features.is_empty() {
            let terms = case.terms.clone().into();
            round.novelties.push(Novelty {
                key,
                size,
                terms,
                features,
            });
        }
        if let Some(clause) = guidance.rare_rule(&fired, size) {
            let terms = case.terms.clone().into();
            round.sightings.push(Sighting {
                size,
                key,
                clause,
                terms,
            });
        }
    }
}

impl Domain for Cases {
    type Case = Case;

    fn calculus(&self) -> &'static str {
        self.definition.name.as_str()
    }

    fn enumerate(&self, choices: &mut Choices, size: usize) -> Option<Case> {
        self.maker().enumerated(choices, size).map(Case::given)
    }

    fn sample(&self, choices: &mut Choices, _size: usize) -> Option<Case> {
        let guidance = self.guidance();
        if let Some(example) = guidance.example(choices) {
            return Some(Case {
                method: Some(Method::Offspring),
                ..Case::given(example.to_vec())
            });
        }
        let method = choices
            .weighted(&guidance.methods)
            .filter(|_| !self.survey.roots.is_empty())?;
        let most = choices.one_of(&[4, 8, 8, 12, 12, 20, LARGEST_FUEL])?;
        let fuel = choices.between(1, most)?;
        let start = match method {
            Method::Derivation | Method::Grammar => Start::Nothing,
            _ => Start::Parents([guidance.parent(choices)?, guidance.parent(choices)?]),
        };
        let terms =
            self.maker()
                .random(choices, start, method.derives(), fuel, &guidance.rarity)?;
        Some(Case {
            method: Some(method),
            ..Case::given(terms)
        })
    }

    fn cases_per_round(&self) -> Option<u64> {
        Some(if self.agreement.is_some() {
            COMPARISONS_PER_ROUND
        } else {
            CASES_PER_ROUND
        })
    }

    fn learn(&self) {
        let mut all = Round::default();
        lock(&self.workers)
            .iter_mut()
            .for_each(|worker| all.absorb(std::mem::take(&mut worker.round)));
        self.guidance
            .write()
            .unwrap_or_else(PoisonError::into_inner)
            .learn(all);
    }

    fn shrink(&self, case: &Case) -> Vec<Case> {
        let mut smaller = Vec::new();
        shrink::try_smaller(&self.system.grammar, &case.terms, |terms| {
            smaller.push(Case::given(terms));
            false
        });
        smaller
    }

    fn minimise(&self, case: Case, fails: &mut dyn FnMut(&mut Case) -> Option<bool>) -> Case {
        Case::given(minimise(&self.maker(), case.terms, &mut |terms| {
            let mut case = Case {
                is_quiet: true,
                ..Case::given(terms)
            };
            let failing = fails(&mut case)?.then_some(case.terms);
            Some(Tried {
                failing,
                work: case.work,
            })
        }))
    }

    fn size(&self, case: &Case) -> usize {
        self.maker().size(&case.terms)
    }

    fn print(&self, case: &Case) -> String {
        notation::print(
            &self.definition,
            &self.system,
            &self.survey.roots,
            &case.terms,
        )
    }

    fn read(&self, sources: &Sources, _settings: &Settings) -> Result<Vec<Case>, Vec<Diagnostic>> {
        let cases = notation::read(&self.definition, &self.system, &self.survey.roots, sources)?;
        Ok(cases.into_iter().map(Case::given).collect())
    }
}
