//! What there is to say of the place under a cursor.

use calculi_core::{Rule, Settings, Span, reductions};

use super::findings::Findings;
use super::index::{Class, Declaration, Index, Word};
use super::workspace::Unit;
use super::{on_one_line, shortened, touches};
use crate::options::Global;
use crate::render::text;

const MOST_LINES: usize = 16;
const LONGEST_TEXT: usize = 2_000;
/// A label may be declared in any number of records.
const MOST_DECLARATIONS: usize = 3;

/// Some blocks of code, and then some prose, about the text at `span`.
#[derive(Debug)]
pub(crate) struct Hover {
    pub(crate) span: Span,
    pub(crate) code: Vec<String>,
    pub(crate) prose: String,
}

pub(crate) fn at(
    unit: &Unit,
    index: &Index,
    findings: &Findings,
    offset: u32,
    global: &Global,
) -> Option<Hover> {
    let word = index.word_at(offset);
    let of_word = word.and_then(|word| match word.class {
        Class::Comment => rule_named_in(unit, word.span, offset, global),
        Class::Rule if word.name.is_none() => arrow(unit, word.span, findings, global),
        _ => name(unit, index, word, global),
    });
    of_word.or_else(|| {
        let mut hints = findings.hints.iter();
        let hint = hints.find(|hint| touches(hint.span, offset))?;
        Some(Hover {
            span: hint.span,
            code: vec![hint.label(LONGEST_TEXT)],
            prose: String::new(),
        })
    })
}

pub(super) fn figure(rule: &Rule, unit: &Unit, global: &Global) -> String {
    let spelt = |text: &str| match unit.calculus().filter(|_| global.ascii) {
        Some(calculus) => calculus.about().dialect.in_ascii(text),
        None => text.to_owned(),
    };
    let premises = spelt(&rule.premises.join("    "));
    text::inference(rule.name, &premises, &spelt(rule.conclusion), global.ascii)
}

/// The rule that an arrow names. For one such as `=n>`, it is the rule that the step was found to take.
fn arrow(unit: &Unit, span: Span, findings: &Findings, global: &Global) -> Option<Hover> {
    let about = unit.calculus()?.about();
    let taken = || {
        let (_, name) = findings.steps.iter().find(|(arrow, _)| *arrow == span)?;
        about.rules.iter().copied().find(|rule| rule.name == name)
    };
    let rule = reductions::rule_of(unit.sources.text_of(span), about).or_else(taken)?;
    Some(Hover {
        span,
        code: vec![figure(rule, unit, global)],
        prose: String::new(),
    })
}

/// The rule whose name is under the cursor, as in `expect rules: Beta`.
fn rule_named_in(unit: &Unit, words: Span, offset: u32, global: &Global) -> Option<Hover> {
    let text = unit.sources.text_of(words);
    let goes_on = |next: char| next.is_alphanumeric() || matches!(next, '-' | '_');
    let place_of = |rule: &'static Rule| {
        let mut places = text.match_indices(rule.name).filter_map(|(at, name)| {
            let is_whole =
                !text[..at].ends_with(goes_on) && !text[at + name.len()..].starts_with(goes_on);
            let start = words.start + at as u32;
            let end = start + name.len() as u32;
            is_whole.then_some(Span { start, end })
        });
        Some((places.find(|&span| touches(span, offset))?, rule))
    };
    let named = unit
        .calculus()?
        .about()
        .rules
        .iter()
        .filter_map(|rule| place_of(rule));
    let (span, rule) = named.max_by_key(|(_, rule)| rule.name.len())?;
    Some(Hover {
        span,
        code: vec![figure(rule, unit, global)],
        prose: String::new(),
    })
}

fn name(unit: &Unit, index: &Index, word: &Word, global: &Global) -> Option<Hover> {
    let targets = index.targets(word);
    let first = *targets.first()?;
    let shown = targets.iter().take(MOST_DECLARATIONS);
    let mut code = Vec::from_iter(signature(unit, index, first, global));
    code.extend(shown.map(|declaration| excerpt(unit, declaration.whole)));
    let prose = match first.class {
        Class::Variable => format!("bound on line {}", unit.sources.locate(first.span)?.line),
        _ => remarks_above(unit, index, first.whole),
    };
    Some(Hover {
        span: word.span,
        code,
        prose,
    })
}

/// The text of a declaration, with its first line indented as the others are.
fn excerpt(unit: &Unit, whole: Span) -> String {
    let text = unit.sources.text_of(whole);
    let column = unit.sources.locate(whole).map_or(1, |place| place.column);
    let mut lines: Vec<&str> = text.lines().take(MOST_LINES + 1).collect();
    if let Some(beyond) = lines.get_mut(MOST_LINES) {
        *beyond = "…";
    }
    let margin = if lines.len() > 1 { column - 1 } else { 0 };
    " ".repeat(margin.min(MOST_LINES)) + &shortened(&lines.join("\n"), LONGEST_TEXT)
}

/// `name : type`, for a name that a typed program declares at its top.
fn signature(
    unit: &Unit,
    index: &Index,
    declaration: &Declaration,
    global: &Global,
) -> Option<String> {
    let (job, name) = (
        unit.job().filter(|_| declaration.scope.is_none())?,
        declaration.name,
    );
    let is_namesake = |other: &&Declaration| other.name == name && other.scope.is_none();
    let namesakes: Vec<&Declaration> = index.declarations.iter().filter(is_namesake).collect();
    let number = namesakes
        .iter()
        .position(|own| own.span == declaration.span)?;
    let mut signatures = job.load(&Settings::default()).ok()?.signatures();
    signatures.retain(|(own, _)| own == name);
    let typing = if signatures.len() == namesakes.len() {
        signatures.swap_remove(number).1
    } else if number + 1 == namesakes.len() && declaration.class == Class::Definition {
        let query = job
            .clone()
            .at(&[unit.sources.text_of(declaration.span).to_owned()]);
        let mut program = query.load(&Settings::default()).ok()?;
        let mut budget = global.budget().brief(32);
        program.typing(0, &mut budget).ok()??
    } else {
        return None;
    };
    let ty = shortened(&on_one_line(&typing.ty, global.ascii), LONGEST_TEXT);
    Some(format!("{name} : {ty}"))
}

/// The comments on the lines right above a declaration, without their markers.
fn remarks_above(unit: &Unit, index: &Index, whole: Span) -> String {
    let line_of = |span: Span| {
        unit.sources
            .locate(span)
            .map(|place| (place.file, place.line))
    };
    let before = &index.words[..index
        .words
        .partition_point(|word| word.span.start < whole.start)];
    let (mut remarks, mut below) = (Vec::new(), line_of(whole));
    for (number, word) in before.iter().enumerate().rev().take(MOST_LINES) {
        let line = line_of(word.span);
        let is_alone = number == 0 || line_of(before[number - 1].span) != line;
        let text = unit
            .sources
            .text_of(word.span)
            .trim_start_matches(['-', '/', '#', ' ']);
        let is_above = line.map(|(file, line)| (file, line + 1)) == below;
        if word.class != Class::Comment || !is_alone || !is_above || text.starts_with("expect") {
            break;
        }
        remarks.insert(0, text.trim_end());
        below = line;
    }
    remarks.join("\n")
}
