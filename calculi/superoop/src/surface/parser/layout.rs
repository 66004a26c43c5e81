//! Where each token stands, and what lies ahead of it. With this the grammar never backtracks.

use super::*;

/// How many unclosed brackets a closing one looks past for its own.
const MOST_UNCLOSED: usize = 8;

#[derive(Clone, Copy, Debug)]
pub(super) struct Placed {
    pub(super) token: Token,
    pub(super) span: Span,
    pub(super) starts_line: bool,
    /// The indentation of its line.
    pub(super) indent: u32,
    pub(super) column: u32,
    /// For an opening bracket, where it closes.
    pub(super) partner: Option<usize>,
    /// Whether a `then` follows in the same condition, or a `let` here is for such lines below.
    pub(super) leads_to_then: bool,
    /// Whether this line is a term, or a definition with a term after it at its own indentation.
    pub(super) leads_to_term: bool,
}

impl Placed {
    pub(super) fn is_one_of(&self, symbols: &[&'static Symbol]) -> bool {
        matches!(self.token, Token::Symbol(own) if symbols.contains(&own))
    }

    pub(super) fn has_role(&self, role: Role) -> bool {
        matches!(self.token, Token::Symbol(symbol) if symbol.role == role)
    }

    pub(super) fn is_name(&self) -> bool {
        matches!(self.token, Token::Name(_))
    }

    pub(super) fn is_word(&self, word: &str) -> bool {
        matches!(self.token, Token::Name(name) if name.as_str() == word)
    }

    pub(super) fn operator(&self) -> Option<Primitive> {
        let Token::Symbol(symbol) = self.token else {
            return None;
        };
        let mut all = OPERATORS.iter().copied().flatten();
        all.find(|(sign, _)| *sign == symbol).map(|found| found.1)
    }

    /// Whether it stands between two parts of a condition.
    pub(super) fn is_connective(&self) -> bool {
        self.is_one_of(&[&IS, &AND, &OR]) || self.operator().is_some()
    }

    pub(super) fn starts_term(&self) -> bool {
        !matches!(self.token, Token::Symbol(_))
            || self.has_role(Role::Open)
            || self.has_role(Role::Atom)
            || self.is_one_of(&[&IF, &NEW, &MINUS, &FORALL])
    }

    pub(super) fn starts_definition(&self) -> bool {
        self.is_one_of(&[&FUN, &LET, &VAL])
    }
}

/// Drops the lines such as `:NewDefs` and `:e`, which steer the authors' test runner.
pub(super) fn without_flags(source: &Source, mut tokens: Vec<(Token, Span)>) -> Vec<(Token, Span)> {
    let text = source.text();
    let mut flag_end = 0;
    tokens.retain(|&(token, span)| {
        let (before, line) = text.split_at(source.range(span).start);
        if token == Token::Symbol(&COLON)
            && (before.is_empty() || before.ends_with('\n'))
            && line[1..].starts_with(char::is_alphabetic)
        {
            flag_end = before.len() + line.find('\n').unwrap_or(line.len());
        }
        before.len() >= flag_end
    });
    tokens
}

pub(super) fn place(source: &Source, tokens: &[(Token, Span)]) -> Vec<Placed> {
    let mut placed: Vec<Placed> = Vec::with_capacity(tokens.len());
    let mut open = Vec::new();
    let (mut indent, mut column, mut last_start) = (0, 0, 0);
    for (at, &(token, span)) in tokens.iter().enumerate() {
        let start = source.range(span).start;
        let passed = &source.text()[last_start..start];
        let new_line = passed.rsplit_once('\n').map(|(_, line)| line);
        let starts_line = new_line.is_some() || at == 0;
        column = new_line.map_or_else(|| advance(column, passed), |line| advance(0, line));
        if starts_line {
            indent = column;
        }
        last_start = start;
        placed.push(Placed {
            token,
            span,
            starts_line,
            indent,
            column,
            partner: None,
            leads_to_then: false,
            leads_to_term: false,
        });
        if placed[at].has_role(Role::Open) {
            open.push(at);
        } else if let Some(opening) = opening_of(&placed, &open, at) {
            placed[open[opening]].partner = Some(at);
            open.truncate(opening);
        }
    }
    look_ahead(&mut placed);
    placed
}

/// Which of the `open` brackets the token `at` closes. Those after it were left open by mistake.
fn opening_of(placed: &[Placed], open: &[usize], at: usize) -> Option<usize> {
    let [opening, _] = [ROUND, SQUARE, CURLY]
        .into_iter()
        .find(|[_, closing]| placed[at].is_one_of(&[closing]))?;
    let mut near = (0..open.len()).rev().take(MOST_UNCLOSED);
    near.find(|&position| placed[open[position]].is_one_of(&[opening]))
}

fn advance(column: u32, text: &str) -> u32 {
    text.chars().fold(column, |width, next| match next {
        '\t' => width / 8 * 8 + 8,
        _ => width + 1,
    })
}

/// Fills in what each token leads to, from the end of the file.
fn look_ahead(placed: &mut [Placed]) {
    // The lines below, each indented less than the one above it.
    let mut below: Vec<usize> = Vec::new();
    for at in (0..placed.len()).rev() {
        let own = placed[at];
        placed[at].leads_to_then = leads_to_then(placed, at);
        if !own.starts_line {
            continue;
        }
        while below
            .pop_if(|line| placed[*line].indent > own.indent)
            .is_some()
        {}
        let sibling = below.pop_if(|line| placed[*line].indent == own.indent);
        let sibling = sibling.map(|line| placed[line]);
        if own.starts_definition() || own.is_one_of(&[&CLASS, &MODULE, &MIXIN, &TYPE]) {
            placed[at].leads_to_then = own.is_one_of(&[&LET])
                && sibling.is_some_and(|next| next.leads_to_then || next.is_one_of(&[&ELSE]));
            placed[at].leads_to_term = sibling.is_some_and(|next| next.leads_to_term);
        } else if own.has_role(Role::Close) {
            // The line that closes a definition's brackets is still that definition.
            placed[at].leads_to_term = sibling.is_some_and(|next| next.leads_to_term);
        } else {
            placed[at].leads_to_term = own.starts_term() || own.is_one_of(&[&IN]);
        }
        below.push(at);
    }
}

fn leads_to_then(placed: &[Placed], at: usize) -> bool {
    let own = &placed[at];
    if own.is_one_of(&[&THEN]) {
        return true;
    }
    let is_plain = (own.starts_term() && !own.is_one_of(&[&IF])) || own.is_one_of(&[&DOT]);
    let Some(next) = placed.get(own.partner.unwrap_or(at) + 1) else {
        return false;
    };
    if own.is_connective() {
        return next.leads_to_then || (next.starts_line && next.is_one_of(&[&ELSE]));
    }
    let goes_on = !next.starts_line
        || next.is_one_of(&[&THEN])
        || (next.is_connective() && next.indent > own.indent);
    is_plain && goes_on && next.leads_to_then
}
