//! From SuperOOP and λ^super to λ with records, once their types are erased.
//!
//! A mixin is a function of `this` and `super`, and a class ties `this` with a fixed point, after
//! Cook's generators and Bracha and Cook's mixins. Each value is a record with a tag, which
//! is what a pattern asks.

mod declarations;
mod generate;
mod patterns;
mod survey;

use calculi_core::claims::Claim;
use calculi_core::stack::{Deep, deep};
use calculi_core::{
    Calculus, Diagnostic, Doc, Encoding, Feature, Name, Outcome, Rule, Sources, deadline,
};
use calculi_lambda::Lambda;
use calculi_superoop::erased::{Binding, Constant, Expr, Program, Variable};
use calculi_superoop::{LambdaSuper, SuperOop};
use rustc_hash::FxHashMap;

use crate::hub::{self, Code, Coded, Data, Image, Operation, apart_from, tags};
use crate::translation::Translated;
use crate::{Options, Route, Translation};
use declarations::Declared;
use survey::Survey;

hub::rules! {
    VARIABLE "Oop-var" "x ⇝ x, and this ⇝ this";
    SUPER "Oop-super" "super.m ⇝ super.m";
    CONSTANT "Oop-const" "1 ⇝ _int _1, and so with _bool and _string";
    FUNCTION "Oop-fun" "(x, y) => e ⇝ _fun (λx y. t)";
    CALL "Oop-call" "e(e₁, e₂) ⇝ t._call t₁ t₂";
    SELECT "Oop-select" "e.m ⇝ t.m";
    PRIMITIVE "Oop-op" "e₁ + e₂ ⇝ _int (_add t₁._value t₂._value), and e₁ == e₂ ⇝ _bool (t₁._equals t₂)";
    LET "Oop-let" "let x = e₁ in e₂ ⇝ let x = t₁ in t₂";
    MATCH "Oop-match" "if e is P then e₁ else e₂ ⇝ let s = t in (whether s fits P) t₁ t₂";
    MIXIN "Oop-mixin" "mixin M(p) {fun m = e} ⇝ M := λp this super. super with {m = t}";
    CLASS "Oop-class" "class C(x) extends M₁, M₂ ⇝ C := _fun (λx. fix (λthis. M₂ this (M₁ this {}) with {x = x, _tag = tag(C)}))";
    MODULE "Oop-module" "a module ⇝ the fixed point itself";
    PARENT "Oop-parent" "a parent class P(e) ⇝ _layers_of_P t this, in place of the first {}";
    RECURSIVE "Oop-rec" "fun f(x) = e₁ in e₂ ⇝ let f = fix (λf. t₁) in t₂";
    RECORD "Oop-record" "{a: e} ⇝ {a = t, _tag = …}, and a tuple has the fields _1, _2, …";
    CONTINUE "Oop-and" "P and e is P₁ then e₁; the later arms ⇝ let later = … in (whether s fits P) (… t₁ later) later";
    TEST "Oop-test" "s fits C(P) if _is_a_C s._tag and its field fits P";
}

/// The rules up to Oop-class are all that λ^super needs.
const RULES_OF_THE_CORE: usize = 11;

static OPEN_RECURSION: Feature = Feature::new(
    "open-recursion",
    "in the image of a class, `this` is the finished object, and not just the mixins so far",
);

/// The labels that the image of a value has for its own use.
const RESERVED: [&str; 4] = ["_tag", "_call", "_value", "_equals"];

/// One of the two systems.
pub(crate) enum ToLambda {
    Core,
    Surface,
}

struct Translator<'a> {
    program: &'a Program,
    image: Image,
    declared: Declared,
    variables: FxHashMap<Variable, Name>,
    survey: Survey,
    has_open_recursion: bool,
}

fn label(member: Name) -> Name {
    apart_from(&RESERVED, member)
}

fn real_numbers(what: &str) -> Diagnostic {
    hub::refusal(what, "real numbers have no encoding")
}

