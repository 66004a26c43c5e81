//! The language server under typing: how soon diagnostics follow an edit, and whether memory grows.
//!
//! `cargo bench -p calculi-workbench --bench editor [-- EDITS FILE…]`, where a file is one of
//! the rows. Memory is read from Linux's `/proc`.
//!
//! Each new name and each new rule stays in memory for good, so the last column is not 0 where every
//! edit brings one. The last row goes round more rules than stay loaded, so it brings nothing new.

#[path = "../tests/editors/client.rs"]
mod client;

use std::time::{Duration, Instant};

use client::{Client, range};
use serde_json::json;

const LINES: usize = 1_000;
const TIMED_EDITS: usize = 200;
const STLC: &str = include_str!("../../corpus/rules/stlc.rules");

/// A file's name, and four lines in which `#` is the number of the four: two definitions, a term
/// and its expectation.
#[rustfmt::skip]
const PROGRAMS: [(&str, &str); 9] = [
    ("a.lam", "f# := \\g x. g (g x)\nr# := {a = f#, b = y}\nr#.a (\\x. x) r#.b\n-- expect value: y\n"),
    ("a.phi", "p# := [x -> ?, s -> x.add(n -> 1)]\nq# := p#(x -> 2)\nq#.s\n-- expect value: 3\n"),
    ("a.ovl", "p# -> {x -> {}, y -> {}}\nq# -> {p#, z -> {}}\nq#\n-- expect properties: x, y, z\n"),
    ("a.ei", "f# := \\x : Int. x + 1\nr# := {a = f# 1, b = true}\nf# r#.a\n-- expect value: 3\n"),
    ("a.li", "f# := \\x : Int. x + 1\nr# := f# 1 ,, true\nf# r#\n-- expect value: 3\n"),
    ("a.amp", "f# := \\x : Int. x + 1\nr# := {a = f# 1; b = true}\nf# r#.a\n-- expect value: 3\n"),
    ("a.sup", "f# := \\x: Int. x + 1\nr# := f# 1\nf# r#\n// expect value: 3\n"),
    ("a.mls", "fun f#(x) = x + 1\nclass C#(a: Int)\nf#(C#(2).a)\n// expect value: 3\n"),
    ("a.stlc", "f# := \\x : Int. x\nr# := f# 3\nf# r#\n-- expect value: 3\n"),
];

fn resident_megabytes(client: &Client) -> f64 {
    let status = std::fs::read_to_string(format!("/proc/{}/status", client.server.id()));
    let kilobytes = status.ok().and_then(|status| {
        let line = status.lines().find(|line| line.starts_with("VmRSS"))?;
        line.split_whitespace().nth(1)?.parse::<f64>().ok()
    });
    kilobytes.map_or(f64::NAN, |kilobytes| kilobytes / 1024.0)
}

/// Puts `text` in place of a line, and waits for the diagnostics of that version.
fn edit(client: &mut Client, name: &str, line: usize, text: &str) -> (Duration, usize) {
    let started = Instant::now();
    client.change(
        name,
        json!([{"range": range([line, 0, line, 999]), "text": text}]),
    );
    let found = client.diagnostics(name);
    client.unread.clear();
    (started.elapsed(), found.len())
}

/// Each edit has a name that no earlier one had, and every other one does not parse.
fn typed(number: usize, first_line: &str) -> String {
    let line = first_line.replace('#', &format!("_{number}"));
    if number.is_multiple_of(2) {
        line
    } else {
        format!("{line} )")
    }
}

/// The most memory in the second tenth of the edits, when it has settled, and in the last.
fn report(
    name: &str,
    edits: usize,
    client: &mut Client,
    mut edit: impl FnMut(&mut Client, usize) -> Duration,
) {
    let (mut times, mut memory) = (Vec::new(), [0.0_f64; 10]);
    for number in 0..edits {
        times.push(edit(client, number));
        // A typist's pause, in which the server starts to run the file.
        if number < TIMED_EDITS || number.is_multiple_of(50) {
            std::thread::sleep(Duration::from_millis(40));
        }
        let tenth = &mut memory[number * 10 / edits];
        *tenth = resident_megabytes(client).max(*tenth);
    }
    times.truncate(TIMED_EDITS);
    times.sort();
    let [median, high] = [50, 95].map(|part| times[times.len() * part / 100].as_secs_f64() * 1e3);
    let kept = (memory[9] - memory[1]) * 1024.0 * 1024.0 / (edits as f64 * 0.8);
    println!(
        "| {name} | {median:.1} | {high:.1} | {:.1} | {:.1} | {kept:.0} |",
        memory[1], memory[9]
    );
}

fn program(name: &str, lines: &str, edits: usize) {
    let block = |number: usize| lines.replace('#', &number.to_string());
    let mut blocks: Vec<String> = (0..LINES / 4).map(block).collect();
    blocks.insert(LINES / 8, "\n".to_owned());
    let mut client = Client::start(&[("stlc.rules", STLC)], &[]);
    client.open(name, &blocks.concat());
    assert_eq!(json!(client.diagnostics(name)), json!([]));
    let first_line = lines.lines().next().unwrap_or_default();
    report(
        &format!("`{name}`"),
        edits,
        &mut client,
        |client, number| {
            let (time, found) = edit(client, name, LINES / 2, &typed(number, first_line));
            assert_eq!(found > 0, number % 2 == 1, "edit {number} of {name}");
            time
        },
    );
    client.finish();
}

/// The edits go round so many texts of one rule, and a program of the definition is open.
fn definition(edits: usize, texts: usize) {
    let mut client = Client::start(&[], &[]);
    let text = format!("{STLC}\njudgement e small\n  --- Small\n  0 small\n");
    let line = text.lines().count() - 1;
    client.open("stlc.rules", &text);
    client.open("a.stlc", "(\\x : Int. x) 1");
    let name = format!("`stlc.rules`, {texts} texts");
    report(&name, edits, &mut client, |client, number| {
        let conclusion = format!("  {} small", number % texts);
        let (time, found) = edit(client, "stlc.rules", line, &conclusion);
        assert_eq!(found, 0, "edit {number} of the definition");
        time
    });
    client.finish();
}

fn main() {
    let edits = std::env::args().find_map(|argument| argument.parse().ok());
    let edits = edits.unwrap_or(10_000_usize).max(10);
    println!(
        "| File | Median, ms | 95%, ms | MB after {} edits | MB after {edits} | Bytes kept per edit |",
        edits / 5
    );
    println!("|---|--:|--:|--:|--:|--:|");
    let chosen: Vec<String> = std::env::args()
        .skip(1)
        .filter(|argument| argument.contains('.'))
        .collect();
    let is_chosen = |name: &str| chosen.is_empty() || chosen.iter().any(|file| file == name);
    for (name, lines) in PROGRAMS {
        if is_chosen(name) {
            program(name, lines, edits);
        }
    }
    if is_chosen("stlc.rules") {
        definition(edits, edits);
        definition(edits, 100);
    }
}
