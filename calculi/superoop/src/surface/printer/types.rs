//! Types, written as the paper writes them.

use calculi_core::stack::deep;
use calculi_core::syntax::symbols::ARROW;
use calculi_core::{Doc, Id, Limit, Name, doc, limits};
use rustc_hash::FxHashMap;

use super::{literal, tuple};
use crate::keywords::FORALL;
use crate::surface::inference::Inference;
use crate::surface::parser::DIALECT;
use crate::surface::syntax::{Decl, Literal, Named, Tag};
use crate::surface::types::{Head, Type};

/// The nodes of a type that a message shows.
const OUTLINED_NODES: u32 = 40;
const OUTLINED_CHARACTERS: usize = 200;

/// How tightly a form binds, from the loosest.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Level {
    Recursive,
    Function,
    Union,
    Intersection,
    Atom,
}

pub(in crate::surface) struct TypePrinter<'a> {
    inference: &'a Inference,
    /// The type parameters in scope, which keep their names.
    parameters: &'a [Id],
    names: FxHashMap<Id, Doc>,
    quantified: Vec<Doc>,
    nodes_left: u32,
    is_outline: bool,
}

impl<'a> TypePrinter<'a> {
    pub(in crate::surface) fn new(inference: &'a Inference, parameters: &'a [Id]) -> Self {
        let (names, quantified) = Default::default();
        TypePrinter {
            inference,
            parameters,
            names,
            quantified,
            nodes_left: limits::PRINTED_NODES,
            is_outline: false,
        }
    }

    /// A file has many signatures, so each gets a small part of what may be printed.
    pub(in crate::surface) fn for_signature(
        inference: &'a Inference,
        parameters: &'a [Id],
    ) -> Self {
        TypePrinter {
            nodes_left: limits::PRINTED_NODES / 50,
            ..TypePrinter::new(inference, parameters)
        }
    }

    /// The top of a type that is still being inferred, for a message. A variable is `_`.
    pub(in crate::surface) fn outline(inference: &Inference, ty: Id) -> String {
        let mut printer = TypePrinter {
            nodes_left: OUTLINED_NODES,
            is_outline: true,
            ..TypePrinter::new(inference, &[])
        };
        printer
            .at(Level::Recursive, ty)
            .excerpt(OUTLINED_CHARACTERS)
    }

    /// A type whose variables are all quantified, which goes without saying.
    pub(in crate::surface) fn scheme(mut self, ty: Id) -> Result<Doc, Limit> {
        let doc = self.at(Level::Recursive, ty);
        (self.nodes_left > 0).then_some(doc).ok_or(Limit::Output)
    }

    /// `{m: T, …}`. The members of a mixin share their variables, which a `∀` then lists.
    pub(in crate::surface) fn signature(
        mut self,
        members: &Named<Id>,
        is_shared: bool,
    ) -> Result<Doc, Limit> {
        let member = |(&name, &ty): (&Name, &Id)| {
            let is_keyword = is_shared && matches!(name.as_str(), "this" | "super" | "new");
            doc![
                if is_keyword {
                    Doc::name(name)
                } else {
                    DIALECT.name(name)
                },
                ": ",
                self.at(Level::Recursive, ty)
            ]
        };
        let mut doc = Doc::list("{", members.iter().map(member), "}");
        if is_shared && !self.quantified.is_empty() {
            doc = doc![
                &FORALL,
                " ",
                Doc::join(self.quantified, " ".into()),
                ". ",
                doc
            ];
        }
        (self.nodes_left > 0).then_some(doc).ok_or(Limit::Output)
    }

    fn at(&mut self, needed: Level, ty: Id) -> Doc {
        let Some(left) = self.nodes_left.checked_sub(1) else {
            return "…".into();
        };
        self.nodes_left = left;
        let (level, doc) = deep(|| self.form(self.inference.types.peel(ty).0));
        doc.parens_if(level < needed)
    }

    fn all(&mut self, types: &[Id]) -> Vec<Doc> {
        types
            .iter()
            .map(|&ty| self.at(Level::Recursive, ty))
            .collect()
    }

    fn new_name(&mut self, ty: Id) -> Doc {
        let (round, letter) = (
            self.names.len() / 26,
            char::from(b'a' + (self.names.len() % 26) as u8),
        );
        let name: Doc = if round == 0 {
            format!("'{letter}")
        } else {
            format!("'{letter}{round}")
        }
        .into();
        self.names.insert(ty, name.clone());
        name
    }

    fn declared(&self, decl: Decl) -> Doc {
        DIALECT.name(self.inference.module.declarations[decl].name)
    }

    fn form(&mut self, ty: Id) -> (Level, Doc) {
        let types = &self.inference.types;
        let doc = match &types[ty] {
            _ if self.names.contains_key(&ty) => self.names[&ty].clone(),
            Type::Var(..) if self.is_outline => "_".into(),
            Type::Rigid(.., name) if self.parameters.contains(&ty) => DIALECT.name(*name),
            Type::Rigid(.., name) if self.is_outline => doc!["'", DIALECT.name(*name)],
            Type::Var(..) | Type::Rigid(..) => {
                let name = self.new_name(ty);
                self.quantified.push(name.clone());
                name
            }
            Type::Knot(number, _) => {
                let name = self.new_name(ty);
                return (
                    Level::Recursive,
                    doc![self.at(Level::Function, types.knots[*number]), " as ", name],
                );
            }
            Type::Tag(tag) => self.tag(*tag),
            Type::Shape(head, slots) => return self.shape(*head, slots),
            Type::Or(parts) => return self.union(parts),
            Type::And(parts) => return self.intersection(parts),
            Type::Not(inner) => doc!["~", self.at(Level::Atom, *inner)],
            Type::At(_, inner) => self.at(Level::Atom, *inner),
        };
        (Level::Atom, doc)
    }

