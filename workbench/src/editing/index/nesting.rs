//! The tokens of one item, and how far each phrase in it reaches.

use calculi_core::syntax::{Role, Token};
use calculi_core::{Source, Span};

pub(super) struct Item<'t> {
    pub(super) tokens: &'t [(Token, Span)],
    /// For a bracket, a `let` or an `if`, the token that answers it.
    partners: Vec<Option<usize>>,
    /// The opening bracket around each token.
    brackets: Vec<Option<usize>>,
    /// From each place, the token that ends the phrase around it.
    ends: Vec<usize>,
    /// The same, or an earlier comma or semicolon.
    stops: Vec<usize>,
    /// The indentation of each token's line, and whether the token starts that line.
    margins: Vec<(usize, bool)>,
}

impl<'t> Item<'t> {
    pub(super) fn new(source: &Source, tokens: &'t [(Token, Span)]) -> Self {
        let count = tokens.len();
        let mut item = Item {
            tokens,
            partners: vec![None; count],
            brackets: Vec::with_capacity(count),
            ends: vec![count; count + 1],
            stops: vec![count; count + 1],
            margins: Vec::with_capacity(count),
        };
        let is_answer = item.pair();
        for at in (0..count).rev() {
            let next = item.partners[at].unwrap_or(at) + 1;
            item.ends[at] = if is_answer[at] { at } else { item.ends[next] };
            let stops = is_answer[at] || item.is(at, &[",", ";", ";;"]);
            item.stops[at] = if stops { at } else { item.stops[next] };
        }
        item.measure(source);
        item
    }

    /// Finds the partners and brackets, and tells which tokens end a phrase.
    fn pair(&mut self) -> Vec<bool> {
        let mut is_answer = vec![false; self.tokens.len()];
        // Each open bracket, with each `let` and `if` in it that waits for its answer.
        let mut open: Vec<(Option<usize>, [Vec<usize>; 2])> = vec![Default::default()];
        for (at, is_answer) in is_answer.iter_mut().enumerate() {
            let innermost = open.len() - 1;
            let kind = usize::from(self.is(at, &["if", "else"]));
            self.brackets.push(open[innermost].0);
            let answered = match self.role(at) {
                Some(Role::Open) => {
                    open.push((Some(at), Default::default()));
                    None
                }
                Some(Role::Head) => {
                    open[innermost].1[kind].push(at);
                    None
                }
                Some(Role::Close) if innermost > 0 => open.pop().and_then(|(bracket, _)| bracket),
                Some(Role::Tail) => open[innermost].1[kind].pop(),
                _ => None,
            };
            if let Some(answered) = answered {
                (self.partners[answered], *is_answer) = (Some(at), true);
            }
        }
        is_answer
    }

    fn measure(&mut self, source: &Source) {
        let (mut margin, mut last) = (0, None);
        for &(_, span) in self.tokens {
            let range = source.range(span);
            let gap = last.and_then(|last| source.text().get(last..range.start));
            let indentation = gap.and_then(|gap| gap.rsplit_once('\n'));
            margin = indentation.map_or(margin, |(_, indentation)| indentation.len());
            self.margins
                .push((margin, indentation.is_some() || last.is_none()));
            last = Some(range.end);
        }
    }

    pub(super) fn len(&self) -> usize {
        self.tokens.len()
    }

    pub(super) fn role(&self, at: usize) -> Option<Role> {
        match self.tokens.get(at)?.0 {
            Token::Symbol(symbol) => Some(symbol.role),
            _ => None,
        }
    }

    /// Whether a symbol with one of these spellings is at a place.
    pub(super) fn is(&self, at: usize, spellings: &[&str]) -> bool {
        matches!(self.tokens.get(at), Some((Token::Symbol(symbol), _))
            if spellings.contains(&symbol.unicode))
    }

    pub(super) fn follows(&self, at: usize, spellings: &[&str]) -> bool {
        at > 0 && self.is(at - 1, spellings)
    }

    pub(super) fn name(&self, at: usize) -> Option<&'static str> {
        match self.tokens.get(at)?.0 {
            Token::Name(name) => Some(name.as_str()),
            _ => None,
        }
    }

    /// Whether one of these words is at a place, as a keyword or else before a name.
    pub(super) fn is_word(&self, at: usize, words: &[&str]) -> bool {
        let leads = self.name(at + 1).is_some() || self.is(at + 1, &["fun", "class", "val"]);
        self.is(at, words) || (leads && self.name(at).is_some_and(|name| words.contains(&name)))
    }

    pub(super) fn partner(&self, at: usize) -> Option<usize> {
        *self.partners.get(at)?
    }

    /// The place after the token here, or after the whole bracket that it opens.
    pub(super) fn after(&self, at: usize) -> usize {
        match self.role(at) {
            Some(Role::Open) => self.partner(at).unwrap_or(at) + 1,
            _ => at + 1,
        }
    }

    pub(super) fn bracket(&self, at: usize) -> Option<usize> {
        *self.brackets.get(at)?
    }

    /// Whether the bracket around a place is one of a record, an object or a class.
    pub(super) fn is_in_record(&self, at: usize) -> bool {
        self.bracket(at)
            .is_some_and(|bracket| !self.is(bracket, &["("]))
    }

    pub(super) fn end(&self, at: usize) -> usize {
        self.ends[at.min(self.len())]
    }

    pub(super) fn stop(&self, at: usize) -> usize {
        self.stops[at.min(self.len())]
    }

    pub(super) fn starts_line(&self, at: usize) -> bool {
        self.margins[at].1
    }

    /// The first line before `limit` that is indented less than the line of `at` and `more`.
    pub(super) fn dedent(&self, at: usize, more: usize, limit: usize) -> usize {
        let least = self.margins[at].0 + more;
        let mut next = self.after(at);
        while next < limit {
            calculi_core::deadline::checkpoint();
            if self.starts_line(next)
                && self.margins[next].0 < least
                && !self.is(next, &["else", "then"])
            {
                return next;
            }
            next = self.after(next);
        }
        limit
    }

    /// The text from one place to just before another.
    pub(super) fn span(&self, start: usize, end: usize) -> Span {
        let last = self.len() - 1;
        let first = self.tokens[start.min(last)].1;
        first.to(self.tokens[end.saturating_sub(1).max(start).min(last)].1)
    }
}
