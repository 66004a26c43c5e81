//! A definition as a [`Calculus`].

use std::sync::Arc;

use calculi_core::claims::Claim;
use calculi_core::rewriting::{REDUCTION_GRAPH, TERM_GRAPH};
use calculi_core::{
    About, Budget, Calculus, Diagnostic, Doc, Effect, Feature, Name, Program, Settings, Source,
    Sources, guarded,
};

use crate::agreement::Agreement;
use crate::definition::{Definition, Rejection};
use crate::figures::Figures;
use crate::mutation::{self, Mutant};
use crate::occurrences::{self, Occurrence};
use crate::outline::Library;
use crate::program::DefinedProgram;
use crate::{search, statics};

/// A calculus that a `.rules` file defines.
#[derive(Clone, Debug)]
pub struct Defined {
    about: &'static About,
    definition: Arc<Definition>,
}

/// One feature for each name, which says all that was said of it.
fn features(all: impl Iterator<Item = (Name, String, Effect)>) -> &'static [&'static Feature] {
    let mut merged: Vec<(Name, String, Effect)> = Vec::new();
    for (name, summary, effect) in all {
        match merged.iter_mut().find(|(known, ..)| *known == name) {
            Some((_, known, own)) => {
                *known += &format!("; {summary}");
                *own = if *own == effect {
                    effect
                } else {
                    Effect::General
                };
            }
            None => merged.push((name, summary, effect)),
        }
    }
    let feature =
        |(name, summary, effect): (Name, String, Effect)| statics::feature(name, &summary, effect);
    statics::features(merged.into_iter().map(feature).collect())
}

fn about(definition: &Definition) -> About {
    let (written, logic) = (&definition.system.written, &definition.system.logic);
    let is_typing = logic.reachable(logic.queries.typing.map(|typing| typing.relation));
    // A question can ask any judgement, so only a step is known to bear on no type.
    let is_step = |relation: usize| {
        logic
            .queries
            .strategies
            .iter()
            .any(|strategy| strategy.judgement == Some(relation))
    };
    let effect = |relation: usize| {
        if is_step(relation) && !is_typing[relation] {
            Effect::Reduction
        } else {
            Effect::General
        }
    };
    let strategies = written
        .programs
        .as_ref()
        .map_or(&[][..], |programs| &programs.strategies);
    let takes_steps = strategies
        .first()
        .is_some_and(|strategy| !strategy.is_big_step);
    let title = if definition.title.is_empty() {
        definition.name.as_str()
    } else {
        statics::text(&definition.title)
    };
    let own_rules = written
        .rules
        .iter()
        .zip(&definition.rules)
        .filter(|(rule, _)| !rule.is_imported);
    let options = written.rules.iter().filter_map(|rule| {
        Some((
            rule.option?,
            format!("the rule {}", rule.name),
            effect(rule.relation),
        ))
    });
    let conditions = written.conditions().map(|(name, rule, premise)| {
        (
            name,
            format!("{} in {}", definition.text_of(&premise.phrase), rule.name),
            effect(rule.relation),
        )
    });
    About::new(definition.name.as_str(), title, definition.lexicon.dialect)
        .extensions(statics::extensions(definition.name))
        .rules(statics::rules(own_rules.map(|(_, &rule)| rule).collect()))
        .strategies(features(strategies.iter().map(|strategy| {
            (
                strategy.name,
                definition.text_of(&strategy.judgement),
                Effect::General,
            )
        })))
        .graphs(statics::features(
            [&REDUCTION_GRAPH, &TERM_GRAPH][usize::from(!takes_steps)..].to_vec(),
        ))
        .variants(features(options))
        .conditions(features(conditions))
        .folding()
}

impl Defined {
    /// Reads, checks and compiles a definition. `library` finds those that it extends or imports.
    pub fn read(source: Source, library: &Library) -> Result<Defined, Rejection> {
        let definition = Arc::new(Definition::load(source, library)?);
        Ok(Defined {
            about: statics::about(about(&definition)),
            definition,
        })
    }

    /// The definition's files. Its warnings and its mutants point into them.
    pub fn sources(&self) -> &Sources {
        &self.definition.sources
    }

    /// What is legal in the definition but probably a mistake.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.definition.warnings
    }

    /// Where each theorem is named, in the order of [`Calculus::claims`].
    pub fn theorem_spans(&self) -> Vec<calculi_core::Span> {
        self.definition
            .system
            .written
            .theorems
            .iter()
            .map(|theorem| theorem.span)
            .collect()
    }

    /// What each name of a program is, in order. An item that does not parse is left out.
    pub fn occurrences(&self, program: &Sources) -> Vec<(calculi_core::Span, Occurrence)> {
        occurrences::of(&self.definition, program)
    }

    /// Fails unless the rules can run with these optional rules and without these premises.
    pub fn require(&self, settings: &Settings) -> Result<(), Diagnostic> {
        self.definition.system_under(settings).map(drop)
    }

    /// The definition, to be typeset.
    pub fn figures(&self) -> Figures {
        Figures::of(&self.definition)
    }

    /// The claim that another implementation agrees with this definition. It ought to exercise
    /// each rule that its question can come to and that both sides have.
    pub fn agreement(&self, agreement: Agreement) -> Result<Claim, Diagnostic> {
        search::agreement(&self.definition, agreement)
    }

    /// The definition with one thing broken, in every way.
    pub fn mutants(&self) -> Vec<Mutant> {
        mutation::mutants(&self.definition)
    }

    /// The names of the calculi that it has a `translate` line for.
    pub fn targets(&self) -> Vec<&'static str> {
        let programs = self.definition.system.written.programs.iter();
        programs
            .flat_map(|programs| &programs.translations)
            .map(|(target, _)| target.as_str())
            .collect()
    }

    /// The image in `target` of each term of a program, or only of term number `only`.
    pub fn translate(
        &self,
        target: &str,
        sources: &Sources,
        settings: &Settings,
        only: Option<usize>,
        budget: &Budget,
    ) -> Result<Vec<Doc>, Vec<Diagnostic>> {
        let absent = || {
            Diagnostic::unsupported(format!(
                "{} has no translation to {target}",
                self.about.name
            ))
        };
        let translation = self
            .targets()
            .iter()
            .position(|own| *own == target)
            .ok_or_else(absent)?;
        Ok(
            DefinedProgram::load(self.definition.clone(), sources, settings)?.images(
                translation,
                only,
                budget,
            )?,
        )
    }
}

impl Calculus for Defined {
    fn about(&self) -> &'static About {
        self.about
    }

    fn load(
        &self,
        sources: &Sources,
        settings: &Settings,
    ) -> Result<Box<dyn Program>, Vec<Diagnostic>> {
        settings.validate(self.about)?;
        Ok(guarded(
            self.about,
            DefinedProgram::load(self.definition.clone(), sources, settings)?,
        ))
    }

    fn claims(&self) -> Vec<Claim> {
        let claim = |(number, theorem): (usize, &crate::written::Theorem)| {
            let needed = self.about.conditions.iter().filter(|condition| {
                theorem
                    .needs
                    .iter()
                    .any(|need| need.as_str() == condition.name)
            });
            needed.fold(
                search::claim(&self.definition, &self.definition.system, number),
                |claim, &condition| claim.needs(condition),
            )
        };
        self.definition
            .system
            .written
            .theorems
            .iter()
            .enumerate()
            .map(claim)
            .collect()
    }
}
