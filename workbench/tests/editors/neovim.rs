//! A real client: Neovim, with the settings that the manual gives.

use std::path::Path;
use std::process::{Command, Stdio};

use crate::support::{FIRST, root};

#[test]
fn neovim_edits_a_program_with_the_server() {
    if Command::new("nvim").arg("--version").output().is_err() {
        assert!(
            std::env::var_os("CI").is_none(),
            "`.ci/install` installs Neovim"
        );
        return eprintln!("skipped: Neovim is not installed");
    }
    let folder = tempfile::TempDir::with_prefix("neo vim λ").unwrap();
    let files = [
        ("lib.phi", "point := ⟦x ↦ ∅⟧\r\n"),
        ("main.phi", "import \"lib\"\r\n⟦𝜑 ↦ piont⟧\r\n"),
        ("first.rules", FIRST),
        ("sum.first", "1 + 2\n-- expect value: 3\n"),
    ];
    for (name, text) in files {
        std::fs::write(folder.path().join(name), text).unwrap();
    }
    let binaries = Path::new(env!("CARGO_BIN_EXE_calculi")).parent().unwrap();
    let others = std::env::var_os("PATH").unwrap();
    let path = [binaries.to_owned()]
        .into_iter()
        .chain(std::env::split_paths(&others));
    let mut neovim = Command::new("nvim");
    neovim
        .args(["--headless", "-n", "-i", "NONE", "-u"])
        .arg(root().join("workbench/editors/neovim.lua"));
    neovim
        .arg("-S")
        .arg(root().join("workbench/tests/editors/neovim.lua"));
    neovim.env("PATH", std::env::join_paths(path).unwrap());
    for home in [
        "XDG_CACHE_HOME",
        "XDG_CONFIG_HOME",
        "XDG_DATA_HOME",
        "XDG_STATE_HOME",
    ] {
        neovim.env(home, folder.path().join(".home"));
    }
    let ran = neovim
        .current_dir(folder.path())
        .stdin(Stdio::null())
        .output()
        .unwrap();
    assert!(
        ran.status.success(),
        "{}",
        String::from_utf8_lossy(&ran.stderr)
    );
    let saved = |name| std::fs::read_to_string(folder.path().join(name)).unwrap();
    assert_eq!(saved("lib.phi"), "origin := ⟦x ↦ ∅⟧\r\n");
    assert_eq!(
        saved("main.phi"),
        "import \"lib\"\r\n⟦φ ↦ origin⟧\r\n⟦a ↦ 1⟧.a\r\n"
    );
}

#[test]
fn the_manual_has_each_editors_settings_as_they_are_kept() {
    let read = |path: &str| std::fs::read_to_string(root().join(path)).unwrap();
    for file in ["neovim.lua", "helix.toml", "emacs.el"] {
        assert!(
            read("docs/editors.md").contains(&read(&format!("workbench/editors/{file}"))),
            "{file}"
        );
    }
}

#[test]
fn each_editor_knows_the_extension_of_each_built_in_calculus() {
    let mut rules = Command::new(env!("CARGO_BIN_EXE_calculi"));
    let listed = rules.args(["rules", "--format", "json"]).output().unwrap();
    let listed: serde_json::Value = serde_json::from_slice(&listed.stdout).unwrap();
    for file in [
        "neovim.lua",
        "helix.toml",
        "emacs.el",
        "vscode/package.json",
    ] {
        let settings =
            std::fs::read_to_string(root().join("workbench/editors").join(file)).unwrap();
        for calculus in listed["calculi"].as_array().unwrap() {
            let extension = calculus["extensions"][0].as_str().unwrap();
            assert!(
                settings
                    .replace("\".", "\"")
                    .contains(&format!("\"{extension}\"")),
                "{file} lacks {extension}"
            );
        }
    }
}
