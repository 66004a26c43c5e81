//! Resolving names, and turning each class into a constructor.
//!
//! A top-level name means its last declaration before the use, or else its first one after. So a
//! later definition shadows an earlier one, and definitions can still be mutually recursive.

mod annotations;
mod expressions;

use calculi_core::names::Scopes;
use calculi_core::stack::deep;
use calculi_core::{Diagnostic, Name, Sources, Span, name};
use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};

pub(super) use expressions::BUILT_IN;

use super::parser::parse;
use super::syntax::*;
use crate::outcomes::{MOST_ERRORS, counted};

struct Resolver {
    module: Module,
    scopes: Scopes,
    binders: Vec<Binder>,
    /// The declaration being resolved, and whether `this` and `super` have a meaning here.
    current: Option<Decl>,
    in_method: bool,
    uses: Vec<Decl>,
    errors: Vec<Diagnostic>,
}

pub(super) fn read(sources: &Sources) -> Result<Module, Vec<Diagnostic>> {
    let mut resolver = Resolver {
        module: parse(sources)?,
        scopes: Scopes::default(),
        binders: Vec::new(),
        current: None,
        in_method: false,
        uses: Vec::new(),
        errors: Vec::new(),
    };
    for decl in 0..resolver.module.declarations.len() {
        resolver.current = Some(decl);
        resolver.declaration(decl);
        resolver.module.declarations[decl].uses = std::mem::take(&mut resolver.uses);
    }
    resolver.current = None;
    for assertion in resolver.module.assertions.clone() {
        resolver.parent(assertion.subject);
        resolver.annotation(assertion.signature);
    }
    for entry in resolver.module.entries.clone() {
        resolver.expr(entry.expr);
    }
    resolver.module.string_equals =
        Some(resolver.primitive_function(Primitive::Same, 2, 1, Span::default()));
    resolver.refuse_cycles();
    let Resolver {
        module, mut errors, ..
    } = resolver;
    errors.sort_by_key(|error| error.span);
    errors.dedup();
    errors.truncate(MOST_ERRORS);
    if errors.is_empty() {
        Ok(module)
    } else {
        Err(errors)
    }
}

/// The groups of declarations that reach each other by `edges`, each after those that it reaches.
pub(super) fn groups(module: &Module, edges: impl Fn(&Declaration) -> Vec<Decl>) -> Vec<Vec<Decl>> {
    let mut graph = DiGraph::<(), ()>::new();
    module
        .declarations
        .iter()
        .for_each(|_| _ = graph.add_node(()));
    for (from, declaration) in module.declarations.iter().enumerate() {
        for to in edges(declaration) {
            graph.add_edge(NodeIndex::new(from), NodeIndex::new(to), ());
        }
    }
    let in_order = |group: Vec<NodeIndex>| {
        let mut group: Vec<Decl> = group.into_iter().map(NodeIndex::index).collect();
        group.sort_unstable();
        group
    };
    kosaraju_scc(&graph).into_iter().map(in_order).collect()
}

fn noun(kind: Kind) -> &'static str {
    match kind {
        Kind::Class => "a class",
        Kind::Module => "a module",
        Kind::Interface => "an interface",
        Kind::Mixin => "a mixin",
        Kind::Alias => "a type",
        Kind::Function | Kind::Let => "a value",
    }
}

fn built_in_tag(name: Name) -> Option<Tag> {
    match name.as_str() {
        "Int" | "int" => Some(Tag::Int),
        "Num" | "number" => Some(Tag::Num),
        "Str" | "String" | "string" => Some(Tag::Str),
        _ => None,
    }
}

impl Resolver {
    fn fail(&mut self, code: &'static str, message: String, span: Span) {
        self.errors.push(Diagnostic::error(code, message).at(span));
    }

    fn unbound(&mut self, name: Name, span: Span) {
        if self.errors.len() < MOST_ERRORS {
            let known = self
                .module
                .by_name
                .keys()
                .copied()
                .chain(self.scopes.names());
            self.errors.push(Diagnostic::unbound(name, span, known));
        }
    }

    fn wrong_kind(&mut self, decl: Decl, needed: &str, span: Span) {
        let Declaration { name, kind, .. } = self.module.declarations[decl];
        self.fail(
            "wrong-kind",
            format!("`{name}` is {}, where {needed} is needed", noun(kind)),
            span,
        );
    }

    fn global(&mut self, name: Name, span: Span) -> Option<Decl> {
        let (all, declarations) = (self.module.by_name.get(&name)?, &self.module.declarations);
        let mut before = all.partition_point(|&decl| declarations[decl].extent.start <= span.start);
        // `let x = x + 1` speaks of the x before it.
        if before > 1
            && Some(all[before - 1]) == self.current
            && declarations[all[before - 1]].kind == Kind::Let
        {
            before -= 1;
        }
        let decl = all[before.max(1) - 1];
        self.uses.push(decl);
        Some(decl)
    }

