//! The one trait through which the workbench reaches a calculus.

use crate::claims::Claim;
use crate::syntax::imports::links_in;
use crate::syntax::reductions::{Layout, reductions_in};
use crate::syntax::{self, Dialect, Lexed, Token};
use crate::{Diagnostic, Program, Rule, Settings, Source, Sources, Span};

/// Something that the user selects by name: a strategy, a view, a side condition.
#[derive(Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Feature {
    /// The word on the command line.
    pub name: &'static str,
    /// What it is, in one line.
    pub summary: &'static str,
    /// What it changes.
    pub effect: Effect,
}

/// What a [`Feature`] changes. From this the workbench knows where it would be ignored, and refuses
/// it there.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Effect {
    /// A view that `run` shows in place of evaluating, or a rule or condition that any question may
    /// depend on.
    General,
    /// A rule or condition of reduction, which no type depends on.
    Reduction,
    /// A view that is another way to write terms: in results, traces and graphs.
    Notation,
    /// A view that is another term, which is found in place of the value and without reducing.
    Term,
    /// As [`Effect::Term`], but by the rules in force.
    Reduct,
    /// As [`Effect::Term`], to a depth.
    Tree,
    /// A view that is the value in another format, to a depth.
    Export,
    /// A view of a trace.
    Trace,
}

impl Feature {
    /// A feature, to be kept in a `static`.
    pub const fn new(name: &'static str, summary: &'static str) -> Self {
        Feature {
            name,
            summary,
            effect: Effect::General,
        }
    }

    /// Says what it changes.
    pub const fn with_effect(mut self, effect: Effect) -> Self {
        self.effect = effect;
        self
    }
}

/// What a calculus is called, and what it offers.
#[derive(Debug)]
#[non_exhaustive]
pub struct About {
    /// The word for `--calculus`.
    pub name: &'static str,
    /// The name in its paper.
    pub title: &'static str,
    /// The endings of its files, without the first dot. The first is the usual one.
    pub extensions: &'static [&'static str],
    /// Its symbols and comments.
    pub dialect: &'static Dialect,
    /// Its rules, in the paper's order.
    pub rules: &'static [&'static Rule],
    /// The choices for `--strategy`. Traces follow the first unless told otherwise.
    pub strategies: &'static [&'static Feature],
    /// The choices for `--show`.
    pub views: &'static [&'static Feature],
    /// The choices for `graph --kind`. The first is the default.
    pub graphs: &'static [&'static Feature],
    /// The optional rules, for `--with`.
    pub variants: &'static [&'static Feature],
    /// The side conditions that `--without` can drop.
    pub conditions: &'static [&'static Feature],
    /// The paper's abstract machine, for `--machine`.
    pub machine: Option<&'static str>,
    /// Whether the files of a directory together make one program.
    pub loads_directories: bool,
    /// Whether its values are trees that are shown to a depth.
    pub has_infinite_values: bool,
    /// Whether it puts definitions in place, and so has names to [fold](Settings::folds) them to.
    pub folds: bool,
    /// The name and the text of each built-in file that a program can import.
    pub libraries: &'static [(&'static str, &'static str)],
}

macro_rules! list_setters {
    ($($field:ident: $element:ty),*) => {$(
        #[doc = concat!("Sets the `", stringify!($field), "` field.")]
        pub const fn $field(mut self, $field: &'static [&'static $element]) -> Self {
            self.$field = $field;
            self
        }
    )*};
}

impl About {
    /// A calculus that offers nothing yet.
    pub const fn new(name: &'static str, title: &'static str, dialect: &'static Dialect) -> Self {
        About {
            name,
            title,
            extensions: &[],
            dialect,
            rules: &[],
            strategies: &[],
            views: &[],
            graphs: &[],
            variants: &[],
            conditions: &[],
            machine: None,
            loads_directories: false,
            has_infinite_values: false,
            folds: false,
            libraries: &[],
        }
    }

    list_setters!(
        extensions: str,
        rules: Rule,
        strategies: Feature,
        views: Feature,
        graphs: Feature,
        variants: Feature,
        conditions: Feature
    );

    /// Names the paper's abstract machine.
    pub const fn machine(mut self, name: &'static str) -> Self {
        self.machine = Some(name);
        self
    }

