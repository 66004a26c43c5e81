//! What the declarations say before any inference: the order on tags, and variance.

mod variance;

use calculi_core::deadline::checkpoint;
use calculi_core::{Diagnostic, Name};
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::{SmallVec, smallvec};

use super::elaborate::groups;
use super::syntax::{Decl, Kind, Literal, Module, Tag, Variance};
use variance::{deciding, find_distributive, find_variances, occurs};

#[derive(Debug, Default)]
struct Place {
    /// The parent class and the interfaces. A mixin is no type, and so no parent here.
    parents: Vec<Decl>,
    /// The classes and modules whose parent class it is.
    subclasses: Vec<Decl>,
    has_children: bool,
    has_signature: bool,
    distributes: bool,
    is_interface: bool,
    variances: Vec<Variance>,
    /// Whether each argument of the type is covariant. An invariant parameter takes two arguments:
    /// the lower and the upper end of a range.
    slots: Vec<bool>,
}

#[derive(Debug, Default)]
pub(super) struct Hierarchy {
    places: Vec<Place>,
    /// The members that a subclass gives again.
    overridden: FxHashSet<(Decl, Name)>,
    /// The names that two types have as members, or that one leaves with no body.
    shared: FxHashSet<Name>,
    /// The names that are a field in one class, and a method in a subclass.
    hidden: FxHashSet<Name>,
}

impl Hierarchy {
    pub(super) fn new(module: &Module) -> Result<Self, Vec<Diagnostic>> {
        let mut hierarchy = Hierarchy::default();
        hierarchy.link(module);
        hierarchy.find_overriding(module);
        let errors = hierarchy.find_slots(module);
        Diagnostic::unless_any(errors, hierarchy)
    }

    fn link(&mut self, module: &Module) {
        let places = &mut self.places;
        places.resize_with(module.declarations.len(), Place::default);
        for (decl, declaration) in module.declarations.iter().enumerate() {
            places[decl].is_interface = declaration.kind == Kind::Interface;
            for parent in module.supertypes(decl) {
                places[decl].parents.push(parent.decl);
                places[parent.decl].has_children = true;
            }
            if let Some(parent) = module.superclass(decl) {
                places[parent.decl].subclasses.push(decl);
            }
        }
        for decl in groups(module, |decl| places[decl].parents.clone())
            .into_iter()
            .flatten()
        {
            let declaration = &module.declarations[decl];
            let inherits = places[decl]
                .parents
                .iter()
                .any(|&parent| places[parent].has_signature);
            places[decl].has_signature =
                declaration.is_abstract && (inherits || declaration.own.signature.is_some());
        }
    }

    /// Walks down each tree of classes, with the owners of each name on the way there.
    fn find_overriding(&mut self, module: &Module) {
        let is_root = |&decl: &Decl| {
            module.declarations[decl].kind != Kind::Mixin && module.superclass(decl).is_none()
        };
        let mut pending: Vec<(Decl, bool)> = (0..self.places.len())
            .filter(is_root)
            .map(|root| (root, true))
            .collect();
        let mut owners: FxHashMap<Name, Vec<Decl>> = FxHashMap::default();
        let mut first_owners = FxHashMap::default();
        while let Some((decl, is_entered)) = pending.pop() {
            checkpoint();
            if !is_entered {
                module
                    .member_names(decl)
                    .for_each(|name| _ = owners.entry(name).or_default().pop());
                continue;
            }
            let class = &module.declarations[decl];
            for name in module.member_names(decl) {
                let above = owners.entry(name).or_default();
                if let Some(&owner) = above.last().filter(|&&owner| owner != decl) {
                    self.overridden.insert((owner, name));
                    let is_hidden = module.declarations[owner].field(name).is_some()
                        && class.field(name).is_none();
                    self.hidden.extend(is_hidden.then_some(name));
                }
                above.push(decl);
                let has_no_body = class
                    .members
                    .get(&name)
                    .is_some_and(|own| own.body.is_none());
                if *first_owners.entry(name).or_insert(decl) != decl || has_no_body {
                    self.shared.insert(name);
                }
            }
            pending.push((decl, false));
            pending.extend(
                self.places[decl]
                    .subclasses
                    .iter()
                    .map(|&below| (below, true)),
            );
        }
    }