impl Translator<'_> {
    fn bind(&mut self, variable: Variable) -> Name {
        let name = self.image.bind(variable.name);
        self.variables.insert(variable, name);
        name
    }

    /// The names of `variables`, and what `write` makes in their scope.
    fn under<T>(
        &mut self,
        variables: &[Variable],
        write: impl FnOnce(&mut Self) -> Result<T, Diagnostic>,
    ) -> Result<(Vec<Name>, T), Diagnostic> {
        let names: Vec<Name> = variables
            .iter()
            .map(|&variable| self.bind(variable))
            .collect();
        let written = write(self)?;
        names.iter().for_each(|_| self.image.unbind());
        Ok((names, written))
    }

    fn expr(&mut self, expr: &Expr) -> Coded {
        let (rule, code) = deep(|| self.by_rule(expr))?;
        self.image.apply(rule)?;
        Ok(code)
    }

    fn all<'e>(
        &mut self,
        exprs: impl IntoIterator<Item = &'e Expr>,
    ) -> Result<Vec<Code>, Diagnostic> {
        exprs.into_iter().map(|expr| self.expr(expr)).collect()
    }

    fn by_rule(&mut self, expr: &Expr) -> Result<(&'static Rule, Code), Diagnostic> {
        Ok(match expr {
            Expr::Local(variable) => (&VARIABLE, Code::variable(self.variables[variable])),
            Expr::Global(declaration) => (&VARIABLE, self.global(*declaration)),
            Expr::This => (&VARIABLE, Code::variable("this")),
            Expr::Super(member) => (&SUPER, Code::variable("super").field(label(*member))),
            Expr::Constant(constant) => (&CONSTANT, self.constant(*constant)?),
            Expr::Function(parameters, body) => {
                let (names, body) = self.under(parameters, |inside| inside.expr(body))?;
                (
                    &FUNCTION,
                    self.image.call("_fun", [Code::lambda(names, body)]),
                )
            }
            Expr::Call(function, arguments) => {
                let function = self.expr(function)?.field("_call");
                (
                    &CALL,
                    function.apply(self.all(arguments.iter().map(|own| &**own))?),
                )
            }
            Expr::Select(receiver, member) => (&SELECT, self.expr(receiver)?.field(label(*member))),
            Expr::Tuple(fields) => (&RECORD, self.record(tuple_label(fields.len()), fields)?),
            Expr::Record(fields) => (&RECORD, self.record(record_label(fields), fields)?),
            Expr::Primitive("round", only) if let Expr::Primitive("/", operands) = &*only[0] => {
                let operands = self.all(operands.iter().map(|own| &**own))?;
                let quotient = self.image.call(
                    "_nearest",
                    operands.into_iter().map(|own| own.field("_value")),
                );
                (&PRIMITIVE, self.boxed(Data::Int, quotient))
            }
            Expr::Primitive(sign, operands) => {
                let operands = self.all(operands.iter().map(|own| &**own))?;
                (&PRIMITIVE, self.primitive(sign, operands)?)
            }
            Expr::Let(binding, body) => {
                let (binding, body) = (self.binding(binding)?, self.expr(body)?);
                self.image.unbind();
                (&LET, Code::lets([binding], body))
            }
            Expr::Match(subject, arms) => (&MATCH, self.cases(subject, arms, None)?),
            Expr::Fail => (&CONSTANT, self.image.refer("_stuck")),
            _ => return Err(hub::refusal("this form", "no rule translates it")),
        })
    }

    /// Enters the scope of the variable, which the caller has to leave.
    fn binding(&mut self, binding: &Binding) -> Result<(Name, Code), Diagnostic> {
        if !binding.is_recursive {
            let value = self.expr(&binding.value)?;
            return Ok((self.bind(binding.variable), value));
        }
        self.image.apply(&RECURSIVE)?;
        let name = self.bind(binding.variable);
        Ok((name, Code::fix(name, self.expr(&binding.value)?)))
    }

    fn boxed(&mut self, data: Data, value: Code) -> Code {
        let constructor = match data {
            Data::Int => "_int",
            Data::Bool => "_bool",
            Data::String => "_string",
        };
        self.image.call(constructor, [value])
    }

    fn constant(&mut self, constant: Constant) -> Coded {
        let (data, value) = match constant {
            Constant::Int(number) => (Data::Int, self.image.integer(number)),
            Constant::Bool(truth) => (Data::Bool, self.image.boolean(truth)),
            Constant::Str(text) => (Data::String, self.image.string(text.as_str())),
            _ if let Some(shape) = unit_label(constant) => return self.record(shape, &[]),
            _ => return Err(real_numbers("a real number")),
        };
        Ok(self.boxed(data, value))
    }

    fn primitive(&mut self, sign: &str, operands: Vec<Code>) -> Coded {
        let (first, last) = (operands[0].clone(), operands[operands.len() - 1].clone());
        let operation = match sign {
            "+" => Operation::Add,
            "-" => Operation::Subtract,
            "*" => Operation::Multiply,
            "%" => Operation::Remainder,
            "++" => Operation::Append,
            "<" => Operation::Less,
            "<=" => Operation::AtMost,
            ">" => Operation::Greater,
            ">=" => Operation::AtLeast,
            "/" => return Err(real_numbers("`/`")),
            _ => return self.other_primitive(sign, first, last),
        };
        let result = self
            .image
            .operate(operation, [first, last].map(|own| own.field("_value")));
        Ok(self.boxed(operation.result(), result))
    }

    fn other_primitive(&mut self, sign: &str, first: Code, last: Code) -> Coded {
        let (data, result) = match sign {
            "==" => (Data::Bool, first.field("_equals").apply([last])),
            "!=" => (
                Data::Bool,
                self.image
                    .call("_not", [first.field("_equals").apply([last])]),
            ),
            "not" => (Data::Bool, self.image.call("_not", [first.field("_value")])),
            "precedes" => {
                let strings = [first, last].map(|own| own.field("_value"));
                (Data::Bool, self.image.call("_precedes", strings))
            }
            "toString" => (Data::String, self.image.call("_text", [first])),
            // With no real numbers, every number is whole.
            "round" => return Ok(first),
            _ => return Err(hub::refusal(&format!("`{sign}`"), "it has no encoding")),
        };
        Ok(self.boxed(data, result))
    }

    /// A tuple or a record, whose tag has the one label `shape`.
    fn record(&mut self, shape: Name, fields: &[(Name, Deep<Expr>)]) -> Coded {
        tags::define(&mut self.image, shape, None, &[]);
        let labels: Vec<Name> = fields.iter().map(|&(name, _)| label(name)).collect();
        let values = self.all(fields.iter().map(|(_, value)| &**value))?;
        let tag = (Name::new("_tag"), self.image.refer(tags::name(shape)));
        let record = Code::record(labels.iter().copied().zip(values).chain([tag]));
        if !self.survey.compares {
            return Ok(record);
        }
        let whole = Code::variable("_record");
        let equals = self.equality(shape, &whole, &labels);
        Ok(Code::lets(
            [("_record", record)],
            whole.with([("_equals", equals)]),
        ))
    }

    /// The function that tells whether a value has the tag `exact`, and the `fields` of `own`.
    fn equality(&mut self, exact: Name, own: &Code, fields: &[Name]) -> Code {
        let other = Code::variable("_other");
        let same_tag = tags::test(&mut self.image, exact).apply([other.clone().field("_tag")]);
        let same_field = |&field: &Name| {
            let equals = own.clone().field(field).field("_equals");
            equals.apply([other.clone().field(field)])
        };
        let tests = [same_tag].into_iter().chain(fields.iter().map(same_field));
        Code::lambda(["_other"], self.conjunction(tests.collect()))
    }

    /// Each test is made only if those before it hold.
    fn conjunction(&mut self, tests: Vec<Code>) -> Code {
        let all = tests
            .into_iter()
            .rev()
            .reduce(|later, test| self.image.call("_and", [test, later]));
        all.unwrap_or_else(|| self.image.boolean(true))
    }

    fn entry(&mut self, term: &Expr, decode: Option<Encoding>) -> Coded {
        let value = self.expr(term)?;
        self.write_declarations()?;
        let Some(encoding) = decode else {
            return Ok(value);
        };
        let test = match Data::asked_by(encoding) {
            Data::Int => "_is_int",
            Data::Bool => "_is_bool",
            Data::String => "_is_string",
        };
        let result = Code::variable("_result");
        let answer = self
            .image
            .answer(encoding, result.clone().field("_value"))?;
        let choices = [result.field("_tag"), answer, self.image.refer("_no_answer")];
        Ok(Code::lets(
            [("_result", value)],
            self.image.call(test, choices),
        ))
    }
}

