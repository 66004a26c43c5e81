//! Reading a program: definitions, terms and questions.

use calculi_core::{Diagnostic, Name, Source, Sources, Span};

use crate::definition::Definition;
use crate::grammar::{Grammar, Item, QUESTION, Role, SortId, SortKind};
use crate::phrase::token::{Leaf, Token};
use crate::phrase::{self, Kind, Phrase};
use crate::system::System;
use crate::terms::phrases::{Builder, Scope};
use crate::terms::{Store, Term};

/// What a program has to evaluate.
#[derive(Debug)]
pub(crate) enum Task {
    Term(Term),
    /// A judgement or a call, with the term in each place that is not left open.
    Question(Phrase, Vec<Option<Term>>),
}

#[derive(Debug, Default)]
pub(crate) struct Items {
    pub(crate) scope: Scope,
    /// In the order in which they are written.
    pub(crate) definitions: Vec<(Name, SortId, Term)>,
    pub(crate) tasks: Vec<(Span, Task)>,
    /// The sort of states, if a query may be one.
    pub(crate) state_sort: Option<SortId>,
    /// The numbers of the tasks that are states.
    pub(crate) states: Vec<usize>,
    /// If they are wanted, the terms as they were written, without their sugar.
    pub(crate) phrases: Option<Vec<Phrase>>,
}

impl Items {
    /// The definitions that no later one hides, in order.
    pub(crate) fn definitions_in_scope(&self) -> impl Iterator<Item = (Name, SortId, Term)> {
        let is_last = |&(name, sort, term): &(Name, SortId, Term)| {
            self.scope.definitions.get(&name) == Some(&(sort, term))
        };
        self.definitions.iter().copied().filter(is_last)
    }
}

pub(crate) struct Reader<'a> {
    pub(crate) definition: &'a Definition,
    pub(crate) system: &'a System,
    pub(crate) store: &'a mut Store,
    /// The sort of the program's terms.
    pub(crate) sort: Option<SortId>,
    /// The sorts of some definitions, where the reader of the program knows them.
    pub(crate) expected: &'a [(Name, SortId)],
    pub(crate) items: Items,
}

fn has_variables(grammar: &Grammar, sort: SortId) -> bool {
    (0..grammar.sorts.len()).any(|names| {
        grammar.sorts[names].kind == SortKind::Name && grammar.injections(names, sort).is_some()
    })
}

/// With `r ::= e | error`, a definition that is an `e` has that sort, so that it fits inside terms.
fn narrowed<'p>(
    grammar: &Grammar,
    mut phrase: &'p Phrase,
    mut sort: SortId,
) -> (&'p Phrase, SortId) {
    while phrase.role(grammar) == Some(Role::Injection) {
        let inner = phrase.children[0].sort(grammar);
        if grammar.sorts[inner].kind != SortKind::Plain
            || has_variables(grammar, inner) != has_variables(grammar, sort)
        {
            break;
        }
        (phrase, sort) = (&phrase.children[0], inner);
    }
    (phrase, sort)
}

fn name_of(token: &Token) -> Option<Name> {
    match token.leaf? {
        Leaf::Name(name, _) => Some(name),
        _ => None,
    }
}

