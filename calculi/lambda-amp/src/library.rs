//! What a library user needs to work on checked λ& programs, as a translation does.

use calculi_core::doc::Focus;
use calculi_core::rewriting::{Halt, reduce};
use calculi_core::{Budget, Diagnostic, Doc, Id, Limit, Name, Settings, Sources, Span};

use crate::conditions::Conditions;
use crate::elaborate::{File, read_into};
use crate::engine::normalise;
use crate::errors::too_intricate;
use crate::printer::{Printer, quote_type};
use crate::strategy::{Rules, Strategy};
use crate::syntax::Terms;
use crate::types::{Base, Type};
use crate::typing::Typer;

/// The root of a type, as far as the selection of a branch looks into it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum TypeView {
    /// A built-in or a declared type.
    Atom(Name),
    /// `#l`
    Label(Name),
    /// `U → V`
    Arrow,
    /// `U × V`
    Product(Id, Id),
    /// `{U → V, …}`
    Overloaded,
}

/// A checked program: its terms, and its types, which are in a graph of their own.
///
/// A question about types fails if the answers so far have been too much work.
#[derive(Debug)]
pub struct Checked {
    file: File,
    typer: Typer,
}

/// Checks a program, and compiles its classes. An ill-typed definition fails the whole.
pub fn read(sources: &Sources, settings: &Settings) -> Result<Checked, Vec<Diagnostic>> {
    let file = read_into(Terms::keeping_names(), sources, Conditions::new(settings))?;
    let typer = Typer::default();
    Ok(Checked { file, typer })
}

/// A term of `program` as text that parses back, unless that would be too long.
pub fn print(program: &mut Checked, term: Id) -> Result<Doc, Limit> {
    let File { types, terms, .. } = &mut program.file;
    Printer::new(types, terms, term).whole(term, &Focus::default())
}

/// Reduces a term of `program` to its normal form, which joins the program's graph.
///
/// ```
/// use calculi_core::{Budget, Settings, Sources};
/// use calculi_lambda_amp::{evaluate, print, read, type_of};
///
/// let sources = Sources::inline(r"(\x : Real. x) 1");
/// let mut program = read(&sources, &Settings::default()).unwrap();
/// let (_, term) = program.entries()[0].clone().unwrap();
/// let value = evaluate(&mut program, term, &mut Budget::default()).term;
/// assert_eq!(print(&mut program, value).unwrap().to_string(), "1");
/// let types = [term, value].map(|term| type_of(&mut program, term).unwrap());
/// assert_eq!(types.map(|ty| program.quote_type(ty)), ["`Real`", "`Int`"]);
/// ```
pub fn evaluate(program: &mut Checked, term: Id, budget: &mut Budget) -> Halt {
    let File { types, terms, .. } = &mut program.file;
    let rules = Rules::new(types.clone(), Strategy::Normal);
    let halt = match types.conditions().is_standard() {
        true => normalise(&rules, terms, term, budget),
        false => reduce(&rules, terms, term, budget),
    };
    *types = rules.types.into_inner();
    halt
}

/// The type of a term of `program`.
pub fn type_of(program: &mut Checked, term: Id) -> Result<Id, Diagnostic> {
    program.type_of(term)
}

impl Checked {
    /// The graph that holds its terms.
    pub fn terms(&self) -> &Terms {
        &self.file.terms
    }

    /// Each term to evaluate with its place, or why it is ill typed.
    pub fn entries(&self) -> Vec<Result<(Span, Id), Diagnostic>> {
        let entries = self.file.entries.iter().cloned();
        entries.map(|(span, typed)| Ok((span, typed?.0))).collect()
    }

    /// Its constants, its messages and its definitions. Each is put in place wherever it is used.
    pub fn definitions(&mut self) -> Vec<(Name, Id)> {
        let File {
            terms,
            constants,
            messages,
            definitions,
            ..
        } = &mut self.file;
        let constant =
            |&(name, ty): &(Name, Id)| (name, terms.add(crate::Term::Constant(name, ty)));
        let named = messages.iter().chain(definitions.iter());
        let named = named.map(|&(name, (term, _))| (name, term));
        constants.iter().map(constant).chain(named).collect()
    }

    /// The type of a term or a subterm.
    pub fn type_of(&mut self, term: Id) -> Result<Id, Diagnostic> {
        let File { types, terms, .. } = &mut self.file;
        let typed = self.typer.type_of(types, terms, term);
        typed.map_err(|failure| failure.explain(types))
    }

    /// What a type is.
    pub fn view(&self, ty: Id) -> TypeView {
        match self.file.types[ty] {
            Type::Atom(atom) => TypeView::Atom(self.file.types.order.name(atom)),
            Type::Label(label) => TypeView::Label(label),
            Type::Arrow(..) => TypeView::Arrow,
            Type::Product(first, second) => TypeView::Product(first, second),
            Type::Empty | Type::Overloaded(..) => TypeView::Overloaded,
        }
    }

    /// The nodes of a type, counted as a tree.
    pub fn size_of_type(&self, ty: Id) -> u32 {
        self.file.types.size(ty)
    }

    /// A type for a message.
    pub fn quote_type(&self, ty: Id) -> String {
        quote_type(&self.file.types, ty)
    }

    /// The inputs of the branches of an overloaded type, the last first.
    pub fn inputs(&self, mut ty: Id) -> impl Iterator<Item = Id> {
        std::iter::from_fn(move || match self.file.types[ty] {
            Type::Overloaded(prefix, last) => {
                ty = prefix;
                Some(last.input)
            }
            _ => None,
        })
    }

    /// The atomic type of this name.
    pub fn atom(&mut self, name: Name) -> Option<Id> {
        let atom = self.file.types.order.find(name)?;
        Some(self.file.types.add(Type::Atom(atom)))
    }

    /// The atomic types that the one of this name is declared below, in order.
    pub fn parents(&self, name: Name) -> Vec<Name> {
        let order = &self.file.types.order;
        let parents = order
            .find(name)
            .into_iter()
            .flat_map(|atom| order.parents(atom));
        let mut names: Vec<Name> = parents.map(|parent| order.name(parent)).collect();
        names.reverse();
        names
    }

    /// Whether it declares a built-in type above or below another type.
    pub fn relates_built_in_types(&self) -> bool {
        let order = &self.file.types.order;
        let int_below_real = (Base::Int.atom(), Base::Real.atom());
        let mut edges = order
            .atoms()
            .flat_map(|sub| order.parents(sub).map(move |sup| (sub, sup)));
        edges.any(|edge| edge != int_below_real && edge.0.min(edge.1).index() < Base::COUNT)
    }

    /// Whether `ty` is a class with a field.
    pub fn has_fields(&self, ty: Id) -> bool {
        let record = self.file.types.representation(ty);
        record.is_some_and(|record| self.file.types[record] != Type::Empty)
    }

    /// `sub ≤ sup`
    pub fn is_subtype(&mut self, sub: Id, sup: Id) -> Result<bool, Diagnostic> {
        let holds = self.file.types.is_subtype(sub, sup);
        self.unless_exhausted(holds)
    }

    /// `one ⇓ other`
    pub fn have_common_subtype(&mut self, one: Id, other: Id) -> Result<bool, Diagnostic> {
        let holds = self.file.types.inf(one, other).is_some();
        self.unless_exhausted(holds)
    }

    fn unless_exhausted(&self, answer: bool) -> Result<bool, Diagnostic> {
        match self.file.types.is_exhausted() {
            true => Err(too_intricate()),
            false => Ok(answer),
        }
    }
}
