//! `calculi type`

use calculi_core::{Diagnostic, Doc, Evaluation, Typing, doc};
use clap::Args;
use serde_json::json;

use super::results::Results;
use crate::console::Console;
use crate::failure::Done;
use crate::input::Input;
use crate::options::{Format, Global, RuleOptions};
use crate::render::text::Text;
use crate::render::{json, latex};

/// Show types and warnings, without evaluating
#[derive(Debug, Args)]
#[command(after_help = "Example:\n  calculi type --calculus ei -e '{x = 1}, {y = x}' --derivation")]
pub(crate) struct Type {
    #[command(flatten)]
    input: Input,
    /// Check this in place of the file's terms: a term in the file's scope, or an Overlay path
    #[arg(long, value_name = "PATH|TERM")]
    at: Vec<String>,
    /// Show how each type is derived
    #[arg(long)]
    derivation: bool,
    #[command(flatten)]
    rules: RuleOptions,
}

impl Type {
    pub(crate) fn execute(&self, global: &Global, console: &mut Console) -> Done {
        console.accept(&[Format::Text, Format::Json, Format::Latex])?;
        let mut settings = self.rules.settings();
        settings.derivation = self.derivation;
        let (is_json, style) = (console.is_json(), console.json_style());
        let is_latex = console.format == Format::Latex;
        let mut results = Results::new(console);
        let mut signatures = Vec::new();
        for job in self.input.jobs(global)? {
            let job = job.at(&self.at);
            let Some(mut program) = results.load(&job, &settings) else {
                continue;
            };
            let text = results.text(&job);
            for warning in program.warnings(&mut global.budget()) {
                results.console.diagnose(&warning, &job.sources);
            }
            for (name, typing) in program
                .signatures()
                .into_iter()
                .filter(|_| !job.sources.has_queries() && job.only.is_none())
            {
                if is_json {
                    let mut signature = json::typing(&typing, style);
                    signature["name"] = json!(name);
                    signatures.push(signature);
                } else if is_latex {
                    results.part(latex::typing(doc![name, " : "], &typing));
                } else {
                    results.line(&describe(&text, doc![name, " : "], &typing))?;
                }
            }
            for (term, span) in job.terms(&*program)? {
                let typed = program.typing(term, &mut global.budget());
                typed
                    .as_ref()
                    .err()
                    .inspect(|outcome| results.note(&job, outcome));
                match typed {
                    Ok(Some(typing)) if is_json => {
                        results.add(&job, span, json::typing(&typing, style))
                    }
                    Ok(Some(typing)) if is_latex => {
                        results.part(latex::typing(Doc::default(), &typing))
                    }
                    Err(outcome) if is_latex => {
                        results.part(latex::evaluation(&Evaluation::new(outcome)))
                    }
                    Ok(None) if is_latex => {
                        return Err(
                            job.refusal(Diagnostic::unsupported("this calculus has no types"))
                        );
                    }
                    Ok(Some(typing)) => results.line(&describe(&text, Doc::default(), &typing))?,
                    Ok(None) if is_json => results.add(&job, span, json!({"status": "value"})),
                    Ok(None) => {
                        results.line(&text.comment("well formed; this calculus has no types"))?
                    }
                    Err(outcome) if is_json => results.add(&job, span, json::outcome(&outcome)),
                    Err(outcome) => results.line(&text.evaluation(&Evaluation::new(outcome)))?,
                }
            }
        }
        results.finish(global, [("signatures", signatures.into())])
    }
}

fn describe(text: &Text, heading: Doc, typing: &Typing) -> String {
    let mut lines = vec![doc![heading, typing.ty.clone()].render(text.style)];
    lines.extend(text.notes(&typing.notes));
    lines.extend(typing.derivation.iter().map(|tree| text.derivation(tree)));
    lines.join("\n")
}
