//! The encoding of λ_i in E_i (Figure 5 of its paper).
//!
//! ```text
//! x           (? : {x : A}).x
//! λx. E       {e}∘ : {x : A} → B
//! E₁ ,, E₂    {z = ?} ▷ (?.z ▷ e₁), ((? : {z : |Γ|}).z ▷ e₂)
//! ```
//!
//! Subsumption becomes an annotation. Variables are renamed apart, since they become labels.

use calculi_core::claims::{Claim, Finding, TermCase, Trial, Tuples};
use calculi_core::names::Binders;
use calculi_core::rewriting::Halt;
use calculi_core::stack::deep;
use calculi_core::{Budget, Diagnostic, Doc, Id, Limit, Name, Outcome, Sources, name};
use calculi_ei::lambda_i::{self, LambdaITerms};
use calculi_ei::{self as ei, Abstraction, Ei, LambdaI, Literal, Mode, Term, Type};
use rustc_hash::FxHashMap;

use crate::translation::{Translated, check_size, no_such_term, program};
use crate::verification::Behaviour;
use crate::{Options, Route, Translation, Verification};

pub(crate) struct LambdaIToEi;

/// `Γ ⊢ E : ty ⇝ term`
#[derive(Clone, Copy)]
struct Image {
    term: Id,
    ty: Id,
}

struct Encoder<'a> {
    source: &'a lambda_i::Terms,
    images: &'a mut ei::Terms,
    binders: Binders,
    /// Each variable's label and type, the newest last.
    variables: Vec<(Name, Id)>,
    types: FxHashMap<Id, Id>,
}

impl Encoder<'_> {
    fn add(&mut self, node: Term) -> Id {
        self.images.add(node)
    }

    fn add_type(&mut self, ty: Type) -> Id {
        self.images.add(Term::Type(ty))
    }

    fn carry(&mut self, ty: Id) -> Id {
        if let Some(&known) = self.types.get(&ty) {
            return known;
        }
        let lambda_i::Term::Type(root) = self.source[ty] else {
            unreachable!("an annotation is a type");
        };
        let root = root.map(|inner| deep(|| self.carry(inner)));
        let carried = self.add_type(root);
        self.types.insert(ty, carried);
        carried
    }

    /// `(? : {label : ty}).label`
    fn look_up(&mut self, label: Name, ty: Id) -> Id {
        let (query, record) = (
            self.add(Term::Query),
            self.add_type(Type::Record(label, ty)),
        );
        let restricted = self.add(Term::Annotate(query, record));
        self.add(Term::Project(restricted, label))
    }

    /// Styp-sub, where the term does not have the type already.
    fn subsumed(&mut self, context: Id, term: Id, ty: Id) -> Id {
        match self.encode(context, term) {
            image if image.ty == ty => image.term,
            image => self.add(Term::Annotate(image.term, ty)),
        }
    }

    /// `context` is `|Γ|`.
    fn encode(&mut self, context: Id, term: Id) -> Image {
        let (term, ty) = deep(|| self.by_rule(context, term));
        Image { term, ty }
    }

    fn by_rule(&mut self, context: Id, term: Id) -> (Id, Id) {
        use lambda_i::Term as Source;
        let (node, ty) = match self.source[term] {
            Source::Literal(ref literal) => (
                Term::Literal(literal.clone()),
                self.add_type(Type::Base(literal.base())),
            ),
            Source::Variable(index) => {
                let (label, ty) = self.variables[self.variables.len() - 1 - index as usize];
                return (self.look_up(label, ty), ty);
            }
            Source::Lambda(lambda) => self.abstraction(context, lambda, self.source.hint(term)),
            Source::Apply(function, argument) => {
                let function = self.encode(context, function);
                let Term::Type(Type::Arrow(input, output)) = self.images[function.ty] else {
                    unreachable!("the term is well typed");
                };
                (
                    Term::Apply(function.term, self.subsumed(context, argument, input)),
                    output,
                )
            }
            Source::Merge(left, right) => self.merge(context, left, right),
            Source::Annotate(inner, ty) => {
                let ty = self.carry(ty);
                (Term::Annotate(self.encode(context, inner).term, ty), ty)
            }
            Source::Operate(operator, left, right) => {
                let [left, right] = [left, right].map(|operand| self.encode(context, operand).term);
                (
                    Term::Operate(operator, left, right),
                    self.add_type(Type::Base(operator.result())),
                )
            }
            Source::If(condition, yes, no) => {
                let [condition, yes, no] =
                    [condition, yes, no].map(|part| self.encode(context, part));
                (Term::If(condition.term, yes.term, no.term), yes.ty)
            }
            _ => (Term::Top, self.add_type(Type::Top)),
        };
        (self.add(node), ty)
    }

    fn abstraction(
        &mut self,
        context: Id,
        lambda: lambda_i::Lambda,
        hint: Option<Name>,
    ) -> (Term, Id) {
        let label = self.binders.bind(hint.unwrap_or(name!("x")));
        let (parameter, output) = (self.carry(lambda.input), self.carry(lambda.output));
        let input = self.add_type(Type::Record(label, parameter));
        let inner = self.add_type(Type::And(context, input));
        self.variables.push((label, parameter));
        let body = self.subsumed(inner, lambda.body, output);
        self.variables.pop();
        self.binders.unbind();
        let code = Abstraction {
            mode: Mode::Labelled,
            body,
            input,
            output,
        };
        (
            Term::Abstraction(code),
            self.add_type(Type::Arrow(parameter, output)),
        )
    }

    /// The environment goes under the label `z`, so that no branch's type can clash with it.
    fn merge(&mut self, context: Id, left: Id, right: Id) -> (Term, Id) {
        let [left, right] = [left, right].map(|branch| self.encode(context, branch));
        let query = self.add(Term::Query);
        let wrapped = self.add(Term::Record(name!("z"), query));
        let unwrapped = self.add(Term::Project(query, name!("z")));
        let without_left = self.look_up(name!("z"), context);
        let merge = Term::Merge(
            self.add(Term::Box(unwrapped, left.term)),
            self.add(Term::Box(without_left, right.term)),
        );
        (
            Term::Box(wrapped, self.add(merge)),
            self.add_type(Type::And(left.ty, right.ty)),
        )
    }
}

