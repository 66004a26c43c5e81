//! Expressions, and the sugar for functions.

use super::conditions::arm;
use super::*;
use crate::surface::syntax::{
    Annotation, Condition, Definition, Expr, Literal, Operation, Parameter, Pattern, Primitive, Ref,
};

type Ex = Ref<Expr>;

/// The binary operators, from the loosest.
pub(in crate::surface) static OPERATORS: [&[(&Symbol, Primitive)]; 3] = [
    &[
        (&SAME, Primitive::Same),
        (&DIFFERENT, Primitive::Different),
        (&LESS, Primitive::Less),
        (&AT_MOST, Primitive::AtMost),
        (&GREATER, Primitive::Greater),
        (&AT_LEAST, Primitive::AtLeast),
    ],
    &[
        (&PLUS, Primitive::Add),
        (&MINUS, Primitive::Subtract),
        (&CONCAT, Primitive::Concat),
    ],
    &[
        (&TIMES, Primitive::Multiply),
        (&SLASH, Primitive::Divide),
        (&PERCENT, Primitive::Remainder),
    ],
];

/// One pair of brackets in a function's head.
#[derive(Default)]
struct Head {
    parameters: Vec<Parameter>,
    /// The parameters that are written as patterns.
    conditions: Vec<Condition>,
    overrides: bool,
}

