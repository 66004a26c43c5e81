//! Definitions, references, hovers, symbols, completions and colours.

use serde_json::{Value, json};

use crate::client::{Client, range};
use crate::support::*;

/// In each, the name at `§` is declared at `¶`.
#[rustfmt::skip]
const DECLARED: [(&str, &str); 30] = [
    ("a.lam", r"x := 1; (\y ¶x. §x) x"),
    ("a.lam", r"¶x := 1; (\x. x) §x"),
    ("a.lam", "x := 1\n¶x := x\n§x"),
    ("a.lam", "¶x := 1\nx := §x\nx"),
    ("a.lam", "f := 1\nrec ¶f n := §f n"),
    ("a.lam", "let ¶f = fun y -> y\n§f"),
    ("a.lam", r"\¶a. let a = §a; b = a in b"),
    ("a.lam", r"\a. let ¶a = a; b = §a in b"),
    ("a.lam", r"¶x := 1; {a = \x. x, b = §x}"),
    ("a.lam", r"a := {¶b = 1}; a.§b"),
    ("a.phi", "x := []\n[a -> [b -> §x], ¶x -> ?]"),
    ("a.phi", "[f(¶a, b) -> [c -> §a]]"),
    ("a.ovl", "a -> {§b}\n¶b -> {c -> {b -> {}}}"),
    ("a.ei", "type ¶P = Int\n\\x : §P. x"),
    ("a.ei", "y := 1\n\\(x : Int) (¶y : Bool). §y"),
    ("a.li", "¶y := 1\n(\\y : Int. y) §y"),
    ("a.amp", "const c, d : §A\ntype ¶A\n"),
    ("a.amp", "fix ¶f : Int -> Int. \\n : Int. §f n"),
    ("a.sup", "class C extends §M\nmixin ¶M {}"),
    ("a.sup", "/\\¶X. \\x: §X. x"),
    ("a.mls", "fun f(x) = §g(x)\nfun ¶g(y) = y"),
    ("a.mls", "let ¶x = 1\nclass C {\n  fun a(x) = x\n  fun b = §x\n}"),
    ("a.mls", "fun f(x) =\n  let ¶x = x + 1\n  §x"),
    ("a.mls", "fun f(n) = if n is\n  A(n) then n\n  B(¶n) then §n"),
    ("a.mls", "fun f(p) = if p is\n  (a, ¶b) then §b"),
    ("a.mls", "fun f(p) = if p is A then §g\nfun ¶g = 1"),
    ("a.sup", "interface I {}; interface ¶J {}\nclass C implements §J"),
    ("a.amp", "type ¶2DPoint\nconst p : 2D§Point"),
    ("a.stlc", "x := 1\n(\\¶x : Int. §x) x"),
    ("a.stlc", "¶x := 1\n(\\x : Int. x) §x\n(("),
];

#[test]
fn a_name_leads_to_its_nearest_declaration() {
    let stlc = std::fs::read_to_string(root().join("corpus/rules/stlc.rules")).unwrap();
    let mut client = Client::start(&[("stlc.rules", &stlc)], &[]);
    for (name, marked) in DECLARED {
        let found = client.at_mark(name, &marked.replace('¶', ""), "definition", json!({}));
        let whole = marked.replace(['§', '¶'], "");
        let starts = list(&found["result"])
            .iter()
            .map(|own| offset(&whole, &own["range"]["start"]));
        assert_eq!(
            Vec::from_iter(starts),
            Vec::from_iter(marked.replace('§', "").find('¶')),
            "{marked}"
        );
    }
    client.finish();
}

#[test]
fn a_built_in_name_leads_to_a_copy_of_its_library() {
    let mut client = Client::start(&[], &[]);
    let found = client.at_mark(
        "a.lam",
        "import \"prelude\"\n§succ",
        "definition",
        json!({}),
    );
    let copy = text(&found["result"][0]["uri"])
        .strip_prefix("file://")
        .unwrap();
    let prelude = std::fs::read_to_string(copy).unwrap();
    assert_eq!(text_at(&prelude, &found["result"][0]["range"]), "succ");
    client.finish();
    assert!(!std::path::Path::new(copy).exists());
}

#[test]
fn references_are_found_in_the_files_that_import_a_definition() {
    let files = [
        ("lib.lam", "id := \\x. x\nid"),
        ("sub/user.lam", "import \"../lib\"\n(\\id. id) id"),
        ("stranger.lam", "id := 1\nid"),
    ];
    let mut client = Client::start(&files, &[]);
    let context = json!({"context": {"includeDeclaration": false}});
    let found = client.at_mark("main.lam", "import \"lib\"\n§id", "references", context);
    let place = |name, place| json!({"uri": client.uri(name), "range": range(place)});
    let expected = [
        place("lib.lam", [1, 0, 1, 2]),
        place("main.lam", [1, 0, 1, 2]),
        place("sub/user.lam", [1, 10, 1, 12]),
    ];
    assert_eq!(list(&found["result"]), expected);
    client.finish();
}

