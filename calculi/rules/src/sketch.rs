//! What each word of a definition is, for an editor.
//!
//! It goes by layout and spelling alone, so it also works on a definition that does not load.

use calculi_core::{Source, Sources, Span};

use crate::grammar::dots;
use crate::outline::sections::{Line, bar_length, comment_start, lines};
use crate::outline::split_name;
use crate::outline::words::{self, Shape, Word};

/// What a stretch of a definition's text is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Part {
    /// From `--` to the end of the line.
    Comment,
    /// The word that starts a section or a line of `programs`, or an annotation.
    Keyword,
    /// A terminal, or a sign of the rule language.
    Sign,
    /// The dashes of a rule.
    Bar,
    /// Digits.
    Number,
    /// Anything in quotes.
    Text,
    /// The name of the calculus.
    Calculus,
    /// The definition that `extends` or `import` names.
    File,
    /// A metavariable, without its digits, primes and index.
    Metavariable,
    /// The name of a function.
    Function,
    /// The header of a judgement. It covers other parts.
    Judgement,
    /// The name of a rule, or of what `drop` removes.
    Rule,
    /// The name of a theorem.
    Theorem,
    /// Any other word: a keyword of the calculus, or a built-in one.
    Word,
}

/// One part of a definition.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Mark {
    /// Where it is.
    pub span: Span,
    /// What it is.
    pub part: Part,
    /// If a name is declared here, the whole declaration.
    pub declares: Option<Span>,
}

struct Sketch<'s> {
    sources: &'s Sources,
    marks: Vec<Mark>,
    /// The words that wait until every declaration is known.
    undecided: Vec<Word>,
}

/// The parts of a definition's files, in order. `keywords` are its terminals, if those are known.
pub fn sketch(sources: &Sources, keywords: &[&str]) -> Vec<Mark> {
    let mut sketch = Sketch {
        sources,
        marks: Vec::new(),
        undecided: Vec::new(),
    };
    for source in sources.iter() {
        sketch.comments(source);
        let lines = lines(source);
        for section in lines.chunk_by(|_, next| next.indent > 0) {
            sketch.section(section);
        }
    }
    sketch.decide(keywords);
    sketch.marks.sort_by_key(|mark| mark.span);
    sketch.marks
}

fn extent(lines: &[Line]) -> Span {
    let spans = lines.iter().map(|line| line.span);
    spans.reduce(Span::to).unwrap_or_default()
}

fn prefix(span: Span, length: usize) -> Span {
    let end = span.end.min(span.start + length as u32);
    Span { end, ..span }
}

