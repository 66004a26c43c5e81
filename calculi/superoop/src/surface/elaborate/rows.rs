//! A conditional as rows: each is the conditions on one way through its splits, and a result.
//!
//! Rows that come from one split have the very same pieces before it. That is how `conditions`
//! knows to evaluate those once.

use calculi_core::Source;
use calculi_core::stack::deep;
use calculi_core::syntax::{Token, lex};

use super::patterns::variables;
use super::*;
use crate::surface::parser::DIALECT;
use tree::{Branch, Piece, Term};

/// Operands with arithmetic and comparisons between them.
pub(super) type Subject<'w> = Vec<&'w Piece>;

#[derive(Clone, Debug)]
pub(super) enum Condition<'w> {
    /// With no pattern, the subject must be true.
    Test(Subject<'w>, Option<&'w Written<tree::Pattern>>),
    /// The conditions on each side of an `or`.
    Either(Vec<Vec<Condition<'w>>>),
    Let(&'w tree::Definition),
    /// An operand before a split, which is given a name.
    Share(&'w Written<Term>),
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Conclusion<'w> {
    Term(&'w Written<Term>),
    Truth(bool),
}

#[derive(Clone, Debug)]
pub(super) struct Row<'w> {
    pub(super) conditions: Vec<Condition<'w>>,
    pub(super) conclusion: Conclusion<'w>,
}

/// The way to a place in a conditional.
#[derive(Clone, Default)]
struct Path<'w> {
    settled: Vec<Condition<'w>>,
    /// The pieces after the settled conditions.
    open: Vec<&'w Piece>,
    /// Whether the last split was among cases, so that an `or` does not reach back to the pattern.
    is_case: bool,
}

pub(super) struct Rows<'w> {
    pub(super) rows: Vec<Row<'w>>,
    pub(super) errors: Vec<Diagnostic>,
    /// If the last row is a default, whether it is one of a split that was written as such.
    last_default: Option<bool>,
    /// The `let`s of the innermost split so far that no test stands before.
    defined: Vec<Condition<'w>>,
}

fn is_wildcard(piece: &Piece) -> bool {
    match piece {
        Piece::Operand(term) => matches!(*term.form, Term::Name(name) if name.as_str() == "_"),
        Piece::Pattern(pattern) => matches!(*pattern.form, tree::Pattern::Any),
        _ => false,
    }
}

pub(super) fn span_of(pieces: &[&Piece]) -> Span {
    let span = |piece: &&Piece| match piece {
        Piece::Operand(term) => Some(term.span),
        Piece::Pattern(pattern) => Some(pattern.span),
        _ => None,
    };
    pieces
        .iter()
        .filter_map(span)
        .reduce(Span::to)
        .unwrap_or_default()
}

impl<'w> Rows<'w> {
    fn new() -> Self {
        Rows {
            rows: Vec::new(),
            errors: Vec::new(),
            last_default: None,
            defined: Vec::new(),
        }
    }

    pub(super) fn of_conditional(branches: &'w [Branch], sources: &Sources) -> Self {
        let mut rows = Rows::new();
        rows.fork(Path::default(), branches);
        // The `else` of `if x is` and its cases stands below each `let` among them.
        if let ([Branch::Piece(..), Branch::Else(_)], Some(last)) = (branches, rows.rows.last_mut())
        {
            last.conditions = std::mem::take(&mut rows.defined);
        }
        rows.widen_last_default(sources);
        rows
    }

    /// The rows that tell whether `pieces` hold.
    pub(super) fn of_chain(pieces: &'w [Piece]) -> Self {
        let mut rows = Rows::new();
        let pieces: Vec<&Piece> = pieces.iter().collect();
        let sides = rows.sides(&pieces);
        rows.rows = truth(sides);
        rows
    }

