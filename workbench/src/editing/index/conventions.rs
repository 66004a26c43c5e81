//! The forms that declare a name in any calculus that has their symbols.
//!
//! | Form | Declares |
//! |---|---|
//! | `f x := t`, `rec f x := t`, `fun f(x) = t`, `const c, d` | a definition |
//! | `type T`, `class C[X](f: T)` and the like | a type |
//! | `λx y.`, `ΛX.`, `∀X.`, `fix x :`, `let x = t in`, `x => t`, a pattern | a variable |
//! | `{a = t}`, `{a : T}`, `⟦a ↦ t⟧`, a member | a label |
//!
//! They guide colours and jumps. A rename does not trust them, and asks the calculus.

use std::ops::Range;

use calculi_core::syntax::{Dialect, Role, Token};
use calculi_core::{Name, Source, Span};

use super::Class;
use super::nesting::Item;

const MODIFIERS: [&str; 7] = ["rec", "def", "abstract", "declare", "let", "val", "fun"];
const TYPE_WORDS: [&str; 6] = ["type", "class", "interface", "mixin", "module", "trait"];
const DEFINING_SIGNS: [&str; 3] = [":=", "≡", "="];
const SEPARATORS: [&str; 3] = [",", ";", ";;"];

/// Where a name can be used.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Reach {
    /// In these tokens of its item.
    Tokens(Range<usize>),
    /// In the items after its own.
    Later,
    /// In its own item too.
    Recursive,
    /// In every item.
    Everywhere,
}

/// What a name is, by its place in an item.
#[derive(Clone, Debug, Default)]
pub(super) enum Place {
    #[default]
    Use,
    /// A label after a dot, or a named argument.
    Selection,
    /// A word that is a keyword here.
    Keyword,
    Declares {
        class: Class,
        reach: Reach,
        whole: Range<usize>,
    },
}

struct Reader<'a> {
    item: &'a Item<'a>,
    has_layout: bool,
    /// Whether `x = t` is a comparison.
    compares: bool,
    places: Vec<Place>,
    /// The dots that end a binder, and select nothing.
    is_binder_dot: Vec<bool>,
}

/// The declarations of one item, where it has several with a `;` between them.
pub(super) fn parted(
    source: &Source,
    dialect: &Dialect,
    tokens: &[(Token, Span)],
) -> Vec<Vec<(Token, Span)>> {
    let has_classes = dialect.symbols.iter().any(|symbol| symbol.ascii == "class");
    if !has_classes {
        return vec![tokens.to_vec()];
    }
    let (whole, mut items) = (Item::new(source, tokens), Vec::<Vec<(Token, Span)>>::new());
    for (at, &(token, span)) in tokens.iter().enumerate() {
        let declares = whole.follows(at, &[";"]) && whole.is(at, &TYPE_WORDS);
        if at == 0 || (declares && whole.bracket(at).is_none()) {
            items.push(Vec::new());
        }
        let item = items.last_mut().expect("the first token starts one");
        match (item.last_mut(), token) {
            // The name of a class may start with digits, as `2DPoint` does.
            (Some(last @ (Token::Number(_), _)), Token::Name(_)) if last.1.end == span.start => {
                let span = last.1.to(span);
                *last = (
                    Token::Name(Name::new(&source.text()[source.range(span)])),
                    span,
                );
            }
            _ => item.push((token, span)),
        }
    }
    items
}

/// The place of each token of an item. Those of names alone mean anything.
pub(super) fn places(item: &Item, dialect: &Dialect) -> Vec<Place> {
    let mut reader = Reader {
        item,
        has_layout: dialect.has_layout,
        compares: dialect.symbols.iter().any(|symbol| symbol.ascii == "=="),
        places: vec![Place::Use; item.len()],
        is_binder_dot: vec![false; item.len() + 1],
    };
    let body = reader.head();
    for at in body..item.len() {
        calculi_core::deadline::checkpoint();
        reader.form(at);
    }
    reader.places
}

/// The same for a calculus that tells its binders by itself: only `name := term` is read.
pub(super) fn definition_alone(item: &Item) -> Vec<Place> {
    let mut places = vec![Place::Use; item.len()];
    if item.name(0).is_some() && item.is(1, &[":="]) {
        places[0] = Place::Declares {
            class: Class::Definition,
            reach: Reach::Later,
            whole: 0..item.len(),
        };
    } else if item.name(0) == Some("ask") && item.len() > 1 {
        places[0] = Place::Keyword;
    }
    places
}

fn is_capital(name: &str) -> bool {
    name.starts_with(char::is_uppercase)
}

