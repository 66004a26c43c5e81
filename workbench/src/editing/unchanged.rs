//! Whether a file means after a rename what it meant before, in the judgement of its calculus.
//!
//! The file must load, and give the same types, results and verdicts. So must each definition that
//! is edited, whether or not a term uses it.

use calculi_core::syntax::Token;
use calculi_core::{Doc, Outcome, Program, Settings, Source, Span};

use super::index::{Class, Declaration, Index};
use super::references::{Renaming, Uses};
use super::workspace::{Content, Unit, Workspace};
use super::{checks, covers, on_one_line};
use crate::input::Job;
use crate::options::Global;
use crate::{expectation, reductions};

/// Steps, and not time, so that a term that is stopped is stopped on both sides.
const FUEL: u64 = 20_000;

/// Fails, with the reason, unless the unit of `uses` is the same in `before` and in `after`.
pub(super) fn require(
    before: &Workspace,
    after: &Workspace,
    uses: &Uses,
    renaming: &Renaming,
) -> Result<(), String> {
    let (unit, file) = (&uses.unit, uses.unit.path.display());
    let mut global = before.global.clone();
    global.fuel = Some(FUEL);
    let definitions = edited_definitions(uses);
    let observed = |unit: &Unit| {
        Observer {
            definitions: &definitions,
            renaming,
            global: &global,
        }
        .unit(unit)
    };
    let unloaded = || format!("{file} has errors, so what its names mean is not certain");
    let old = observed(unit).ok_or_else(unloaded)?;
    if after.unit(&unit.path).as_ref().and_then(observed) != Some(old) {
        return Err(format!(
            "with `{}`, {file} would not do what it does now",
            renaming.new
        ));
    }
    Ok(())
}

/// The numbers of the definitions, in the unit's own file, that have a word which is renamed.
/// One that a later one hides cannot be asked for.
fn edited_definitions(uses: &Uses) -> Vec<usize> {
    let declarations = uses.index.declarations.iter().enumerate();
    let is_hidden = |own: &Declaration| {
        let mut all = uses.index.declarations.iter();
        all.any(|other| other.name == own.name && other.scope.is_none() && other.span > own.span)
    };
    let edited = declarations.filter(|(_, own)| {
        own.class == Class::Definition
            && uses.unit.owns(own.span)
            && uses.words.iter().any(|word| covers(own.whole, word.span))
            && !is_hidden(own)
    });
    edited.map(|(number, _)| number).collect()
}

struct Observer<'a> {
    definitions: &'a [usize],
    renaming: &'a Renaming<'a>,
    global: &'a Global,
}

impl Observer<'_> {
    /// All that can be seen of a unit, or nothing if it does not load.
    fn unit(&self, unit: &Unit) -> Option<Vec<String>> {
        let diagnostics = checks::diagnostics(unit, self.global).into_iter();
        // These are about spelling, which is what a rename may be for.
        let lasting = diagnostics
            .filter(|own| !matches!(own.code, "redefinition" | "near-name" | "joined-letters"));
        let mut seen: Vec<String> = lasting.map(|own| own.code.to_owned()).collect();
        match &unit.content {
            Content::Program(job) => {
                seen.extend(self.program(job)?);
                seen.extend(self.edited(unit, job).unwrap_or_default());
            }
            Content::Definition(_) => {
                let (calculus, renaming) = (unit.calculus()?, self.renaming);
                let about = calculus.about();
                let symbols = about.dialect.symbols.iter().map(|symbol| symbol.ascii);
                let is_kept = |own: &&str| {
                    renaming.class != Class::Definition
                        || ![renaming.old, renaming.new].contains(own)
                };
                seen.extend(symbols.filter(is_kept).map(str::to_owned));
                seen.extend(
                    [about.rules.len(), calculus.claims().len()].map(|count| count.to_string()),
                );
                seen.sort();
            }
            _ => return None,
        }
        Some(seen)
    }

    fn program(&self, job: &Job) -> Option<Vec<String>> {
        let mut program = job.load(&Settings::default()).ok()?;
        let mut seen = Vec::new();
        for (_, typing) in program.signatures() {
            seen.push(self.ty(job, &typing.ty));
        }
        for term in 0..program.terms().len() {
            seen.extend(self.term(job, &mut *program, term));
        }
        for reduction in reductions::check(job, self.global).ok()? {
            let fault = reduction.fault.map(|fault| fault.code);
            seen.push(format!("{:?} {fault:?}", reduction.steps));
        }
        let mut loaded = None;
        for expectation in expectation::read(job).unwrap_or_default() {
            let observed = expectation.observe_after(&mut loaded, job, self.global);
            let is_met = expectation.is_met_by(&observed, job);
            seen.push(format!("{} {is_met}", observed.kind_name()));
        }
        Some(seen)
    }

    /// What the edited definitions give, each asked for by its name.
    fn edited(&self, unit: &Unit, job: &Job) -> Option<Vec<String>> {
        let index = Index::of(unit);
        let declarations = self
            .definitions
            .iter()
            .filter_map(|&number| index.declarations.get(number));
        let names: Vec<String> = declarations
            .map(|own| unit.sources.text_of(own.span).to_owned())
            .collect();
        names.first()?;
        let mut program = job.clone().at(&names).load(&Settings::default()).ok()?;
        let terms = 0..program.terms().len();
        Some(
            terms
                .flat_map(|term| self.term(job, &mut *program, term))
                .collect(),
        )
    }

    fn term(&self, job: &Job, program: &mut dyn Program, term: usize) -> Vec<String> {
        let evaluation = program.run(term, &mut self.global.budget());
        let mut seen = vec![
            program.size(term).to_string(),
            evaluation.outcome.status().to_owned(),
        ];
        seen.extend(evaluation.ty.iter().map(|ty| self.ty(job, ty)));
        if !matches!(evaluation.outcome, Outcome::Limit(_)) {
            seen.extend(
                evaluation
                    .value
                    .iter()
                    .map(|value| self.blurred(job, value)),
            );
        }
        seen
    }

    /// A type shows a term's variable only where that is a label after all.
    fn ty(&self, job: &Job, ty: &Doc) -> String {
        match self.renaming.class {
            Class::Variable if !self.renaming.old.starts_with(char::is_uppercase) => {
                on_one_line(ty, false)
            }
            _ => self.blurred(job, ty),
        }
    }

    /// The tokens of a text in any order, since fields are printed in the order of their names.
    /// The two names are left out, with any number that a printer adds.
    fn blurred(&self, job: &Job, doc: &Doc) -> String {
        let source = Source::new("", &on_one_line(doc, false));
        let stem = |name: &str| {
            name.trim_matches('`')
                .trim_end_matches(char::is_numeric)
                .to_owned()
        };
        let either = [self.renaming.old, self.renaming.new].map(stem);
        let text = |(token, span): (Token, Span)| match token {
            Token::Name(name) if either.contains(&stem(name.as_str())) => "",
            _ => &source.text()[source.range(span)],
        };
        let mut texts: Vec<&str> = job
            .calculus
            .lex(&source)
            .tokens
            .into_iter()
            .map(text)
            .collect();
        if self.renaming.class != Class::Variable {
            texts.sort_unstable();
        }
        texts.join(" ")
    }
}
