//! What the declarations say before any inference: the order on tags, and variance.

use calculi_core::stack::deep;
use calculi_core::{Diagnostic, Name};
use smallvec::{SmallVec, smallvec};

use super::elaborate::groups;
use super::syntax::{Annotation, Decl, Declaration, Kind, Literal, Module, Ref, Tag, Variance};

#[derive(Debug, Default)]
struct Place {
    /// The parent class and the interfaces. A mixin is no type, and so no parent here.
    parents: Vec<Decl>,
    has_children: bool,
    is_interface: bool,
    variances: Vec<Variance>,
    /// Whether each argument of the type is covariant. An invariant parameter takes two arguments:
    /// the lower and the upper end of a range.
    slots: Vec<bool>,
}

#[derive(Debug)]
pub(super) struct Hierarchy(Vec<Place>);

/// Whether a type parameter occurs negatively, and whether positively.
type Occurs = [bool; 2];

fn occurs(variance: Variance) -> Occurs {
    [
        variance != Variance::Covariant,
        variance != Variance::Contravariant,
    ]
}

impl Hierarchy {
    pub(super) fn new(module: &Module) -> Result<Self, Vec<Diagnostic>> {
        let declarations = &module.declarations;
        let mut places: Vec<Place> = declarations.iter().map(|_| Place::default()).collect();
        for (decl, declaration) in declarations.iter().enumerate() {
            places[decl].is_interface = declaration.kind == Kind::Interface;
            for parent in declaration.parent_declarations() {
                if declarations[parent].kind != Kind::Mixin {
                    places[decl].parents.push(parent);
                    places[parent].has_children = true;
                }
            }
        }
        let mut errors = Vec::new();
        for (decl, found) in find_variances(module).into_iter().enumerate() {
            for (&(name, span, declared), found) in
                declarations[decl].type_parameters.iter().zip(found)
            {
                let variance = match found {
                    [true, true] => Variance::Invariant,
                    [true, false] => Variance::Contravariant,
                    [false, _] => Variance::Covariant,
                };
                if declared.is_some_and(|declared| declared != variance) {
                    let message = format!("`{name}` is used against its declared variance");
                    errors.push(
                        Diagnostic::error("variance", message)
                            .at(span)
                            .hint("leave the variance out to have it inferred"),
                    );
                }
                places[decl].variances.push(variance);
                let ends = [false, true].into_iter().zip(occurs(variance));
                places[decl]
                    .slots
                    .extend(ends.filter_map(|(end, is_used)| is_used.then_some(end)));
            }
        }
        if errors.is_empty() {
            Ok(Hierarchy(places))
        } else {
            Err(errors)
        }
    }

    pub(super) fn variances(&self, decl: Decl) -> &[Variance] {
        &self.0[decl].variances
    }

    pub(super) fn slots(&self, decl: Decl) -> &[bool] {
        &self.0[decl].slots
    }

    pub(super) fn is_interface(&self, tag: Tag) -> bool {
        matches!(tag, Tag::Class(decl) if self.0[decl].is_interface)
    }

    /// Whether no other tag is below `tag`. The whole program is known, so this cannot change.
    pub(super) fn is_leaf(&self, tag: Tag) -> bool {
        match tag {
            Tag::Class(decl) => !self.0[decl].has_children && !self.0[decl].is_interface,
            Tag::Int | Tag::Num | Tag::Str => false,
            Tag::Literal(_) | Tag::Tuple(_) | Tag::Function(_) => true,
        }
    }

    /// `tag` and every tag above it.
    pub(super) fn above(&self, tag: Tag) -> SmallVec<[Tag; 4]> {
        match tag {
            Tag::Literal(Literal::Int(_)) => smallvec![tag, Tag::Int, Tag::Num],
            Tag::Literal(Literal::Num(_)) | Tag::Int => smallvec![tag, Tag::Num],
            Tag::Literal(Literal::Str(_)) => smallvec![tag, Tag::Str],
            Tag::Class(decl) if !self.0[decl].parents.is_empty() => {
                let mut found =
                    indexmap::IndexSet::<Decl, rustc_hash::FxBuildHasher>::from_iter([decl]);
                let mut next = 0;
                while let Some(&child) = found.get_index(next) {
                    found.extend(&self.0[child].parents);
                    next += 1;
                }
                found.into_iter().map(Tag::Class).collect()
            }
            _ => smallvec![tag],
        }
    }

    pub(super) fn is_below(&self, lower: Tag, upper: Tag) -> bool {
        match (lower, upper) {
            _ if lower == upper => true,
            _ if self.is_leaf(upper) => false,
            (Tag::Class(child), Tag::Class(parent)) if self.0[child].parents.contains(&parent) => {
                true
            }
            _ => self.above(lower).contains(&upper),
        }
    }

