//! Reading the sections of one file.

use calculi_core::{Diagnostic, Source, Sources, Span};

use super::words::{self, Shape, Word};
use super::{
    Figure, Function, Import, Judgement, Lines, Outline, Sugar, Theorem, span_of, split_name,
};

const SECTIONS: [&str; 13] = [
    "calculus",
    "import",
    "spelling",
    "syntax",
    "subset",
    "context",
    "map",
    "sugar",
    "function",
    "judgement",
    "programs",
    "theorem",
    "drop",
];

/// A line that holds something, without its comment and the white space at its ends.
#[derive(Clone, Copy)]
pub(crate) struct Line<'s> {
    pub(crate) text: &'s str,
    pub(crate) span: Span,
    pub(crate) indent: usize,
    pub(crate) follows_blank: bool,
}

fn mistake(message: impl Into<String>, at: Span, hint: impl Into<String>) -> Diagnostic {
    Diagnostic::error("definition", message).at(at).hint(hint)
}

/// Where the comment of a line starts: at two dashes by themselves, outside quotes.
pub(crate) fn comment_start(line: &str) -> Option<usize> {
    let mut offset = 0;
    while let Some(character) = line[offset..].chars().next() {
        let rest = &line[offset..];
        offset += match character {
            '"' | '`' => words::quoted_length(rest).unwrap_or(1),
            '-' => {
                let dashes = rest.len() - rest.trim_start_matches('-').len();
                let is_alone = rest[dashes..]
                    .chars()
                    .next()
                    .is_none_or(char::is_whitespace);
                if dashes == 2 && is_alone && !line[..offset].ends_with(['|', '<']) {
                    return Some(offset);
                }
                dashes
            }
            other => other.len_utf8(),
        };
    }
    None
}

pub(crate) fn lines(source: &Source) -> Vec<Line<'_>> {
    let mut lines = Vec::new();
    let (mut offset, mut follows_blank) = (0, false);
    for whole in source.text().split('\n') {
        let code = whole[..comment_start(whole).unwrap_or(whole.len())].trim_end();
        let text = code.trim_start().trim_end_matches('\u{1a}');
        let start = offset + code.len() - code.trim_start().len();
        if text.is_empty() {
            follows_blank |= whole.trim().is_empty();
        } else {
            let leading = whole[..start - offset].chars();
            lines.push(Line {
                text,
                span: source.span(start..start + text.len()),
                indent: leading.map(|blank| if blank == '\t' { 4 } else { 1 }).sum(),
                follows_blank: std::mem::take(&mut follows_blank),
            });
        }
        offset += whole.len() + 1;
    }
    lines
}

fn spans(lines: &[Line]) -> Lines {
    lines.iter().map(|line| line.span).collect()
}

/// The bytes of the bar that the line starts with.
pub(crate) fn bar_length(line: &Line) -> Option<usize> {
    let rest = line.text.trim_start_matches(['-', '─', '—']);
    let bar = &line.text[..line.text.len() - rest.len()];
    (bar.chars().count() >= 3).then_some(bar.len())
}

fn figure(lines: &[Line]) -> Result<Figure, Diagnostic> {
    let numbered = lines.iter().enumerate();
    let mut bars = numbered.filter_map(|(number, line)| Some((number, bar_length(line)?)));
    let Some((number, length)) = bars.next() else {
        let hint = "put three dashes or more above the conclusion, with no blank line in the rule";
        return Err(mistake(
            "this rule has no bar",
            span_of(&spans(lines)),
            hint,
        ));
    };
    if let Some((second, _)) = bars.next() {
        return Err(mistake(
            "this rule has two bars",
            lines[second].span,
            "a blank line ends a rule",
        ));
    }
    let Span { start, end } = lines[number].span;
    let bar = Span {
        start,
        end: start + length as u32,
    };
    if number + 1 == lines.len() {
        return Err(mistake(
            "this rule has no conclusion",
            bar,
            "write it on the line below the bar",
        ));
    }
    Ok(Figure {
        above: spans(&lines[..number]),
        bar,
        label: Span {
            start: bar.end,
            end,
        },
        below: spans(&lines[number + 1..]),
    })
}

