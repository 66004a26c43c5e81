//! Checking the arrows of one reduction in turn.

use std::collections::hash_map::Entry;

use rustc_hash::FxHashMap;

use super::arrow::{Arrow, Form};
use crate::rewriting::{By, Justification, Relation};
use crate::syntax::reductions::{Block, mistyped_arrow};
use crate::{
    Budget, Calculus, Diagnostic, Effect, Outcome, Program, Settings, Source, Sources, Span,
};

/// One way to load the terms.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
struct Reading {
    /// With no definitions, so that their names are free variables.
    is_opaque: bool,
    strategy: Option<&'static str>,
    with: Option<&'static str>,
    without: Option<&'static str>,
}

/// What the terms of a file's reductions are loaded after. It is made once for them all.
pub(super) struct Scope {
    /// The program with no reductions.
    program: Sources,
    /// Where the source is strict, that alone with no definitions either.
    opaque: Sources,
}

impl Scope {
    pub(super) fn of(
        calculus: &dyn Calculus,
        sources: &Sources,
        source: &Source,
        blocks: &[Block],
    ) -> Self {
        let bare = source.without(blocks.iter().map(|block| source.span(block.range.clone())));
        let (mut program, mut opaque) = (Sources::default(), Sources::default());
        for other in sources.iter() {
            let is_own = other.span(0..0) == source.span(0..0);
            program.push(if is_own { &bare } else { other }.clone());
        }
        if calculus.is_strict(source) {
            let items = calculus.items(&bare).into_iter();
            opaque.push(bare.without(items.map(|item| item[0].1.to(item[item.len() - 1].1))));
        }
        Scope { program, opaque }
    }
}

pub(super) struct Chain<'a> {
    calculus: &'a dyn Calculus,
    scope: &'a Scope,
    source: &'a Source,
    /// The source's text with no comments.
    text: &'a str,
    block: &'a Block,
    settings: Settings,
    programs: FxHashMap<Reading, (Box<dyn Program>, Sources)>,
}

fn is_wrong_step(error: &Diagnostic) -> bool {
    error.code == "invalid-step"
}

impl<'a> Chain<'a> {
    pub(super) fn new(
        calculus: &'a dyn Calculus,
        scope: &'a Scope,
        source: &'a Source,
        text: &'a str,
        block: &'a Block,
    ) -> Result<Self, Diagnostic> {
        let mut settings = Settings {
            folds: true,
            reads_states: true,
            ..Settings::default()
        };
        let words: Vec<&str> = text[block.heading.clone()].split_whitespace().collect();
        for option in words[1..].chunks(2) {
            match *option {
                ["with", rule] => settings.with.push(rule.to_owned()),
                ["without", condition] => settings.without.push(condition.to_owned()),
                _ => {
                    let error = Diagnostic::error("syntax", "a reduction has a name of one word");
                    return Err(error.hint("`with RULE` and `without CONDITION` may follow it"));
                }
            }
        }
        Ok(Chain {
            calculus,
            scope,
            source,
            text,
            block,
            settings,
            programs: FxHashMap::default(),
        })
    }

    fn place_of(&self, term: usize) -> Span {
        self.source.span(self.block.terms[term].clone())
    }

    /// The program, and after it each term as a query on one line.
    fn sources(&self, is_opaque: bool) -> Sources {
        let mut sources = match is_opaque {
            true => self.scope.opaque.clone(),
            false => self.scope.program.clone(),
        };
        for range in &self.block.terms {
            let query = Source::new(
                self.source.name(),
                &self.text[range.clone()].replace('\n', " "),
            );
            sources.push(query.in_scope(self.source.scope().to_vec()).into_query());
        }
        sources
    }

