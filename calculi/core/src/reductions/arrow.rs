//! What an arrow such as `=b>`, `<*=` or `=n*:w>` claims, in one calculus.

use crate::rewriting::{By, Relation};
use crate::{About, Diagnostic, Rule};

/// The optional rule that `=e>` switches on.
const ETA: &str = "eta";

#[derive(Clone, Debug)]
pub(super) struct Arrow {
    pub(super) relation: Relation,
    /// The strategy and the optional rule that the relation is taken under.
    pub(super) strategy: Option<&'static str>,
    pub(super) variant: Option<&'static str>,
    pub(super) is_backwards: bool,
    /// Whether it may unfold and fold definitions, and rename, where a source is strict.
    pub(super) unfolds: bool,
    pub(super) renames: bool,
    /// The form that the term after it must have.
    pub(super) form: Option<Form>,
    /// What to call it where it is by no one rule.
    pub(super) name: String,
}

/// The terms that take no step: at all, or of one strategy.
#[derive(Clone, Debug)]
pub(super) struct Form {
    pub(super) strategy: Option<&'static str>,
    pub(super) name: String,
}

impl Form {
    pub(super) fn normal() -> Form {
        Form {
            strategy: None,
            name: "in normal form".to_owned(),
        }
    }

    fn named(name: &str, about: &About) -> Result<Form, Diagnostic> {
        let (strategy, name) = match name {
            "s" => return Ok(Form::normal()),
            "w" => ("value", "in weak normal form".to_owned()),
            "h" => ("head", "in head normal form".to_owned()),
            _ => (name, format!("where the strategy `{name}` stops")),
        };
        let strategy = Some(required_strategy(strategy, about)?);
        Ok(Form { strategy, name })
    }
}

/// A name as it is compared: in ASCII where it is Greek, with no case and no joining marks.
fn plain(name: &str) -> String {
    let greek = [
        ("β", "beta"),
        ("η", "eta"),
        ("δ", "delta"),
        ("π", "pi"),
        ("φ", "phi"),
        ("&", "amp"),
    ];
    let spelt = greek
        .iter()
        .fold(name.to_lowercase(), |name, (letter, word)| {
            name.replace(letter, word)
        });
    spelt.replace([' ', '-', '_', '^'], "")
}

fn rule_named(name: &str, about: &About) -> Option<&'static Rule> {
    let rules = || about.rules.iter().copied();
    let exact = rules().find(|rule| rule.name == name);
    exact.or_else(|| rules().find(|rule| plain(rule.name) == plain(name)))
}

fn strategy_named(name: &str, about: &About) -> Option<&'static str> {
    let mut names = about.strategies.iter().map(|strategy| strategy.name);
    names.find(|&own| own == name)
}

fn required_strategy(name: &str, about: &About) -> Result<&'static str, Diagnostic> {
    let names: Vec<&str> = about
        .strategies
        .iter()
        .map(|strategy| strategy.name)
        .collect();
    strategy_named(name, about).ok_or_else(|| {
        unknown(format!("{} has no strategy `{name}`", about.name))
            .hint(format!("its strategies are: {}", names.join(", ")))
    })
}

fn unknown(message: String) -> Diagnostic {
    Diagnostic::error("syntax", message)
}

impl Arrow {
    pub(super) fn read(written: &str, about: &About) -> Result<Arrow, Diagnostic> {
        let inside = &written[1..written.len() - 1];
        let (inside, form) = match inside.split_once(':') {
            Some((inside, form)) => (inside, Some(Form::named(form, about)?)),
            None => (inside, None),
        };
        let mut arrow = Arrow {
            relation: Relation::Same,
            strategy: None,
            variant: None,
            is_backwards: written.starts_with('<'),
            unfolds: true,
            // Elsa compares up to renaming wherever it checks a form.
            renames: form.is_some(),
            form,
            name: String::new(),
        };
        let name = match inside {
            "a" => {
                (arrow.unfolds, arrow.renames) = (false, true);
                "renaming"
            }
            "d" => "definitions",
            "~" => {
                (arrow.relation, arrow.renames) = (Relation::Result, true);
                "evaluation"
            }
            _ => return arrow.stepping(inside, about),
        };
        arrow.name = name.to_owned();
        Ok(arrow)
    }

    fn stepping(mut self, inside: &str, about: &About) -> Result<Arrow, Diagnostic> {
        let name = inside.strip_suffix('*').unwrap_or(inside);
        let by = self.by(name, about)?;
        if name == inside {
            self.relation = Relation::Step(by);
            // Elsa looks for an η-redex inside the definitions too.
            self.unfolds = self.variant.is_some();
            return Ok(self);
        }
        (self.relation, self.renames) = (Relation::Steps(by), true);
        self.name = match (by, self.strategy) {
            (By::Rule(rule), _) => format!("{} steps", rule.name),
            (_, Some(strategy)) => format!("{strategy} steps"),
            _ => "steps".to_owned(),
        };
        Ok(self)
    }

    fn by(&mut self, name: &str, about: &About) -> Result<By, Diagnostic> {
        let rule = match name {
            "" => return Ok(By::AnyRule),
            "b" if about.rules.iter().all(|rule| rule.name != "β") => return Ok(By::AnyRule),
            "b" => rule_named("β", about),
            "e" => rule_named(ETA, about),
            "n" | "p" => None,
            _ => rule_named(name, about),
        };
        if let Some(rule) = rule {
            let mut variants = about.variants.iter().map(|variant| variant.name);
            self.variant = variants.find(|variant| plain(variant) == plain(rule.name));
            return Ok(By::Rule(rule));
        }
        let first = about.strategies.first().map(|first| first.name);
        self.strategy = match name {
            "n" => strategy_named("normal", about).or(first),
            "p" => Some(required_strategy("applicative", about)?),
            _ => Some(strategy_named(name, about).ok_or_else(|| {
                let rules = about.rules.iter().map(|rule| rule.name);
                let known = rules.chain(about.strategies.iter().map(|strategy| strategy.name));
                unknown(format!("{} has no rule or strategy `{name}`", about.name))
                    .hint(format!("`calculi rules {}` lists them; the other arrows are a, b, d, n, p, * and ~", about.name))
                    .suggesting(name, known)
            })?),
        };
        Ok(By::Strategy)
    }
}
