//! Two imported files that define one name. The later wins, though its author knew nothing of the other.

use std::collections::{HashMap, HashSet};

use calculi_core::syntax::Token;
use calculi_core::syntax::symbols::DEFINES;
use calculi_core::{Diagnostic, Name, Source, Sources, Span};

use super::Job;

struct Definition<'a> {
    file: &'a Source,
    span: Span,
    tokens: Vec<Token>,
}

/// A warning for each such name, at the import that brings its second definition.
pub(crate) fn warnings(job: &Job) -> Vec<Diagnostic> {
    let imported = Vec::from_iter(job.sources.iter().filter(|source| source.is_imported()));
    let (mut latest, mut warnings) = (HashMap::new(), Vec::new());
    if imported.len() < 2 {
        return warnings;
    }
    for file in imported {
        let known = known_to(file, &job.sources);
        for item in job.calculus.items(file) {
            let Some((name, span)) = defined_by(&item) else {
                continue;
            };
            let tokens = item.iter().map(|&(token, _)| token).collect();
            let Some(first) = latest.insert(name, Definition { file, span, tokens }) else {
                continue;
            };
            // A file may define anew what it imports, and what a built-in library has.
            let is_meant = known.contains(first.file.name()) || first.file.name().starts_with('<');
            if !is_meant && first.tokens != latest[&name].tokens {
                warnings.push(clash(name, [&first, &latest[&name]], &job.sources));
            }
            if warnings.len() == Diagnostic::MOST_REPORTED {
                return warnings;
            }
        }
    }
    warnings
}

/// The `f` of `f x y := t` and of `rec f := t`.
fn defined_by(item: &[(Token, Span)]) -> Option<(Name, Span)> {
    let is_rec = |token: Token| matches!(token, Token::Symbol(symbol) if symbol.ascii == "rec");
    let mut tokens = item.iter().copied().skip_while(|&(token, _)| is_rec(token));
    let (Token::Name(name) | Token::Number(name), span) = tokens.next()? else {
        return None;
    };
    let (sign, _) = tokens.find(|(token, _)| !matches!(token, Token::Name(_)))?;
    (sign == Token::Symbol(&DEFINES)).then_some((name, span))
}

/// The names of `file` and of all that it imports, directly or not.
fn known_to<'a>(file: &'a Source, sources: &'a Sources) -> HashSet<&'a str> {
    let mut known = HashSet::from([file.name()]);
    // A file stands after those that it imports.
    for source in Vec::from_iter(sources.iter()).into_iter().rev() {
        if known.contains(source.name()) {
            known.extend(source.imports().filter_map(|import| import.file));
        }
    }
    known
}

fn clash(name: Name, [first, second]: [&Definition; 2], sources: &Sources) -> Diagnostic {
    let (earlier, later) = (first.file.name(), second.file.name());
    let mut imports = sources.iter().flat_map(Source::imports);
    let import = imports.find(|import| import.file == Some(later));
    let message = format!("{earlier} and {later} both define `{name}`, and the second counts");
    Diagnostic::warning("redefinition", message)
        .at(import.map_or(second.span, |import| import.span))
        .label(first.span, "defined here before")
        .hint("give one of the two another name")
}