    fn tag(&mut self, tag: Tag) -> Doc {
        match tag {
            Tag::Class(decl) => self.declared(decl),
            Tag::Literal(value) => literal(value),
            Tag::Int | Tag::Num | Tag::Str => format!("{tag:?}").into(),
            Tag::Tuple(length) => tuple(vec!["anything".into(); length]),
            Tag::Function(arity) => doc![
                "(",
                Doc::list("(", vec!["nothing".into(); arity], ") "),
                &ARROW,
                " anything)"
            ],
        }
    }

    fn shape(&mut self, head: Head, slots: &[Id]) -> (Level, Doc) {
        let doc = match head {
            Head::Alias(decl) if slots.is_empty() => self.declared(decl),
            Head::Class(decl) | Head::Alias(decl) => {
                let name = self.declared(decl);
                let ranges = self.inference.ranges(decl, slots);
                let argument = |[lower, upper]: [Id; 2]| {
                    let types = &self.inference.types;
                    if types.peel(lower).0 == types.peel(upper).0 {
                        return self.at(Level::Recursive, upper);
                    }
                    doc![
                        "in ",
                        self.at(Level::Function, lower),
                        " out ",
                        self.at(Level::Function, upper)
                    ]
                };
                doc![name, Doc::list("[", ranges.into_iter().map(argument), "]")]
            }
            Head::Tuple(_) => tuple(self.all(slots)),
            Head::Field(_) => Doc::list("{", [self.field(head, slots[0])], "}"),
            Head::Function(arity) => {
                let is_tuple = |ty| matches!(self.inference.types.tag_of(ty), Some(Tag::Tuple(_)));
                let parameters = match slots[..arity] {
                    [only] if !is_tuple(only) => self.at(Level::Atom, only),
                    _ => Doc::list("(", self.all(&slots[..arity]), ")"),
                };
                let result = self.at(Level::Function, slots[arity]);
                return (
                    Level::Function,
                    doc![parameters, " ", &ARROW, Doc::line(), result].block(),
                );
            }
        };
        (Level::Atom, doc)
    }

    fn field(&mut self, head: Head, ty: Id) -> Doc {
        let Head::Field(name) = head else {
            unreachable!("only fields are listed in a record")
        };
        doc![DIALECT.name(name), ": ", self.at(Level::Recursive, ty)]
    }

    /// Classes in the order of their declarations, then what else has a tag, then variables.
    fn sorted(&self, parts: &[Id]) -> Vec<Id> {
        let types = &self.inference.types;
        let mut parts = parts.to_vec();
        parts.sort_by_key(|&part| match types.bare(part) {
            Type::Shape(head @ Head::Field(_), _) => (1, None, Some(*head)),
            Type::Not(inner) => (3, types.tag_of(*inner), None),
            _ => (
                if types.tag_of(part).is_some() { 0 } else { 2 },
                types.tag_of(part),
                None,
            ),
        });
        parts
    }

    fn union(&mut self, parts: &[Id]) -> (Level, Doc) {
        let types = &self.inference.types;
        let is = |truth, part: Id| types.tag_of(part) == Some(Tag::Literal(Literal::Bool(truth)));
        let has_bool = [true, false]
            .iter()
            .all(|&truth| parts.iter().any(|&part| is(truth, part)));
        let mut docs = Vec::new();
        for part in self
            .sorted(parts)
            .into_iter()
            .filter(|&part| !(has_bool && is(false, part)))
        {
            docs.push(if has_bool && is(true, part) {
                "Bool".into()
            } else {
                self.at(Level::Intersection, part)
            });
        }
        match docs.len() {
            0 => (Level::Atom, "nothing".into()),
            1 => (Level::Atom, docs.remove(0)),
            _ => (
                Level::Union,
                Doc::join(docs, doc![" |", Doc::line()]).block(),
            ),
        }
    }

    fn intersection(&mut self, parts: &[Id]) -> (Level, Doc) {
        let types = &self.inference.types;
        let (mut docs, mut fields, mut removed) = (Vec::new(), Vec::new(), Vec::new());
        for part in self.sorted(parts) {
            match types.bare(part) {
                Type::Shape(head @ Head::Field(_), ty) => fields.push(self.field(*head, ty[0])),
                Type::Not(inner)
                    if matches!(
                        types.bare(*inner),
                        Type::Tag(Tag::Class(_) | Tag::Int | Tag::Num | Tag::Str | Tag::Literal(_))
                    ) =>
                {
                    removed.push(self.at(Level::Atom, *inner));
                }
                _ => docs.push(self.at(Level::Atom, part)),
            }
        }
        if !fields.is_empty() {
            docs.push(Doc::list("{", fields, "}"));
        }
        if docs.is_empty() {
            docs.push("anything".into());
        }
        let level = if docs.len() > 1 || !removed.is_empty() {
            Level::Intersection
        } else {
            Level::Atom
        };
        let removed = removed.into_iter().map(|tag| doc![" \\ ", tag]);
        (
            level,
            doc![
                Doc::join(docs, doc![" &", Doc::line()]),
                Doc::concat(removed)
            ]
            .block(),
        )
    }
}
