//! λ as people write it: other tools' spellings, the warnings, the notations and the prelude.

use calculi_core::{Budget, Calculus, Diagnostic, Settings, Source, Sources};
use calculi_lambda::{Lambda, Notation, warnings};

fn results_with(sources: &Sources, settings: &Settings) -> String {
    let loaded = Lambda.load(sources, settings);
    let mut program = loaded.unwrap_or_else(|errors| panic!("{errors:?} in {sources:?}"));
    let run = |term| {
        let evaluation = program.run(term, &mut Budget::of_steps(1_000_000));
        let shown = evaluation.value.map(|value| value.to_string());
        shown.unwrap_or_else(|| format!("{:?}", evaluation.outcome))
    };
    let count = Lambda.load(sources, settings).unwrap().terms().len();
    (0..count).map(run).collect::<Vec<_>>().join(", ")
}

fn results(text: &str) -> String {
    results_with(&Sources::inline(text), &Settings::default())
}

fn doubts(text: &str) -> Vec<Diagnostic> {
    warnings(&Sources::inline(text))
}

fn codes(text: &str) -> Vec<&'static str> {
    doubts(text).iter().map(|doubt| doubt.code).collect()
}

fn error(text: &str) -> Diagnostic {
    let loaded = Lambda.load(&Sources::inline(text), &Settings::default());
    loaded.err().expect(text).remove(0)
}

fn assert_quietly_give(cases: &[(&str, &str)]) {
    for (text, expected) in cases {
        assert_eq!(results(text), *expected, "{text}");
        assert_eq!(doubts(text), [], "{text}");
    }
}

#[test]
fn each_spelling_of_a_function_is_read() {
    #[rustfmt::skip]
    let spellings = [
        r"\a\b. a", r"\a \b.a", r"\a b -> a", r"\a -> \b -> a", r"\a, b. a", "λa b → a", "λaλb.a",
        "fun a b -> a", "fn a => fn b => a", "a => b => a", "(a, b) => a", "a ↦ b ↦ a", "^a.^b. a",
        "lambda a. lambda b. a", "lambda a, b: a", "lambda (a b) a", r"\a. lambda b. a", "𝜆a𝜆b.a",
    ];
    for spelling in spellings {
        assert_quietly_give(&[(&format!("({spelling}) p q"), "p")]);
    }
}

#[test]
fn each_spelling_of_a_definition_is_read() {
    #[rustfmt::skip]
    let spellings = [
        r"k = \a b. a", "k ≡ λa b. a", "k a b := a", "k a = λb. a", r"let k = \a b. a",
        "let k a b = a;", "let k a b := a;;", "def k a b = a", "k := λa b. a;", "k =\n  λa b. a",
    ];
    for spelling in spellings {
        assert_quietly_give(&[(&format!("{spelling}\nk p q\nk q p;"), "p, q")]);
    }
    assert_quietly_give(&[
        ("let a = p\nlet b = let c = a in c\nlet d = b in d", "p"),
        ("a = p; b = a; b", "p"),
        ("let k a b = a; i := k p in i q", "p"),
    ]);
}

#[test]
fn comments_and_names_of_other_tools_are_read() {
    assert_quietly_give(&[
        ("# it's (a note\np # and `more\n#\n# 2. Next\nq", "p, q"),
        ("/* a\nb */ p /* λ */ q\n/* c */ r // d\n{- e -}", "p q, r"),
        ("0 := λf x. p\n0 a b", "p"),
        ("let 2 = p in 2", "p"),
        ("+ := λm n. m\n<= := λm n. n\n+ p (<= q r)", "p"),
        ("is-zero := p\nzero? := q\nis-zero zero?", "p q"),
        ("^ := λm n. n\n^ p q", "q"),
        ("(λf.fλx.x) g", "g (λx. x)"),
    ]);
}

