//! Opening and closing binders.

use smallvec::SmallVec;

use super::substitution::Replacement;
use super::{BINDER, BOUND, HAS_NAME, Shapes, Store, Term, Value};
use crate::grammar::Binder;

/// The names that one binder holds.
type Names = SmallVec<[Term; 2]>;

impl Store {
    /// How many names a node binds in its child number `child`.
    #[inline]
    pub(crate) fn binders_over(&self, form: u16, children: &[Term], child: usize) -> u32 {
        let Some(binding) = &self.shapes.forms[usize::from(form)].binding else {
            return 0;
        };
        let count = |&binder: &usize| match binding.binders[binder] {
            Binder::One(_) => 1,
            Binder::Each(list, _) => self.elements(children[list]).count() as u32,
        };
        binding.scopes[child].iter().map(count).sum()
    }

    /// The name of loose index number `index`.
    #[inline(always)]
    pub(super) fn name_in(&self, mut scope: u32, index: u32) -> Term {
        for _ in 0..index {
            scope = self.scopes[scope as usize].1;
        }
        self.scopes[scope as usize].0
    }

    /// `child` as a part of `parent`.
    #[inline(always)]
    pub(crate) fn inside(&self, parent: Value, child: Term) -> Value {
        if parent.scope() == 0 {
            return child.into();
        }
        match &self[child] {
            cell if cell.loose == 0 => child.into(),
            cell if cell.form == BOUND => self.name_in(parent.scope(), cell.data[0].0).into(),
            _ => Value::new(child, parent.scope()),
        }
    }

    #[inline(always)]
    fn enter(&mut self, scope: u32, name: Term) -> u32 {
        self.scopes.push((name, scope));
        self.scopes.len() as u32 - 1
    }

    /// The terms that stand in a binder's places.
    pub(crate) fn names_of(&self, binder: Binder, holder: Term) -> Names {
        match binder {
            Binder::One(_) => Names::from_elem(holder, 1),
            Binder::Each(_, None) => self.elements(holder).collect(),
            Binder::Each(_, Some(field)) => self
                .elements(holder)
                .map(|element| self.children(element)[field])
                .collect(),
        }
    }

    /// The child that holds a binder, with `names` in its places.
    fn with_names(&mut self, binder: Binder, holder: Term, names: &[Term]) -> Term {
        match binder {
            Binder::One(_) => names[0],
            Binder::Each(_, None) => self.list_like(holder, names),
            Binder::Each(_, Some(field)) => {
                let old: Vec<Term> = self.elements(holder).collect();
                let new: Vec<Term> = old
                    .into_iter()
                    .zip(names)
                    .map(|(element, &name)| self.with_child(element, field, name))
                    .collect();
                self.list_like(holder, &new)
            }
        }
    }

    /// [`Store::open`] with a fresh name, if `whole` has this production, which has one binder.
    #[inline(never)]
    pub(crate) fn open_one(
        &mut self,
        shapes: &Shapes,
        whole: Value,
        form: u16,
        opened: &mut [Value],
    ) -> bool {
        self[whole.term()].form == form && self.open(shapes, whole, &[None], opened)
    }

    /// Writes the children of a node that binds to `opened`, with a fresh name for each binder but
    /// those that `given` has a name for. Fails if such a name is free in its scope.
    #[inline(always)]
    pub(crate) fn open(
        &mut self,
        shapes: &Shapes,
        whole: Value,
        given: &[Option<Term>],
        opened: &mut [Value],
    ) -> bool {
        let Some(binding) = &shapes.forms[usize::from(self[whole.term()].form)].binding else {
            return false;
        };
        let ([Binder::One(place)], [None]) = (&binding.binders[..], given) else {
            return self.open_several(binding, whole, given, opened);
        };
        let name = self.fresh_like(self.children(whole.term())[*place]);
        let within = Value::new(whole.term(), self.enter(whole.scope(), name));
        for ((slot, &child), scope) in opened
            .iter_mut()
            .zip(self.children(whole.term()))
            .zip(&binding.scopes)
        {
            *slot = self.inside(if scope.is_empty() { whole } else { within }, child);
        }
        opened[*place] = name.into();
        true
    }

    fn open_several(
        &mut self,
        binding: &crate::grammar::Binding,
        whole: Value,
        given: &[Option<Term>],
        opened: &mut [Value],
    ) -> bool {
        let whole = if given.iter().any(Option::is_some) {
            self.force(whole).into()
        } else {
            whole
        };
        let mut children = SmallVec::<[Term; 4]>::from_slice(self.children(whole.term()));
        let mut all_names = SmallVec::<[Names; 2]>::new();
        for (number, (&binder, &given)) in binding.binders.iter().zip(given).enumerate() {
            let holder = children[binder.child()];
            let names: Names = match given {
                Some(name) => {
                    let mut scopes = children
                        .iter()
                        .zip(&binding.scopes)
                        .filter(|(_, scope)| scope.contains(&number));
                    if scopes.any(|(&child, _)| self.occurs(name, child))
                        || all_names.iter().flatten().any(|&other| other == name)
                    {
                        return false;
                    }
                    Names::from_elem(name, 1)
                }
                None => self
                    .names_of(binder, holder)
                    .into_iter()
                    .map(|hint| self.fresh_like(hint))
                    .collect(),
            };
            children[binder.child()] = self.with_names(binder, holder, &names);
            all_names.push(names);
        }
        for ((slot, &child), reaching) in opened.iter_mut().zip(&children).zip(&binding.scopes) {
            let names = reaching.iter().flat_map(|&binder| &all_names[binder]);
            let scope = names.fold(whole.scope(), |scope, &name| self.enter(scope, name));
            *slot = self.inside(Value::new(whole.term(), scope), child);
        }
        true
    }

    /// The node that binds the names in its binders' places.
    pub(crate) fn close(&mut self, shapes: &Shapes, form: u16, parts: &[Value]) -> Term {
        let binding = shapes.forms[usize::from(form)]
            .binding
            .as_ref()
            .expect("only a production that binds is closed");
        let mut parts = SmallVec::<[Value; 4]>::from_slice(parts);
        let mut all_names = SmallVec::<[Names; 2]>::new();
        for &binder in &binding.binders {
            let holder = self.force(parts[binder.child()]);
            let names = self.names_of(binder, holder);
            let hints: Names = names
                .iter()
                .map(|&name| self.leaf_like(BINDER, 0, 0, name))
                .collect();
            parts[binder.child()] = self.with_names(binder, holder, &hints).into();
            all_names.push(names);
        }
        let mut children = SmallVec::<[Term; 4]>::new();
        for (&part, reaching) in parts.iter().zip(&binding.scopes) {
            let innermost_first = reaching.iter().flat_map(|&binder| &all_names[binder]).rev();
            let bound: SmallVec<[(Term, Replacement); 2]> = innermost_first
                .zip(0..)
                .map(|(&name, index)| (name, Replacement::Index(index)))
                .collect();
            children.push(match bound[..] {
                [(name, _)] if self.is_unchanged_by_closing(part, name) => part.term(),
                _ => self.replace(part, &bound),
            });
        }
        self.node(form, &children)
    }

    /// Whether `body` was opened with `name` and has no other use of it.
    fn is_unchanged_by_closing(&self, body: Value, name: Term) -> bool {
        let cell = &self[body.term()];
        body.scope() != 0
            && cell.loose <= 1
            && self.scopes[body.scope() as usize].0 == name
            && (body.term() < name || cell.flags & HAS_NAME == 0)
    }
}
