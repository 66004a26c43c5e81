//! Warnings for what is legal, and probably not what the writer meant.

use std::mem::take;

use calculi_core::stack::deep;
use calculi_core::{Diagnostic, Name, Sources, Span, name, nearest};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::elaborate::elaborate;
use crate::parser::{Binder, Binding, Expression, Item};
use crate::reading::{LoneBinder, letters_of};
use crate::{Terms, prelude, reading};

/// So many free names are no slips, and each costs a search of all that is in scope.
const MOST_EXAMINED: usize = 200;

/// A longer binder is a word, and not several letters.
const MOST_JOINED_LETTERS: usize = 4;

/// What is doubtful in a program, and what to write instead. One that does not parse has nothing.
pub fn warnings(sources: &Sources) -> Vec<Diagnostic> {
    let written = reading::parse(sources);
    written.map_or_else(|_| Vec::new(), |written| doubts(sources, written))
}

/// The errors of a program and its [`warnings`], for the price of parsing it once.
pub fn errors_and_warnings(sources: &Sources) -> (Vec<Diagnostic>, Vec<Diagnostic>) {
    match reading::parse(sources) {
        Ok(written) => {
            let file = elaborate(&mut Terms::default(), sources, &written.items);
            (file.err().unwrap_or_default(), doubts(sources, written))
        }
        Err(errors) => (errors, Vec::new()),
    }
}

fn doubts(sources: &Sources, written: reading::Written) -> Vec<Diagnostic> {
    let (mut doubter, mut findings) = (Doubter::default(), Vec::new());
    for (item, _) in written.items.iter().rev() {
        if let Item::Definition(binding) = item {
            doubter.later.insert(binding.name, binding.span);
        }
    }
    for (item, span) in &written.items {
        match item {
            Item::Import(..) => doubter
                .defined
                .extend(prelude::names().zip(std::iter::repeat(None))),
            Item::Definition(binding) => doubter.definition(sources, binding),
            Item::Term(term) if sources.evaluates(*span) => doubter.term(term),
            Item::Term(_) => {}
        }
        let binders = &written.lone_binders;
        let before = |end: u32| binders.partition_point(|binder| binder.span.start < end);
        let is_read = !matches!(item, Item::Term(_)) || sources.evaluates(*span);
        let inside = &binders[before(span.start)..before(span.end)];
        doubter.examine_names(if is_read { inside } else { &[] });
        findings.push((item, take(&mut doubter.used), take(&mut doubter.warnings)));
    }
    // A query hears only of the definitions that it uses, or a prompt would repeat them all.
    let (mut warnings, mut needed) = (written.notes, FxHashSet::default());
    for (item, used, found) in findings.into_iter().rev() {
        let is_idle = matches!(item, Item::Definition(binding) if !needed.remove(&binding.name));
        if !is_idle || !sources.has_queries() {
            needed.extend(used);
            warnings.extend(found);
        }
    }
    warnings.sort_by_key(|warning| warning.span);
    warnings.truncate(Diagnostic::MOST_REPORTED);
    warnings
}

/// The first use in an item of a name that nothing binds.
struct Free {
    name: Name,
    span: Span,
    /// The names that are bound around it, the innermost first.
    binders: Vec<Name>,
}

#[derive(Default)]
struct Doubter {
    /// The definitions so far. The prelude's have no place.
    defined: FxHashMap<Name, Option<Span>>,
    /// Where each name is first defined, in the file or in a `let` that is being read.
    later: FxHashMap<Name, Span>,
    /// The definitions that are being read and are not recursive, and whether each is local.
    open: Vec<(Name, bool)>,
    binders: Vec<Option<Name>>,
    times_bound: FxHashMap<Name, usize>,
    /// The names that the present item uses.
    used: FxHashSet<Name>,
    doubted: FxHashSet<Name>,
    free: Vec<Free>,
    examined: usize,
    warnings: Vec<Diagnostic>,
}

impl Doubter {
    fn definition(&mut self, sources: &Sources, binding: &Binding) {
        self.value(binding, false);
        let (name, span) = (binding.name, binding.span);
        let file = |span| sources.source_of(span).map(|source| source.span(0..0));
        // At a prompt each input is a source, and defining a name anew is the way to change it.
        if let Some(Some(first)) = self.defined.insert(name, Some(span))
            && file(first) == file(span)
        {
            let message = format!("`{name}` is defined again, and from here on this one counts");
            let warning = Diagnostic::warning("redefinition", message).at(span);
            let warning = warning.label(first, "defined here before");
            self.warn(warning, "give one of the two another name, or remove it");
        }
    }

