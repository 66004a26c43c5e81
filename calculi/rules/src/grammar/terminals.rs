//! The terminals of a grammar, each with its spellings.

use std::sync::{Mutex, PoisonError};

use calculi_core::syntax::{Role, Symbol};
use calculi_core::{Diagnostic, Name, Sources, Span};
use rustc_hash::FxHashMap;

use crate::outline::split_word;
use crate::outline::words::{is_letter, is_symbol};

/// The number of a terminal.
pub(crate) type Terminal = usize;

/// The spellings that papers and keyboards agree on: ASCII, Unicode and LaTeX.
#[rustfmt::skip]
const USUAL: [(&str, &str, &str); 22] = [
    ("\\", "λ", r"\lambda"), ("/\\", "Λ", r"\Lambda"), ("->", "→", r"\rightarrow"),
    ("<-", "←", r"\leftarrow"), ("=>", "⇒", r"\Rightarrow"), ("|-", "⊢", r"\vdash"),
    ("~>", "⇝", r"\rightsquigarrow"), ("-->", "⟶", r"\longrightarrow"), ("|->", "↦", r"\mapsto"),
    ("!=", "≠", r"\neq"), (":=", "≔", r"{:=}"), ("forall", "∀", r"\forall"),
    ("exists", "∃", r"\exists"), ("mu", "μ", r"\mu"), ("sigma", "ς", r"\varsigma"),
    ("<:", "≼", r"{<:}"), ("|=", "⊨", r"\vDash"), ("<=", "≤", r"\leq"), (">=", "≥", r"\geq"),
    ("|", "∣", r"\mid"), ("||", "‖", r"\parallel"), ("==>", "⟹", r"\Longrightarrow"),
];

/// What a terminal's LaTeX may not use, since a document of rules should only typeset.
const UNSAFE_LATEX: [&str; 14] = [
    "input", "include", "write", "read", "open", "def", "let", "csname", "catcode", "begin", "end",
    "special", "lua", "command",
];

#[derive(Clone, Debug)]
pub(crate) struct Spelling {
    /// How it prints.
    pub(crate) shown: Name,
    pub(crate) ascii: Name,
    pub(crate) aliases: Vec<Name>,
    pub(crate) latex: Option<Name>,
}

#[derive(Debug, Default)]
pub(crate) struct Terminals {
    spellings: Vec<Spelling>,
    by_text: FxHashMap<&'static str, Terminal>,
    /// The bytes of the longest spelling.
    longest: usize,
    /// Those that some production has in quotes.
    pub(super) quoted: Vec<Name>,
    /// Filled once the grammar is whole.
    pub(crate) symbols: Vec<&'static Symbol>,
}

impl Terminals {
    pub(crate) fn count(&self) -> usize {
        self.spellings.len()
    }

    pub(crate) fn find(&self, text: &str) -> Option<Terminal> {
        self.by_text.get(text).copied()
    }

    pub(crate) fn spelling(&self, terminal: Terminal) -> &Spelling {
        &self.spellings[terminal]
    }

