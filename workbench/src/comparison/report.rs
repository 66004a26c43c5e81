//! A comparison as sections of headings, tables and programs.

use calculi_core::Outcome;
use calculi_core::doc::Style;
use indexmap::{IndexMap, IndexSet};

use super::Row;
use super::tasks::{Solution, Task};
use super::translated::Translated;
use crate::calculi;
use crate::render::sections::Section;

/// An answer or a type is cut to this in a table. JSON has it whole.
const WIDEST_CELL: usize = 44;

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

/// A row's calculus. After a round trip that alone would also name the first row.
fn name_of(row: &Row) -> String {
    match row.via.last() {
        Some(last) if row.via.contains(&row.calculus) => format!("{} via {last}", row.calculus),
        _ => row.calculus.to_owned(),
    }
}

/// Why rows have no answer: each reason once, after the calculi that it holds for.
fn reasons<'a>(rows: impl IntoIterator<Item = &'a Row>) -> impl Iterator<Item = Section> {
    let mut reasons: IndexMap<String, IndexSet<String>> = IndexMap::new();
    for row in rows {
        if let Some(reason) = row.evaluation.outcome.reason() {
            reasons.entry(reason).or_default().insert(name_of(row));
        }
    }
    reasons.into_iter().map(|(reason, calculi)| {
        Section::Paragraph(format!("{}: {reason}", Vec::from_iter(calculi).join(", ")))
    })
}

pub(crate) fn of_translations(compared: &Translated, style: Style) -> Vec<Section> {
    let arrow = if style.is_ascii() { " -> " } else { " → " };
    let cells = |row: &Row| {
        let route: Vec<&str> = row.via.iter().copied().chain([row.calculus]).collect();
        let answer = match (row.answer(), &row.evaluation.outcome) {
            (Some(answer), _) => answer.render(style),
            (_, Outcome::Error(error)) if error.code == "untranslatable" => "no image".to_owned(),
            (_, outcome) => outcome.status().to_owned(),
        };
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
    sections.extend(reasons(&compared.rows));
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
        sections.extend(reasons([&solution.row]));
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
