//! A value that flows through functions, `let`s, annotations and generic classes, and is then used
//! in every way that its type allows.
//!
//! Each annotation may be a proper supertype. With no part made wrong, the program is well typed.

use calculi_core::claims::Choices;

const PRELUDE: &str = "\
trait Has[T] { fun get: T }
class Box[T](get: T) implements Has[T]
class Sub[T](get: T, more: Int) extends Box[T](get)
class Sink[T](put: T -> Int)
";

/// The ways that a value `$V` of the type `$T` comes through whole. `$W` is another such value, and
/// `$U` uses `y`.
const CHANNELS: [&str; 21] = [
    "(x => x)($V)",
    "(let x = $V in x)",
    "($V : $T)",
    "((x: $T) => x)($V)",
    "(let f(x): $T = x in f($V))",
    "(x => let y = x in y)($V)",
    "(x => let g = (z => x) in g(0))($V)",
    "(k => let g = (x => k(x)) in g($V))(y => (let n = $U in y))",
    "(let k = (x => y => x) in k($V)(k(0)(1)))",
    "(let rec r = (n => if n == 0 then $V else r(n - 1)) in r(1))",
    "($V, 0)._1",
    "{a: 0, b: $V}.b",
    "Box($V).get",
    "(Sub($V, 0) : Has[$T]).get",
    "(Sub($V, 0) : Box[$T]).get",
    "(if Sub($V, 0) is Box(y) then y)",
    "(b => if b is Box(y) then y)(Box($V))",
    "(b => if b is Int then $W else b.get)(Box($V))",
    "((b: Box[$T] | Int) => if b is Box(y) then y else $W)(Box($V))",
    "(if 1 < 2 then $V else $W)",
    "(if 2 < 1 then $W else $V)",
];

#[derive(Clone)]
enum Sort {
    Int,
    Num,
    Str,
    Bool,
    Anything,
    /// `Has`, `Box` or `Sub`, by its number in [`HOLDERS`].
    Holder(usize, Box<Sort>),
    Sink(Box<Sort>),
    Record(Box<Sort>),
    Pair(Box<[Sort; 2]>),
    Function(Box<[Sort; 2]>),
}

const HOLDERS: [&str; 3] = ["Has", "Box", "Sub"];

impl Sort {
    fn written(&self) -> String {
        match self {
            Sort::Int => "Int".to_owned(),
            Sort::Num => "Num".to_owned(),
            Sort::Str => "Str".to_owned(),
            Sort::Bool => "Bool".to_owned(),
            Sort::Anything => "anything".to_owned(),
            Sort::Holder(class, held) => format!("{}[{}]", HOLDERS[*class], held.written()),
            Sort::Sink(taken) => format!("Sink[{}]", taken.written()),
            Sort::Record(field) => format!("{{get: {}}}", field.written()),
            Sort::Pair(parts) => format!("[{}, {}]", parts[0].written(), parts[1].written()),
            Sort::Function(ends) => format!("(({}) -> {})", ends[0].written(), ends[1].written()),
        }
    }
}

struct Maker<'a> {
    choices: &'a mut Choices,
    /// Whether one part is yet to be made wrong.
    may_miss: bool,
}

pub(super) fn program(choices: &mut Choices, size: usize, may_miss: bool) -> Option<String> {
    let mut maker = Maker { choices, may_miss };
    let sort = maker.sort()?;
    let value = maker.value(&sort, 1 + size / 12)?;
    let term = maker.used(&value, &sort)?;
    let needs_prelude = ["Has", "Box", "Sub", "Sink"]
        .iter()
        .any(|class| term.contains(class));
    Some(format!(
        "{}{term}",
        if needs_prelude { PRELUDE } else { "" }
    ))
}