impl<'a> Encoder<'a> {
    fn new(source: &'a lambda_i::Terms, images: &'a mut ei::Terms) -> Self {
        Encoder {
            source,
            images,
            binders: Binders::avoiding([name!("z")]),
            variables: Vec::new(),
            types: FxHashMap::default(),
        }
    }

    /// The image of a closed, well-typed term.
    fn closed(&mut self, term: Id) -> Result<Id, Diagnostic> {
        check_size(self.source.size(term))?;
        let empty = self.add_type(Type::Top);
        let image = self.encode(empty, term).term;
        check_size(self.images.size(image))?;
        Ok(image)
    }
}

/// What can be seen of a value without applying it.
#[derive(PartialEq)]
enum Part {
    Literal(Literal),
    Top,
    Merge,
    Function,
}

/// The parts of a result in order, or why it is stuck.
type Observed = Result<Vec<Part>, String>;

fn behaviour(
    halt: &Halt,
    size: u32,
    print: impl Fn() -> Doc,
    root: impl Fn(Id) -> (Part, Option<[Id; 2]>),
) -> Behaviour<Observed> {
    let reason = halt.outcome.reason().unwrap_or_default();
    let (phrase, observed) = match halt.outcome {
        Outcome::Value(_) => {
            let (mut parts, mut pending) = (Vec::new(), vec![halt.term]);
            while let Some(value) = pending
                .pop()
                .filter(|_| check_size(parts.len() as u32).is_ok())
            {
                let (part, branches) = root(value);
                parts.push(part);
                pending.extend(branches.into_iter().flatten());
            }
            let shown = if size < 2_000 {
                print().excerpt(200)
            } else {
                "a very large value".to_owned()
            };
            (
                format!("gives {shown}"),
                pending.is_empty().then_some(Ok(parts)),
            )
        }
        Outcome::Stuck(_) => (format!("is stuck: {reason}"), Some(Err(reason))),
        _ => (format!("is unknown: {reason}"), None),
    };
    Behaviour { phrase, observed }
}

