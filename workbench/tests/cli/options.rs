//! Every option, of every command, in every calculus: it changes something, or it is refused.
//!
//! The commands, options and choices are read from the binary, so a new one fails until it is here.

use rayon::prelude::*;
use serde_json::Value;

use crate::support::{Ran, calculi, command, examples, finish, folder, on};

/// A calculus, its extension, definitions, two terms that take steps, and one that gives 2.
#[rustfmt::skip]
const PROGRAMS: [(&str, &str, &str, [&str; 3]); 9] = [
    ("lambda", "lam", "", [r"(\x y. x (y (\z. (\u. u) z))) (\v. v) ((\w. w) f) ({a = 1} || {a = 2})", r"\p. (\q. p) ((\x. x x) (\x. x x))", "1 2"]),
    ("phi", "phi", "", ["[x -> ?, y -> [a -> [b -> 1].b, c -> a, d -> ^1.x]](x -> [e -> ^5].e).y", "[x -> [y -> ?]].x", "1.add(n -> 1)"]),
    ("overlay", "ovl", "a -> {b -> {c -> {d -> {e -> {}}}}}, f -> {a, g -> 1}, two -> 2", ["f.b", "f", "two"]),
    ("ei", "ei", "", [r"(\x : Int. \y : Bool. x + 1) (1 + 2)", r"(\x : Int. \y : String. x) 2", "1 + 1"]),
    ("lambda-i", "li", "", [r"(\x : Int. \y : Bool. x + 1) (1 + 2)", r"(\x : Int. \y : String. x) 2", "1 + 1"]),
    ("lambda-amp", "amp", "type A", [r"(\x : Int. \y : Bool. x + x) (1 + 2)", r"\y : Int. (\x : Int. x) y", "1 + 1"]),
    ("lambda-super", "sup", "interface I {}\ninterface J extends I {}", [r"(\x : Int. \y : Bool. x + 1) (1 + 2)", r"(\x : Int. \y : Int. x) 2", "1 + 1"]),
    ("superoop", "mls", "mixin M { fun m=1 }\nclass C(n: Int) extends M", ["(x => y => x + y)(1 + 2)", "C(1 + 1)", "1 + 1"]),
    ("pcf", "pcf", "", [r"(\x : Nat. \y : Nat. x + x) (1 + 2) 3", r"(\x : Nat. \y : Nat. x) 2", "1 + 1"]),
];

/// The last of those calculi is defined by rules.
const DEFINITION: &str = include_str!("../../corpus/rules/pcf.rules");

/// An option that is in force, and yet has nothing to show on: the command, the option, the calculi.
#[rustfmt::skip]
const IN_FORCE_UNSEEN: &[(&str, &str, &[&str])] = &[
    // No symbol is printed, in any spelling.
    ("type", "--ascii", &["lambda", "phi", "overlay"]),
    ("equal", "--ascii", &["overlay", "superoop"]),
    ("ask", "--ascii", &["pcf"]),
    ("repl", "--ascii", &["pcf"]),
    ("fmt", "--ascii", &["superoop"]),
    ("compare", "--ascii", &["overlay", "superoop"]),
    // Its two strategies give the same values.
    ("equal", "--strategy", &["pcf"]),
];

/// Options that take a program, or that other tests of this file or of their own command try.
const TRIED_ELSEWHERE: [&str; 4] = ["--help", "--version", "--expression", "--watch"];

fn help_lines(arguments: &[&str]) -> Vec<String> {
    let help = calculi(&[arguments, &["-h"]].concat()).out;
    help.lines().map(str::to_owned).collect()
}

fn options_of(command: &str) -> Vec<String> {
    let option = |line: &String| {
        let rest = line.strip_prefix("  ")?.get(4..)?;
        let name = rest
            .split(' ')
            .next()
            .filter(|name| name.starts_with("--"))?;
        (!TRIED_ELSEWHERE.contains(&name)).then(|| name.to_owned())
    };
    help_lines(&[command]).iter().filter_map(option).collect()
}

fn commands() -> Vec<String> {
    let lines = help_lines(&[]).into_iter();
    let listed = lines.skip_while(|line| line != "Commands:").skip(1);
    let names = listed.take_while(|line| !line.is_empty());
    let name = |line: String| Some(line.strip_prefix("  ")?.split(' ').next()?.to_owned());
    let names = names.filter_map(name);
    names
        .filter(|name| !name.is_empty() && name != "help")
        .collect()
}