    fn declaration(&mut self, decl: Decl) {
        let declaration = self.module.declarations[decl].clone();
        let Declaration { kind, name, .. } = declaration;
        let annotations = (declaration
            .parameters
            .iter()
            .filter_map(|field| field.annotation))
        .chain(
            declaration
                .members
                .values()
                .filter_map(|member| member.signature),
        )
        .chain(
            declaration
                .refinement
                .iter()
                .flat_map(|asked| asked.values().copied()),
        )
        .chain(declaration.this)
        .chain(declaration.own.signature);
        annotations.for_each(|annotation| self.annotation(annotation));
        match declaration.own.body {
            Some(body) => self.expr(body),
            None if matches!(kind, Kind::Function | Kind::Let) => {
                self.fail(
                    "unimplemented",
                    format!("`{name}` has a signature and no body"),
                    declaration.own.span,
                );
            }
            None => {}
        }
        for field in &declaration.parameters {
            match kind {
                Kind::Module | Kind::Interface => self.fail(
                    "arity",
                    format!("{} has no parameters", noun(kind)),
                    field.span,
                ),
                Kind::Class if field.annotation.is_none() => {
                    self.fail(
                        "syntax",
                        format!("the field `{}` needs a type", field.binder.name),
                        field.span,
                    );
                }
                _ => {}
            }
        }
        if let (Kind::Module, Some(&(_, span, _))) = (kind, declaration.type_parameters.first()) {
            self.fail("arity", "a module has no type parameters".to_owned(), span);
        }
        self.inherit(decl, &declaration);
        self.in_method = true;
        for (member, definition) in &declaration.members {
            match (kind, definition.body) {
                (Kind::Interface, Some(_)) => {
                    self.fail(
                        "wrong-kind",
                        "an interface has only signatures; a body belongs in a mixin".to_owned(),
                        definition.span,
                    );
                }
                (Kind::Mixin, None) => {
                    let message = format!(
                        "`{member}` has no body; a mixin asks for a member with `this: {{{member}: …}}`"
                    );
                    self.fail("unimplemented", message, definition.span);
                }
                (_, body) => body.into_iter().for_each(|body| self.expr(body)),
            }
        }
        self.in_method = false;
    }

    /// Resolves the parents, and gives a class or a module the body that builds its object.
    fn inherit(&mut self, decl: Decl, declaration: &Declaration) {
        let span = declaration.own.span;
        let mut operands = Vec::new();
        for field in &declaration.parameters {
            operands.push(
                self.module
                    .exprs
                    .add(Expr::Name(field.binder.name), field.span),
            );
        }
        for (position, parent) in declaration.parents.iter().enumerate() {
            let Some(target) = self.parent(parent.annotation) else {
                continue;
            };
            let span = self.module.annotations.span(parent.annotation);
            let Declaration {
                kind,
                name,
                ref parameters,
                ..
            } = self.module.declarations[target];
            let names: Vec<Name> = parameters
                .iter()
                .map(|parameter| parameter.binder.name)
                .collect();
            // With no arguments, a parent takes the fields that have its parameters' names.
            let same_names = || {
                names
                    .iter()
                    .map(|&name| self.module.exprs.add(Expr::Name(name), span))
                    .collect()
            };
            let mut arguments: Vec<Ref<Expr>> = parent.arguments.clone().unwrap_or_else(same_names);
            if arguments.len() != names.len() {
                self.fail(
                    "arity",
                    format!(
                        "`{name}` takes {}, not {}",
                        counted(names.len(), "argument"),
                        arguments.len()
                    ),
                    span,
                );
            }
            self.module.declarations[decl].parents[position].resolved =
                Some((target, operands.len()));
            match (declaration.kind, kind) {
                (_, Kind::Interface) => {}
                (Kind::Interface, _) => self.wrong_kind(target, "an interface", span),
                (_, Kind::Mixin) => operands.append(&mut arguments),
                (_, Kind::Class) if position == 0 => {
                    arguments.insert(0, self.module.exprs.add(Expr::Global(target), span));
                    operands.push(
                        self.module
                            .exprs
                            .add(Expr::Strict(Operation::Call, arguments), span),
                    );
                }
                (_, Kind::Class) => self.fail(
                    "wrong-kind",
                    "only the first parent can be a class".to_owned(),
                    span,
                ),
                _ => self.wrong_kind(target, "a class, a mixin or an interface", span),
            }
        }
        if matches!(declaration.kind, Kind::Class | Kind::Module) {
            let mut body = self
                .module
                .exprs
                .add(Expr::Strict(Operation::Build(decl), operands), span);
            if declaration.kind == Kind::Class {
                body = self
                    .module
                    .exprs
                    .add(Expr::Lambda(declaration.parameters.clone(), body), span);
            }
            self.expr(body);
            self.module.declarations[decl].own.body = Some(body);
        }
    }

    fn refuse_cycles(&mut self) {
        for group in groups(&self.module, |declaration| {
            declaration.parent_declarations().collect()
        }) {
            let first = &self.module.declarations[group[0]];
            if group.len() > 1 || first.parent_declarations().any(|parent| parent == group[0]) {
                self.fail(
                    "cyclic-inheritance",
                    format!("`{}` inherits from itself", first.name),
                    first.own.span,
                );
            }
        }
    }

    /// `(x, …) => primitive(x, …)` on `operands` variables, of which the λ binds the last `bound`.
    fn primitive_function(
        &mut self,
        primitive: Primitive,
        operands: usize,
        bound: usize,
        span: Span,
    ) -> Ref<Expr> {
        let binders: Vec<Binder> = [name!("x"), name!("y")][..operands]
            .iter()
            .map(|&name| self.module.binder(name))
            .collect();
        let variables = binders.iter().zip((0..operands as u32).rev());
        let variables = variables
            .map(|(&binder, index)| self.module.exprs.add(Expr::Local(binder, index), span))
            .collect();
        let body = self.module.exprs.add(
            Expr::Strict(Operation::Primitive(primitive), variables),
            span,
        );
        let parameters = binders[operands - bound..].iter().map(|&binder| Parameter {
            binder,
            span,
            annotation: None,
        });
        self.module
            .exprs
            .add(Expr::Lambda(parameters.collect(), body), span)
    }
}
