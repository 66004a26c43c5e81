//! A program of a defined calculus, and the questions that the commands put to it.

mod graph;
pub(crate) mod items;
mod questions;
mod strategy;

use std::cell::RefCell;
use std::sync::Arc;

use calculi_core::rewriting::{Entry, Justification, Move, Relation, Stop as Stopped, TermProgram};
use calculi_core::{
    Budget, Diagnostic, Doc, Equality, Evaluation, Graph, Observer, Outcome, Program, Settings,
    Sources, Span, TermGraph, TraceStep, Typing, deadline, doc,
};

use crate::definition::Definition;
use crate::engine::{Engine, Memory};
use crate::grammar::{Form, SortId};
use crate::logic::Query;
use crate::system::System;
use crate::terms::{Folds, Term};
use items::{Items, Reader, Task};
use questions::{MOST_ANSWERS, Question, Reply};
use strategy::Strategy;

pub(crate) struct DefinedProgram {
    definition: Arc<Definition>,
    system: Arc<System>,
    /// The terms as they were read, which types and questions are about.
    memory: Memory,
    items: Items,
    wants_derivation: bool,
    /// The steps of a written reduction are judged whether or not its terms have types.
    checks_types: bool,
    /// The same terms as first states. An entry is filled in when it is first needed.
    states: TermProgram<Strategy>,
}

fn not_a_term(span: Span) -> Diagnostic {
    Diagnostic::unsupported("a question has answers, and no steps")
        .at(span)
        .hint("`run` shows them, and `type --derivation` their derivation")
}

impl DefinedProgram {
    pub(crate) fn load(
        definition: Arc<Definition>,
        sources: &Sources,
        settings: &Settings,
    ) -> Result<Self, Vec<Diagnostic>> {
        let system = definition.system_under(settings)?;
        let mut memory = Memory::new(&system);
        let programs = system.written.programs.as_ref();
        let sort = programs.map(|programs| programs.term.sort(&system.grammar));
        let start = programs.and_then(|programs| programs.start.as_ref());
        let reader = Reader {
            definition: &definition,
            system: &system,
            store: &mut memory.store,
            sort,
            expected: &[],
            items: Items {
                state_sort: start
                    .filter(|_| settings.reads_states)
                    .map(|start| start.sort(&system.grammar)),
                ..Items::default()
            },
        };
        let items = reader.read(sources)?;
        let defined = items
            .definitions_in_scope()
            .map(|(name, _, term)| (name, term));
        let folds = settings
            .folds
            .then(|| Arc::new(Folds::of(&system.grammar, &memory.store, defined)));
        let mut scratch = Memory::new(&system);
        (memory.store.folds, scratch.store.folds) = (folds.clone(), folds);
        let strategies = programs.map_or(&[][..], |programs| &programs.strategies);
        let chosen = strategies
            .iter()
            .position(|strategy| settings.strategy.as_deref() == Some(strategy.name.as_str()))
            .unwrap_or(0);
        let strategy = Strategy {
            definition: definition.clone(),
            system: system.clone(),
            query: system.logic.queries.strategies.get(chosen).copied(),
            is_big_step: strategies
                .get(chosen)
                .is_some_and(|strategy| strategy.is_big_step),
            decode: settings.decode,
            memory: RefCell::new(scratch),
        };
        let entries = items
            .tasks
            .iter()
            .map(|&(span, _)| Entry::checked(span, Err(not_a_term(span))));
        let graph = TermGraph::keeping_names().keeping_definitions(settings);
        let states = TermProgram::new(strategy, graph, entries.collect());
        let mut program = DefinedProgram {
            definition,
            system,
            memory,
            items,
            wants_derivation: settings.derivation,
            checks_types: !settings.reads_states,
            states,
        };
        if settings.finds_equals {
            program.name_first_states(sort);
        }
        Ok(program)
    }

