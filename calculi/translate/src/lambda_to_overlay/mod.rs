//! From the λ-calculus in A-normal form to Overlay-Calculus (Section 4 of its paper).
//!
//! ```text
//! x, bound by a λ       ⟶ ↑ⁿ.argument
//! x, bound by a let     ⟶ x.result
//! λx. M                 ⟶ {argument ↦ {}, result ↦ T(M)}
//! let x = V₁ V₂ in M    ⟶ {x ↦ {T(V₁), argument ↦ T(V₂)}, result ↦ T(M)}
//! V₁ V₂                 ⟶ {_tail ↦ {T(V₁), argument ↦ T(V₂)}, result ↦ _tail.result}
//! ```
//!
//! As published this is unsound: if M is a `let` or a call, `result` is a computation and not its
//! value, and applying that ignores the argument. So for such an M we write
//! `_body ↦ T(M), result ↦ _body.result`.

mod claims;

use calculi_core::claims::Claim;
use calculi_core::rewriting::Halt;
use calculi_core::stack::deep;
use calculi_core::{Budget, Diagnostic, Doc, Id, Name, Outcome, Sources, name};
use calculi_lambda::anf::{self, Call, Computation, Tail, Value, Variable};
use calculi_lambda::{self as lambda, Lambda, weak_head_normalise};
use calculi_overlay::{Engine, Overlay, Path, Tree, converge, print};
use rustc_hash::FxHashMap;

use crate::records::{Outline, to_pure};
use crate::translation::{Translated, no_such_term, program, same_answers};
use crate::verification::Behaviour;
use crate::{Agreement, Options, Route, Translation, Verification};

/// The image of a term that diverges gets this long to converge all the same.
const STEPS_TO_CONVERGE_WRONGLY: u64 = 2_000_000;

pub(crate) struct LambdaToOverlay;

/// Which of the two translations.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Version {
    Published,
    Repaired,
}

struct Translator<'a> {
    tree: &'a mut Tree,
    version: Version,
    /// The record that binds each variable, and the way from there to its value.
    binders: FxHashMap<Variable, (Path, Vec<Name>)>,
}

type Written = Result<(), Diagnostic>;

/// Writes the image of a term into the record at `record`.
pub(crate) fn translate(
    terms: &mut lambda::Terms,
    term: Id,
    version: Version,
    tree: &mut Tree,
    record: Path,
) -> Written {
    let computation = anf::convert(terms, term)?;
    Translator {
        tree,
        version,
        binders: FxHashMap::default(),
    }
    .computation(&computation, record)
}

/// The image of a term, as a whole program.
pub(crate) fn image(
    terms: &mut lambda::Terms,
    term: Id,
    version: Version,
) -> Result<Tree, Diagnostic> {
    let mut tree = Tree::default();
    translate(terms, term, version, &mut tree, Path::ROOT).map(|()| tree)
}

impl Translator<'_> {
    fn computation(&mut self, computation: &Computation, mut record: Path) -> Written {
        for (position, (variable, call)) in computation.lets.iter().enumerate() {
            let label = Name::new(&format!("t{}", position + 1));
            self.call(call, record, label)?;
            self.binders
                .insert(*variable, (record, vec![label, name!("result")]));
            let is_last = position + 1 == computation.lets.len();
            record = self.result(
                record,
                is_last && matches!(computation.tail, Tail::Value(_)),
            );
        }
        match &computation.tail {
            Tail::Value(value) => self.value(value, record),
            Tail::Call(call) => {
                self.call(call, record, name!("_tail"))?;
                self.forward_result(record, name!("_tail"));
                Ok(())
            }
        }
    }

    /// `label ↦ {T(V₁), argument ↦ T(V₂)}`. An abstraction V₁ is spliced into that record.
    fn call(&mut self, call: &Call, record: Path, label: Name) -> Written {
        let applied = self.tree.define(record, label);
        self.value(&call.function, applied)?;
        let argument = self.tree.define(applied, name!("argument"));
        self.value(&call.argument, argument)
    }

    /// `result ↦ T(M)`, or its repair. Returns the record that T(M) goes in.
    fn result(&mut self, record: Path, is_value: bool) -> Path {
        if is_value || self.version == Version::Published {
            return self.tree.define(record, name!("result"));
        }
        let body = self.tree.define(record, name!("_body"));
        self.forward_result(record, name!("_body"));
        body
    }

    /// `result ↦ label.result`
    fn forward_result(&mut self, record: Path, label: Name) {
        let result = self.tree.define(record, name!("result"));
        self.tree.inherit(result, 0, &[label, name!("result")]);
    }

    fn value(&mut self, value: &Value, record: Path) -> Written {
        match value {
            Value::Bound(variable) => {
                // The index counts every record on the way out, and not the λs alone.
                let (binder, labels) = &self.binders[variable];
                let index = self.tree.depth(record) - self.tree.depth(*binder) - 1;
                self.tree.inherit(record, index, labels);
                Ok(())
            }
            Value::Lambda(variable, body) => {
                self.tree.define(record, name!("argument"));
                self.binders
                    .insert(*variable, (record, vec![name!("argument")]));
                let is_value = body.lets.is_empty() && matches!(body.tail, Tail::Value(_));
                let result = self.result(record, is_value);
                deep(|| self.computation(body, result))
            }
            Value::Free(name) => {
                let message = format!(
                    "`{name}` is free, and only a closed term has an image in Overlay-Calculus"
                );
                Err(Diagnostic::error("untranslatable", message))
            }
        }
    }
}

