//! LaTeX, SVG, DOT and HTML. `.ci/latex` compiles the LaTeX.

use crate::support::{calculi, on};

const ODD: &str = r#"[`<b>&"\\` -> [a_b -> ?]].`<b>&"\\`"#;

#[test]
fn users_text_stays_text_in_every_format() {
    let export = |command, format| on(command, "phi", ODD, &["--format", format]).out;
    for markup in [export("graph", "svg"), export("trace", "html")] {
        assert!(
            markup.contains("&lt;b&gt;&amp;&quot;") && !markup.contains("<b>"),
            "{markup}"
        );
    }
    assert!(export("graph", "dot").contains(r#"`<b>&amp;\"\\\\`"#));
    assert!(export("run", "latex").contains(r"\mathit{a\_b}"));
}

#[test]
fn an_svg_has_a_box_for_each_term_and_a_curve_for_each_step() {
    let svg = on(
        "graph",
        "phi",
        "[x -> ^0.y, y -> ^0.x].x",
        &["--format", "svg"],
    )
    .out;
    assert_eq!(
        (
            svg.matches("<rect").count(),
            svg.matches(r#"class="edge""#).count()
        ),
        (2, 2)
    );
    let looped = on(
        "graph",
        "lambda",
        r"(\x. x x) (\x. x x)",
        &["--format", "svg"],
    )
    .out;
    assert!(
        looped.contains(">β</text>") && !looped.contains("NaN"),
        "{looped}"
    );
}

#[test]
fn a_graph_too_large_to_draw_is_cut_with_a_warning() {
    let ran = on("graph", "lambda", "3 3", &["--format", "svg"]);
    assert!(
        ran.status == 3
            && ran.err.contains("cut off at 120 vertices")
            && ran.out.ends_with("</svg>\n"),
        "{}",
        ran.err
    );
}

#[test]
fn latex_is_a_fragment_unless_a_document_is_asked_for() {
    let fragment = calculi(&["rules", "phi", "--format", "latex"]).out;
    let document = calculi(&["rules", "phi", "--format", "latex", "--standalone"]).out;
    assert!(fragment.starts_with("% Needs") && document.starts_with(r"\documentclass"));
    assert!(document.contains(fragment.split_once('\n').unwrap().1));
}

#[test]
fn a_derivation_in_latex_has_one_inference_for_each_judgement() {
    let program = "{x = 1}, {y = x}, {z = y}";
    let judgements = on("type", "ei", program, &["--derivation", "--format", "json"]).json()["results"][0]["derivation"].clone();
    let latex = on(
        "type",
        "ei",
        program,
        &["--derivation", "--format", "latex"],
    )
    .out;
    assert_eq!(
        latex.matches(r"\infer").count(),
        judgements.as_array().unwrap().len()
    );
}

#[test]
fn a_term_that_is_wider_than_the_page_may_break_anywhere() {
    for command in ["run", "trace"] {
        let latex = on(
            command,
            "lambda",
            r"(\x. x) 60",
            &["--format", "latex", "--unfold"],
        )
        .out;
        assert!(
            latex.contains(r"\allowbreak") && !latex.contains("array"),
            "{latex}"
        );
    }
}

#[test]
fn cyrillic_names_are_letters_with_the_font_that_they_need() {
    for options in [
        &["--format", "latex"][..],
        &["--format", "latex", "--standalone"],
    ] {
        let latex = on("run", "lambda", "пара", options).out;
        assert!(
            latex.contains(r"\text{п}") && latex.contains("[T2A]{fontenc}"),
            "{latex}"
        );
    }
}