    fn find_slots(&mut self, module: &Module) -> Vec<Diagnostic> {
        let deciding: Vec<_> = (0..self.places.len())
            .map(|decl| deciding(module, decl, &self.overridden))
            .collect();
        let variances = find_variances(module, &deciding);
        let distributive = find_distributive(module, &deciding, &variances);
        let mut errors = Vec::new();
        for (decl, place) in self.places.iter_mut().enumerate() {
            place.distributes = distributive[decl];
            for (&(own, span, declared), found) in module.declarations[decl]
                .type_parameters
                .iter()
                .zip(&variances[decl])
            {
                let variance = match found {
                    [true, true] => Variance::Invariant,
                    [true, false] => Variance::Contravariant,
                    [false, _] => Variance::Covariant,
                };
                if declared.is_some_and(|declared| declared != variance) {
                    let error = Diagnostic::error(
                        "variance",
                        format!("`{}` is used against its declared variance", own.name),
                    );
                    errors.push(
                        error
                            .at(span)
                            .hint("leave the variance out to have it inferred"),
                    );
                }
                place.variances.push(variance);
                let ends = [false, true].into_iter().zip(occurs(variance));
                place
                    .slots
                    .extend(ends.filter_map(|(end, is_used)| is_used.then_some(end)));
            }
        }
        errors
    }

    pub(super) fn subclasses(&self, decl: Decl) -> &[Decl] {
        &self.places[decl].subclasses
    }

    /// Whether it has no objects of its own, and it or one above it has a self-signature.
    pub(super) fn has_signature(&self, decl: Decl) -> bool {
        self.places[decl].has_signature
    }

    /// Whether `C[S] & C[T]` is `C[S & T]`.
    pub(super) fn distributes(&self, decl: Decl) -> bool {
        self.places[decl].distributes
    }

    pub(super) fn is_shared(&self, member: Name) -> bool {
        self.shared.contains(&member)
    }

    pub(super) fn is_hidden_by_a_method(&self, decl: Decl, field: Name) -> bool {
        self.places[decl].has_children && self.hidden.contains(&field)
    }

    pub(super) fn variances(&self, decl: Decl) -> &[Variance] {
        &self.places[decl].variances
    }

    pub(super) fn slots(&self, decl: Decl) -> &[bool] {
        &self.places[decl].slots
    }

    pub(super) fn is_interface(&self, tag: Tag) -> bool {
        matches!(tag, Tag::Class(decl) if self.places[decl].is_interface)
    }

    /// Whether no other tag is below `tag`. The whole program is known, so this cannot change.
    pub(super) fn is_leaf(&self, tag: Tag) -> bool {
        match tag {
            Tag::Class(decl) => !self.places[decl].has_children && !self.places[decl].is_interface,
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
            Tag::Class(decl) if !self.places[decl].parents.is_empty() => {
                let mut found =
                    indexmap::IndexSet::<Decl, rustc_hash::FxBuildHasher>::from_iter([decl]);
                let mut next = 0;
                while let Some(&child) = found.get_index(next) {
                    checkpoint();
                    found.extend(&self.places[child].parents);
                    next += 1;
                }
                found.into_iter().map(Tag::Class).collect()
            }
            _ => smallvec![tag],
        }
    }

    #[inline]
    pub(super) fn is_below(&self, lower: Tag, upper: Tag) -> bool {
        match (lower, upper) {
            _ if lower == upper => true,
            _ if self.is_leaf(upper) => false,
            (Tag::Class(child), Tag::Class(parent))
                if self.places[child].parents.contains(&parent) =>
            {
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