/// Groups lines into parts: a line goes on with the part before it if it is indented further.
fn by_indent<'a, 's>(lines: &'a [Line<'s>]) -> Vec<&'a [Line<'s>]> {
    let mut parts = Vec::new();
    let mut rest = lines;
    while let [first, others @ ..] = rest {
        let goes_on = |line: &&Line| line.indent > first.indent || line.text.starts_with("if ");
        let (part, later) = rest.split_at(1 + others.iter().take_while(goes_on).count());
        parts.push(part);
        rest = later;
    }
    parts
}

struct Reader<'s> {
    sources: &'s Sources,
    outline: Outline,
}

/// The outline of `source`, which is one of `sources`.
pub(super) fn read(sources: &Sources, source: &Source) -> Result<Outline, Vec<Diagnostic>> {
    let first_line = source.text().lines().next().unwrap_or_default();
    let title = first_line
        .strip_prefix("--")
        .filter(|rest| rest.starts_with(char::is_whitespace))
        .unwrap_or_default();
    let mut reader = Reader {
        sources,
        outline: Outline::default(),
    };
    reader.outline.title = title.trim().trim_end_matches('.').to_owned();
    let lines = lines(source);
    let sections = lines.chunk_by(|_, next| next.indent > 0);
    let mut errors: Vec<Diagnostic> = sections
        .filter_map(|lines| reader.section(lines).err())
        .collect();
    if errors.is_empty() && reader.outline.name.is_none() {
        let start = lines.first().map_or(source.span(0..0), |line| line.span);
        let hint = "start the file with `calculus NAME`";
        errors.push(mistake(
            "this definition does not name its calculus",
            start,
            hint,
        ));
    }
    Diagnostic::unless_any(errors, reader.outline)
}

