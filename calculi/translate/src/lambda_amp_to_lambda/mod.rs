//! From λ& to λ with records: a value carries the tag of its type, and `•` asks the tag.
//!
//! An overloaded function is a chain of tests, the last branch first, as β& goes through it. Each
//! `&` has its index, so it is known beforehand which earlier branches are more specific.

mod dispatch;

use calculi_core::claims::Claim;
use calculi_core::stack::deep;
use calculi_core::{Diagnostic, Doc, Feature, Id, Name, Rule, Sources};
use calculi_lambda::Lambda;
use calculi_lambda_amp::{self as amp, LambdaAmp, Literal, Operator, Term, TypeView, Unary};
use rustc_hash::FxHashMap;

use crate::hub::{self, Code, Coded, Data, Image, Operation};
use crate::translation::Translated;
use crate::{Options, Route, Translation};
use dispatch::Dispatch;

hub::rules! {
    VARIABLE "Amp-var" "x ⇝ x";
    CONSTANT "Amp-const" "a constant of the type A ⇝ {tag = tag(A)}";
    LITERAL "Amp-lit" "a literal ⇝ its encoding, and a label ⇝ {}";
    LAMBDA "Amp-abs" "λx : V. M ⇝ λx. t";
    APPLY "Amp-app" "M · N ⇝ t u";
    EMPTY "Amp-ε" "ε ⇝ _eps";
    OVERLOAD "Amp-&" "M & N ⇝ _branch t (λtag. Uₙ takes tag, and no Uᵢ < Uₙ does) u";
    SEND "Amp-•" "M • N ⇝ let x = u in t.send (the tag of x) x";
    PAIR "Amp-pair" "(M, N) ⇝ {fst = t, snd = u}";
    PART "Amp-part" "fst M ⇝ t.fst, and snd M ⇝ t.snd";
    OBJECT "Amp-object" "M^C ⇝ {tag = tag(C), state = t}";
    FIELD "Amp-field" "M.l ⇝ t.state.send tag(#l) {}";
    FIX "Amp-fix" "fix x : V. M ⇝ fix (λx. t)";
    OPERATE "Amp-op" "M ⊕ N ⇝ ⊕ t u";
    IF "Amp-if" "if M then N else P ⇝ t u v";
}

static FIRST_ORDER: Feature = Feature::new(
    "first-order-dispatch",
    "λ& → λ takes no overloaded function whose branches differ in the type of a function that they take",
);

/// A closed term of this size that is used twice gets a definition.
const SMALLEST_SHARED: u32 = 12;

pub(crate) struct LambdaAmpToLambda;

struct Translator<'a> {
    file: &'a mut amp::Checked,
    image: Image,
    dispatch: Dispatch,
    /// The name of each definition, by its term.
    names: FxHashMap<Id, Name>,
}

fn real_numbers(what: &str) -> Diagnostic {
    hub::refusal(what, "real numbers have no encoding")
}

