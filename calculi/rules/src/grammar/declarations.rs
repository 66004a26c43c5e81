//! Reading the `syntax` sections: which metavariables there are, and what each ranges over.

use calculi_core::{Diagnostic, Name, Sources, Span};
use rustc_hash::FxHashMap;

use super::dots::root;
use super::terminals::Terminals;
use super::{
    Class, ClassId, Form, Grammar, INTEGER, Metavariable, RelationId, STRING, SortId, SortKind,
};
use crate::limits;
use crate::outline::words::{self, Shape, Word, extent};
use crate::outline::{Lines, Outline};

/// The grammar, with the parts that can only be read once it is whole.
#[derive(Debug, Default)]
pub(crate) struct Declared {
    pub(crate) grammar: Grammar,
    /// For each subset and context, the lines of each production, with their module.
    pub(crate) alternatives: Vec<Vec<(usize, Lines)>>,
    /// The production of each piece of sugar, in the order of the files.
    pub(crate) sugar: Vec<Form>,
    /// The relation that each `judgement` section is about, in the order of the files.
    pub(crate) judgements: Vec<RelationId>,
    /// The same for each `function` section.
    pub(crate) functions: Vec<RelationId>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Kind {
    Sort,
    Subset,
    Context,
    Map,
}

struct Declaration {
    kind: Kind,
    roots: Vec<Word>,
    /// What follows `of`, or a map's keys and values.
    over: Vec<Word>,
    alternatives: Vec<Vec<Word>>,
    /// Whether it starts with `...`, and so adds to what the extended calculus has.
    adds: bool,
}

pub(super) fn mistake(message: impl Into<String>, at: Span, hint: impl Into<String>) -> Diagnostic {
    Diagnostic::error("definition", message).at(at).hint(hint)
}

fn roots(words: &[Word], whole: Span) -> Result<Vec<Word>, Diagnostic> {
    let one = |words: &[Word]| match words {
        [word] if word.shape == Shape::Letters && root(word.as_str()) == word.as_str() => Ok(*word),
        [word] if word.shape == Shape::Letters => {
            let hint = format!(
                "declare `{}`, which then takes any digits and primes",
                root(word.as_str())
            );
            Err(mistake(
                "a declared metavariable has no digits or primes",
                word.span,
                hint,
            ))
        }
        _ => {
            let at = if words.is_empty() {
                whole
            } else {
                extent(words)
            };
            Err(mistake(
                "a metavariable is one word",
                at,
                "part several with commas, as in `x, y ::= name`",
            ))
        }
    };
    words.split(|word| word.is(",")).map(one).collect()
}

fn read(
    sources: &Sources,
    terminals: &Terminals,
    lines: &[Span],
) -> Result<Declaration, Diagnostic> {
    let words = words::scan(sources, lines, &|text| {
        text.starts_with("::=")
            .then_some(3)
            .or_else(|| terminals.mixed_at(text))
    })?;
    let whole = extent(&words);
    let Some(sign) = words.iter().position(|word| word.is("::=")) else {
        return match &words[..] {
            [map, names @ .., from, key, to, value]
                if map.is("map") && from.is("from") && to.is("to") =>
            {
                let (roots, over) = (roots(names, whole)?, vec![*key, *value]);
                Ok(Declaration {
                    kind: Kind::Map,
                    roots,
                    over,
                    alternatives: Vec::new(),
                    adds: false,
                })
            }
            _ => Err(mistake(
                "this declares nothing",
                whole,
                "write `e ::= … | …`, `subset v of e ::= …`, `context E of e ::= …` or `map S from l to v`",
            )),
        };
    };
    let (kind, names, over) = match &words[..sign] {
        [kind, names @ .., of, base] if kind.is("subset") && of.is("of") => {
            (Kind::Subset, names, vec![*base])
        }
        [kind, names @ .., of, base] if kind.is("context") && of.is("of") => {
            (Kind::Context, names, vec![*base])
        }
        [kind, _, ..] if kind.is("subset") || kind.is("context") => {
            let hint = format!("write `{} v of e ::= …`", kind.text);
            return Err(mistake(
                format!("this {} does not name its sort", kind.text),
                extent(&words[..sign]),
                hint,
            ));
        }
        names => (Kind::Sort, names, Vec::new()),
    };
    let body = &words[sign + 1..];
    let body = &body[usize::from(body.first().is_some_and(|word| word.is("|")))..];
    let mut alternatives: Vec<Vec<Word>> = body
        .split(|word| word.is("|"))
        .map(<[Word]>::to_vec)
        .collect();
    if alternatives.iter().any(Vec::is_empty) {
        return Err(mistake(
            "this has an empty production",
            whole,
            "a `|` that is a terminal goes in quotes: \"|\"",
        ));
    }
    let adds = matches!(alternatives[0][..], [word] if word.shape == Shape::Dots);
    alternatives.drain(..usize::from(adds));
    Ok(Declaration {
        kind,
        roots: roots(names, whole)?,
        over,
        alternatives,
        adds,
    })
}

/// The lines that hold these words.
fn lines_of(words: &[Word]) -> Lines {
    words
        .chunk_by(|_, next| next.space != words::Space::Line)
        .map(extent)
        .collect()
}

/// The productions of each sort, with their module, once every extension has had its say.
type Alternatives = Vec<(SortId, Vec<(usize, Vec<Word>)>)>;

#[derive(Default)]
struct Declarer {
    declared: Declared,
    productions: Alternatives,
    maps: Vec<(SortId, usize, Vec<Word>)>,
    /// The file and the place that declared each metavariable. Imported ones are not here.
    places: FxHashMap<(usize, Name), (usize, Span)>,
}

/// Builds the grammar of all the files.
pub(crate) fn declare(
    sources: &Sources,
    outlines: &[Outline],
) -> Result<Declared, Vec<Diagnostic>> {
    let mut declarer = Declarer::default();
    declarer.declared.grammar.add_built_in_sorts();
    let mut errors = Vec::new();
    for (file, outline) in outlines.iter().enumerate() {
        let terminals = &mut declarer.declared.grammar.terminals;
        errors.extend(
            outline
                .spellings
                .iter()
                .filter_map(|&line| terminals.spell(sources, line).err()),
        );
        errors.extend(declarer.import(outline).err());
        let mut declarations = Vec::new();
        for lines in &outline.declarations {
            match read(sources, &declarer.declared.grammar.terminals, lines) {
                Ok(declaration) => declarations.push(declaration),
                Err(error) => errors.push(error),
            }
        }
        errors = Diagnostic::unless_any(errors, Vec::new())?;
        // A subset may come before its sort.
        declarations
            .sort_by_key(|declaration| matches!(declaration.kind, Kind::Subset | Kind::Context));
        errors.extend(
            declarations
                .into_iter()
                .filter_map(|one| declarer.add(one, file, outline.module).err()),
        );
        errors = Diagnostic::unless_any(errors, Vec::new())?;
    }
    let Declarer {
        mut declared,
        productions,
        maps,
        ..
    } = declarer;
    let grammar = &mut declared.grammar;
    for (sort, module, over) in maps {
        errors.extend(grammar.add_map(sort, module, &over).err());
    }
    for (sort, alternatives) in productions {
        let add = |(module, words): &(usize, Vec<Word>)| {
            grammar.add_constructor(sort, *module, words).err()
        };
        errors.extend(alternatives.iter().filter_map(add));
    }
    Diagnostic::unless_any(errors, ())?;
    grammar.settle_sorts()?;
    super::signatures::declare(&mut declared, sources, outlines)?;
    declared.grammar.add_built_in_forms();
    Ok(declared)
}

impl Declarer {
    fn import(&mut self, outline: &Outline) -> Result<(), Diagnostic> {
        let metavariables = &mut self.declared.grammar.metavariables;
        for import in &outline.imports {
            let theirs = metavariables
                .iter()
                .filter(|((module, _), _)| *module == import.module);
            let theirs: FxHashMap<Name, Metavariable> = theirs
                .map(|(&(_, root), &meaning)| (root, meaning))
                .collect();
            for (new, old) in &import.renamings {
                let absent = || {
                    let message = format!("{} has no metavariable `{}`", import.name.0, old.text);
                    mistake(message, old.span, "name one that its `syntax` declares")
                };
                metavariables.insert(
                    (outline.module, new.text),
                    *theirs.get(&old.text).ok_or_else(absent)?,
                );
            }
            for (root, meaning) in theirs {
                if import.renamings.iter().all(|(_, old)| old.text != root) {
                    metavariables
                        .entry((outline.module, root))
                        .or_insert(meaning);
                }
            }
        }
        Ok(())
    }