    /// `error`, with each place in a query moved to where that term is written.
    fn moved_back(&self, mut error: Diagnostic, loaded: &Sources) -> Diagnostic {
        let queries: Vec<&Source> = loaded.iter().collect();
        let queries = &queries[queries.len() - self.block.terms.len()..];
        let back = |span: &mut Span| {
            let holds = |query: &&Source| query.span(0..0).start <= span.start;
            if let Some(term) = queries.iter().rposition(holds) {
                let (range, start) = (queries[term].range(*span), self.block.terms[term].start);
                *span = self.source.span(start + range.start..start + range.end);
            }
        };
        error.span.iter_mut().for_each(back);
        error.labels.iter_mut().for_each(|(span, _)| back(span));
        error
    }

    fn load(&self, reading: Reading) -> Result<(Box<dyn Program>, Sources), Diagnostic> {
        let mut settings = self.settings.clone();
        settings.strategy = reading.strategy.map(str::to_owned);
        settings.with.extend(reading.with.map(str::to_owned));
        settings.without.extend(reading.without.map(str::to_owned));
        let sources = self.sources(reading.is_opaque);
        let program = self.calculus.load(&sources, &settings).map_err(|errors| {
            let first = errors.into_iter().next();
            let first =
                first.unwrap_or_else(|| Diagnostic::error("syntax", "the program does not load"));
            self.moved_back(first, &sources)
        })?;
        let places = program.terms();
        for (term, query) in sources
            .iter()
            .filter(|source| source.is_query())
            .enumerate()
        {
            let is_its = |place: &&Span| {
                sources
                    .source_of(**place)
                    .is_some_and(|own| std::ptr::eq(own, query))
            };
            if places.iter().filter(is_its).count() != 1 {
                return Err(
                    Diagnostic::error("syntax", "one term must stand here").at(self.place_of(term))
                );
            }
        }
        Ok((program, sources))
    }

    fn relate(
        &mut self,
        reading: Reading,
        pair: [usize; 2],
        relation: Relation,
        budget: &Budget,
    ) -> Result<Justification, Diagnostic> {
        let mut programs = std::mem::take(&mut self.programs);
        let (program, sources) = match programs.entry(reading) {
            Entry::Occupied(known) => known.into_mut(),
            Entry::Vacant(place) => place.insert(self.load(reading)?),
        };
        let judged = program.relate(pair, relation, &mut budget.renewed());
        let judged = judged.map_err(|outcome| match outcome {
            Outcome::Error(error) => self.moved_back(error, sources),
            other => {
                let reason = other.reason().unwrap_or_default();
                Diagnostic::error(
                    "limit",
                    format!("this step is neither proved nor refuted: {reason}"),
                )
            }
        });
        self.programs = programs;
        judged
    }

    /// Adds the name of each right step to `steps`.
    pub(super) fn check(
        &mut self,
        steps: &mut Vec<String>,
        budget: &Budget,
    ) -> Result<(), Diagnostic> {
        const HINT: &str = "an arrow is such as `=b>` or `=*>`, with a space on each side";
        let mut terms = self.block.terms.iter();
        let mistyped = terms.find_map(|term| mistyped_arrow(self.text, term.clone()));
        let mistyped = mistyped.map(|range| {
            let message = format!("`{}` is not the arrow of a step", &self.text[range.clone()]);
            Diagnostic::error("syntax", message)
                .at(self.source.span(range))
                .hint(HINT)
        });
        // `a => b` is a term too, so such a reduction might hold with nothing checked.
        if self.block.arrows.is_empty() && !self.calculus.is_strict(self.source) {
            if let Some(mistyped) = mistyped {
                return Err(mistyped);
            }
            if !self.block.must_end {
                let error = Diagnostic::error("syntax", "this reduction has no step");
                return Err(error.at(self.place_of(0)).hint(HINT));
            }
        }
        self.check_arrows(steps, budget).map_err(|error| {
            let is_cause = |mistyped: &Diagnostic| {
                let [own, other] = [mistyped, &error].map(|fault| fault.span.unwrap_or_default());
                error.code == "syntax" && other.start < own.end && own.start < other.end
            };
            mistyped.filter(is_cause).unwrap_or(error)
        })
    }

