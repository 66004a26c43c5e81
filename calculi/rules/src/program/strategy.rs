//! A `step` or `eval` line as a rewriting system of the core.

use std::cell::{RefCell, RefMut};
use std::ops::ControlFlow;
use std::sync::Arc;

use calculi_core::doc::Focus;
use calculi_core::rewriting::{self, Halt, Rewriting, Step, with_divergence_proof};
use calculi_core::{
    Budget, Diagnostic, Doc, Encoding, Evaluation, Id, Limit, Observer, Outcome, Rule, TermGraph,
    TraceStep, deadline,
};

use super::graph::{Syntax, export, import};
use crate::definition::Definition;
use crate::engine::record::Record;
use crate::engine::{Engine, Memory, Run, Stop};
use crate::explain::Explainer;
use crate::logic::Query;
use crate::phrase::print;
use crate::system::System;
use crate::terms::{Store, Term, View};

/// The garbage that a run may leave before it is collected.
const SMALLEST_COLLECTED: usize = 1 << 14;

/// Steps with no rule of their own, such as those of an equation.
static STEP: Rule = Rule::new("step", &[], "");

pub(crate) struct Strategy {
    pub(super) definition: Arc<Definition>,
    pub(super) system: Arc<System>,
    /// `None` in a calculus whose terms are only typed.
    pub(super) query: Option<Query>,
    pub(super) is_big_step: bool,
    pub(super) decode: Option<Encoding>,
    pub(super) memory: RefCell<Memory>,
}

/// The way down to the subterm that is `redex`, which differs in `after` if anything does.
fn position(store: &Store, before: Term, after: Term, redex: Term) -> Vec<u32> {
    let (form, size) = (store[redex].form, store[redex].size);
    let mut places = vec![(before, Some(after), 0, 0)];
    let mut pending = vec![0];
    while let Some(mut at) = pending.pop() {
        let (term, later, ..) = places[at];
        if (store[term].form, store[term].size) == (form, size) {
            let mut way = Vec::new();
            while at > 0 {
                way.push(places[at].3 as u32);
                at = places[at].2;
            }
            way.reverse();
            return way;
        }
        let counterpart = |child: usize| {
            later
                .filter(|&later| store[later].form == store[term].form)
                .map(|later| store.children(later)[child])
        };
        let mut inside: Vec<_> = store
            .children(term)
            .iter()
            .enumerate()
            .rev()
            .filter(|(_, child)| store[**child].size >= size)
            .map(|(number, &child)| (child, counterpart(number), at, number))
            .collect();
        inside.sort_by_key(|&(child, later, ..)| {
            later.is_none_or(|later| store[later].hash != store[child].hash)
        });
        pending.extend(places.len()..places.len() + inside.len());
        places.extend(inside);
        if places.len() > calculi_core::limits::PRINTED_NODES as usize {
            break;
        }
    }
    Vec::new()
}

impl Strategy {
    /// The memory, with `term` and nothing else in it.
    fn holding(&self, terms: &TermGraph<Syntax>, term: Id) -> (RefMut<'_, Memory>, Term) {
        let mut memory = self.memory.borrow_mut();
        memory.store.clear();
        memory.record = None;
        let term = import(terms, term, &mut memory.store);
        (memory, term)
    }

    fn explaining<T>(
        &self,
        memory: &mut Memory,
        explain: impl FnOnce(&mut Explainer) -> T,
    ) -> Option<T> {
        let record = memory.record.as_ref()?;
        Some(explain(&mut Explainer {
            definition: &self.definition,
            system: &self.system,
            store: &mut memory.store,
            record,
        }))
    }