impl Parser<'_> {
    pub(super) fn add(&mut self, node: Expr, start: Span) -> Ex {
        let span = self.since(start);
        self.module.exprs.add(node, span)
    }

    pub(super) fn expression(&mut self) -> Parsed<Ex> {
        self.nested(|this| {
            let start = this.here();
            let conditions = this.conditions()?;
            let expr = this.truth(conditions, start);
            if this.on_same_line() && this.eat(&COLON) {
                let ty = this.ty()?;
                return Ok(this.add(Expr::Ascribe(expr, ty), start));
            }
            Ok(expr)
        })
    }

    pub(super) fn operators(&mut self, level: usize) -> Parsed<Ex> {
        let Some(operators) = OPERATORS.get(level) else {
            return self.postfix();
        };
        let start = self.here();
        let mut left = self.operators(level + 1)?;
        while !self.sees_signed_line()
            && let Some(&(_, primitive)) = operators.iter().find(|(sign, _)| self.eat(sign))
        {
            let operands = vec![left, self.operators(level + 1)?];
            left = self.add(
                Expr::Strict(Operation::Primitive(primitive), operands),
                start,
            );
        }
        Ok(left)
    }

    fn postfix(&mut self) -> Parsed<Ex> {
        let start = self.here();
        let mut expr = self.atom()?;
        loop {
            let node = if self.eat(&DOT) {
                Expr::Strict(Operation::Select(self.name()?.0), vec![expr])
            } else if self.on_same_line() && self.eat(&OPEN_PAREN) {
                Expr::Strict(
                    Operation::Call,
                    [vec![expr], self.list(&CLOSE_PAREN, Self::expression)?].concat(),
                )
            } else {
                return Ok(expr);
            };
            expr = self.add(node, start);
        }
    }

    pub(super) fn literal(&mut self) -> Parsed<Option<Literal>> {
        let start = self.here();
        let sign = if self.sees(&MINUS) { "-" } else { "" };
        let literal = match self.token(sign.len()) {
            Some(Token::Number(digits)) => {
                let text = format!("{sign}{digits}");
                let decimal = text
                    .parse::<f64>()
                    .ok()
                    .filter(|value| value.is_finite() && text.contains('.'));
                let number = text
                    .parse()
                    .ok()
                    .map(Literal::Int)
                    .or(decimal.map(|value| Literal::Num(value.to_bits())));
                number.ok_or_else(|| error("this number does not fit in 64 bits", start))?
            }
            _ if !sign.is_empty() => return Ok(None),
            Some(Token::String(text)) => Literal::Str(text),
            _ if self.sees(&TRUE) || self.sees(&FALSE) => Literal::Bool(self.sees(&TRUE)),
            _ => return Ok(None),
        };
        self.at += 1 + sign.len();
        Ok(Some(literal))
    }

    fn atom(&mut self) -> Parsed<Ex> {
        let (start, indent) = (self.here(), self.indent());
        let is_margin = self.depth > 1 && !self.on_same_line() && indent == 0;
        let fat_arrow = Some(Token::Symbol(&FAT_ARROW));
        let is_lambda = match self.token(0) {
            Some(Token::Name(_)) => self.token(1) == fat_arrow,
            _ => self.sees(&OPEN_PAREN) && self.after_brackets() == fat_arrow,
        };
        let node = if is_lambda {
            return self.lambda();
        } else if let Some(literal) = self.literal()? {
            Expr::Literal(literal)
        } else if self.eat(&IF) {
            return self.conditional(start, indent);
        } else if !is_margin && (self.sees(&LET) || self.sees(&FUN)) && self.token(2).is_some() {
            return self.local_definition();
        } else if self.eat(&MINUS) {
            let operands = vec![
                self.add(Expr::Literal(Literal::Int(0)), start),
                self.nested(Self::postfix)?,
            ];
            Expr::Strict(Operation::Primitive(Primitive::Subtract), operands)
        } else if self.eat(&THIS) {
            Expr::This
        } else if self.eat(&SUPER) {
            self.expect(&DOT)?;
            Expr::Super(self.name()?.0)
        } else if self.eat(&NEW) {
            let constructor = self.variable()?;
            if self.on_same_line() && self.sees(&OPEN_PAREN) {
                return Ok(constructor);
            }
            Expr::Strict(Operation::Call, vec![constructor])
        } else if self.eat(&OPEN_BRACKET) {
            Expr::Strict(
                Operation::Tuple,
                self.list(&CLOSE_BRACKET, Self::expression)?,
            )
        } else if self.eat(&OPEN_PAREN) {
            let parts = self.list(&CLOSE_PAREN, Self::expression)?;
            match parts[..] {
                [only] if !self.had_trailing_comma() => return Ok(only),
                _ => Expr::Strict(Operation::Tuple, parts),
            }
        } else if self.eat(&OPEN_BRACE) {
            self.record()?
        } else if matches!(self.token(0), Some(Token::Name(_))) {
            return self.variable();
        } else {
            return Err(self.expected("an expression"));
        };
        Ok(self.add(node, start))
    }

    fn variable(&mut self) -> Parsed<Ex> {
        let (name, span) = self.name()?;
        let variable = self.add(Expr::Name(name), span);
        if !self.on_same_line() || !self.sees(&OPEN_BRACKET) {
            return Ok(variable);
        }
        let arguments = self.type_arguments()?;
        let ty = self.annotate(Annotation::Name(name, arguments), span);
        Ok(self.add(Expr::Instance(variable, ty), span))
    }

    fn record(&mut self) -> Parsed<Expr> {
        let fields = self.list(&CLOSE_BRACE, |this| {
            let (name, span) = this.name()?;
            if this.eat(&COLON) || this.eat(&EQUALS) {
                return Ok(((name, span), this.expression()?));
            }
            Ok(((name, span), this.add(Expr::Name(name), span)))
        })?;
        self.errors.extend(Diagnostic::duplicates(
            "field",
            fields.iter().map(|&(label, _)| label),
        ));
        let names = fields.iter().map(|&((name, _), _)| name).collect();
        Ok(Expr::Strict(
            Operation::Record(names),
            fields.into_iter().map(|(_, value)| value).collect(),
        ))
    }

    fn local_definition(&mut self) -> Parsed<Ex> {
        let start = self.here();
        let (name, is_recursive, definition) = self.definition()?;
        let value = definition.body.ok_or_else(|| self.expected("`=`"))?;
        let _ = self.eat(&IN) || self.eat(&SEMICOLON);
        self.finish_let(name, is_recursive, definition.signature, value, start)
    }

    pub(super) fn finish_let(
        &mut self,
        name: Name,
        is_recursive: bool,
        signature: Option<Ref<Annotation>>,
        value: Ex,
        start: Span,
    ) -> Parsed<Ex> {
        let is_recursive = is_recursive && matches!(self.module.exprs[value], Expr::Lambda(..));
        let (binder, body) = (self.module.binder(name), self.expression()?);
        Ok(self.add(
            Expr::Let {
                binder,
                is_recursive,
                signature,
                value,
                body,
            },
            start,
        ))
    }

    fn lambda(&mut self) -> Parsed<Ex> {
        let start = self.here();
        let mut head = Head::default();
        if self.eat(&OPEN_PAREN) {
            self.list(&CLOSE_PAREN, |this| this.parameter(&mut head))?;
        } else {
            self.parameter(&mut head)?;
        }
        if head.overrides {
            return Err(error(
                "only a method's parameter can be an `override` pattern",
                self.since(start),
            ));
        }
        self.expect(&FAT_ARROW)?;
        let body = self.expression()?;
        Ok(self.close(head, body, None, start))
    }

    fn parameter(&mut self, head: &mut Head) -> Parsed<()> {
        let overrides = self.eat(&OVERRIDE);
        head.overrides |= overrides;
        let pattern = self.pattern()?;
        let span = self.module.patterns.span(pattern);
        let binder = match self.module.patterns[pattern] {
            Pattern::Name(binder, None) if !overrides => binder,
            _ => {
                let name = Name::new(&format!("arg${}", head.parameters.len() + 1));
                head.conditions
                    .push((self.add(Expr::Name(name), span), pattern));
                self.module.binder(name)
            }
        };
        let annotation = self.annotation()?;
        head.parameters.push(Parameter {
            binder,
            span,
            annotation,
        });
        Ok(())
    }

    /// `m(override P) = e` is `m(x) = if x is P then e else super.m(x)`.
    fn close(&mut self, head: Head, mut body: Ex, method: Option<Name>, start: Span) -> Ex {
        let Head {
            parameters,
            conditions,
            overrides,
        } = head;
        let names = parameters
            .iter()
            .map(|parameter| (parameter.binder.name, parameter.span));
        self.errors
            .extend(Diagnostic::duplicates("parameter", names));
        if !conditions.is_empty() {
            let (subject, first) = arm(conditions, body);
            let span = self.module.exprs.span(subject);
            let mut arms = vec![first];
            if let Some(method) = method.filter(|_| overrides) {
                let exprs = &mut self.module.exprs;
                let mut operands = vec![exprs.add(Expr::Super(method), span)];
                operands.extend(
                    parameters
                        .iter()
                        .map(|it| exprs.add(Expr::Name(it.binder.name), it.span)),
                );
                let call = exprs.add(Expr::Strict(Operation::Call, operands), span);
                arms.push(self.otherwise(call));
            }
            body = self.module.exprs.add(Expr::Match(subject, arms), span);
        }
        self.add(Expr::Lambda(parameters, body), start)
    }

    /// `fun f[A](x: S)(y): T = e`, `let x = e`, `f: T`, or `x := e`. Also tells if it is recursive.
    pub(super) fn definition(&mut self) -> Parsed<(Name, bool, Definition)> {
        let is_recursive =
            self.eat(&FUN) || ((self.eat(&LET) || self.eat(&VAL)) && self.eat_word("rec"));
        let (name, span) = self.name()?;
        let outer = self.type_parameters.len();
        self.type_parameter_list()?;
        let mut heads = Vec::new();
        while self.eat(&OPEN_PAREN) {
            let mut head = Head::default();
            self.list(&CLOSE_PAREN, |this| this.parameter(&mut head))?;
            if head.overrides && !heads.is_empty() {
                return Err(error(
                    "an `override` pattern must be in the first brackets",
                    self.since(span),
                ));
            }
            heads.push(head);
        }
        let result = self.annotation()?;
        let mut signature = result;
        for head in heads.iter().rev() {
            let parameters: Option<Vec<_>> =
                head.parameters.iter().map(|it| it.annotation).collect();
            let function = parameters
                .zip(signature)
                .map(|(from, to)| Annotation::Function(from, to));
            signature = function.map(|function| self.annotate(function, span));
        }
        let mut body = None;
        if signature.is_none() || self.sees(&EQUALS) {
            if !self.eat(&DEFINES) {
                self.expect(&EQUALS)?;
            }
            self.depth += 1;
            let mut expr = self.expression()?;
            self.depth -= 1;
            if let (None, Some(result)) = (signature, result) {
                expr = self
                    .module
                    .exprs
                    .add(Expr::Returns(expr, result), self.module.exprs.span(expr));
            }
            body = Some(
                heads
                    .into_iter()
                    .rfold(expr, |body, head| self.close(head, body, Some(name), span)),
            );
        }
        self.type_parameters.truncate(outer);
        Ok((
            name,
            is_recursive,
            Definition {
                span,
                signature,
                body,
            },
        ))
    }
}