    fn check_arrows(&mut self, steps: &mut Vec<String>, budget: &Budget) -> Result<(), Diagnostic> {
        let (block, about) = (self.block, self.calculus.about());
        for (number, range) in block.arrows.iter().enumerate() {
            let place = self.source.span(range.clone());
            let arrow =
                Arrow::read(&self.text[range.clone()], about).map_err(|error| error.at(place))?;
            let place = place.to(self.place_of(number + 1));
            let placed = |mut error: Diagnostic| {
                error.span.get_or_insert(place);
                error
            };
            let justification = self.step(&arrow, number, budget).map_err(placed)?;
            if let Some(form) = &arrow.form {
                self.require(form, number + 1, "invalid-step", budget)
                    .map_err(placed)?;
            }
            steps.push(
                justification
                    .rule
                    .map_or(arrow.name, |rule| rule.name.to_owned()),
            );
        }
        let last = block.arrows.len();
        if !block.must_end {
            return self
                .relate(Reading::default(), [last; 2], Relation::Same, budget)
                .map(drop);
        }
        let ended = self.require(&Form::normal(), last, "not-normal", budget);
        ended.map_err(|error| match error.code {
            "not-normal" => error
                .at(self.place_of(last))
                .hint("go on to the normal form, or write `conf` for `eval`"),
            _ => error,
        })
    }

    fn require(
        &mut self,
        form: &Form,
        term: usize,
        code: &'static str,
        budget: &Budget,
    ) -> Result<(), Diagnostic> {
        let reading = Reading {
            strategy: form.strategy,
            ..Reading::default()
        };
        let by = form.strategy.map_or(By::AnyRule, |_| By::Strategy);
        match self.relate(reading, [term; 2], Relation::Halts(by), budget) {
            Err(error) if error.code == "not-normal" => Err(Diagnostic::error(
                code,
                format!("this is not yet {}: {}", form.name, error.message),
            )),
            judged => judged.map(drop),
        }
    }

    fn step(
        &mut self,
        arrow: &Arrow,
        number: usize,
        budget: &Budget,
    ) -> Result<Justification, Diagnostic> {
        let pair = if arrow.is_backwards {
            [number + 1, number]
        } else {
            [number, number + 1]
        };
        let reading = Reading {
            strategy: arrow.strategy,
            with: arrow.variant,
            ..Reading::default()
        };
        if self.calculus.is_strict(self.source) {
            return self.strict_step(arrow, reading, pair, budget);
        }
        let reading = match arrow.relation {
            Relation::Step(by @ By::Rule(_)) | Relation::Steps(by @ By::Rule(_)) => {
                self.reading_with_redex(reading, pair[0], by, budget)
            }
            _ => reading,
        };
        self.relate(reading, pair, arrow.relation, budget)
            .map_err(|error| {
                let error = self.with_other_strategy(error, reading, pair, arrow.relation, budget);
                self.with_condition(error, reading, pair, arrow.relation, budget)
            })
    }

    /// `reading` under each strategy of the calculus.
    fn by_each_strategy(&self, reading: Reading) -> Vec<Reading> {
        let strategies = self.calculus.about().strategies.iter();
        let names = strategies.map(|strategy| Some(strategy.name));
        names
            .map(|strategy| Reading {
                strategy,
                ..reading
            })
            .collect()
    }

    /// A rule may belong to one strategy alone, so this finds a reading in which it applies to `term`.
    fn reading_with_redex(
        &mut self,
        usual: Reading,
        term: usize,
        by: By,
        budget: &Budget,
    ) -> Reading {
        let mut readings = [usual].into_iter().chain(self.by_each_strategy(usual));
        let has_redex = |&reading: &Reading| {
            let halts = self.relate(reading, [term; 2], Relation::Halts(by), budget);
            halts.is_err_and(|error| error.code == "not-normal")
        };
        readings.find(has_redex).unwrap_or(usual)
    }