#[test]
fn what_the_release_read_keeps_its_meaning() {
    assert_quietly_give(&[
        (r"(\. \. # 1) p q", "p"),
        ("(\\.\n# 0) p", "p"),
        (
            "fun x\nrec f\ndef g\nletrec h",
            "fun x, rec f, def g, letrec h",
        ),
        ("rec := p\nfun := q\nrec fun", "p q"),
        (r"(\lambda v. lambda v.a) f {a = p}", "f p"),
        ("lambda := f\n(λv. lambda v.a) {a = p}", "f p"),
        ("{-- note\na = p}.a", "p"),
        ("`a # b` `/*` `+`", "`a # b` `/*` `+`"),
        ("`aλb` `lambda`", "`aλb` `lambda`"),
    ]);
}

#[test]
fn what_has_no_one_meaning_is_refused_with_our_spelling() {
    let cases = [
        (r"\x : Int. x", "no types"),
        ("f x => x", "λx y. t"),
        ("f(a, b)", "f a b"),
        ("a + b", "plus a b"),
        (r"\n. n-1", "plus a b"),
        ("[a]", "cons"),
        ("a := p\n  b := q", "unindented"),
        ("1st := p", "name := term"),
        ("import \"lib\"", "line of its own"),
    ];
    for (text, hint) in cases {
        let error = error(text);
        assert!(
            error.hint.as_ref().is_some_and(|own| own.contains(hint)),
            "{text}: {error:?}"
        );
    }
    assert_eq!(error("p /* q").message, "this comment is not closed");
}

#[test]
fn a_doubtful_program_keeps_its_meaning_and_is_told_what_to_write() {
    #[rustfmt::skip]
    let cases = [
        ("loop := \\n. loop n\nloop z", "loop z", "not-recursive", "rec loop :="),
        (r"let f = \n. f n in f a", "f a", "not-recursive", "let rec f ="),
        ("one := inc z\ninc := \\n. n\none", "inc z", "defined-later", "move"),
        ("let a = b; b = p in a", "b", "defined-later", "move"),
        ("id := \\x. x\nId p", "Id p", "near-name", "`id`"),
        ("true := p\ntreu", "treu", "near-name", "`true`"),
        ("k := \\a b. a\nk := \\a b. b\nk p q", "q", "redefinition", "another name"),
        ("(λab.a) p q", "a q", "joined-letters", "λa b."),
        ("(λa.aa)(λb.b)", "aa", "joined-letters", "`a a`"),
        ("(λ (v) v) p", "v v", "nameless", "λv."),
        ("(λ.λ.1) p q", "λf x. f x", "nameless", "#1"),
        ("import lib", "import lib", "near-name", "import \"file\""),
    ];
    for (text, result, code, hint) in cases {
        assert_eq!(results(text), result, "{text}");
        assert_eq!(codes(text), [code], "{text}");
        assert!(
            doubts(text)[0].hint.as_ref().unwrap().contains(hint),
            "{text}"
        );
    }
    assert_eq!(codes(r"(\a.b.a) p q"), ["free-projection"]);
}

#[test]
fn the_letters_of_textbooks_get_a_warning_even_where_their_word_is_used() {
    for (text, spelling) in [
        ("(λfx.f(fx)) p q", "λf x."),
        ("λfx. f (fx)", "λf x."),
        ("λsz.s(sz)", "λs z."),
        ("λgw.g(gw)", "λg w."),
        ("(λnfx.f(nfx)) p", "λn f x."),
        ("(λxy.x(xy)) p q", "λx y."),
        ("(λxy.xy) p", "λx y."),
        ("(λxy.p) a b", "λx y."),
        ("(λx1x2.x1) a b", "λx1 x2."),
    ] {
        assert_eq!(codes(text), ["joined-letters"], "{text}");
        let hint = doubts(text).remove(0).hint.unwrap();
        assert!(hint.contains(spelling), "{text}: {hint}");
    }
    for words in [
        "λxs.xs",
        "λfn.fn p",
        "λx1. x",
        "λxy z. xy",
        "-- notation: standard\nλxy.xy",
    ] {
        assert_eq!(doubts(words), [], "{words}");
    }
}