fn words(words: &[&str]) -> Vec<String> {
    words.iter().map(|&word| word.to_owned()).collect()
}

/// One calculus, with what there is to try its options on.
struct Subject {
    name: &'static str,
    about: Value,
    terms: [&'static str; 3],
    files: tempfile::TempDir,
    file: String,
    /// A file without the first term, which not every translation takes.
    closed: String,
}

impl Subject {
    fn all() -> Vec<Subject> {
        let listed = calculi(&["rules", "--format", "json"]).json();
        assert!(listed["calculi"].as_array().unwrap().len() >= PROGRAMS.len() - 1);
        let subject =
            |(name, extension, definitions, terms): (_, &str, &str, [&'static str; 3])| {
                let comment = if matches!(extension, "sup" | "mls") {
                    "//"
                } else {
                    "--"
                };
                let [first, second, third] = terms;
                let text = format!(
                    "{definitions}\n{first}\n{comment} expect value: wrong\n{second}\n{third}\n"
                );
                let (file, closed) = (
                    format!("program.{extension}"),
                    format!("closed.{extension}"),
                );
                let closed_text = format!("{definitions}\n{second}\n{third}\n");
                Subject {
                    name,
                    about: calculi(&["rules", name, "--format", "json"]).json(),
                    terms,
                    files: folder(&[
                        (&file, &text),
                        (&closed, &closed_text),
                        ("pcf.rules", DEFINITION),
                    ]),
                    closed,
                    file,
                }
            };
        PROGRAMS.into_iter().map(subject).collect()
    }

    fn choices(&self, field: &str) -> Vec<String> {
        let features = self.about[field].as_array().unwrap().iter();
        let names = features.map(|feature| feature["name"].as_str().unwrap().to_owned());
        names.collect()
    }

    /// Command lines on one of which an option of `command` should show.
    fn witnesses(&self, command: &str) -> Vec<Vec<String>> {
        let ([first, second, two], file) = (self.terms, &self.file[..]);
        let target = match self.name {
            "phi" => "lambda",
            "overlay" => "mixin-yaml",
            "lambda-i" => "ei",
            _ => "overlay",
        };
        match command {
            "equal" => vec![
                words(&[file, first, second]),
                words(&[file, first, two]),
                words(&[file, first, second, "--fuel", "3"]),
            ],
            "translate" => vec![words(&[&self.closed, "--to", target]), words(&["--list"])],
            "compare" => vec![words(&[file]), words(&["--task", "booleans"])],
            "check" => vec![words(&[self.name, "--list"])],
            "ask" => vec![words(&[file, &format!("empty |- {first} : ?")])],
            "examples" => vec![Vec::new()],
            "rules" => vec![words(&[self.name])],
            "completions" => vec![words(&["bash"])],
            _ => vec![words(&[file])],
        }
    }

    /// Each way to give `option`.
    fn uses(&self, command: &str, option: &str) -> Vec<Vec<String>> {
        let values = match option {
            "--machine" | "--ascii" | "--standalone" | "--derivation" | "--verify" | "--list"
            | "--as-published" | "--quick" | "--bless" | "--check" | "--mutate" | "--merge"
            | "--rules-only" => {
                return vec![words(&[option])];
            }
            // The first strategy is what a trace follows as it is, and gives what the engine gives.
            "--strategy" => self.choices("strategies").split_off(1),
            // The first kind is the default.
            "--kind" => self.choices("graphs").split_off(1),
            "--show" => self.choices("views"),
            "--with" => self.choices("variants"),
            "--without" => self.choices("conditions"),
            "--calculus" => words(&[if self.name == "phi" { "ei" } else { "phi" }]),
            "--format" => words(&["json", "latex", "html", "markdown", "dot", "svg"]),
            "--as" => words(&["nat", "bool"]),
            "--at" => words(&[self.terms[1]]),
            "--fuel" | "--timeout" | "--depth" => words(&["0"]),
            "--term" | "--size" | "--cases" | "--seed" => words(&["2"]),
            "--steps" => words(&["2.."]),
            "--shard" => words(&["1/2"]),
            // A definition is loaded and checked, whatever else the command is given.
            "--define" => words(&["absent.rules"]),
            "--notation" => words(&["blc"]),
            "--to" => words(&["phi"]),
            "--task" => words(&["records"]),
            _ => panic!("say here how to try {option} of `{command}`"),
        };
        let unknown = matches!(
            option,
            "--strategy" | "--kind" | "--show" | "--with" | "--without"
        );
        let values = values
            .into_iter()
            .chain(unknown.then(|| "nonsense".to_owned()));
        values.map(|value| vec![option.to_owned(), value]).collect()
    }

    /// What a command line does, and what it leaves in the file, without the times that it prints.
    fn observe(&self, arguments: &[String]) -> (Ran, String) {
        let path = self.files.path().join(&self.file);
        let before = std::fs::read(&path).unwrap();
        let mut command = command(&arguments.iter().map(String::as_str).collect::<Vec<_>>());
        command.current_dir(self.files.path());
        let prompt = format!("{}\n", self.terms[0]);
        let ran = finish(command, prompt.as_bytes());
        let after = std::fs::read_to_string(&path).unwrap();
        std::fs::write(&path, before).unwrap();
        let untimed = ran.out.lines().filter(|line| !line.contains("\"seconds\""));
        let untimed = untimed.map(|line| match line.strip_suffix(" ms") {
            Some(row) => row.trim_end_matches(|last: char| last != ' '),
            None => line,
        });
        let out: Vec<&str> = untimed.flat_map(str::split_whitespace).collect();
        let seen = format!("{} {out:?} {} {after}", ran.status, ran.err);
        (ran, seen)
    }

    /// Whether adding `option` to `base` is refused or changes something, in text or in JSON.
    fn minds(&self, base: &[String], option: &[String]) -> bool {
        let has_json = !matches!(&base[0][..], "repl" | "completions") && option[0] != "--format";
        let formats = [Vec::new(), words(&["--format", "json"])];
        formats[..1 + usize::from(has_json)].iter().any(|format| {
            let base = [base, format].concat();
            let (ran, seen) = self.observe(&[&base, option].concat());
            ran.status == 2 || seen != self.observe(&base).1
        })
    }

    fn ignored_by(&self, command: &str) -> Vec<String> {
        let start = words(&[command]);
        let own = self.witnesses(command).into_iter();
        let own: Vec<Vec<String>> = own.map(|rest| [&start[..], &rest].concat()).collect();
        let mut ignored = Vec::new();
        for option in options_of(command) {
            let is_unseen = |&(own, unseen, calculi): &(&str, &str, &[&str])| {
                (own, unseen) == (command, &option[..]) && calculi.contains(&self.name)
            };
            if IN_FORCE_UNSEEN.iter().any(is_unseen) || is_switch(&option) {
                continue;
            }
            for given in self.uses(command, &option) {
                let is_minded = |base: &Vec<String>| self.minds(base, &given);
                // Two terms may come out alike on one pair. Any other witness is a mode of its own.
                let is_fine = match command {
                    "equal" => own.iter().any(is_minded),
                    // A task's answers have no symbol, and come before the clock is first read.
                    "compare" if option == "--ascii" || option == "--timeout" => is_minded(&own[0]),
                    _ => own
                        .iter()
                        .filter(|base| !base.contains(&given[0]))
                        .all(is_minded),
                };
                ignored.extend((!is_fine).then(|| format!("{}: {command} {given:?}", self.name)));
            }
        }
        ignored
    }
}

/// These show only on a program that meets the rule or has a definition, and have tests of their own.
fn is_switch(option: &str) -> bool {
    matches!(option, "--with" | "--without" | "--unfold")
}

#[test]
fn each_option_of_each_command_changes_something_or_is_refused_in_each_calculus() {
    // The servers do not end, and `mark` and `site` take folders. Their own tests try their options.
    let mut commands = commands();
    commands.retain(|command| !["serve", "lsp", "mark", "site"].contains(&command.as_str()));
    assert!(commands.len() >= 14 && options_of("run").len() >= 15);
    let of_calculus = |subject: Subject| -> Vec<String> {
        let each = commands.iter().map(|command| subject.ignored_by(command));
        each.flatten().collect()
    };
    let ignored: Vec<String> = Subject::all()
        .into_par_iter()
        .flat_map(of_calculus)
        .collect();
    assert!(ignored.is_empty(), "ignored:\n{}", ignored.join("\n"));
}

#[test]
fn of_two_options_of_run_neither_hides_the_other() {
    let of_calculus = |subject: Subject| {
        let options = [
            "--as",
            "--show",
            "--depth",
            "--strategy",
            "--machine",
            "--term",
            "--at",
        ];
        let uses = options
            .iter()
            .flat_map(|option| subject.uses("run", option));
        let uses: Vec<Vec<String>> = uses
            .filter(|given| given.last().unwrap() != "nonsense")
            .collect();
        let mut hidden = Vec::new();
        for (one, other) in uses
            .iter()
            .flat_map(|one| uses.iter().map(move |other| (one, other)))
        {
            let base = [&words(&["run", &subject.file])[..], one].concat();
            // Which terms are taken is tried against the other way to choose them alone.
            let chooses = |given: &[String]| given[0] == "--term" || given[0] == "--at";
            if one[0] != other[0] && chooses(one) == chooses(other) && !subject.minds(&base, other)
            {
                hidden.push(format!("{}: {one:?} hides {other:?}", subject.name));
            }
        }
        hidden
    };
    let hidden: Vec<String> = Subject::all()
        .into_par_iter()
        .flat_map(of_calculus)
        .collect();
    assert!(hidden.is_empty(), "{}", hidden.join("\n"));
}

/// Programs that meet a rule or a side condition, where no example does.
#[rustfmt::skip]
const MEETING_A_RULE: [(&str, &str); 3] = [
    ("lambda", "{a = 1} || {a = 2}"),
    ("phi", "[y -> [x -> ?]].y(x -> ^0)\n[x -> ^5].x\n[@ -> [x -> ?]](x -> 1)"),
    ("ei", "1, 1"),
];

#[test]
fn a_rule_that_is_added_or_dropped_shows_or_is_refused() {
    let examples = examples();
    let of_calculus = |subject: Subject| {
        let own = MEETING_A_RULE
            .iter()
            .filter(|(name, _)| *name == subject.name);
        let built_in = examples.iter().filter(|[_, name, _]| name == subject.name);
        let own = own.map(|&(_, program)| program);
        let programs: Vec<&str> = own.chain(built_in.map(|[_, _, text]| &text[..])).collect();
        let mut ignored = Vec::new();
        for command in ["run", "type", "trace", "graph"] {
            for option in ["--with", "--without"] {
                let mut uses = subject.uses(command, option);
                let unknown = uses.pop().unwrap();
                let refused = on(command, subject.name, "", &[&unknown[0], &unknown[1]]);
                assert_eq!(refused.status, 2, "{refused:?}");
                let shows_on = |program: &&str| {
                    let plain = on(command, subject.name, program, &["--fuel", "20"]);
                    uses.iter().any(|given| {
                        let ran = on(
                            command,
                            subject.name,
                            program,
                            &["--fuel", "20", option, &given[1]],
                        );
                        ran.status == 2 || (&ran.out, &ran.err) != (&plain.out, &plain.err)
                    })
                };
                if !uses.is_empty() && !programs.iter().any(shows_on) {
                    ignored.push(format!("{}: {command} {option}", subject.name));
                }
            }
        }
        ignored
    };
    let ignored: Vec<String> = Subject::all()
        .into_par_iter()
        .flat_map(of_calculus)
        .collect();
    assert!(ignored.is_empty(), "ignored:\n{}", ignored.join("\n"));
}

#[test]
fn equal_compares_the_decoded_answers() {
    assert_eq!(calculi(&["equal", r"\f. f", "1"]).status, 1);
    assert_eq!(
        calculi(&["equal", r"\f. f", "1", "--as", "nat"]).out,
        "equal\n"
    );
    assert_eq!(
        calculi(&["equal", r"\f. f", "2", "--as", "nat"]).out,
        "different: the results are 1 and 2\n"
    );
}

#[test]
fn the_options_of_a_search_are_refused_where_there_is_none() {
    let refused: [&[&str]; 4] = [
        &["phi.confluence", "-e", "[]", "--size", "3"],
        &["phi.confluence", "--without", "covariance"],
        &["phi.confluence", "--calculus", "ei"],
        &["phi.confluence", "--quick", "--size", "1", "--cases", "1"],
    ];
    for arguments in refused {
        assert_eq!(
            calculi(&[&["check"], arguments].concat()).status,
            2,
            "{arguments:?}"
        );
    }
}

#[test]
fn a_stored_expectation_with_an_idle_option_still_runs_and_gets_a_warning() {
    let ran = on(
        "test",
        "lambda",
        "2\n-- expect value --as nat --show nameless: 2",
        &[],
    );
    assert!(
        ran.status == 0 && ran.err.contains("--show nameless has no effect"),
        "{ran:?}"
    );
}
