//! Types, from the loosest: `as`, `→`, `|`, `&`, `\`, `~`.

use super::*;
use crate::surface::syntax::{Annotation, Argument, Ref, Tag};

type Ty = Ref<Annotation>;

impl Parser<'_> {
    pub(super) fn annotate(&mut self, node: Annotation, start: Span) -> Ty {
        let span = self.since(start);
        self.module.annotations.add(node, span)
    }

    pub(super) fn annotation(&mut self) -> Parsed<Option<Ty>> {
        self.eat(&COLON).then(|| self.ty()).transpose()
    }

    pub(super) fn ty(&mut self) -> Parsed<Ty> {
        let start = self.here();
        let mut ty = self.function_type()?;
        while self.eat(&AS) {
            self.expect(&QUOTE)?;
            let (name, _) = self.name()?;
            ty = self.annotate(Annotation::Recursive(name, ty), start);
        }
        Ok(ty)
    }

    fn function_type(&mut self) -> Parsed<Ty> {
        self.nested(|this| {
            let start = this.here();
            if this.eat(&FORALL) {
                return this.quantified();
            }
            let is_arrow = |token| [&ARROW, &FAT_ARROW].map(Token::Symbol).contains(&token);
            let parameters =
                if this.sees(&OPEN_PAREN) && this.after_brackets().is_some_and(is_arrow) {
                    this.at += 1;
                    this.list(&CLOSE_PAREN, Self::named_component)?
                } else {
                    vec![this.joined(&BAR, Annotation::Or, |this| {
                        this.joined(&AMPERSAND, Annotation::And, Self::difference)
                    })?]
                };
            if !this.eat(&ARROW) && !this.eat(&FAT_ARROW) {
                return Ok(parameters[0]);
            }
            let result = this.function_type()?;
            Ok(this.annotate(Annotation::Function(parameters, result), start))
        })
    }

    /// The token after the brackets that open here.
    pub(super) fn after_brackets(&self) -> Option<Token> {
        let closing = self.tokens.get(self.at)?.partner?;
        self.tokens.get(closing + 1).map(|next| next.token)
    }

    /// `∀` only names the variables, since those of a signature are all quantified at its top.
    fn quantified(&mut self) -> Parsed<Ty> {
        let keyword = self.tokens[self.at - 1].span;
        if self.at < 2 || self.tokens[self.at - 2].token != Token::Symbol(&COLON) {
            return Err(error("`∀` can only start a signature", keyword));
        }
        while !self.eat(&DOT) && !self.eat(&COLON) {
            self.eat(&QUOTE);
            let (name, _) = self.name()?;
            self.type_parameters.push(name);
            self.eat(&COMMA);
        }
        self.function_type()
    }

    /// `x: T` or `T`, among parameters.
    fn named_component(&mut self) -> Parsed<Ty> {
        if matches!(self.token(0), Some(Token::Name(_)))
            && self.token(1) == Some(Token::Symbol(&COLON))
        {
            self.at += 2;
        }
        self.inner_type()
    }

    /// A type after a `:` that is itself part of a type, where no `∀` may stand.
    fn inner_type(&mut self) -> Parsed<Ty> {
        if self.sees(&FORALL) {
            return Err(error("`∀` can only start a signature", self.here()));
        }
        self.ty()
    }

    fn joined(
        &mut self,
        sign: &'static Symbol,
        join: fn(Vec<Ty>) -> Annotation,
        part: fn(&mut Self) -> Parsed<Ty>,
    ) -> Parsed<Ty> {
        let start = self.here();
        let mut parts = vec![part(self)?];
        while self.eat(sign) {
            parts.push(part(self)?);
        }
        Ok(match parts[..] {
            [only] => only,
            _ => self.annotate(join(parts), start),
        })
    }

    /// `T \ C` is `T & ~#C`.
    fn difference(&mut self) -> Parsed<Ty> {
        let start = self.here();
        let mut parts = vec![self.type_atom()?];
        while self.eat(&WITHOUT) {
            let removed = self.type_atom()?;
            let tag = self.annotate(Annotation::TagOf(removed), start);
            parts.push(self.annotate(Annotation::Not(tag), start));
        }
        Ok(match parts[..] {
            [only] => only,
            _ => self.annotate(Annotation::And(parts), start),
        })
    }

    pub(super) fn type_atom(&mut self) -> Parsed<Ty> {
        let start = self.here();
        let node = if let Some(literal) = self.literal()? {
            Annotation::Tag(Tag::Literal(literal))
        } else if self.eat(&TILDE) {
            Annotation::Not(self.nested(Self::type_atom)?)
        } else if self.eat(&HASH) {
            Annotation::TagOf(self.nested(Self::type_atom)?)
        } else if self.eat(&QUOTE) {
            Annotation::Variable(self.name()?.0)
        } else if self.eat(&OPEN_BRACKET) {
            Annotation::Tuple(self.list(&CLOSE_BRACKET, Self::named_component)?)
        } else if self.eat(&OPEN_BRACE) {
            Annotation::And(self.list(&CLOSE_BRACE, Self::field_type)?)
        } else if self.eat(&OPEN_PAREN) {
            let parts = self.list(&CLOSE_PAREN, Self::named_component)?;
            match parts[..] {
                [only] if !self.had_trailing_comma() => return Ok(only),
                _ => Annotation::Tuple(parts),
            }
        } else if let Some(Token::Name(name)) = self.token(0) {
            self.at += 1;
            if self.type_parameters.contains(&name) {
                Annotation::Variable(name)
            } else {
                Annotation::Name(name, self.type_arguments()?)
            }
        } else {
            return Err(self.expected("a type"));
        };
        Ok(self.annotate(node, start))
    }

    pub(super) fn had_trailing_comma(&self) -> bool {
        self.tokens[self.at - 2].token == Token::Symbol(&COMMA)
    }

    /// Takes `[` or `<` on the same line, and gives what closes it.
    pub(super) fn open_type_list(&mut self) -> Option<&'static Symbol> {
        let pairs = [(&OPEN_BRACKET, &CLOSE_BRACKET), (&LESS, &GREATER)];
        let opens = |(open, _): &(&'static Symbol, _)| self.on_same_line() && self.eat(open);
        pairs.into_iter().find(opens).map(|(_, close)| close)
    }

    pub(super) fn type_arguments(&mut self) -> Parsed<Vec<Argument>> {
        let Some(close) = self.open_type_list() else {
            return Ok(Vec::new());
        };
        self.list(close, |this| {
            if !this.eat(&IN) {
                return Ok((None, this.ty()?));
            }
            let lower = this.ty()?;
            if this.token(0) != Some(Token::Name("out".into())) {
                return Err(this.expected("`out`"));
            }
            this.at += 1;
            Ok((Some(lower), this.ty()?))
        })
    }

    /// `m: T`. A mixin's signature also has the labels `this`, `super` and `new`.
    fn field_type(&mut self) -> Parsed<Ty> {
        let start = self.here();
        let _ = self.eat(&FUN) || self.eat(&VAL);
        let name = match [&THIS, &SUPER, &NEW]
            .into_iter()
            .find(|word| self.eat(word))
        {
            Some(word) => word.ascii.into(),
            None => self.name()?.0,
        };
        self.expect(&COLON)?;
        let ty = self.inner_type()?;
        Ok(self.annotate(Annotation::Field(name, ty), start))
    }
}
