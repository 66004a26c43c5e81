//! Substitution, and the look-ups of Figures 5 and 9.

use std::rc::Rc;

use calculi_core::{Id, Name};
use rustc_hash::{FxHashMap, FxHashSet};

use super::syntax::{Class, Ids, Mixin, Module, Named, Term, Terms};

/// `[T̄/X̄]term`, where X̄ are the innermost binders around `term`.
pub(super) fn instantiate(terms: &mut Terms, term: Id, arguments: &[Id]) -> Id {
    let count = arguments.len() as u32;
    if count == 0 || terms.loose(term) == 0 {
        return term;
    }
    terms.map_loose(term, 0, |terms, index, depth| {
        match count.checked_sub(index - depth + 1) {
            Some(position) => terms.shift(arguments[position as usize], depth),
            None => terms.add(Term::Var(index - count)),
        }
    })
}

/// `&T̄`, which is `Object` for no types.
pub(super) fn intersection(terms: &mut Terms, types: impl IntoIterator<Item = Id>) -> Id {
    let all = types
        .into_iter()
        .reduce(|left, right| terms.add(Term::And(left, right)));
    all.unwrap_or_else(|| terms.add(Term::Object))
}

/// The distinct types that `ty` is the intersection of, from left to right.
pub(super) fn conjuncts(terms: &Terms, ty: Id) -> Ids {
    if !matches!(terms[ty], Term::And(..)) {
        return Ids::from_slice(&[ty]);
    }
    let (mut found, mut pending) = (Ids::new(), vec![ty]);
    let mut seen = FxHashSet::default();
    while let Some(ty) = pending.pop() {
        match terms[ty] {
            _ if !seen.insert(ty) => {}
            Term::And(left, right) => pending.extend([right, left]),
            _ => found.push(ty),
        }
    }
    found
}

impl Module {
    /// The name and the arguments of `C[T̄]` or `M[T̄]`.
    pub(super) fn applied(&self, instance: Id) -> (Name, Ids) {
        match &self.terms[instance] {
            Term::Applied(name, arguments) => (*name, arguments.clone()),
            _ => unreachable!("classes and mixins are only ever named"),
        }
    }

    /// Whether `vparams(C[T̄])` is defined, as it is in any program that was read.
    pub(super) fn has_class(&self, instance: Id) -> bool {
        self.table.classes.contains_key(&self.applied(instance).0)
    }

    pub(super) fn class(&self, instance: Id) -> (Rc<Class>, Ids) {
        let (name, arguments) = self.applied(instance);
        (self.table.classes[&name].clone(), arguments)
    }

    /// `parents(I[T̄])`, and nothing for any other type.
    pub(super) fn parents(&mut self, ty: Id) -> Ids {
        let Term::Applied(name, arguments) = self.terms[ty].clone() else {
            return Ids::new();
        };
        let parents = self.table.interfaces[&name].parents.iter();
        parents
            .map(|&parent| instantiate(&mut self.terms, parent, &arguments))
            .collect()
    }

    /// `vparams(C[T̄])`
    pub(super) fn vparams(&mut self, instance: Id) -> Named<Id> {
        let (class, arguments) = self.class(instance);
        let fields = class.fields.iter();
        fields
            .map(|(&name, field)| (name, instantiate(&mut self.terms, field.ty, &arguments)))
            .collect()
    }

    /// `ctype(C[T̄])`
    pub(super) fn ctype(&mut self, instance: Id) -> Id {
        let (class, arguments) = self.class(instance);
        instantiate(&mut self.terms, class.interface.ty, &arguments)
    }

    /// `mnames(T)`
    pub(super) fn mnames(&self, ty: Id) -> Vec<Name> {
        let (mut names, mut pending) = (Named::default(), vec![ty]);
        let mut seen = FxHashSet::default();
        while let Some(ty) = pending.pop() {
            match &self.terms[ty] {
                _ if !seen.insert(ty) => {}
                Term::And(left, right) => pending.extend([right, left]),
                Term::Unnamed(members) => names.extend(members.iter().map(|&(m, _)| (m, ()))),
                Term::Applied(name, _) => {
                    let interface = &self.table.interfaces[name];
                    names.extend(interface.members.keys().map(|&m| (m, ())));
                    pending.extend(&interface.parents);
                }
                _ => {}
            }
        }
        names.into_keys().collect()
    }

    /// The mixin of `C[S̄]` with the index `index`, from 1, and its type arguments.
    pub(super) fn mixin_at(&mut self, instance: Id, index: u32) -> Option<(Rc<Mixin>, Id)> {
        let (class, arguments) = self.class(instance);
        let mixin = class.mixins.get(index as usize - 1)?.ty;
        let mixin = instantiate(&mut self.terms, mixin, &arguments);
        Some((self.table.mixins[&self.applied(mixin).0].clone(), mixin))
    }

    /// `m : U = e` in `methods(i, C[S̄](v̄))`.
    pub(super) fn method(&mut self, name: Name, index: u32, instance: Id) -> Option<(Id, Id)> {
        let (mixin, applied) = self.mixin_at(instance, index)?;
        let (written, body) = mixin.methods.get(&name)?;
        let (_, arguments) = self.applied(applied);
        let ty = instantiate(&mut self.terms, written.ty, &arguments);
        Some((ty, instantiate(&mut self.terms, body.term, &arguments)))
    }

    /// The first index from `from` on whose mixin defines `name`. A class's stack is walked once.
    pub(super) fn provider(&mut self, name: Name, from: u32, instance: Id) -> Option<u32> {
        let (class, _) = self.applied(instance);
        if !self.providers.contains_key(&class) {
            let mut indices: FxHashMap<Name, Vec<u32>> = FxHashMap::default();
            for (index, mixin) in (1..).zip(&self.table.classes[&class].mixins) {
                for &method in self.table.mixins[&self.applied(mixin.ty).0].methods.keys() {
                    indices.entry(method).or_default().push(index);
                }
            }
            self.providers.insert(class, indices);
        }
        let indices = self.providers[&class].get(&name)?;
        let first = indices.partition_point(|&index| index < from);
        indices.get(first).copied()
    }

    /// `search(m, i, C)`: the type of the field (i = 0), or else of the first method from mixin i on.
    pub(super) fn search(&mut self, name: Name, index: u32, instance: Id) -> Option<Id> {
        let (class, arguments) = self.class(instance);
        if let (0, Some(field)) = (index, class.fields.get(&name)) {
            return Some(instantiate(&mut self.terms, field.ty, &arguments));
        }
        let provider = self.provider(name, index, instance)?;
        self.method(name, provider, instance).map(|(ty, _)| ty)
    }
}