    /// Tells the graph of each definition that could be run, so that results are compared with it.
    fn name_first_states(&mut self, programs: Option<SortId>) {
        const MOST_STEPS: u64 = 1_000;
        for (name, own, term) in Vec::from_iter(self.items.definitions_in_scope()) {
            let Some(forms) = programs.and_then(|sort| self.system.grammar.injections(own, sort))
            else {
                continue;
            };
            let inject = |term, &form: &Form| self.memory.store.node(form as u16, &[term]);
            let term = forms.iter().rev().fold(term, inject);
            if let Ok(Some(state)) =
                self.first_state(term, &mut deadline::budget().aside(MOST_STEPS))
            {
                let state = graph::export(&mut self.memory.store, state, &mut self.states.terms);
                self.states.terms.define(name, state);
            }
        }
    }

    fn first_state(&mut self, term: Term, budget: &mut Budget) -> Result<Option<Term>, Outcome> {
        let Some(start) = self.system.logic.queries.start else {
            return Ok(Some(term));
        };
        let mut engine = Engine::new(&self.system, &mut self.memory, budget);
        Ok(engine.first(start.relation, &[term])?.map(|state| state[0]))
    }

    /// Places an error at the innermost of `terms` that is written in the program.
    fn placed(&self, (mut outcome, terms): (Outcome, Vec<Term>), whole: Span) -> Outcome {
        if let Outcome::Error(error) = &mut outcome {
            let spans = terms
                .iter()
                .rev()
                .filter_map(|term| self.items.scope.spans.get(term).copied());
            let inner = spans
                .min_by_key(|span| span.end - span.start)
                .unwrap_or(whole);
            error.span = Some(inner);
            if inner.start < whole.start || inner.end > whole.end {
                error.labels.push((whole, "it is used in this".to_owned()));
            }
        }
        outcome
    }

    fn type_of(
        &mut self,
        term: Term,
        span: Span,
        budget: &mut Budget,
    ) -> Result<Option<Typing>, Outcome> {
        let Some(Query { relation, .. }) = self.system.logic.queries.typing else {
            return Ok(None);
        };
        let outputs = vec![
            None;
            self.system.code.procedures
                [self.system.code.procedure_of(relation) as usize]
                .outputs
        ];
        let question = Question {
            definition: &self.definition,
            relation,
            inputs: vec![term],
            outputs,
        };
        let mark = self.memory.store.mark();
        let has_fuel = budget.steps_left() < u64::MAX / 2;
        let mut engine = Engine::new(&self.system, &mut self.memory, budget);
        // Counting takes time, and nobody is shown the steps of a type check.
        if has_fuel {
            engine = engine.counting_calls();
        }
        let reply = question.ask(
            &mut engine,
            1,
            self.wants_derivation,
            "this term has no type",
        );
        // What one term left behind must not count against the next.
        self.memory.store.rewind(mark);
        let Reply {
            mut answers,
            derivation,
            ..
        } = reply.map_err(|refusal| self.placed(refusal, span))?;
        let ty = if question_has_outputs(&self.system, relation) {
            answers.swap_remove(0)
        } else {
            "well formed".into()
        };
        Ok(Some(Typing::new(ty, derivation)))
    }

    /// Checks a term, and makes its first state.
    fn prepare(&mut self, number: usize, budget: &Budget) -> Result<(), Outcome> {
        let (span, Task::Term(mut term)) = self.items.tasks[number] else {
            return Err(not_a_term(self.items.tasks[number].0).into());
        };
        if self.states.entries[number].term.is_ok() {
            return Ok(());
        }
        let mut budget = budget.aside(u64::MAX);
        let typing = match self.checks_types {
            true => self.type_of(term, span, &mut budget)?,
            false => None,
        };
        if !self.items.states.contains(&number) {
            term = self.first_state(term, &mut budget)?.ok_or_else(|| {
                Diagnostic::error("no-derivation", "this term has no first state").at(span)
            })?;
        }
        let state = graph::export(&mut self.memory.store, term, &mut self.states.terms);
        self.states.keep_all_terms();
        self.states.entries[number] = Entry::untyped(span, state);
        self.states.entries[number].typing = typing;
        Ok(())
    }

