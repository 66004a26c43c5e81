//! Expressions, variables and blocks.

use calculi_core::name;

use super::classes::field_name;
use super::outline::{Value, misplaced};
use super::prelude::CURRIED_CONCAT;
use super::*;
use tree::{Keyword, Statement, Term, Type, TypeArgument};

/// A `let` that is yet to get its body.
pub(super) struct Step {
    binder: Binder,
    is_recursive: bool,
    signature: Option<Ref<Annotation>>,
    value: Ref<Expr>,
    span: Span,
}

impl Elaborator<'_> {
    pub(super) fn term(&mut self, term: &Written<Term>) -> Ref<Expr> {
        self.scoped(|this| this.form(term))
    }

    pub(super) fn terms<'t>(
        &mut self,
        terms: impl IntoIterator<Item = &'t Written<Term>>,
    ) -> Vec<Ref<Expr>> {
        terms.into_iter().map(|term| self.term(term)).collect()
    }

    fn form(&mut self, term: &Written<Term>) -> Ref<Expr> {
        let span = term.span;
        let node = match &*term.form {
            Term::Name(name) if name.as_str() == "concat" && self.outlines.globals.is_by_block => {
                return self.callee(term, 1);
            }
            Term::Name(name) => return self.variable(*name, span),
            Term::Instance(name, arguments) => return self.instance(*name, arguments, span),
            Term::Chain(pieces) => return self.chain(pieces, span),
            Term::If(branches) => return self.conditional(branches, span),
            Term::Lambda(head, body) => return self.lambda(head, body, span),
            Term::Block(statements) => return self.block(statements, span),
            Term::Anonymous => {
                self.errors.push(nested_class(span));
                Expr::Fail(None)
            }
            Term::Literal(literal) => Expr::Literal(*literal),
            Term::This | Term::Super(_) if self.method.is_none() => {
                self.fail(
                    "outside-mixin",
                    "only a method can use `this` or `super`",
                    span,
                );
                Expr::Fail(None)
            }
            Term::This => Expr::This,
            Term::Super(Some(name)) => Expr::Super(*name),
            Term::Super(None) => {
                self.fail(
                    "bare-super",
                    "`super` is not a value; it can only be asked for a member",
                    span,
                );
                Expr::Fail(None)
            }
            Term::Select(receiver, name) => {
                Expr::Strict(Operation::Select(*name), vec![self.term(receiver)])
            }
            Term::Call(function, arguments) => {
                let function = self.callee(function, arguments.len());
                Expr::Strict(
                    Operation::Call,
                    [vec![function], self.terms(arguments)].concat(),
                )
            }
            Term::Negate(operand) => {
                let zero = self.add(Expr::Literal(Literal::Int(0)), span);
                Expr::Strict(
                    Operation::Primitive(Primitive::Subtract),
                    vec![zero, self.term(operand)],
                )
            }
            Term::Tuple(parts) => Expr::Strict(Operation::Tuple, self.terms(parts)),
            Term::Record(fields) => {
                let labels = fields.iter().map(|&(label, _)| label);
                self.errors
                    .extend(Diagnostic::duplicates("field", labels.clone()));
                let record = Operation::Record(labels.map(|(name, _)| name).collect());
                Expr::Strict(record, self.terms(fields.iter().map(|(_, value)| value)))
            }
            Term::Ascribe(inner, written) => {
                let ty = self.annotation(written);
                let is_inferred =
                    !matches!(*written.form, Type::Forall(..)) && self.leaves_arguments_open(ty);
                match is_inferred {
                    true => Expr::Returns(self.term(inner), ty),
                    false => Expr::Ascribe(self.term(inner), ty),
                }
            }
            Term::Forall(names, body) => Expr::Generic(
                self.bind_type_variables(names.iter().copied()),
                self.term(body),
            ),
        };
        self.add(node, span)
    }

    /// Whether `ty` has the form `C['a]`, which asks for the argument and does not quantify it.
    fn leaves_arguments_open(&self, ty: Ref<Annotation>) -> bool {
        let annotations = &self.module.annotations;
        let is_open =
            |&(_, argument): &Argument| matches!(annotations[argument], Annotation::Variable(_));
        matches!(&annotations[ty], Annotation::Declared(decl, arguments)
            if self.module.declarations[*decl].kind != Kind::Alias && arguments.iter().any(is_open))
    }

    /// The built-in `concat` takes two strings at once, or the authors' way one by one.
    fn callee(&mut self, function: &Written<Term>, arguments: usize) -> Ref<Expr> {
        let concat = name!("concat");
        if !matches!(*function.form, Term::Name(name) if name == concat) {
            return self.term(function);
        }
        if arguments != 1 {
            return self.variable(concat, function.span);
        }
        let own = self.defined(concat, function.span);
        own.unwrap_or_else(|| self.expand(CURRIED_CONCAT, function.span))
    }

    pub(super) fn variable(&mut self, name: Name, span: Span) -> Ref<Expr> {
        let found = self
            .defined(name, span)
            .or_else(|| self.built_in(name, span));
        found.unwrap_or_else(|| {
            self.unbound(name, span);
            self.add(Expr::Fail(None), span)
        })
    }

    pub(super) fn local(&mut self, name: Name, span: Span) -> Option<Ref<Expr>> {
        let index = self.scopes.index_of(name)?;
        let (binder, definition) = self.binders[self.binders.len() - 1 - index as usize];
        self.module
            .references
            .extend(definition.map(|text| (span, name, text)));
        Some(self.add(Expr::Local(binder, index), span))
    }

    /// What the program itself calls `name`.
    fn defined(&mut self, name: Name, span: Span) -> Option<Ref<Expr>> {
        if let Some(near) = self.local(name, span).or_else(|| self.member(name, span)) {
            return Some(near);
        }
        let decl = self.global(name, span)?;
        let plain = self.add(Expr::Global(decl), span);
        match self.module.declarations[decl].kind {
            Kind::Class | Kind::Module => return Some(self.constructed(decl, plain, span)),
            Kind::Mixin | Kind::Interface | Kind::Alias => self.wrong_kind(decl, "a value", span),
            Kind::Function | Kind::Let => {
                let text = self.module.declarations[decl].extent;
                self.module.references.push((span, name, text));
            }
        }
        Some(plain)
    }

    /// In a method, the fields and the members of the same body need no `this.`.
    fn member(&mut self, name: Name, span: Span) -> Option<Ref<Expr>> {
        let (owner, hidden) = (self.current?, self.method.as_ref()?);
        let class = self.outlines.class(owner);
        let parameters = &self.module.declarations[owner].parameters;
        if class.written.kind == Kind::Mixin
            && (!class.has_body(name) || hidden.contains(&name))
            && let Some(position) = parameters.iter().position(|own| own.binder.name == name)
        {
            return Some(self.add(
                Expr::MixinParameter(parameters[position].binder, position),
                span,
            ));
        }
        if self.prelude.place.is_some()
            || !(class.has_parameter(name) || class.members.contains_key(&name))
        {
            return None;
        }
        let label = if hidden.contains(&name) {
            field_name(class, name)
        } else {
            name
        };
        let this = self.add(Expr::This, span);
        Some(self.operate(Operation::Select(label), &[this], span))
    }

    /// `C[T]`, a constructor at those type arguments.
    fn instance(&mut self, name: Name, arguments: &[TypeArgument], span: Span) -> Ref<Expr> {
        let global = self
            .global(name, span)
            .filter(|_| self.scopes.index_of(name).is_none());
        let Some(class) = global.filter(|&decl| self.module.declarations[decl].kind == Kind::Class)
        else {
            let error =
                Diagnostic::error("wrong-kind", "only a class takes type arguments").at(span);
            self.errors.push(
                error.hint("a function's are inferred, and a tuple's parts are `_1`, `_2`, …"),
            );
            return self.add(Expr::Fail(None), span);
        };
        let (constructor, ty) = (
            self.add(Expr::Global(class), span),
            self.applied(class, arguments, span),
        );
        let plain = self.add(Expr::Instance(constructor, ty), span);
        self.constructed(class, plain, span)
    }

    fn block(&mut self, statements: &[Written<Statement>], span: Span) -> Ref<Expr> {
        let (before, last) = match statements.split_last() {
            Some((last, before)) if let Statement::Term(term) = &*last.form => (before, Some(term)),
            _ => (statements, None),
        };
        let steps = self.steps(before, &|_| false);
        let result = match last {
            Some(term) => self.term(term),
            None => self.add(Expr::Literal(Literal::Undefined), span),
        };
        self.after(steps, result)
    }

    /// Each statement as a `let`, whose name stays in scope. `x = e` is one only if x is a field.
    pub(super) fn steps(
        &mut self,
        statements: &[Written<Statement>],
        is_field: &dyn Fn(Name) -> bool,
    ) -> Vec<Step> {
        let mut steps = Vec::new();
        let mut statements = statements.iter().peekable();
        while let Some(statement) = statements.next() {
            match &*statement.form {
                Statement::Term(term) => {
                    let value = self.term(term);
                    steps.push(self.discard(value));
                }
                Statement::Assign((name, _), term) if is_field(*name) => {
                    let value = self.term(term);
                    steps.push(self.name_value(*name, value));
                }
                Statement::Definition(definition) => {
                    let mut value = Value::of(definition);
                    if let Some(Statement::Definition(next)) =
                        statements.peek().map(|next| &*next.form)
                        && value.awaits(next)
                    {
                        value.join(next);
                        statements.next();
                    }
                    steps.push(self.local_definition(value, statement.span));
                }
                _ => self.errors.push(misplaced(statement)),
            }
        }
        steps
    }

    fn local_definition(&mut self, value: Value, span: Span) -> Step {
        let name = value.first().label.0;
        let is_function = |own: &tree::Definition| {
            let is_lambda = own
                .body
                .as_ref()
                .is_some_and(|body| matches!(*body.form, Term::Lambda(..)));
            let has_two_types = value.stated.is_some() && own.result.is_some();
            own.keyword == Keyword::Fun && (!own.heads.is_empty() || (is_lambda && !has_two_types))
        };
        let is_recursive = value.defined.is_some_and(is_function);
        let itself = is_recursive.then(|| self.bind(name, Some(span)));
        let definition = self.definition(value, false);
        Step {
            binder: itself.unwrap_or_else(|| self.bind(name, Some(span))),
            is_recursive,
            signature: definition.signature,
            value: definition.body.expect("a value has a body"),
            span,
        }
    }

    pub(super) fn name_value(&mut self, name: Name, value: Ref<Expr>) -> Step {
        Step {
            binder: self.bind(name, None),
            is_recursive: false,
            signature: None,
            value,
            span: self.module.exprs.span(value),
        }
    }

    pub(super) fn discard(&mut self, value: Ref<Expr>) -> Step {
        self.name_value(name!("_"), value)
    }

    pub(super) fn after(&mut self, steps: Vec<Step>, result: Ref<Expr>) -> Ref<Expr> {
        let end = self.module.exprs.span(result);
        steps.into_iter().rfold(result, |body, step| {
            let node = Expr::Let {
                binder: step.binder,
                is_recursive: step.is_recursive,
                signature: step.signature,
                value: step.value,
                body,
            };
            self.add(node, step.span.to(end))
        })
    }
}