impl Sketch<'_> {
    fn mark(&mut self, span: Span, part: Part, declares: Option<Span>) {
        self.marks.push(Mark {
            span,
            part,
            declares,
        });
    }

    fn comments(&mut self, source: &Source) {
        let mut offset = 0;
        for line in source.text().split('\n') {
            if let Some(start) = comment_start(line) {
                let span = source.span(offset + start..offset + line.len());
                self.mark(span, Part::Comment, None);
            }
            offset += line.len() + 1;
        }
    }

    /// Marks the first name of `line`, and gives the rest.
    fn name(&mut self, line: Span, part: Part, declares: Option<Span>) -> Span {
        let (name, rest) = split_name(self.sources, line);
        if let Some((_, span)) = name {
            let length = self.sources.text_of(span).trim_end_matches(',').len();
            self.mark(prefix(span, length), part, declares);
        }
        rest
    }

    fn scan(&self, line: Span) -> Vec<Word> {
        let lambda = |text: &str| text.starts_with(['λ', 'Λ']).then_some('λ'.len_utf8());
        words::scan(self.sources, &[line], &lambda).unwrap_or_default()
    }

    fn phrase(&mut self, line: Span) {
        let words = self.scan(line);
        self.words(&words);
    }

    fn words(&mut self, words: &[Word]) {
        let mut is_label = false;
        for word in words {
            let part = match word.shape {
                Shape::Letters if !is_label => {
                    self.undecided.push(*word);
                    continue;
                }
                Shape::Letters => Part::Word,
                Shape::Digits => Part::Number,
                Shape::Quoted | Shape::Ticked => Part::Text,
                Shape::Annotation => Part::Keyword,
                Shape::Symbols | Shape::Dots => Part::Sign,
            };
            is_label = word.is("@named") || word.is("@needs");
            self.mark(word.span, part, None);
        }
    }

    fn section(&mut self, lines: &[Line]) {
        let (first, body, whole) = (lines[0], &lines[1..], Some(extent(lines)));
        let keyword = first.text.split_whitespace().next().unwrap_or_default();
        if matches!(keyword, "subset" | "context" | "map") {
            return self.syntax(lines);
        }
        let mut header = self.name(first.span, Part::Keyword, None);
        match keyword {
            "calculus" => {
                let rest = self.name(header, Part::Calculus, whole);
                let rest = self.name(rest, Part::Keyword, None);
                header = self.name(rest, Part::File, None);
            }
            "import" => return self.import(header, first.span),
            "drop" => {
                while split_name(self.sources, header).0.is_some() {
                    header = self.name(header, Part::Rule, None);
                }
            }
            "theorem" | "lemma" => header = self.name(header, Part::Theorem, whole),
            "function" => {
                if let Some(name) = self.scan(header).first() {
                    self.mark(name.span, Part::Function, whole);
                    header.start = name.span.end;
                }
            }
            "judgement" | "judgment" => {
                let words = self.scan(header);
                let form = words.split(|word| word.shape == Shape::Annotation).next();
                if let Some(form @ [_, ..]) = form {
                    self.mark(words::extent(form), Part::Judgement, whole);
                }
            }
            "syntax" => return self.syntax(body),
            _ => {}
        }
        self.phrase(header);
        for figure in body.chunk_by(|_, next| !next.follows_blank) {
            for line in figure {
                let rest = match bar_length(line) {
                    Some(length) => self.bar(line, length, extent(figure)),
                    None if keyword == "programs" => self.name(line.span, Part::Keyword, None),
                    None => line.span,
                };
                self.phrase(rest);
            }
        }
    }

    fn bar(&mut self, line: &Line, length: usize, figure: Span) -> Span {
        let bar = prefix(line.span, length);
        self.mark(bar, Part::Bar, Some(figure));
        let start = bar.end;
        self.name(Span { start, ..line.span }, Part::Rule, Some(figure))
    }

    fn import(&mut self, header: Span, line: Span) {
        let rest = self.name(header, Part::File, None);
        let words = self.scan(rest);
        for (at, word) in words.iter().enumerate() {
            if word.is("with") || word.is("for") {
                self.mark(word.span, Part::Keyword, None);
            } else if words.get(at + 1).is_some_and(|next| next.is("for")) {
                self.mark(word.span, Part::Metavariable, Some(line));
            } else {
                self.words(&[*word]);
            }
        }
    }

    fn syntax(&mut self, lines: &[Line]) {
        let declares = |line: &Line| {
            !line.text.starts_with('|')
                && (line.text.contains("::=") || line.text.starts_with("map "))
        };
        for declaration in lines.chunk_by(|_, next| !declares(next)) {
            let words = self.scan(declaration[0].span);
            let ends_head = |word: &Word| word.is("::=") || word.is("of") || word.is("from");
            let (head, rest) = words.split_at(words.iter().position(ends_head).unwrap_or(0));
            // With the dots, it adds to a declaration of the calculus that this one extends.
            let adds = rest
                .windows(2)
                .any(|pair| pair[0].is("::=") && pair[1].shape == Shape::Dots);
            for word in head {
                if ["subset", "context", "map"]
                    .iter()
                    .any(|kind| word.is(kind))
                {
                    self.mark(word.span, Part::Keyword, None);
                } else if word.shape == Shape::Letters && !adds {
                    self.mark(word.span, Part::Metavariable, Some(extent(declaration)));
                } else {
                    self.words(&[*word]);
                }
            }
            self.words(rest);
            for line in &declaration[1..] {
                self.phrase(line.span);
            }
        }
    }

    fn decide(&mut self, keywords: &[&str]) {
        let declared = |part: Part| -> Vec<&str> {
            let marks = self.marks.iter().filter(|mark| mark.part == part);
            marks.map(|mark| self.sources.text_of(mark.span)).collect()
        };
        let (metavariables, functions) = (declared(Part::Metavariable), declared(Part::Function));
        for word in std::mem::take(&mut self.undecided) {
            let text = word.as_str();
            let is_keyword = text == "in" || keywords.contains(&text);
            let family = dots::indexed(text).filter(|_| !is_keyword);
            let stems = [Some(text), family.map(|(family, _)| family.as_str())];
            let mut roots = stems.into_iter().flatten().map(dots::root);
            match roots.find(|root| metavariables.contains(root)) {
                _ if functions.contains(&text) => self.mark(word.span, Part::Function, None),
                Some(root) => self.mark(prefix(word.span, root.len()), Part::Metavariable, None),
                None => self.mark(word.span, Part::Word, None),
            }
        }
    }
}