/// The tag of a constant that is the one value of its kind.
fn unit_label(constant: Constant) -> Option<Name> {
    match constant {
        Constant::Undefined => Some("_undefined".into()),
        Constant::Null => Some("_null".into()),
        _ => None,
    }
}

fn tuple_label(length: usize) -> Name {
    Name::new(&format!("_tuple{length}"))
}

/// The labels in order, since the order in which they are written means nothing.
fn record_label(fields: &[(Name, Deep<Expr>)]) -> Name {
    let mut labels: Vec<&str> = fields.iter().map(|(name, _)| name.as_str()).collect();
    labels.sort_unstable();
    Name::new(&format!("_record{labels:?}").replace('"', "'"))
}

impl ToLambda {
    fn calculus(&self) -> &'static dyn Calculus {
        match self {
            ToLambda::Core => &LambdaSuper,
            ToLambda::Surface => &SuperOop,
        }
    }

    fn traced(
        &self,
        sources: &Sources,
        options: &Options,
    ) -> Translated<(Doc, Vec<&'static Rule>)> {
        let mut checked = self
            .calculus()
            .load(sources, &options.settings_for(self.calculus()))?;
        let program = match self {
            ToLambda::Core => LambdaSuper::erase(sources)?,
            ToLambda::Surface => SuperOop::erase(sources)?,
        };
        let (image, names) = Image::new(program.declarations.iter().map(|&(name, _)| name));
        let mut translator = Translator {
            program: &program,
            image,
            declared: Declared::new(names),
            variables: FxHashMap::default(),
            survey: match self {
                ToLambda::Core => Survey::default(),
                ToLambda::Surface => Survey::of(&program),
            },
            has_open_recursion: options.settings().keeps(&OPEN_RECURSION),
        };
        for (number, (span, term)) in options.select(program.terms.iter().enumerate().collect()) {
            let code = match checked.typing(number, &mut deadline::budget()) {
                Ok(_) => translator.entry(term, options.decode),
                Err(Outcome::Error(error)) => Err(error),
                Err(other) => Err(Diagnostic::error(
                    "limit",
                    other.reason().unwrap_or_default(),
                )),
            };
            translator
                .image
                .add_term(code)
                .map_err(hub::placed(*span))?;
        }
        let rules = std::mem::take(&mut translator.image.applied);
        Ok((translator.image.finish()?, rules))
    }
}

