//! A rename changes the words that mean one thing, or is refused.

use serde_json::json;

use crate::client::Client;
use crate::support::*;

/// The text after the name at the mark becomes `new`, or why it does not.
fn renamed(client: &mut Client, name: &str, marked: &str, new: &str) -> Result<String, String> {
    let response = client.at_mark(name, marked, "rename", json!({"newName": new}));
    match response.get("result") {
        Some(edit) => Ok(applied(
            &marked.replace('§', ""),
            &edit["changes"][client.uri(name)],
        )),
        None => Err(text(&response["error"]["message"]).to_owned()),
    }
}

#[test]
fn a_binder_that_shadows_is_left_alone() {
    let stlc = std::fs::read_to_string(root().join("corpus/rules/stlc.rules")).unwrap();
    let mut client = Client::start(&[("stlc.rules", &stlc)], &[]);
    for (name, before, after) in [
        (
            "a.lam",
            "§x := 1\n(\\x. x) x {x = x}.x",
            "z := 1\n(\\x. x) z {x = z}.x",
        ),
        (
            "a.lam",
            "x := 1\n(\\§x. \\y. x (\\x. x)) x",
            "x := 1\n(\\z. \\y. z (\\x. x)) x",
        ),
        ("a.lam", "f §x := x (\\x. x)", "f z := z (\\x. x)"),
        ("a.lam", "§f := 1\nf := \\a. f\nf", "z := 1\nf := \\a. z\nf"),
        (
            "a.lam",
            "§t := 1\nt\n-- expect value --at t: t",
            "z := 1\nz\n-- expect value --at z: z",
        ),
        (
            "a.lam",
            "§a := 1\n{a = b}\n-- expect: {a = b}",
            "z := 1\n{a = b}\n-- expect: {a = b}",
        ),
        (
            "a.phi",
            "§x := []\n[a -> x, b -> [x -> ?, c -> x]]",
            "z := []\n[a -> z, b -> [x -> ?, c -> x]]",
        ),
        (
            "a.ovl",
            "§p -> {a -> {}}\nq -> {p}\nq",
            "z -> {a -> {}}\nq -> {z}\nq",
        ),
        (
            "a.ei",
            "type §P = Int\n(\\x : P. x) 1",
            "type z = Int\n(\\x : z. x) 1",
        ),
        ("a.ei", "(\\§x : Int. x + 1) 1", "(\\z : Int. z + 1) 1"),
        (
            "a.li",
            "§x := 1\n(\\x : Int. x) x",
            "z := 1\n(\\x : Int. x) z",
        ),
        (
            "a.amp",
            "§x := 1\n(\\x : Int. x) x",
            "z := 1\n(\\x : Int. x) z",
        ),
        (
            "a.sup",
            "§x := 1\n(\\x: Int. x) x",
            "z := 1\n(\\x: Int. x) z",
        ),
        (
            "a.mls",
            "let §x = 1\nfun f(x) = x\nf(x)",
            "let z = 1\nfun f(x) = x\nf(z)",
        ),
        ("a.mls", "fun f(§x) = x.x + 1", "fun f(z) = z.x + 1"),
        (
            "a.mls",
            "class C {\n  fun a(§x) = x\n  fun b(x) = x\n}",
            "class C {\n  fun a(z) = z\n  fun b(x) = x\n}",
        ),
        (
            "a.sup",
            "/\\§X. 1\n// expect type: ∀ X. Int",
            "/\\z. 1\n// expect type: ∀ z. Int",
        ),
        (
            "a.lam",
            "§i := λx. x\neval e :\n  i (λi. i)\n  =β> λx. x",
            "z := λx. x\neval e :\n  z (λi. i)\n  =β> λx. x",
        ),
        (
            "a.lc",
            "let §i = \\x -> x\neval e :\n  i\n  =d> \\x -> x",
            "let z = \\x -> x\neval e :\n  z\n  =d> \\x -> x",
        ),
        (
            "a.stlc",
            "§x := 1\n(\\x : Int. x) x",
            "z := 1\n(\\x : Int. x) z",
        ),
    ] {
        assert_eq!(
            renamed(&mut client, name, before, "z").as_deref(),
            Ok(after),
            "{name}"
        );
    }
    client.finish();
}

#[test]
fn a_rename_that_might_change_the_meaning_is_refused() {
    let mut client = Client::start(&[], &[]);
    for (name, marked, new, reason) in [
        ("a.lam", r"\§x. \y. x", "y", "already in use"),
        ("a.lam", "§k := 1\nfree", "free", "already in use"),
        ("a.lam", "§k := 1", "let", "cannot be a name"),
        ("a.lam", "§k := 1", "a b", "cannot be a name"),
        ("a.lam", "§free", "z", "not declared"),
        ("a.lam", "import \"prelude\"\n§succ", "z", "built in"),
        ("a.lam", "{§a = 1}.a", "z", "label"),
        ("a.lam", "§k := 1\n(", "z", "has errors"),
        ("a.ovl", "§p -> {}\nq -> {p -> {}}", "z", "label"),
        // The environment shows the names of its variables.
        ("a.ei", r"(\§x : Int. ?.x) 1", "z", "would not do"),
        // The label hides the definition, which no convention tells, and no term shows.
        ("a.ei", "§x := 2\nunused := {x = 1}, x", "z", "would not do"),
        (
            "a.mls",
            "fun f(§x) = (x => x)(x)",
            "z",
            "cannot be told apart",
        ),
        ("a.mls", "fun §f = 1\nfun f = 2", "z", "more than once"),
        // The record's field has the variable's name.
        ("a.mls", "fun f(§x) = {x}", "z", "would not do"),
    ] {
        let refusal = renamed(&mut client, name, marked, new).expect_err(marked);
        assert!(refusal.contains(reason), "{marked}: {refusal}");
    }
    let label = client.at_mark("a.phi", "[§a -> ?]", "prepareRename", json!({}));
    assert!(text(&label["error"]["message"]).contains("label"));
    client.finish();
}