    fn add(
        &mut self,
        declaration: Declaration,
        file: usize,
        module: usize,
    ) -> Result<(), Diagnostic> {
        let first = declaration.roots[0];
        for root in &declaration.roots {
            if let Some(&(_, earlier)) = self
                .places
                .get(&(module, root.text))
                .filter(|(other, _)| *other == file)
            {
                let hint = "give all the productions of a sort in one declaration, parted by `|`";
                let error = mistake(
                    format!("`{}` is declared twice", root.text),
                    root.span,
                    hint,
                );
                return Err(error.label(earlier, "first declared here"));
            }
        }
        let known = self
            .declared
            .grammar
            .metavariables
            .get(&(module, first.text))
            .copied();
        let extended = known.filter(|_| self.places.contains_key(&(module, first.text)));
        if declaration.adds && extended.is_none() {
            let hint = "`...` stands for the productions of the calculus that this one extends";
            return Err(mistake(
                format!("there is no `{}` to add to", first.text),
                first.span,
                hint,
            ));
        }
        let meaning = match declaration.kind {
            Kind::Subset | Kind::Context => self.class(&declaration, module, extended)?,
            _ => Metavariable {
                sort: self.sort(&declaration, module, known, extended),
                class: None,
            },
        };
        if extended.is_some_and(|extended| {
            extended != meaning
                && (declaration.adds || extended.class.is_some() || meaning.class.is_some())
        }) {
            let hint = "a sort stays a sort, a subset a subset and a context a context";
            return Err(mistake(
                format!("`{}` is already something else", first.text),
                first.span,
                hint,
            ));
        }
        for root in &declaration.roots {
            self.declared
                .grammar
                .metavariables
                .insert((module, root.text), meaning);
            self.places.insert((module, root.text), (file, root.span));
        }
        limits::at_most(
            limits::SORTS,
            self.productions.len() + self.maps.len(),
            "sorts",
            first.span,
        )?;
        limits::at_most(
            limits::SORTS,
            self.declared.grammar.classes.len(),
            "subsets and contexts",
            first.span,
        )?;
        limits::at_most(
            4 * limits::SORTS,
            self.places.len(),
            "metavariables",
            first.span,
        )
    }

