//! The class language of Section 8, compiled to overloaded functions.
//!
//! A message is a global overloaded function, with one branch `λself : C. body` for each class
//! that has a method for it. A subclass inherits by subtyping alone, unless the method's type
//! has `Likeself` or its body has an update: then it gets a copy of the branch, at its own type.

use calculi_core::{Diagnostic, Name, Span, name};
use indexmap::IndexMap;
use petgraph::graph::{DiGraph, NodeIndex};
use rustc_hash::FxHashMap;

use super::Elaborator;
use super::declarations::distinct;
use super::terms::Elaborated;
use crate::parser::written::{Declaration, Expression, Form, Named, WrittenType};
use crate::syntax::Term;
use crate::types::{Atom, Branch, Ty, Type};

/// What the classes say about one message. Each part comes with the name of its class.
#[derive(Debug, Default)]
pub(super) struct Message<'a> {
    methods: Vec<(Name, Span, &'a Expression)>,
    interfaces: Vec<(Name, Span, &'a WrittenType)>,
}

pub(super) type Messages<'a> = IndexMap<Name, Message<'a>>;

/// One branch that is to be made.
struct Method<'a> {
    class: Ty,
    span: Span,
    body: &'a Expression,
    output: Option<Ty>,
}

pub(super) fn gather<'a>(declared: &[&'a Declaration]) -> Result<Messages<'a>, Diagnostic> {
    let mut messages = Messages::new();
    for (owner, class) in declared
        .iter()
        .filter_map(|own| Some((own.name.0, own.class.as_ref()?)))
    {
        distinct("method", class.methods.iter().map(|(name, _)| *name))?;
        distinct(
            "interface entry",
            class.interface.iter().map(|(name, _)| *name),
        )?;
        for ((name, span), body) in &class.methods {
            messages
                .entry(*name)
                .or_default()
                .methods
                .push((owner, *span, body));
        }
        for ((name, span), ty) in &class.interface {
            messages
                .entry(*name)
                .or_default()
                .interfaces
                .push((owner, *span, ty));
        }
    }
    Ok(messages)
}

impl Elaborator {
    /// Compiles each message after those that it sends.
    pub(super) fn compile(&mut self, messages: &Messages) -> Result<(), Diagnostic> {
        (self.scopes, self.bound) = Default::default();
        let mut sends = DiGraph::<(), ()>::new();
        let nodes: Vec<NodeIndex> = messages.iter().map(|_| sends.add_node(())).collect();
        for (&sender, message) in nodes.iter().zip(messages.values()) {
            let names = message.methods.iter().flat_map(|(_, _, body)| body.names());
            for sent in names.filter_map(|name| messages.get_index_of(&name)) {
                sends.add_edge(sender, nodes[sent], ());
            }
        }
        for mut group in petgraph::algo::kosaraju_scc(&sends) {
            group.sort_unstable();
            let is_recursive = group.len() > 1 || sends.contains_edge(group[0], group[0]);
            let mut planned = Vec::new();
            for (&name, message) in group
                .iter()
                .filter_map(|node| messages.get_index(node.index()))
            {
                planned.push((name, self.plan(name, message)?));
            }
            let span = planned[0].1[0].span;
            let whole = match is_recursive {
                true => self.recursive_messages(&planned, span)?,
                false => self.message(&planned[0].1)?,
            };
            for (place, (name, _)) in planned.iter().enumerate() {
                let typed = self.part(whole.0, (place, planned.len()), span)?;
                self.define(*name, typed.0);
                self.file.messages.push((*name, typed));
            }
        }
        Ok(())
    }

