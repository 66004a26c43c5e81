//! `calculi graph`

use calculi_core::{Diagnostic, Outcome};
use clap::Args;

use super::results::Results;
use crate::console::Console;
use crate::failure::{Done, Status, usage};
use crate::input::Input;
use crate::options::{Format, Global, RunOptions};
use crate::render::{dot, json, svg};

/// Show a reduction graph, term graph, inheritance graph or subtype order
#[derive(Debug, Args)]
#[command(after_help = "Example:\n  calculi graph -e '(\\x. x x) ((\\y. y) z)' --format dot")]
pub(crate) struct Graph {
    #[command(flatten)]
    input: Input,
    /// Which graph (`calculi rules NAME` lists them)
    #[arg(long, value_name = "KIND")]
    kind: Option<String>,
    #[command(flatten)]
    options: RunOptions,
}

impl Graph {
    pub(crate) fn execute(&self, global: &Global, console: &mut Console) -> Done {
        console.accept(&[Format::Text, Format::Json, Format::Dot, Format::Svg])?;
        let job = self.input.job(global)?.at(&self.options.at);
        let about = job.calculus.about();
        let default_kind = about.graphs.first().map_or("", |kind| kind.name);
        let kind = self.kind.as_deref().unwrap_or(default_kind);
        about.require("graph", kind, about.graphs)?;
        let style = console.json_style();
        let mut results = Results::new(console);
        let Some(mut program) = results.load(&job, &self.options.settings()) else {
            return results.finish(global, []);
        };
        let terms = results.terms(&job, &*program)?;
        if results.console.format == Format::Svg && terms.len() > 1 {
            return Err(usage("an SVG file holds one graph")
                .hint("choose a term with --term N or --at")
                .into());
        }
        for (term, span) in terms {
            let mut graph = match program.graph(term, kind, &mut global.budget()) {
                Ok(graph) => graph,
                Err(rejection) => {
                    let outcome = Outcome::Error(rejection);
                    results.note(&job, &outcome);
                    results.add(&job, span, json::outcome(&outcome));
                    continue;
                }
            };
            match results.console.format {
                Format::Json => results.add(&job, span, json::graph(&graph, style)),
                Format::Svg => {
                    graph = svg::drawable(&graph);
                    results.line(&svg::graph(&graph, style))?;
                }
                Format::Dot => results.line(&dot::graph(&graph, style))?,
                _ if term > 0 => {
                    results.line(&format!("\n{}", results.text(&job).graph(&graph)))?
                }
                _ => results.line(&results.text(&job).graph(&graph))?,
            }
            if !graph.is_complete() {
                let message = format!(
                    "the graph is cut off at {} vertices",
                    graph.edges.node_count()
                );
                results.console.diagnose(
                    &Diagnostic::warning("cut-off", message).at(span),
                    &job.sources,
                );
                results.status.include(Status::Limit);
            }
        }
        results.finish(global, [])
    }
}
