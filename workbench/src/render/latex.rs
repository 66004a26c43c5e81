//! LaTeX that pdflatex compiles, with the packages in [`PREAMBLE`].

use std::collections::BTreeSet;

use calculi_core::doc::{Style, escape};
use calculi_core::{Derivation, Doc, Evaluation, Outcome, Rule, TraceStep, Typing, doc};
use unicode_width::UnicodeWidthStr;

const PREAMBLE: &str = r"\usepackage{amsmath,amssymb,stmaryrd,ebproof,graphicx}";

const CYRILLIC: &str = r"\usepackage[T2A]{fontenc}";

/// About as many characters as fit on a line of a page.
const PAGE_WIDTH: usize = 88;

/// A judgement is wrapped beyond this.
const JUDGEMENT_WIDTH: usize = 70;

/// The levels of one proof tree. What is above is drawn apart, so that pages can break.
const TALLEST_TREE: usize = 10;

/// A formula cannot break across pages, so one of more lines is set as a paragraph.
const MOST_LINES: usize = 45;

/// TeX has no room for a paragraph of more characters.
const LONGEST_FORMULA: usize = 40_000;

const TOO_LARGE: &str = r"\text{(too large to typeset)}";

/// What stands between the results of two terms.
pub(crate) const DIVIDER: &str = "\n\n\\medskip\\hrule\\medskip\n\n";

pub(crate) fn document(parts: &[String], standalone: bool) -> String {
    let body = parts.join("\n\n");
    let letters: BTreeSet<char> = body
        .chars()
        .filter(|&own| escape::is_cyrillic(own))
        .collect();
    if !standalone {
        let fonts = if letters.is_empty() { "" } else { CYRILLIC };
        return format!("% Needs {PREAMBLE}{fonts}\n{body}");
    }
    let fonts = cyrillic_fonts(&letters);
    format!(
        "\\documentclass{{article}}\n\\usepackage[margin=2cm]{{geometry}}\n{PREAMBLE}\n{fonts}\
         \\setlength{{\\parindent}}{{0pt}}\n\\begin{{document}}\n{body}\n\\end{{document}}"
    )
}

/// Loads a font that has these letters. Where there is none, pdflatex shows their code points.
fn cyrillic_fonts(letters: &BTreeSet<char>) -> String {
    if letters.is_empty() {
        return String::new();
    }
    let stand_in = |&letter: &char| {
        let code = u32::from(letter);
        format!(r"\DeclareUnicodeCharacter{{{code:04X}}}{{\texttt{{[{code:04X}]}}}}")
    };
    let stand_ins: String = letters.iter().map(stand_in).collect();
    let lines = [
        r"\usepackage{iftex}\ifPDFTeX",
        &format!(r"\IfFileExists{{t2aenc.def}}{{{CYRILLIC}}}{{{stand_ins}}}"),
        r"\else\usepackage{fontspec}",
        r"\IfFontExistsTF{cmunrm.otf}{\setmainfont{cmunrm.otf}}{\IfFontExistsTF{DejaVu Serif}{\setmainfont{DejaVu Serif}}{}}",
        "\\fi\n",
    ];
    lines.join("\n")
}

/// The formula with our own line breaks, if they make it fit.
fn laid_out(doc: &Doc, width: usize) -> Option<String> {
    let text = doc.render(Style::text().width(width));
    let fits = text.lines().count() <= MOST_LINES && text.lines().all(|line| line.width() <= width);
    fits.then(|| doc.render(Style::latex().width(width)))
}

/// The formula for a paragraph, which TeX breaks into lines and pages.
fn flowing(doc: &Doc) -> String {
    match doc.to_string().chars().count() {
        ..=LONGEST_FORMULA => doc.render(Style::flowing_latex()),
        _ => TOO_LARGE.to_owned(),
    }
}

/// A formula in running text.
fn inline(doc: &Doc, width: usize) -> String {
    match laid_out(doc, width) {
        Some(formula) => format!("${formula}$"),
        None => format!(r"\raggedright ${}$", flowing(doc)),
    }
}

fn display(doc: &Doc) -> String {
    match laid_out(doc, PAGE_WIDTH) {
        Some(formula) => format!(r"\[ {formula} \]"),
        None => format!(r"\begin{{flushleft}}${}$\end{{flushleft}}", flowing(doc)),
    }
}

