//! `calculi examples`

use clap::Args;
use serde_json::{Value, json};

use crate::calculi;
use crate::console::Console;
use crate::corpus::{self, Example};
use crate::failure::{Done, Status, usage};
use crate::options::{Format, Global};
use crate::render::text::table;

/// List the built-in programs, or print one. Every command takes their paths from any folder
#[derive(Debug, Args)]
#[command(after_help = "Example:\n  calculi examples lambda/factorial")]
pub(crate) struct Examples {
    /// An example to print, or a part of the paths to list
    name: Option<String>,
}

impl Examples {
    pub(crate) fn execute(&self, global: &Global, console: &mut Console) -> Done {
        console.accept(&[Format::Text, Format::Json])?;
        let unused = ["--fuel", "--timeout", "--ascii"];
        global.refuse(&unused, "on `examples`, which prints programs as they are")?;
        let wanted = self.name.as_deref().unwrap_or_default();
        let mut examples = corpus::all();
        examples.retain(|example| example.path().contains(wanted));
        let (mut examples, mut defined): (Vec<Example>, _) = examples
            .into_iter()
            .partition(|example| example.calculus().is_some());
        // A name that fits a program of a built-in calculus means that one. A definition is no program.
        defined.retain(|example| {
            example.path().starts_with("corpus/rules/")
                && (self.name.is_some() || example.defined_calculus().is_some())
        });
        if examples.is_empty() || self.name.is_none() {
            examples.append(&mut defined);
        }
        if let Some(chosen) = &global.calculus {
            let chosen = calculi::named(chosen)?.about().name;
            examples.retain(|example| calculus_name(example) == Some(chosen));
        }
        if let Some(&exact) = examples.iter().find(|example| is_named(example, wanted)) {
            examples = vec![exact];
        }
        match examples[..] {
            [] => {
                let error = usage(format!("no example is called `{wanted}`"));
                return Err(error.hint("`calculi examples` lists them").into());
            }
            _ if console.is_json() => {
                console
                    .json(json!({"examples": examples.iter().map(describe).collect::<Value>()}))?;
            }
            [only] if self.name.is_some() => console.line(only.source().text().trim_end())?,
            _ => {
                let row = |example: &Example| vec![example.path(), example.title().to_owned()];
                console.line(table(&examples.iter().map(row).collect::<Vec<_>>()))?;
            }
        }
        Ok(Status::Done)
    }
}

/// Whether `name` is the example's path, with or without `corpus/` and the extension.
fn is_named(example: &Example, name: &str) -> bool {
    let (path, name) = (example.path(), name.trim_start_matches("corpus/"));
    let path = path.trim_start_matches("corpus/");
    path == name || path.split('.').next() == Some(name)
}

fn calculus_name(example: &Example) -> Option<&'static str> {
    let built_in = example.calculus().map(|calculus| calculus.about().name);
    built_in.or_else(|| example.defined_calculus())
}

pub(crate) fn describe(example: &Example) -> Value {
    json!({
        "path": example.path(),
        "calculus": calculus_name(example),
        "title": example.title(),
        "text": example.source().text(),
    })
}
