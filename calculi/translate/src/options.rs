//! What a translation is asked for.

use calculi_core::{Calculus, Diagnostic, Encoding, Settings};

/// What a translation, or any part of one, gives.
pub(crate) type Translated<T> = Result<T, Vec<Diagnostic>>;

/// The choices that change an image.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// Follow the paper where we repaired it.
    pub as_published: bool,
    /// Make images from which `run --as` can read this kind of answer.
    pub decode: Option<Encoding>,
    /// Translate only the term with this number, from 0.
    pub term: Option<usize>,
    /// The side conditions that are dropped where the two sides run.
    pub without: Vec<String>,
}

impl Options {
    /// The settings to run a program or its image with.
    pub fn settings(&self) -> Settings {
        let mut settings = Settings::default();
        settings.decode = self.decode;
        settings.without.clone_from(&self.without);
        settings
    }

    /// As [`Options::settings`], with only the side conditions that `calculus` has.
    pub fn settings_for(&self, calculus: &dyn Calculus) -> Settings {
        let (mut settings, known) = (self.settings(), calculus.about().conditions);
        let is_known = |name: &String| known.iter().any(|condition| condition.name == name);
        settings.without.retain(is_known);
        settings
    }

    /// The same options, for an image. That holds the selected terms alone.
    pub(crate) fn for_image(&self) -> Options {
        Options {
            term: None,
            ..self.clone()
        }
    }

    /// Those of a program's terms that are to be translated.
    pub(crate) fn select<T>(&self, terms: Vec<T>) -> Vec<T> {
        match self.term {
            Some(term) => terms.into_iter().skip(term).take(1).collect(),
            None => terms,
        }
    }

    /// The same options, for one term.
    pub fn only(&self, term: usize) -> Options {
        Options {
            term: Some(term),
            ..self.clone()
        }
    }
}

/// The error for a term number that the program lacks.
pub(crate) fn no_such_term() -> Diagnostic {
    Diagnostic::error("usage", "the program has no such term")
}