    fn sides(&mut self, pieces: &[&'w Piece]) -> Vec<Vec<Condition<'w>>> {
        let side = |side: &[&'w Piece]| {
            let conditions = side.split(|piece| matches!(piece, Piece::And));
            conditions
                .filter_map(|condition| self.test(condition))
                .collect()
        };
        pieces
            .split(|piece| matches!(piece, Piece::Or))
            .map(side)
            .collect()
    }

    /// One condition, unless it ends in the `_` that always holds.
    fn test(&mut self, pieces: &[&'w Piece]) -> Option<Condition<'w>> {
        let subject = pieces
            .iter()
            .take_while(|piece| !matches!(piece, Piece::Is))
            .count();
        let (subject, rest) = pieces.split_at(subject);
        match rest {
            [] if subject.last().is_none_or(|last| is_wildcard(last)) => None,
            [] => Some(Condition::Test(subject.to_vec(), None)),
            [_, Piece::Pattern(pattern)] => Some(Condition::Test(subject.to_vec(), Some(pattern))),
            _ => {
                let error =
                    Diagnostic::error("syntax", "only `and`, `or` or `then` can follow a pattern");
                self.errors.push(error.at(span_of(rest)));
                None
            }
        }
    }

    /// Turns the first `count` open pieces into conditions.
    fn settle(&mut self, path: &mut Path<'w>, count: usize) {
        let pieces: Vec<&Piece> = path.open.drain(..count).collect();
        let mut sides = self.sides(&pieces);
        match &mut sides[..] {
            [only] => path.settled.append(only),
            _ => path.settled.push(Condition::Either(sides)),
        }
    }

    /// Settles the conditions that are complete. After an `or`, what follows may yet join them.
    fn settle_complete(&mut self, path: &mut Path<'w>) {
        if !path.open.iter().any(|piece| matches!(piece, Piece::Or)) {
            let last_and = path
                .open
                .iter()
                .rposition(|piece| matches!(piece, Piece::And));
            self.settle(path, last_and.map_or(0, |at| at + 1));
        }
    }

    fn fork(&mut self, mut path: Path<'w>, branches: &'w [Branch]) {
        if let [only] = branches {
            return self.branch(path, only, None);
        }
        let is_written_split =
            matches!(path.open.last(), Some(Piece::And | Piece::Is)) || branches.len() > 2;
        self.settle_complete(&mut path);
        path.is_case = matches!(path.open.last(), Some(Piece::Is));
        let splits_at = |branch: &Branch| matches!(branch, Branch::Piece(Piece::Operator(_), _));
        let has_let = branches.iter().any(|own| matches!(own, Branch::Let(_)));
        let is_split = matches!(path.open.last(), Some(Piece::Operator(_)));
        if has_let || is_split || branches.iter().any(splits_at) {
            share_operands(&mut path, has_let);
        }
        for branch in branches {
            match branch {
                Branch::Let(definition) => path.settled.push(Condition::Let(definition)),
                _ => self.branch(path.clone(), branch, Some(is_written_split)),
            }
        }
        let is_definition =
            |own: &Condition| matches!(own, Condition::Let(_) | Condition::Share(_));
        if has_let
            && path.settled.len() > self.defined.len()
            && path.settled.iter().all(is_definition)
        {
            self.defined = path.settled;
        }
    }

    fn branch(&mut self, mut path: Path<'w>, branch: &'w Branch, split: Option<bool>) {
        let (body, is_default) = match branch {
            Branch::Piece(piece, rest) => {
                if let ([Branch::Then(body)], true) =
                    (&rest[..], split.is_some() && is_wildcard(piece))
                {
                    return self.conclude(path.settled, body, split);
                }
                path.open.push(piece);
                if path.is_case && matches!(piece, Piece::And) {
                    self.settle_complete(&mut path);
                    path.is_case = false;
                }
                return deep(|| self.fork(path, rest));
            }
            Branch::Then(body) => {
                let all = path.open.len();
                self.settle(&mut path, all);
                (body, false)
            }
            Branch::Else(body) => {
                self.settle_complete(&mut path);
                (body, true)
            }
            Branch::Let(definition) => {
                let error = Diagnostic::error("syntax", "a branch must follow this `let`");
                return self.errors.push(error.at(definition.label.1));
            }
        };
        self.conclude(path.settled, body, split.filter(|_| is_default));
    }

    fn conclude(
        &mut self,
        conditions: Vec<Condition<'w>>,
        body: &'w Written<Term>,
        default: Option<bool>,
    ) {
        let conclusion = Conclusion::Term(body);
        self.rows.push(Row {
            conditions,
            conclusion,
        });
        self.last_default = default;
    }

    /// An `else` that ends the conditional is for all that is left, however it is indented, unless
    /// it uses a variable of the split that it stands in.
    fn widen_last_default(&mut self, sources: &Sources) {
        let (Some(is_written_split), Some(row)) = (self.last_default, self.rows.last_mut()) else {
            return;
        };
        let mut bound = Vec::new();
        let (mut untested, mut defined) = (0, 0);
        for (at, condition) in row.conditions.iter().enumerate() {
            match condition {
                Condition::Test(_, Some(pattern)) if is_written_split => {
                    variables(pattern, &mut bound)
                }
                Condition::Share(_) if at == untested => untested += 1,
                Condition::Let(_) if at == untested => (untested, defined) = (at + 1, at + 1),
                Condition::Let(definition) => bound.push(definition.label.0),
                _ => {}
            }
        }
        let uses_one = |body: &Written<Term>| {
            let tokens = lex(&Source::new("", sources.text_of(body.span)), &DIALECT).tokens;
            tokens
                .iter()
                .any(|(token, _)| matches!(token, Token::Name(name) if bound.contains(name)))
        };
        if bound.is_empty() || !matches!(row.conclusion, Conclusion::Term(body) if uses_one(body)) {
            row.conditions.truncate(defined);
        }
    }
}

/// Names each operand before a split that takes work to evaluate, or whose name a `let` may hide.
fn share_operands(path: &mut Path, has_let: bool) {
    if path.open.iter().any(|piece| matches!(piece, Piece::Or)) {
        return;
    }
    let is_before_pattern = |piece: &&&Piece| !matches!(piece, Piece::Is);
    for piece in path.open.iter().take_while(is_before_pattern) {
        if let Piece::Operand(term) = piece
            && !matches!(*term.form, Term::Literal(_))
            && (has_let || !matches!(*term.form, Term::Name(_)))
            && !path
                .settled
                .iter()
                .any(|own| matches!(own, Condition::Share(shared) if std::ptr::eq(*shared, term)))
        {
            path.settled.push(Condition::Share(term));
        }
    }
}

/// `true` if one of `sides` holds, and else `false`.
pub(super) fn truth(sides: Vec<Vec<Condition>>) -> Vec<Row> {
    let holding = sides.into_iter().map(|side| (side, true));
    let row = |(conditions, truth)| Row {
        conditions,
        conclusion: Conclusion::Truth(truth),
    };
    holding.chain([(Vec::new(), false)]).map(row).collect()
}
