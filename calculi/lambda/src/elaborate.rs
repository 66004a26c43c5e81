//! From what is written to terms: names become indices, and definitions are put in place.

use calculi_core::names::Scopes;
use calculi_core::stack::{Deep, deep};
use calculi_core::syntax::Definitions;
use calculi_core::{Diagnostic, Id, Name, Sources, Span, counted, name};

use crate::parser::{Binding, Expression, Field, Item};
use crate::{Fields, Term, Terms, church, prelude, reading, substitute};

/// Adds a program's terms to `terms`, and returns each with its place.
pub fn read(terms: &mut Terms, sources: &Sources) -> Result<Vec<(Span, Id)>, Vec<Diagnostic>> {
    Ok(read_file(terms, sources)?.terms)
}

/// A program whose terms are in a graph.
#[derive(Debug)]
#[non_exhaustive]
pub struct File {
    /// Its definitions in order. Each is put in place wherever it is used.
    pub definitions: Vec<(Name, Id)>,
    /// The terms to evaluate, each with its place.
    pub terms: Vec<(Span, Id)>,
}

/// As [`read`], with the program's definitions too.
pub fn read_file(terms: &mut Terms, sources: &Sources) -> Result<File, Vec<Diagnostic>> {
    elaborate(terms, sources, &reading::parse(sources)?.items)
}

pub(crate) fn elaborate(
    terms: &mut Terms,
    sources: &Sources,
    items: &[(Item, Span)],
) -> Result<File, Vec<Diagnostic>> {
    let mut elaborator = Elaborator {
        terms,
        sources,
        definitions: Definitions::default(),
        scopes: Scopes::default(),
        is_used: Vec::new(),
        is_elsa: sources.own().any(reading::is_elsa),
        errors: Vec::new(),
        file: File {
            definitions: Vec::new(),
            terms: Vec::new(),
        },
    };
    if elaborator.is_elsa {
        // Elsa has no primitives.
        let free = elaborator.terms.add(Term::Free(name!("fix")));
        elaborator.definitions.insert(name!("fix"), free);
    }
    for (item, span) in items {
        elaborator.item(item, *span);
    }
    Diagnostic::unless_any(elaborator.errors, elaborator.file)
}

struct Elaborator<'a> {
    terms: &'a mut Terms,
    sources: &'a Sources,
    definitions: Definitions,
    scopes: Scopes,
    /// For each open scope, the outermost first, whether anything has referred to it.
    is_used: Vec<bool>,
    is_elsa: bool,
    errors: Vec<Diagnostic>,
    file: File,
}