    pub(crate) fn text(&self, terminal: Terminal) -> &'static str {
        self.spellings[terminal].shown.as_str()
    }

    pub(crate) fn is_quoted(&self, text: &str) -> bool {
        self.quoted.iter().any(|quoted| quoted.as_str() == text)
    }

    pub(crate) fn all(&self) -> impl Iterator<Item = &'static str> {
        self.by_text.keys().copied()
    }

    /// The terminal spelt `text`, which is new if there is none yet.
    pub(crate) fn add(&mut self, text: &str) -> Terminal {
        let text = Name::new(text);
        self.find(text.as_str()).unwrap_or_else(|| {
            self.push(Spelling {
                shown: text,
                ascii: text,
                aliases: Vec::new(),
                latex: None,
            })
        })
    }

    fn push(&mut self, spelling: Spelling) -> Terminal {
        let terminal = self.spellings.len();
        for text in [spelling.shown, spelling.ascii]
            .iter()
            .chain(&spelling.aliases)
        {
            self.by_text.entry(text.as_str()).or_insert(terminal);
            self.longest = self.longest.max(text.as_str().len());
        }
        self.spellings.push(spelling);
        terminal
    }

    /// Reads a line of the `spelling` section: `ASCII UNICODE`, then perhaps `latex TEXT`.
    pub(crate) fn spell(&mut self, sources: &Sources, line: Span) -> Result<(), Diagnostic> {
        let mistake = |message: &str, hint: &str| {
            Diagnostic::error("definition", message).at(line).hint(hint)
        };
        let (mut texts, mut latex, mut rest) = (Vec::new(), None, line);
        while let (Some((text, _)), later) = split_word(sources, rest) {
            if text.as_str() == "latex" && !texts.is_empty() {
                latex = Some(sources.text_of(later).trim().trim_matches('"'));
                break;
            }
            texts.push(text);
            rest = later;
        }
        let Some(&ascii) = texts
            .first()
            .filter(|_| texts.iter().all(|text| !text.as_str().is_empty()))
        else {
            return Err(mistake(
                "this line spells no terminal",
                r"write, say, `-> → latex \to`",
            ));
        };
        if latex.is_some_and(|latex| !only_typesets(latex)) {
            return Err(mistake(
                "this LaTeX does more than typeset a symbol",
                "use commands for symbols and fonts, with matched braces",
            ));
        }
        let shown = texts.get(1).copied().unwrap_or(ascii);
        let aliases = texts.iter().skip(2).copied().collect();
        let spelling = Spelling {
            shown,
            ascii,
            aliases,
            latex: latex.map(Name::new),
        };
        // An extension may spell a terminal anew, and the old spellings are still read.
        let terminal = texts.iter().find_map(|text| self.find(text.as_str()));
        let terminal = terminal.unwrap_or_else(|| self.push(spelling.clone()));
        let old = std::mem::replace(&mut self.spellings[terminal], spelling);
        for text in texts
            .into_iter()
            .chain([old.shown, old.ascii])
            .chain(old.aliases)
        {
            self.alias(terminal, text.as_str());
        }
        Ok(())
    }

    fn alias(&mut self, terminal: Terminal, text: &'static str) {
        self.longest = self.longest.max(text.len());
        let spelling = &mut self.spellings[terminal];
        let is_listed = [spelling.shown, spelling.ascii]
            .iter()
            .chain(&spelling.aliases)
            .any(|known| known.as_str() == text);
        if *self.by_text.entry(text).or_insert(terminal) == terminal && !is_listed {
            spelling.aliases.push(Name::new(text));
        }
    }

    /// Lets each terminal be written in its usual other spelling, unless that has another use.
    pub(crate) fn add_usual_spellings(&mut self, is_taken: impl Fn(&str) -> bool) {
        for (ascii, unicode, latex) in USUAL {
            let (terminal, other) = match (self.find(ascii), self.find(unicode)) {
                (Some(terminal), None) => (terminal, unicode),
                (None, Some(terminal)) => (terminal, ascii),
                (Some(terminal), Some(same)) if terminal == same => (terminal, ascii),
                _ => continue,
            };
            self.spellings[terminal]
                .latex
                .get_or_insert(Name::new(latex));
            // A word such as `mu` stays free to be a name.
            if is_taken(other) || other.starts_with(|first: char| first.is_ascii_alphabetic()) {
                continue;
            }
            if other == ascii && !self.spellings[terminal].ascii.as_str().is_ascii() {
                self.spellings[terminal].ascii = Name::new(ascii);
            }
            self.alias(terminal, other);
        }
    }

    /// The terminal that is `base` with `suffix` after it, in every spelling: `~>*` from `~>`.
    pub(crate) fn suffixed(&mut self, base: Terminal, suffix: &str) -> Terminal {
        let base = self.spellings[base].clone();
        let longer = |text: Name| Name::new(&format!("{text}{suffix}"));
        let latex = base.latex.map_or_else(
            || calculi_core::doc::escape::latex_math(base.shown.as_str()),
            |latex| latex.to_string(),
        );
        self.find(longer(base.shown).as_str()).unwrap_or_else(|| {
            self.push(Spelling {
                shown: longer(base.shown),
                ascii: longer(base.ascii),
                aliases: base.aliases.iter().copied().map(longer).collect(),
                latex: Some(Name::new(&format!("{{{latex}}}^{{{suffix}}}"))),
            })
        })
    }

    /// The length of the longest terminal that `text` starts with. A keyword must be a whole word,
    /// but a letter such as `λ` needs no space after it.
    pub(crate) fn length_at(&self, text: &str) -> Option<usize> {
        let ends = (1..=self.longest.min(text.len())).rev();
        ends.filter(|&end| text.is_char_boundary(end)).find(|&end| {
            let (before, after) = text.split_at(end);
            let ends_word =
                before.ends_with(|last: char| last.is_ascii_alphanumeric() || last == '_');
            !(ends_word && after.starts_with(is_letter)) && self.by_text.contains_key(before)
        })
    }

    /// The same for a spelled terminal of symbols and letters, such as `~h>`, which would be cut up.
    pub(crate) fn mixed_at(&self, text: &str) -> Option<usize> {
        let is_mixed = |terminal: &str| {
            terminal.starts_with(is_symbol) && terminal.contains(char::is_alphanumeric)
        };
        self.length_at(text)
            .filter(|&length| is_mixed(&text[..length]))
    }

    /// Makes the symbols that documents and the lexer of programs use.
    pub(crate) fn finish(&mut self, role: impl Fn(Terminal) -> Role) {
        let symbol = |(terminal, spelling)| intern_symbol(spelling, role(terminal));
        self.symbols = self.spellings.iter().enumerate().map(symbol).collect();
    }
}

