//! `calculi translate`

use calculi_core::{Diagnostic, Encoding, Feature, Span};
use calculi_translate::{Agreement, Chain, Options, Translation, Verification};
use clap::Args;
use serde_json::{Value, json};

use crate::applicability::refuse;
use crate::combinators::ToCombinators;
use crate::console::Console;
use crate::failure::{Done, Failure, Status, usage};
use crate::input::{Input, Job};
use crate::options::{Format, Global};
use crate::render::json;
use crate::render::text::{Text, table};
use crate::{chains, definitions};

/// Print a program's image in another calculus
#[derive(Debug, Args)]
#[command(
    after_help = "Example:\n  calculi translate -e '(\\x. x) (\\y. y)' --to overlay --verify"
)]
pub(crate) struct Translate {
    #[command(flatten)]
    input: Input,
    /// The calculus or format to translate into, directly or through others
    #[arg(long, value_name = "NAME", required_unless_present = "list")]
    to: Option<String>,
    /// List the translations
    #[arg(long)]
    list: bool,
    /// Run each term and its image, and tell whether they agree
    #[arg(long)]
    verify: bool,
    /// Follow the paper where we repaired it
    #[arg(long)]
    as_published: bool,
    /// Make an image from which `run --as` can read this kind of answer, and verify that
    #[arg(long = "as", value_name = "nat|int|bool|string")]
    decode: Option<Encoding>,
    /// Translate this term, in the file's scope, in place of the file's terms
    #[arg(long, value_name = "PATH|TERM", allow_hyphen_values = true)]
    at: Vec<String>,
    /// Drop a side condition of a translation, or that of a calculus while verifying
    #[arg(long, value_name = "CONDITION")]
    without: Vec<String>,
}

/// The chain from a job's calculus to `target`, or an error that lists where it can go.
fn chain_to(job: &Job, target: &str) -> Result<Chain, Diagnostic> {
    if let Some(defined) =
        definitions::of(job.calculus).filter(|defined| defined.get().targets().contains(&target))
    {
        chains::target_of(defined, target)?;
    }
    let all = chains::all_from(job.calculus);
    all.iter()
        .find(|chain| chain.last().target == target)
        .cloned()
        .ok_or_else(|| {
            let targets: Vec<&str> = all.iter().map(|chain| chain.last().target).collect();
            let hint = match &targets[..] {
                [] => "`calculi translate --list` shows the translations".to_owned(),
                targets => format!("choose from: {}", targets.join(", ")),
            };
            usage(format!(
                "there is no translation from {} to `{target}`",
                job.name()
            ))
            .hint(hint)
        })
}

/// A warning if the chain only comes back to where it started.
fn round_trip(job: &Job, chain: &Chain) -> Option<Diagnostic> {
    let through = chain.routes().next().filter(|first| first.is_calculus())?;
    let message = format!(
        "the program is already in {}, so this goes to {} and back",
        job.name(),
        through.target
    );
    let warning = Diagnostic::warning("round-trip", message);
    let warning = match job.is_lambda() {
        true => warning.hint("`--to pure-lambda` takes the records out, and `--to sk` the λs"),
        false => warning,
    };
    (chain.last().target == job.name()).then_some(warning)
}

impl Translate {
    pub(crate) fn execute(&self, global: &Global, console: &mut Console) -> Done {
        console.accept(&[Format::Text, Format::Json])?;
        let (Some(target), false) = (&self.to, self.list) else {
            self.refuse_beside_list(global)?;
            return list(console);
        };
        if !self.verify {
            global.refuse(&["--fuel"], "without --verify")?;
        }
        let job = self.input.job(global)?.at(&self.at);
        job.warn_of_misreadings(console)?;
        let chain = chain_to(&job, target)?;
        if let Some(warning) = round_trip(&job, &chain) {
            console.diagnose(&warning, &job.sources);
        }
        if chain.last().is_foreign() {
            global.refuse(&["--ascii"], "on YAML or JSON")?;
        }
        let mut options = self.options(&chain)?;
        options.term = job.only;
        let style = console
            .style
            .colour(console.style.has_colour() && !console.is_json());
        let image = job.patiently("translating", || {
            Ok(chain.translate(&job.sources, &options)?.render(style))
        })?;
        if self.decode.is_some() && !self.verify {
            let mut plain = options.clone();
            plain.decode = None;
            let plain =
                job.patiently("translating", || Ok(chain.translate(&job.sources, &plain)))?;
            if plain.is_ok_and(|plain| plain.render(style) == image) {
                let message = "--as changes nothing here: `run --as` can read the image as it is";
                console.diagnose(
                    &Diagnostic::warning("ignored-option", message),
                    &job.sources,
                );
            }
        }
        if !console.is_json() {
            console.line(&image)?;
            console.flush()?;
        }
        let (mut worst, mut results) = (Agreement::Agree, Vec::new());
        for (term, span) in self.verified_terms(&job)? {
            let links = chain.verify(&job.sources, term, &options, &global.budget());
            let links = links.map_err(|errors| job.refusal(errors))?;
            worst = links
                .iter()
                .map(|link| link.agreement)
                .fold(worst, Agreement::max);
            results.push(json::placed(
                verified(&chain, &links),
                Some(span),
                &job.sources,
            ));
            if !console.is_json() {
                console.line(describe(&chain, &links, console))?;
            }
        }
        if console.is_json() {
            let route: Vec<&str> = chain.routes().map(|route| route.target).collect();
            let mut document =
                json!({"calculus": job.name(), "to": target, "route": route, "program": image});
            if self.verify {
                document["verdict"] = json!(worst.name());
            }
            document["results"] = results.into();
            console.json(document)?;
        }
        Ok(match worst {
            Agreement::Agree => Status::Done,
            Agreement::Disagree => Status::Fault,
            _ => Status::Limit,
        })
    }