/// A judgement of a proof tree, which is scaled down if it is too wide.
fn judgement(doc: &Doc) -> String {
    const MOST_LINES_IN_A_BOX: usize = 400;
    let text = doc.render(Style::text().width(JUDGEMENT_WIDTH));
    let is_too_wide = text.lines().any(|line| line.len() > 20 * PAGE_WIDTH);
    if is_too_wide || text.lines().count() > MOST_LINES_IN_A_BOX {
        return TOO_LARGE.to_owned();
    }
    doc.render(Style::latex().width(JUDGEMENT_WIDTH))
}

/// Prose, which may break between its words.
pub(crate) fn prose(text: &str) -> String {
    let is_plain = |word: &str| {
        word.chars()
            .all(|character| character.is_ascii_alphanumeric() || ".,;:()-'?/".contains(character))
    };
    let word = |word: &str| match word.replace('`', "") {
        word if is_plain(&word) => word,
        word => format!("${}$", escape::latex_words(&word)),
    };
    text.split_whitespace()
        .map(word)
        .collect::<Vec<_>>()
        .join(" ")
}

fn rule_name(rule: &Rule) -> String {
    format!(r"\textsf{{{}}}", prose(rule.name))
}

fn notes(notes: &[(&str, Doc)]) -> String {
    let note = |(heading, doc): &(&str, Doc)| {
        format!(
            "\n\\par{{\\small\\quad {}: {}\\par}}",
            prose(heading),
            inline(doc, JUDGEMENT_WIDTH)
        )
    };
    notes.iter().map(note).collect()
}

pub(crate) fn evaluation(evaluation: &Evaluation) -> String {
    let value = evaluation.value.iter().map(|value| match &evaluation.ty {
        Some(ty) => doc![value.clone(), Doc::line(), ": ", ty.clone()].group(),
        None => value.clone(),
    });
    let value = value.map(|value| display(&value));
    let remark = match &evaluation.outcome {
        Outcome::Value("normal form" | "value") => None,
        Outcome::Value(form) => Some((*form).to_owned()),
        other => other
            .reason()
            .map(|reason| format!("{}: {reason}", other.status())),
    };
    let remark = remark.map(|remark| format!("\\par\\emph{{{}}}\\par", prose(&remark)));
    let equals = Some(super::text::equals(evaluation)).filter(|names| !names.is_empty());
    let equals = equals.map(|names| format!("\\par\\emph{{equals {}}}\\par", prose(&names)));
    value
        .chain(remark)
        .chain(equals)
        .collect::<Vec<_>>()
        .join("\n")
        + &notes(&evaluation.notes)
}

pub(crate) fn typing(heading: Doc, typing: &Typing) -> String {
    let shown = match &typing.derivation {
        Some(tree) => derivation(tree),
        None => display(&doc![heading, typing.ty.clone()]),
    };
    shown + &notes(&typing.notes)
}

pub(crate) fn trace_step(number: usize, step: &TraceStep) -> String {
    let tree = step
        .derivation
        .iter()
        .map(|tree| format!("\n{}", derivation(tree)));
    // With --rules-only there is no term, and `$$` would open a display.
    let term = match inline(&step.term, JUDGEMENT_WIDTH) {
        empty if empty == "$$" => String::new(),
        term => term,
    };
    format!(
        "\\item[{number}.] {term} \\hfill {}{}{}",
        rule_name(step.rule),
        notes(&step.notes),
        tree.collect::<String>()
    )
}

pub(crate) fn trace(steps: &[String], end: &Evaluation) -> String {
    if steps.is_empty() {
        return evaluation(end);
    }
    format!(
        "\\begin{{enumerate}}\n{}\n\\end{{enumerate}}\n{}",
        steps.join("\n"),
        evaluation(end)
    )
}

pub(crate) fn rules(rules: &[&Rule]) -> String {
    let draw = |rule: &&Rule| {
        let mut premises: Vec<String> = rule
            .premises
            .iter()
            .map(|premise| escape::latex_words(premise))
            .collect();
        if rule
            .premises
            .iter()
            .map(|premise| premise.width() + 3)
            .sum::<usize>()
            > JUDGEMENT_WIDTH
        {
            let rows: Vec<String> = premises
                .chunks(2)
                .map(|row| row.join(r" \qquad "))
                .collect();
            premises = vec![format!(
                "\\begin{{array}}[b]{{c}}{}\\end{{array}}",
                rows.join(r" \\ {}")
            )];
        }
        inference(rule.name, &premises, &escape::latex_words(rule.conclusion))
    };
    centred(rules.iter().map(draw))
}

