//! Putting one term to a definition and to another implementation.

use calculi_core::claims::Finding;
use calculi_core::doc::{Focus, Style};
use calculi_core::rewriting::{Move, Stop as Position};
use calculi_core::{Budget, Diagnostic, Doc, Limit, Outcome, Program, Sources, TraceStep};

use super::{Agreement, Question};
use crate::definition::Definition;
use crate::engine::{Engine, Stop};
use crate::grammar::{RelationId, SortId};
use crate::logic::{Query, Source};
use crate::phrase::print::is_compound;
use crate::program::items::{Items, Reader, Task};
use crate::terms::phrases::phrase_of;
use crate::terms::{Term, TermSet};

/// How far a term is followed. A text that is longer takes too long to read.
const MOST_STEPS: usize = 10;
const MOST_TRACED: u64 = 40;
const LONGEST_TEXT: usize = 400;

/// The steps that the other side gets to type a term or to run it.
const FUEL: u64 = 500;

/// Why a comparison ends early.
enum Ending {
    Differs(Vec<String>),
    /// The other side refuses the term, so it has nothing to compare.
    Refused,
    Undecided,
}

impl From<Stop> for Ending {
    fn from(_: Stop) -> Self {
        Ending::Undecided
    }
}

type Compared<T = ()> = Result<T, Ending>;

fn ascii(doc: &Doc) -> String {
    doc.render(Style::text().ascii(true))
}

/// What is wrong with a term, unless it is only too much work.
fn refusal(outcome: Outcome) -> Compared<Diagnostic> {
    match outcome {
        Outcome::Error(error) if !matches!(error.code, "limit" | "too-large") => Ok(error),
        _ => Err(Ending::Undecided),
    }
}

pub(crate) struct Comparison<'a, 'e> {
    pub(crate) agreement: &'a Agreement,
    pub(crate) definition: &'a Definition,
    pub(crate) engine: Engine<'e>,
}

impl Comparison<'_, '_> {
    pub(crate) fn test(mut self, term: Term) -> Finding {
        let text = self.text(term);
        let program = (self.agreement.program)(&text);
        match self.compare(term, &text, &program) {
            Ok(()) => Finding::Holds,
            Err(Ending::Refused) => Finding::Discarded,
            Err(Ending::Undecided) => Finding::Inconclusive,
            Err(Ending::Differs(mut lines)) => {
                if program != text {
                    lines.insert(0, format!("as a program: {program}"));
                }
                Finding::Fails(lines)
            }
        }
    }

    fn compare(&mut self, term: Term, text: &str, program: &str) -> Compared {
        let mut settings = self.agreement.settings.clone();
        if let Question::NextStep(strategy) = self.agreement.question {
            settings.strategy = Some(strategy.to_owned());
        }
        let loaded = match self
            .agreement
            .other
            .load(&Sources::inline(program), &settings)
        {
            Ok(loaded) if loaded.terms().len() == 1 => Ok(loaded),
            Ok(_) => Err(Diagnostic::error("syntax", "this is not one term")),
            Err(mut errors) => Err(refusal(errors.swap_remove(0).into())?),
        };
        match (self.agreement.question, loaded) {
            (Question::Type, loaded) => self.types(term, text, loaded),
            (_, Err(_)) => Err(Ending::Refused),
            (Question::Steps(name) | Question::NextStep(name), Ok(mut other)) => {
                self.steps(name, text, &mut *other)
            }
            (Question::Trace, Ok(mut other)) => self.trace(term, &mut *other),
            (Question::Result, Ok(mut other)) => self.results(term, text, &mut *other),
        }
    }

    fn text(&mut self, term: Term) -> String {
        let (store, mut terms) = (&mut self.engine.memory.store, [term]);
        store.settle(&mut terms);
        let grammar = &*self.engine.system.grammar;
        let mut phrase = phrase_of(grammar, store, terms[0]);
        if self.agreement.is_fully_bracketed {
            phrase.for_each_mut(|part| part.is_bracketed = is_compound(grammar, part));
        }
        ascii(&self.definition.show().plain(&phrase, &Focus::default()))
    }

    fn differs<T>(&self, own: String, theirs: String) -> Compared<T> {
        let (file, other) = (self.definition.name, self.agreement.other.about().name);
        Err(Ending::Differs(vec![
            format!("{file}.rules {own}"),
            format!("{other} {theirs}"),
        ]))
    }

    /// What the other side answered about `text`, as a term of the definition.
    fn read(&mut self, sort: SortId, text: &str, answer: &Doc) -> Compared<Term> {
        let answer = (self.agreement.answer)(text, &ascii(answer));
        if answer.len() > LONGEST_TEXT + text.len() {
            return Err(Ending::Undecided);
        }
        let reader = Reader {
            definition: self.definition,
            system: self.engine.system,
            store: &mut self.engine.memory.store,
            sort: Some(sort),
            expected: &[],
            items: Items::default(),
        };
        match reader
            .read(&Sources::inline(&answer))
            .map(|items| items.tasks)
        {
            Ok(tasks) if let [(_, Task::Term(term))] = tasks[..] => Ok(term),
            // A result may hold code, printed with sugar that the definition lacks.
            _ if self.agreement.question == Question::Result => Err(Ending::Undecided),
            _ => self.differs("cannot read that".to_owned(), format!("prints {answer}")),
        }
    }

