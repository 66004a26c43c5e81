//! Each faulty definition is refused with its code, and its message is kept as a snapshot.

use calculi_core::doc::Style;

use crate::support::read;

const SOUND: &str = r"calculus test
syntax
  x, y ::= name
  n    ::= integer
  T, U ::= Int | T -> U   @right 1
  e    ::= x | n
         | \x : T. e      @binds x in e
         | e1 + e2        @left 1
         | e1 e2          @left 2
  subset v of e  ::= n | \x : T. e
  context E of e ::= [] | E e | v E
function size(e) = n
  size(e1 e2) = add(size(e1), size(e2))
  size(e) = 1
judgement e : T    @output T

  e1 : T -> U    e2 : T
  --------------------- T-App
  e1 e2 : U

judgement e ~> e'    @output e'

  -------------------------------- Beta
  E[(\x : T. e) v] ~> E[e[x := v]]

programs
  term e
  step e ~> e'
theorem preservation
  e : T    e ~> e'
  ----------------
  e' : T
";

/// A name, the text to replace, what replaces it, and the code of the error.
#[rustfmt::skip]
const FAULTS: &[[&str; 4]] = &[
    ["no-name", "calculus test\n", "", "definition"],
    ["substitution-reversed", "e[x := v]", "e[v := x]", "wrong-sort"],
    ["misspelt-section", "judgement e :", "jugement e :", "definition"],
    ["indented-first-line", "calculus test", "  calculus test", "definition"],
    ["missing-parent", "calculus test", "calculus test extends nowhere", "definition"],
    ["own-parent", "calculus test", "calculus test extends test", "definition"],
    ["missing-import", "syntax\n", "import nowhere\nsyntax\n", "definition"],
    ["no-productions", "n    ::= integer", "n    ::=", "definition"],
    ["declared-twice", "n    ::= integer", "n, y ::= integer", "definition"],
    ["misspelt-annotation", "@left 2", "@lefft 2", "definition"],
    ["level-missing", "@left 2", "@left", "definition"],
    ["binder-missing", "@binds x in e", "@binds y in e", "definition"],
    ["binder-not-a-name", "@binds x in e", "@binds T in e", "definition"],
    ["scope-missing", "@binds x in e", "@binds x in e2", "definition"],
    ["subset-of-nothing", "subset v of e", "subset v of t", "definition"],
    ["context-with-no-hole", "| v E", "| v e", "definition"],
    ["context-with-two-holes", "| v E", "| E E", "definition"],
    ["output-missing", "@output T", "@output U", "definition"],
    ["misspelt-metavariable", "e2 : T\n", "f2 : T\n", "unbound-name"],
    ["misspelt-function", "add(size(e1)", "add(sise(e1)", "unbound-name"],
    ["type-for-term", "size(e) = 1", "size(T) = 1", "wrong-sort"],
    ["term-for-type", "e1 e2 : U", "e1 e2 : e1", "wrong-sort"],
    ["type-as-subject", "e2 : T\n", "U : T\n", "wrong-sort"],
    ["term-for-integer", "size(e) = 1", "size(e) = e", "wrong-sort"],
    ["output-undetermined", "e1 e2 : U", "e1 e2 : U'", "mode"],
    ["input-undetermined", "e2 : T\n", "e3 : T\n", "mode"],
    ["result-undetermined", "size(e) = 1", "size(e) = n", "mode"],
    ["compared-undetermined", "e2 : T\n", "e2 : T    T != T'\n", "mode"],
    ["ambiguous-arrow", "T -> U   @right 1", "T -> U\n  subset B of T ::= T -> U -> T", "ambiguous"],
    ["premises-too-close", "U    e2 : T", "U e2 : T", "definition"],
    ["bracket-unclosed", "E[e[x := v]]", "E[e[x := v]", "syntax"],
    ["no-conclusion", "  e1 e2 : U\n", "", "definition"],
    ["no-bar", "  --------------------- T-App\n", "", "definition"],
    ["another-judgement", "e1 e2 : U", "e1 e2 ~> e1", "definition"],
    ["rule-named-twice", "e1 e2 : U\n", "e1 e2 : U\n\n  --- T-App\n  n : Int\n", "definition"],
    ["no-term", "  term e\n", "", "definition"],
    ["misspelt-program-line", "step e", "stepp e", "definition"],
    ["dropping-nothing", "programs\n", "drop Gamma\nprograms\n", "definition"],
    ["needing-nothing", "theorem preservation", "theorem preservation   @needs luck", "definition"],
];

#[test]
fn the_definition_without_a_fault_loads() {
    assert!(read(SOUND).is_ok());
}

#[test]
fn each_fault_gets_its_place_and_cause() {
    let mut wrong = Vec::new();
    for &[name, old, new, code] in FAULTS {
        assert!(SOUND.contains(old), "{name}");
        let Err(rejection) = read(&SOUND.replacen(old, new, 1)) else {
            wrong.push(format!("{name} loads"));
            continue;
        };
        let message = rejection.diagnostics[0].render(&rejection.sources, Style::text());
        if !message.starts_with(&format!("[{code}]")) || !message.contains("test.rules:") {
            wrong.push(format!("{name}: {message}"));
        }
        insta::assert_snapshot!(name, message);
    }
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
}

#[test]
fn a_definition_past_a_limit_is_refused() {
    let premises = "  e2 : T\n".repeat(101);
    let forms: String = (0..2_001)
        .map(|number| format!("    | form{number}x\n"))
        .collect();
    let oversized = [
        format!("{SOUND}{}", "-- padding\n".repeat(100_000)),
        SOUND.replace("  e1 : T -> U ", &format!("{premises}  e1 : T -> U ")),
        SOUND.replace("  subset v", &format!("{forms}  subset v")),
        SOUND.replace(
            "size(e) = 1",
            &format!("size(e) = {}1{}", "(".repeat(600), ")".repeat(600)),
        ),
    ];
    for rules in oversized {
        assert_eq!(read(&rules).unwrap_err().diagnostics[0].code, "too-large");
    }
}
