//! SuperOOP programs that have an answer, as text.
//!
//! Each stacks mixins and a parent class whose methods call each other through `this` and `super`.
//! Their bodies take values of every kind apart. A method calls only later ones, so each run ends.

use calculi_core::claims::{Choices, Domain};
use calculi_core::{Diagnostic, Settings, Sources};
use calculi_superoop::SuperOop;

const PRELUDE: &str = "\
interface Shape
class Dot(n: Int) implements Shape
class Big(n: Int, k: Int) extends Dot(n)
class Box[T](e: T)
class Made(n: Int) { constructor(half: Int) { n = half * 2 } }
class Heir(m: Int) extends Dot(m + 1)
module Nil
fun even(n: Int): Bool = if n <= 0 then true else odd(n - 1)
fun odd(n: Int): Bool = if n <= 0 then false else even(n - 1)
";

/// The last is a label that images have for their own use.
const METHODS: [&str; 3] = ["a", "b", "_value"];

/// A program, with an item on each line and one term at the end.
#[derive(Clone, Copy, Debug)]
pub(super) struct Programs;

impl Domain for Programs {
    type Case = String;

    fn calculus(&self) -> &'static str {
        "superoop"
    }

    /// Programs are too many to go through in order.
    fn enumerate(&self, _: &mut Choices, _: usize) -> Option<String> {
        None
    }

    fn sample(&self, choices: &mut Choices, size: usize) -> Option<String> {
        let (numbers, names) = (Vec::new(), 0);
        Maker {
            choices,
            numbers,
            names,
        }
        .program(size)
    }

    /// Drops a line, a mixin from the class, or all that is in a pair of brackets.
    fn shrink(&self, case: &String) -> Vec<String> {
        let lines = case.split_inclusive('\n');
        let mut smaller: Vec<String> = lines.map(|line| case.replacen(line, "", 1)).collect();
        smaller.extend((0..4).map(|number| case.replacen(&format!(", M{number}(1)"), "", 1)));
        let mut open = Vec::new();
        for (at, bracket) in case.match_indices(['(', ')']) {
            match bracket {
                "(" => open.push(at),
                _ => smaller.extend(
                    open.pop()
                        .map(|from| format!("{}0{}", &case[..from], &case[at + 1..])),
                ),
            }
        }
        smaller
    }

    fn size(&self, case: &String) -> usize {
        let words = case.split(|next: char| !next.is_alphanumeric());
        words.filter(|word| !word.is_empty()).count()
    }

    fn print(&self, case: &String) -> String {
        case.clone()
    }

    fn read(&self, sources: &Sources, _: &Settings) -> Result<Vec<String>, Vec<Diagnostic>> {
        let program = SuperOop::erase(sources)?;
        let text: String = sources.iter().map(|source| source.text()).collect();
        let terms: Vec<&str> = program
            .terms
            .iter()
            .map(|&(span, _)| sources.text_of(span))
            .collect();
        // A claim looks at the first term of a case, so each case leaves out those before its own.
        let case = |own: usize| {
            let earlier = program.terms[..own].iter().zip(&terms).rev();
            earlier.fold(text.clone(), |mut text, ((span, _), written)| {
                let start = span.start as usize;
                text.replace_range(start..start + written.len(), "");
                text
            })
        };
        Ok((0..terms.len()).map(case).collect())
    }
}

struct Maker<'a> {
    choices: &'a mut Choices,
    /// The terms at hand that give an integer: variables, and calls of methods.
    numbers: Vec<String>,
    names: usize,
}