    fn first(&mut self, relation: RelationId, term: Term) -> Compared<Option<Term>> {
        Ok(self
            .engine
            .first(relation, &[term])?
            .map(|answer| answer[0]))
    }

    fn program_sort(&self) -> Compared<SortId> {
        let programs = self.engine.system.written.programs.as_ref();
        Ok(programs
            .ok_or(Ending::Undecided)?
            .term
            .sort(&self.engine.system.grammar))
    }

    fn default_strategy(&self) -> Compared<Query> {
        let strategies = &self.engine.system.logic.queries.strategies;
        strategies.first().copied().ok_or(Ending::Undecided)
    }

    fn first_state(&mut self, term: Term) -> Compared<Term> {
        match self.engine.system.logic.queries.start {
            Some(start) => self.first(start.relation, term)?.ok_or(Ending::Undecided),
            None => Ok(term),
        }
    }

    fn position(other: &mut dyn Program, moves: &[Move]) -> Compared<Option<Position>> {
        other
            .stop(0, moves, &mut Budget::of_steps(FUEL))
            .map_err(|outcome| refusal(outcome).map_or_else(|ending| ending, |_| Ending::Refused))
    }

    /// Whether the other side's `answer` about `term` is `own`, or one that the judge accepts.
    fn is_right(
        &mut self,
        query: Query,
        [term, own]: [Term; 2],
        text: &str,
        answer: &Doc,
    ) -> Compared<bool> {
        let system = self.engine.system;
        let Some(judge) = self.agreement.judge else {
            let answer = self.read(query.sort, text, answer)?;
            return Ok(self.engine.memory.store.equal(own, answer));
        };
        let rule = system
            .written
            .rules
            .iter()
            .find(|rule| rule.name.as_str() == judge);
        let relation = rule.ok_or(Ending::Undecided)?.relation;
        let answer = self.read(
            system.grammar.signatures[relation].places[1].sort,
            text,
            answer,
        )?;
        Ok(self.engine.first(relation, &[term, answer])?.is_some())
    }

    fn types(
        &mut self,
        mut term: Term,
        text: &str,
        loaded: Result<Box<dyn Program>, Diagnostic>,
    ) -> Compared {
        let query = self
            .engine
            .system
            .logic
            .queries
            .typing
            .ok_or(Ending::Undecided)?;
        let mut own = self.first(query.relation, term)?;
        let typed = match loaded {
            Ok(mut other) => match other.typing(0, &mut Budget::of_steps(FUEL)) {
                Ok(typing) => Ok((other, typing.ok_or(Ending::Undecided)?.ty)),
                Err(outcome) => Err(refusal(outcome)?),
            },
            Err(error) => Err(error),
        };
        let (mut other, theirs) = match (typed, own) {
            (Ok(typed), _) => typed,
            (Err(_), None) => return Ok(()),
            (Err(error), Some(own)) => {
                let own = format!("gives it the type {}", self.text(own));
                return self.differs(own, format!("rejects it: {error}"));
            }
        };
        // The other side may accept more as sugar, but then what it makes of that has the type.
        if own.is_none()
            && let Some(position) = Self::position(&mut *other, &[])?
        {
            term = self.read(self.program_sort()?, text, &position.term)?;
            own = self.first(query.relation, term)?;
        }
        let own = match own {
            Some(own) if self.is_right(query, [term, own], text, &theirs)? => return Ok(()),
            Some(own) => format!("gives it the type {}", self.text(own)),
            None => format!("rejects {}", self.text(term)),
        };
        self.differs(own, format!("gives it the type {}", ascii(&theirs)))
    }

    fn results(&mut self, term: Term, text: &str, other: &mut dyn Program) -> Compared {
        let query = self.default_strategy()?;
        let evaluation = other.run(0, &mut Budget::of_steps(FUEL));
        let theirs = match (evaluation.outcome, evaluation.value) {
            (Outcome::Value(_), Some(value)) => Some(value),
            (Outcome::Stuck(_), _) => None,
            (outcome, _) => return refusal(outcome).and(Err(Ending::Refused)),
        };
        let own = match (self.first(query.relation, term)?, &theirs) {
            (None, None) => return Ok(()),
            (Some(own), Some(theirs)) if self.is_right(query, [term, own], text, theirs)? => {
                return Ok(());
            }
            (Some(own), _) => format!("gives {}", self.text(own)),
            (None, _) => "gives no result".to_owned(),
        };
        self.differs(
            own,
            theirs.map_or("is stuck".to_owned(), |theirs| {
                format!("gives {}", ascii(&theirs))
            }),
        )
    }

