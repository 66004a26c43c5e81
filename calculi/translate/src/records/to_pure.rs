//! From λ with records into the pure λ-calculus.
//!
//! A program names finitely many labels, so each can be a tuple of bits. A record is a function that
//! takes a label and a default, and gives the field or else the default.

use calculi_core::claims::{Claim, Tuples};
use calculi_core::syntax::symbols::DEFINES;
use calculi_core::{Doc, Id, Name, Rule, Sources, doc};
use calculi_lambda::{self as lambda, Fields, LEFT_BIAS, Lambda, Term, Terms, anf};
use rustc_hash::FxHashMap;

use super::{Outline, RecordPrograms};
use crate::translation::{Translated, check_size, program};
use crate::{Options, Route, Translation, hub};

hub::rules! {
    RECORD "Pure-rcd" "{a = e} ⇝ _extend _is_a t _empty";
    WITH "Pure-with" "e₁ with {a = e₂} ⇝ _extend _is_a t₂ t₁";
    PROJECT "Pure-proj" "e.a ⇝ t _label_a _missing";
    CONCAT "Pure-concat" "e₁ ‖ e₂ ⇝ _concat t₁ t₂";
    FIX "Pure-fix" "fix e ⇝ _Y t";
}

const EMPTY: &str = r"\label default. default";
const EXTEND: &str = r"\is value record label default. is label value (record label default)";
const CONCATENATE: &str = r"\left right label default. left label (right label default)";
const MISSING: &str = r"(\x. x x) (\x. x x)";

pub(crate) struct LambdaToPure;

struct Encoder {
    outline: Outline,
    /// The number of each label.
    numbers: FxHashMap<Name, usize>,
    /// The free variable that stands for each of our definitions, by the name that it asked for.
    own: FxHashMap<String, Id>,
    /// Those definitions. They use no others.
    prelude: Vec<(Name, Id)>,
    applied: Vec<&'static Rule>,
}

fn read(terms: &mut Terms, text: &str) -> Id {
    lambda::read(terms, &Sources::inline(text)).expect("our definitions parse")[0].1
}

impl Encoder {
    fn defined(&mut self, hint: &str, write: impl FnOnce(&mut Terms) -> Id) -> Id {
        if let Some(&known) = self.own.get(hint) {
            return known;
        }
        let name = self.outline.fresh(hint);
        self.prelude.push((name, write(&mut self.outline.terms)));
        let variable = self.outline.terms.add(Term::Free(name));
        self.own.insert(hint.to_owned(), variable);
        variable
    }

    fn combinator(&mut self, hint: &str, text: &str) -> Id {
        self.defined(hint, |terms| read(terms, text))
    }

    fn apply<const N: usize>(&mut self, function: Id, arguments: [Id; N]) -> Id {
        let terms = &mut self.outline.terms;
        let apply = |function, argument| terms.add(Term::Apply(function, argument));
        arguments.into_iter().fold(function, apply)
    }

    fn bits(&self, label: Name) -> Vec<bool> {
        let width = self.numbers.len().next_power_of_two().ilog2().max(1);
        let bit = |place: u32| self.numbers[&label] >> place & 1 == 1;
        (0..width).map(bit).collect()
    }

    /// `λuse. use b₁ … bₙ`
    fn label(&mut self, label: Name) -> Id {
        let bit = |&bit: &bool| if bit { r" (\t f. t)" } else { r" (\t f. f)" };
        let bits: String = self.bits(label).iter().map(bit).collect();
        self.combinator(&format!("_label_{label}"), &format!(r"\use. use{bits}"))
    }

    /// `λlabel yes no. label (λb₁ … bₙ. yes if each bit is this label's, and else no)`
    fn test(&mut self, label: Name) -> Id {
        let (mut binders, mut body) = (String::new(), "yes".to_owned());
        for (place, bit) in self.bits(label).into_iter().enumerate() {
            binders += &format!(" b{place}");
            body = match bit {
                true => format!("b{place} ({body}) no"),
                false => format!("b{place} no ({body})"),
            };
        }
        let text = format!(r"\label yes no. label (\{binders}. {body})");
        self.combinator(&format!("_is_{label}"), &text)
    }

    fn extended(&mut self, mut record: Id, fields: &Fields) -> Id {
        for (label, value) in fields.iter().rev() {
            let (extend, test) = (self.combinator("_extend", EXTEND), self.test(label));
            record = self.apply(extend, [test, value, record]);
        }
        record
    }

