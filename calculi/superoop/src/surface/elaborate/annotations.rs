//! Resolving the names in types.

use super::*;

impl Resolver {
    /// A name of any kind of declaration, whose type arguments may be left out.
    pub(super) fn parent(&mut self, annotation: Ref<Annotation>) -> Option<Decl> {
        let span = self.module.annotations.span(annotation);
        let (name, arguments) = match self.module.annotations[annotation].clone() {
            Annotation::Name(name, arguments) => (name, arguments),
            Annotation::Declared(decl, _) => return Some(decl),
            _ => return None,
        };
        let Some(decl) = self.global(name, span) else {
            self.unbound(name, span);
            return None;
        };
        for &(lower, upper) in &arguments {
            lower
                .into_iter()
                .chain([upper])
                .for_each(|argument| self.annotation(argument));
        }
        if !arguments.is_empty() {
            self.check_arity(decl, arguments.len(), span);
        }
        self.module.annotations[annotation] = Annotation::Declared(decl, arguments);
        Some(decl)
    }

    fn check_arity(&mut self, decl: Decl, given: usize, span: Span) {
        let declaration = &self.module.declarations[decl];
        let (name, needed) = (declaration.name, declaration.type_parameters.len());
        if given != needed {
            self.fail(
                "arity",
                format!(
                    "`{name}` takes {}, not {given}",
                    counted(needed, "type argument")
                ),
                span,
            );
        }
    }

    pub(super) fn annotation(&mut self, annotation: Ref<Annotation>) {
        let parts = match self.module.annotations[annotation].clone() {
            Annotation::Name(name, arguments) => {
                return self.type_name(annotation, name, arguments.len());
            }
            Annotation::Declared(..) | Annotation::Variable(_) | Annotation::Tag(_) => return,
            Annotation::Function(parameters, result) => [parameters, vec![result]].concat(),
            Annotation::Tuple(parts) | Annotation::Or(parts) | Annotation::And(parts) => parts,
            Annotation::TagOf(only)
            | Annotation::Field(_, only)
            | Annotation::Not(only)
            | Annotation::Recursive(_, only) => vec![only],
        };
        parts
            .into_iter()
            .for_each(|part| deep(|| self.annotation(part)));
    }

    fn type_name(&mut self, annotation: Ref<Annotation>, name: Name, arguments: usize) {
        let span = self.module.annotations.span(annotation);
        if !self.module.by_name.contains_key(&name) && arguments == 0 {
            let mut truth = |value| {
                self.module
                    .annotations
                    .add(Annotation::Tag(Tag::Literal(Literal::Bool(value))), span)
            };
            let built_in = match name.as_str() {
                "Bool" | "Boolean" | "bool" => {
                    Some(Annotation::Or(vec![truth(true), truth(false)]))
                }
                "anything" | "Object" => Some(Annotation::And(Vec::new())),
                "nothing" => Some(Annotation::Or(Vec::new())),
                _ => built_in_tag(name).map(Annotation::Tag),
            };
            if let Some(node) = built_in {
                self.module.annotations[annotation] = node;
                return;
            }
        }
        let Some(decl) = deep(|| self.parent(annotation)) else {
            return;
        };
        match self.module.declarations[decl].kind {
            Kind::Mixin | Kind::Function | Kind::Let => self.wrong_kind(decl, "a type", span),
            Kind::Alias if arguments == 0 => self.check_arity(decl, 0, span),
            _ => {}
        }
    }
}
