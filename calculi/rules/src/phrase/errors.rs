//! Saying why a text has no reading, or two.

use calculi_core::Diagnostic;
use calculi_core::Span;

use super::chart::Chart;
use super::token::{Leaf, Token};
use super::{Misreading, Phrase, print};
use crate::grammar::{DOTS_BRACKETS, Grammar, Item, PREMISE, REPLACEMENT, SortId, SortKind};

const MOST_LISTED: usize = 8;

const OTHER_SORT: &str = "write a term of that sort, or add a production that allows this one";

fn describe_token(grammar: &Grammar, token: &Token) -> String {
    match (token.leaf, token.terminal) {
        (Some(Leaf::Variable(variable, _)), _) => format!("`{}`", variable.name),
        (_, Some(terminal)) if DOTS_BRACKETS.contains(&grammar.terminals.text(terminal)) => {
            "sequence".to_owned()
        }
        (_, Some(terminal)) => format!("`{}`", grammar.terminals.text(terminal)),
        (Some(Leaf::Name(name, _)), _) => format!("`{:.40}`", name.as_str()),
        (Some(Leaf::Integer(value)), _) => format!("`{value}`"),
        (Some(Leaf::Text(_)), _) => "string".to_owned(),
        _ => "`_`".to_owned(),
    }
}

fn describe_item(grammar: &Grammar, item: Item) -> Option<String> {
    let sort = match item {
        Item::Terminal(terminal) => {
            let text = grammar.terminals.text(terminal);
            return (!DOTS_BRACKETS.contains(&text)).then(|| format!("`{text}`"));
        }
        Item::Sort(sort) | Item::Sequence(sort) => {
            grammar.list(sort).map_or(sort, |list| list.element)
        }
    };
    match grammar.sorts[sort].kind {
        _ if sort == PREMISE => Some("a premise".to_owned()),
        _ if sort == REPLACEMENT => Some("a name to replace".to_owned()),
        SortKind::Phrase => None,
        SortKind::Element => describe_item(
            grammar,
            *grammar.productions[*grammar.sorts[sort].constructors.first()?]
                .items
                .first()?,
        ),
        _ => Some(grammar.describe(sort)),
    }
}

fn listed(mut descriptions: Vec<String>) -> String {
    descriptions
        .sort_by(|left, right| (left.starts_with('`'), left).cmp(&(right.starts_with('`'), right)));
    descriptions.dedup();
    if descriptions.len() > MOST_LISTED {
        descriptions.truncate(MOST_LISTED);
        descriptions.push("another symbol".to_owned());
    }
    match descriptions.pop() {
        Some(last) if descriptions.is_empty() => last,
        Some(last) => format!("{} or {last}", descriptions.join(", ")),
        None => "nothing more".to_owned(),
    }
}

/// The sort that a token starts a phrase of, if it tells.
fn sort_of(grammar: &Grammar, token: &Token) -> Option<SortId> {
    if let Some(Leaf::Variable(variable, _)) = token.leaf {
        return Some(variable.meaning.sort);
    }
    let first = Item::Terminal(token.terminal?);
    let forms = grammar.sorts.iter().flat_map(|sort| &sort.constructors);
    let mut started = forms
        .map(|&form| &grammar.productions[form])
        .filter(|production| production.items.first() == Some(&first));
    let sort = started.next()?.sort;
    started.all(|other| other.sort == sort).then_some(sort)
}

/// A metavariable before the place where reading stopped, if another term would do in its place.
fn misplaced(chart: &Chart, sort: SortId) -> Option<Diagnostic> {
    const MOST_TRIED: usize = 4;
    let (grammar, mut tokens) = (chart.grammar, chart.tokens.to_vec());
    let variables = chart.tokens[..chart.position]
        .iter()
        .enumerate()
        .rev()
        .filter_map(|(place, token)| match token.leaf? {
            Leaf::Variable(variable, _) => Some((place, variable)),
            _ => None,
        });
    variables.take(MOST_TRIED).find_map(|(place, variable)| {
        let span = tokens[place].span;
        tokens[place] = Token::new(None, Some(Leaf::Wildcard), span);
        let reading = super::try_parse(grammar, chart.table, sort, &tokens);
        tokens[place] = chart.tokens[place];
        let wanted = reading?
            .parts()
            .find(|part| part.span == span)?
            .sort(grammar);
        let message = format!(
            "`{}` is {}, but here must stand {}",
            variable.name,
            grammar.describe(variable.meaning.sort),
            grammar.describe(wanted)
        );
        Some(
            Diagnostic::error("wrong-sort", message)
                .at(span)
                .hint(OTHER_SORT),
        )
    })
}