    /// The results of every step from `state`, and the names of the rules that they used.
    fn reducts(
        &mut self,
        relation: RelationId,
        state: Term,
    ) -> Compared<(TermSet, Vec<&'static str>)> {
        let (before, mut reducts) = (self.engine.memory.fired.clone(), TermSet::default());
        // An answer from a table would fire no rule.
        self.engine.memory.forget();
        self.engine.all(relation, &[state], &mut reducts)?;
        let system = self.engine.system;
        let counts = before.iter().zip(&self.engine.memory.fired);
        let used = counts
            .zip(&system.code.layouts)
            .filter_map(|((before, after), layout)| match layout.source {
                Source::Rule(rule) if after > before => {
                    Some(system.written.rules[rule].name.as_str())
                }
                _ => None,
            });
        Ok((reducts, used.collect()))
    }

    fn steps(&mut self, strategy: &str, text: &str, other: &mut dyn Program) -> Compared {
        let system = self.engine.system;
        let lines = system
            .written
            .programs
            .iter()
            .flat_map(|programs| &programs.strategies);
        let mut named = lines.zip(&system.logic.queries.strategies);
        let (_, query) = named
            .find(|(line, _)| line.name.as_str() == strategy)
            .ok_or(Ending::Undecided)?;
        let (sort, mut moves, mut reached) = (self.program_sort()?, Vec::new(), None);
        while moves.len() < MOST_STEPS {
            let position = Self::position(other, &moves)?.ok_or(Ending::Undecided)?;
            let state = match reached {
                Some(state) => state,
                None => self
                    .read(sort, text, &position.term)
                    .and_then(|term| self.first_state(term))?,
            };
            let taken: Vec<usize> = match self.agreement.question {
                Question::NextStep(_) => position.next.into_iter().collect(),
                _ if position.more > 0 => break,
                _ => (0..position.redexes.len()).collect(),
            };
            let steps: Vec<&TraceStep> = taken
                .iter()
                .map(|&redex| &position.redexes[redex].step)
                .collect();
            let results = match self.same_steps(query.relation, state, text, &steps) {
                Err(Ending::Undecided) if !moves.is_empty() => break,
                results => results?,
            };
            // Any fixed choice will do, and this one differs from term to term.
            let Some(chosen) = (position.key as usize).checked_rem(taken.len()) else {
                break;
            };
            moves.push(Move::Redex(taken[chosen]));
            reached = Some(results[chosen]);
        }
        Ok(())
    }

    /// The result of each of the other side's steps from `state`, if those are all our steps.
    fn same_steps(
        &mut self,
        relation: RelationId,
        state: Term,
        text: &str,
        steps: &[&TraceStep],
    ) -> Compared<Vec<Term>> {
        let (own, used) = self.reducts(relation, state)?;
        let (mut results, mut is_met) = (Vec::new(), vec![false; own.count()]);
        for step in steps {
            let result = self.read(self.program_sort()?, text, &step.term)?;
            let result = self.first_state(result)?;
            match own.find(&mut self.engine.memory.store, 0, &[result]) {
                Some(number) if used.contains(&step.rule.name) => is_met[number] = true,
                _ => {
                    let own = format!("has no such step from {}", self.text(state));
                    return self.differs(
                        own,
                        format!("steps by {} to {}", step.rule.name, ascii(&step.term)),
                    );
                }
            }
            results.push(result);
        }
        let missed = is_met.iter().position(|is_met| !is_met);
        match missed.and_then(|number| own.get(number)) {
            Some(&[result]) => {
                let own = format!("steps from {} to {}", self.text(state), self.text(result));
                self.differs(own, "does not".to_owned())
            }
            _ => Ok(results),
        }
    }

    fn trace(&mut self, term: Term, other: &mut dyn Program) -> Compared {
        let query = self.default_strategy()?;
        let mut rules = Vec::new();
        let mut observer = |step: TraceStep| -> Result<(), Limit> {
            rules.push(step.rule.name);
            Ok(())
        };
        let has_ended = match other
            .trace(0, &mut Budget::of_steps(MOST_TRACED), &mut observer)
            .outcome
        {
            Outcome::Error(_) => return Err(Ending::Refused),
            outcome => matches!(outcome, Outcome::Value(_) | Outcome::Stuck(_)),
        };
        let mut state = self.first_state(term)?;
        let ending = has_ended.then_some(None);
        for (number, rule) in (1..).zip(rules.into_iter().map(Some).chain(ending)) {
            let (reducts, used) = self.reducts(query.relation, state)?;
            match (rule, reducts.get(0)) {
                (None, None) => {}
                (Some(rule), Some(&[next])) if reducts.count() == 1 && used.contains(&rule) => {
                    state = next
                }
                _ => {
                    let own = format!(
                        "takes step {number}, from {}, by [{}]",
                        self.text(state),
                        used.join(", ")
                    );
                    return self
                        .differs(own, format!("takes it by [{}]", rule.unwrap_or_default()));
                }
            }
        }
        Ok(())
    }
}
