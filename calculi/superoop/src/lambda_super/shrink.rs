//! Smaller programs to try in place of a counterexample.

use std::rc::Rc;

use calculi_core::{Id, Name, Node};
use rustc_hash::FxHashSet;

use super::syntax::{Base, Constant, Module, Term, Terms};

/// The types and terms that the definition of `name` holds.
pub(super) fn parts(module: &Module, name: Name) -> Vec<Id> {
    let table = &module.table;
    let mut parts = Vec::from_iter(table.definitions.get(&name).map(|body| body.term));
    if let Some(interface) = table.interfaces.get(&name) {
        parts.extend(&interface.parents);
        parts.extend(interface.members.values().map(|member| member.ty));
    }
    if let Some(mixin) = table.mixins.get(&name) {
        parts.extend(
            mixin
                .refinement
                .values()
                .chain([&mixin.this])
                .map(|asked| asked.ty),
        );
        parts.extend(
            mixin
                .methods
                .values()
                .flat_map(|(signature, body)| [signature.ty, body.term]),
        );
    }
    if let Some(class) = table.classes.get(&name) {
        let written = class
            .fields
            .values()
            .chain(&class.mixins)
            .chain([&class.interface]);
        parts.extend(written.map(|written| written.ty));
    }
    parts
}

/// The names that the program's term needs, and every type and term that goes with them.
fn reachable(module: &Module) -> (FxHashSet<Name>, Vec<Id>) {
    let mut roots = vec![module.entries[0].term];
    let mut names = FxHashSet::default();
    let mut next = 0;
    while let Some(&root) = roots.get(next) {
        for subterm in module.terms.subterms(root) {
            if let Term::Applied(name, _) | Term::Defined(name) = module.terms[subterm]
                && names.insert(name)
            {
                roots.extend(parts(module, name));
            }
        }
        next += 1;
    }
    (names, roots)
}

/// The program without the definitions that its term does not need.
pub(super) fn pruned(module: &Module) -> Module {
    let (names, _) = reachable(module);
    let mut module = module.clone();
    module
        .table
        .interfaces
        .retain(|name, _| names.contains(name));
    module.table.mixins.retain(|name, _| names.contains(name));
    module.table.classes.retain(|name, _| names.contains(name));
    module
        .table
        .definitions
        .retain(|name, _| names.contains(name));
    module
}

/// The nodes of the term and of the definitions that it needs.
pub(super) fn size(module: &Module) -> usize {
    let (names, roots) = reachable(module);
    names.len()
        + roots
            .iter()
            .map(|&root| module.terms.size(root) as usize)
            .sum::<usize>()
}

/// A subterm's children of its own sort, and the simplest constants or types.
fn simpler(terms: &mut Terms, term: Id) -> Vec<Id> {
    let node = terms[term].clone();
    let (mut simpler, leaves) = match node {
        Term::Arrow(left, right) | Term::And(left, right) => {
            (vec![left, right], [Term::Object, Term::Base(Base::Int)])
        }
        Term::Forall(_) => (Vec::new(), [Term::Object, Term::Base(Base::Int)]),
        Term::App(..) | Term::Binary(..) | Term::If(..) | Term::Access(..) | Term::Let(..) => {
            let children = terms.children(term).enumerate();
            let movable =
                children.filter(|&(at, child)| node.binders(at) == 0 || terms.loose(child) == 0);
            let constants = [Constant::Int(0), Constant::Bool(true)].map(Term::Constant);
            (movable.map(|(_, child)| child).collect(), constants)
        }
        _ => return Vec::new(),
    };
    simpler.extend(leaves.map(|leaf| terms.add(leaf)));
    simpler
}

pub(super) fn smaller(module: &Module) -> Vec<Module> {
    let mut base = pruned(module);
    base.providers.clear();
    let table = base.table.clone();
    let entries = base.terms.vary(module.entries[0].term, &mut simpler);
    let mut bodies = Vec::new();
    for (name, mixin) in &table.mixins {
        for (method, (_, body)) in &mixin.methods {
            let variants = base.terms.vary(body.term, &mut simpler);
            bodies.extend(variants.into_iter().map(|body| (name, method, body)));
        }
    }
    let object = base.terms.add(Term::Object);
    let mut smaller = Vec::new();
    let mut change = |edit: &dyn Fn(&mut Module)| {
        let mut module = base.clone();
        edit(&mut module);
        smaller.push(module);
    };
    for entry in entries {
        change(&|module| module.entries = vec![entry.into()]);
    }
    for (name, method, body) in bodies {
        change(&|module| {
            Rc::make_mut(&mut module.table.mixins[name]).methods[method].1 = body.into()
        });
    }
    for (name, mixin) in &table.mixins {
        change(&|module| Rc::make_mut(&mut module.table.mixins[name]).this = object.into());
        for method in mixin.methods.keys() {
            change(&|module| {
                _ = Rc::make_mut(&mut module.table.mixins[name])
                    .methods
                    .shift_remove(method)
            });
        }
        for asked in mixin.refinement.keys() {
            change(&|module| {
                _ = Rc::make_mut(&mut module.table.mixins[name])
                    .refinement
                    .shift_remove(asked)
            });
        }
    }
    for (name, interface) in &table.interfaces {
        change(&|module| {
            Rc::make_mut(&mut module.table.interfaces[name])
                .parents
                .clear()
        });
        for member in interface.members.keys() {
            change(&|module| {
                _ = Rc::make_mut(&mut module.table.interfaces[name])
                    .members
                    .shift_remove(member)
            });
        }
    }
    for (name, class) in &table.classes {
        for index in 0..class.mixins.len() {
            change(&|module| {
                _ = Rc::make_mut(&mut module.table.classes[name])
                    .mixins
                    .remove(index)
            });
        }
    }
    smaller
}