impl Reader<'_> {
    fn declare(&mut self, at: usize, class: Class, reach: Reach, whole: Range<usize>) {
        if self.item.name(at).is_some() && matches!(self.places[at], Place::Use) {
            self.places[at] = Place::Declares {
                class,
                reach,
                whole,
            };
        }
    }

    fn bind(&mut self, at: usize, scope: Range<usize>, whole: Range<usize>) {
        self.declare(at, Class::Variable, Reach::Tokens(scope), whole);
    }

    /// Skips the keywords among `words`.
    fn keywords(&mut self, mut at: usize, words: &[&str]) -> usize {
        while self.item.is_word(at, words) {
            self.places[at] = Place::Keyword;
            at += 1;
        }
        at
    }

    /// Reads what the item defines, and gives the place where the other forms may start.
    fn head(&mut self) -> usize {
        let (item, all) = (self.item, 0..self.item.len());
        if item.is(0, &["let"]) && item.partner(0).is_some() {
            return 0;
        }
        let is_plain = item.is(1, &DEFINING_SIGNS);
        let start = if is_plain {
            0
        } else {
            self.keywords(0, &MODIFIERS)
        };
        let name = self.keywords(start, &TYPE_WORDS);
        if name > start {
            self.declare(name, Class::Type, Reach::Everywhere, all.clone());
            self.parameters(name + 1, all.end, Class::Label);
        } else if item.is(0, &["const"]) {
            for at in all.clone().take_while(|&at| !item.is(at, &[":"])) {
                self.declare(at, Class::Definition, Reach::Later, all.clone());
            }
        } else {
            let sign = (name..all.end).find(|&at| item.name(at).is_none());
            let signs = &DEFINING_SIGNS[..if self.compares { 2 } else { 3 }];
            let has_keyword =
                item.role(0).is_some() && !item.is(0, &["rec"]) || item.is(1, &["fun", "val"]);
            if !(has_keyword && name > 0 || sign.is_some_and(|sign| item.is(sign, signs))) {
                // A word such as `def` was a variable after all.
                self.places.fill(Place::Use);
                return 0;
            }
            let is_recursive = (0..name).any(|at| item.is_word(at, &["rec"]));
            let reach = match item.follows(name, &["fun"]) || is_recursive {
                true if has_keyword => Reach::Everywhere,
                true => Reach::Recursive,
                false => Reach::Later,
            };
            self.declare(name, Class::Definition, reach, all.clone());
            self.parameters(name + 1, all.end, Class::Variable);
        }
        name + 1
    }

    /// Declares the parameters from `start` on, for the tokens up to `end`, and gives the place
    /// after them. Those in round brackets are of `class`.
    fn parameters(&mut self, start: usize, end: usize, class: Class) -> usize {
        let (item, mut at) = (self.item, start);
        loop {
            if item.is(at, &["(", "["]) {
                let class = if item.is(at, &["["]) {
                    Class::Variable
                } else {
                    class
                };
                self.pattern(at, end, class);
            } else if item.name(at).is_some() && class == Class::Variable {
                self.bind(at, at + 1..end, at..at + 1);
            } else {
                return at;
            }
            at = item.after(at);
        }
    }

    /// Declares the variables of the bracket at `open`, and leaves its constructors and types.
    fn pattern(&mut self, open: usize, end: usize, class: Class) {
        let (item, mut at) = (self.item, open + 1);
        let close = item.partner(open).unwrap_or(open);
        while at < close {
            calculi_core::deadline::checkpoint();
            let is_field = item
                .bracket(at)
                .is_some_and(|bracket| item.is(bracket, &["{"]));
            if item.is(at, &[":"]) && !is_field {
                at = item.stop(at);
                continue;
            }
            let is_annotated = item.is(at + 1, &[":"]);
            let is_variable =
                |name: &str| !is_capital(name) || is_annotated || item.is(open, &["["]);
            if item.name(at).is_some_and(is_variable)
                && item.name(at + 1).is_none()
                && !(is_field && is_annotated)
            {
                // `{x}` names a field too.
                let is_pun = is_field && !item.follows(at, &[":"]);
                let class = if is_pun { Class::Label } else { class };
                self.declare(at, class, Reach::Tokens(at + 1..end), at..item.stop(at));
            }
            at += 1;
        }
    }

    fn form(&mut self, at: usize) {
        let item = self.item;
        if item.is(at, &["λ", "Λ", "∀"]) || (item.is(at, &["fix"]) && item.is(at + 2, &[":"])) {
            self.binder(at);
        } else if item.is(at, &["let", "val", "fun"]) {
            self.local(at);
        } else if item.is(at, &["("]) && item.is(item.after(at), &["=>"]) {
            self.pattern(at, self.body_end(item.after(at)), Class::Variable);
        } else if self.has_layout
            && item.is(at, &["("])
            && item.is(item.after(at), &["then", "and"])
        {
            self.case(at);
        } else if let Some(name) = item
            .name(at)
            .filter(|_| matches!(self.places[at], Place::Use))
        {
            self.name(at, name);
        }
    }

    /// Where a body that reaches as far right as it can ends.
    fn body_end(&self, at: usize) -> usize {
        let item = self.item;
        match self.has_layout {
            true => item.dedent(at, 1, item.stop(at)),
            false if item.is_in_record(at) => item.stop(at),
            false => {
                let stop = item.stop(at);
                if item.is(stop, &[","]) {
                    item.end(at)
                } else {
                    stop
                }
            }
        }
    }

    fn binder(&mut self, at: usize) {
        let (item, end) = (self.item, self.body_end(at + 1));
        let mut dot = self.parameters(at + 1, end, Class::Variable);
        let is_annotated = item.is(dot, &[":", "^"]);
        let annotated = dot - 1;
        while dot < end && !item.is(dot, &[".", "λ"]) {
            dot = item.after(dot);
        }
        if let Place::Declares { whole, .. } = &mut self.places[annotated]
            && is_annotated
        {
            whole.end = whole.end.max(dot);
        }
        self.is_binder_dot[dot.min(item.len())] = true;
    }

    /// A `let`, with an `in` or without, or a member of a class.
    fn local(&mut self, keyword: usize) {
        let item = self.item;
        let mut name = self.keywords(keyword + 1, &["rec"]);
        let is_recursive = name > keyword + 1 || item.is(keyword, &["fun"]);
        let Some(answer) = item.partner(keyword) else {
            let end = item.dedent(keyword, 1, item.stop(keyword));
            let (class, scope) = match item
                .bracket(keyword)
                .filter(|&bracket| item.is(bracket, &["{"]))
            {
                Some(class) => (Class::Label, class..item.end(keyword)),
                None => {
                    let start = if is_recursive { name } else { end };
                    (
                        Class::Variable,
                        start..item.dedent(keyword, 0, item.end(keyword)),
                    )
                }
            };
            self.declare(name, class, Reach::Tokens(scope), keyword..end);
            self.parameters(name + 1, end, Class::Variable);
            return;
        };
        let body_end = if self.has_layout {
            item.end(answer + 1)
        } else {
            self.body_end(answer + 1)
        };
        while name < answer {
            let mut end = item.stop(name);
            while item.is(end, &[","]) {
                end = item.stop(end + 1);
            }
            if item.is(name, &["("]) {
                self.pattern(name, body_end, Class::Variable);
            } else {
                let start = if is_recursive { name } else { end };
                self.bind(name, start..body_end, name..end);
                self.parameters(name + 1, end, Class::Variable);
            }
            if self.has_layout {
                break;
            }
            name = end + 1;
        }
    }

    fn name(&mut self, at: usize, name: &str) {
        let item = self.item;
        let next = if item.is(at + 1, &["("]) {
            item.after(at + 1)
        } else {
            at + 1
        };
        let starts_entry = item.starts_line(at)
            || item.follows(at, &SEPARATORS)
            || item.follows(at, &["state", "methods", "interface"])
            || item.role(at - 1) == Some(Role::Open);
        let entry = at..item.stop(at);
        if item.follows(at, &["#"]) && !is_capital(name)
            || item.follows(at, &["."]) && !self.is_binder_dot[at - 1]
        {
            self.places[at] = Place::Selection;
        } else if item.is(at + 1, &["=>"]) && !is_capital(name) && !item.follows(at, &["'"]) {
            self.bind(at, at + 1..self.body_end(at + 1), at..at + 1);
        } else if starts_entry && item.is(next, &["↦"]) {
            self.attribute(at, entry);
        } else if starts_entry && item.is_in_record(at) && item.is(at + 1, &["=", ":"]) {
            self.declare(at, Class::Label, Reach::Tokens(0..0), entry);
        } else if item.is(at + 1, &["←"]) {
            self.places[at] = Place::Selection;
        } else if name == "constructor" && next > at + 1 && item.is_in_record(at) {
            self.places[at] = Place::Keyword;
            self.pattern(at + 1, item.after(next), Class::Variable);
        }
    }

    /// The pattern of a case, which is the bracket at `open` and any constructor before it.
    fn case(&mut self, open: usize) {
        let item = self.item;
        let has_constructor = open > 0 && item.name(open - 1).is_some_and(is_capital);
        let start = open - usize::from(has_constructor);
        let starts_case = item.starts_line(start) || item.follows(start, &["is", ";", "{"]);
        // A condition may stand in brackets too, but has no comma.
        if starts_case && (has_constructor || item.is(item.stop(open + 1), &[","])) {
            self.pattern(
                open,
                item.dedent(start, 1, item.stop(start)),
                Class::Variable,
            );
        }
    }

    /// `a ↦ t`, which all of its record can name.
    fn attribute(&mut self, at: usize, entry: Range<usize>) {
        let item = self.item;
        match item.bracket(at) {
            None => self.declare(at, Class::Definition, Reach::Everywhere, entry.clone()),
            Some(bracket) if item.is(bracket, &["("]) => self.places[at] = Place::Selection,
            Some(bracket) => {
                let record = Reach::Tokens(bracket..item.end(at));
                self.declare(at, Class::Label, record, entry.clone());
            }
        }
        self.parameters(at + 1, entry.end, Class::Label);
    }
}
