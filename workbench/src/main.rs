//! `calculi`: run, compare and test object calculi.

fn main() -> std::process::ExitCode {
    calculi_workbench::main_with(&[], std::env::args_os())
}
