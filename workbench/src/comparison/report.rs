//! A comparison as sections of headings, tables and programs, in each format that a reader may want.

use calculi_core::doc::{Style, escape};
use unicode_width::UnicodeWidthStr;

use super::Row;
use super::tasks::{Solution, Task};
use super::translated::Translated;
use crate::calculi;
use crate::options::Format;
use crate::render::{html, latex, text};

/// An answer or a type is cut to this in a table. JSON has it whole.
const WIDEST_CELL: usize = 44;

pub(crate) enum Section {
    Heading(String),
    Paragraph(String),
    /// The first row holds the headings.
    Table(Vec<Vec<String>>),
    /// Programs to set side by side, each under its title.
    Programs(Vec<(&'static str, String)>),
}

fn cell(text: String) -> String {
    calculi_core::Doc::from(text.split_whitespace().collect::<Vec<_>>().join(" "))
        .excerpt(WIDEST_CELL)
}

fn table(headings: &[&str], rows: impl Iterator<Item = Vec<String>>) -> Section {
    Section::Table(
        [headings.iter().map(|&heading| heading.to_owned()).collect()]
            .into_iter()
            .chain(rows)
            .collect(),
    )
}

fn measures(row: &Row) -> [String; 3] {
    let time = format!("{:.2} ms", row.time.as_secs_f64() * 1e3);
    [row.evaluation.steps.to_string(), row.size.to_string(), time]
        .map(|figure| if row.size > 0 { figure } else { String::new() })
}

fn reason(row: &Row) -> Option<Section> {
    Some(Section::Paragraph(format!(
        "{}: {}",
        row.calculus,
        row.evaluation.outcome.reason()?
    )))
}

pub(crate) fn of_translations(compared: &Translated, style: Style) -> Vec<Section> {
    let arrow = if style.is_ascii() { " -> " } else { " → " };
    let cells = |row: &Row| {
        let route: Vec<&str> = row.via.iter().copied().chain([row.calculus]).collect();
        let answer = row.answer().map_or_else(
            || row.evaluation.outcome.status().to_owned(),
            |answer| answer.render(style),
        );
        [route.join(arrow), cell(answer)]
            .into_iter()
            .chain(measures(row))
            .collect()
    };
    let mut sections = vec![
        Section::Heading(compared.rows[0].task.clone()),
        table(
            &["route", "answer", "steps", "size", "time"],
            compared.rows.iter().map(cells),
        ),
    ];
    sections.extend(compared.rows.iter().filter_map(reason));
    sections.extend(
        compared
            .disagrees()
            .then(|| Section::Paragraph("The answers differ.".to_owned())),
    );
    sections
}

/// The observations, marked `*` if they differ by design and `!` if they differ for no stated reason.
fn answer(task: &Task, solution: &Solution) -> String {
    let mark = match (task.is_met_by(solution), &solution.remark) {
        (true, _) => "",
        (false, Some(_)) => " *",
        (false, None) => " !",
    };
    cell(solution.observations.join(", ")) + mark
}

fn remark(task: &Task, solution: &Solution) -> Option<String> {
    let unexplained = || format!("this is not the expected {}", task.expected.join(", "));
    let remark = solution
        .remark
        .clone()
        .or_else(|| solution.row.evaluation.outcome.reason());
    (!task.is_met_by(solution)).then(|| remark.unwrap_or_else(unexplained))
}

pub(crate) fn of_matrix(solved: &[(Task, Vec<Solution>)]) -> Vec<Section> {
    let is_used = |name: &&str| {
        solved
            .iter()
            .flat_map(|(_, solutions)| solutions)
            .any(|solution| solution.row.calculus == *name)
    };
    let columns: Vec<&str> = calculi::names().into_iter().filter(is_used).collect();
    let row = |(task, solutions): &(Task, Vec<Solution>)| {
        let cell = |name: &&str| {
            let own = solutions
                .iter()
                .filter(|solution| solution.row.calculus == *name);
            own.map(|solution| answer(task, solution))
                .collect::<Vec<_>>()
                .join("; ")
        };
        [task.name.clone(), task.expected.join(", ")]
            .into_iter()
            .chain(columns.iter().map(cell))
            .collect()
    };
    let mut sections = vec![table(
        &[&["task", "expected"], &columns[..]].concat(),
        solved.iter().map(row),
    )];
    for (task, solutions) in solved {
        let footnote = |solution: &Solution| {
            Some(format!(
                "{}, {}: {}",
                task.name,
                solution.row.calculus,
                remark(task, solution)?
            ))
        };
        sections.extend(
            solutions
                .iter()
                .filter_map(footnote)
                .map(Section::Paragraph),
        );
    }
    sections
}

pub(crate) fn of_task(task: &Task, solutions: &[Solution], style: Style) -> Vec<Section> {
    let cells = |solution: &Solution| {
        let row = &solution.row;
        let ty = row.evaluation.ty.as_ref().map(|ty| cell(ty.render(style)));
        [
            row.calculus.to_owned(),
            answer(task, solution),
            ty.unwrap_or_default(),
        ]
        .into_iter()
        .chain(measures(row))
        .collect()
    };
    let expected =
        (!task.expected.is_empty()).then(|| format!(" Expected: {}.", task.expected.join(", ")));
    let mut sections = vec![
        Section::Heading(task.name.clone()),
        Section::Paragraph(format!(
            "{}{}",
            task.statement,
            expected.unwrap_or_default()
        )),
        table(
            &["calculus", "answer", "type", "steps", "size", "time"],
            solutions.iter().map(cells),
        ),
    ];
    for solution in solutions {
        sections.extend(reason(&solution.row));
        sections.extend(solution.remark.iter().map(|remark| {
            Section::Paragraph(format!("{} differs: {remark}", solution.row.calculus))
        }));
    }
    let program = |solution: &Solution| {
        (
            solution.row.calculus,
            solution.program.trim_end().replace('\t', "    "),
        )
    };
    sections.push(Section::Programs(solutions.iter().map(program).collect()));
    sections
}

/// `width` is the terminal's.
pub(crate) fn render(
    sections: &[Section],
    format: Format,
    width: usize,
    standalone: bool,
) -> String {
    match format {
        Format::Markdown => sections
            .iter()
            .map(markdown)
            .collect::<Vec<_>>()
            .join("\n\n"),
        Format::Latex => latex::document(
            &sections.iter().map(typeset).collect::<Vec<_>>(),
            standalone,
        ),
        Format::Html => html::page(
            "Calculi compared",
            &sections
                .iter()
                .map(hypertext)
                .collect::<Vec<_>>()
                .join("\n"),
        ),
        _ => sections
            .iter()
            .map(|section| plain(section, width))
            .collect::<Vec<_>>()
            .join("\n")
            .trim()
            .to_owned(),
    }
}

fn plain(section: &Section, width: usize) -> String {
    match section {
        Section::Heading(heading) => format!("\n{heading}"),
        Section::Paragraph(paragraph) => paragraph.clone(),
        Section::Table(rows) => text::table(rows),
        Section::Programs(programs) => {
            let widest = programs
                .iter()
                .flat_map(|(_, program)| program.lines())
                .map(UnicodeWidthStr::width)
                .max();
            let abreast = (width / (widest.unwrap_or(0) + 2)).max(1);
            programs
                .chunks(abreast)
                .map(|group| format!("\n{}", side_by_side(group)))
                .collect::<Vec<_>>()
                .join("\n")
        }
    }
}

fn side_by_side(programs: &[(&str, String)]) -> String {
    let columns: Vec<Vec<String>> = (programs.iter())
        .map(|(title, program)| {
            [format!("== {title} ==")]
                .into_iter()
                .chain(program.lines().map(str::to_owned))
                .collect()
        })
        .collect();
    let row = |line: usize| {
        columns
            .iter()
            .map(|column| column.get(line).cloned().unwrap_or_default())
            .collect()
    };
    text::table(
        &(0..columns.iter().map(Vec::len).max().unwrap_or(0))
            .map(row)
            .collect::<Vec<_>>(),
    )
}

fn markdown(section: &Section) -> String {
    let escaped = |text: &String| {
        let escape = |character: char| {
            r"\`*_[]<>|&#~$"
                .contains(character)
                .then_some('\\')
                .into_iter()
                .chain([character])
        };
        text.chars().flat_map(escape).collect::<String>()
    };
    match section {
        Section::Heading(heading) => format!("## {}", escaped(heading)),
        Section::Paragraph(paragraph) => escaped(paragraph),
        Section::Table(rows) => {
            let mut lines: Vec<String> = rows
                .iter()
                .map(|row| {
                    format!(
                        "| {} |",
                        row.iter().map(escaped).collect::<Vec<_>>().join(" | ")
                    )
                })
                .collect();
            lines.insert(1, format!("|{}", "---|".repeat(rows[0].len())));
            lines.join("\n")
        }
        Section::Programs(programs) => {
            let indented = |(title, program): &(&str, String)| {
                format!("### {title}\n\n    {}", program.replace('\n', "\n    "))
            };
            programs
                .iter()
                .map(indented)
                .collect::<Vec<_>>()
                .join("\n\n")
        }
    }
}

fn typeset(section: &Section) -> String {
    match section {
        Section::Heading(heading) => format!(r"\subsection*{{{}}}", latex::prose(heading)),
        Section::Paragraph(paragraph) => format!(r"\smallskip {}", latex::prose(paragraph)),
        Section::Table(rows) => {
            let mut lines: Vec<String> = rows
                .iter()
                .map(|row| {
                    format!(
                        r"{{}}{} \\",
                        row.iter()
                            .map(|cell| latex::prose(cell))
                            .collect::<Vec<_>>()
                            .join(" & ")
                    )
                })
                .collect();
            lines.insert(1, r"\hline".to_owned());
            format!(
                "\\begin{{center}}\\footnotesize\\begin{{tabular}}{{{}}}\n{}\n\\end{{tabular}}\\end{{center}}",
                "l".repeat(rows[0].len()),
                lines.join("\n")
            )
        }
        Section::Programs(programs) => {
            let listing = |(title, program): &(&str, String)| {
                let lines: Vec<String> = program
                    .lines()
                    .map(|line| format!(r"\mbox{{${{}}{}$}}", escape::latex_words(line)))
                    .collect();
                format!(
                    "\\subsubsection*{{{title}}}\n{{\\small\\noindent {}\\par}}",
                    lines.join("\\\\\n")
                )
            };
            programs
                .iter()
                .map(listing)
                .collect::<Vec<_>>()
                .join("\n\n")
        }
    }
}

fn hypertext(section: &Section) -> String {
    match section {
        Section::Heading(heading) => format!("<h2>{}</h2>", escape::html(heading)),
        Section::Paragraph(paragraph) => format!("<p>{}</p>", escape::html(paragraph)),
        Section::Table(rows) => {
            let line = |(number, row): (usize, &Vec<String>)| {
                let tag = if number == 0 { "th" } else { "td" };
                format!(
                    "<tr>{}</tr>\n",
                    row.iter()
                        .map(|cell| format!("<{tag}>{}</{tag}>", escape::html(cell)))
                        .collect::<String>()
                )
            };
            format!(
                "<table>\n{}</table>",
                rows.iter().enumerate().map(line).collect::<String>()
            )
        }
        Section::Programs(programs) => {
            let card = |(title, program): &(&str, String)| {
                format!(
                    "<div class=\"card\"><h3>{title}</h3><pre class=\"term source\">{}</pre></div>\n",
                    escape::html(program)
                )
            };
            format!(
                "<div class=\"columns\">\n{}</div>",
                programs.iter().map(card).collect::<String>()
            )
        }
    }
}