fn only_typesets(latex: &str) -> bool {
    let commands = latex.split('\\').skip(1);
    let mut names = commands.map(|rest| {
        rest.split(|next: char| !next.is_ascii_alphabetic())
            .next()
            .unwrap_or_default()
    });
    let braces = latex.replace("\\{", "").replace("\\}", "");
    let depth = braces
        .chars()
        .try_fold(0_u32, |depth, character| match character {
            '{' => Some(depth + 1),
            '}' => depth.checked_sub(1),
            '$' | '%' | '#' | '&' | '@' => None,
            _ => Some(depth),
        });
    depth == Some(0)
        && !latex.contains("^^")
        && !latex.ends_with('\\')
        && names.all(|name| {
            UNSAFE_LATEX
                .iter()
                .all(|word| !name.to_lowercase().contains(word))
        })
}

/// A symbol for the life of the process. Loading a definition again makes no new ones.
pub(crate) fn intern_symbol(spelling: &Spelling, role: Role) -> &'static Symbol {
    type Key = (Name, Name, Vec<Name>, Option<Name>, u8);
    static SYMBOLS: Mutex<Option<FxHashMap<Key, &'static Symbol>>> = Mutex::new(None);
    let Spelling {
        shown,
        ascii,
        aliases,
        latex,
    } = spelling.clone();
    let mut symbols = SYMBOLS.lock().unwrap_or_else(PoisonError::into_inner);
    let key = (shown, ascii, aliases.clone(), latex, role as u8);
    symbols
        .get_or_insert_default()
        .entry(key)
        .or_insert_with(|| {
            let aliases: Vec<&str> = aliases.iter().map(|alias| alias.as_str()).collect();
            let symbol = Symbol::new(shown.as_str(), ascii.as_str(), role).or(aliases.leak());
            Box::leak(Box::new(match latex {
                Some(latex) => symbol.in_latex(Name::new(&format!("{{{latex}}}")).as_str()),
                None => symbol,
            }))
        })
}