pub(super) fn unreadable(chart: &Chart, sort: SortId, end: Span) -> Misreading {
    let (grammar, progress) = (chart.grammar, chart.position);
    let last = chart.tokens.last().map_or(end, |token| token.span);
    if chart.is_given_up {
        let error = Diagnostic::error("too-large", "this has too many readings to go through")
            .at(chart.tokens.get(progress).map_or(last, |token| token.span))
            .hint("add brackets, or give the operators a precedence with `@left` or `@right`");
        return Misreading { error, progress };
    }
    let mut expected = Chart::of(grammar, chart.table, sort, chart.tokens, Some(progress)).expected;
    if progress == 0 {
        let starts = chart.table.forms[sort]
            .iter()
            .map(|&form| grammar.productions[form].items[0]);
        expected = match describe_item(grammar, Item::Sort(sort)) {
            Some(_) => vec![Item::Sort(sort)],
            None => starts.collect(),
        };
    }
    let wanted = listed(
        expected
            .iter()
            .filter_map(|&item| describe_item(grammar, item))
            .collect(),
    );
    let Some(token) = chart.tokens.get(progress) else {
        let error = Diagnostic::error("syntax", format!("this ends too soon: expected {wanted}"));
        return Misreading {
            error: error
                .at(last)
                .hint("finish it, or indent the next line if it goes on there"),
            progress,
        };
    };
    let found = describe_token(grammar, token);
    let wants_term = expected.iter().any(|item| item.sort().is_some());
    let error = match sort_of(grammar, token).filter(|_| wants_term) {
        Some(own) => {
            let verb = if token.leaf.is_some() { "is" } else { "starts" };
            let message = format!(
                "{found} {verb} {}, but here must stand {wanted}",
                grammar.describe(own)
            );
            Diagnostic::error("wrong-sort", message).hint(OTHER_SORT)
        }
        None if let Some(error) = misplaced(chart, sort) => return Misreading { error, progress },
        None => Diagnostic::error("syntax", format!("unexpected {found}: expected {wanted}"))
            .hint("compare this with the productions and judgements that are declared"),
    };
    Misreading {
        error: error.at(token.span),
        progress,
    }
}

pub(super) fn ambiguous(grammar: &Grammar, readings: [Phrase; 2]) -> Diagnostic {
    let forms = |reading: &Phrase| reading.parts().filter_map(Phrase::form).collect::<Vec<_>>();
    let mut operators: Vec<usize> = readings.iter().flat_map(forms).collect();
    operators.retain(|&form| {
        let production = &grammar.productions[form];
        let is_users = grammar.sorts[production.sort].constructors.contains(&form);
        is_users && grammar.is_open_on_left(form) && production.precedence.is_none()
    });
    let mut texts = readings
        .each_ref()
        .map(|reading| print::fully_bracketed(grammar, reading).excerpt(200));
    let hint = match operators.first() {
        _ if texts[0] == texts[1] => "give the two productions different terminals".to_owned(),
        Some(&form) => format!(
            "add brackets, or give `{}` a precedence, such as `@left 1`",
            print::production(grammar, form)
        ),
        None => "add brackets, or give the operators different levels with `@left` or `@right`"
            .to_owned(),
    };
    if texts[0] == texts[1] {
        let mut pairs = readings[0].parts().zip(readings[1].parts());
        if let Some(pair) = pairs.find(|(left, right)| left.kind != right.kind) {
            for (text, part) in texts.iter_mut().zip([pair.0, pair.1]) {
                let inner = part
                    .children
                    .first()
                    .filter(|_| part.sort(grammar) == PREMISE)
                    .unwrap_or(part);
                *text += &format!(
                    "` with `{}` as {} `",
                    print::fully_bracketed(grammar, inner).excerpt(60),
                    grammar.describe(inner.uninjected(grammar).sort(grammar))
                );
            }
        }
    }
    let [first, second] = texts.map(|text| format!("`{text}`").replace(" ``", ""));
    Diagnostic::error(
        "ambiguous",
        format!("this can be read as {first} or as {second}"),
    )
    .at(readings[0].span)
    .hint(hint)
}
