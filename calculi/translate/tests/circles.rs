//! No two modules of a folder import each other, directly or through others.
//!
//! A folder is one module in several files, so its `mod.rs` and its files may use each other.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::Path;

const CRATES: [&str; 7] = [
    "lambda",
    "phi",
    "overlay",
    "ei",
    "lambda-amp",
    "superoop",
    "translate",
];

type Module = Vec<String>;
/// The code of each module, without its comments and its tests.
type Crate = BTreeMap<Module, String>;

fn read(folder: &Path, parent: &[String], modules: &mut Crate) {
    for entry in fs::read_dir(folder).unwrap() {
        let path = entry.unwrap().path();
        let name = path.file_stem().unwrap().to_str().unwrap().to_owned();
        let own = Vec::from_iter((name != "mod" && name != "lib").then_some(name));
        let module = [parent, &own].concat();
        if path.is_dir() {
            read(&path, &module, modules);
        } else if path.extension().is_some_and(|ending| ending == "rs") {
            let text = fs::read_to_string(&path).unwrap();
            let lines = text.lines().take_while(|line| *line != "#[cfg(test)]");
            let code = lines.filter(|line| !line.trim_start().starts_with("//"));
            modules.insert(module, Vec::from_iter(code).join("\n"));
        }
    }
}

/// Each path that follows `start` in `code`, with `a::{b, c}` as two.
fn paths(code: &str, start: &str) -> Vec<Module> {
    let mut found = Vec::new();
    for (at, _) in code.match_indices(start) {
        if code[..at].ends_with(|before: char| before == ':' || before.is_alphanumeric()) {
            continue;
        }
        let (mut path, mut open) = (String::new(), Vec::new());
        for next in code[at..].trim_start_matches("use ").chars() {
            match next {
                '{' if path.ends_with("::") => open.push(path.clone()),
                ',' | '}' if !open.is_empty() => {
                    found.push(path);
                    path = open[open.len() - 1].clone();
                    open.truncate(open.len() - usize::from(next == '}'));
                }
                _ if next.is_alphanumeric() || "_:".contains(next) => path.push(next),
                _ if open.is_empty() => break,
                _ => {}
            }
        }
        found.push(path);
    }
    found.retain(|path| !path.ends_with("::"));
    found
        .iter()
        .map(|path| path.split("::").map(str::to_owned).collect())
        .collect()
}

/// The module that `path` leads to from `from`, through what a parent exports of its children.
fn resolve(modules: &Crate, from: &[String], path: &[String]) -> Module {
    let mut at = from.to_vec();
    for name in path {
        let child = |name: &String| [&at[..], std::slice::from_ref(name)].concat();
        match name.as_str() {
            "crate" => at.clear(),
            "super" => drop(at.pop()),
            _ if modules.contains_key(&child(name)) => at = child(name),
            _ => {
                let mut used = paths(&modules[&at], "use ").into_iter();
                let export = used.find(|path| {
                    path.last() == Some(name) && modules.contains_key(&child(&path[0]))
                });
                return export.map_or(at.clone(), |path| resolve(modules, &at, &path));
            }
        }
    }
    at
}

/// The modules that lie on a circle, each with the next.
fn circles(modules: &Crate) -> Vec<String> {
    let mut edges = BTreeSet::new();
    for (from, code) in modules {
        for path in [paths(code, "crate::"), paths(code, "super::")].concat() {
            let to = resolve(modules, from, &path);
            if let Some(fork) = from.iter().zip(&to).position(|(one, other)| one != other) {
                edges.insert((from[..=fork].join("/"), to[..=fork].join("/")));
            }
        }
    }
    let leads_back = |(from, to): &&(String, String)| {
        let mut reached = vec![to];
        for next in 0.. {
            let Some(&at) = reached.get(next) else { break };
            let new = edges
                .iter()
                .filter(|edge| edge.0 == *at && !reached.contains(&&edge.1));
            reached.extend(Vec::from_iter(new.map(|edge| &edge.1)));
        }
        reached.contains(&from)
    };
    edges
        .iter()
        .filter(leads_back)
        .map(|(from, to)| format!("{from} → {to}"))
        .collect()
}

#[test]
fn a_circle_is_found_through_braces_and_exports() {
    let files = [
        ("", "pub use b::{Other, Thing};"),
        ("a", "use crate::{Thing, c::C};"),
        ("b", ""),
        ("b/inner", "fn f() { crate::a::g() }"),
        ("c", ""),
    ];
    let module = |name: &str| name.split_terminator('/').map(str::to_owned).collect();
    let modules = files.map(|(name, code)| (module(name), code.to_owned()));
    assert_eq!(circles(&modules.into()), ["a → b", "b → a"]);
}

#[test]
fn the_calculi_have_no_circle_of_imports() {
    let mut found = Vec::new();
    for name in CRATES {
        let mut modules = Crate::new();
        let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("../{name}/src"));
        read(&folder, &[], &mut modules);
        found.extend(
            circles(&modules)
                .iter()
                .map(|edge| format!("{name}: {edge}")),
        );
    }
    assert!(found.is_empty(), "{found:#?}");
}
