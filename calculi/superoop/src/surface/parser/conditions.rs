//! Patterns, and the conditional syntax: `if`, `is`, `and`, `or`. Each becomes a match.

use super::*;
use crate::surface::syntax::{Arm, Condition, Expr, Literal, Pattern, Ref, Tag, tuple_field};

impl Parser<'_> {
    pub(super) fn add_pattern(&mut self, node: Pattern, start: Span) -> Ref<Pattern> {
        let span = self.since(start);
        self.module.patterns.add(node, span)
    }

    pub(super) fn pattern(&mut self) -> Parsed<Ref<Pattern>> {
        self.nested(|this| {
            let start = this.here();
            let node = if let Some(literal) = this.literal()? {
                Pattern::Tagged(Tag::Literal(literal), Vec::new())
            } else if this.eat(&OPEN_BRACKET) {
                tuple(this.list(&CLOSE_BRACKET, Self::pattern)?)
            } else if this.eat(&OPEN_PAREN) {
                let parts = this.list(&CLOSE_PAREN, Self::pattern)?;
                match parts[..] {
                    [only] if !this.had_trailing_comma() => return Ok(only),
                    _ => tuple(parts),
                }
            } else if let Some(Token::Name(name)) = this.token(0) {
                this.at += 1;
                if name.as_str() == "_" {
                    return Ok(this.add_pattern(Pattern::Any, start));
                }
                let has_fields = this.on_same_line() && this.eat(&OPEN_PAREN);
                let fields = has_fields.then(|| this.list(&CLOSE_PAREN, Self::pattern));
                Pattern::Name(this.module.binder(name), fields.transpose()?)
            } else {
                return Err(this.expected("a pattern"));
            };
            Ok(this.add_pattern(node, start))
        })
    }

    /// Whether a case starts here: a pattern, and then `then` or `and`.
    fn sees_case(&self) -> bool {
        let mut at = self.at + usize::from(self.sees(&MINUS));
        let is_plain = |placed: &Placed| match placed.token {
            Token::Symbol(symbol) => *symbol == TRUE || *symbol == FALSE,
            _ => true,
        };
        at += usize::from(self.tokens.get(at).is_some_and(is_plain));
        at = self
            .tokens
            .get(at)
            .and_then(|next| next.partner)
            .map_or(at, |closing| closing + 1);
        let ends = |next: &Placed| [&THEN, &AND].map(Token::Symbol).contains(&next.token);
        at > self.at && self.tokens.get(at).is_some_and(ends)
    }

    /// Whether the `-` that starts a line is a sign, and not a subtraction that goes on.
    pub(super) fn sees_signed_line(&self) -> bool {
        self.sees(&MINUS) && !self.on_same_line() && (self.indent() == 0 || self.sees_case())
    }

    fn holds(&mut self, test: Ref<Expr>) -> Condition {
        let span = self.module.exprs.span(test);
        (test, self.module.patterns.add(Pattern::Holds, span))
    }

    fn conjunction(&mut self) -> Parsed<Vec<Condition>> {
        let mut conditions = Vec::new();
        while conditions.is_empty() || self.eat(&AND) {
            let operand = self.operators(0)?;
            conditions.push(if self.eat(&IS) {
                (operand, self.pattern()?)
            } else {
                self.holds(operand)
            });
        }
        Ok(conditions)
    }

    /// Conditions that must all hold. The variables of an `is` reach as far as an `or`.
    pub(super) fn conditions(&mut self) -> Parsed<Vec<Condition>> {
        let start = self.here();
        let first = self.conjunction()?;
        if !self.sees(&OR) {
            return Ok(first);
        }
        let yes = self.add(Expr::Literal(Literal::Bool(true)), start);
        let (subject, first) = arm(first, yes);
        let mut arms = vec![first];
        while self.eat(&OR) {
            let guards = self.conjunction()?;
            arms.push(Arm {
                guards,
                ..self.otherwise(yes)
            });
        }
        let no = self.add(Expr::Literal(Literal::Bool(false)), start);
        arms.push(self.otherwise(no));
        let any = self.add(Expr::Match(subject, arms), start);
        Ok(vec![self.holds(any)])
    }

    /// The expression that tells whether `conditions` hold.
    pub(super) fn truth(&mut self, conditions: Vec<Condition>, start: Span) -> Ref<Expr> {
        if let [(only, pattern)] = conditions[..]
            && matches!(self.module.patterns[pattern], Pattern::Holds)
        {
            return only;
        }
        let [yes, no] =
            [true, false].map(|truth| self.add(Expr::Literal(Literal::Bool(truth)), start));
        let (subject, first) = arm(conditions, yes);
        let arms = vec![first, self.otherwise(no)];
        self.add(Expr::Match(subject, arms), start)
    }

    pub(super) fn otherwise(&mut self, body: Ref<Expr>) -> Arm {
        let pattern = self
            .module
            .patterns
            .add(Pattern::Any, self.module.exprs.span(body));
        Arm {
            pattern,
            guards: Vec::new(),
            body,
        }
    }

    /// What follows `if`, whose line has the indentation `indent`.
    ///
    /// A case on a new line is this `if`'s when it is indented more than that line, or as much as
    /// the first case. An `else` on a new line is its own unless it is indented less than that line.
    /// The outermost `if` takes whatever is left.
    pub(super) fn conditional(&mut self, start: Span, indent: usize) -> Parsed<Ref<Expr>> {
        let column = (!self.on_same_line() && self.indent() > indent).then(|| self.indent());
        let conditions = self.conditions()?;
        let first_case = self.module.patterns.span(conditions[0].1);
        let has_cases = !matches!(self.module.patterns[conditions[0].1], Pattern::Holds);
        let first_case = self.tokens[self
            .tokens
            .partition_point(|placed| placed.span.start < first_case.start)];
        let least = if first_case.starts_line {
            first_case.indent.min(indent + 1)
        } else {
            indent + 1
        };
        self.expect(&THEN)?;
        self.open_ifs += 1;
        let (subject, first) = arm(conditions, self.expression()?);
        let mut arms = vec![first];
        while has_cases && self.takes_case(least, column) {
            let pattern = self.pattern()?;
            let guards = if self.eat(&AND) {
                self.conditions()?
            } else {
                Vec::new()
            };
            self.expect(&THEN)?;
            arms.push(Arm {
                pattern,
                guards,
                body: self.expression()?,
            });
        }
        self.open_ifs -= 1;
        let is_own = self.on_same_line() || self.indent() >= indent || self.open_ifs == 0;
        if is_own && self.eat(&ELSE) {
            let body = self.expression()?;
            arms.push(self.otherwise(body));
        } else if !self.on_same_line() && column == Some(self.indent()) {
            // `if` at the end of a line, with one condition on each line below it.
            let next = self.here();
            let rest = self.nested(|this| this.conditional(next, indent))?;
            arms.push(self.otherwise(rest));
        }
        Ok(self.add(Expr::Match(subject, arms), start))
    }

    fn takes_case(&mut self, least: usize, column_of_conditions: Option<usize>) -> bool {
        let before = self.at;
        self.eat(&SEMICOLON);
        let is_inside = self.indent() >= least || self.open_ifs == 1;
        let is_placed =
            self.on_same_line() || (is_inside && Some(self.indent()) != column_of_conditions);
        let takes = is_placed && self.sees_case();
        if !takes {
            self.at = before;
        }
        takes
    }
}

fn tuple(parts: Vec<Ref<Pattern>>) -> Pattern {
    let fields = parts
        .iter()
        .enumerate()
        .map(|(position, &part)| (tuple_field(position), part));
    Pattern::Tagged(Tag::Tuple(parts.len()), fields.collect())
}

/// The subject of the first condition, and the arm that the conditions make.
pub(super) fn arm(mut conditions: Vec<Condition>, body: Ref<Expr>) -> (Ref<Expr>, Arm) {
    let (subject, pattern) = conditions.remove(0);
    (
        subject,
        Arm {
            pattern,
            guards: conditions,
            body,
        },
    )
}
