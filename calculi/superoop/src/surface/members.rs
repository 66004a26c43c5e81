//! The structural half of subtyping: members, tuples, functions and classes' arguments.

use calculi_core::{Id, Name};
use rustc_hash::{FxHashMap, FxHashSet};

use super::inference::{Inference, Member};
use super::substitution::Fate;
use super::subtyping::{Clash, Failure, Solved};
use super::syntax::{Decl, Kind, Tag, tuple_position};
use super::types::{Head, Ids, Level, Type};

/// A record type with more fields than this is worth an index.
const WIDE: usize = 16;

impl Inference {
    /// The intersection of `has` is below the shape `head[wanted]`.
    pub(super) fn has_shape(
        &mut self,
        has: &[Id],
        head: Head,
        wanted: &[Id],
        clash: Clash,
    ) -> Solved {
        let has_tag = |tag| {
            has.iter()
                .filter_map(|&ty| self.types.tag_of(ty))
                .any(|own| self.hierarchy.is_below(own, tag))
        };
        if head.tag().is_some_and(|tag| !has_tag(tag)) {
            return Err(clash.into());
        }
        let mut found: Vec<Ids> = Vec::new();
        for &ty in has {
            match (head, &self.types[ty]) {
                (_, Type::Shape(own, slots)) if *own == head => found.push(slots.clone()),
                (Head::Field(name), _) => found.extend(
                    self.member(ty, name, has)?
                        .into_iter()
                        .map(|ty| Ids::from_slice(&[ty])),
                ),
                (Head::Class(class), _) => {
                    let ancestors = self.ancestors(ty, |_, _| false).into_iter();
                    found.extend(
                        ancestors
                            .filter(|(decl, _)| *decl == class)
                            .map(|(_, slots)| slots),
                    );
                }
                _ => {}
            }
        }
        if let (Head::Field(name), []) = (head, &found[..]) {
            return Err(Clash {
                missing: Some(name),
                ..clash
            }
            .into());
        }
        // A value with two function types is not a function from the union to the intersection,
        // since a polymorphic member has both Int → Int and Str → Str.
        let is_overloaded = matches!(head, Head::Function(_)) && found.len() > 1;
        for one in found.iter().filter(|_| is_overloaded) {
            if self
                .tentatively(|this| this.slots_below(head, one, wanted, clash.blame))?
                .is_ok()
            {
                return Ok(());
            }
        }
        let meet = |slot: usize| {
            let is_union = !is_overloaded && !head.is_covariant(slot, &self.hierarchy);
            self.types
                .join(is_union, found.iter().map(|slots| slots[slot]))
        };
        let given: Ids = (0..wanted.len()).map(meet).collect();
        self.slots_below(head, &given, wanted, clash.blame)
    }

    /// The two field types to compare, if `lower` is a wide record that has the field `upper`.
    pub(super) fn field_of_wide_record(&mut self, lower: Id, upper: Id) -> Option<(Id, Id)> {
        let (Type::And(parts), Type::Shape(Head::Field(name), wanted)) =
            (&self.types[lower], &self.types[upper])
        else {
            return None;
        };
        let index = || {
            let field = |&part: &Id| match self.types.bare(part) {
                Type::Shape(Head::Field(name), ty) => Some((*name, ty[0])),
                _ => None,
            };
            let fields: FxHashMap<Name, Id> = parts.iter().map(field).collect::<Option<_>>()?;
            (fields.len() == parts.len()).then_some(fields)
        };
        let fields =
            (parts.len() > WIDE).then(|| self.solver.records.entry(lower).or_insert_with(index))?;
        Some((*fields.as_ref()?.get(name)?, wanted[0]))
    }

