//! The layout of a definition: its sections, and the lines that each part is written on.
//!
//! Nothing here knows the grammar, so the parts stay text.

mod files;
pub(crate) mod sections;
pub(crate) mod words;

use calculi_core::{Name, Span};

pub use files::Library;
pub(crate) use files::read_all;
use words::Word;

/// The lines of one part, without their comments.
pub(crate) type Lines = Vec<Span>;

/// One file.
#[derive(Debug, Default)]
pub(crate) struct Outline {
    pub(crate) name: Option<(Name, Span)>,
    /// The first comment, which says what the calculus is.
    pub(crate) title: String,
    /// The calculus whose metavariables the file uses: 0, unless the file is imported.
    pub(crate) module: usize,
    pub(crate) extends: Option<(Name, Span)>,
    pub(crate) imports: Vec<Import>,
    pub(crate) spellings: Lines,
    pub(crate) declarations: Vec<Lines>,
    pub(crate) sugar: Vec<Sugar>,
    pub(crate) functions: Vec<Function>,
    pub(crate) judgements: Vec<Judgement>,
    pub(crate) programs: Lines,
    pub(crate) theorems: Vec<Theorem>,
    /// The rules and theorems of the extended calculus that this one does without.
    pub(crate) drops: Vec<(Name, Span)>,
}

/// `import NAME with M for e, …`
#[derive(Debug)]
pub(crate) struct Import {
    pub(crate) name: (Name, Span),
    /// Each new metavariable, with the imported one that it stands for.
    pub(crate) renamings: Vec<(Word, Word)>,
    pub(crate) module: usize,
}

#[derive(Debug)]
pub(crate) struct Sugar {
    /// The metavariable of its sort.
    pub(crate) sort: Word,
    pub(crate) form: Span,
    pub(crate) meaning: Lines,
}

#[derive(Debug)]
pub(crate) struct Function {
    pub(crate) header: Span,
    pub(crate) clauses: Vec<Lines>,
}

#[derive(Debug)]
pub(crate) struct Judgement {
    pub(crate) header: Span,
    pub(crate) rules: Vec<Figure>,
}

/// Premises, a bar and a conclusion.
#[derive(Debug)]
pub(crate) struct Figure {
    pub(crate) above: Lines,
    pub(crate) bar: Span,
    /// What follows the bar on its line.
    pub(crate) label: Span,
    pub(crate) below: Lines,
}

#[derive(Debug)]
pub(crate) struct Theorem {
    pub(crate) header: Span,
    pub(crate) figure: Figure,
}

/// The least span that covers all the lines.
pub(crate) fn span_of(lines: &[Span]) -> Span {
    lines.iter().copied().reduce(Span::to).unwrap_or_default()
}

/// The first word of a line up to white space, which may be a name such as `T-App`, and the rest.
pub(crate) fn split_name(
    sources: &calculi_core::Sources,
    line: Span,
) -> (Option<(Name, Span)>, Span) {
    match sources.text_of(line).trim_start().starts_with('@') {
        true => (None, line),
        false => split_word(sources, line),
    }
}

/// The same where no annotation can stand, so that a word may start with `@`.
pub(crate) fn split_word(
    sources: &calculi_core::Sources,
    line: Span,
) -> (Option<(Name, Span)>, Span) {
    let text = sources.text_of(line);
    let start = text.len() - text.trim_start().len();
    let rest = &text[start..];
    let quoted = rest
        .starts_with('"')
        .then(|| words::quoted_length(rest))
        .flatten();
    let length = quoted.unwrap_or_else(|| rest.find(char::is_whitespace).unwrap_or(rest.len()));
    if length == 0 {
        return (None, line);
    }
    let start = line.start + start as u32;
    let end = start + length as u32;
    let name = Name::new(rest[..length].trim_matches('"'));
    (
        Some((name, Span { start, end })),
        Span {
            start: end,
            end: line.end,
        },
    )
}
