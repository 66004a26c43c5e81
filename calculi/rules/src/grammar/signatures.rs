//! Reading the headers of judgements, functions and sugar, which are productions too.

use calculi_core::{Diagnostic, Sources, Span};

use super::declarations::mistake;
use super::productions::precedence;
use super::{
    Child, Declared, Form, Grammar, Item, PREMISE, Production, QUESTION, RelationId, Role,
    Signature, SortKind,
};
use crate::outline::words::{self, Word};
use crate::outline::{Outline, Sugar};

pub(super) fn declare(
    declared: &mut Declared,
    sources: &Sources,
    outlines: &[Outline],
) -> Result<(), Vec<Diagnostic>> {
    let mut errors = Vec::new();
    let grammar = &mut declared.grammar;
    for outline in outlines {
        let mut keep = |list: &mut Vec<usize>, result: Result<usize, Diagnostic>| match result {
            Ok(number) => list.push(number),
            Err(error) => errors.push(error),
        };
        for sugar in &outline.sugar {
            keep(
                &mut declared.sugar,
                grammar.add_sugar(sources, outline.module, sugar),
            );
        }
        for function in &outline.functions {
            keep(
                &mut declared.functions,
                grammar.add_function(sources, outline.module, function.header),
            );
        }
        for judgement in &outline.judgements {
            keep(
                &mut declared.judgements,
                grammar.add_judgement(sources, outline.module, judgement.header),
            );
        }
    }
    Diagnostic::unless_any(errors, ())
}

impl Grammar {
    fn scan(&self, sources: &Sources, lines: &[Span]) -> Result<Vec<Word>, Diagnostic> {
        words::scan(sources, lines, &|text| self.terminals.mixed_at(text))
    }

    fn add_sugar(
        &mut self,
        sources: &Sources,
        module: usize,
        sugar: &Sugar,
    ) -> Result<Form, Diagnostic> {
        let sort = self.require_metavariable(module, &sugar.sort)?.sort;
        let (form, meaning) = (
            self.scan(sources, &[sugar.form])?,
            self.scan(sources, &sugar.meaning)?,
        );
        let (_, annotations) = words::annotated(&meaning, &["@left", "@right"])?;
        let mut production =
            self.production(sort, Role::Sugar, module, words::annotated(&form, &[])?.0)?;
        if !production
            .items
            .iter()
            .any(|item| matches!(item, Item::Terminal(_)))
        {
            return Err(mistake(
                "this sugar has no terminal of its own",
                sugar.form,
                "give it a keyword or a symbol",
            ));
        }
        production.precedence = precedence(&annotations)?;
        Ok(self.add(production))
    }

    /// The judgement or function that is written with the same items.
    fn signature_like(&self, production: &Production, is_function: bool) -> Option<RelationId> {
        self.signatures.iter().position(|signature| {
            signature.is_function == is_function
                && self.productions[signature.form].items == production.items
        })
    }

    fn add_function(
        &mut self,
        sources: &Sources,
        module: usize,
        header: Span,
    ) -> Result<RelationId, Diagnostic> {
        let mut words = self.scan(sources, &[header])?;
        // A function may be called `name`, though that word is a sort in a production.
        if let [first, open, ..] = &mut words[..]
            && (first.is("name") || first.is("integer"))
            && open.is("(")
        {
            first.shape = words::Shape::Quoted;
        }
        let malformed = || {
            mistake(
                "this is not the header of a function",
                header,
                "write `function size(e) = n`, with a metavariable for each argument and for the result",
            )
        };
        let [call @ .., equals, result] = words::annotated(&words, &[])?.0 else {
            return Err(malformed());
        };
        if !equals.is("=") || call.len() < 2 {
            return Err(malformed());
        }
        let meaning = self.require_metavariable(module, result)?;
        let relation = self.signatures.len();
        let production = self.production(meaning.sort, Role::Call(relation), module, call)?;
        self.refuse_lost_argument(module, call)?;
        if let Some(known) = self.signature_like(&production, true) {
            return Ok(known);
        }
        let result = Child {
            sort: meaning.sort,
            class: meaning.class,
            name: result.text,
        };
        let heads = self.add_sort(call[0].text, SortKind::Phrase, header);
        let mut clause = Production {
            sort: heads,
            role: Role::Clause(relation),
            ..production.clone()
        };
        clause.push(Item::Terminal(self.terminals.add("=")), true, None);
        clause.push(Item::Sort(result.sort), true, Some(result));
        let places = clause.children.clone();
        let is_output = (1..=places.len())
            .map(|place| place == places.len())
            .collect();
        self.add(Production {
            sort: QUESTION,
            ..clause.clone()
        });
        self.add(clause);
        self.add(Production {
            sort: QUESTION,
            ..production.clone()
        });
        let form = self.add(production);
        self.signatures.push(Signature {
            form,
            heads,
            places,
            is_output,
            is_function: true,
            stepped: None,
            module,
        });
        Ok(relation)
    }