    /// The answers, if task number `number` is a question.
    fn reply(
        &mut self,
        number: usize,
        wants_derivation: bool,
        budget: &mut Budget,
    ) -> Option<Result<Reply, Outcome>> {
        let (span, Task::Question(phrase, terms)) = &self.items.tasks[number] else {
            return None;
        };
        let (span, mark) = (*span, self.memory.store.mark());
        let mut engine = Engine::new(&self.system, &mut self.memory, budget).counting_calls();
        let complaint = "this has no derivation";
        let reply = match Question::new(&self.definition, phrase, terms) {
            Err(error) => return Some(Err(error.into())),
            Ok((question, None)) => {
                question.ask(&mut engine, MOST_ANSWERS, wants_derivation, complaint)
            }
            Ok((question, Some(closure))) => {
                let reply = question
                    .ask_closure(&mut engine, closure)
                    .map_err(Outcome::from);
                reply
                    .and_then(|reply| {
                        Ok(reply.ok_or_else(|| Diagnostic::error("no-derivation", complaint))?)
                    })
                    .map_err(|outcome| (outcome, Vec::new()))
            }
        };
        self.memory.store.rewind(mark);
        Some(reply.map_err(|refusal| self.placed(refusal, span)))
    }

    /// The image of each term under translation number `translation`, or of the one term chosen.
    pub(crate) fn images(
        &mut self,
        translation: usize,
        only: Option<usize>,
        budget: &Budget,
    ) -> Result<Vec<Doc>, Diagnostic> {
        let relation = self.system.logic.queries.translations[translation].relation;
        let mut images = Vec::new();
        for number in
            (0..self.items.tasks.len()).filter(|&number| only.is_none_or(|only| only == number))
        {
            let (span, Task::Term(term)) = self.items.tasks[number] else {
                if only.is_none() {
                    images.push("-- a question, which has no image".into());
                    continue;
                }
                return Err(
                    Diagnostic::error("untranslatable", "a question has no image")
                        .at(self.items.tasks[number].0),
                );
            };
            let refusal = |outcome: Outcome| match outcome {
                Outcome::Error(error) => error,
                other => Diagnostic::error("limit", other.reason().unwrap_or_default()).at(span),
            };
            self.type_of(term, span, &mut budget.renewed())
                .map_err(refusal)?;
            let question = Question {
                definition: &self.definition,
                relation,
                inputs: vec![term],
                outputs: vec![None],
            };
            let reply = question.ask(
                &mut Engine::new(&self.system, &mut self.memory, &mut budget.renewed()),
                1,
                false,
                "this term has no image",
            );
            let untranslatable = |error: Diagnostic| match error.code {
                "no-derivation" => Diagnostic::error("untranslatable", error.message)
                    .at(error.span.unwrap_or(span)),
                _ => error,
            };
            images.extend(
                reply
                    .map_err(|failure| untranslatable(refusal(self.placed(failure, span))))?
                    .answers,
            );
        }
        Ok(images)
    }
}

fn question_has_outputs(system: &System, relation: usize) -> bool {
    system
        .logic
        .inputs(relation)
        .is_some_and(|is_input| is_input.contains(&false))
}

impl Reply {
    fn notes(&self) -> Vec<(&'static str, Doc)> {
        let others = self.answers[1..]
            .iter()
            .map(|answer| ("or", answer.clone()));
        others
            .chain(
                self.is_cut_short
                    .then(|| ("and", doc!["perhaps more, which take long to find or are too many: ask with an output in place of `?`"])),
            )
            .collect()
    }

    fn evaluation(&self, steps: u64) -> Evaluation {
        let mut evaluation = Evaluation::new(Outcome::Value("answer"))
            .showing(self.answers[0].clone())
            .after(steps);
        evaluation.notes = self.notes();
        evaluation
    }
}

impl Program for DefinedProgram {
    fn terms(&self) -> Vec<Span> {
        self.items.tasks.iter().map(|&(span, _)| span).collect()
    }

    fn size(&self, term: usize) -> u64 {
        let size = |term: &Term| u64::from(self.memory.store[*term].size);
        match &self.items.tasks[term].1 {
            Task::Term(term) => size(term),
            Task::Question(_, terms) => terms.iter().flatten().map(size).sum(),
        }
    }

