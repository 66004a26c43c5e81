//! Phrases as text, with the brackets that precedence calls for.

use calculi_core::doc::{Focus, Mark, escape};
use calculi_core::stack::deep;
use calculi_core::syntax::{Role as SymbolRole, Symbol};
use calculi_core::{Doc, Name, doc};

use super::{Index, Kind, Phrase, Variable};
use crate::grammar::terminals::{Spelling, Terminal, intern_symbol};
use crate::grammar::{Form, Grammar, Item, Metavariable, Precedence, Role, SortId, SortKind, dots};
use crate::outline::words::{is_letter, is_symbol};

/// A space that only the ASCII spellings need.
static ASCII_SPACE: Symbol = Symbol::new("", " ", SymbolRole::Atom).in_latex("");

/// What stands on each side of a phrase.
#[derive(Clone, Copy, Default)]
struct Neighbours {
    before: Option<Precedence>,
    /// An operator, which may have no precedence.
    after: Option<Option<Precedence>>,
    /// Whether `[x := u]` follows.
    is_substituted: bool,
}

/// Writes from left to right, so that it knows when two tokens would run together.
struct Printer<'a> {
    grammar: &'a Grammar,
    /// How a name is written so that it is read back as a name.
    name: &'a dyn Fn(Name) -> Option<Doc>,
    /// Both spellings of the last token, unless a space followed it.
    last: [&'static str; 2],
    /// The last token, if it is a terminal. At the start there is no token.
    before: Option<Option<Terminal>>,
    /// The index that the metavariables between dots have just now.
    index: char,
}

/// A phrase as a document. `name` gives the names that need quoting.
pub(crate) fn print(
    grammar: &Grammar,
    phrase: &Phrase,
    focus: &Focus,
    name: &dyn Fn(Name) -> Option<Doc>,
) -> Doc {
    Printer {
        grammar,
        name,
        last: [""; 2],
        before: None,
        index: 'i',
    }
    .phrase(phrase, Neighbours::default(), focus)
}

/// A part of a rule, with the brackets that its author wrote.
pub(crate) fn plain(grammar: &Grammar, phrase: &Phrase) -> Doc {
    print(grammar, phrase, &Focus::default(), &|_| None)
}

/// Whether brackets around a phrase could ever matter.
pub(crate) fn is_compound(grammar: &Grammar, phrase: &Phrase) -> bool {
    phrase.form().is_some_and(|form| {
        let production = &grammar.productions[form];
        let is_term = |item: Option<&Item>| item.is_some_and(|item| item.sort().is_some());
        let can_group = grammar.sorts[production.sort].kind == SortKind::Plain
            || production.sort == crate::grammar::PREMISE;
        can_group
            && !production.is_transparent()
            && (is_term(production.items.first()) || is_term(production.items.last()))
    })
}

pub(crate) fn fully_bracketed(grammar: &Grammar, phrase: &Phrase) -> Doc {
    let mut copy = phrase.uninjected(grammar).clone();
    copy.for_each_mut(|part| {
        let is_judgement = matches!(part.role(grammar), Some(Role::Judgement(_)));
        part.is_bracketed = is_compound(grammar, part) || is_judgement;
    });
    copy.is_bracketed = false;
    plain(grammar, &copy)
}

/// A production as a phrase, with its own metavariables.
pub(crate) fn outline(grammar: &Grammar, form: Form) -> Phrase {
    fn child(grammar: &Grammar, name: Name, sort: SortId, index: Index) -> Phrase {
        let variable = Variable {
            name,
            meaning: Metavariable { sort, class: None },
            index,
        };
        match grammar.sorts[sort].kind {
            SortKind::List(list) => {
                let element = child(grammar, name, list.element, Index::Each);
                Phrase::new(
                    Kind::Sequence(sort),
                    vec![Phrase::new(Kind::Dots('n'), vec![element])],
                )
            }
            SortKind::Element => whole(grammar, grammar.sorts[sort].constructors[0], index),
            _ => Phrase::leaf(Kind::Variable(variable)),
        }
    }
    fn whole(grammar: &Grammar, form: Form, index: Index) -> Phrase {
        let children = grammar.productions[form].children.iter();
        Phrase::new(
            Kind::Form(form),
            children
                .map(|written| child(grammar, written.name, written.sort, index))
                .collect(),
        )
    }
    whole(grammar, form, Index::None)
}

