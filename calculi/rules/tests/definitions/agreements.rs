//! An agreement holds between a definition and itself, and fails when one side has a wrong rule.

use calculi_core::claims::{Search, Verdict};
use calculi_rules::{Agreement, Defined, Question};

use crate::support::read;

const SUMS: &str = r"calculus test
syntax
  n, m ::= integer
  T    ::= Int | Bool
  e    ::= n | yes | e1 + e2   @left 1
         | zero e              @right 2
  context E of e ::= [] | E + e | e + E | zero E
judgement e : T    @output T

  ------- T-Int
  n : Int

  ---------- T-Yes
  yes : Bool

  e1 : Int    e2 : Int
  -------------------- T-Add
  e1 + e2 : Int

  e : Int
  ------------- T-Zero
  zero e : Bool

judgement e ~> e'    @output e'

  ------------------------ Add
  E[n + m] ~> E[add(n, m)]

  ------------------- Zero
  E[zero 0] ~> E[yes]

programs
  term e
  step e ~> e'
  type e : T
theorem preservation
  e : T    e ~> e'
  ----------------
  e' : T
theorem uniqueness
  e : T    e : T'
  ---------------
  T = T'
";

/// The verdict on an implementation that is `SUMS` with one text replaced.
fn verdict(question: Question, change: [&str; 2]) -> Verdict {
    let theorem = match question {
        Question::Type => "uniqueness",
        _ => "preservation",
    };
    verdict_on_cases_of(theorem, question, change)
}

fn verdict_on_cases_of(theorem: &'static str, question: Question, change: [&str; 2]) -> Verdict {
    let [old, new] = change;
    assert!(SUMS.contains(old), "{old}");
    let other: &Defined = Box::leak(Box::new(read(&SUMS.replacen(old, new, 1)).unwrap()));
    let agreement = Agreement::new("test.agrees", other, question, theorem);
    let mut search = Search::default();
    search.quick = true;
    let claim = read(SUMS).unwrap().agreement(agreement).unwrap();
    claim.check(&search).verdict()
}

#[test]
fn a_definition_agrees_with_itself() {
    for question in [Question::Type, Question::Steps("step")] {
        assert_eq!(verdict(question, ["", ""]), Verdict::Held, "{question:?}");
    }
}

/// No typed term that steps has `yes` in it, so those cases say nothing of T-Yes.
#[test]
fn cases_that_miss_a_rule_decide_nothing() {
    let verdict = verdict_on_cases_of("preservation", Question::Type, ["", ""]);
    assert_eq!(verdict, Verdict::Inconclusive);
}

#[test]
fn a_checker_that_is_lax_or_strict_or_gives_another_type_is_found() {
    let changes = [
        ["e1 : Int    e2 : Int", "e1 : Int    e2 : T"],
        ["  e : Int\n", "  e : Int    e != 1\n"],
        ["zero e : Bool", "zero e : Int"],
    ];
    for change in changes {
        assert_eq!(
            verdict(Question::Type, change),
            Verdict::Refuted,
            "{change:?}"
        );
    }
}

#[test]
fn a_step_that_is_wrong_or_missing_or_extra_is_found() {
    let changes = [
        ["add(n, m)", "sub(n, m)"],
        ["| e + E ", ""],
        ["E[zero 0]", "E[zero n]"],
        ["-- Zero", "-- Nought"],
    ];
    for change in changes {
        assert_eq!(
            verdict(Question::Steps("step"), change),
            Verdict::Refuted,
            "{change:?}"
        );
    }
}