    fn run(&mut self, term: usize, budget: &mut Budget) -> Evaluation {
        if let Some(reply) = self.reply(term, false, budget) {
            return reply.map_or_else(Evaluation::new, |reply| reply.evaluation(budget.steps()));
        }
        self.prepare(term, budget)
            .map_or_else(Evaluation::new, |()| self.states.run(term, budget))
    }

    fn trace(&mut self, term: usize, budget: &mut Budget, observer: &mut Observer) -> Evaluation {
        let Some(reply) = self.reply(term, true, budget) else {
            return self
                .prepare(term, budget)
                .map_or_else(Evaluation::new, |()| {
                    self.states.trace(term, budget, observer)
                });
        };
        let shown = reply.and_then(|mut reply| {
            if let Some(derivation) = reply.derivation.take() {
                let mut step = TraceStep::new(derivation.rule, derivation.conclusion.clone());
                step.derivation = Some(derivation);
                observer(step)?;
            }
            Ok(reply.evaluation(budget.steps()))
        });
        shown.unwrap_or_else(Evaluation::new)
    }

    fn stop(
        &mut self,
        term: usize,
        moves: &[Move],
        budget: &mut Budget,
    ) -> Result<Option<Stopped>, Outcome> {
        if self.states.rules.is_big_step || matches!(self.items.tasks[term].1, Task::Question(..)) {
            return Ok(None);
        }
        self.prepare(term, budget)?;
        self.states.stop(term, moves, budget)
    }

    fn relate(
        &mut self,
        pair: [usize; 2],
        relation: Relation,
        budget: &mut Budget,
    ) -> Result<Justification, Outcome> {
        pair.into_iter()
            .try_for_each(|term| self.prepare(term, budget))?;
        self.states.relate(pair, relation, budget)
    }

    fn graph(&mut self, term: usize, kind: &str, budget: &mut Budget) -> Result<Graph, Diagnostic> {
        self.prepare(term, budget)
            .map_err(|outcome| match outcome {
                Outcome::Error(error) => error,
                other => Diagnostic::error("limit", other.reason().unwrap_or_default()),
            })?;
        self.states.graph(term, kind, budget)
    }

    fn equal(&mut self, left: usize, right: usize, budget: &mut Budget) -> Equality {
        if let Err(outcome) = self
            .prepare(left, budget)
            .and_then(|()| self.prepare(right, budget))
        {
            return Equality::Unknown(outcome);
        }
        self.states.equal(left, right, budget)
    }

    fn identical(&mut self, left: usize, right: usize) -> bool {
        match (&self.items.tasks[left].1, &self.items.tasks[right].1) {
            (Task::Term(left), Task::Term(right)) => self.memory.store.equal(*left, *right),
            _ => false,
        }
    }

    fn typing(&mut self, term: usize, budget: &mut Budget) -> Result<Option<Typing>, Outcome> {
        if let (span, Task::Term(term)) = self.items.tasks[term] {
            return self.type_of(term, span, budget);
        }
        let reply = self
            .reply(term, self.wants_derivation, budget)
            .transpose()?;
        Ok(reply.map(|mut reply| {
            let mut typing = Typing::new(reply.answers[0].clone(), reply.derivation.take());
            typing.notes = reply.notes();
            typing
        }))
    }

    /// A definition only abbreviates, so it may have no type by itself.
    fn signatures(&mut self) -> Vec<(String, Typing)> {
        let sort = self
            .system
            .written
            .programs
            .as_ref()
            .map(|programs| programs.term.sort(&self.system.grammar));
        let mut budget = deadline::budget();
        let definitions = self
            .items
            .definitions
            .clone()
            .into_iter()
            .filter(|(_, own, _)| Some(*own) == sort);
        definitions
            .filter_map(|(name, _, term)| {
                Some((
                    name.to_string(),
                    self.type_of(term, Span::default(), &mut budget).ok()??,
                ))
            })
            .collect()
    }
}