#[test]
fn a_comment_that_names_a_notation_is_honoured_or_gets_a_warning() {
    assert_quietly_give(&[
        ("\n-- notation: letters\n(λab.a)pq", "p"),
        (
            "-- Week 1\n\n-- notation: letters (as in class)\n(λab.a)pq",
            "p",
        ),
        ("-- Notation: M[x := N] substitutes\npq", "pq"),
    ]);
    for text in [
        "k := p\n-- notation: letters\npq",
        "-- Notation: letters are variables\npq",
        "/* notation: letters */ pq",
    ] {
        assert_eq!(
            (results(text), codes(text)),
            ("pq".to_owned(), vec!["notation"]),
            "{text}"
        );
    }
}

#[test]
fn ordinary_free_variables_get_no_warning() {
    let texts = [
        "K := λx y. x\nK k y",
        "arg1 := p\narg2",
        "λxs. f x xs",
        "λa. λ. #1 7",
        "import \"prelude\"\ntrue := p\nmap f xs",
    ];
    for text in texts {
        assert_eq!(doubts(text), [], "{text}");
    }
    let mut prompt = Sources::inline("a := p");
    prompt.push(Source::new("<input>", "a := q"));
    assert_eq!(warnings(&prompt), []);
}

#[test]
fn a_query_is_warned_of_the_definitions_that_it_uses() {
    let program = Sources::inline("loop := λn. loop n\nuser := loop\nother := p");
    assert_eq!(warnings(&program.clone().with_query("other")), []);
    assert_eq!(warnings(&program.with_query("user")).len(), 1);
}

#[test]
fn the_corpus_gets_no_warning() {
    let mut folders = vec![std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("../../corpus")];
    let mut programs = 0;
    while let Some(path) = folders.pop() {
        if path.is_dir() {
            folders.extend(path.read_dir().unwrap().map(|entry| entry.unwrap().path()));
        } else if path.extension().is_some_and(|extension| extension == "lam") {
            assert_eq!(
                doubts(&std::fs::read_to_string(&path).unwrap()),
                [],
                "{path:?}"
            );
            programs += 1;
        }
    }
    assert!(programs >= 6);
}

/// The number that `text` gives, with the prelude.
fn number(text: &str) -> String {
    let mut settings = Settings::default();
    settings.decode = Some("nat".parse().unwrap());
    let text = format!("import \"prelude\"\n{text}");
    assert_eq!(doubts(&text), [], "{text}");
    results_with(&Sources::inline(&text), &settings)
}

#[test]
fn a_definition_is_recursive_where_it_says_so() {
    let body = "is_zero n 1 (times n (fact (pred n)))";
    for text in [
        format!("rec fact n := {body}\nfact 4"),
        format!("let rec fact = λn. {body}\nfact 4"),
        format!("let rec fact n = {body} in fact 4"),
        format!("letrec fact n = {body} in fact 4"),
        format!("let a = 4; rec fact n = {body} in fact a"),
    ] {
        assert_eq!(number(&text), "24", "{text}");
    }
    assert_quietly_give(&[("λa b. let rec c = λd. a d in c b", "λa b. a b")]);
}

#[test]
fn the_prelude_computes() {
    let list = "(cons 3 (cons 0 (cons 5 nil)))";
    #[rustfmt::skip]
    let cases = [
        ("plus (succ 2) (pred 5)", 7), ("minus 7 2", 5), ("minus 2 7", 0), ("times 3 4", 12),
        ("power 2 5", 32), ("power 3 0", 1), ("if (eq 2 2) 3 4", 3), ("eq 2 3 3 4", 4),
        ("leq 3 2 3 4", 4), ("xor true true 3 4", 4), ("or false true 3 4", 3),
        ("and true (not true) 3 4", 4), ("fst (pair 3 4)", 3), ("snd (pair 3 4)", 4),
        ("S K K 3", 3), ("compose succ (times 2) 3", 7), ("flip minus 2 5", 3), ("W plus 3", 6),
        ("const (id 3) omega", 3), ("Y (λf n. is_zero n 9 (f (pred n))) 2", 9),
        ("Z (λf n. is_zero n 9 (f (pred n))) 2", 9), ("length L", 3), ("sum (map succ L)", 11),
        ("head L", 3), ("head (tail (tail L))", 5), ("length (filter is_zero L)", 1),
        ("head (append (tail L) L)", 0), ("is_nil L 3 4", 4), ("is_nil (tail nil) 3 4", 3),
    ];
    for (text, expected) in cases {
        assert_eq!(
            number(&text.replace('L', list)),
            expected.to_string(),
            "{text}"
        );
    }
}

