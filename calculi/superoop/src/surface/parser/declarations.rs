//! The items of a file.

use super::*;
use crate::surface::syntax::{
    Annotation, Assertion, Declaration, Definition, Entry, Expr, Kind, Named, Parameter, Parent,
    Ref, Variance,
};

impl Parser<'_> {
    pub(super) fn item(&mut self) -> Parsed<()> {
        let (start, nodes) = (self.here(), self.module.exprs.len());
        let kinds = [
            (&CLASS, Kind::Class),
            (&MODULE, Kind::Module),
            (&INTERFACE, Kind::Interface),
            (&MIXIN, Kind::Mixin),
            (&TYPE, Kind::Alias),
        ];
        if let Some((_, kind)) = kinds.into_iter().find(|(keyword, _)| self.eat(keyword)) {
            return self.declaration(kind, start);
        }
        let defines = [&FUN, &LET, &VAL]
            .into_iter()
            .any(|keyword| self.sees(keyword))
            || self.token(1) == Some(Token::Symbol(&DEFINES));
        let expr = if defines {
            let (name, is_recursive, own) = self.definition()?;
            match own.body {
                Some(value) if self.eat(&IN) => {
                    self.finish_let(name, is_recursive, own.signature, value, start)?
                }
                _ => {
                    self.define(name, is_recursive, own, start);
                    return Ok(());
                }
            }
        } else {
            self.expression()?
        };
        self.enter(expr, start, nodes);
        Ok(())
    }

    fn enter(&mut self, expr: Ref<Expr>, start: Span, nodes_before: usize) {
        let (span, size) = (self.since(start), self.module.exprs.len() - nodes_before);
        self.module.entries.push(Entry { expr, span, size });
    }

    /// A body completes the last declaration of its name, if that is only a signature.
    fn define(&mut self, name: Name, is_recursive: bool, own: Definition, start: Span) {
        let last = self.module.by_name.get(&name).and_then(|all| all.last());
        let awaited = last.map(|&decl| &mut self.module.declarations[decl]);
        if let Some(Declaration {
            kind: Kind::Function | Kind::Let,
            own: awaited,
            ..
        }) = awaited
            && awaited.body.is_none()
            && own.body.is_some()
        {
            awaited.body = own.body;
            return;
        }
        let kind = if is_recursive {
            Kind::Function
        } else {
            Kind::Let
        };
        let declaration = Declaration::new(kind, name, own.span);
        self.declare(Declaration { own, ..declaration }, start);
    }

    fn declare(&mut self, mut declaration: Declaration, start: Span) {
        declaration.extent = self.since(start);
        let same_name = self.module.by_name.entry(declaration.name).or_default();
        same_name.push(self.module.declarations.len());
        self.module.declarations.push(declaration);
    }

    /// `[out A, in B, C]`, which brings the names into scope.
    pub(super) fn type_parameter_list(&mut self) -> Parsed<Vec<(Name, Span, Option<Variance>)>> {
        let Some(close) = self.open_type_list() else {
            return Ok(Vec::new());
        };
        let parameters = self.list(close, |this| {
            let variance = match (this.eat(&IN), this.eat_word("out")) {
                (true, true) => Some(Variance::Invariant),
                (true, false) => Some(Variance::Contravariant),
                (false, true) => Some(Variance::Covariant),
                (false, false) => None,
            };
            this.eat(&QUOTE);
            let (name, span) = this.name()?;
            Ok((name, span, variance))
        })?;
        let names = parameters.iter().map(|&(name, span, _)| (name, span));
        self.errors
            .extend(Diagnostic::duplicates("type parameter", names));
        self.type_parameters
            .extend(parameters.iter().map(|&(name, ..)| name));
        Ok(parameters)
    }

    fn declaration(&mut self, kind: Kind, start: Span) -> Parsed<()> {
        let (name, span) = self.name()?;
        let subject = self.annotate(Annotation::Name(name, Vec::new()), span);
        let mut declaration = Declaration::new(kind, name, span);
        declaration.type_parameters = self.type_parameter_list()?;
        if kind == Kind::Alias {
            self.expect(&EQUALS)?;
            declaration.own.signature = Some(self.ty()?);
            self.declare(declaration, start);
            return Ok(());
        }
        if let Some(signature) = self.annotation()? {
            self.module
                .assertions
                .push(Assertion { subject, signature });
            return Ok(());
        }
        if self.on_same_line() && self.eat(&OPEN_PAREN) {
            declaration.parameters = self.list(&CLOSE_PAREN, |this| {
                this.eat(&VAL);
                let (name, span) = this.name()?;
                Ok(Parameter {
                    binder: this.module.binder(name),
                    span,
                    annotation: this.annotation()?,
                })
            })?;
        }
        let mut members = Vec::new();
        while kind != Kind::Mixin && (self.eat(&EXTENDS) || self.eat(&IMPLEMENTS)) {
            self.parent(&mut declaration, &mut members)?;
            while self.eat(&COMMA) {
                self.parent(&mut declaration, &mut members)?;
            }
        }
        if (self.on_same_line() || self.indent() > 0) && self.eat(&OPEN_BRACE) {
            self.members(&mut declaration, &mut members)?;
        }
        self.gather(&mut declaration, members);
        self.declare(declaration, start);
        Ok(())
    }

    /// `implements { m: T }` is the same as giving those signatures in the body.
    fn parent(
        &mut self,
        declaration: &mut Declaration,
        members: &mut Vec<(Name, Definition)>,
    ) -> Parsed<()> {
        if self.eat(&OPEN_BRACE) {
            return self.members(declaration, members);
        }
        let (name, span) = self.name()?;
        let arguments = self.type_arguments()?;
        let annotation = self.annotate(Annotation::Name(name, arguments), span);
        let has_arguments = self.on_same_line() && self.eat(&OPEN_PAREN);
        let arguments = has_arguments
            .then(|| self.list(&CLOSE_PAREN, Self::expression))
            .transpose()?;
        declaration.parents.push(Parent {
            annotation,
            arguments,
            resolved: None,
        });
        Ok(())
    }

    fn members(
        &mut self,
        declaration: &mut Declaration,
        members: &mut Vec<(Name, Definition)>,
    ) -> Parsed<()> {
        let is_mixin = declaration.kind == Kind::Mixin;
        let opening = self.tokens[self.at - 1];
        if opening.partner.is_none() {
            return Err(error("this `{` is not closed", opening.span));
        }
        while !self.eat(&CLOSE_BRACE) {
            if is_mixin && declaration.this.is_none() && self.eat(&THIS) {
                self.expect(&COLON)?;
                declaration.this = Some(self.ty()?);
            } else if is_mixin && declaration.refinement.is_none() && self.eat(&SUPER) {
                self.expect(&COLON)?;
                self.expect(&OPEN_BRACE)?;
                let asked = self.list(&CLOSE_BRACE, |this| {
                    this.eat(&FUN);
                    let (name, _) = this.name()?;
                    this.expect(&COLON)?;
                    Ok((name, this.ty()?))
                })?;
                declaration.refinement = Some(Named::from_iter(asked));
            } else if self.sees(&CLASS) || self.sees(&MIXIN) {
                let nested = error(
                    "a class or a mixin cannot be declared inside another",
                    self.here(),
                );
                return Err(Box::new(
                    nested.hint("the paper leaves nested classes to future work"),
                ));
            } else {
                self.eat(&OVERRIDE);
                let (name, _, definition) = self.definition()?;
                members.push((name, definition));
            }
            let _ = self.eat(&SEMICOLON) || self.eat(&COMMA);
        }
        Ok(())
    }

    /// Joins each signature with its body, and reports what is given twice.
    fn gather(&mut self, declaration: &mut Declaration, members: Vec<(Name, Definition)>) {
        let fields = declaration
            .parameters
            .iter()
            .map(|field| (field.binder.name, field.span));
        let bodies = members.iter().filter(|(_, member)| member.body.is_some());
        let bodies = fields.chain(bodies.map(|(name, member)| (*name, member.span)));
        self.errors.extend(Diagnostic::duplicates("member", bodies));
        let signatures = members.iter().filter(|(_, member)| member.body.is_none());
        self.errors.extend(Diagnostic::duplicates(
            "signature",
            signatures.map(|(name, member)| (*name, member.span)),
        ));
        for (name, member) in members {
            let joined = declaration.members.entry(name).or_insert(member.clone());
            match member.body {
                Some(_) => joined.body = member.body,
                None => joined.signature = member.signature,
            }
        }
    }
}
