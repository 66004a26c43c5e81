//! Programs and types for the claims.
//!
//! A random program is one class over a stack of mixins whose methods change type on the way up,
//! or one term. It is well typed by construction, often through a proper subtype. Half of them then
//! get one part wrong, so that the checker has something to refuse. What is made is also used in
//! every way that its type allows, so that a part that is wrongly accepted gives `err`.

mod related;
mod typed;
mod untyped;
mod uses;

use calculi_core::claims::{Choices, Domain};
use calculi_core::doc::Style;
use calculi_core::{Diagnostic, Id, Settings, Sources, name};

use super::printer::Printer;
use super::syntax::{Ids, Interface, Module, Term, Terms};
use super::{elaborate, shrink};

/// What enumerated terms and all generated types may use.
const FIXED: &str = "
interface Box[X] {get: X}
interface A {m: Object}
interface B extends A {m: A}
interface D[X] extends A, Box[X] {m: Box[X]}
interface E extends B, D[A]
interface Cell[X] extends Box[X] {put: X -> Int}
class Wrap[X](get: X) implements Box[X]
class Slot[X](get: X, put: X -> Int) implements Cell[X]
mixin One {fun m: Int = 1}
mixin Test {this: A; super: {m: Int}; fun m: Bool = super.m == 1}
class K extends One, Test implements A
";

thread_local! {
    static PRELUDE: Module = elaborate::read(&Sources::inline(FIXED)).expect("the prelude parses");
}

/// The kinds of case. Each is a program with one term.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Programs {
    /// Mostly well typed.
    Typed,
    /// With some terms of the wrong type.
    Wild,
    /// Mostly well typed, and a `ΛX. e`.
    Polymorphic,
    /// Three types that may mention X. They are written as `interface Types[X] {S: …, T: …, U: …}`,
    /// and held as the term `ΛX. λs: S → T → U. s`, which is read too.
    Types,
}

/// The three types of a case of [`Programs::Types`].
pub(super) fn three_types(module: &Module) -> Option<[Id; 3]> {
    let terms = &module.terms;
    if let Term::TypeAbs(function) = terms[module.entries[0].term]
        && let Term::Abs(all, _) = terms[function]
        && let Term::Arrow(first, rest) = terms[all]
        && let Term::Arrow(second, third) = terms[rest]
    {
        return Some([first, second, third]);
    }
    None
}

fn as_term(terms: &mut Terms, [first, second, third]: [Id; 3]) -> Id {
    let rest = terms.add(Term::Arrow(second, third));
    let (all, body) = (terms.add(Term::Arrow(first, rest)), terms.add(Term::Var(0)));
    let function = terms.add(Term::Abs(all, body));
    terms.add(Term::TypeAbs(function))
}

impl Programs {
    fn types_of(self, case: &Module) -> Option<[Id; 3]> {
        three_types(case).filter(|_| self == Programs::Types)
    }
}

impl Domain for Programs {
    type Case = Module;

    fn calculus(&self) -> &'static str {
        "lambda-super"
    }

    fn enumerate(&self, choices: &mut Choices, size: usize) -> Option<Module> {
        let mut maker = Maker::new(choices, false);
        let term = match self {
            Programs::Types => maker.three_types(size, false)?,
            _ => maker.any_term(size, 0)?,
        };
        maker.module.entries.push(term.into());
        Some(maker.module)
    }

    fn sample(&self, choices: &mut Choices, size: usize) -> Option<Module> {
        let mut maker = Maker::new(choices, *self == Programs::Wild);
        maker.may_miss = maker.choices.flip();
        let term = match self {
            Programs::Types => maker.three_types(size, true)?,
            Programs::Polymorphic => maker.polymorphic(size)?,
            _ if maker.choices.flip() => maker.used_term(size)?,
            _ => maker.program(size)?,
        };
        maker.module.entries.push(term.into());
        Some(maker.module)
    }

    fn shrink(&self, case: &Module) -> Vec<Module> {
        shrink::smaller(case)
    }

    fn size(&self, case: &Module) -> usize {
        match self.types_of(case) {
            Some(types) => types.iter().map(|&ty| case.terms.size(ty) as usize).sum(),
            None => shrink::size(case),
        }
    }

    fn print(&self, case: &Module) -> String {
        let mut module = shrink::pruned(case);
        if let Some(types) = self.types_of(case) {
            let names = [name!("S"), name!("T"), name!("U")];
            let interface = Interface {
                parameters: vec![name!("X")],
                members: names.into_iter().zip(types.map(Into::into)).collect(),
                ..Interface::default()
            };
            module
                .table
                .interfaces
                .insert(name!("Types"), interface.into());
            module.entries.clear();
        }
        Printer::new(&module)
            .program()
            .render(Style::text().width(90))
    }

    fn read(&self, sources: &Sources, _: &Settings) -> Result<Vec<Module>, Vec<Diagnostic>> {
        let mut module = elaborate::read(sources)?;
        if *self == Programs::Types
            && let Some(written) = module.table.interfaces.get(&name!("Types"))
        {
            let types = Vec::from_iter(written.members.values().map(|member| member.ty));
            let (Ok(types), 0 | 1) = (types.try_into(), written.parameters.len()) else {
                let message = "this claim takes `interface Types[X] {S: …, T: …, U: …}`";
                return Err(Diagnostic::error("not-a-case", message)
                    .at(written.span)
                    .into());
            };
            module
                .entries
                .push(as_term(&mut module.terms, types).into());
        }
        let entries = std::mem::take(&mut module.entries).into_iter();
        Ok(entries
            .map(|entry| Module {
                entries: vec![entry],
                ..module.clone()
            })
            .collect())
    }
}

struct Maker<'a> {
    choices: &'a mut Choices,
    module: Module,
    is_wild: bool,
    /// Whether one part is yet to be made wrong.
    may_miss: bool,
    /// The terms at hand, with their types: variables, `this.m`, `super.m`.
    atoms: Vec<(Id, Id)>,
}

impl<'a> Maker<'a> {
    fn new(choices: &'a mut Choices, is_wild: bool) -> Self {
        let module = PRELUDE.with(Module::clone);
        Maker {
            choices,
            module,
            is_wild,
            may_miss: false,
            atoms: Vec::new(),
        }
    }

    fn add(&mut self, node: Term) -> Id {
        self.module.terms.add(node)
    }

    fn applied(&mut self, name: &str, arguments: &[Id]) -> Id {
        self.add(Term::Applied(name.into(), Ids::from_slice(arguments)))
    }

    /// Whether to make the one wrong part here.
    fn misses(&mut self, one_in: usize) -> bool {
        let misses = self.may_miss && self.choices.one_in(one_in);
        self.may_miss &= !misses;
        misses
    }
}