#[test]
fn the_first_line_picks_a_notation() {
    assert_quietly_give(&[
        ("-- notation: letters\n(λab.a)pq", "p"),
        ("# notation letters\nS = λxyz.xz(yz)\nK = λxy.x\nSKKp", "p"),
        (
            "-- notation: letters\ntwice := λfx.f(fx)\ntwice gx'",
            "g (g x')",
        ),
        ("-- notation: letters\n(λx1x2.x2x1)pq", "q p"),
        (
            "-- notation: debruijn\nk := λ λ 1\nk p q\n(λ.λ 0 1) p q",
            "p, q p",
        ),
        (
            "-- notation: blc\nlet\n2 = \\f\\x f (f x);\n2x' = 2 2;\nin\n\\g 2x' (\\y g y) g",
            "λg. g (g (g (g g)))",
        ),
    ]);
    assert_eq!(codes("-- notation: leters\np"), ["notation"]);
    assert_eq!(error("-- notation: debruijn\nλ 0 1").code, "unbound-name");
    assert_eq!(error("-- notation: debruijn\nλx. x").code, "syntax");
    assert_eq!(error("-- notation: blc\n\\x y").code, "unbound-name");
}

#[test]
fn text_that_parses_in_one_notation_is_read_in_it_with_a_note() {
    let cases = [
        ("(λ λ 1 0) p q", "p q", 1),
        ("(λ λ 2 1) p q", "p q", 2),
        (r"(\x\y x) (\z z)", "λy z. z", 1),
    ];
    for (text, result, notes) in cases {
        assert_eq!(results(text), result, "{text}");
        assert_eq!(codes(text), vec!["notation"; notes], "{text}");
    }
    assert_eq!(error(r"\x y").code, "syntax");
}

#[test]
fn an_imposed_notation_wins_and_reaches_the_queries() {
    let program = Notation::Letters.impose(Source::new("", "-- notation: blc\nK := λxy.x"));
    let sources = Sources::from(program).with_query("Kpq");
    assert_eq!(results_with(&sources, &Settings::default()), "p");
    let sources = Sources::inline("-- notation: debruijn\nk := λ λ 1").with_query("λx. k x x");
    assert_eq!(results_with(&sources, &Settings::default()), "λx. x");
}

#[test]
fn let_is_recursive_in_blc() {
    // The fourth of the stream 0, 1, 2, …
    let text = r"-- notation: blc
        let 0 = \f\x x; s = \n\f\x f (n f x); from = \n\p p n (from (s n)); rest = \a\b b
        in from 0 rest rest rest (\a\b a)";
    assert_quietly_give(&[(text, "λf x. f (f (f x))")]);
}

#[test]
fn no_mixture_of_spellings_panics() {
    #[rustfmt::skip]
    let pieces = [
        "λ", "\\", "x", "aλ", "'", "1", "0", " ", "\n", ".", "(", ")", "let ", " in ", "=", ":=", ";",
        "rec ", "#", "/*", "*/", "-", ">", "`", "\"", "^", "lambda ", "import ", "₁", "{", "}", ",",
    ];
    let mut seed: u64 = 1;
    let mut next = |bound: usize| {
        seed = seed.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        (seed >> 33) as usize % bound
    };
    let mut loaded = 0;
    for _ in 0..3_000 {
        let text: String = (0..next(9)).map(|_| pieces[next(pieces.len())]).collect();
        for notation in ["standard", "letters", "debruijn", "blc"] {
            let notation: Notation = notation.parse().unwrap();
            let sources = notation.impose(Source::new("", &text)).into();
            match Lambda.load(&sources, &Settings::default()) {
                Ok(_) => loaded += 1 + warnings(&sources).len(),
                Err(errors) => assert!(!errors.is_empty(), "{text}"),
            }
        }
    }
    assert!(loaded > 100);
}