#[test]
fn hover_gives_a_type_a_definition_or_a_rule() {
    let mut client = Client::start(&[("first.rules", FIRST)], &[]);
    let mut hover = |name: &str, marked: &str| {
        let response = client.at_mark(name, marked, "hover", json!({}));
        text(&response["result"]["contents"]["value"]).to_owned()
    };
    let twice = hover(
        "a.ei",
        "1 -- not this\n-- Doubles.\ntwice := \\x : Int. x + x\n§twice 1",
    );
    assert_eq!(
        twice,
        "twice : Int → Int\n\ntwice := \\x : Int. x + x\n\nDoubles."
    );
    assert_eq!(hover("a.sup", "\\n: Int. §n"), "n: Int\n\nbound on line 1");
    assert!(hover("a.first", "eval e :\n  1 + 2 =§Add> 3").contains("── Add"));
    for arrow in ["=§b>", "§=beta*>", "<b§=", "=b:w§>"] {
        let wrong = format!("conf e : x {arrow} y");
        assert!(hover("a.lc", &wrong).contains("── β"), "{arrow}");
    }
    assert!(hover("a.first", "two := 1 + 1\n§two").starts_with("two : Int"));
    let rule = hover("a.first", "1 + 2\n-- expect rules: A§dd");
    assert!(
        rule.contains("── Add") && rule.contains("E[add(n, m)]"),
        "{rule}"
    );
    // Here `=b>` is any rule, and the check of the step tells which.
    client.open("a.first", "eval e :\n  1 + 2 =b> 3");
    client.hints("a.first", 1);
    let taken = client.about(
        "a.first",
        "hover",
        json!({"position": {"line": 1, "character": 9}}),
    );
    assert!(text(&taken["result"]["contents"]["value"]).contains("── Add"));
    client.finish();
}

#[test]
fn symbols_nest_as_their_declarations_do() {
    fn outline(symbols: &Value) -> String {
        let entry = |symbol: &Value| {
            format!(
                "{}({})",
                text(&symbol["name"]),
                outline(&symbol["children"])
            )
        };
        list(symbols).iter().map(entry).collect()
    }
    let mut client = Client::start(&[], &[]);
    let mut symbols =
        |name, text| outline(&client.at_mark(name, text, "documentSymbol", json!({}))["result"]);
    assert_eq!(
        symbols("a.mls", "class C(n: Int) { fun m(x) = x }\nfun f = 1"),
        "C(n()m())f()"
    );
    assert_eq!(
        symbols("a.ovl", "a -> {b -> {c -> {}}}, d -> {}"),
        "a(b(c()))d()"
    );
    let first = symbols("first.rules", FIRST);
    assert!(
        first.contains("e ~> e'(Add()Then()Else())") && first.ends_with("preservation()"),
        "{first}"
    );
    client.finish();
}

#[test]
fn completion_offers_the_names_in_scope_and_symbols_for_their_spellings() {
    let mut client = Client::start(&[], &[]);
    let mut completed = |name, marked: &str| -> Vec<String> {
        let items = client.at_mark(name, marked, "completion", json!({}));
        let apply = |item: &Value| applied(&marked.replace('§', ""), &json!([item["textEdit"]]));
        list(&items["result"]).iter().map(apply).collect()
    };
    let names = completed("a.lam", "top := \\gone. gone\n\\inner. top i§");
    let last_words: Vec<&str> = names
        .iter()
        .filter_map(|own| own.rsplit(' ').next())
        .collect();
    assert_eq!(last_words[..2], ["inner", "top"]);
    assert!(!last_words.contains(&"gone"));
    assert!(completed("a.lam", "f (\\§)").contains(&"f (λ)".to_owned()));
    assert!(completed("a.phi", "[𝜑 ->§").contains(&"[𝜑 ↦".to_owned()));
    assert!(completed("a.ei", "1 |>§").contains(&"1 ▷".to_owned()));
    assert!(
        completed("a.rules", "calculus a\nsyntax\n  e ::= e e @l§")
            .iter()
            .any(|own| own.ends_with(" @left"))
    );
    assert_eq!(completed("a.lam", "a := b -- so a§"), [""; 0]);
    client.finish();
}

#[test]
fn each_token_has_its_colour_and_none_spans_two_lines() {
    let mut client = Client::spawn(&[], &[]);
    let started = client.request("initialize", json!({"capabilities": {}}));
    let legend =
        &started["result"]["capabilities"]["semanticTokensProvider"]["legend"]["tokenTypes"];
    let mut coloured = |name, whole: &str| {
        let tokens = client.at_mark(name, whole, "semanticTokens/full", json!({}));
        let numbers: Vec<usize> = serde_json::from_value(tokens["result"]["data"].clone()).unwrap();
        let (mut line, mut column, mut shown) = (0, 0, Vec::new());
        for &[lines, columns, length, kind, _] in numbers.as_chunks().0 {
            (line, column) = (line + lines, columns + if lines == 0 { column } else { 0 });
            let token = text_at(whole, &range([line, column, line, column + length]));
            shown.push(format!("{token}:{}", text(&legend[kind])));
        }
        shown.join(" ")
    };
    assert_eq!(
        coloured("a.lam", "k := 𝜆x. x.a /*\n*/ y 1"),
        "k:function :=:operator 𝜆:keyword x:parameter .:operator x:parameter .:operator a:property \
         /*:comment */:comment y:variable 1:number"
    );
    assert_eq!(
        coloured(
            "a.rules",
            "syntax\n  e ::= s e1 -- c\njudgement ok\n  --- R"
        ),
        "syntax:keyword e:type ::=:operator s:variable e:type -- c:comment judgement:keyword \
         ok:variable ---:operator R:enumMember"
    );
    client.finish();
}
