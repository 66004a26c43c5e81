//! Files as people save them give the same results, at the same lines and columns, as clean ones.

use serde_json::Value;

use crate::support::{examples, folder, in_folder};

fn utf16(text: &str, to_bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    format!("\u{feff}{text}")
        .encode_utf16()
        .flat_map(to_bytes)
        .collect()
}

fn variants(text: &str, comment: &str) -> Vec<(&'static str, Vec<u8>)> {
    let pasted = text.replace('λ', "𝜆").replace('φ', "𝜑").replace('∅', "Ø");
    let is_code = |line: &str| !line.contains('"');
    let with_code = |change: &dyn Fn(&str) -> String| {
        let lines = text.lines().map(|line| {
            if is_code(line) {
                change(line)
            } else {
                line.to_owned()
            }
        });
        lines.collect::<Vec<_>>().join("\n").into_bytes()
    };
    vec![
        ("a byte-order mark", format!("\u{feff}{text}").into()),
        (
            "UTF-16, little-endian",
            utf16(&text.replace('\n', "\r\n"), u16::to_le_bytes),
        ),
        ("UTF-16, big-endian", utf16(text, u16::to_be_bytes)),
        ("CRLF", text.replace('\n', "\r\n").into()),
        ("CR", text.replace('\n', "\r").into()),
        ("no final newline", text.trim_end().into()),
        ("tabs", with_code(&|line| line.replace(' ', "\t"))),
        (
            "non-breaking spaces",
            with_code(&|line| line.replace(' ', "\u{a0}")),
        ),
        (
            "a legacy code page",
            [
                text.as_bytes(),
                comment.as_bytes(),
                b" caf\xe9 \x93quoted\x94\n",
            ]
            .concat(),
        ),
        ("letters from a PDF", pasted.into()),
        ("minus signs", with_code(&|line| line.replace(" - ", " − "))),
    ]
}

/// The document of `run`, without the names of files.
fn results(name: &str, bytes: &[u8]) -> Value {
    let files = folder(&[]);
    std::fs::write(files.path().join(name), bytes).unwrap();
    let printed = in_folder(
        &files,
        &["run", name, "--fuel", "20000", "--format", "json"],
    )
    .out;
    serde_json::from_str(&printed.replace(name, "")).unwrap()
}

#[test]
fn two_examples_of_each_calculus_survive_each_way_of_saving() {
    let mut seen = Vec::new();
    for [path, calculus, text] in examples() {
        seen.push(calculus.clone());
        if seen.iter().filter(|other| **other == calculus).count() > 2 {
            continue;
        }
        let (name, comment) = (path.rsplit('/').next().unwrap(), &text[..2]);
        let clean = results(name, text.as_bytes());
        assert_eq!(
            results(&name.to_uppercase(), text.as_bytes()),
            clean,
            "{path} in upper case"
        );
        for (way, bytes) in variants(&text, comment) {
            assert_eq!(results(name, &bytes), clean, "{path} with {way}");
        }
    }
    assert!(seen.len() > 16);
}

#[test]
fn curly_quotes_and_raised_digits_are_read() {
    for extension in ["ei", "li", "amp", "sup", "mls"] {
        assert_eq!(
            results(&format!("a.{extension}"), "“text”".as_bytes())["results"][0]["value"],
            "\"text\""
        );
    }
    assert_eq!(
        results("a.ovl", "a ↦ {b ↦ ↑¹.c}, c ↦ “text”\na.b".as_bytes())["results"][0]["value"],
        "\"text\""
    );
}

#[test]
fn a_middle_dot_for_a_bullet_is_named_as_the_cause() {
    let cases = [
        ("a.ei", "{1}· : Int → Int"),
        ("a.amp", "((λx : Int. x) & (λx : Bool. x)) · 1"),
    ];
    for (name, program) in cases {
        let diagnostic = results(name, program.as_bytes())["diagnostics"][0].to_string();
        assert!(diagnostic.contains('•'), "{diagnostic}");
    }
}

#[test]
fn a_legacy_byte_outside_a_comment_is_an_error_at_its_column() {
    for (name, bytes) in [("a.lam", &b"f caf\xe9"[..]), ("a.mixin.yaml", b"key: \xe9")] {
        let diagnostic = &results(name, bytes)["diagnostics"][0];
        assert_eq!(
            (diagnostic["code"].as_str(), diagnostic["column"].as_u64()),
            (Some("encoding"), Some(6)),
            "{name}"
        );
    }
}
