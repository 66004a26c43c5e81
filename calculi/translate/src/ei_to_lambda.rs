//! From E_i to λ with records, by the typing derivation.
//!
//! A merge is a pair, a record of one field stays one, and the environment is the variable `env`.
//! E_i casts a value when it runs. Here the derivation of `A <: B` says beforehand where in the pairs
//! each part is. Disjointness is what makes the two agree.

use calculi_core::claims::Claim;
use calculi_core::stack::deep;
use calculi_core::{Diagnostic, Doc, Id, Name, Rule, Sources};
use calculi_ei::{self as ei, Abstraction, Base, Ei, Literal, Mode, Operator, Term, Type};
use calculi_lambda::Lambda;
use rustc_hash::FxHashMap;

use crate::hub::{self, Code, Coded, Data, Image, Operation};
use crate::translation::Translated;
use crate::{Options, Route, Translation};

hub::rules! {
    QUERY "Ei-ctx" "? ⇝ env";
    LITERAL "Ei-lit" "a literal ⇝ its encoding, and ⊤ ⇝ {}";
    RECORD "Ei-rcd" "{l = e} ⇝ {l = t}";
    PROJECT "Ei-proj" "e.l ⇝ t.l";
    MERGE "Ei-merge" "e₁, e₂ ⇝ let m = t₁ in {left = m, right = let env = {left = env, right = m} in t₂}";
    BOX "Ei-box" "e₁ ▷ e₂ ⇝ let env = t₁ in t₂";
    PLAIN "Ei-abs•" "{e}• ⇝ λx. let env = {left = env, right = x} in c t";
    LABELLED "Ei-abs∘" "{e}∘ : {x : A} → B ⇝ λx. let env = {left = env, right = {x = x}} in c t";
    APPLY "Ei-app" "e₁ e₂ ⇝ t₁ (c t₂)";
    ANNOTATE "Ei-anno" "e : A ⇝ c t";
    FIX "Ei-fix" "fix A. e ⇝ fix (λself. let env = {left = env, right = self} in c t)";
    OPERATE "Ei-op" "e₁ ⊕ e₂ ⇝ ⊕ t₁ t₂";
    IF "Ei-if" "if e then e₁ else e₂ ⇝ t t₁ t₂";
    C_SAME "C-same" "A <: A takes v to v";
    C_TOP "C-top" "A <: Top takes v to {}";
    C_AND "C-and" "A <: B₁ & B₂ takes v to {left = c₁ v, right = c₂ v}";
    C_LEFT "C-andl" "A₁ & A₂ <: B takes v to c v.left";
    C_RIGHT "C-andr" "A₁ & A₂ <: B takes v to c v.right";
    C_ARROW "C-arr" "A₁ → A₂ <: B₁ → B₂ takes v to λx. c₂ (v (c₁ x))";
    C_RECORD "C-rcd" "{l : A} <: {l : B} takes v to {l = c v.l}";
}

pub(crate) struct EiToLambda;

/// The image of a term, with the term's type.
type Typed = Result<(Code, Id), Diagnostic>;

struct Translator<'a> {
    types: ei::TypeRelations<'a>,
    image: Image,
    /// The name of each definition, by its term.
    names: FxHashMap<Id, Name>,
    /// The type of each definition that is translated.
    defined: FxHashMap<Id, Id>,
    /// Whether the code since the last binding of `env` uses it.
    uses_env: bool,
}

fn pair(left: Code, right: Code) -> Code {
    Code::record([("left", left), ("right", right)])
}

fn data(base: Base) -> Data {
    match base {
        Base::Bool => Data::Bool,
        Base::String => Data::String,
        _ => Data::Int,
    }
}

