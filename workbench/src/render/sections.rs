//! A document of headings, tables and programs, in each format that a reader may want.

use calculi_core::doc::escape;
use unicode_width::UnicodeWidthStr;

use super::{html, latex, text};
use crate::options::Format;

pub(crate) enum Section {
    Heading(String),
    Paragraph(String),
    /// The first row holds the headings.
    Table(Vec<Vec<String>>),
    /// Programs to set side by side, each under its title.
    Programs(Vec<(&'static str, String)>),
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