    /// Where each strategy has rules of its own, only another's rules know a step at the wrong redex.
    fn with_other_strategy(
        &mut self,
        error: Diagnostic,
        reading: Reading,
        pair: [usize; 2],
        relation: Relation,
        budget: &Budget,
    ) -> Diagnostic {
        let any_step = Relation::Step(By::AnyRule);
        if !is_wrong_step(&error)
            || relation != Relation::Step(By::Strategy)
            || self.relate(reading, pair, any_step, budget).is_ok()
        {
            return error;
        }
        let mut others = self.by_each_strategy(reading).into_iter();
        let taken = others.find_map(|other| self.relate(other, pair, any_step, budget).ok()?.rule);
        let Some(rule) = taken else {
            return error;
        };
        let message = format!("this is the wrong redex: it is a step by {}", rule.name);
        let hint = match self.relate(reading, [pair[0]; 2], Relation::Halts(By::Strategy), budget) {
            Ok(_) => "the strategy has stopped".to_owned(),
            Err(redex) => format!("in this strategy, {}", redex.message),
        };
        Diagnostic::error("invalid-step", message).hint(hint)
    }

    /// `error`, with the side condition that the step forgets if there is one.
    fn with_condition(
        &mut self,
        mut error: Diagnostic,
        reading: Reading,
        pair: [usize; 2],
        relation: Relation,
        budget: &Budget,
    ) -> Diagnostic {
        if !is_wrong_step(&error) || !matches!(relation, Relation::Step(_)) {
            return error;
        }
        let conditions = self.calculus.about().conditions.iter();
        let mut conditions = conditions.filter(|condition| condition.effect == Effect::Reduction);
        let forgotten = conditions.find(|condition| {
            let without = Some(condition.name);
            self.relate(Reading { without, ..reading }, pair, relation, budget)
                .is_ok()
        });
        if let Some(condition) = forgotten {
            error.hint = Some(format!(
                "it forgets the side condition `{}`: {}",
                condition.name, condition.summary
            ));
        }
        error
    }

    /// Renaming and unfolding are steps of their own here.
    fn strict_step(
        &mut self,
        arrow: &Arrow,
        unfolded: Reading,
        pair: [usize; 2],
        budget: &Budget,
    ) -> Result<Justification, Diagnostic> {
        let is_opaque = !arrow.unfolds;
        let reading = Reading {
            is_opaque,
            ..unfolded
        };
        let invalid = |message: &str| Diagnostic::error("invalid-step", message);
        let error = match self.relate(reading, pair, arrow.relation, budget) {
            Ok(justification) if justification.renames && !arrow.renames => {
                let any_step = Relation::Step(By::AnyRule);
                let is_other_redex = arrow.relation == Relation::Step(By::Strategy)
                    && self
                        .relate(reading, pair, any_step, budget)
                        .is_ok_and(|other| !other.renames);
                if is_other_redex {
                    let hint = "the strategy's own step gives this term with other bound names";
                    return Err(invalid("this is the wrong redex for the strategy").hint(hint));
                }
                let error = invalid("this also renames a bound variable");
                return Err(error.hint("renaming is a step of its own: `=a>`"));
            }
            Err(error) if is_opaque && is_wrong_step(&error) => error,
            judged => return judged,
        };
        let Ok(justification) = self.relate(unfolded, pair, arrow.relation, budget) else {
            return Err(error);
        };
        // With a form to check, Elsa lets a step unfold in its result, though not to find its redex.
        if let (Relation::Step(by), Some(_)) = (arrow.relation, &arrow.form)
            && self
                .relate(reading, [pair[0]; 2], Relation::Halts(by), budget)
                .is_err()
        {
            return Ok(justification);
        }
        Err(invalid("this also unfolds or folds a definition")
            .hint("that is a step of its own: `=d>`"))
    }
}
