//! Where a built-in calculus writes a program or an answer otherwise than its paper's file does.

fn is_in_word(character: char) -> bool {
    character.is_alphanumeric() || character == '_'
}

/// The built-in calculi have subtraction, so `f -1` must be `f (-1)`.
pub(super) fn with_signs_bracketed(term: &str) -> String {
    let mut pieces = term.split(" -");
    let mut text = pieces.next().unwrap_or_default().to_owned();
    for piece in pieces {
        let rest = piece.trim_start_matches(|digit: char| digit.is_ascii_digit());
        text += &match &piece[..piece.len() - rest.len()] {
            "" => format!(" -{rest}"),
            digits => format!(" (-{digits}){rest}"),
        };
    }
    text
}

/// λ&'s file has its atoms in its grammar, and a program declares them.
pub(super) fn after_the_lattice(term: &str) -> String {
    const LATTICE: &str = "\
type Shape
type Round <= Shape
type Solid <= Shape
type Disc <= Round, Solid
type Word
const shape : Shape
const round : Round
const solid : Solid
const disc : Disc
const word : Word
";
    format!("{LATTICE}{term}")
}

/// `R at root.a.b` as a record, and then the path `a.b` on a line of its own.
pub(super) fn record_and_path(query: &str) -> String {
    let (record, path) = query.rsplit_once(" at root").unwrap_or((query, ""));
    format!("{record}\n{}", path.trim_start_matches('.'))
}

/// `{a -> {...}, b -> {}}` as `[a, b]`.
pub(super) fn labels(_: &str, record: &str) -> String {
    let defined = record
        .split(',')
        .filter_map(|element| element.split_once("->"));
    let labels: Vec<&str> = defined
        .map(|(label, _)| label.trim_matches(['{', ' ']))
        .collect();
    format!("[{}]", labels.join(", "))
}

/// `program D … in e` with each definition, and then the term, on a line of its own.
pub(super) fn as_items(program: &str) -> String {
    let breaks = [
        ("program ()", "program"),
        ("program", ""),
        (" interface ", "\ninterface "),
        (" mixin ", "\nmixin "),
        (" class ", "\nclass "),
        (" in ", "\n"),
        ("extends {", "{"),
        ("extends implements", "implements"),
    ];
    let text = with_signs_bracketed(program);
    breaks
        .iter()
        .fold(text, |text, (old, new)| text.replace(old, new))
}

/// The built-in λ^super leaves out the `[]` of a name with no type arguments.
pub(super) fn with_all_brackets(program: &str, answer: &str) -> String {
    let mut text = String::new();
    for piece in answer.split_inclusive(|character| !is_in_word(character)) {
        let word = piece.trim_end_matches(|character| !is_in_word(character));
        let after = &piece[word.len()..];
        let is_bare = !word.is_empty() && after != "[" && program.contains(&format!(" {word}[]"));
        text += &[word, if is_bare { "[]" } else { "" }, after].concat();
    }
    text
}