    fn run(&self, query: Query, term: Term) -> Run<'_> {
        let direct = query.judgement.filter(|_| query.is_direct);
        Run::new(&self.system, direct.unwrap_or(query.relation), &[], term)
    }

    /// Shows `visit` each step from `term`, with its result and its derivation, until it breaks.
    fn each_step(
        &self,
        engine: &mut Engine,
        term: Term,
        mut visit: impl FnMut(&mut Engine, Term, &'static Rule, Vec<u32>) -> ControlFlow<()>,
    ) -> Result<(), Limit> {
        let Some(query) = self.query.filter(|_| !self.is_big_step) else {
            return Ok(());
        };
        engine.memory.forget();
        engine.memory.record = Some(Record::default());
        let found = engine.each(
            self.system.code.procedure_of(query.relation),
            &[term],
            |engine, answer| {
                let proof = engine.memory.derivation;
                let contraction = self
                    .explaining(engine.memory, |explainer| explainer.contraction(proof))
                    .flatten();
                let (rule, redex) = contraction.map_or((&STEP, term), |contraction| {
                    (contraction.rule, contraction.redex)
                });
                let position = position(&engine.memory.store, term, answer[0], redex);
                engine.budget.check_clock()?;
                Ok(visit(engine, answer[0], rule, position))
            },
        );
        match found {
            Err(Stop::Limit(limit)) => Err(limit),
            // The term is then stuck, and `halted` says why.
            Err(Stop::Overflow) | Ok(_) => Ok(()),
        }
    }

    /// What a term with no step is.
    fn verdict(&self, engine: &mut Engine, term: Term) -> Result<Outcome, Stop> {
        let Some(value) = self.system.logic.queries.value else {
            return Ok(Outcome::Value("normal form"));
        };
        if engine.first(value.relation, &[term])?.is_some() {
            return Ok(Outcome::Value("value"));
        }
        let reason = self
            .query
            .map(|query| self.failure(engine, query, term))
            .transpose()?;
        Ok(Outcome::Stuck(reason.flatten().unwrap_or_else(|| {
            "no rule applies, and this is not a value".to_owned()
        })))
    }

    /// The premise for want of which a query has no answer.
    fn failure(
        &self,
        engine: &mut Engine,
        query: Query,
        term: Term,
    ) -> Result<Option<String>, Stop> {
        engine.memory.forget();
        engine.memory.record = Some(Record::default());
        engine.first(query.relation, &[term])?;
        let reason = self
            .explaining(engine.memory, |explainer| explainer.reason(0))
            .filter(|reason| self.is_big_step || !reason.chain.is_empty());
        Ok(reason.map(|reason| {
            reason
                .add_to(Diagnostic::error("stuck", "no rule applies"))
                .message
        }))
    }

    fn reduce(&self, query: Query, engine: &mut Engine, term: &mut Term) -> Result<Outcome, Stop> {
        let mut run = self.run(query, *term);
        let mut collect_at = 2 * engine.memory.store.weight() + SMALLEST_COLLECTED;
        let mut steps = || {
            while run.step(engine)? {
                engine.budget.tick()?;
                if engine.memory.store.weight() > collect_at {
                    engine.memory.forget();
                    run.collect(&mut engine.memory.store, 0);
                    collect_at = 2 * engine.memory.store.weight() + SMALLEST_COLLECTED;
                }
            }
            Ok::<_, Stop>(())
        };
        let ended = steps();
        *term = run.term(&mut engine.memory.store);
        ended?;
        self.verdict(engine, *term)
    }

    fn evaluate_at_once(
        &self,
        query: Query,
        engine: &mut Engine,
        term: &mut Term,
    ) -> Result<Outcome, Stop> {
        if let Some(answer) = engine.first(query.relation, &[*term])? {
            *term = answer[0];
            return Ok(Outcome::Value("value"));
        }
        let cycle = query
            .judgement
            .and_then(|judgement| engine.fruitless_cycle(self.system.code.procedure_of(judgement)));
        if let Some(inputs) = cycle.map(<[Term]>::to_vec) {
            let quoted = |phrase| {
                self.definition
                    .show()
                    .plain(&phrase, &Focus::default())
                    .excerpt(200)
            };
            let inputs: Vec<String> = self
                .definition
                .show()
                .phrases(&mut engine.memory.store, &inputs)
                .into_iter()
                .map(quoted)
                .collect();
            return Ok(Outcome::Diverges(format!(
                "evaluating {} needs that same evaluation again",
                inputs.join(" with ")
            )));
        }
        // Finding the reason is not part of the user's computation.
        let mut aside = engine.budget.aside(u64::MAX);
        let reason = self
            .failure(
                &mut Engine::new(&self.system, engine.memory, &mut aside),
                query,
                *term,
            )
            .ok()
            .flatten();
        Ok(Outcome::Stuck(
            reason.unwrap_or_else(|| "no rule applies".to_owned()),
        ))
    }

    fn by_engine(&self, terms: &mut TermGraph<Syntax>, start: Id, budget: &mut Budget) -> Halt {
        let (mut memory, mut term) = self.holding(terms, start);
        let mut engine = Engine::new(&self.system, &mut memory, budget);
        let outcome = match self.query {
            None => Ok(Outcome::Value("value")),
            Some(query) if self.is_big_step => {
                self.evaluate_at_once(query, &mut engine.counting_calls(), &mut term)
            }
            Some(query) => self.reduce(query, &mut engine, &mut term),
        };
        match outcome.unwrap_or_else(Outcome::from) {
            Outcome::Limit(limit) => Halt::new(limit, start),
            outcome => Halt::new(outcome, export(&mut memory.store, term, terms)),
        }
    }

    fn answer(
        &self,
        engine: &mut Engine,
        mut term: Term,
        outcome: Outcome,
    ) -> Result<Evaluation, Stop> {
        let queries = &self.system.logic.queries;
        if let Some(value) = queries
            .value
            .filter(|_| outcome.is_value() && !self.is_big_step)
        {
            term = engine
                .first(value.relation, &[term])?
                .map_or(term, |answer| answer[0]);
        }
        let Some(encoding) = self.decode.filter(|_| outcome.is_value()) else {
            return Ok(
                Evaluation::new(outcome).showing(self.definition.show().term(
                    &mut engine.memory.store,
                    term,
                    &Focus::default(),
                )),
            );
        };
        let mut decoded = Some(term);
        let is_own_sort = |nat: &Query| matches!(engine.memory.store.view(term), View::Node(form, _) if self.system.logic.relations[nat.relation].clauses[0].unknowns[0].sort == self.system.grammar.productions[form].sort);
        if let Some(nat) = queries
            .nat
            .filter(is_own_sort)
            .filter(|_| encoding == Encoding::Nat)
        {
            decoded = engine.first(nat.relation, &[term])?.map(|answer| answer[0]);
        }
        let text = decoded.map(|term| {
            self.definition
                .show()
                .term(&mut engine.memory.store, term, &Focus::default())
                .unfolded()
                .to_string()
        });
        let is_data = |text: &String| match encoding {
            Encoding::Nat => text.parse::<u64>().is_ok(),
            Encoding::Bool => text.parse::<bool>().is_ok(),
            _ => false,
        };
        Ok(Evaluation::decoded(outcome, encoding, text.filter(is_data)))
    }
}