impl Translator<'_> {
    fn term(&mut self, term: Id) -> Coded {
        let Some(&name) = self.names.get(&term) else {
            return deep(|| self.by_rule(term));
        };
        if !self.image.is_defined(name) {
            let outer = self.image.start_definition();
            let code = deep(|| self.by_rule(term))?;
            self.image.end_definition(outer, name, code);
        }
        Ok(self.image.refer(name))
    }

    /// The name of the variable of `binder`, and the image of its `body`.
    fn under(&mut self, binder: Id, body: Id) -> Result<(Name, Code), Diagnostic> {
        let name = self
            .image
            .bind(self.file.terms().hint(binder).unwrap_or("x".into()));
        let body = self.term(body);
        self.image.unbind();
        Ok((name, body?))
    }

    fn by_rule(&mut self, term: Id) -> Coded {
        let (rule, code): (&Rule, Code) = match self.file.terms()[term].clone() {
            Term::Variable(index, _) => (&VARIABLE, self.image.bound(index)),
            Term::Constant(name, ty) => (&CONSTANT, self.constant(name, ty)?),
            Term::Label(_) => (&LITERAL, Code::unit()),
            Term::Literal(literal) => (&LITERAL, self.literal(&literal)?),
            Term::Lambda(_, body) => {
                let (name, body) = self.under(term, body)?;
                (&LAMBDA, Code::lambda([name], body))
            }
            Term::Apply(function, argument) => {
                (&APPLY, self.term(function)?.apply([self.term(argument)?]))
            }
            Term::Empty => (&EMPTY, self.overloaded(term)?),
            Term::Overload(..) => return self.overloaded(term),
            Term::Send(function, argument, _) => (&SEND, self.send(function, argument)?),
            Term::Pair(first, second) => {
                let parts = [("fst", self.term(first)?), ("snd", self.term(second)?)];
                (&PAIR, Code::record(parts))
            }
            Term::Unary(Unary::First, pair) => (&PART, self.term(pair)?.field("fst")),
            Term::Unary(Unary::Second, pair) => (&PART, self.term(pair)?.field("snd")),
            Term::Unary(..) => return Err(real_numbers("`sqrt`")),
            Term::Object(class, state) => {
                let fields = [("tag", self.tag(class)), ("state", self.term(state)?)];
                (&OBJECT, Code::record(fields))
            }
            Term::Field(object, label) => {
                let send = self.term(object)?.field("state").field("send");
                (&FIELD, send.apply([self.label_tag(label), Code::unit()]))
            }
            Term::Fix(_, body) => {
                let (name, body) = self.under(term, body)?;
                (&FIX, Code::fix(name, body))
            }
            Term::Operate(operator, left, right) => {
                (&OPERATE, self.operate(operator, left, right)?)
            }
            Term::If(condition, yes, no) => {
                let condition = self.data(condition)?;
                (&IF, condition.apply([self.term(yes)?, self.term(no)?]))
            }
            _ => return Err(hub::refusal("this form", "no rule translates it")),
        };
        self.image.apply(rule)?;
        Ok(code)
    }

    /// A constant has no definition, so one that can be used leaves a term that only has a type.
    fn constant(&mut self, name: Name, ty: Id) -> Coded {
        let is_atom = matches!(self.file.view(ty), TypeView::Atom(_));
        if !is_atom || self.file.has_fields(ty) || self.data_of(ty)?.is_some() {
            let why =
                "it could be applied, computed with or asked for a field, and has no value to give";
            return Err(hub::refusal(&format!("the constant `{name}`"), why));
        }
        Ok(Code::record([("tag", self.tag(ty))]))
    }

    fn literal(&mut self, literal: &Literal) -> Coded {
        let (kind, code) = match literal {
            &Literal::Int(number) => (Data::Int, self.image.integer(number)),
            &Literal::Bool(truth) => (Data::Bool, self.image.boolean(truth)),
            Literal::String(text) => (Data::String, self.image.string(text)),
            _ => return Err(real_numbers("a real number")),
        };
        Ok(self.tagged(kind, code))
    }

    /// The image of a number, a boolean or a string, with no tag around it.
    fn data(&mut self, term: Id) -> Coded {
        let code = self.term(term)?;
        Ok(self.untagged(code))
    }

    fn operate(&mut self, operator: Operator, left: Id, right: Id) -> Coded {
        let ty = self.file.type_of(left)?;
        let operands = self.data_of(ty)?.unwrap_or(Data::Int);
        let operation = match operator {
            Operator::Add => Operation::Add,
            Operator::Subtract => Operation::Subtract,
            Operator::Multiply => Operation::Multiply,
            Operator::Remainder => Operation::Remainder,
            Operator::Power => Operation::Power,
            Operator::Append => Operation::Append,
            Operator::Equal => Operation::Equal(operands),
            Operator::Unequal => Operation::Unequal(operands),
            Operator::Less => Operation::Less,
            Operator::AtMost => Operation::AtMost,
            Operator::Greater => Operation::Greater,
            Operator::AtLeast => Operation::AtLeast,
            _ => return Err(real_numbers("`/`")),
        };
        let operands = [self.data(left)?, self.data(right)?];
        let result = self.image.operate(operation, operands);
        Ok(self.tagged(operation.result(), result))
    }

    /// An &-term is one `let`, with a binding for each branch.
    fn overloaded(&mut self, whole: Id) -> Coded {
        let (mut start, mut added) = (whole, Vec::new());
        while let Term::Overload(earlier, index, last) = self.file.terms()[start]
            && (start == whole || !self.names.contains_key(&start))
        {
            added.push((index, last));
            start = earlier;
        }
        let mut function = match start == whole {
            true => self.image.refer("_eps"),
            false => self.term(start)?,
        };
        let mut bindings = Vec::new();
        for (index, last) in added.into_iter().rev() {
            self.image.apply(&OVERLOAD)?;
            if !function.is_variable() {
                bindings.push(("_earlier", function));
                function = Code::variable("_earlier");
            }
            let takes = self.selects_last(index)?;
            function = match self.field_value(last)? {
                Some(value) => self.image.call("_field", [function, takes, value]),
                None => {
                    let body = self.term(last)?;
                    self.image.call("_branch", [function, takes, body])
                }
            };
        }
        let ty = self.file.type_of(whole)?;
        let tag = self.overloaded_tag(ty)?.map(|tag| ("tag", tag));
        Ok(Code::lets(bindings, function.with(tag)))
    }

    /// The value of a branch that is a record's field. Outside its λ it is computed only once.
    fn field_value(&mut self, branch: Id) -> Result<Option<Code>, Diagnostic> {
        let Term::Lambda(input, body) = self.file.terms()[branch] else {
            return Ok(None);
        };
        if !matches!(self.file.view(input), TypeView::Label(_)) || self.names.contains_key(&branch)
        {
            return Ok(None);
        }
        let (name, value) = self.under(branch, body)?;
        let is_used = self.dispatch.uses_label_variables;
        Ok(Some(Code::lets(
            is_used.then(|| (name, Code::unit())),
            value,
        )))
    }

    fn send(&mut self, function: Id, argument: Id) -> Coded {
        let send = self.term(function)?.field("send");
        let (ty, value) = (self.file.type_of(argument)?, self.term(argument)?);
        if value.is_variable() || !self.has_tag_inside(ty) {
            let tag = self.tag_of(&value, ty)?;
            return Ok(send.apply([tag, value]));
        }
        let variable = Code::variable("_receiver");
        let tag = self.tag_of(&variable, ty)?;
        Ok(Code::lets(
            [("_receiver", value)],
            send.apply([tag, variable]),
        ))
    }

    fn entry(&mut self, term: Id, options: &Options) -> Coded {
        let Some(encoding) = options.decode else {
            return self.term(term);
        };
        let (value, ty) = (self.term(term)?, self.file.type_of(term)?);
        self.answer(encoding, value, ty)
    }
}