impl Elaborator<'_> {
    fn item(&mut self, item: &Item, span: Span) {
        match item {
            Item::Definition(binding) => {
                let term = self.value(binding);
                self.define(binding.name, term);
            }
            &Item::Import(name, span) => self.import(name, span),
            Item::Term(term) if self.sources.evaluates(span) => {
                let term = self.term(term);
                self.file.terms.push((span, term));
            }
            Item::Term(_) => {}
        }
    }

    fn define(&mut self, name: Name, term: Id) {
        self.definitions.insert(name, term);
        self.terms.define(name, term);
        self.allow_numerals();
        self.file.definitions.push((name, term));
    }

    /// A program with neither a definition nor a numeral is shown as it was written.
    fn allow_numerals(&mut self) {
        if !self.is_elsa {
            self.terms.allow_numerals();
        }
    }

    /// An import that the core has not followed, as in a text that a library user loads as it is.
    fn import(&mut self, name: Name, span: Span) {
        if name.as_str() != prelude::NAME {
            let error = Diagnostic::error("import", "only the prelude can be imported here");
            let hint = "the import of a file starts a line of its own";
            return self.errors.push(error.at(span).hint(hint));
        }
        let prelude = read_file(self.terms, &Sources::inline(prelude::TEXT));
        for (name, term) in prelude.expect("the prelude parses").definitions {
            self.define(name, term);
        }
    }

    /// `rec f = t` is `fix (λf. t)`, or just `t` if that does not mention `f`.
    fn value(&mut self, binding: &Binding) -> Id {
        if !binding.is_recursive {
            return self.term(&binding.value);
        }
        let (body, is_used) = self.under(Some(binding.name), &binding.value);
        if !is_used {
            let unused = self.terms.add(Term::Free(binding.name));
            return substitute(self.terms, body, unused);
        }
        let function = self.terms.add_named(Term::Lambda(body), Some(binding.name));
        self.terms.add(Term::Fix(function))
    }

    fn term(&mut self, expression: &Expression) -> Id {
        deep(|| {
            let node = match expression {
                Expression::Name(name, span) => return self.name(*name, *span),
                Expression::Index(index, span) => self.index(*index, *span),
                Expression::Numeral(number, _) => return self.numeral(*number),
                Expression::Lambda(binder, body) => return self.lambda(binder.name(), body),
                Expression::Let(binding, body) => {
                    Term::Apply(self.lambda(Some(binding.name), body), self.value(binding))
                }
                Expression::Apply(function, argument) if self.is_fix(function) => {
                    Term::Fix(self.term(argument))
                }
                Expression::Apply(function, argument) => {
                    Term::Apply(self.term(function), self.term(argument))
                }
                Expression::Record(fields) => Term::Record(self.fields(fields)),
                Expression::Project(record, label) => Term::Project(self.term(record), *label),
                Expression::With(base, fields) => Term::With(self.term(base), self.fields(fields)),
                Expression::Concat(left, right) => Term::Concat(self.term(left), self.term(right)),
            };
            self.terms.add(node)
        })
    }

    /// `fix` is the primitive only where the program has not bound that name.
    fn is_fix(&self, expression: &Expression) -> bool {
        let fix = name!("fix");
        matches!(expression, Expression::Name(name, _) if *name == fix)
            && self.scopes.index_of(fix).is_none()
            && !self.definitions.contains_key(&fix)
    }

    fn look_up(&mut self, name: Name) -> Option<Id> {
        match self.scopes.index_of(name) {
            Some(index) => {
                let variable = self.variable(index);
                Some(self.terms.add(variable))
            }
            None => {
                let term = *self.definitions.get(&name)?;
                self.terms.define(name, term);
                Some(term)
            }
        }
    }

    fn variable(&mut self, index: u32) -> Term {
        if let Some(is_used) = self.is_used.iter_mut().nth_back(index as usize) {
            *is_used = true;
        }
        Term::Variable(index)
    }

    /// A program may define `0` for itself.
    fn numeral(&mut self, number: u32) -> Id {
        self.allow_numerals();
        let defined = self.look_up(Name::new(&number.to_string()));
        defined.unwrap_or_else(|| church::numeral(self.terms, number))
    }

    fn name(&mut self, name: Name, span: Span) -> Id {
        if let Some(known) = self.look_up(name) {
            return known;
        }
        if name == name!("fix") {
            let function = self.terms.add(Term::Variable(0));
            let body = self.terms.add(Term::Fix(function));
            return self.terms.add_named(Term::Lambda(body), Some(name!("f")));
        }
        // Were `+` or `n-1` free, arithmetic would be misread in silence.
        let written = self.sources.text_of(span);
        if written.contains(reading::is_sign) && !written.starts_with('`') {
            let error = Diagnostic::error("unbound-name", format!("`{name}` is not defined here"));
            let hint = "a name with a sign must be defined first, and no operator is infix: \
                        write `plus a b` after `import \"prelude\"`";
            self.errors.push(error.at(span).hint(hint));
        }
        self.terms.add(Term::Free(name))
    }

    fn index(&mut self, index: u32, span: Span) -> Term {
        let depth = self.scopes.depth();
        if index >= depth {
            let message = format!(
                "`#{index}` refers to no λ: it is under {}",
                counted(depth, "binder")
            );
            self.errors
                .push(Diagnostic::error("unbound-name", message).at(span));
        }
        self.variable(index)
    }

    fn lambda(&mut self, binder: Option<Name>, body: &Expression) -> Id {
        let (body, _) = self.under(binder, body);
        self.terms.add_named(Term::Lambda(body), binder)
    }

    /// `body` in the scope of `binder`, and whether it refers to that.
    fn under(&mut self, binder: Option<Name>, body: &Expression) -> (Id, bool) {
        self.scopes.enter(binder);
        self.is_used.push(false);
        let body = self.term(body);
        self.scopes.leave();
        (body, self.is_used.pop() == Some(true))
    }

    fn fields(&mut self, fields: &[Deep<Field>]) -> Fields {
        let labels = fields.iter().map(|field| (field.0, field.1));
        self.errors.extend(Diagnostic::duplicates("field", labels));
        Fields::new(fields.iter().map(|field| (field.0, self.term(&field.2))))
    }
}