#[test]
fn a_definition_that_no_term_uses_keeps_its_meaning() {
    let letters = |text: &str| format!("-- notation: letters\n{text}");
    let joined = letters("import \"joined\"\nJ := λab.Kab");
    let files = [
        ("joined-user.lam", joined.as_str()),
        ("scheme-user.lam", "import \"scheme\"\nh := (lambda (z) z)"),
    ];
    let mut client = Client::start(&files, &[]);
    for (name, marked, new) in [
        ("a.lam", letters("K := λ§xy.xy"), "foo"),
        ("a.lam", letters("§K := λxy.x\nJ := λab.Kab"), "first"),
        ("a.lam", letters("§K := λxy.x\nJ := λab.ab"), "ab"),
        ("joined.lam", letters("§K := λxy.x"), "first"),
        ("scheme.lam", "§k := λx. x".to_owned(), "lambda"),
        ("scheme.lam", "k := λ§x. x".to_owned(), "lambda"),
        ("a.lam", "§f a := a\ng := 1".to_owned(), "def"),
        // The environment has the variable's name as a label.
        ("a.ei", "unused := (\\§x : Int. ?) 1".to_owned(), "z"),
    ] {
        let refusal = renamed(&mut client, name, &marked, new).expect_err(&marked);
        assert!(refusal.contains("would"), "{marked}: {refusal}");
    }
    for (before, new, after) in [
        ("K := λ§xy.xy", "z", "K := λzy.zy"),
        (
            "§K := λxy.x\nJ := λab.K ab",
            "first",
            "first := λxy.x\nJ := λab.first ab",
        ),
    ] {
        assert_eq!(
            renamed(&mut client, "a.lam", &letters(before), new),
            Ok(letters(after))
        );
    }
    client.finish();
}

#[test]
fn a_rename_reaches_an_importer_with_another_extension() {
    let user = "import \"lib.lam\"\nlet j = k";
    let mut client = Client::start(&[("user.lc", user)], &[]);
    let response = client.at_mark("lib.lam", "§k := λx. x", "rename", json!({"newName": "i"}));
    let edits = &response["result"]["changes"][client.uri("user.lc")];
    assert_eq!(applied(user, edits), user.replace("= k", "= i"));
    client.finish();
}

#[test]
fn a_rename_reaches_each_importer_and_minds_its_names() {
    let [lib, user] = [
        "id := \\x. x\r\nid id",
        "import \"lib\"\n(\\id. id) id other",
    ];
    let mut client = Client::start(
        &[
            ("lib.lam", lib),
            ("user.lam", user),
            ("stranger.lam", "id := 1"),
            ("quiet.lam", "import \"lib\"\nfree"),
        ],
        &[],
    );
    let main = "import \"lib\"\n§id";
    let response = client.at_mark("main.lam", main, "rename", json!({"newName": "same"}));
    let changes = &response["result"]["changes"];
    assert_eq!(changes.as_object().unwrap().len(), 3);
    assert_eq!(
        applied(lib, &changes[client.uri("lib.lam")]),
        "same := \\x. x\r\nsame same"
    );
    assert_eq!(
        applied(user, &changes[client.uri("user.lam")]),
        user.replace(") id", ") same")
    );
    assert!(
        renamed(&mut client, "main.lam", main, "other")
            .unwrap_err()
            .contains("user.lam:2")
    );
    // That file does not use the definition, but would once it had this name.
    assert!(
        renamed(&mut client, "main.lam", main, "free")
            .unwrap_err()
            .contains("quiet.lam:2")
    );
    client.finish();
}

#[test]
fn a_metavariable_keeps_its_digits_and_a_rule_its_users() {
    let mended = "calculus mended extends first\ndrop T-If\njudgement e : T\n  --- Any\n  e : T1\n";
    let files = [
        ("mended.rules", mended),
        ("a.first", "1 + 1 -- expect rules: Add"),
    ];
    let mut client = Client::start(&files, &["--fuel", "1"]);
    let mended = mended.replace("e : T1", "e : Int");
    client.open("mended.rules", &mended);
    let sorted = renamed(
        &mut client,
        "first.rules",
        &FIRST.replacen("e1 + e2", "§e1 + e2", 1),
        "t",
    )
    .unwrap();
    assert!(
        sorted.contains("if t then t1 else t2")
            && sorted.contains("t ~> t'")
            && sorted.contains("E of t")
    );
    let response = client.at_mark(
        "first.rules",
        &FIRST.replace("T-If", "§T-If"),
        "rename",
        json!({"newName": "T-Cond"}),
    );
    let edits = &response["result"]["changes"][client.uri("mended.rules")];
    assert_eq!(applied(&mended, edits), mended.replace("T-If", "T-Cond"));
    let expected = renamed(
        &mut client,
        "first.rules",
        &FIRST.replace("- Add", "- §Add"),
        "Sum",
    );
    assert!(expected.unwrap_err().contains("a.first"));
    client.open("b.first", "1 -- expect rules: Cond");
    let awaited = renamed(
        &mut client,
        "first.rules",
        &FIRST.replace("T-If", "§T-If"),
        "Cond",
    );
    assert!(awaited.unwrap_err().contains("b.first"));
    let taken = renamed(
        &mut client,
        "first.rules",
        &FIRST.replace("T, U", "§T, U"),
        "U",
    );
    assert!(taken.unwrap_err().contains("already in use"));
    client.finish();
}