impl Rewriting for Strategy {
    type Node = Syntax;

    fn steps(
        &self,
        terms: &mut TermGraph<Syntax>,
        term: Id,
        budget: &mut Budget,
    ) -> Result<Vec<Step>, Limit> {
        let (mut memory, term) = self.holding(terms, term);
        let mut steps = Vec::new();
        self.each_step(
            &mut Engine::new(&self.system, &mut memory, budget),
            term,
            |engine, result, rule, position| {
                let result = export(&mut engine.memory.store, result, terms);
                let step = Step::at(rule, result, &position);
                steps.extend((!steps.contains(&step)).then_some(step));
                ControlFlow::Continue(())
            },
        )?;
        steps.sort_by_cached_key(Step::position);
        Ok(steps)
    }

    fn step(
        &self,
        terms: &mut TermGraph<Syntax>,
        term: Id,
        budget: &mut Budget,
    ) -> Result<Option<Step>, Limit> {
        let Some(query) = self.query.filter(|_| !self.is_big_step) else {
            return Ok(None);
        };
        let (mut memory, term) = self.holding(terms, term);
        let mut engine = Engine::new(&self.system, &mut memory, budget);
        let mut run = self.run(query, term);
        match run.step(&mut engine) {
            Ok(true) => {}
            Err(Stop::Limit(limit)) => return Err(limit),
            Ok(false) | Err(Stop::Overflow) => return Ok(None),
        }
        let result = run.term(&mut engine.memory.store);
        let result = export(&mut engine.memory.store, result, terms);
        // The rule and the place come from the derivation that has the same result.
        let mut taken = Step::new(&STEP, result);
        self.each_step(&mut engine, term, |engine, other, rule, position| {
            if export(&mut engine.memory.store, other, terms) != result {
                return ControlFlow::Continue(());
            }
            taken = Step::at(rule, result, &position);
            ControlFlow::Break(())
        })?;
        Ok(Some(taken))
    }

