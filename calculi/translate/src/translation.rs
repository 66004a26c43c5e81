//! What every translation offers.

use calculi_core::claims::Claim;
use calculi_core::{Budget, Calculus, Diagnostic, Doc, Encoding, Feature, Rule, Source, Sources};

pub(crate) use crate::options::{Translated, no_such_term};
use crate::verification::{Behaviour, answer, run};
use crate::{Options, Verification};

/// Where a translation goes.
#[derive(Clone, Copy)]
#[non_exhaustive]
pub struct Route {
    /// The calculus that it reads.
    pub from: &'static dyn Calculus,
    /// The calculus that runs its images.
    pub to: &'static dyn Calculus,
    /// The word for `--to`: the name of that calculus, or of one of its file formats.
    pub target: &'static str,
    /// The ending of an image's file.
    pub extension: &'static str,
    /// What it does, and where it comes from, in one line.
    pub summary: &'static str,
    /// Whether we repaired it, so that `--as-published` gives something else.
    pub is_repaired: bool,
    /// Whether no other translation can take its images.
    pub ends_chain: bool,
    /// Whether it takes only a user's own programs, and no other translation's images.
    pub starts_chain: bool,
    /// Whether no term can be picked out, since it writes a whole program in another notation.
    pub takes_whole_program: bool,
    /// Its own side conditions, which `--without` can drop.
    pub conditions: &'static [&'static Feature],
}

impl Route {
    /// A route to another calculus, in that calculus's own syntax.
    pub fn new(
        from: &'static dyn Calculus,
        to: &'static dyn Calculus,
        summary: &'static str,
    ) -> Self {
        let (target, extension) = (to.about().name, to.about().extensions[0]);
        Route {
            from,
            to,
            target,
            extension,
            summary,
            is_repaired: false,
            ends_chain: false,
            starts_chain: false,
            takes_whole_program: false,
            conditions: &[],
        }
    }

    /// Whether it goes to another calculus, and not just to another notation.
    pub fn is_calculus(&self) -> bool {
        self.from.about().name != self.to.about().name
    }

    /// Whether its images are in a notation other than the calculus's own, such as YAML.
    pub fn is_foreign(&self) -> bool {
        self.extension != self.to.about().extensions[0]
    }

    /// An image as a program to load.
    pub fn sources_of(&self, image: &Doc) -> Sources {
        Source::new(format!("<image>.{}", self.extension), &image.to_string()).into()
    }

    /// The user never sees an image that is translated further, so its errors cannot point into it.
    pub(crate) fn in_image<T>(&self, result: Translated<T>) -> Translated<T> {
        let unplaced = |error: Diagnostic| match error.span.is_none()
            && error.message.starts_with("in the ")
        {
            true => error,
            false => {
                Diagnostic::error(error.code, format!("in the {} image, {error}", self.target))
            }
        };
        result.map_err(|errors| errors.into_iter().map(unplaced).collect())
    }
}

impl Options {
    /// Fails if `--as` asks for more than Church's numerals and booleans.
    pub(crate) fn require_church(&self, route: Route) -> Result<(), Diagnostic> {
        match self.decode {
            None | Some(Encoding::Nat | Encoding::Bool) => Ok(()),
            Some(other) => {
                let (from, to) = (route.from.about().name, route.target);
                let message = format!("no image of {from} in {to} gives `--as {other}`");
                Err(Diagnostic::error("untranslatable", message)
                    .hint("use `--as nat` or `--as bool`"))
            }
        }
    }
}

/// A translation from one calculus into another.
pub trait Translation: Sync {
    /// Where it goes.
    fn route(&self) -> Route;

    /// A program with one term for each selected term of `sources`, in order.
    fn translate(&self, sources: &Sources, options: &Options) -> Result<Doc, Vec<Diagnostic>>;

    /// Runs term number `term` and its image, each with a copy of `budget`.
    ///
    /// Unless a translation knows better, it compares the numbers or booleans that they give.
    fn verify(
        &self,
        sources: &Sources,
        term: usize,
        options: &Options,
        budget: &Budget,
    ) -> Result<Verification, Vec<Diagnostic>> {
        same_answers(self, sources, term, options, budget)
    }

    /// Whether it promises nothing of the selected terms unless they give a number, a boolean or a
    /// string. The image of any other may answer all the same.
    fn keeps_only_answers(&self, _sources: &Sources, _options: &Options) -> bool {
        !self.rules().is_empty()
    }

    /// Its rules, if it is ours. A claim's report counts their uses.
    fn rules(&self) -> &'static [&'static Rule] {
        &[]
    }

    /// The theorems about it.
    fn claims(&self) -> Vec<Claim> {
        Vec::new()
    }
}

/// The items of a program, each on a line of its own.
pub(crate) fn program(items: impl IntoIterator<Item = Doc>) -> Doc {
    Doc::join(items, Doc::hard_line())
}

/// Fails if a term, counted as a tree, has too many nodes to be printed.
pub(crate) fn check_size(nodes: u32) -> Result<(), Diagnostic> {
    let most = calculi_core::limits::PRINTED_NODES;
    if nodes <= most {
        return Ok(());
    }
    Err(Diagnostic::error(
        "too-large",
        format!("the image would have over {most} nodes"),
    ))
}

/// Compares the decoded answers. With no `--as`, it takes the first kind that the term gives.
pub(crate) fn same_answers<T: Translation + ?Sized>(
    translation: &T,
    sources: &Sources,
    term: usize,
    options: &Options,
    budget: &Budget,
) -> Translated<Verification> {
    let (route, mut options) = (translation.route(), options.only(term));
    let Some(source) = answer(route.from, sources, term, &mut options, budget)? else {
        return Ok(Verification::without_answer());
    };
    let source_is_value = source.outcome.is_value();
    let source = Behaviour::of(&source);
    if !source_is_value && translation.keeps_only_answers(sources, &options) {
        return Ok(Verification {
            source: source.phrase,
            image: "was not run: this translation keeps only answers".to_owned(),
            ..Verification::without_answer()
        });
    }
    let image = route.sources_of(&translation.translate(sources, &options)?);
    let image = run(route.to, &image, 0, &options.settings_for(route.to), budget)?;
    Ok(Verification::of(source, Behaviour::of(&image)))
}
