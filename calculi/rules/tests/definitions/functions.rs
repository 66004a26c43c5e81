//! What has one answer runs without choices, unless a derivation is wanted. Both ways must agree.

use calculi_core::{Budget, Calculus, Settings, Sources};

use crate::support::{read, value};

const CLAUSES: &str = r"calculus test
spelling
  ~h>  ⇝
  @    φ
syntax
  n ::= integer
  t, u ::= a | b | @ | s t | [t u]
  subset v of t ::= a | s v
function name(t) = n
  name([t t]) = 1
  name([a t]) = 2           if not t = s u
  name([t u]) = 3           if t != u    not name(u) = 6
  name([t u]) = name(t)
  name(s v) = 4
  name(t) = 5               if t = b
  name(s t) = 6
judgement t ~h> n    @output n

  name(t) = n
  ----------- Name
  t ~h> n

programs
  term t
  type t ~h> n
";

/// Each term, with the number of the first clause that fits it.
const EXPECTED: [(&str, Option<&str>); 10] = [
    ("[b b]", Some("1")),
    ("[a b]", Some("2")),
    ("[a (s a)]", Some("3")),
    ("[b a]", Some("3")),
    ("[b (s b)]", Some("5")),
    ("[a (s b)]", None),
    ("s s a", Some("4")),
    ("b", Some("5")),
    ("s s b", Some("6")),
    ("φ", None),
];

#[test]
fn the_first_clause_that_fits_wins_with_a_derivation_or_without() {
    let defined = read(CLAUSES).unwrap();
    for (term, expected) in EXPECTED {
        for derivation in [false, true] {
            let mut settings = Settings::default();
            settings.derivation = derivation;
            let mut program = defined.load(&Sources::inline(term), &settings).unwrap();
            let typing = program.typing(0, &mut Budget::default()).ok().flatten();
            let found = typing.as_ref().map(|typing| typing.ty.to_string());
            assert_eq!(found.as_deref(), expected, "{term}");
            let is_derived = typing.is_some_and(|typing| typing.derivation.is_some());
            assert_eq!(is_derived, derivation && expected.is_some(), "{term}");
        }
    }
}

#[test]
fn a_spelling_may_mix_letters_with_symbols() {
    assert_eq!(value(&read(CLAUSES).unwrap(), "ask [@ @] ⇝ ?"), "1");
}
