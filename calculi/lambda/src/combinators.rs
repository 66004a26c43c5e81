//! Bracket abstraction: a pure term as an application of S and K.
//!
//! ```text
//! [x] x = S K K        [x] t = K t, if x is not free in t        [x] (t u) = S ([x] t) ([x] u)
//! ```
//!
//! `[x] (t x) = t` is used too, where that needs no η: if `t` is a function, or is handed to S, which
//! applies it. So the result is β-equal to the term, and S and K come out as themselves.

use calculi_core::stack::deep;
use calculi_core::{Diagnostic, Id, Name, limits, name};
use rustc_hash::FxHashMap;

use crate::{Term, Terms};

/// `term` with no λ. S and K are free variables, which the prelude defines.
pub(crate) fn convert(terms: &mut Terms, term: Id) -> Result<Id, Diagnostic> {
    let [s, k] = [name!("S"), name!("K")].map(|name| terms.add(Term::Free(name)));
    let mut converter = Converter {
        most_nodes: terms.node_count() + limits::PRINTED_NODES as usize,
        terms,
        s,
        k,
        converted: FxHashMap::default(),
        abstracted: FxHashMap::default(),
    };
    converter.term(term)
}

/// `[x] t`
#[derive(Clone, Copy)]
enum Abstracted {
    /// `t`, taken out of the scope of an `x` that it does not mention.
    Constant(Id),
    /// `t`, for `[x] (t x)` where `t` does not mention `x`.
    Expanded(Id),
    Function(Id),
}

struct Converter<'a> {
    terms: &'a mut Terms,
    s: Id,
    k: Id,
    most_nodes: usize,
    converted: FxHashMap<Id, Id>,
    abstracted: FxHashMap<Id, Abstracted>,
}

fn untranslatable(message: String) -> Diagnostic {
    Diagnostic::error("untranslatable", message)
}

fn is_combinator(name: Name) -> bool {
    matches!(name.as_str(), "S" | "K")
}

impl Converter<'_> {
    fn term(&mut self, term: Id) -> Result<Id, Diagnostic> {
        if let Some(&known) = self.converted.get(&term) {
            return Ok(known);
        }
        let converted = deep(|| match self.terms[term] {
            Term::Free(name) if is_combinator(name) => {
                let message = format!("the free variable `{name}` would pass for the combinator");
                Err(untranslatable(message).hint("rename it, or `import \"prelude\"`"))
            }
            Term::Variable(_) | Term::Free(_) => Ok(term),
            Term::Apply(function, argument) => {
                let (function, argument) = (self.term(function)?, self.term(argument)?);
                Ok(self.apply(function, [argument]))
            }
            Term::Lambda(body) => {
                let body = self.term(body)?;
                let abstracted = self.bracket(body)?;
                Ok(self.as_function(abstracted))
            }
            Term::Fix(function) => {
                let y = self.y();
                let applied = self.apply(y, [function]);
                self.term(applied)
            }
            _ => Err(untranslatable("S and K have no records".to_owned())
                .hint("`calculi translate --to pure-lambda` encodes them as functions")),
        })?;
        self.converted.insert(term, converted);
        Ok(converted)
    }

    fn bracket(&mut self, body: Id) -> Result<Abstracted, Diagnostic> {
        use Abstracted::{Constant, Expanded, Function};
        if let Some(&known) = self.abstracted.get(&body) {
            return Ok(known);
        }
        if self.terms.node_count() > self.most_nodes {
            let most = limits::PRINTED_NODES;
            let message = format!("with S and K this term takes more than {most} nodes");
            return Err(Diagnostic::error("too-large", message));
        }
        let abstracted = match self.terms[body] {
            Term::Variable(0) => Function(self.apply(self.s, [self.k, self.k])),
            Term::Variable(index) => Constant(self.terms.add(Term::Variable(index - 1))),
            Term::Apply(function, argument) if self.terms.loose(body) > 0 => {
                let function = deep(|| self.bracket(function))?;
                match [function, deep(|| self.bracket(argument))?] {
                    [Constant(function), Constant(argument)] => {
                        Constant(self.apply(function, [argument]))
                    }
                    [Constant(function), _] if self.terms[argument] == Term::Variable(0) => {
                        Expanded(function)
                    }
                    parts => {
                        let parts = parts.map(|part| match part {
                            Expanded(function) => function,
                            _ => self.as_function(part),
                        });
                        Function(self.apply(self.s, parts))
                    }
                }
            }
            _ => Constant(body),
        };
        self.abstracted.insert(body, abstracted);
        Ok(abstracted)
    }

    fn as_function(&mut self, abstracted: Abstracted) -> Id {
        match abstracted {
            Abstracted::Constant(term) => self.apply(self.k, [term]),
            Abstracted::Expanded(term) if !self.is_function(term) => {
                let parts = [
                    self.apply(self.k, [term]),
                    self.apply(self.s, [self.k, self.k]),
                ];
                self.apply(self.s, parts)
            }
            Abstracted::Expanded(function) | Abstracted::Function(function) => function,
        }
    }

    /// Whether `term` is S or K with too few arguments to take a step.
    fn is_function(&self, mut term: Id) -> bool {
        let mut arguments = 0;
        while let Term::Apply(function, _) = self.terms[term]
            && arguments < 3
        {
            (term, arguments) = (function, arguments + 1);
        }
        (term == self.s && arguments < 3) || (term == self.k && arguments < 2)
    }

    fn apply(&mut self, function: Id, arguments: impl IntoIterator<Item = Id>) -> Id {
        let apply = |function, argument| self.terms.add(Term::Apply(function, argument));
        arguments.into_iter().fold(function, apply)
    }

    /// `λf. (λx. f (x x)) (λx. f (x x))`
    fn y(&mut self) -> Id {
        let [x, f] = [0, 1].map(|index| self.terms.add(Term::Variable(index)));
        let again = self.apply(x, [x]);
        let body = self.apply(f, [again]);
        let half = self.terms.add(Term::Lambda(body));
        let whole = self.apply(half, [half]);
        self.terms.add(Term::Lambda(whole))
    }
}