pub(crate) fn production(grammar: &Grammar, form: Form) -> Doc {
    plain(grammar, &outline(grammar, form))
}

/// A metavariable, whose digits and index LaTeX sets as a subscript.
pub(crate) fn metavariable(name: Name, index: Option<char>) -> Doc {
    let root = dots::root(name.as_str());
    let primes = "'".repeat(name.as_str().matches('\'').count());
    let mut subscript: String = name.as_str()[root.len()..]
        .chars()
        .filter(char::is_ascii_digit)
        .collect();
    subscript.extend(index);
    let text = Name::new(&format!("{root}{subscript}{primes}"));
    let mut latex = match root.chars().count() {
        1 => escape::latex_math(root),
        _ => format!(r"\mathit{{{}}}", escape::latex_math(root)),
    };
    latex += &primes;
    if !subscript.is_empty() {
        latex += &format!("_{{{subscript}}}");
    }
    let spelling = Spelling {
        shown: text,
        ascii: text,
        aliases: Vec::new(),
        latex: Some(Name::new(&latex)),
    };
    intern_symbol(&spelling, SymbolRole::Atom).into()
}

fn ellipsis() -> Doc {
    let text = Name::new("...");
    let spelling = Spelling {
        shown: text,
        ascii: text,
        aliases: Vec::new(),
        latex: Some(Name::new(r"\ldots")),
    };
    intern_symbol(&spelling, SymbolRole::Atom).into()
}