    /// The image of a term whose parts are images already.
    fn by_rule(&mut self, term: Id) -> Id {
        let (rule, image) = match self.outline.terms[term].clone() {
            Term::Record(fields) => {
                let empty = self.combinator("_empty", EMPTY);
                (&RECORD, self.extended(empty, &fields))
            }
            Term::With(base, fields) => (&WITH, self.extended(base, &fields)),
            Term::Project(record, label) => {
                let arguments = [self.label(label), self.combinator("_missing", MISSING)];
                (&PROJECT, self.apply(record, arguments))
            }
            Term::Concat(left, right) => {
                let concatenate = self.combinator("_concat", CONCATENATE);
                (&CONCAT, self.apply(concatenate, [left, right]))
            }
            Term::Fix(function) => {
                let combinator = self.defined("_Y", y_combinator);
                (&FIX, self.apply(combinator, [function]))
            }
            _ => return term,
        };
        self.applied.push(rule);
        image
    }

    fn term(&mut self, term: Id) -> Id {
        let mut subterms = self.outline.terms.subterms(term);
        subterms.sort_unstable();
        let mut images = FxHashMap::<Id, Id>::default();
        for subterm in subterms {
            let rebuilt = self
                .outline
                .terms
                .map_children(subterm, |_, _, child| images[&child]);
            images.insert(subterm, self.by_rule(rebuilt));
        }
        images[&term]
    }
}

/// The one that `fix` stands for wherever a term has to be pure.
pub(super) fn y_combinator(terms: &mut Terms) -> Id {
    let function = terms.add(Term::Free("f".into()));
    let fixpoint = terms.add(Term::Fix(function));
    let applied = anf::pure(terms, fixpoint).ok();
    let combinator = applied.and_then(|applied| terms.at(applied, &[0]));
    combinator.expect("`fix f` is pure")
}

pub(crate) fn encode(outline: Outline) -> Translated<(Doc, Vec<&'static Rule>)> {
    let (mut definitions, mut entries) = (outline.definitions.clone(), outline.entries.clone());
    let mut encoder = Encoder {
        numbers: outline.labels.iter().copied().zip(0..).collect(),
        outline,
        own: FxHashMap::default(),
        prelude: Vec::new(),
        applied: Vec::new(),
    };
    let mut size: u32 = 0;
    let bodies = definitions.iter_mut().map(|(_, term)| term);
    for term in bodies.chain(entries.iter_mut().map(|(_, term)| term)) {
        *term = encoder.term(*term);
        size = size.saturating_add(encoder.outline.terms.size(*term));
    }
    check_size(size)?;
    let print = |term: Id| lambda::print(&encoder.outline.terms, term);
    let define = |&(name, term): &(Name, Id)| {
        let name = lambda::print_name(name);
        doc![name, " ", &DEFINES, Doc::line(), print(term)].block()
    };
    let definitions = encoder.prelude.iter().chain(&definitions).map(define);
    let image = program(definitions.chain(entries.iter().map(|&(_, term)| print(term))));
    Ok((image, encoder.applied))
}

/// A definition of this name would hide the primitive in those before it.
pub(crate) const PRIMITIVES: [&str; 1] = ["fix"];

fn translate(sources: &Sources, options: &Options) -> Translated<(Doc, Vec<&'static Rule>)> {
    encode(Outline::read(sources, options, &PRIMITIVES)?)
}

impl Translation for LambdaToPure {
    fn route(&self) -> Route {
        let summary = "a label is a tuple of bits, and a record is a function of one (ours)";
        Route {
            target: "pure-lambda",
            ends_chain: true,
            ..Route::new(&Lambda, &Lambda, summary)
        }
    }

    fn translate(&self, sources: &Sources, options: &Options) -> Translated<Doc> {
        Ok(translate(sources, options)?.0)
    }

    fn rules(&self) -> &'static [&'static Rule] {
        RULES
    }

    fn claims(&self) -> Vec<Claim> {
        let (id, programs) = (
            "lambda-to-pure-lambda.soundness",
            Tuples::<_, 1>(RecordPrograms),
        );
        vec![
            hub::claims::keeps_answers(id, programs, self, translate)
                .states("A λ-term with records that gives a numeral has a pure image that gives the same.")
                .needs(&LEFT_BIAS)
                .random(2_000, 30),
        ]
    }
}
