//! What can be written at a cursor: the names in scope, and symbols from their ASCII spellings.

use std::collections::HashSet;

use calculi_core::syntax::Symbol;
use calculi_core::{Name, Span};

use super::index::{Class, Declaration, Index};
use super::workspace::Unit;
use super::{Edit, hover, shortened, touches};
use crate::options::Global;

/// The words of a `.rules` file that are not its calculus's.
#[rustfmt::skip]
const RULE_LANGUAGE: [&str; 24] = [
    "calculus", "extends", "import", "spelling", "syntax", "subset", "context", "map", "sugar",
    "function", "judgement", "programs", "theorem", "drop", "fresh", "joins",
    "@left", "@right", "@binds", "@output", "@refuted", "@named", "@optional", "@needs",
];

#[derive(Debug)]
pub(crate) struct Completion {
    pub(crate) edit: Edit,
    /// What the user types to get it.
    pub(crate) typed: String,
    pub(crate) class: Class,
    pub(crate) detail: String,
}

fn is_of_name(character: char) -> bool {
    character != 'λ' && (character.is_alphanumeric() || matches!(character, '_' | '\''))
}

struct Cursor<'a> {
    unit: &'a Unit,
    offset: u32,
    /// The text of the line up to the cursor.
    line: &'a str,
}

pub(crate) fn at(unit: &Unit, index: &Index, offset: u32, global: &Global) -> Vec<Completion> {
    let source = unit.source();
    let before = &source.text()[..source
        .range(Span {
            start: offset,
            end: offset,
        })
        .start];
    let line = before.rsplit('\n').next().unwrap_or_default();
    let cursor = Cursor { unit, offset, line };
    let around = index
        .word_at(offset)
        .filter(|word| word.span.start < offset);
    let is_in_comment = around.is_some_and(|word| word.class == Class::Comment);
    if is_in_comment && line.contains("expect rules") {
        return cursor.rules(global);
    }
    if is_in_comment && !line.contains("expect") {
        return Vec::new();
    }
    let mut found = cursor.names(index);
    let symbols = unit.calculus().map(|own| own.about().dialect.symbols);
    let symbols = symbols.into_iter().flatten();
    found.extend(symbols.filter_map(|symbol| cursor.symbol(symbol, global.ascii)));
    if unit.is_definition() {
        let is_annotation = cursor.before_word().ends_with('@');
        let words = RULE_LANGUAGE
            .iter()
            .filter(|word| word.starts_with('@') == is_annotation);
        found.extend(
            words.map(|word| cursor.word(word.trim_start_matches('@'), Class::Keyword, "")),
        );
    }
    let mut offered = HashSet::new();
    found.retain(|completion| offered.insert(completion.edit.text.clone()));
    found
}

impl Cursor<'_> {
    fn before_word(&self) -> &str {
        self.line.trim_end_matches(is_of_name)
    }

    fn replacing(&self, length: usize, text: &str) -> Edit {
        let (start, end) = (self.offset - length as u32, self.offset);
        Edit {
            span: Span { start, end },
            text: text.to_owned(),
        }
    }

    fn word(&self, text: &str, class: Class, detail: &str) -> Completion {
        Completion {
            edit: self.replacing(self.line.len() - self.before_word().len(), text),
            typed: text.to_owned(),
            class,
            detail: detail.to_owned(),
        }
    }

    /// The nearest first, so that it hides any other of its name.
    fn names(&self, index: &Index) -> Vec<Completion> {
        let follows_dot = self.before_word().ends_with('.');
        let item = index.items.iter().rfind(|item| item.start < self.offset);
        // A body that is still being typed reaches past its last token.
        let goes_on = self.line.starts_with(' ')
            || item.is_some_and(|item| item.end as usize + self.line.len() >= self.offset as usize);
        let end = item
            .filter(|_| goes_on)
            .map_or(self.offset, |item| item.end.min(self.offset));
        let is_offered = |declaration: &&Declaration| match (declaration.class, declaration.scope) {
            _ if touches(declaration.span, self.offset) => false,
            (Class::Label, _) if follows_dot => true,
            (Class::Judgement | Class::Calculus, _) => false,
            (Class::Rule | Class::Theorem, _) => self.line.starts_with("drop"),
            (_, Some(scope)) => touches(scope, end),
            (_, None) => true,
        };
        let completion = |declaration: &Declaration| {
            let text = self.unit.sources.text_of(declaration.whole);
            let detail = shortened(text.lines().next().unwrap_or_default(), 80);
            let mut completion = self.word(declaration.name, declaration.class, &detail);
            if let Some(job) = self.unit.job() {
                let dialect = job.calculus.about().dialect;
                completion.edit.text = dialect.name(Name::new(declaration.name)).to_string();
            }
            completion
        };
        let declarations = index.declarations.iter().rev();
        declarations.filter(is_offered).map(completion).collect()
    }

    /// A keyword, or a symbol if the cursor is after the start of its ASCII spelling.
    fn symbol(&self, symbol: &Symbol, ascii: bool) -> Option<Completion> {
        let text = if ascii { symbol.ascii } else { symbol.unicode };
        if symbol.ascii.chars().all(is_of_name) {
            let mut completion = self.word(text, Class::Keyword, "");
            completion.typed = symbol.ascii.to_owned();
            return Some(completion);
        }
        let spellings = symbol
            .spellings()
            .filter(|own| own.is_ascii() && *own != text);
        let starts = spellings.flat_map(|own| (1..=own.len()).map(move |length| (length, own)));
        let typed = starts.filter(|&(length, own)| self.line.ends_with(&own[..length]));
        let (length, spelling) = typed.max_by_key(|&(length, _)| length)?;
        Some(Completion {
            edit: self.replacing(length, text),
            typed: spelling.to_owned(),
            class: Class::Operator,
            detail: spelling.to_owned(),
        })
    }

    fn rules(&self, global: &Global) -> Vec<Completion> {
        let typed = self.line.rsplit([' ', ',', ':']).next().unwrap_or_default();
        let rules = self.unit.calculus().map(|own| own.about().rules);
        let completion = |rule: &&calculi_core::Rule| Completion {
            edit: self.replacing(typed.len(), rule.name),
            typed: rule.name.to_owned(),
            class: Class::Rule,
            detail: hover::figure(rule, self.unit, global),
        };
        rules.into_iter().flatten().map(completion).collect()
    }
}