    /// The class of `ty`, with its arguments. Those of a bare tag could be any.
    pub(super) fn class_of(&mut self, ty: Id) -> Option<(Decl, Ids)> {
        match self.types.bare(ty) {
            Type::Shape(Head::Class(decl), slots) => Some((*decl, slots.clone())),
            &Type::Tag(Tag::Class(decl)) => {
                let slots = self.hierarchy.slots(decl).iter();
                Some((
                    decl,
                    slots
                        .map(|&is_covariant| self.types.extreme(!is_covariant))
                        .collect(),
                ))
            }
            _ => None,
        }
    }

    /// The class of `ty` and those above it, nearest first, and no further than where `stops`.
    pub(super) fn ancestors(
        &mut self,
        ty: Id,
        stops: impl Fn(&Self, Decl) -> bool,
    ) -> Vec<(Decl, Ids)> {
        let mut found = Vec::from_iter(self.class_of(ty));
        let mut seen = FxHashSet::default();
        let mut next = 0;
        while let Some((decl, slots)) = found.get(next).cloned() {
            next += 1;
            if stops(self, decl) || self.spend().is_err() {
                continue;
            }
            for parent in self.known[decl].parents.clone() {
                let parent = self.specialise(parent, decl, &slots, Fate::Fresh);
                if seen.insert(self.types.peel(parent).0) {
                    found.extend(self.class_of(parent));
                }
            }
        }
        found
    }

    /// The declarations of a member that apply to `ty`: its class's, or else its interfaces'.
    pub(super) fn declarations_of(&mut self, ty: Id, name: Name) -> Vec<(Decl, Ids, Member)> {
        let ancestors = self.ancestors(ty, |this, decl| {
            this.known[decl].members.contains_key(&name)
        });
        let declared =
            |(decl, slots): (Decl, Ids)| Some((decl, slots, *self.known[decl].members.get(&name)?));
        let mut found: Vec<_> = ancestors.into_iter().filter_map(declared).collect();
        if let Some(at) = found
            .iter()
            .position(|(decl, ..)| self.module.declarations[*decl].kind != Kind::Interface)
        {
            return vec![found.swap_remove(at)];
        }
        found
    }

    /// The types that `ty` gives its member `name`. `beside` is all that is known of the value.
    pub(super) fn member(&mut self, ty: Id, name: Name, beside: &[Id]) -> Result<Vec<Id>, Failure> {
        match *self.types.bare(ty) {
            Type::Shape(Head::Tuple(_), ref parts) => {
                return Ok(Vec::from_iter(
                    tuple_position(name).and_then(|at| parts.get(at).copied()),
                ));
            }
            Type::Tag(Tag::Tuple(length)) if tuple_position(name).is_some_and(|at| at < length) => {
                return Ok(vec![self.types.extreme(false)]);
            }
            Type::Tag(tag) if self.hierarchy.is_below(tag, Tag::Str) => {
                return Ok(Vec::from_iter(self.string_member(name)));
            }
            Type::Tag(tag)
                if beside
                    .iter()
                    .any(|&other| other != ty && self.types.tag_of(other) == Some(tag)) =>
            {
                return Ok(Vec::new());
            }
            _ => {}
        }
        let mut types = Vec::new();
        for (decl, slots, Member { scheme, .. }) in self.declarations_of(ty, name) {
            if scheme.level != Level::MAX {
                types.push(self.specialise(scheme.ty, decl, &slots, Fate::Fresh));
                continue;
            }
            // The member is still being inferred, so it has a type at the class's own arguments only.
            let (given, own) = (
                self.types.shape(Head::Class(decl), slots),
                self.own_instance(decl),
            );
            self.constrain(given, own)?;
            types.push(scheme.ty);
        }
        Ok(types)
    }

    fn string_member(&mut self, name: Name) -> Option<Id> {
        match name.as_str() {
            "length" => Some(self.types.tag(Tag::Int)),
            "equals" => {
                let (text, bool) = (self.types.tag(Tag::Str), self.types.bool());
                Some(self.types.function(&[text], bool))
            }
            _ => None,
        }
    }
}
