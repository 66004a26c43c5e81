//! For each calculus, a program of any size whose work is in proportion to that size.

use calculi_core::{Calculus, Encoding, Settings, Sources};

/// Programs of one calculus, by size.
#[derive(Clone, Copy)]
pub struct Family {
    /// The calculus.
    pub calculus: &'static dyn Calculus,
    /// What the size counts.
    pub unit: &'static str,
    /// A size that takes some milliseconds.
    pub size: usize,
    program: fn(usize) -> String,
}

impl Family {
    /// The program of this size.
    pub fn sources(&self, size: usize) -> Sources {
        Sources::inline(&(self.program)(size))
    }

    /// Parses, checks and runs a program of this family. Its answer is its size.
    pub fn run(&self, sources: &Sources, size: usize) {
        let mut settings = Settings::default();
        settings.decode = Some(Encoding::Nat);
        let answer = crate::run(self.calculus, sources, &settings)
            .value
            .unwrap_or_default();
        assert_eq!(answer.to_string(), size.to_string());
    }
}

/// One family for each calculus.
pub static FAMILIES: &[Family] = &[
    Family {
        calculus: &calculi_lambda::Lambda,
        unit: "definitions",
        size: 10_000,
        program: lambda,
    },
    Family {
        calculus: &calculi_phi::Phi,
        unit: "attributes",
        size: 10_000,
        program: phi,
    },
    Family {
        calculus: &calculi_overlay::Overlay,
        unit: "definitions",
        size: 10_000,
        program: overlay,
    },
    Family {
        calculus: &calculi_ei::Ei,
        unit: "declarations",
        size: 10_000,
        program: ei,
    },
    Family {
        calculus: &calculi_ei::LambdaI,
        unit: "lets",
        size: 10_000,
        program: lambda_i,
    },
    Family {
        calculus: &calculi_lambda_amp::LambdaAmp,
        unit: "overloaded calls",
        size: 10_000,
        program: lambda_amp,
    },
    Family {
        calculus: &calculi_superoop::LambdaSuper,
        unit: "classes",
        size: 10_000,
        program: lambda_super,
    },
    Family {
        calculus: &calculi_superoop::SuperOop,
        unit: "modules",
        size: 10_000,
        program: superoop,
    },
];

/// `first`, then `line(n, n - 1)` for each n from 1 to `size`, then `last`.
fn lines(first: &str, size: usize, line: impl Fn(usize, usize) -> String, last: String) -> String {
    let middle = (1..=size).map(|n| line(n, n - 1));
    [first.to_owned()]
        .into_iter()
        .chain(middle)
        .chain([last])
        .collect::<Vec<_>>()
        .join("\n")
}

fn lambda(size: usize) -> String {
    let successor = |n, before| format!(r"n{n} := \f x. f (n{before} f x)");
    lines("n0 := 0", size, successor, format!("n{size}"))
}

fn phi(size: usize) -> String {
    let successor = |n, before| format!("  n{n} -> n{before}.add(n -> 1),");
    lines("[n0 -> 0,", size, successor, format!("].n{size}"))
}

fn overlay(size: usize) -> String {
    let successor = |n, before| format!("n{n} -> {{std.nat.Successor, predecessor -> n{before}}}");
    let sum = format!("sum -> {{std.nat.Add, left -> n{size}, right -> n0}}\nsum");
    lines("n0 -> std.nat.Zero", size, successor, sum)
}

fn ei(size: usize) -> String {
    let successor = |n, before| format!("  , {{n{n} = n{before} + 1}}");
    lines("({n0 = 0}", size, successor, format!(").n{size}"))
}

fn lambda_i(size: usize) -> String {
    let successor = |n, before| format!("let n{n} = n{before} + 1 in");
    lines("let n0 = 0 in", size, successor, format!("n{size}"))
}

fn lambda_amp(size: usize) -> String {
    let successor = |n, before| format!(r"n{n} := (eps & \x : Int. x + 1) @ n{before}");
    lines("n0 := 0", size, successor, format!("n{size}"))
}

fn lambda_super(size: usize) -> String {
    let successor = |n, before| {
        let mixin = format!("mixin M{n} {{ fun m: Int = n{before} + 1 }}");
        format!("{mixin}\nclass C{n} extends M{n} implements I\nn{n} := new C{n}().m")
    };
    let first = "interface I { m: Int }\nn0 := 0";
    lines(first, size, successor, format!("n{size}"))
}

fn superoop(size: usize) -> String {
    let successor = |n, before| {
        let mixin = format!("mixin M{n} {{ fun m = n{before} + 1 }}");
        format!("{mixin}\nmodule C{n} extends M{n}\nlet n{n} = C{n}.m")
    };
    lines("let n0 = 0", size, successor, format!("n{size}"))
}