    fn refuse_beside_list(&self, global: &Global) -> Result<(), Diagnostic> {
        global.refuse(
            &["--calculus", "--fuel", "--timeout", "--ascii"],
            "with --list",
        )?;
        let input = &self.input;
        let options = [
            ("a program", !input.files.is_empty() || input.text.is_some()),
            ("--term", input.term.is_some()),
            ("--notation", input.notation.is_some()),
            ("--to", self.to.is_some()),
            ("--verify", self.verify),
            ("--as-published", self.as_published),
            ("--as", self.decode.is_some()),
            ("--at", !self.at.is_empty()),
        ];
        refuse(&options, "with --list")
    }

    fn options(&self, chain: &Chain) -> Result<Options, Diagnostic> {
        let leaves_lambda = chain.routes().any(|route| route.is_calculus());
        refuse(
            &[(
                "--as list",
                leaves_lambda && self.decode == Some(Encoding::List),
            )],
            "here: only λ has lists",
        )?;
        if !chain.routes().any(|route| route.is_repaired) {
            let as_published = ("--as-published", self.as_published);
            refuse(&[as_published], "here: we repaired nothing on this route")?;
        }
        if !self.verify && chain.routes().all(|route| route.takes_whole_program) {
            let chosen = [
                ("--at", !self.at.is_empty()),
                ("--term", self.input.term.is_some()),
            ];
            refuse(
                &chosen,
                "without --verify: the whole program is written out",
            )?;
        }
        let calculi = || {
            chain
                .routes()
                .flat_map(|route| [route.from.about(), route.to.about()])
        };
        for condition in &self.without {
            let is_known = |known: &[&Feature]| known.iter().any(|known| known.name == condition);
            if chain.routes().any(|route| is_known(route.conditions)) {
                continue;
            }
            if !calculi().any(|about| is_known(about.conditions)) {
                return Err(usage(format!(
                    "no calculus on this route has a side condition called `{condition}`"
                )));
            }
            refuse(&[("--without", !self.verify)], "without --verify")?;
        }
        let mut options = Options::default();
        options.as_published = self.as_published;
        options.decode = self.decode;
        options.without.clone_from(&self.without);
        Ok(options)
    }

    fn verified_terms(&self, job: &Job) -> Result<Vec<(usize, Span)>, Failure> {
        if !self.verify {
            return Ok(Vec::new());
        }
        let terms = job.terms(&*job.load(&Default::default())?)?;
        if terms.is_empty() {
            return Err(job.refusal(usage("the program has no term to verify")));
        }
        Ok(terms)
    }
}

fn verified(chain: &Chain, links: &[Verification]) -> Value {
    let worst = links
        .iter()
        .map(|link| link.agreement)
        .max()
        .unwrap_or(Agreement::Inconclusive);
    let links: Vec<Value> = (chain.routes().zip(links))
        .map(|(route, link)| {
            let (from, verdict) = (route.from.about().name, link.agreement.name());
            json!({"from": from, "to": route.target, "verdict": verdict, "source": link.source, "image": link.image})
        })
        .collect();
    let status = if worst == Agreement::Inconclusive {
        "limit"
    } else {
        "value"
    };
    json!({"status": status, "verdict": worst.name(), "links": links})
}

/// The verdicts as comments of the image, so that the whole output is still a program.
fn describe(chain: &Chain, links: &[Verification], console: &Console) -> String {
    let lines = chain.routes().zip(links).map(|(route, link)| {
        let (from, to) = (route.from.about().name, route.target);
        format!(
            "{}\n  the {from} term {}\n  its {to} image {}",
            link.agreement.name(),
            link.source,
            link.image
        )
    });
    let report = lines.collect::<Vec<_>>().join("\n");
    if chain.last().is_foreign() {
        return report
            .lines()
            .map(|line| format!("# {line}"))
            .collect::<Vec<_>>()
            .join("\n");
    }
    Text {
        about: chain.last().to.about(),
        style: console.style,
    }
    .comment(&report)
}

fn list(console: &mut Console) -> Done {
    let routes = calculi_translate::ALL
        .iter()
        .map(|translation| translation.route())
        .chain([ToCombinators.route()]);
    if console.is_json() {
        let entries = routes.map(|route| {
            json!({"from": route.from.about().name, "to": route.target, "summary": route.summary, "repaired": route.is_repaired})
        });
        console.json(json!({"translations": entries.collect::<Value>()}))?;
    } else {
        let rows = routes.map(|route| {
            [route.from.about().name, route.target, route.summary]
                .map(str::to_owned)
                .to_vec()
        });
        let heading = ["from", "to", ""].map(str::to_owned).to_vec();
        console.line(table(
            &[heading].into_iter().chain(rows).collect::<Vec<_>>(),
        ))?;
    }
    Ok(Status::Done)
}