/// Runs a term and its image, and compares all of their values but the functions.
fn compare(
    terms: &mut lambda_i::Terms,
    term: Id,
    budget: &Budget,
) -> Result<[Behaviour<Observed>; 2], Diagnostic> {
    let mut images = ei::Terms::default();
    let image = Encoder::new(terms, &mut images).closed(term)?;
    let source = lambda_i::evaluate(terms, term, &mut budget.renewed());
    let image = ei::evaluate(&mut images, image, &mut budget.renewed());
    let print = || lambda_i::print(terms, source.term);
    let source = behaviour(
        &source,
        terms.size(source.term),
        print,
        |value| match &terms[value] {
            lambda_i::Term::Literal(literal) => (Part::Literal(literal.clone()), None),
            lambda_i::Term::Top => (Part::Top, None),
            &lambda_i::Term::Merge(left, right) => (Part::Merge, Some([right, left])),
            _ => (Part::Function, None),
        },
    );
    let print = || ei::print(&images, image.term);
    let image = behaviour(
        &image,
        images.size(image.term),
        print,
        |value| match &images[value] {
            Term::Literal(literal) => (Part::Literal(literal.clone()), None),
            Term::Top => (Part::Top, None),
            &Term::Merge(left, right) => (Part::Merge, Some([right, left])),
            _ => (Part::Function, None),
        },
    );
    Ok([source, image])
}

impl Translation for LambdaIToEi {
    fn route(&self) -> Route {
        Route::new(
            &LambdaI,
            &Ei,
            "a variable is a label of the environment (E_i, Section 5.2)",
        )
    }

    fn translate(&self, sources: &Sources, options: &Options) -> Translated<Doc> {
        let (mut terms, mut images) = (lambda_i::Terms::keeping_names(), ei::Terms::default());
        let mut items = Vec::new();
        for term in options.select(lambda_i::read(&mut terms, sources)?) {
            let (span, term) = term?;
            let image = Encoder::new(&terms, &mut images).closed(term);
            items.push(ei::print(&images, image.map_err(|error| error.at(span))?));
        }
        Ok(program(items))
    }

    fn verify(
        &self,
        sources: &Sources,
        term: usize,
        _: &Options,
        budget: &Budget,
    ) -> Translated<Verification> {
        let mut terms = lambda_i::Terms::default();
        let read = lambda_i::read(&mut terms, sources)?.into_iter().nth(term);
        let (span, term) = read.ok_or_else(no_such_term)??;
        let [source, image] = compare(&mut terms, term, budget).map_err(|error| error.at(span))?;
        Ok(Verification::of(source, image))
    }

    fn claims(&self) -> Vec<Claim> {
        vec![
            Claim::new("lambda-i-to-ei.types", Tuples(LambdaITerms), keeps_types)
                .states("The image of a λ_i term synthesises that term's type in E_i.")
                .at("E_i, Theorem 20")
                .exhaustive_to(7)
                .random(5_000, 40),
            Claim::new("lambda-i-to-ei.values", Tuples(LambdaITerms), keeps_values)
                .states("A λ_i term and its image compute the same first-order values.")
                .at("E_i, left open in Section 5")
                .exhaustive_to(7)
                .random(5_000, 40)
                .fuel(5_000),
        ]
    }
}

fn keeps_types(case: &mut TermCase<lambda_i::Term>, _: &mut Trial) -> Result<Finding, Limit> {
    let (terms, [term], mut images) = (&mut case.terms, case.roots, ei::Terms::default());
    let Ok(ty) = lambda_i::type_of(terms, term) else {
        return Ok(Finding::Discarded);
    };
    let mut encoder = Encoder::new(terms, &mut images);
    let image = encoder.closed(term).map_err(|_| Limit::Output)?;
    let (ty, empty) = (encoder.carry(ty), encoder.add_type(Type::Top));
    let synthesised = ei::type_of(&mut images, empty, image);
    Ok(Finding::expect(synthesised == Ok(ty), || {
        [
            format!("the term has type {}", ei::print(&images, ty)),
            match synthesised {
                Ok(other) => format!("its image has type {}", ei::print(&images, other)),
                Err(error) => format!("its image is rejected: {error}"),
            },
        ]
    }))
}

fn keeps_values(case: &mut TermCase<lambda_i::Term>, trial: &mut Trial) -> Result<Finding, Limit> {
    let sides = compare(&mut case.terms, case.roots[0], &trial.budget);
    let [source, image] = sides.map_err(|_| Limit::Output)?;
    if source.observed == Some(Ok(vec![Part::Function])) && source.observed == image.observed {
        return Ok(Finding::Discarded);
    }
    Ok(Verification::of(source, image).finding())
}
