//! Diagnostics, their fixes, hints and formatting.

use serde_json::{Value, json};

use crate::client::{Client, range};
use crate::support::*;

#[test]
fn each_calculus_shows_values_and_types_and_places_its_errors() {
    let mut client = Client::start(&[("first.rules", FIRST)], &[]);
    for (name, term, hint, wrong, culprit) in [
        ("a.lam", r"(\x. x) y", "= y", "y )", ")"),
        ("a.phi", "1.add(n -> 2)", "= 3", "[a -> nope]", "nope"),
        (
            "a.ovl",
            "a -> {b -> {}}\na",
            "= {b ↦ {}}",
            "c -> {nope}",
            "nope",
        ),
        ("a.ei", "1 + 2", "= 3 : Int", "1 + nope", "nope"),
        ("a.li", "1 + 2", "= 3 : Int", "1 + nope", "nope"),
        ("a.amp", "1 + 2", "= 3 : Int", "1 + nope", "nope"),
        ("a.sup", "1 + 2", "= 3 : Int", "1 + true", "true"),
        ("a.mls", "1 + 2", "= 3 : Int", "1 + nope", "nope"),
        ("a.first", "1 + 2", "= 3 : Int", "1 + true", "true"),
    ] {
        client.open(name, term);
        assert_eq!(client.diagnostics(name), [] as [Value; 0], "{name}");
        assert_eq!(client.hints(name, 1)[0].1, hint, "{name}");
        client.replace(name, wrong);
        assert_eq!(
            text_at(wrong, &client.diagnostics(name)[0]["range"]),
            culprit,
            "{name}"
        );
    }
    client.finish();
}

#[test]
fn a_diagnostic_has_its_related_places_its_rule_and_its_severity() {
    let mut client = Client::start(&[], &[]);
    client.open("a.phi", "[a -> ?,\n a -> ?]");
    let twice = &client.diagnostics("a.phi")[0];
    assert_eq!(
        (&twice["severity"], &twice["range"]),
        (&json!(1), &range([1, 1, 1, 2]))
    );
    let first = json!({"uri": client.uri("a.phi"), "range": range([0, 1, 0, 2])});
    assert_eq!(twice["relatedInformation"][0]["location"], first);
    client.open("a.ei", "1, 2");
    assert!(text(&client.diagnostics("a.ei")[0]["message"]).contains("Typ-dmerge"));
    client.open("a.lam", r"loop := \n. loop n");
    assert_eq!(client.diagnostics("a.lam")[0]["severity"], 2);
    client.finish();
}

#[test]
fn an_unmet_expectation_is_a_diagnostic_and_an_expected_error_is_none() {
    let mut client = Client::start(&[], &[]);
    let program =
        "1 + 2\n-- expect value: 4\n-- expect type: Int\n1, 2\n-- expect error: overlapping\n";
    client.open("a.ei", program);
    let unmet = client.diagnostics_where("a.ei", |found| !found.is_empty());
    assert_eq!(codes(&unmet), ["unmet-expectation"]);
    assert_eq!(unmet[0]["range"], range([1, 0, 1, 18]));
    let actions = client.about("a.ei", "codeAction", json!({"range": range([1, 3, 1, 3])}));
    let edits = &actions["result"][0]["edit"]["changes"][client.uri("a.ei")];
    assert_eq!(
        applied(program, edits),
        program.replace("value: 4", "value: 3")
    );
    client.replace(
        "a.ei",
        "1, 2\n3, 4\n-- expect error: overlapping\n-- expect nonsense",
    );
    assert_eq!(
        codes(&client.diagnostics("a.ei")).last(),
        Some(&"bad-expectation")
    );
    client.replace("a.ei", "1, 2\n3, 4\n-- expect error: overlapping");
    let unexpected = client.diagnostics("a.ei");
    assert_eq!(
        (unexpected.len(), &unexpected[0]["range"]["start"]["line"]),
        (1, &json!(0))
    );
    client.finish();
}

#[test]
fn a_wrong_step_of_a_written_reduction_is_a_diagnostic() {
    let mut client = Client::start(&[], &[]);
    let elsa = "let id = \\x -> x\neval one :\n  id (id y)\n  =d> (\\x -> x) (id y)\n  =b> id y\n  =~> y\n";
    client.open("a.lc", elsa);
    assert_eq!(client.hints("a.lc", 1), [(1, "holds".into())]);
    assert_eq!(client.diagnostics("a.lc"), [] as [Value; 0]);
    client.replace("a.lc", &elsa.replace("=b> id y", "=b> y"));
    let wrong = client.diagnostics_where("a.lc", |found| !found.is_empty());
    assert_eq!(codes(&wrong), ["invalid-step"]);
    assert_eq!(wrong[0]["range"]["start"]["line"], 4);
    client.finish();
}

