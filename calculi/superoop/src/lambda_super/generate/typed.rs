//! Programs that are well typed by construction.

use std::rc::Rc;

use calculi_core::{Id, Name, name};

use super::Maker;
use super::related::Way;
use crate::lambda_super::syntax::{
    Base, Class, Constant, Interface, Mixin, Named, Operator, Term, Written,
};
use crate::lambda_super::types::instantiate;

impl Maker<'_> {
    /// Makes the term under one more binder, which binds a term of type `ty` if there is one.
    fn under(&mut self, ty: Option<Id>, result: Id, size: usize) -> Option<Id> {
        let outer = self.atoms.clone();
        let terms = &mut self.module.terms;
        for (term, ty) in &mut self.atoms {
            (*term, *ty) = (terms.shift(*term, 1), terms.shift(*ty, 1));
        }
        self.atoms
            .extend(ty.map(|ty| (terms.add(Term::Var(0)), terms.shift(ty, 1))));
        let result = if ty.is_some() {
            terms.shift(result, 1)
        } else {
            result
        };
        let mut body = self.term(result, size);
        if ty.is_some() && !self.choices.one_in(3) {
            body = body.and_then(|body| self.after_a_use(body));
        }
        self.atoms = outer;
        body
    }

    /// `body`, once the newest variable has been used.
    fn after_a_use(&mut self, body: Id) -> Option<Id> {
        let (variable, ty) = self.atoms.last().copied()?;
        let (used, body) = (self.used(variable, ty)?, self.module.terms.shift(body, 1));
        Some(self.add(Term::Let(used, body)))
    }

    pub(super) fn polymorphic(&mut self, size: usize) -> Option<Id> {
        let ty = self.polymorphic_type()?;
        let body = self.module.terms.children(ty).next()?;
        let body = self.under(None, body, size / 3)?;
        Some(self.add(Term::TypeAbs(body)))
    }

    /// A term of `ty` or of a subtype, of about `size` nodes.
    pub(super) fn term(&mut self, mut ty: Id, size: usize) -> Option<Id> {
        if self.is_wild && self.choices.one_in(60) {
            let (class, none) = (self.applied("Slot", &[ty]), Default::default());
            let stray = self
                .choices
                .one_of(&[Term::Super, Term::This, Term::New(class, none)])?;
            return Some(self.add(stray));
        }
        if (self.is_wild && self.choices.one_in(16)) || self.misses(24) {
            ty = self.simple_type()?;
        } else if self.module.terms.loose(ty) == 0 && self.choices.flip() {
            ty = self.related(ty, Way::Down)?;
        }
        let half = size / 2;
        let fits = |&(_, own): &(Id, Id)| own == ty || self.module.terms[ty] == Term::Object;
        let fitting: Vec<(Id, Id)> = self.atoms.iter().copied().filter(fits).collect();
        if !fitting.is_empty() && (size <= 1 || self.choices.one_in(4)) {
            return Some(self.choices.one_of(&fitting)?.0);
        }
        if size > 1 && !self.choices.one_in(3) {
            return self.elimination(ty, half);
        }
        let (int, digit) = (
            self.add(Term::Base(Base::Int)),
            self.choices.below(3)? as i64,
        );
        let node = match self.module.terms[ty].clone() {
            Term::Base(Base::Int) if size > 1 => {
                Term::Binary(Operator::Add, self.term(int, half)?, self.term(int, half)?)
            }
            Term::Base(Base::Bool) if size > 1 => {
                let operator = self.choices.one_of(&[Operator::Less, Operator::Same])?;
                Term::Binary(operator, self.term(int, half)?, self.term(int, half)?)
            }
            Term::Base(Base::Bool) => Term::Constant(Constant::Bool(digit == 0)),
            Term::Base(Base::Int) => Term::Constant(Constant::Int(digit)),
            Term::Base(Base::Str) | Term::Object => Term::Constant(Constant::Str(name!("s"))),
            Term::And(left, right) => {
                return self
                    .lower_side(left, right)
                    .and_then(|ty| self.term(ty, size));
            }
            Term::Unnamed(members) => {
                let (_, held) = members[0];
                Term::New(
                    self.applied("Wrap", &[held]),
                    [self.term(held, half)?][..].into(),
                )
            }
            Term::Applied(name, held) if name == name!("Cell") => {
                let put = self.add(Term::Arrow(held[0], int));
                Term::New(
                    self.applied("Slot", &held),
                    [self.term(held[0], half)?, self.term(put, half)?].into(),
                )
            }
            Term::Arrow(from, to) => Term::Abs(from, self.under(Some(from), to, size)?),
            Term::Forall(body) => Term::TypeAbs(self.under(None, body, size)?),
            Term::Applied(name, held) if name == name!("Box") => Term::New(
                self.applied("Wrap", &held),
                [self.term(held[0], half)?][..].into(),
            ),
            _ => return Some(self.choices.one_of(&fitting)?.0),
        };
        Some(self.add(node))
    }

    /// A term of type `ty` that takes something apart, an atom if it can.
    fn elimination(&mut self, ty: Id, half: usize) -> Option<Id> {
        let (mut used, mut used_ty) = match self.choices.one_of(&self.atoms) {
            Some(atom) if !self.choices.one_in(4) => atom,
            _ => {
                let ty = self.simple_type()?;
                (self.term(ty, half)?, ty)
            }
        };
        if let Term::Forall(body) = self.module.terms[used_ty] {
            used = self.add(Term::TypeApp(used, ty));
            used_ty = instantiate(&mut self.module.terms, body, &[ty]);
        }
        let (node, result) = match self.module.terms[used_ty].clone() {
            Term::Base(Base::Bool) => (
                Term::If(used, self.term(ty, half)?, self.term(ty, half)?),
                ty,
            ),
            Term::Arrow(from, to) => (Term::App(used, self.term(from, half)?), to),
            Term::Applied(name, held) if name == name!("Box") => {
                (Term::Access(used, name!("get")), held[0])
            }
            other => (self.module.terms[used].clone(), self.add(other)),
        };
        let used = self.add(node);
        if result == ty {
            return Some(used);
        }
        let body = self.under(Some(result), ty, half)?;
        if self.choices.one_in(4) {
            return Some(self.add(Term::Let(used, body)));
        }
        let function = self.add(Term::Abs(result, body));
        Some(self.add(Term::App(function, used)))
    }

    fn interface(&mut self, name: &str, parents: Vec<Id>, members: &[(Name, Id)]) -> Id {
        let members = members
            .iter()
            .map(|&(name, ty)| (name, ty.into()))
            .collect();
        let interface = Interface {
            parents,
            members,
            ..Interface::default()
        };
        self.module
            .table
            .interfaces
            .insert(name.into(), Rc::new(interface));
        self.applied(name, &[])
    }

    /// The same members, some at a supertype.
    fn widened(
        &mut self,
        members: impl IntoIterator<Item = (Name, Id)>,
    ) -> Option<Vec<(Name, Id)>> {
        let widen = |(name, ty)| match self.choices.flip() {
            true => Some((name, self.related(ty, Way::Up)?)),
            false => Some((name, ty)),
        };
        members.into_iter().map(widen).collect()
    }

    /// Declares the class `C` and all it needs, and gives a term that uses an object of it.
    pub(super) fn program(&mut self, size: usize) -> Option<Id> {
        let int = self.add(Term::Base(Base::Int));
        let mut provided: Named<Id> = Named::default();
        let mut layers = Vec::new();
        for _ in 0..self.choices.between(1, 4)? {
            let inherited = provided.clone();
            // A generic mixin abstracts over the type of one inherited member.
            let generic = self
                .choices
                .one_of(&Vec::from_iter(inherited.clone()))
                .filter(|_| self.choices.one_in(3));
            let mut methods = Named::default();
            for _ in 0..self.choices.between(1, 2)? {
                let variable = self.add(Term::Var(0));
                let ty = match generic {
                    Some(_) if self.choices.flip() => self.applied("Box", &[variable]),
                    _ => self.simple_type()?,
                };
                let name = self.choices.one_of(&[name!("a"), name!("b"), name!("c")])?;
                methods.insert(name, ty);
                let argument = Vec::from_iter(generic.map(|(_, ty)| ty));
                provided.insert(name, instantiate(&mut self.module.terms, ty, &argument));
            }
            layers.push((inherited, generic, methods));
        }
        provided.insert(name!("f"), int);
        let members = self.widened(provided)?;
        let inherited = self.choices.below(members.len())?;
        let old = &self.widened(members[..inherited].iter().copied())?[..];
        let parent = self.interface("Parent", Vec::new(), old);
        let new = Vec::from_iter(
            members
                .iter()
                .copied()
                .filter(|member| !old.contains(member)),
        );
        let own = self.interface("Own", vec![parent], &new);
        let wrong = [(self.choices.one_of(&members)?.0, self.simple_type()?)];
        let other = self.interface("Other", Vec::new(), &wrong);
        let mut mixins = Vec::new();
        let share = size / layers.len();
        for (number, (inherited, generic, methods)) in layers.into_iter().enumerate() {
            let this = match self.misses(6) {
                true => (other, &wrong[..]),
                false => self
                    .choices
                    .weighted(&[(3, (own, &members[..])), (1, (parent, old))])?,
            };
            let mut asked = Named::from_iter(self.widened(inherited)?);
            if self.misses(8) {
                asked.extend(wrong);
            }
            asked.extend(generic.map(|(name, _)| (name, self.add(Term::Var(0)))));
            let mixin = self.mixin(this, &asked, generic.is_some(), &methods, share)?;
            let name = format!("M{number}");
            self.module
                .table
                .mixins
                .insert(name.as_str().into(), Rc::new(mixin));
            mixins.insert(
                0,
                self.applied(&name, &Vec::from_iter(generic.map(|(_, ty)| ty)))
                    .into(),
            );
        }
        let fields = Named::from_iter([(name!("f"), Written::from(int))]);
        let (span, parameters) = Default::default();
        let class = Class {
            span,
            parameters,
            fields,
            interface: own.into(),
            mixins,
        };
        self.module.table.classes.insert(name!("C"), Rc::new(class));
        let (class, field) = (
            self.applied("C", &[]),
            self.add(Term::Constant(Constant::Int(2))),
        );
        let object = self.add(Term::New(class, [field][..].into()));
        if self.choices.flip() {
            let seen_as = self.choices.one_of(&[own, parent])?;
            return self.used_at(object, seen_as);
        }
        self.atoms = members
            .iter()
            .map(|&(name, ty)| (self.add(Term::Access(object, name)), ty))
            .collect();
        let (_, ty) = self.choices.one_of(&members[..members.len() - 1])?;
        let size = self.choices.one_of(&[1, 4])?;
        self.term(ty, size)
    }

    fn mixin(
        &mut self,
        this: (Id, &[(Name, Id)]),
        asked: &Named<Id>,
        is_generic: bool,
        signatures: &Named<Id>,
        size: usize,
    ) -> Option<Mixin> {
        let mut methods = Named::default();
        let receiver = self.add(Term::This);
        for (&name, &ty) in signatures {
            self.atoms = asked
                .iter()
                .map(|(&m, &ty)| (self.add(Term::SuperAccess(m)), ty))
                .collect();
            // Calling only later names keeps most programs from diverging.
            for &(member, ty) in this.1 {
                if member > name || self.choices.one_in(8) {
                    let access = self.add(Term::Access(receiver, member));
                    self.atoms.push((access, ty));
                }
            }
            methods.insert(name, (ty.into(), self.term(ty, size / 2)?.into()));
        }
        Some(Mixin {
            span: Default::default(),
            parameters: Vec::from_iter(is_generic.then_some(name!("Y"))),
            this: this.0.into(),
            refinement: asked.iter().map(|(&name, &ty)| (name, ty.into())).collect(),
            methods,
        })
    }
}