impl Reader<'_> {
    pub(crate) fn read(mut self, sources: &Sources) -> Result<Items, Vec<Diagnostic>> {
        self.read_items(sources)?;
        Ok(self.items)
    }

    pub(crate) fn read_items(&mut self, sources: &Sources) -> Result<(), Vec<Diagnostic>> {
        let mut errors = Vec::new();
        for source in sources.iter() {
            let mut tokens = self
                .definition
                .lexicon
                .tokens(&self.system.grammar, source)?;
            let mut start = 0;
            for end in self.item_ends(source, &tokens) {
                calculi_core::deadline::checkpoint();
                errors.extend(self.item(sources, &mut tokens[start..end]).err());
                start = end;
                if errors.len() >= Diagnostic::MOST_REPORTED {
                    return Err(errors);
                }
            }
        }
        Diagnostic::unless_any(errors, ())
    }

    fn is_sign(&self, token: Option<&Token>, source: &Source, signs: &[&str]) -> bool {
        token.is_some_and(|token| {
            token.leaf.is_none() && signs.contains(&&source.text()[source.range(token.span)])
        })
    }

    /// An item ends at a line break where it is complete and the next line is not indented.
    fn item_ends(&self, source: &Source, tokens: &[Token]) -> Vec<usize> {
        use calculi_core::syntax::Role;
        let grammar = &self.system.grammar;
        let role = |token: &Token| {
            token
                .terminal
                .filter(|_| token.leaf.is_none())
                .map_or(Role::Atom, |terminal| {
                    grammar.terminals.symbols[terminal].role
                })
        };
        let mut ends = Vec::new();
        let mut open: usize = 0;
        for (at, token) in tokens.iter().enumerate() {
            if at > 0 && source.text()[..source.range(token.span).start].ends_with('\n') {
                let before = &tokens[at - 1];
                let can_end = matches!(role(before), Role::Atom | Role::Postfix | Role::Close)
                    && !self.is_sign(Some(before), source, &[":=", "≔"]);
                let can_start = matches!(role(token), Role::Atom | Role::Prefix | Role::Open);
                // A definition starts an item even after an unclosed bracket, unless it can be a term.
                let defines =
                    self.is_sign(tokens.get(at + 1), source, &[":=", "≔"]) && !self.assigns();
                if can_start && (defines || (can_end && open == 0)) {
                    ends.push(at);
                    open = 0;
                }
            }
            match role(token) {
                Role::Open => open += 1,
                Role::Close => open = open.saturating_sub(1),
                _ => {}
            }
        }
        ends.extend((!tokens.is_empty()).then_some(tokens.len()));
        ends
    }

    /// Whether the calculus has a `:=` of its own.
    fn assigns(&self) -> bool {
        let grammar = &self.system.grammar;
        let mut constructors = grammar.sorts.iter().flat_map(|sort| &sort.constructors);
        grammar.terminals.find(":=").is_some_and(|sign| {
            constructors.any(|&form| {
                grammar.productions[form]
                    .items
                    .contains(&Item::Terminal(sign))
            })
        })
    }

    fn parse(
        &self,
        sort: SortId,
        tokens: &[Token],
        end: Span,
    ) -> Result<Phrase, phrase::Misreading> {
        phrase::parse(
            &self.system.grammar,
            &self.system.grammar.for_programs,
            sort,
            tokens,
            end,
        )
    }

    fn build(&mut self, phrase: &Phrase) -> Result<Term, Diagnostic> {
        let (grammar, classes) = (&*self.system.grammar, &self.system.logic.classes);
        let expanded = self.system.written.sugar.expand(grammar, phrase, false)?;
        if let Some(phrases) = &mut self.items.phrases {
            phrases.push(expanded.as_ref().unwrap_or(phrase).clone());
        }
        Builder {
            grammar,
            classes,
            store: self.store,
            program: Some(&mut self.items.scope),
            bound: Vec::new(),
        }
        .term(expanded.as_ref().unwrap_or(phrase))
    }

    fn item(&mut self, sources: &Sources, tokens: &mut [Token]) -> Result<(), Diagnostic> {
        let grammar = &*self.system.grammar;
        let span = tokens[0].span.to(tokens[tokens.len() - 1].span);
        for token in tokens.iter_mut() {
            if let Some(Leaf::Name(name, defined)) = &mut token.leaf {
                // Where the sort has variables, a name is read as one and then looked up.
                *defined = self
                    .items
                    .scope
                    .definitions
                    .get(name)
                    .map(|&(sort, _)| sort)
                    .filter(|&sort| !has_variables(grammar, sort));
            }
        }
        let is_defining = tokens
            .get(1)
            .is_some_and(|sign| matches!(sources.text_of(sign.span), ":=" | "≔"));
        let task = match name_of(&tokens[0]) {
            Some(name) if is_defining && !self.is_assignment(name, tokens) => {
                return self.define(name, &tokens[2..], tokens[1].span);
            }
            Some(name)
                if name.as_str() == "ask"
                    && tokens.len() > 1
                    && sources.text_of(tokens[0].span) == "ask" =>
            {
                self.question(sources, &mut tokens[1..])?
            }
            _ => {
                let lacking = || {
                    Diagnostic::unsupported(format!(
                        "{} does not say what its programs are",
                        self.definition.name
                    ))
                    .at(span)
                    .hint(
                        "add a `programs` section to its definition, or start this line with `ask`",
                    )
                };
                let sort = self.sort.ok_or_else(lacking)?;
                let phrase = self.term_or_state(sort, tokens, span, sources.evaluates(span))?;
                Task::Term(self.build(&phrase)?)
            }
        };
        self.items
            .tasks
            .extend(sources.evaluates(span).then_some((span, task)));
        Ok(())
    }

    fn term_or_state(
        &mut self,
        sort: SortId,
        tokens: &[Token],
        span: Span,
        is_task: bool,
    ) -> Result<Phrase, Diagnostic> {
        let as_term = match self.parse(sort, tokens, span) {
            Ok(phrase) => return Ok(phrase),
            Err(misreading) => misreading,
        };
        let state_sort = self.items.state_sort.filter(|_| is_task);
        match state_sort.map(|sort| self.parse(sort, tokens, span)) {
            Some(Ok(state)) => {
                self.items.states.push(self.items.tasks.len());
                Ok(state)
            }
            Some(Err(as_state)) if as_state.progress > as_term.progress => Err(as_state.error),
            _ => Err(as_term.error),
        }
    }

    /// `x := 1` is a term where it reads as one, and `x` is not a variable that a binder could give.
    fn is_assignment(&self, name: Name, tokens: &[Token]) -> bool {
        let grammar = &self.system.grammar;
        let is_expected = self.expected.iter().any(|(expected, _)| *expected == name);
        let read = self
            .sort
            .filter(|_| self.assigns() && !is_expected)
            .and_then(|sort| phrase::try_parse(grammar, &grammar.for_programs, sort, tokens));
        let first = read
            .as_ref()
            .and_then(|phrase| phrase.parts().find(|part| part.children.is_empty()));
        first.is_some_and(
            |first| matches!(first.kind, Kind::Name(sort, _) if !grammar.is_bindable(sort)),
        )
    }

    /// A definition has the sort of programs if it can, and else the first sort that it reads as.
    fn define(&mut self, name: Name, tokens: &[Token], sign: Span) -> Result<(), Diagnostic> {
        let grammar = &*self.system.grammar;
        let expected = self
            .expected
            .iter()
            .find(|(expected, _)| *expected == name)
            .map(|&(_, sort)| sort);
        let plain = (0..grammar.sorts.len())
            .filter(|&sort| expected.is_none() && grammar.sorts[sort].kind == SortKind::Plain);
        let mut furthest: Option<phrase::Misreading> = None;
        for sort in expected.or(self.sort).into_iter().chain(plain) {
            let empty = grammar
                .list(sort)
                .filter(|_| tokens.len() == 2 && tokens.iter().all(|token| token.leaf.is_none()));
            match empty.map_or_else(
                || self.parse(sort, tokens, sign),
                |_| Ok(Phrase::leaf(Kind::Sequence(sort))),
            ) {
                Ok(phrase) => {
                    let (phrase, sort) = match expected {
                        Some(_) => (&phrase, sort),
                        None => narrowed(grammar, &phrase, sort),
                    };
                    let term = self.build(phrase)?;
                    // In a case, `x := y` gives the metavariable x, and a later `x` is just a name.
                    self.items
                        .scope
                        .definitions
                        .extend(expected.is_none().then_some((name, (sort, term))));
                    self.items.definitions.push((name, sort, term));
                    return Ok(());
                }
                Err(misreading) if misreading.error.code == "ambiguous" => {
                    return Err(misreading.error);
                }
                Err(misreading) => {
                    furthest = furthest
                        .filter(|known| known.progress >= misreading.progress)
                        .or(Some(misreading))
                }
            }
        }
        Err(furthest.map_or_else(
            || Diagnostic::error("syntax", "this calculus has no terms to define").at(sign),
            |furthest| furthest.error,
        ))
    }

    fn question(&mut self, sources: &Sources, tokens: &mut [Token]) -> Result<Task, Diagnostic> {
        for token in tokens
            .iter_mut()
            .filter(|token| matches!(sources.text_of(token.span), "?" | "_"))
        {
            token.leaf = Some(Leaf::Wildcard);
        }
        let phrase = self
            .parse(QUESTION, tokens, tokens[0].span)
            .map_err(|misreading| match misreading.error.code {
                "syntax" => misreading
                    .error
                    .hint("ask a judgement with `?` for its outputs, or call a function"),
                _ => misreading.error,
            })?;
        let place = |place: &Phrase| match place.uninjected(&self.system.grammar).kind {
            Kind::Wildcard(_) => Ok(None),
            Kind::Sequence(_)
                if matches!(
                    place.children[..],
                    [Phrase {
                        kind: Kind::Wildcard(_),
                        ..
                    }]
                ) =>
            {
                Ok(None)
            }
            _ => self.build(place).map(Some),
        };
        let terms = phrase
            .children
            .iter()
            .map(place)
            .collect::<Result<_, _>>()?;
        Ok(Task::Question(phrase, terms))
    }
}
