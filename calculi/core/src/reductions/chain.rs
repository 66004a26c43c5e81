//! Checking the arrows of one reduction in turn.

use std::collections::hash_map::Entry;

use rustc_hash::FxHashMap;

use super::arrow::{Arrow, Form};
use crate::rewriting::{By, Justification, Relation};
use crate::syntax::reductions::Block;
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

pub(super) struct Chain<'a> {
    calculus: &'a dyn Calculus,
    sources: &'a Sources,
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
        sources: &'a Sources,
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
            sources,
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
        let mut sources = self.sources.clone();
        if is_opaque {
            let items = self.calculus.items(self.source).into_iter();
            let spans = items.map(|item| item[0].1.to(item[item.len() - 1].1));
            sources = self.source.without(spans).into();
        }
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
        self.relate(reading, pair, arrow.relation, budget)
            .map_err(|error| self.with_condition(error, reading, pair, arrow.relation, budget))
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
