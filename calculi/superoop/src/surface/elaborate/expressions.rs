//! Resolving the names in expressions and patterns.

use super::*;

/// The functions that need no declaration, with how many arguments they take.
pub(in crate::surface) const BUILT_IN: [(&str, Primitive, usize); 4] = [
    ("not", Primitive::Not, 1),
    ("toString", Primitive::ToString, 1),
    ("round", Primitive::Round, 1),
    ("concat", Primitive::Concat, 2),
];

impl Resolver {
    fn bind(&mut self, binder: Binder) {
        self.scopes.enter([binder.name]);
        self.binders.push(binder);
    }

    fn unbind_to(&mut self, depth: usize) {
        while self.binders.len() > depth {
            self.binders.pop();
            self.scopes.leave();
        }
    }

    pub(super) fn expr(&mut self, expr: Ref<Expr>) {
        let depth = self.binders.len();
        deep(|| self.parts(expr));
        self.unbind_to(depth);
    }

    fn parts(&mut self, expr: Ref<Expr>) {
        let span = self.module.exprs.span(expr);
        match self.module.exprs[expr].clone() {
            Expr::Name(name) => match self.variable(name, span) {
                Some(resolved) => self.module.exprs[expr] = resolved,
                None => self.unbound(name, span),
            },
            Expr::This | Expr::Super(_) if !self.in_method => {
                self.fail(
                    "outside-mixin",
                    "only a method can use `this` or `super`".to_owned(),
                    span,
                );
            }
            Expr::Lambda(parameters, body) => {
                for parameter in parameters {
                    parameter
                        .annotation
                        .into_iter()
                        .for_each(|ty| self.annotation(ty));
                    self.bind(parameter.binder);
                }
                self.expr(body);
            }
            Expr::Strict(_, operands) => {
                operands.into_iter().for_each(|operand| self.expr(operand))
            }
            Expr::Instance(inner, ty) | Expr::Ascribe(inner, ty) | Expr::Returns(inner, ty) => {
                self.expr(inner);
                self.annotation(ty);
            }
            Expr::Let {
                binder,
                is_recursive,
                signature,
                value,
                body,
            } => {
                signature.into_iter().for_each(|ty| self.annotation(ty));
                if is_recursive {
                    self.bind(binder);
                    self.expr(value);
                } else {
                    self.expr(value);
                    self.bind(binder);
                }
                self.expr(body);
            }
            Expr::Match(subject, arms) => {
                self.expr(subject);
                let depth = self.binders.len();
                for arm in arms {
                    self.whole_pattern(arm.pattern);
                    for (guard, pattern) in arm.guards {
                        self.expr(guard);
                        self.whole_pattern(pattern);
                    }
                    self.expr(arm.body);
                    self.unbind_to(depth);
                }
            }
            _ => {}
        }
    }

    fn variable(&mut self, name: Name, span: Span) -> Option<Expr> {
        if let Some(index) = self.scopes.index_of(name) {
            return Some(Expr::Local(
                self.binders[self.binders.len() - 1 - index as usize],
                index,
            ));
        }
        if let Some(owner) = self.current.filter(|_| self.in_method) {
            let owner = &self.module.declarations[owner];
            let position = owner
                .parameters
                .iter()
                .position(|it| it.binder.name == name);
            if let (Kind::Mixin, Some(position)) = (owner.kind, position) {
                return Some(Expr::MixinParameter(
                    owner.parameters[position].binder,
                    position,
                ));
            }
            if position.is_some() || owner.members.contains_key(&name) {
                let this = self.module.exprs.add(Expr::This, span);
                return Some(Expr::Strict(Operation::Select(name), vec![this]));
            }
        }
        if let Some(decl) = self.global(name, span) {
            if matches!(
                self.module.declarations[decl].kind,
                Kind::Mixin | Kind::Interface | Kind::Alias
            ) {
                self.wrong_kind(decl, "a value", span);
            }
            return Some(Expr::Global(decl));
        }
        let (_, primitive, operands) = BUILT_IN
            .into_iter()
            .find(|(known, ..)| *known == name.as_str())?;
        let function = self.primitive_function(primitive, operands, operands, span);
        Some(self.module.exprs[function].clone())
    }

    fn whole_pattern(&mut self, pattern: Ref<Pattern>) {
        let mut bound = Vec::new();
        self.pattern(pattern, &mut bound);
        self.errors
            .extend(Diagnostic::duplicates("variable", bound));
    }

    /// A name that starts with a capital tests for a class, and any other binds a variable.
    fn pattern(&mut self, pattern: Ref<Pattern>, bound: &mut Vec<(Name, Span)>) {
        let span = self.module.patterns.span(pattern);
        match self.module.patterns[pattern].clone() {
            Pattern::Name(binder, None)
                if !binder.name.as_str().starts_with(char::is_uppercase) =>
            {
                self.module.patterns[pattern] = Pattern::Bind(binder);
                self.bind(binder);
                bound.push((binder.name, span));
            }
            Pattern::Name(Binder { name, .. }, parts) => {
                let (tag, fields) = self.tested(name, span).unwrap_or((Tag::Int, Vec::new()));
                let given = parts.as_ref().map_or(fields.len(), Vec::len);
                if given != fields.len()
                    && self
                        .errors
                        .last()
                        .is_none_or(|error| error.span != Some(span))
                {
                    self.fail(
                        "arity",
                        format!(
                            "`{name}` has {}, not {given}",
                            counted(fields.len(), "field")
                        ),
                        span,
                    );
                }
                let parts = parts.unwrap_or_default();
                parts
                    .iter()
                    .for_each(|&part| deep(|| self.pattern(part, bound)));
                self.module.patterns[pattern] =
                    Pattern::Tagged(tag, fields.into_iter().zip(parts).collect());
            }
            Pattern::Tagged(_, fields) => {
                fields
                    .into_iter()
                    .for_each(|(_, part)| deep(|| self.pattern(part, bound)));
            }
            _ => {}
        }
    }

    /// The tag that a pattern's name tests for, and its fields.
    fn tested(&mut self, name: Name, span: Span) -> Option<(Tag, Vec<Name>)> {
        let Some(decl) = self.global(name, span) else {
            if built_in_tag(name).is_none() {
                self.unbound(name, span);
            }
            return Some((built_in_tag(name)?, Vec::new()));
        };
        let declaration = &self.module.declarations[decl];
        if !matches!(
            declaration.kind,
            Kind::Class | Kind::Module | Kind::Interface
        ) {
            self.wrong_kind(decl, "a class", span);
            return None;
        }
        Some((
            Tag::Class(decl),
            declaration
                .parameters
                .iter()
                .map(|field| field.binder.name)
                .collect(),
        ))
    }
}