/// One rule, from the formulas of its premises and its conclusion.
pub(super) fn inference(name: &str, premises: &[String], conclusion: &str) -> String {
    let hypotheses: String = premises
        .iter()
        .map(|premise| format!("\\hypo{{{premise}}}\n"))
        .collect();
    let (count, name) = (premises.len(), prose(name));
    format!(
        "\\begin{{prooftree}}\n{hypotheses}\\infer{{{count}}}[\\small\\textsf{{{name}}}]{{{conclusion}}}\n\\end{{prooftree}}"
    )
}

/// Rules side by side, as many to a line as fit.
pub(super) fn centred(trees: impl Iterator<Item = String>) -> String {
    let trees: Vec<String> = trees.collect();
    format!(
        "\\begin{{center}}\\lineskip=3ex\n{}\n\\end{{center}}",
        trees.join("\n\\hspace{2em}\n")
    )
}

/// Proof trees that each fit the page. A premise that does not is named, and drawn after.
pub(crate) fn derivation(root: &Derivation) -> String {
    let (mut apart, mut trees) = (vec![root], Vec::new());
    while let Some(&next) = apart.get(trees.len()) {
        let mut lines = Vec::new();
        draw(next, PAGE_WIDTH, TALLEST_TREE, &mut lines, &mut apart);
        let name = if trees.is_empty() {
            String::new()
        } else {
            format!(r"\mathcal{{D}}_{{{}}} = ", trees.len())
        };
        let lines = lines.join("\n");
        let mut tree = format!("{name}\\begin{{prooftree}}\n{lines}\n\\end{{prooftree}}");
        // A long type has nowhere to break.
        if own_width(next) > PAGE_WIDTH {
            tree = format!(r"\resizebox{{\linewidth}}{{!}}{{${tree}$}}");
        }
        trees.push(format!("\\[ {tree} \\]"));
    }
    trees.join("\n")
}

/// The characters that a judgement takes with its rule's name.
fn own_width(derivation: &Derivation) -> usize {
    let text = derivation
        .conclusion
        .render(Style::text().width(JUDGEMENT_WIDTH));
    text.lines().map(UnicodeWidthStr::width).max().unwrap_or(0) + derivation.rule.name.width()
}

/// The width of a tree that is cut off after `height` levels.
fn full_width(derivation: &Derivation, height: usize) -> usize {
    let premises = derivation.premises.iter().filter(|_| height > 1);
    own_width(derivation).max(
        premises
            .map(|premise| full_width(premise, height - 1) + 3)
            .sum(),
    )
}

fn draw<'a>(
    derivation: &'a Derivation,
    mut room: usize,
    height: usize,
    lines: &mut Vec<String>,
    apart: &mut Vec<&'a Derivation>,
) {
    const NAME_WIDTH: usize = 6;
    const MOST_PREMISES: usize = PAGE_WIDTH / NAME_WIDTH;
    let premises = &derivation.premises;
    for (position, premise) in premises.iter().enumerate() {
        let own_room = room.saturating_sub(NAME_WIDTH * (premises.len() - position - 1));
        let used =
            if height > 1 && own_width(premise) <= own_room && premises.len() <= MOST_PREMISES {
                draw(premise, own_room, height - 1, lines, apart);
                full_width(premise, height - 1).min(own_room) + 3
            } else {
                apart.push(premise);
                lines.push(format!(r"\hypo{{\mathcal{{D}}_{{{}}}}}", apart.len() - 1));
                NAME_WIDTH
            };
        room = room.saturating_sub(used);
    }
    let mut count = premises.len();
    if count > MOST_PREMISES {
        lines.drain(lines.len() - count + 1..lines.len() - 1);
        lines.insert(lines.len() - 1, r"\hypo{\cdots}".to_owned());
        count = 3;
    }
    let conclusion = judgement(&derivation.conclusion);
    lines.push(format!(
        "\\infer{{{count}}}[\\footnotesize{}]{{{conclusion}}}",
        rule_name(derivation.rule)
    ));
}