    fn halted(&self, terms: &TermGraph<Syntax>, term: Id) -> Outcome {
        let (mut memory, mut term) = self.holding(terms, term);
        let mut budget = deadline::budget();
        let mut engine = Engine::new(&self.system, &mut memory, &mut budget);
        match self.query {
            None => Outcome::Value("value"),
            Some(_) if self.is_big_step => {
                Diagnostic::unsupported("this calculus evaluates in one big step")
                    .hint("`trace` shows its derivation")
                    .into()
            }
            Some(query) => self
                .reduce(query, &mut engine, &mut term)
                .unwrap_or_else(Outcome::from),
        }
    }

    fn print(&self, terms: &TermGraph<Syntax>, term: Id, focus: &Focus) -> Doc {
        let (mut memory, term) = self.holding(terms, term);
        self.definition.show().term(&mut memory.store, term, focus)
    }

    fn print_node(&self, terms: &TermGraph<Syntax>, term: Id) -> Doc {
        let grammar = &self.system.grammar;
        match &terms[term] {
            Syntax::Form(form, children) if grammar.productions[*form].items.is_empty() => {
                if children.is_empty() {
                    "(end)"
                } else {
                    "…, …"
                }
                .into()
            }
            Syntax::Form(form, _) => print::production(grammar, *form),
            Syntax::Bound(index) => format!("#{index}").into(),
            _ => self.print(terms, term, &Focus::default()),
        }
    }

    fn explain(&self, terms: &mut TermGraph<Syntax>, term: Id, step: &mut TraceStep) {
        let (mut memory, term) = self.holding(terms, term);
        let _ = self.each_step(
            &mut Engine::new(&self.system, &mut memory, &mut deadline::budget()),
            term,
            |engine, _, rule, position| {
                if rule != step.rule || position != step.position {
                    return ControlFlow::Continue(());
                }
                let proof = engine.memory.derivation;
                let derive = |explainer: &mut Explainer| {
                    explainer
                        .contraction(proof)
                        .filter(|contraction| contraction.has_premises)
                        .and_then(|_| explainer.derivation(proof).ok()?)
                };
                step.derivation = self.explaining(engine.memory, derive).flatten();
                ControlFlow::Break(())
            },
        );
    }

    fn evaluate(&self, terms: &mut TermGraph<Syntax>, term: Id, budget: &mut Budget) -> Halt {
        if self.is_big_step {
            return self.by_engine(terms, term, budget);
        }
        let prove = |terms: &mut TermGraph<Syntax>, budget: &mut Budget| {
            rewriting::reduce(self, terms, term, budget).divergence()
        };
        with_divergence_proof(
            terms,
            term,
            budget,
            |terms, budget| self.by_engine(terms, term, budget),
            prove,
        )
    }

    fn trace(
        &self,
        terms: &mut TermGraph<Syntax>,
        term: Id,
        budget: &mut Budget,
        observer: &mut Observer,
    ) -> Halt {
        let Some(query) = self.query.filter(|_| self.is_big_step) else {
            return rewriting::trace_rules(self, terms, term, budget, observer);
        };
        let halt = self.by_engine(terms, term, budget);
        let mut show = || {
            let (mut memory, term) = self.holding(terms, term);
            memory.record = Some(Record::default());
            Engine::new(&self.system, &mut memory, &mut budget.aside(u64::MAX))
                .first(query.relation, &[term])?;
            let proof = memory.derivation;
            let derivation = self
                .explaining(&mut memory, |explainer| explainer.derivation(proof))
                .transpose()?
                .flatten();
            let rule = derivation
                .as_ref()
                .map_or(&STEP, |derivation| derivation.rule);
            let mut step = TraceStep::new(
                rule,
                self.definition
                    .show()
                    .term(&mut memory.store, term, &Focus::on([&[][..]])),
            );
            step.derivation = derivation;
            Ok::<_, Stop>(observer(step)?)
        };
        match halt.outcome.is_value().then(&mut show) {
            Some(Err(stop)) => Halt::new(stop, term),
            _ => halt,
        }
    }

    fn present(&self, terms: &mut TermGraph<Syntax>, halt: Halt) -> Evaluation {
        let Ok(Some(term)) = halt.result() else {
            return Evaluation::new(halt.outcome);
        };
        if !terms.is_printable(term) {
            return Evaluation::new(Limit::Output);
        }
        let (mut memory, term) = self.holding(terms, term);
        let mut budget = deadline::budget();
        self.answer(
            &mut Engine::new(&self.system, &mut memory, &mut budget),
            term,
            halt.outcome,
        )
        .unwrap_or_else(Evaluation::new)
    }
}