impl Maker<'_> {
    fn sort(&mut self) -> Option<Sort> {
        Some(match self.choices.below(14)? {
            0..3 => Sort::Int,
            3 => Sort::Num,
            4 | 5 => Sort::Str,
            6 => Sort::Bool,
            7 => Sort::Anything,
            8 => Sort::Holder(self.choices.below(HOLDERS.len())?, self.sort()?.into()),
            9 => Sort::Sink(self.sort()?.into()),
            10 => Sort::Record(self.sort()?.into()),
            11 => Sort::Pair([self.sort()?, self.sort()?].into()),
            _ => Sort::Function([self.sort()?, self.sort()?].into()),
        })
    }

    /// A subtype if `is_below`, and else a supertype, unless this is where the wrong part is made.
    fn related(&mut self, sort: &Sort, mut is_below: bool) -> Option<Sort> {
        if self.may_miss && self.choices.one_in(4) {
            self.may_miss = false;
            if self.choices.flip() {
                return self.sort();
            }
            is_below = !is_below;
        }
        let changes = self.choices.flip();
        Some(match (sort, is_below) {
            (Sort::Anything, true) if changes => self.sort()?,
            (Sort::Num, true) if changes => Sort::Int,
            (Sort::Int, false) if changes => Sort::Num,
            (Sort::Str | Sort::Bool, false) if changes => Sort::Anything,
            (Sort::Holder(class, held), _) => {
                let classes = if is_below {
                    [*class, HOLDERS.len() - 1]
                } else {
                    [0, *class]
                };
                Sort::Holder(
                    self.choices.between(classes[0], classes[1])?,
                    self.related(held, is_below)?.into(),
                )
            }
            (Sort::Record(field), true) if changes => {
                Sort::Holder(1, self.related(field, true)?.into())
            }
            (Sort::Record(field), _) => Sort::Record(self.related(field, is_below)?.into()),
            (Sort::Sink(taken), _) => Sort::Sink(self.related(taken, !is_below)?.into()),
            (Sort::Pair(parts), _) => Sort::Pair(
                [
                    self.related(&parts[0], is_below)?,
                    self.related(&parts[1], is_below)?,
                ]
                .into(),
            ),
            (Sort::Function(ends), _) => Sort::Function(
                [
                    self.related(&ends[0], !is_below)?,
                    self.related(&ends[1], is_below)?,
                ]
                .into(),
            ),
            _ => sort.clone(),
        })
    }

    /// A closed term of `sort`, whose value has come through so many `channels`.
    fn value(&mut self, sort: &Sort, channels: usize) -> Option<String> {
        let sort = &self.related(sort, true)?;
        if let Some(left) = channels.checked_sub(1) {
            let mut text = self
                .choices
                .one_of(&CHANNELS)?
                .replace("$T", &sort.written());
            if text.contains("$U") {
                text = text.replace("$U", &self.used("y", sort)?);
            }
            if text.contains("$W") {
                text = text.replace("$W", &self.value(sort, 0)?);
            }
            return Some(text.replace("$V", &self.value(sort, left)?));
        }
        Some(match sort {
            Sort::Int => "1".to_owned(),
            Sort::Num => "(1 / 2)".to_owned(),
            Sort::Str => "\"s\"".to_owned(),
            Sort::Bool => "true".to_owned(),
            Sort::Anything => "undefined".to_owned(),
            Sort::Holder(2, held) => format!("Sub({}, 0)", self.value(held, 0)?),
            Sort::Holder(_, held) => format!("Box({})", self.value(held, 0)?),
            Sort::Sink(taken) => format!("Sink(x => {})", self.used("x", taken)?),
            Sort::Record(field) => format!("{{get: {}}}", self.value(field, 0)?),
            Sort::Pair(parts) => format!(
                "[{}, {}]",
                self.value(&parts[0], 0)?,
                self.value(&parts[1], 0)?
            ),
            Sort::Function(ends) => format!(
                "(x => let n = {} in {})",
                self.used("x", &ends[0])?,
                self.value(&ends[1], 0)?
            ),
        })
    }

    /// An integer, from a term that gets stuck unless `term` is of `sort`.
    fn used(&mut self, term: &str, sort: &Sort) -> Option<String> {
        let uses = match sort {
            Sort::Int => return Some(format!("({term} % 2)")),
            Sort::Num => return Some(format!("round({term})")),
            Sort::Str => return Some(format!("({term} ++ \"s\").length")),
            Sort::Bool => return Some(format!("(if {term} then 0 else 1)")),
            Sort::Anything => "0".to_owned(),
            Sort::Holder(2, held) => format!("u.more + {}", self.used("u.get", held)?),
            Sort::Holder(_, held) | Sort::Record(held) => self.used("u.get", held)?,
            Sort::Sink(taken) => format!("u.put({})", self.value(taken, 0)?),
            Sort::Pair(parts) => format!(
                "{} + {}",
                self.used("u._1", &parts[0])?,
                self.used("u._2", &parts[1])?
            ),
            Sort::Function(ends) => {
                let call = format!("u({})", self.value(&ends[0], 0)?);
                self.used(&call, &ends[1])?
            }
        };
        Some(format!("(let u = {term} in {uses})"))
    }
}