impl Maker<'_> {
    fn fresh(&mut self) -> String {
        self.names += 1;
        format!("v{}", self.names)
    }

    /// An integer in whose scope is the integer `variable`.
    fn number_with(&mut self, variable: &str, size: usize) -> Option<String> {
        self.numbers.push(variable.to_owned());
        let number = self.number(size);
        self.numbers.pop();
        number
    }

    fn number(&mut self, size: usize) -> Option<String> {
        if size <= 1 {
            let literal = self.choices.below(4)?.to_string();
            let known = self.choices.one_of(&self.numbers);
            return known
                .filter(|_| self.choices.below(4) != Some(0))
                .or(Some(literal));
        }
        let (half, x) = (size / 2, self.fresh());
        Some(match self.choices.below(12)? {
            0 | 1 => {
                let sign = self.choices.one_of(&["+", "-", "*"])?;
                format!("({} {sign} {})", self.number(half)?, self.number(half)?)
            }
            2 => format!(
                "(if {} then {} else {})",
                self.truth(half)?,
                self.number(half)?,
                self.number(half)?
            ),
            3 => format!(
                "(let {x} = {} in {})",
                self.number(half)?,
                self.number_with(&x, half)?
            ),
            4 => format!(
                "(({x}, _) => {})({}, Nil)",
                self.number_with(&x, half)?,
                self.number(half)?
            ),
            5 => {
                let (last, start) = (self.number_with(&x, half)?, self.number(1)?);
                format!(
                    "(fun down({x}: Int): Int = if {x} <= 0 then {last} else down({x} - 1) + 1 in down({start} % 3))"
                )
            }
            6 => format!("(toString({}) ++ \"λ\").length", self.number(half)?),
            7 => format!(
                "{{a: {}, _tag: {}}}._tag",
                self.number(1)?,
                self.number(half)?
            ),
            8 => {
                let around = [
                    "(log(1); X)",
                    "[0, X]._2",
                    "Made(X).n",
                    "Heir(X).n",
                    "(if {e: X} is {e: y} then y)",
                    "round(X)",
                ];
                self.choices
                    .one_of(&around)?
                    .replace('X', &self.number(half)?)
            }
            _ => self.cases(&x, half)?,
        })
    }

    fn cases(&mut self, x: &str, size: usize) -> Option<String> {
        let binding = [
            "Dot(X)",
            "Big(_, X)",
            "Box(Dot(X))",
            "(Dot(X), _)",
            "Box(Big(X, 1))",
        ];
        let plain = [
            "Shape", "Nil", "Int", "Str", "1", "Box(_)", "Box(Nil)", "(_, _)", "\"s\"", "true",
            "Num", "Heir",
        ];
        let binding = self.choices.one_of(&binding)?.replace('X', x);
        let guard = match self.choices.flip() {
            true => format!(" and {x} < 2"),
            false => String::new(),
        };
        let first = format!("{binding}{guard} then {}", self.number_with(x, size / 2)?);
        let second = format!(
            "{} then {}",
            self.choices.one_of(&plain)?,
            self.number(size / 2)?
        );
        Some(format!(
            "(if {} is {first}; {second} else {})",
            self.value(2)?,
            self.number(1)?
        ))
    }

    fn truth(&mut self, size: usize) -> Option<String> {
        let sign = self.choices.one_of(&["<", "<=", ">", ">=", "==", "!="])?;
        Some(match self.choices.below(6)? {
            5 => {
                let connective = self.choices.one_of(&["and", "or"])?;
                format!(
                    "({} {connective} {})",
                    self.truth(size / 2)?,
                    self.truth(size / 2)?
                )
            }
            0 => format!("({} == {})", self.value(2)?, self.value(2)?),
            1 => format!("not(even({} % 4))", self.number(size / 2)?),
            2 => {
                let value = self.value(2)?;
                format!("({value} == {value})")
            }
            _ => format!(
                "({} {sign} {})",
                self.number(size / 2)?,
                self.number(size / 2)?
            ),
        })
    }

    /// A value of any kind but a function, nested `depth` deep at most.
    fn value(&mut self, depth: usize) -> Option<String> {
        Some(match self.choices.below(if depth == 0 { 6 } else { 10 })? {
            0 | 1 => format!("Dot({})", self.number(1)?),
            2 => format!("Big({}, 1)", self.number(1)?),
            3 => self.number(1)?,
            4 | 5 => self
                .choices
                .one_of(&[
                    "Nil",
                    "\"s\"",
                    "\"t\"",
                    "true",
                    "false",
                    "undefined",
                    "null",
                    "Heir(0)",
                    "Made(1)",
                ])?
                .to_owned(),
            6 | 7 => format!("Box({})", self.value(depth - 1)?),
            8 => format!("({}, {})", self.value(depth - 1)?, self.value(0)?),
            _ => format!("{{e: {}}}", self.value(depth - 1)?),
        })
    }

    /// Method number `own` of a layer that has the variable `parameter`.
    fn method(
        &mut self,
        own: usize,
        parameter: &str,
        has_super: bool,
        size: usize,
    ) -> Option<String> {
        self.numbers = vec![parameter.to_owned()];
        self.numbers.extend(
            METHODS[own + 1..]
                .iter()
                .map(|later| format!("this.{later}")),
        );
        self.numbers
            .extend(has_super.then(|| format!("super.{}", METHODS[own])));
        Some(format!(
            "fun {}: Int = {}",
            METHODS[own],
            self.number(size)?
        ))
    }

    fn program(mut self, size: usize) -> Option<String> {
        let mut text = PRELUDE.to_owned();
        let inherited = (0..METHODS.len()).map(|own| self.method(own, "f", false, size / 6));
        let inherited: Vec<String> = inherited.collect::<Option<_>>()?;
        text += &format!("class Base(f: Int) {{ {} }}\n", inherited.join("; "));
        let mut parents = "Base(2)".to_owned();
        for number in 0..self.choices.between(1, 3)? {
            let own = self.choices.below(METHODS.len())?;
            text += &format!(
                "mixin M{number}(p: Int) {{ {} }}\n",
                self.method(own, "p", true, size / 3)?
            );
            parents += &format!(", M{number}(1)");
        }
        let own = self.choices.below(METHODS.len())?;
        let object = if self.choices.flip() {
            text += &format!("module L extends {parents}\n");
            "L"
        } else {
            text += &format!(
                "class L(g: Int) extends {parents} {{ {} }}\n",
                self.method(own, "g", true, size / 3)?
            );
            "L(3)"
        };
        let answer = self
            .choices
            .weighted(&[(6, "X"), (1, "X > 1"), (1, "toString(X)")])?;
        Some(text + &answer.replace('X', &format!("{object}.a")))
    }
}