    /// Says that it honours [`Settings::folds`].
    pub const fn folding(mut self) -> Self {
        self.folds = true;
        self
    }

    /// Lists the built-in files that a program can import.
    pub const fn libraries(mut self, libraries: &'static [(&'static str, &'static str)]) -> Self {
        self.libraries = libraries;
        self
    }

    /// Lets a directory be one program.
    pub const fn loading_directories(mut self) -> Self {
        self.loads_directories = true;
        self
    }

    /// Lets `--depth` say how much of a value is shown.
    pub const fn with_infinite_values(mut self) -> Self {
        self.has_infinite_values = true;
        self
    }

    /// Fails, and lists the choices, unless `name` is one of `features`.
    pub fn require(&self, kind: &str, name: &str, features: &[&Feature]) -> Result<(), Diagnostic> {
        let names: Vec<&str> = features.iter().map(|feature| feature.name).collect();
        if names.contains(&name) {
            return Ok(());
        }
        let hint = match names.as_slice() {
            [] => format!("{} has no {kind} to choose", self.name),
            _ => format!("choose from: {}", names.join(", ")),
        };
        let message = format!("{} has no {kind} called `{name}`", self.name);
        Err(Diagnostic::unsupported(message).hint(hint))
    }
}

/// A calculus.
pub trait Calculus: Sync {
    /// Its names and what it offers.
    fn about(&self) -> &'static About;

    /// Parses a program and checks its definitions and declarations.
    ///
    /// A term that is ill typed does not fail the load: it gives an error when it is run.
    ///
    /// Begin with [`Settings::validate`], and end with [`guarded`](crate::guarded). Checks that may
    /// not end spend from [`deadline::budget`](crate::deadline::budget).
    fn load(
        &self,
        sources: &Sources,
        settings: &Settings,
    ) -> Result<Box<dyn Program>, Vec<Diagnostic>>;

    /// The theorems of its paper, and our own claims about the implementation.
    fn claims(&self) -> Vec<Claim> {
        Vec::new()
    }

    /// The tokens and comments of a source, as they are written.
    fn lex(&self, source: &Source) -> Lexed {
        syntax::lex(source, self.about().dialect)
    }

    /// The tokens of each item of a source, in the standard spelling, even if it does not parse.
    fn items(&self, source: &Source) -> Vec<Vec<(Token, Span)>> {
        let tokens = self.lex(source).tokens;
        let items = syntax::split_items(source, &tokens);
        items.into_iter().map(<[_]>::to_vec).collect()
    }

    /// Whether the [reductions](crate::reductions) of a source are as strict as in Elsa: there,
    /// layout means nothing, and renaming and unfolding are steps of their own.
    fn is_strict(&self, _source: &Source) -> bool {
        false
    }

    /// The text of a source, [tidied](syntax::format()). Its imports and reductions stay as they are.
    fn format(&self, source: &Source, ascii: bool) -> Result<String, Vec<Diagnostic>> {
        let (dialect, layout) = (self.about().dialect, layout_of(self, source));
        let own = |source: &Source| self.lex(source);
        let lex = |source: &Source| {
            let bare = source
                .clone()
                .with_links(Vec::new())
                .with_reductions(Vec::new());
            let links = links_in(&bare, dialect, &own);
            let reductions = reductions_in(&bare, dialect, &own, layout);
            let source = bare.with_links(links).with_reductions(reductions);
            let mut lexed = self.lex(&source);
            let kept: Vec<Span> = source.reductions().collect();
            lexed
                .comments
                .retain(|&comment| kept.iter().all(|span| span.to(comment) != *span));
            let imports = source.imports().map(|import| import.span);
            lexed.comments.extend(imports.chain(kept));
            lexed
        };
        // Elsa reads ASCII alone.
        syntax::format_by(&lex, source, dialect, ascii || layout == Layout::Strict)
    }
}

/// How the reductions of `source` are found.
pub(crate) fn layout_of(calculus: &(impl Calculus + ?Sized), source: &Source) -> Layout {
    if calculus.is_strict(source) {
        Layout::Strict
    } else if calculus.about().loads_directories {
        Layout::WithArrow
    } else {
        Layout::Headed
    }
}
