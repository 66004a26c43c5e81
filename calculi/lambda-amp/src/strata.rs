//! The two stratified subsystems of Example 7.2, which are strongly normalising.

use calculi_core::{Diagnostic, Doc, Feature, Id, Settings};
use rustc_hash::FxHashSet;

use crate::syntax::{Term, Terms};
use crate::types::{System, Ty, Type, Types};
use crate::typing::Typer;

pub(crate) static RANKED: Feature = Feature::new(
    "stratified-subtyping",
    "the subsystem λ&⁻≤, in which a subtype has no greater rank",
);
pub(crate) static UNIFORM: Feature = Feature::new(
    "stratified-types",
    "the subsystem λ&⁻T, in which the branches of a type have one rank",
);

/// The hypothesis of Theorem 7.1. Only claims have it: a program is in the whole of λ& unless it
/// asks for a subsystem.
pub(crate) static STRATIFICATION: Feature = Feature::new(
    "stratification",
    "the term is in a subsystem, where an argument has a smaller rank than its function",
);

impl System {
    pub(crate) fn new(settings: &Settings) -> Result<Self, Diagnostic> {
        match (settings.enables(&RANKED), settings.enables(&UNIFORM)) {
            (false, false) => Ok(System::Full),
            (true, false) => Ok(System::Ranked),
            (false, true) => Ok(System::Uniform),
            (true, true) => Err(Diagnostic::unsupported(format!(
                "`{}` and `{}` are two subsystems: choose one",
                RANKED.name, UNIFORM.name
            ))),
        }
    }

    /// The type that a term of λ& has in this system, which `types` must be configured for.
    pub(crate) fn admit(
        self,
        types: &mut Types,
        terms: &Terms,
        term: Id,
    ) -> Result<Ty, Diagnostic> {
        let typed = Typer::checking().type_of(types, terms, term);
        let cause = match typed.map_err(|failure| failure.explain(types).message) {
            Ok(ty) if self.contains(types, terms, term) == Some(true) => return Ok(ty),
            Err(message) => format!("with its subtyping, {message}"),
            Ok(_) if self == System::Uniform && !has_uniform_types(types, terms, term) => {
                "it has an overloaded type whose branches differ in rank".to_owned()
            }
            Ok(_) => "it has `fix`, or an object that holds a function or a record".to_owned(),
        };
        let message = format!("this term is not in {}: {cause}", self.name());
        Err(Diagnostic::error("not-stratified", message))
    }

    /// Whether a term that is well typed in λ& is a term of this system, unless that is too much
    /// work to tell.
    pub(crate) fn contains(self, types: &mut Types, terms: &Terms, term: Id) -> Option<bool> {
        let subterms = terms.subterms(term);
        // The extensions that give recursion lie outside every stratification.
        let is_recursive = |&subterm: &Id| match terms[subterm] {
            Term::Fix(..) => true,
            Term::Object(class, _) => {
                let fields = types
                    .representation(class)
                    .map(|record| types.branches(record));
                fields
                    .into_iter()
                    .flatten()
                    .any(|field| types.rank(field.output) > 0)
            }
            _ => false,
        };
        if subterms.iter().any(is_recursive)
            || (self == System::Uniform && !has_uniform_types(types, terms, term))
        {
            return Some(false);
        }
        let (conditions, outer) = (types.conditions(), types.system());
        types.configure(conditions, self);
        let is_typed = Typer::checking().type_of(types, terms, term).is_ok();
        types.configure(conditions, outer);
        types.refresh().then_some(is_typed)
    }
}

/// Whether, in each overloaded type that is written in `term`, all the branches have one rank.
pub(crate) fn has_uniform_types(types: &Types, terms: &Terms, term: Id) -> bool {
    let written = |subterm: Id| match terms[subterm] {
        Term::Lambda(ty, _) | Term::Overload(_, ty, _) | Term::Constant(_, ty) => Some(ty),
        _ => None,
    };
    let mut pending: Vec<Ty> = terms
        .subterms(term)
        .into_iter()
        .filter_map(written)
        .collect();
    let mut seen = FxHashSet::default();
    while let Some(ty) = pending.pop() {
        if let Type::Overloaded(prefix, last) = types[ty]
            && types[prefix] != Type::Empty
            && types.rank(prefix) != types.branch_rank(last)
        {
            return false;
        }
        pending.extend(types.children(ty).filter(|&part| seen.insert(part)));
    }
    true
}

/// Whether a subsystem might select another branch than λ& does. Their subtyping differs on
/// overloaded types alone, so that takes a branch with one in its input.
fn may_select_otherwise(types: &Types, terms: &Terms, term: Id) -> bool {
    let input = |subterm: Id| match terms[subterm] {
        Term::Overload(_, index, _) if let Type::Overloaded(_, last) = types[index] => {
            Some(last.input)
        }
        _ => None,
    };
    let mut pending: Vec<Ty> = terms.subterms(term).into_iter().filter_map(input).collect();
    let mut seen = FxHashSet::default();
    while let Some(ty) = pending.pop() {
        if types.is_overloaded(ty) {
            return true;
        }
        pending.extend(types.children(ty).filter(|&part| seen.insert(part)));
    }
    false
}

/// What `calculi type` reports beside the type `ty` of `term`.
pub(crate) fn notes(
    types: &mut Types,
    terms: &Terms,
    term: Id,
    ty: Ty,
) -> Vec<(&'static str, Doc)> {
    let may_differ = may_select_otherwise(types, terms, term);
    let mut membership = |system: System, option: &Feature| {
        Doc::text(match system.contains(types, terms, term) {
            Some(true) if may_differ && system != types.system() => format!(
                "yes, but that subsystem may select other branches than λ& does: `--with {}` runs the term there",
                option.name
            ),
            Some(true) => "yes".to_owned(),
            Some(false) => "no".to_owned(),
            None => "unknown".to_owned(),
        })
    };
    let ranked = membership(System::Ranked, &RANKED);
    let uniform = membership(System::Uniform, &UNIFORM);
    vec![
        ("rank", types.rank(ty).to_string().into()),
        ("stratified by subtyping", ranked),
        ("stratified by types", uniform),
    ]
}
