//! The manual's commands are run, and their output is compared with what it says.
//!
//! In a `console` block a line that starts with `$ calculi` is a command, and the lines after it
//! are its output. `...` stands for any lines, or for the rest of a line. Spacing is ignored.

use std::path::{Path, PathBuf};

use crate::support::{command, finish};

fn root() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("..")
}

fn pages() -> Vec<PathBuf> {
    let under = |folder| {
        walkdir::WalkDir::new(root().join(folder))
            .into_iter()
            .map(|entry| entry.unwrap().into_path())
    };
    let mut pages: Vec<PathBuf> = ["README.md", "ARCHITECTURE.md", "docs", "papers"]
        .into_iter()
        .flat_map(under)
        .collect();
    pages.retain(|path| path.extension().is_some_and(|extension| extension == "md"));
    pages
}

fn squeezed(text: &str) -> Vec<String> {
    let lines = text
        .lines()
        .map(|line| line.split_whitespace().collect::<Vec<_>>().join(" "));
    lines.filter(|line| !line.is_empty()).collect()
}

fn matches(expected: &[String], actual: &[String]) -> bool {
    match expected.split_first() {
        None => actual.is_empty(),
        Some((any, rest)) if any == "..." => {
            (0..=actual.len()).any(|skipped| matches(rest, &actual[skipped..]))
        }
        Some((line, rest)) => actual.split_first().is_some_and(|(own, others)| {
            line.strip_suffix("...")
                .map_or(line == own, |start| own.starts_with(start))
                && matches(rest, others)
        }),
    }
}

#[test]
fn each_command_in_the_manual_prints_what_the_manual_says() {
    let (mut commands, mut wrong) = (0, Vec::new());
    for page in pages() {
        let text = std::fs::read_to_string(&page).unwrap();
        let blocks = text
            .split("```console")
            .skip(1)
            .map(|block| block.split("```").next().unwrap());
        for example in blocks.flat_map(|block| block.split("\n$ calculi").skip(1)) {
            let (line, expected) = example.split_once('\n').unwrap_or((example, ""));
            let words = shlex::split(line).unwrap();
            let ran = finish(
                command(&words.iter().map(String::as_str).collect::<Vec<_>>()),
                b"",
            );
            let printed = ran.err + &ran.out;
            if !matches(&squeezed(expected), &squeezed(&printed)) {
                wrong.push(format!("{}: calculi{line}\n{printed}", page.display()));
            }
            commands += 1;
        }
    }
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
    assert!(commands > 20, "only {commands} commands were found");
}

#[test]
fn each_link_in_the_manual_leads_to_a_file() {
    for page in pages() {
        let text = std::fs::read_to_string(&page).unwrap();
        let prose = text.split('`').step_by(2);
        for link in prose.flat_map(|prose| prose.split("](").skip(1)) {
            let target = link.split([')', '#']).next().unwrap();
            assert!(
                target.contains("://") || page.with_file_name(target).exists() || target.is_empty(),
                "{}: {target}",
                page.display()
            );
        }
    }
}

#[test]
fn the_manual_lists_each_diagnostic_code() {
    let manual: String = pages()
        .iter()
        .map(|page| std::fs::read_to_string(page).unwrap())
        .collect();
    let sources = ["calculi", "workbench/src"]
        .into_iter()
        .flat_map(|folder| walkdir::WalkDir::new(root().join(folder)));
    for path in sources
        .map(|entry| entry.unwrap().into_path())
        .filter(|path| path.extension().is_some_and(|extension| extension == "rs"))
    {
        let code: String = std::fs::read_to_string(&path)
            .unwrap()
            .split_whitespace()
            .collect();
        let uses = ["Diagnostic::error(\"", "Diagnostic::warning(\""]
            .into_iter()
            .flat_map(|call| code.split(call).skip(1));
        for name in uses.map(|rest| rest.split('"').next().unwrap()) {
            assert!(
                manual.contains(&format!("`{name}`")),
                "{name}, of {}",
                path.display()
            );
        }
    }
}
