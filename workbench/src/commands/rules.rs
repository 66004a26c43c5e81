//! `calculi rules`

use std::path::Path;

use calculi_core::{About, Calculus, Feature, Rule};
use calculi_rules::Figures;
use clap::Args;
use serde_json::{Value, json};

use crate::console::Console;
use crate::failure::{Done, Status, usage};
use crate::options::{Format, Global};
use crate::render::text::{inference, table};
use crate::render::{figures, latex};
use crate::{calculi, definitions, papers};

/// Print a calculus's rules, and the choices that it has for each option
#[derive(Debug, Args)]
#[command(after_help = "Example:\n  calculi rules phi")]
pub(crate) struct Rules {
    /// The calculus, or a .rules file. Without one or --define, the calculi are listed
    name: Option<String>,
}

impl Rules {
    pub(crate) fn execute(&self, global: &Global, console: &mut Console) -> Done {
        console.accept(&[Format::Text, Format::Json, Format::Latex])?;
        let all = calculi::all().into_iter().map(|calculus| calculus.about());
        global.refuse(&["--fuel", "--timeout"], "on `rules`, which runs nothing")?;
        if self.name.is_some() && self.name != global.calculus {
            global.refuse(&["--calculus"], "when another calculus is named")?;
        }
        let defined = match definitions::given()[..] {
            [only] => Some(only.about().name),
            _ => None,
        };
        let name = self
            .name
            .as_deref()
            .or(global.calculus.as_deref())
            .or(defined);
        if name.is_none() || console.is_json() {
            global.refuse(
                &["--ascii"],
                "unless one calculus's rules are drawn as text",
            )?;
        }
        let calculus = match name {
            Some(file) if definitions::is_definition(Path::new(file)) => {
                Some(definitions::define(Path::new(file))? as &dyn Calculus)
            }
            name => name.map(calculi::named).transpose()?,
        };
        calculus.inspect(|&calculus| definitions::warn(calculus, console));
        let figures = calculus
            .and_then(definitions::of)
            .map(|slot| slot.get().figures());
        // A built-in calculus is shown as its paper's file, and then the rules that are in no file.
        let paper = calculus.and_then(|calculus| papers::of(calculus.about()));
        let others = match (calculus, &figures) {
            (Some(calculus), None) => papers::other_rules(calculus.about()),
            _ => Vec::new(),
        };
        let figures = figures.or_else(|| Some(paper?.figures()));
        match calculus {
            Some(calculus) if console.is_json() => console.json(describe(calculus.about()))?,
            Some(_) if console.format == Format::Latex => {
                let mut parts = figures.as_ref().map(figures::latex).unwrap_or_default();
                parts.extend((!others.is_empty()).then(|| latex::rules(&others)));
                console.line(latex::document(&parts, global.standalone))?;
            }
            None if console.format == Format::Latex => {
                return Err(usage("name the calculus whose rules to typeset").into());
            }
            Some(calculus) => console.line(page(
                calculus.about(),
                figures,
                &others,
                console.style.is_ascii(),
            ))?,
            None if console.is_json() => {
                console.json(json!({"calculi": all.map(describe).collect::<Value>()}))?
            }
            None => {
                let row = |about: &About| {
                    vec![
                        about.name.into(),
                        format!(".{}", about.extensions[0]),
                        about.title.into(),
                    ]
                };
                console.line(table(&all.map(row).collect::<Vec<_>>()))?;
            }
        }
        Ok(Status::Done)
    }
}

/// Each option's flag, its field in JSON, and its choices.
fn choices(about: &About) -> [(&'static str, &'static str, &'static [&'static Feature]); 5] {
    [
        ("--strategy", "strategies", about.strategies),
        ("--show", "views", about.views),
        ("--kind", "graphs", about.graphs),
        ("--with", "variants", about.variants),
        ("--without", "conditions", about.conditions),
    ]
}

fn page(about: &About, figures: Option<Figures>, others: &[&Rule], ascii: bool) -> String {
    let mut sections = vec![about.title.to_owned()];
    let draw = |rule: &&Rule| {
        inference(
            rule.name,
            &rule.premises.join("    "),
            rule.conclusion,
            ascii,
        )
    };
    sections.extend(
        figures
            .iter()
            .flat_map(|figures| figures::text(figures, ascii)),
    );
    if figures.is_some() && !others.is_empty() {
        sections.push("The built-in calculus also has these rules.".to_owned());
    }
    sections.extend(others.iter().map(draw));
    let mut options = Vec::new();
    for (flag, _, features) in choices(about) {
        let row = |feature: &&Feature| {
            vec![
                format!("{flag} {}", feature.name),
                feature.summary.to_owned(),
            ]
        };
        options.extend(features.iter().map(row));
    }
    options.extend(
        about
            .machine
            .map(|machine| vec!["--machine".to_owned(), machine.to_owned()]),
    );
    sections.push(table(&options));
    sections.join("\n\n")
}

pub(crate) fn describe(about: &About) -> Value {
    let rule = |rule: &&Rule| {
        let stated = papers::statement(about, rule)
            .map(|own| json!({"premises": own.premises, "conclusion": own.conclusion}));
        json!({"name": rule.name, "premises": rule.premises, "conclusion": rule.conclusion, "stated": stated})
    };
    let mut object = json!({
        "calculus": about.name,
        "title": about.title,
        "extensions": about.extensions,
        "machine": about.machine,
        "folds": about.folds,
        "rules": about.rules.iter().map(rule).collect::<Value>(),
    });
    for (_, field, features) in choices(about) {
        let feature = |feature: &&Feature| {
            let effect = format!("{:?}", feature.effect).to_lowercase();
            json!({"name": feature.name, "summary": feature.summary, "effect": effect})
        };
        object[field] = features.iter().map(feature).collect();
    }
    object
}
