//! The exercises of the lessons, and their solutions.

use std::fs;
use std::path::Path;

use crate::support::calculi;

const LESSONS: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../docs/lessons");

#[test]
fn each_exercise_fails_as_given_and_its_solution_passes() {
    let [exercises, solutions] = ["docs/lessons/exercises", "docs/lessons/solutions"]
        .map(|folder| calculi(&["test", folder, "--format", "json"]).json());
    assert_eq!(exercises["passed"], 0);
    assert_eq!(solutions["failed"], 0);
    assert_eq!(exercises["failed"], solutions["passed"]);
    assert_ne!(solutions["passed"], 0);
}

#[test]
fn a_solution_meets_the_expectations_of_its_exercise() {
    let expectations = |path: &Path| {
        let text = fs::read_to_string(path).unwrap();
        let lines = text.lines().filter(|line| line.contains(" expect "));
        lines.map(str::to_owned).collect::<Vec<_>>()
    };
    let lessons = Path::new(LESSONS);
    for exercise in fs::read_dir(lessons.join("exercises")).unwrap() {
        let exercise = exercise.unwrap();
        let solution = lessons.join("solutions").join(exercise.file_name());
        let asked = expectations(&exercise.path());
        assert!(!asked.is_empty(), "{exercise:?}");
        assert_eq!(asked, expectations(&solution), "{exercise:?}");
    }
}