    fn sort(
        &mut self,
        declaration: &Declaration,
        module: usize,
        known: Option<Metavariable>,
        extended: Option<Metavariable>,
    ) -> SortId {
        let (grammar, first) = (&mut self.declared.grammar, declaration.roots[0]);
        let has_kind = |grammar: &Grammar, known: Option<Metavariable>, kind: SortKind| {
            known.filter(|known| known.class.is_none() && grammar.sorts[known.sort].kind == kind)
        };
        if let ([only], false) = (&declaration.alternatives[..], declaration.adds) {
            match only[..] {
                [word] if word.is("integer") => return grammar.rename(INTEGER, first),
                [word] if word.is("string") => return grammar.rename(STRING, first),
                // Two calculi that both call their variables `x` share them.
                [word] if word.is("name") => {
                    let importers = (0..module)
                        .map(|other| grammar.metavariables.get(&(other, first.text)).copied());
                    let shared = std::iter::once(known)
                        .chain(importers)
                        .find_map(|known| has_kind(grammar, known, SortKind::Name))
                        .map(|known| known.sort);
                    return shared.unwrap_or_else(|| {
                        grammar.add_sort(first.text, SortKind::Name, first.span)
                    });
                }
                _ => {}
            }
        }
        let sort = has_kind(grammar, extended, SortKind::Plain).map(|known| known.sort);
        let sort =
            sort.unwrap_or_else(|| grammar.add_sort(first.text, SortKind::Plain, first.span));
        self.maps
            .retain(|(map, ..)| *map != sort || declaration.adds);
        let earlier = self
            .productions
            .iter()
            .position(|(known, _)| *known == sort);
        let earlier = earlier.map(|position| self.productions.remove(position).1);
        let mut alternatives = earlier.filter(|_| declaration.adds).unwrap_or_default();
        alternatives.extend(
            declaration
                .alternatives
                .iter()
                .map(|words| (module, words.clone())),
        );
        match declaration.kind {
            Kind::Map => self.maps.push((sort, module, declaration.over.clone())),
            _ => self.productions.push((sort, alternatives)),
        }
        sort
    }

    fn class(
        &mut self,
        declaration: &Declaration,
        module: usize,
        extended: Option<Metavariable>,
    ) -> Result<Metavariable, Diagnostic> {
        let Declared {
            grammar,
            alternatives,
            ..
        } = &mut self.declared;
        let (first, is_context) = (declaration.roots[0], declaration.kind == Kind::Context);
        let sort = grammar
            .require_metavariable(module, &declaration.over[0])?
            .sort;
        if !matches!(
            grammar.sorts[sort].kind,
            SortKind::Plain | SortKind::Integer
        ) {
            let message = format!(
                "`{}` has no productions to pick from",
                declaration.over[0].text
            );
            return Err(mistake(
                message,
                declaration.over[0].span,
                "declare another sort of names",
            ));
        }
        let is_alike = |class: &ClassId| grammar.classes[*class].plugged.is_some() == is_context;
        let class = extended
            .and_then(|known| known.class)
            .filter(is_alike)
            .unwrap_or_else(|| {
                let plugged =
                    is_context.then(|| grammar.add_sort(first.text, SortKind::Phrase, first.span));
                grammar.classes.push(Class {
                    name: first.text,
                    sort,
                    span: first.span,
                    plugged,
                });
                alternatives.push(Vec::new());
                alternatives.len() - 1
            });
        if !declaration.adds {
            alternatives[class].clear();
        }
        alternatives[class].extend(
            declaration
                .alternatives
                .iter()
                .map(|words| (module, lines_of(words))),
        );
        Ok(Metavariable {
            sort,
            class: Some(class),
        })
    }
}