    /// Whether no value has both tags. Classes have one parent each, so unrelated ones are apart.
    pub(super) fn are_disjoint(&self, one: Tag, other: Tag) -> bool {
        let is_open = |tag| matches!(tag, Tag::Class(_)) && !self.is_leaf(tag);
        let may_share_a_subclass =
            is_open(one) && is_open(other) && (self.is_interface(one) || self.is_interface(other));
        !may_share_a_subclass && !self.is_below(one, other) && !self.is_below(other, one)
    }
}

/// The annotations that decide a declaration's variance. A class's methods are not among them: an
/// object is immutable, so it is an instance at any type arguments that its fields allow.
fn deciding(module: &Module, declaration: &Declaration) -> Vec<Ref<Annotation>> {
    let is_type = |decl: Decl| module.declarations[decl].kind != Kind::Mixin;
    let parents = declaration
        .parents
        .iter()
        .filter(|parent| parent.resolved.is_some_and(|(decl, _)| is_type(decl)));
    let signatures = declaration
        .members
        .values()
        .filter(|_| declaration.kind == Kind::Interface);
    (declaration
        .parameters
        .iter()
        .filter_map(|field| field.annotation))
    .chain(parents.map(|parent| parent.annotation))
    .chain(signatures.filter_map(|member| member.signature))
    .chain(declaration.own.signature)
    .collect()
}

/// The least solution: each parameter starts as it is declared, and grows with its occurrences.
fn find_variances(module: &Module) -> Vec<Vec<Occurs>> {
    let declared = |declaration: &Declaration| {
        let parameters = declaration.type_parameters.iter();
        parameters
            .map(|&(_, _, variance)| variance.map_or([false; 2], occurs))
            .collect()
    };
    let mut known: Vec<Vec<Occurs>> = module.declarations.iter().map(declared).collect();
    for group in groups(module, |declaration| declaration.uses.clone()) {
        let mut has_grown = true;
        while std::mem::take(&mut has_grown) {
            for &decl in &group {
                let declaration = &module.declarations[decl];
                let mut found = Vec::new();
                for annotation in deciding(module, declaration) {
                    visit(module, &known, annotation, [false, true], &mut found);
                }
                for (own, &(name, ..)) in known[decl].iter_mut().zip(&declaration.type_parameters) {
                    for &(_, signs) in found.iter().filter(|&&(variable, _)| variable == name) {
                        let grown = [own[0] | signs[0], own[1] | signs[1]];
                        has_grown |= std::mem::replace(own, grown) != grown;
                    }
                }
            }
            // A parameter that nothing uses counts as covariant, also where it is passed on.
            let settled = if has_grown { &[] } else { &group[..] };
            for &decl in settled {
                for own in known[decl].iter_mut().filter(|own| **own == [false; 2]) {
                    (own[1], has_grown) = (true, true);
                }
            }
        }
    }
    known
}

fn visit(
    module: &Module,
    known: &[Vec<Occurs>],
    annotation: Ref<Annotation>,
    signs: Occurs,
    found: &mut Vec<(Name, Occurs)>,
) {
    let flipped = [signs[1], signs[0]];
    let mut inner = |part, signs| deep(|| visit(module, known, part, signs, found));
    match &module.annotations[annotation] {
        Annotation::Variable(name) => found.push((*name, signs)),
        Annotation::Declared(decl, arguments) => {
            for (&(lower, upper), used) in arguments.iter().zip(&known[*decl]) {
                let (below, above) = (
                    flipped.map(|sign| sign && used[0]),
                    signs.map(|sign| sign && used[1]),
                );
                match lower {
                    Some(lower) => [(lower, below), (upper, above)]
                        .into_iter()
                        .for_each(|(end, signs)| inner(end, signs)),
                    None => inner(upper, [below[0] | above[0], below[1] | above[1]]),
                }
            }
        }
        Annotation::Function(parameters, result) => {
            parameters
                .iter()
                .for_each(|&parameter| inner(parameter, flipped));
            inner(*result, signs);
        }
        Annotation::Not(only) => inner(*only, flipped),
        Annotation::Field(_, only) => inner(*only, signs),
        // The variable of an `as` may bring the type back with either sign.
        Annotation::Recursive(_, body) => inner(*body, [true; 2]),
        Annotation::Tuple(parts) | Annotation::Or(parts) | Annotation::And(parts) => {
            parts.iter().for_each(|&part| inner(part, signs));
        }
        Annotation::Name(..) | Annotation::Tag(_) | Annotation::TagOf(_) => {}
    }
}