impl Translator<'_> {
    fn ty(&self, ty: Id) -> Type {
        match self.types.terms()[ty] {
            Term::Type(root) => root,
            _ => unreachable!("an annotation is a type"),
        }
    }

    fn data_of(&self, ty: Id) -> Option<Data> {
        match self.ty(ty) {
            Type::Base(base) => Some(data(base)),
            _ => None,
        }
    }

    fn closed(&mut self, term: Id) -> Typed {
        let empty = self.types.add(Type::Top);
        self.under(Code::unit(), empty, term)
    }

    /// `let env = environment in t`, or just `t` if that does not use `env`.
    fn under(&mut self, environment: Code, context: Id, term: Id) -> Typed {
        let outer = std::mem::take(&mut self.uses_env);
        let (body, ty) = self.term(context, term)?;
        let is_used = std::mem::replace(&mut self.uses_env, outer);
        Ok((
            Code::lets(is_used.then_some(("env", environment)), body),
            ty,
        ))
    }

    /// `term` in the context `Γ & A`, where `added` has the type `A`.
    fn extended(&mut self, context: Id, (added, ty): (Code, Id), term: Id) -> Typed {
        let context = self.types.add(Type::And(context, ty));
        let outer = std::mem::take(&mut self.uses_env);
        let (body, ty) = self.term(context, term)?;
        let environment = ("env", pair(Code::variable("env"), added));
        let body = Code::lets(self.uses_env.then_some(environment), body);
        self.uses_env |= outer;
        Ok((body, ty))
    }

    /// A definition runs in the empty environment, so there its term means its name.
    fn term(&mut self, context: Id, term: Id) -> Typed {
        let name = self.names.get(&term).copied();
        let Some(name) = name.filter(|_| self.ty(context) == Type::Top) else {
            return deep(|| self.by_rule(context, term));
        };
        if !self.defined.contains_key(&term) {
            let outer = (
                self.image.start_definition(),
                std::mem::take(&mut self.uses_env),
            );
            let (body, ty) = deep(|| self.by_rule(context, term))?;
            let is_used = std::mem::replace(&mut self.uses_env, outer.1);
            let body = Code::lets(is_used.then(|| ("env", Code::unit())), body);
            self.image.end_definition(outer.0, name, body);
            self.defined.insert(term, ty);
        }
        Ok((self.image.refer(name), self.defined[&term]))
    }

    fn checked(&mut self, context: Id, term: Id, wanted: Id) -> Coded {
        let (code, ty) = self.term(context, term)?;
        self.coerce(code, ty, wanted)
    }

    fn by_rule(&mut self, context: Id, term: Id) -> Typed {
        let (rule, code, ty): (&Rule, Code, Id) = match self.types.terms()[term].clone() {
            Term::Query => {
                self.uses_env = true;
                (&QUERY, Code::variable("env"), context)
            }
            Term::Top => (&LITERAL, Code::unit(), self.types.add(Type::Top)),
            Term::Literal(literal) => {
                let ty = self.types.add(Type::Base(literal.base()));
                (&LITERAL, self.literal(&literal)?, ty)
            }
            Term::Record(label, field) => {
                let (field, ty) = self.term(context, field)?;
                let ty = self.types.add(Type::Record(label, ty));
                (&RECORD, Code::record([(label, field)]), ty)
            }
            Term::Project(record, label) => return self.project(context, record, label),
            Term::Merge(..) => return self.merge(context, term),
            Term::Box(local, body) => {
                let (local, inner) = self.term(context, local)?;
                let (code, ty) = self.under(local, inner, body)?;
                (&BOX, code, ty)
            }
            Term::Abstraction(abstraction) => return self.abstraction(context, abstraction),
            Term::Apply(function, argument) => {
                let (function, ty) = self.term(context, function)?;
                let Type::Arrow(input, output) = self.ty(ty) else {
                    unreachable!("the term is well typed");
                };
                let argument = self.checked(context, argument, input)?;
                (&APPLY, function.apply([argument]), output)
            }
            Term::Annotate(inner, ty) => (&ANNOTATE, self.checked(context, inner, ty)?, ty),
            Term::Fix(ty, body) => {
                let itself = self.image.bind("self".into());
                let (body, own) = self.extended(context, (Code::variable(itself), ty), body)?;
                let body = self.coerce(body, own, ty)?;
                self.image.unbind();
                (&FIX, Code::fix(itself, body), ty)
            }
            Term::Operate(operator, left, right) => {
                let ((left, operands), (right, _)) =
                    (self.term(context, left)?, self.term(context, right)?);
                let operation = operation(operator, self.data_of(operands).unwrap_or(Data::Int))?;
                let ty = self.types.add(Type::Base(operator.result()));
                (&OPERATE, self.image.operate(operation, [left, right]), ty)
            }
            Term::If(condition, yes, no) => {
                let (condition, _) = self.term(context, condition)?;
                let (yes, no) = (self.term(context, yes)?, self.term(context, no)?);
                let ty = self.types.of_branches(yes.1, no.1).unwrap_or(yes.1);
                let branches = [self.coerce(yes.0, yes.1, ty)?, self.coerce(no.0, no.1, ty)?];
                (&IF, condition.apply(branches), ty)
            }
            _ => return Err(hub::refusal("this form", "no rule translates it")),
        };
        self.image.apply(rule)?;
        Ok((code, ty))
    }

    fn literal(&mut self, literal: &Literal) -> Coded {
        match literal {
            &Literal::Int(number) => Ok(self.image.integer(number)),
            &Literal::Bool(truth) => Ok(self.image.boolean(truth)),
            Literal::String(text) => Ok(self.image.string(text)),
            _ => Err(hub::refusal("this literal", "it has no encoding")),
        }
    }

    fn project(&mut self, context: Id, record: Id, label: Name) -> Typed {
        self.image.apply(&PROJECT)?;
        let (record, ty) = self.term(context, record)?;
        match self.ty(ty) {
            Type::Record(_, field) => Ok((record.field(label), field)),
            _ => unreachable!("the term is well typed"),
        }
    }

    /// A chain of merges is one `let`, with a binding for each declaration.
    fn merge(&mut self, context: Id, mut term: Id) -> Typed {
        let mut rights = Vec::new();
        while let Term::Merge(left, right) = self.types.terms()[term] {
            rights.push(right);
            term = left;
            if self.names.contains_key(&term) {
                break;
            }
        }
        let (mut merged, mut ty) = self.term(context, term)?;
        let mut bindings = Vec::new();
        for right in rights.into_iter().rev() {
            self.image.apply(&MERGE)?;
            let outer = std::mem::take(&mut self.uses_env);
            let (right, own) = self.extended(context, (Code::variable("_merged"), ty), right)?;
            if self.uses_env {
                bindings.push(("_merged", merged));
                merged = Code::variable("_merged");
            }
            self.uses_env |= outer;
            (merged, ty) = (pair(merged, right), self.types.add(Type::And(ty, own)));
        }
        Ok((Code::lets(bindings, merged), ty))
    }

    fn abstraction(&mut self, context: Id, code: Abstraction) -> Typed {
        let (rule, label, parameter) = match (code.mode, self.ty(code.input)) {
            (Mode::Labelled, Type::Record(label, field)) => (&LABELLED, Some(label), field),
            _ => (&PLAIN, None, code.input),
        };
        self.image.apply(rule)?;
        let name = self.image.bind(label.unwrap_or("x".into()));
        let mut added = Code::variable(name);
        if let Some(label) = label {
            added = Code::record([(label, added)]);
        }
        let (body, ty) = self.extended(context, (added, code.input), code.body)?;
        let body = self.coerce(body, ty, code.output)?;
        self.image.unbind();
        let ty = self.types.add(Type::Arrow(parameter, code.output));
        Ok((Code::lambda([name], body), ty))
    }

    /// `value`, of the type `sub`, as a value of its supertype `sup`.
    fn coerce(&mut self, value: Code, sub: Id, sup: Id) -> Coded {
        let (rule, code) = deep(|| self.coercion(value, sub, sup))?;
        self.image.apply(rule)?;
        Ok(code)
    }

    fn coercion(
        &mut self,
        value: Code,
        sub: Id,
        sup: Id,
    ) -> Result<(&'static Rule, Code), Diagnostic> {
        Ok(match (self.ty(sub), self.ty(sup)) {
            _ if sub == sup => (&C_SAME, value),
            (_, Type::Top) => (&C_TOP, Code::unit()),
            (_, Type::And(left, right)) => {
                let (binding, value) = match value.is_variable() {
                    true => (None, value),
                    false => (Some(("_cast", value)), Code::variable("_cast")),
                };
                let left = self.coerce(value.clone(), sub, left)?;
                let right = self.coerce(value, sub, right)?;
                (&C_AND, Code::lets(binding, pair(left, right)))
            }
            (Type::And(_, right), _) if self.types.is_subtype(right, sup)? => {
                (&C_RIGHT, self.coerce(value.field("right"), right, sup)?)
            }
            (Type::And(left, _), _) => (&C_LEFT, self.coerce(value.field("left"), left, sup)?),
            (Type::Arrow(own_input, own_output), Type::Arrow(input, output)) => {
                // A variable of `value` may be bound outside the code that is being coerced.
                let name = self.image.fresh("_x");
                let argument = self.coerce(Code::variable(name), input, own_input)?;
                let result = self.coerce(value.apply([argument]), own_output, output)?;
                (&C_ARROW, Code::lambda([name], result))
            }
            (Type::Record(label, own), Type::Record(_, field)) => {
                let field = self.coerce(value.field(label), own, field)?;
                (&C_RECORD, Code::record([(label, field)]))
            }
            _ => unreachable!("the term is well typed"),
        })
    }
}