/// The closed terms of some size that `roots` hold more than once.
fn shared(terms: &amp::Terms, roots: &[Id]) -> Vec<Id> {
    let mut uses = FxHashMap::<Id, usize>::default();
    let mut pending = roots.to_vec();
    while let Some(term) = pending.pop() {
        let uses = uses.entry(term).or_default();
        *uses += 1;
        if *uses == 1 {
            pending.extend(terms.children(term));
        }
    }
    let is_shared = |&(term, uses): &(Id, usize)| {
        uses > 1 && terms.loose(term) == 0 && terms.size(term) >= SMALLEST_SHARED
    };
    let mut shared: Vec<Id> = uses
        .into_iter()
        .filter(is_shared)
        .map(|(term, _)| term)
        .collect();
    shared.sort_unstable();
    shared
}

fn translate(sources: &Sources, options: &Options) -> Translated<(Doc, Vec<&'static Rule>)> {
    let mut file = amp::read(sources, &options.settings_for(&LambdaAmp))?;
    let entries = options.select(file.entries()).into_iter();
    let entries = entries.collect::<Result<Vec<_>, Diagnostic>>()?;
    let roots: Vec<Id> = entries.iter().map(|&(_, term)| term).collect();
    let definitions = file.definitions();
    let (mut image, names) = Image::new(definitions.iter().map(|&(name, _)| name));
    let terms = file.terms();
    // A literal is the same term wherever it is written, so it does not tell of its definition.
    let is_own =
        |&(term, _): &(Id, Name)| terms.size(term) > 1 || matches!(terms[term], Term::Constant(..));
    let named = definitions.iter().map(|&(_, term)| term).zip(names).rev();
    let mut names: FxHashMap<Id, Name> = named.filter(is_own).collect();
    for term in shared(terms, &roots) {
        names.entry(term).or_insert_with(|| image.fresh("_shared"));
    }
    let is_exact = options.settings().keeps(&FIRST_ORDER);
    let mut translator = Translator {
        dispatch: Dispatch::new(&file, &roots, is_exact),
        file: &mut file,
        image,
        names,
    };
    for (span, term) in entries {
        let code = translator.entry(term, options);
        translator.image.add_term(code).map_err(hub::placed(span))?;
    }
    let rules = std::mem::take(&mut translator.image.applied);
    Ok((translator.image.finish()?, rules))
}

impl Translation for LambdaAmpToLambda {
    fn route(&self) -> Route {
        static CONDITIONS: [&Feature; 1] = [&FIRST_ORDER];
        Route {
            conditions: &CONDITIONS,
            ..Route::new(
                &LambdaAmp,
                &Lambda,
                "a value has a tag, and an overloaded function tests it (ours)",
            )
        }
    }

    fn translate(&self, sources: &Sources, options: &Options) -> Translated<Doc> {
        Ok(translate(sources, options)?.0)
    }

    fn rules(&self) -> &'static [&'static Rule] {
        RULES
    }

    fn claims(&self) -> Vec<Claim> {
        let (id, programs) = ("lambda-amp-to-lambda.soundness", amp::programs());
        vec![
            hub::claims::keeps_answers(id, programs, self, translate)
                .states("A λ& program in the fragment that gives a number, a boolean or a string has an image in λ that gives the same.")
                .needs(&FIRST_ORDER)
                .random(2_400, 40),
        ]
    }
}
