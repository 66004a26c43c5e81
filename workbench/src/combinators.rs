//! `translate --to sk`: λ's view with S and K, as a program that runs.

use calculi_core::{Calculus, Diagnostic, Doc, Outcome, Settings, Sources, deadline};
use calculi_lambda::Lambda;
use calculi_translate::{Options, Route, Translation};

use crate::failure::{abandoned, usage};

const TARGET: &str = "sk";

const DEFINITIONS: &str = "S := λx y z. x z (y z)\nK := λx y. x";

pub(crate) struct ToCombinators;

impl Translation for ToCombinators {
    fn route(&self) -> Route {
        let mut route = Route::new(&Lambda, &Lambda, "bracket abstraction, to S and K alone");
        (route.target, route.ends_chain) = (TARGET, true);
        route
    }

    fn translate(&self, sources: &Sources, options: &Options) -> Result<Doc, Vec<Diagnostic>> {
        let mut terms = calculi_lambda::Terms::keeping_names();
        let file = calculi_lambda::read_file(&mut terms, &Sources::inline(DEFINITIONS))?;
        let define = |&(name, term)| {
            calculi_core::doc![Doc::name(name), " := ", calculi_lambda::print(&terms, term)]
        };
        let mut items: Vec<Doc> = file.definitions.iter().map(define).collect();

        let mut settings = Settings::default();
        settings.view = Some(TARGET.to_owned());
        let mut program = Lambda.load(sources, &settings)?;
        let count = program.terms().len();
        if let Some(term) = options.term.filter(|&term| term >= count) {
            return Err(usage(format!(
                "there is no term {}: the program has {count}",
                term + 1
            ))
            .into());
        }
        for term in (0..count).filter(|&term| options.term.is_none_or(|only| only == term)) {
            let image = program.run(term, &mut deadline::budget());
            match image.outcome {
                Outcome::Error(error) => return Err(error.into()),
                Outcome::Limit(limit) => return Err(abandoned("translating", limit).into()),
                _ => items.extend(image.value),
            }
        }
        Ok(Doc::join(items, Doc::hard_line()))
    }
}