    fn value(&mut self, binding: &Binding, is_local: bool) {
        if binding.is_recursive {
            return self.under(Some(binding.name), &binding.value);
        }
        self.open.push((binding.name, is_local));
        self.term(&binding.value);
        self.open.pop();
    }

    fn under(&mut self, binder: Option<Name>, body: &Expression) {
        self.binders.push(binder);
        binder.inspect(|&name| *self.times_bound.entry(name).or_default() += 1);
        self.term(body);
        binder.inspect(|&name| *self.times_bound.entry(name).or_default() -= 1);
        self.binders.pop();
    }

    fn is_free(&self, name: Name) -> bool {
        let is_bound = self.times_bound.get(&name).is_some_and(|&times| times > 0);
        let is_built_in = matches!(name.as_str(), "fix" | "⊥" | "…");
        !is_bound && !is_built_in && !self.defined.contains_key(&name)
    }

    fn warn(&mut self, warning: Diagnostic, hint: impl Into<String>) {
        if self.warnings.len() < MOST_EXAMINED {
            self.warnings.push(warning.hint(hint));
        }
    }

    fn term(&mut self, term: &Expression) {
        deep(|| match term {
            &Expression::Name(name, span) => self.name(name, span),
            Expression::Index(..) => {}
            &Expression::Numeral(number, span) => self.numeral(number, span),
            Expression::Lambda(binder, body) => {
                if matches!(binder, Binder::Undotted) {
                    self.undotted(body);
                }
                self.under(binder.name(), body);
            }
            Expression::Let(binding, body) => self.local(binding, body),
            Expression::Apply(left, right) | Expression::Concat(left, right) => {
                self.term(left);
                self.term(right);
            }
            Expression::Project(record, label) => {
                self.term(record);
                self.projection(record, *label);
            }
            Expression::Record(fields) => fields.iter().for_each(|field| self.term(&field.2)),
            Expression::With(base, fields) => {
                self.term(base);
                fields.iter().for_each(|field| self.term(&field.2));
            }
        });
    }

    fn local(&mut self, binding: &Binding, body: &Expression) {
        let (mut announced, mut rest) = (Vec::new(), body);
        while let Expression::Let(next, body) = rest
            && !self.later.contains_key(&next.name)
            && announced.len() < MOST_EXAMINED
        {
            self.later.insert(next.name, next.span);
            announced.push(next.name);
            rest = body;
        }
        self.value(binding, true);
        for name in announced {
            self.later.remove(&name);
        }
        self.under(Some(binding.name), body);
    }

    fn name(&mut self, name: Name, span: Span) {
        self.used.insert(name);
        if !self.is_free(name) || self.examined >= MOST_EXAMINED || !self.doubted.insert(name) {
            return;
        }
        self.examined += 1;
        if let Some(&(_, is_local)) = self.open.iter().rfind(|(open, _)| *open == name) {
            let message = format!("`{name}` is free in its own definition, which is not recursive");
            let hint = match is_local {
                true => format!("for recursion, write `let rec {name} = …`"),
                false => format!("for recursion, write `rec {name} := …`"),
            };
            self.warn(Diagnostic::warning("not-recursive", message).at(span), hint);
        } else if let Some(&definition) = self.later.get(&name) {
            let message = format!("`{name}` is free here, since it is defined only later");
            let warning = Diagnostic::warning("defined-later", message).at(span);
            let hint = format!("move the definition of `{name}` above this use");
            let label = format!("defined here, but a `{name}` in a result may be the free one");
            self.warn(warning.label(definition, label), hint);
        } else {
            let binders = self.binders.iter().rev().take(MOST_EXAMINED);
            let binders = binders.flatten().copied().collect();
            self.free.push(Free {
                name,
                span,
                binders,
            });
        }
    }

    fn numeral(&mut self, number: u32, span: Span) {
        let nearest = self.binders.iter().rev().take(MOST_EXAMINED);
        let is_under_nameless = nearest.take(number as usize + 1).any(Option::is_none);
        if is_under_nameless && number as usize <= self.binders.len() {
            let message = format!("`{number}` is a Church numeral here, and not an index");
            let hint = format!(
                "for an index, write `#{number}`, or make the first line `-- notation: debruijn`"
            );
            self.warn(Diagnostic::warning("nameless", message).at(span), hint);
        }
    }