    /// In `size(t)`, a `t` that is not declared would be a keyword, which nobody means.
    fn refuse_lost_argument(&self, module: usize, call: &[Word]) -> Result<(), Diagnostic> {
        for words in call.windows(3) {
            let is_argument =
                (words[0].is("(") || words[0].is(",")) && (words[2].is(")") || words[2].is(","));
            let is_indexed = super::dots::indexed(words[1].as_str()).is_some()
                && call.iter().any(|word| word.shape == words::Shape::Dots);
            if is_argument
                && words[1].shape == words::Shape::Letters
                && !is_indexed
                && !words[1].is("integer")
                && !words[1].is("name")
            {
                self.require_metavariable(module, &words[1])?;
            }
        }
        Ok(())
    }

    fn add_judgement(
        &mut self,
        sources: &Sources,
        module: usize,
        header: Span,
    ) -> Result<RelationId, Diagnostic> {
        let words = self.scan(sources, &[header])?;
        let (form, annotations) = words::annotated(&words, &["@output"])?;
        if form.len() < 2 {
            let hint = "write its form, as in `judgement e ~> e'    @output e'`";
            return Err(mistake(
                "a judgement needs a symbol or a keyword, and a place",
                header,
                hint,
            ));
        }
        let relation = self.signatures.len();
        let mut production = self.production(PREMISE, Role::Judgement(relation), module, form)?;
        let mut is_output = vec![false; production.children.len()];
        for (keyword, listed) in &annotations {
            if listed.is_empty() {
                return Err(mistake(
                    "`@output` lists nothing",
                    keyword.span,
                    "name the places that are results, or leave it out",
                ));
            }
            for piece in super::dots::fold(listed)?
                .iter()
                .filter(|piece| !piece.is(","))
            {
                is_output[self.output_place(module, &production, piece)?] = true;
            }
        }
        if let Some(known) = self.signature_like(&production, false) {
            let signature = &self.signatures[known];
            if annotations.is_empty() || signature.is_output == is_output {
                return Ok(known);
            }
            let error = mistake(
                "this judgement already has other outputs",
                header,
                "leave `@output` out, or give this judgement another symbol",
            );
            return Err(error.label(self.productions[signature.form].span, "first declared here"));
        }
        let heads = self.add_sort(form[0].text, SortKind::Phrase, header);
        production.sort = heads;
        let (places, stepped) = (
            production.children.clone(),
            stepped(&production, &is_output),
        );
        let form = self.add(production);
        for sort in [PREMISE, QUESTION] {
            self.add_template(sort, Role::Through, &["_"], &[Item::Sort(heads)]);
        }
        self.signatures.push(Signature {
            form,
            heads,
            places,
            is_output,
            is_function: false,
            stepped,
            module,
        });
        Ok(relation)
    }

    fn output_place(
        &self,
        module: usize,
        production: &Production,
        piece: &super::dots::Piece,
    ) -> Result<usize, Diagnostic> {
        let word = match piece {
            super::dots::Piece::Word(word) => word,
            super::dots::Piece::Dots(dots) => &dots.element[0].0,
        };
        self.require_metavariable(module, word)?;
        let places = || production.children.iter().enumerate();
        let named: Vec<usize> = places()
            .filter(|(_, child)| child.name == word.text)
            .map(|(place, _)| place)
            .collect();
        match named[..] {
            [place] => Ok(place),
            [] => {
                let names: Vec<&str> = places().map(|(_, child)| child.name.as_str()).collect();
                let hint = format!("its places are {}", names.join(", "));
                Err(mistake(
                    format!("`{}` is not a place of this judgement", word.text),
                    word.span,
                    hint,
                ))
            }
            _ => {
                let hint = format!("tell them apart, as `{0}` and `{0}'`", word.text);
                Err(mistake(
                    format!("`{}` is two places of this judgement", word.text),
                    word.span,
                    hint,
                ))
            }
        }
    }
}

/// The place before the arrow, if the judgement ends in `e ARROW e'` with `e'` its one output.
fn stepped(production: &Production, is_output: &[bool]) -> Option<usize> {
    let [.., Item::Sort(from), Item::Terminal(_), Item::Sort(to)] = production.items[..] else {
        return None;
    };
    let first_output = is_output.iter().position(|&is_output| is_output)?;
    (from == to && first_output + 1 == is_output.len()).then(|| first_output - 1)
}