impl Reader<'_> {
    fn words(&self, line: Span) -> Result<Vec<Word>, Diagnostic> {
        words::scan(self.sources, &[line], &|_| None)
    }

    fn section(&mut self, lines: &[Line]) -> Result<(), Diagnostic> {
        let (first, body) = (lines[0], &lines[1..]);
        let (keyword, header) = split_name(self.sources, first.span);
        let (keyword, place) = keyword.map_or(("", first.span), |(name, at)| (name.as_str(), at));
        if first.indent > 0 {
            return Err(mistake(
                "this line is in no section",
                first.span,
                "a section starts in column 1",
            ));
        }
        if matches!(keyword, "spelling" | "syntax" | "programs") && header.start < header.end {
            let message = format!("nothing follows `{keyword}` on its line");
            return Err(mistake(
                message,
                header,
                "put this on the next line, indented",
            ));
        }
        if let ("calculus" | "import" | "drop", [extra, ..]) = (keyword, body) {
            return Err(mistake(
                "this line is in no section",
                extra.span,
                "a section starts in column 1",
            ));
        }
        match keyword {
            "calculus" => self.calculus(place, header)?,
            "import" => self.import(place, header)?,
            "spelling" => self.outline.spellings.extend(spans(body)),
            "syntax" => self.syntax(body),
            "subset" | "context" | "map" => self.syntax(lines),
            "sugar" => self.sugar(first.span, header, body)?,
            "function" => {
                let clauses = by_indent(body).into_iter().map(spans).collect();
                self.outline.functions.push(Function { header, clauses });
            }
            "judgement" | "judgment" => {
                let rules = body.chunk_by(|_, next| !next.follows_blank).map(figure);
                let rules = rules.collect::<Result<_, _>>()?;
                self.outline.judgements.push(Judgement { header, rules });
            }
            "programs" => self.outline.programs.extend(spans(body)),
            "theorem" | "lemma" => self.theorem(first.span, header, body)?,
            "drop" => self.drop(header),
            _ => {
                self.words(first.span)?;
                let hint = format!("indent it, or start with one of: {}", SECTIONS.join(", "));
                let error = mistake(format!("`{keyword:.40}` starts no section"), place, hint);
                return Err(error.suggesting(keyword, SECTIONS));
            }
        }
        Ok(())
    }

    fn calculus(&mut self, place: Span, header: Span) -> Result<(), Diagnostic> {
        let usage = "write `calculus NAME` or `calculus NAME extends OTHER`";
        let (name, rest) = split_name(self.sources, header);
        let (name, at) = name.ok_or_else(|| mistake("the calculus has no name", place, usage))?;
        let is_allowed = |character: char| character.is_alphanumeric() || "-_".contains(character);
        if !name.as_str().starts_with(char::is_alphanumeric)
            || !name.as_str().chars().all(is_allowed)
        {
            let hint = "it is also the extension of programs: use letters, digits, `-` and `_`";
            return Err(mistake(
                format!("`{name}` cannot name a calculus"),
                at,
                hint,
            ));
        }
        if let Some((_, first)) = self.outline.name.replace((name, at)) {
            let error = mistake(
                "the calculus is named twice",
                at,
                "a file defines one calculus",
            );
            return Err(error.label(first, "first named here"));
        }
        let (Some((word, at)), rest) = split_name(self.sources, rest) else {
            return Ok(());
        };
        match split_name(self.sources, rest) {
            (base @ Some(_), rest) if word.as_str() == "extends" && rest.start == rest.end => {
                self.outline.extends = base;
                Ok(())
            }
            _ => Err(mistake(
                "this is not `extends` and a name",
                at.to(rest),
                usage,
            )),
        }
    }

    fn import(&mut self, place: Span, header: Span) -> Result<(), Diagnostic> {
        let usage = "write `import NAME`, or `import NAME with M for e, V for v`";
        let malformed = || mistake("this import is malformed", place.to(header), usage);
        let (name, rest) = split_name(self.sources, header);
        let renaming = |words: &[Word]| match words {
            [new, word, old] if word.is("for") && new.shape == Shape::Letters => Ok((*new, *old)),
            _ => Err(malformed()),
        };
        let renamings = match &self.words(rest)?[..] {
            [] => Vec::new(),
            [with, list @ ..] if with.is("with") => list
                .split(|word| word.is(","))
                .map(renaming)
                .collect::<Result<_, _>>()?,
            _ => return Err(malformed()),
        };
        let name = name.ok_or_else(malformed)?;
        self.outline.imports.push(Import {
            name,
            renamings,
            module: 0,
        });
        Ok(())
    }

    fn syntax(&mut self, lines: &[Line]) {
        let declares = |line: &Line| {
            !line.text.starts_with('|')
                && (line.text.contains("::=") || line.text.starts_with("map "))
        };
        let goes_on = |last: &Line, next: &Line| {
            !declares(next) || (last.text.ends_with('|') && !next.text.contains("::="))
        };
        self.outline
            .declarations
            .extend(lines.chunk_by(goes_on).map(spans));
    }

    fn sugar(&mut self, line: Span, header: Span, body: &[Line]) -> Result<(), Diagnostic> {
        let [sort] = self.words(header)?[..] else {
            return Err(mistake(
                "this sugar names no sort",
                line,
                "write `sugar e`, with a metavariable",
            ));
        };
        for part in by_indent(body) {
            let Span { start, end } = part[0].span;
            let Some(arrow) = part[0].text.find("==>").map(|at| start + at as u32) else {
                return Err(mistake(
                    "this sugar has no meaning",
                    part[0].span,
                    "write `FORM ==> TERM`",
                ));
            };
            let mut meaning = spans(part);
            meaning[0] = Span {
                start: arrow + 3,
                end,
            };
            self.outline.sugar.push(Sugar {
                sort,
                form: Span { start, end: arrow },
                meaning,
            });
        }
        Ok(())
    }

    fn theorem(&mut self, line: Span, header: Span, body: &[Line]) -> Result<(), Diagnostic> {
        if body.is_empty() {
            let hint = "write its premises, a bar and its conclusion below, indented";
            return Err(mistake("this theorem says nothing", line, hint));
        }
        self.outline.theorems.push(Theorem {
            header,
            figure: figure(body)?,
        });
        Ok(())
    }

    fn drop(&mut self, mut rest: Span) {
        while let (Some((name, at)), later) = split_name(self.sources, rest) {
            self.outline
                .drops
                .push((name.as_str().trim_end_matches(',').into(), at));
            rest = later;
        }
    }
}