    /// Of the parts that `class` has or inherits, the one from the nearest class, if there is one.
    fn nearest<'p, T>(
        &self,
        class: Atom,
        parts: &'p [(Atom, Span, T)],
    ) -> Option<&'p (Atom, Span, T)> {
        let order = &self.file.types.order;
        let mut visible = parts
            .iter()
            .filter(|(owner, ..)| order.is_below(class, *owner));
        let least = visible.clone().reduce(|best, next| {
            if order.is_below(next.0, best.0) {
                next
            } else {
                best
            }
        })?;
        visible
            .all(|(owner, ..)| order.is_below(least.0, *owner))
            .then_some(least)
    }

    fn likeself<T>(&mut self, class: Ty, work: impl FnOnce(&mut Self) -> T) -> T {
        self.aliases.insert(name!("Likeself"), class);
        let result = work(self);
        self.aliases.remove(&name!("Likeself"));
        result
    }

    /// The classes that get a branch, with the result types that their interfaces give.
    fn plan<'a>(
        &mut self,
        name: Name,
        message: &Message<'a>,
    ) -> Result<Vec<Method<'a>>, Diagnostic> {
        let order = self.file.types.order.clone();
        let methods: Vec<_> = message
            .methods
            .iter()
            .filter_map(|&(owner, span, body)| Some((order.find(owner)?, span, body)))
            .collect();
        let interfaces: Vec<_> = message
            .interfaces
            .iter()
            .filter_map(|&(owner, span, ty)| Some((order.find(owner)?, span, ty)))
            .collect();
        let updated: FxHashMap<Atom, Vec<Name>> = methods
            .iter()
            .map(|&(owner, _, body)| (owner, body.updated()))
            .collect();
        let (mut planned, mut inheriting) = (Vec::new(), FxHashMap::default());
        for atom in order.atoms() {
            if !self
                .file
                .types
                .spend(1 + (methods.len() + interfaces.len()) as u64)
            {
                return Err(crate::errors::too_intricate());
            }
            let interface = self.nearest(atom, &interfaces);
            let Some(&(owner, span, body)) = self.nearest(atom, &methods) else {
                match interface {
                    Some(&(owner, span, _)) if owner == atom => {
                        let message = format!(
                            "`{}` has no one method for `{name}`, of its own or inherited",
                            order.name(atom)
                        );
                        return Err(Diagnostic::error("no-method", message).at(span));
                    }
                    _ => continue,
                }
            };
            let [class, definer] = [atom, owner].map(|atom| self.file.types.add(Type::Atom(atom)));
            let mut output_in = |class: Ty| match (interface, &*body.form) {
                (Some((_, _, written)), _) => self
                    .likeself(class, |inside| inside.resolve(written))
                    .map(Some),
                (None, Form::Update(_)) => Ok(Some(class)),
                (None, _) => Ok(None),
            };
            let output = output_in(class)?;
            let method = Method {
                class,
                span,
                body,
                output,
            };
            if owner == atom
                || interface.is_some_and(|own| own.0 == atom)
                || output != output_in(definer)?
                || self.can_update(class, definer, &updated[&owner])
            {
                planned.push((atom, span, method));
            } else if order.parents(atom).nth(1).is_some() {
                inheriting.insert(atom, method);
            }
        }
        // A class inherits one method, but may be below two copies that are unrelated.
        for atom in order.upwards().rev() {
            if let Some(method) = inheriting.remove(&atom)
                && self.nearest(atom, &planned).is_none()
            {
                planned.push((atom, method.span, method));
            }
        }
        Ok(planned.into_iter().map(|(_, _, method)| method).collect())
    }

    /// Whether there are fields to update, and `class` has each at the type that `definer` has.
    fn can_update(&mut self, class: Ty, definer: Ty, labels: &[Name]) -> bool {
        let types = &mut self.file.types;
        let mut field = |class: Ty, label: Name| {
            let (record, label) = (types.representation(class)?, types.add(Type::Label(label)));
            types.table(record).field(types, label)
        };
        let is_kept = |&label: &Name| field(class, label) == field(definer, label);
        !labels.is_empty() && labels.iter().all(is_kept)
    }

    fn message(&mut self, methods: &[Method]) -> Elaborated {
        let mut branches = Vec::new();
        for method in methods {
            self.receiver = Some(self.bound.len());
            let function = self.likeself(method.class, |inside| {
                inside.under(
                    Term::Lambda,
                    &[name!("self")],
                    method.class,
                    method.span,
                    |inside| inside.term(method.body),
                )
            });
            self.receiver = None;
            branches.push(self.branch(function?, method.output, method.span)?);
        }
        let (message, _) = self.assembled(None, &branches, methods[0].span)?;
        Ok(message)
    }

    /// `fix (m₁, …, mₙ) : V₁ × … × Vₙ. (M₁, …, Mₙ)`, whose types the interfaces have to give.
    fn recursive_messages(&mut self, planned: &[(Name, Vec<Method>)], span: Span) -> Elaborated {
        let mut parts = Vec::new();
        for (name, methods) in planned {
            let declared = |method: &Method| {
                let message =
                    format!("`{name}` is recursive, so its result type must be in an interface");
                let output = method.output.ok_or_else(|| {
                    Diagnostic::error("needs-annotation", message).at(method.span)
                })?;
                Ok((
                    Branch {
                        input: method.class,
                        output,
                    },
                    method.span,
                ))
            };
            let branches = methods
                .iter()
                .map(declared)
                .collect::<Result<Vec<_>, Diagnostic>>()?;
            parts.push(self.overloaded_type(&branches)?);
        }
        let types = &mut self.file.types;
        let ty = parts
            .iter()
            .copied()
            .rev()
            .reduce(|second, first| types.add(Type::Product(first, second)));
        let names: Vec<Name> = planned.iter().map(|&(name, _)| name).collect();
        self.under(Term::Fix, &names, ty.unwrap_or(parts[0]), span, |inside| {
            let mut tuple = inside.message(&planned[planned.len() - 1].1)?;
            for (_, methods) in planned.iter().rev().skip(1) {
                let (first, _) = inside.message(methods)?;
                tuple = inside.make(Term::Pair(first, tuple.0), None, &[span])?;
            }
            Ok(tuple)
        })
    }

    /// The `self` of the method that is being compiled, whatever has taken its name since.
    fn receiver(&mut self, span: Span) -> Elaborated {
        let Some(level) = self.receiver else {
            let message = "`<-` updates a field of `self`, so it belongs in a method";
            return Err(Diagnostic::error("misplaced-update", message)
                .at(span)
                .hint("to compare with a negative number, write `x < -1`"));
        };
        let (index, class) = (self.bound.len() - 1 - level, self.bound[level].1);
        let variable = self.file.terms.add(Term::Variable(index as u32, class));
        Ok((variable, class))
    }

    /// `x <- M` is a new object of the receiver's class, with the other fields of `self`.
    pub(super) fn update(&mut self, updates: &[(Named, Expression)], span: Span) -> Elaborated {
        let (receiver, class) = self.receiver(span)?;
        distinct("update of", updates.iter().map(|(label, _)| *label))?;
        for (label, _) in updates {
            self.project((receiver, class), label.1, *label)?;
        }
        let record = self
            .file
            .types
            .representation(class)
            .map(|record| self.file.types.branches(record));
        let mut fields = Vec::new();
        for field in record.unwrap_or_default() {
            let Type::Label(label) = self.file.types[field.input] else {
                continue;
            };
            fields.push(
                match updates.iter().find(|((updated, _), _)| *updated == label) {
                    Some((_, value)) => {
                        self.field(label, Some(field.output), value.span, |inside| {
                            inside.term(value)
                        })?
                    }
                    None => self.field(label, None, span, |inside| {
                        let object = inside.receiver(span)?;
                        inside.project(object, span, (label, span))
                    })?,
                },
            );
        }
        let (record, _) = self.overload(None, &fields, span)?;
        self.make(Term::Object(class, record), None, &[span])
    }
}