#[test]
fn a_hint_is_a_fix_where_it_mends_the_mistake() {
    let mut client = Client::start(&[], &[]);
    let mut fixed = |name: &str, marked: &str| -> Vec<String> {
        let actions = client.at_mark(name, marked, "codeAction", json!({}));
        let apply = |action: &Value| {
            applied(
                &marked.replace('§', ""),
                &action["edit"]["changes"][client.uri(name)],
            )
        };
        list(&actions["result"]).iter().map(apply).collect()
    };
    assert_eq!(
        fixed("a.mls", "let total = 1\n§totl + 1"),
        ["let total = 1\ntotal + 1"]
    );
    assert_eq!(
        fixed("a.ovl", "point -> {x -> {}}\nq -> {§piont.x}"),
        ["point -> {x -> {}}\nq -> {point.x}"]
    );
    assert_eq!(
        fixed("a.lam", r"loop := \n. §loop n"),
        [r"rec loop := \n. loop n"]
    );
    assert_eq!(
        fixed("a.lam", r"\a. §aa"),
        [r"\a. a a", "-- notation: letters\n\\a. aa"]
    );
    assert_eq!(
        fixed("a.rules", "calculus a\n§sintax\n  e ::= z"),
        ["calculus a\nsyntax\n  e ::= z"]
    );
    assert_eq!(
        fixed("a.lam", "§import prelude -- all\nsucc 1"),
        ["import \"prelude\" -- all\nsucc 1"]
    );
    assert_eq!(fixed("a.lam", "§import missing"), [""; 0]);
    assert_eq!(
        fixed("a.lam", "(λab.§a) p q"),
        ["(λa b.a) p q", "-- notation: letters\n(λab.a) p q"]
    );
    // This hint quotes an example, `[@ -> …]`.
    assert_eq!(fixed("a.phi", "§Phi"), [""; 0]);
    client.finish();
}

#[test]
fn a_step_with_the_wrong_arrow_gets_the_right_one() {
    let mut client = Client::start(&[], &[]);
    for (name, steps, wrong, right) in [
        ("a.lam", "(λx. x) a § a", "=fix>", "=β>"),
        ("b.lam", "a § (λx. x) a", "<fix=", "<β="),
        ("c.lam", "a § (λx. x) a", "=b>", "<b="),
        ("d.lam", "(λx. x) ((λx. x) a) § a", "=b:w>", "=*:w>"),
        ("e.lc", r"(\x -> x) a § a", "=a>", "=b>"),
    ] {
        let with = |arrow| format!("conf c :\n  {}", steps.replace('§', arrow));
        client.open(name, &with(wrong));
        let found = client.diagnostics_where(name, |found| !found.is_empty());
        let actions = client.about(name, "codeAction", json!({"range": found[0]["range"]}));
        let apply =
            |action: &Value| applied(&with(wrong), &action["edit"]["changes"][client.uri(name)]);
        let fixed: Vec<String> = list(&actions["result"]).iter().map(apply).collect();
        assert_eq!(fixed, [with(right)], "{found:?}");
    }
    client.finish();
}

#[test]
fn an_importer_follows_the_buffer_of_what_it_imports_and_then_the_disk() {
    let mut client = Client::start(&[("lib.ei", "one := 1")], &[]);
    client.open("main.ei", "\nimport \"lib\"\none + 1");
    assert_eq!(client.hints("main.ei", 1)[0].1, "= 2 : Int");
    client.open("lib.ei", "one := (");
    let broken = &client.diagnostics_where("main.ei", |found| !found.is_empty())[0];
    assert_eq!(broken["range"], range([1, 0, 1, 12]));
    assert_eq!(
        broken["relatedInformation"][0]["location"]["uri"],
        client.uri("lib.ei")
    );
    client
        .unread
        .retain(|message| message["params"]["uri"].is_null());
    let lib = client.uri("lib.ei");
    client.notify(
        "textDocument/didClose",
        json!({"textDocument": {"uri": lib}}),
    );
    client.wait_for(|message| message["params"] == json!({"uri": lib, "diagnostics": []}));
    client.diagnostics_where("main.ei", <[Value]>::is_empty);
    std::fs::remove_file(client.folder.path().join("lib.ei")).unwrap();
    client.diagnostics_where("main.ei", |found| codes(found) == ["import"]);
    client.finish();
}

#[test]
fn formatting_keeps_the_line_breaks_and_leaves_what_does_not_parse() {
    let mut client = Client::start(&[], &[]);
    let mut formatted = |name: &str, before: &str| {
        let response = client.at_mark(name, before, "formatting", json!({}));
        response.get("result").map(|edits| applied(before, edits))
    };
    assert_eq!(
        formatted("a.phi", "[x->?] -- 𝜑\n").unwrap(),
        "⟦x ↦ ∅⟧ -- 𝜑\n"
    );
    assert_eq!(
        formatted("a.lam", "a:=b\r\n\r\n\r\n\\x. x").unwrap(),
        "a := b\r\n\r\nλx. x\r\n"
    );
    assert_eq!(formatted("a.lam", "a:=("), None);
    let rule = |bar: &str| {
        format!("calculus a\njudgement e ok\n  e ok  -- a long remark\n  {bar} S\n  s s e ok\n")
    };
    assert_eq!(
        formatted("a.rules", &(rule("---") + " \n")).unwrap(),
        rule("--------")
    );
    client.finish();
}

#[test]
fn no_program_of_the_corpus_has_an_error_in_the_editor() {
    let mut client = Client::start(&[], &["--fuel", "1"]);
    let mut opened = 0;
    for entry in walkdir::WalkDir::new(root().join("corpus")) {
        let path = entry.unwrap().into_path().canonicalize().unwrap();
        let extension = path.extension().unwrap_or_default();
        if [
            "lam", "phi", "ovl", "ei", "li", "amp", "sup", "mls", "stlc", "imp",
        ]
        .iter()
        .any(|own| extension == *own)
        {
            let name = format!("file://{}", path.display());
            client.open(&name, &std::fs::read_to_string(&path).unwrap());
            let mut errors = client.diagnostics(&name);
            errors.retain(|error| error["severity"] == 1);
            assert_eq!(errors, [] as [Value; 0], "{name}");
            client.notify(
                "textDocument/didClose",
                json!({"textDocument": {"uri": name}}),
            );
            opened += 1;
        }
    }
    assert!(opened > 50);
    client.finish();
}
