//! Programs and types for the claims.
//!
//! A random program is one class over a stack of mixins whose methods change type on the way up,
//! with bodies that are well typed by construction. Now and then a mixin asks for more of `this`
//! or `super` than the class has, so that the inheritance check has something to refuse.

mod typed;
mod untyped;

use calculi_core::claims::{Choices, Domain};
use calculi_core::doc::Style;
use calculi_core::{Diagnostic, Id, Settings, Sources};

use super::printer::Printer;
use super::syntax::{Ids, Module, Term};
use super::{elaborate, shrink};

/// What enumerated terms and all generated types may use.
const FIXED: &str = "
interface Box[X] {get: X}
interface A {m: Object}
interface B extends A {m: A}
interface D[X] extends A, Box[X] {m: Box[X]}
interface E extends B, D[A]
class Wrap[X](get: X) implements Box[X]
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
    /// Three types that may mention X, as the term `ΛX. λs: S → T → U. s`.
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
        let term = match self {
            Programs::Types => maker.three_types(size, true)?,
            _ => maker.program(size)?,
        };
        maker.module.entries.push(term.into());
        Some(maker.module)
    }

    fn shrink(&self, case: &Module) -> Vec<Module> {
        shrink::smaller(case)
    }

    fn size(&self, case: &Module) -> usize {
        shrink::size(case)
    }

    fn print(&self, case: &Module) -> String {
        Printer::new(&shrink::pruned(case))
            .program()
            .render(Style::text().width(90))
    }

    fn read(&self, sources: &Sources, _: &Settings) -> Result<Vec<Module>, Vec<Diagnostic>> {
        let mut module = elaborate::read(sources)?;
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
            atoms: Vec::new(),
        }
    }

    fn add(&mut self, node: Term) -> Id {
        self.module.terms.add(node)
    }

    fn applied(&mut self, name: &str, arguments: &[Id]) -> Id {
        self.add(Term::Applied(name.into(), Ids::from_slice(arguments)))
    }

    fn one_in(&mut self, times: usize) -> bool {
        self.choices.below(times) == Some(0)
    }
}