fn operation(operator: Operator, operands: Data) -> Result<Operation, Diagnostic> {
    Ok(match operator {
        Operator::Add => Operation::Add,
        Operator::Subtract => Operation::Subtract,
        Operator::Multiply => Operation::Multiply,
        Operator::Divide => Operation::Divide,
        Operator::Remainder => Operation::Remainder,
        Operator::Append => Operation::Append,
        Operator::Equal => Operation::Equal(operands),
        Operator::Unequal => Operation::Unequal(operands),
        Operator::Less => Operation::Less,
        Operator::AtMost => Operation::AtMost,
        Operator::Greater => Operation::Greater,
        Operator::AtLeast => Operation::AtLeast,
        _ => return Err(hub::refusal("this operator", "it has no encoding")),
    })
}

fn translate(sources: &Sources, options: &Options) -> Translated<(Doc, Vec<&'static Rule>)> {
    let mut terms = ei::Terms::default();
    let file = ei::read(&mut terms, sources, &options.settings_for(&Ei))?;
    let (image, names) = Image::new(file.definitions.iter().map(|&(name, _)| name));
    // A literal is the same term wherever it is written, so it does not tell of its definition.
    let named = file
        .definitions
        .iter()
        .map(|&(_, term)| term)
        .zip(names)
        .rev();
    let names = named.filter(|&(term, _)| terms.size(term) > 1).collect();
    let mut translator = Translator {
        types: ei::TypeRelations::new(&mut terms),
        image,
        names,
        defined: FxHashMap::default(),
        uses_env: false,
    };
    for entry in options.select(file.terms) {
        let (span, term) = entry?;
        let code = translator
            .closed(term)
            .and_then(|(code, ty)| match options.decode {
                Some(encoding) => {
                    Data::require(translator.data_of(ty), encoding)?;
                    translator.image.answer(encoding, code)
                }
                None => Ok(code),
            });
        translator.image.add_term(code).map_err(hub::placed(span))?;
    }
    let rules = std::mem::take(&mut translator.image.applied);
    Ok((translator.image.finish()?, rules))
}

impl Translation for EiToLambda {
    fn route(&self) -> Route {
        Route::new(
            &Ei,
            &Lambda,
            "a merge is a pair, and a cast is a coercion (ours)",
        )
    }

    fn translate(&self, sources: &Sources, options: &Options) -> Translated<Doc> {
        Ok(translate(sources, options)?.0)
    }

    fn rules(&self) -> &'static [&'static Rule] {
        RULES
    }

    fn claims(&self) -> Vec<Claim> {
        let (id, programs) = ("ei-to-lambda.soundness", ei::programs());
        vec![
            hub::claims::keeps_answers(id, programs, self, translate)
                .states("An E_i program that gives a number, a boolean or a string has an image in λ that gives the same.")
                .needs(&ei::MERGE_BRANCHES)
                .random(2_000, 40),
        ]
    }
}