/// Whether a reduction reached the `form` that it was after.
fn reaches(form: &str, halt: &Halt) -> Behaviour<bool> {
    let (phrase, observed) = match &halt.outcome {
        Outcome::Limit(limit) => (format!("is unknown: {limit}"), None),
        Outcome::Diverges(proof) => (format!("has no {form}: {proof}"), Some(false)),
        _ => (format!("has a {form}"), Some(true)),
    };
    Behaviour { phrase, observed }
}

/// Whether an image converges (Definition 4.1).
fn converges(tree: &Tree, budget: &mut Budget) -> Behaviour<bool> {
    let (mut engine, before) = (Engine::new(tree), budget.steps());
    let (phrase, observed) = match converge(&mut engine, Path::ROOT, budget) {
        Ok(Some(path)) => (
            format!("converges: {} is an abstraction", engine.name(path)),
            Some(true),
        ),
        Ok(None) => (
            "does not converge: no abstraction can reach its chain of `result`s".to_owned(),
            Some(false),
        ),
        Err(_) => (
            format!("has not converged after {} steps", budget.steps() - before),
            None,
        ),
    };
    Behaviour { phrase, observed }
}

fn version(options: &Options) -> Version {
    if options.as_published {
        Version::Published
    } else {
        Version::Repaired
    }
}

impl Translation for LambdaToOverlay {
    fn route(&self) -> Route {
        let summary = "application is inheritance (Overlay-Calculus, Section 4, repaired)";
        Route {
            is_repaired: true,
            ..Route::new(&Lambda, &Overlay, summary)
        }
    }

    /// One term is the root record. Several are `term1`, `term2`, …, each with a line that asks for it.
    fn translate(&self, sources: &Sources, options: &Options) -> Translated<Doc> {
        let outline = Outline::read(sources, options, &to_pure::PRIMITIVES)?;
        if outline.has_records {
            let route = to_pure::LambdaToPure.route();
            let pure = route.sources_of(&to_pure::encode(outline)?.0);
            return route.in_image(self.translate(&pure, &options.for_image()));
        }
        let (mut terms, mut tree, mut asked) =
            (lambda::Terms::keeping_names(), Tree::default(), Vec::new());
        let selected = options.select(lambda::read(&mut terms, sources)?);
        for (number, &(span, term)) in (1..).zip(&selected) {
            let mut record = Path::ROOT;
            if selected.len() > 1 {
                let label = Name::new(&format!("term{number}"));
                record = tree.define(Path::ROOT, label);
                asked.push(Doc::name(label));
            }
            translate(&mut terms, term, version(options), &mut tree, record)
                .map_err(|error| error.at(span))?;
        }
        Ok(program([print(&tree)].into_iter().chain(asked)))
    }

    /// Compares convergence, and then the answers if the term gives a number or a boolean.
    fn verify(
        &self,
        sources: &Sources,
        term: usize,
        options: &Options,
        budget: &Budget,
    ) -> Translated<Verification> {
        if self.keeps_only_answers(sources, &options.only(term)) {
            return same_answers(self, sources, term, options, budget);
        }
        let mut terms = lambda::Terms::default();
        let &(span, root) = lambda::read(&mut terms, sources)?
            .get(term)
            .ok_or_else(no_such_term)?;
        let tree = image(&mut terms, root, version(options)).map_err(|error| error.at(span))?;
        let source = reaches(
            "weak head normal form",
            &weak_head_normalise(&mut terms, root, &mut budget.renewed()),
        );
        let is_value = source.observed == Some(true);
        let steps = if is_value {
            u64::MAX
        } else {
            STEPS_TO_CONVERGE_WRONGLY
        };
        let convergence = Verification::of(
            source,
            budget
                .renewed()
                .capped(steps, |budget| converges(&tree, budget)),
        );
        if !is_value || convergence.agreement != Agreement::Agree {
            return Ok(convergence);
        }
        if options.decode.is_some() {
            return same_answers(self, sources, term, options, budget);
        }
        let normal = budget
            .renewed()
            .capped(STEPS_TO_CONVERGE_WRONGLY, |budget| {
                lambda::normalise(&mut terms, root, budget)
            });
        let encodes = |encoding| lambda::church::decode(&terms, normal.term, encoding).is_some();
        match normal.outcome.is_value()
            && [calculi_core::Encoding::Nat, calculi_core::Encoding::Bool]
                .into_iter()
                .any(encodes)
        {
            true => same_answers(self, sources, term, options, budget),
            false => Ok(convergence),
        }
    }

    fn keeps_only_answers(&self, sources: &Sources, options: &Options) -> bool {
        Outline::has_records(sources, options)
    }

    fn claims(&self) -> Vec<Claim> {
        claims::all()
    }
}