    /// Scheme's `(λ (v) v)` is a λ with no name, whose body is `v v`.
    fn undotted(&mut self, mut body: &Expression) {
        while let Expression::Apply(function, _) = body {
            body = function;
        }
        if let &Expression::Name(name, span) = body {
            let message = format!("the λ before this has no name, and does not bind `{name}`");
            let hint = format!("to bind it, write `λ{name}. …`; for a nameless λ, write `λ.`");
            self.warn(Diagnostic::warning("nameless", message).at(span), hint);
        }
    }

    fn projection(&mut self, record: &Expression, label: Name) {
        if let &Expression::Name(name, span) = record
            && self.is_free(name)
        {
            let message = format!("this takes the field `{label}` of the free variable `{name}`");
            let hint = format!("if `{name}` is a parameter, write `λ{name}. {label}`");
            self.warn(
                Diagnostic::warning("free-projection", message).at(span),
                hint,
            );
        }
    }

    /// These wait for the end of the item, which tells what binders go unused.
    fn examine_names(&mut self, lone: &[LoneBinder]) {
        let mut has_letters = false;
        for free in take(&mut self.free) {
            let letters = self.as_letters(&free, lone);
            has_letters |= letters.is_some();
            if let Some(warning) = letters.or_else(|| self.as_slip(free.name)) {
                self.warnings.push(warning.at(free.span));
            }
        }
        // `λxy.xy` has no free name to give it away.
        if !has_letters && let Some(run) = lone.iter().find(|binder| binder.is_usual_run()) {
            let message = format!("`λ{0}` binds the one name `{0}`", run.name);
            let warning = joined_letters(message, &format!("λ{}.", spaced(run.name)));
            self.warnings.push(warning.at(run.span));
        }
        self.doubted.clear();
    }

    fn as_letters(&self, free: &Free, lone: &[LoneBinder]) -> Option<Diagnostic> {
        // In `λxs. f x xs` the use of `xs` shows it to be a word, but not so in `λfx.f(fx)`.
        let may_be_letters = |binder: Name| {
            let is_as_in_textbooks =
                |own: &LoneBinder| own.name == binder && (own.is_tight || own.is_usual_run());
            !self.used.contains(&binder) || lone.iter().take(MOST_EXAMINED).any(is_as_in_textbooks)
        };
        let joins = |binder: Name, letter: Name| {
            let letters = letters_of(binder).unwrap_or_default();
            (2..=MOST_JOINED_LETTERS).contains(&letters.len()) && letters.contains(&letter)
        };
        // Each letter is bound alone, or is part of a binder.
        let (name, mut joined) = (free.name, None);
        for letter in letters_of(name)? {
            if !free.binders.contains(&letter) && !self.defined.contains_key(&letter) {
                let mut binders = free.binders.iter().copied();
                let binder = binders.find(|&own| joins(own, letter) && may_be_letters(own))?;
                joined.get_or_insert(binder);
            }
        }
        Some(match joined {
            Some(binder) => joined_letters(
                format!("`{name}` is free, since `λ{binder}` binds the one name `{binder}`"),
                &format!("λ{}.", spaced(binder)),
            ),
            None => joined_letters(
                format!("`{name}` is one free name, and not an application"),
                &spaced(name),
            ),
        })
    }

    fn as_slip(&self, name: Name) -> Option<Diagnostic> {
        let written = name.as_str();
        if name == name!("import") {
            let warning = Diagnostic::warning("near-name", "`import` is a free variable here");
            return Some(
                warning.hint("write `import \"file\"`, with the quotes, on a line of its own"),
            );
        }
        // Short names are all near one another, and so are `x1` and `x2`.
        let stem = |name: &'static str| name.trim_end_matches(|last: char| !last.is_alphabetic());
        let is_comparable = |known: &&'static str| match written.chars().count() {
            ..=1 => false,
            2 => known.eq_ignore_ascii_case(written),
            _ => known.len() > 2 && stem(known) != stem(written),
        };
        let known = self.defined.keys().map(|known| known.as_str());
        let meant = nearest(written, known.filter(is_comparable))?;
        let message = format!("`{name}` is not defined, so it is a free variable");
        Some(Diagnostic::warning("near-name", message).hint(format!("did you mean `{meant}`?")))
    }
}

fn spaced(word: Name) -> String {
    let letters = letters_of(word).unwrap_or_default().into_iter();
    Vec::from_iter(letters.map(Name::as_str)).join(" ")
}

fn joined_letters(message: String, spelling: &str) -> Diagnostic {
    let hint = format!("write `{spelling}`, or make the first line `-- notation: letters`");
    Diagnostic::warning("joined-letters", message).hint(hint)
}