impl Translation for ToLambda {
    fn route(&self) -> Route {
        static CONDITIONS: [&Feature; 1] = [&OPEN_RECURSION];
        let summary =
            "a mixin is a function of `this` and `super`, and a class is a fixed point (ours)";
        Route {
            conditions: &CONDITIONS,
            ..Route::new(self.calculus(), &Lambda, summary)
        }
    }

    fn translate(&self, sources: &Sources, options: &Options) -> Translated<Doc> {
        Ok(self.traced(sources, options)?.0)
    }

    fn rules(&self) -> &'static [&'static Rule] {
        match self {
            ToLambda::Core => &RULES[..RULES_OF_THE_CORE],
            ToLambda::Surface => RULES,
        }
    }

    fn claims(&self) -> Vec<Claim> {
        let claim = match self {
            ToLambda::Core => {
                let (id, programs) = ("lambda-super-to-lambda.soundness", LambdaSuper::programs());
                let translate =
                    |sources: &Sources, options: &Options| ToLambda::Core.traced(sources, options);
                hub::claims::keeps_answers(id, programs, self, translate)
                    .states("A λ^super program that gives a number, a boolean or a string has an image in λ that gives the same.")
                    .random(1_700, 24)
            }
            ToLambda::Surface => {
                let (id, programs) = ("superoop-to-lambda.soundness", generate::Programs);
                let translate = |sources: &Sources, options: &Options| {
                    ToLambda::Surface.traced(sources, options)
                };
                hub::claims::keeps_answers(id, programs, self, translate)
                    .states("A SuperOOP program that gives a number, a boolean or a string has an image in λ that gives the same.")
                    .random(1_200, 24)
            }
        };
        vec![claim.needs(&OPEN_RECURSION)]
    }
}