impl Printer<'_> {
    fn would_fuse(&self, last: &str, next: &str) -> bool {
        let (Some(end), Some(start)) = (last.chars().last(), next.chars().next()) else {
            return false;
        };
        let terminals = &self.grammar.terminals;
        if is_letter(end) && is_letter(start) {
            // A letter such as λ needs no space after it.
            return end.is_ascii() || terminals.find(last).is_none();
        }
        if end == '-' && (start == '-' || start.is_ascii_digit()) {
            return true;
        }
        is_symbol(end)
            && is_symbol(start)
            && terminals
                .length_at(&format!("{last}{next}"))
                .is_some_and(|length| length > last.len())
    }

    fn token(&mut self, spellings: [&'static str; 2], doc: Doc) -> Doc {
        let last = std::mem::replace(&mut self.last, spellings);
        self.before = Some(None);
        match [0, 1].map(|style| self.would_fuse(last[style], spellings[style])) {
            [true, _] => doc![" ", doc],
            [false, true] => doc![&ASCII_SPACE, doc],
            [false, false] => doc,
        }
    }

    fn terminal(&mut self, terminal: Terminal) -> Doc {
        let terminals = &self.grammar.terminals;
        let Spelling { shown, ascii, .. } = terminals.spelling(terminal);
        // A mistake can be reported before the grammar has its symbols.
        let doc = terminals
            .symbols
            .get(terminal)
            .map_or_else(|| shown.as_str().into(), |&symbol| symbol.into());
        let doc = self.token([shown.as_str(), ascii.as_str()], doc);
        self.before = Some(Some(terminal));
        doc
    }

    fn space(&mut self, can_break: bool) -> Doc {
        self.last = [""; 2];
        if can_break { Doc::line() } else { " ".into() }
    }

    fn needs_brackets(&self, phrase: &Phrase, around: Neighbours) -> bool {
        let grammar = self.grammar;
        let form = match phrase.kind {
            Kind::Form(form) => form,
            Kind::Integer(value) => {
                let follows_operand = |before: Option<Terminal>| {
                    before.is_none_or(|terminal| grammar.can_end(terminal))
                };
                return value < 0
                    && grammar.terminals.find("-").is_some()
                    && self.before.is_some_and(follows_operand);
            }
            _ => return false,
        };
        let production = &grammar.productions[form];
        let level = grammar.right_level(form);
        let is_looser = around
            .before
            .zip(production.precedence)
            .is_some_and(|(before, own)| !before.takes_on_right(own));
        let is_open = production
            .items
            .last()
            .is_some_and(|item| item.sort().is_some())
            && !production.is_transparent();
        (is_looser && grammar.is_open_on_left(form))
            || around
                .after
                .is_some_and(|after| after.map_or(level == 0, |after| !after.takes_on_left(level)))
            || (around.is_substituted && is_open)
    }

    fn phrase(&mut self, phrase: &Phrase, around: Neighbours, focus: &Focus) -> Doc {
        if let Some(name) = phrase.name.filter(|_| focus.may_fold()) {
            return self.token(
                ["x"; 2],
                (self.name)(name).unwrap_or_else(|| Doc::name(name)),
            );
        }
        if !phrase.is_bracketed && !self.needs_brackets(phrase, around) {
            return focus.mark(self.bare(phrase, around, focus));
        }
        (self.last, self.before) = (["("; 2], None);
        let inside = focus.mark(self.bare(phrase, Neighbours::default(), focus));
        (self.last, self.before) = ([")"; 2], Some(None));
        doc!["(", inside, ")"]
    }

    fn bare(&mut self, phrase: &Phrase, around: Neighbours, focus: &Focus) -> Doc {
        match phrase.kind {
            Kind::Form(form) => deep(|| self.form(form, phrase, around, focus)),
            Kind::Sequence(sort) => self.sequence(
                phrase,
                self.grammar.list(sort).and_then(|list| list.separator),
                focus,
            ),
            Kind::Dots(length) => self.dots(phrase, length, None),
            Kind::Name(_, name) | Kind::Defined(_, name) => self.token(
                ["x"; 2],
                (self.name)(name).unwrap_or_else(|| Doc::name(name)),
            ),
            Kind::Integer(value) => {
                let doc = self.token([if value < 0 { "-" } else { "0" }; 2], Doc::literal(value));
                self.last = ["0"; 2];
                doc
            }
            Kind::Text(text) => self.token(["\""; 2], Doc::string(text.as_str())),
            Kind::Wildcard(_) => self.token(["x"; 2], "_".into()),
            Kind::Variable(Variable { name, index, .. }) => {
                let index = match index {
                    Index::None => None,
                    Index::Each => Some(self.index),
                    Index::At(index) => Some(index),
                };
                self.token(["x"; 2], metavariable(name, index))
            }
        }
    }

    fn separator(&mut self, separator: Option<Terminal>) -> Doc {
        let Some(separator) = separator else {
            return self.space(true);
        };
        let is_tight = matches!(self.grammar.terminals.text(separator), "," | ";");
        let before = if is_tight {
            Doc::default()
        } else {
            self.space(false)
        };
        doc![before, self.terminal(separator), self.space(true)]
    }

    fn dots(&mut self, phrase: &Phrase, length: char, separator: Option<Terminal>) -> Doc {
        let element = |printer: &mut Self, index: char| {
            printer.index = index;
            printer.phrase(
                &phrase.children[0],
                Neighbours::default(),
                &Focus::default(),
            )
        };
        doc![
            element(self, '1'),
            self.separator(separator),
            ellipsis(),
            self.separator(separator),
            element(self, length)
        ]
    }

    fn sequence(&mut self, phrase: &Phrase, separator: Option<Terminal>, focus: &Focus) -> Doc {
        let mut rest = focus.clone();
        let mut parts = Vec::new();
        for (number, element) in phrase.children.iter().enumerate() {
            if number > 0 {
                parts.push(self.separator(separator));
            }
            parts.push(match element.kind {
                Kind::Dots(length) => self.dots(element, length, separator),
                _ => self.phrase(element, Neighbours::default(), &rest.child(0)),
            });
            rest = rest.child(1);
        }
        Doc::concat(parts).group()
    }

    /// What stands beside item number `position`, which is a subterm.
    fn neighbours(&self, form: Form, position: usize, around: Neighbours) -> Neighbours {
        let (grammar, production) = (self.grammar, &self.grammar.productions[form]);
        match position {
            _ if production.is_transparent() => {
                let family = |sort: SortId| grammar.sorts[sort].family;
                let is_kin = family(production.sort) == family(production.children[0].sort);
                if is_kin {
                    around
                } else {
                    Neighbours::default()
                }
            }
            0 if matches!(production.role, Role::Substitution | Role::Update) => Neighbours {
                is_substituted: true,
                ..Neighbours::default()
            },
            0 if grammar.is_open_on_left(form) => Neighbours {
                before: around.before,
                after: Some(production.precedence),
                is_substituted: false,
            },
            _ if position + 1 == production.items.len() && grammar.is_open_on_right(form) => {
                Neighbours {
                    before: production.precedence,
                    after: around.after,
                    is_substituted: false,
                }
            }
            _ => Neighbours::default(),
        }
    }

    fn form(&mut self, form: Form, phrase: &Phrase, around: Neighbours, focus: &Focus) -> Doc {
        let production = &self.grammar.productions[form];
        let is_empty =
            |child: &Phrase| matches!(child.kind, Kind::Sequence(_)) && child.children.is_empty();
        if production.items.len() == 1 && phrase.children.first().is_some_and(is_empty) {
            return self.token(["(", ")"], "()".into());
        }
        let binders = production
            .binding
            .as_ref()
            .map_or(&[][..], |binding| &binding.binders);
        let mut children = phrase.children.iter().enumerate();
        let mut parts = Vec::new();
        for (position, item) in production.items.iter().enumerate() {
            let child = item.sort().and_then(|_| children.next());
            if child.is_some_and(|(_, child)| is_empty(child)) {
                continue;
            }
            // `forall X` is `∀X` in Unicode.
            let is_sign = position == 1
                && self.last[0].chars().count() == 1
                && self.last[0] != self.last[1]
                && self.last[1].ends_with(char::is_alphabetic);
            if production.spaced[position] && !parts.is_empty() && (!is_sign || binders.is_empty())
            {
                parts.push(self.space(self.can_break(form, position)));
            }
            match (item, child) {
                (Item::Terminal(terminal), _) => parts.push(self.terminal(*terminal)),
                (_, Some((number, child))) => {
                    let doc = self.phrase(
                        child,
                        self.neighbours(form, position, around),
                        &focus.child(number),
                    );
                    let is_binder = binders.contains(&crate::grammar::Binder::One(number));
                    parts.push(if is_binder {
                        doc.mark(Mark::Binder)
                    } else {
                        doc
                    });
                }
                (_, None) => {}
            }
        }
        match parts.len() {
            1 => parts.swap_remove(0),
            _ => Doc::concat(parts).block(),
        }
    }

    /// A line breaks before an operator or an inner keyword, between two terms, and before a body.
    fn can_break(&self, form: Form, position: usize) -> bool {
        let production = &self.grammar.productions[form];
        let is_word = |item: Item| {
            item.sort()
                .is_some_and(|sort| self.grammar.sorts[sort].kind == SortKind::Name)
        };
        match (production.items[position - 1], production.items[position]) {
            (before, _) if is_word(before) => false,
            (Item::Terminal(terminal), _) => {
                matches!(self.grammar.terminals.text(terminal), "." | "," | ";")
            }
            _ => true,
        }
    }
}
