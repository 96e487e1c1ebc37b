//! Runs every `console` block of the README, the docs and tests/transcripts as it is written.
//!
//! A line that starts with `$ ` is a command, which a trailing backslash or a here-document
//! continues. The lines below it are its stdout and stderr together; `...` stands for any text. The
//! commands of one page share a shell, in a scratch folder with a link to circuits/.

use crate::support::{BINARY, ROOT, Scratch, skip, start};
use std::path::Path;
use std::process::{Command, Stdio};

fn matches(pattern: &str, text: &str) -> bool {
    match pattern.split_once("...") {
        None => pattern == text,
        Some((head, rest)) => text.strip_prefix(head).is_some_and(|text| {
            (0..=text.len()).filter_map(|skip| text.get(skip..)).any(|text| matches(rest, text))
        }),
    }
}

/// Each command of a page, with what it should print.
fn commands(page: &str) -> Vec<(String, String)> {
    let mut commands: Vec<(String, String)> = Vec::new();
    for block in page.split("```console\n").skip(1) {
        for line in block.lines().take_while(|line| *line != "```") {
            match (line.strip_prefix("$ "), commands.last_mut()) {
                (_, Some((command, _)))
                    if command.ends_with("\\\n")
                        || (command.contains("<<'END'") && !command.ends_with("\nEND\n")) =>
                {
                    *command += &format!("{line}\n")
                }
                (Some(command), _) => commands.push((format!("{command}\n"), String::new())),
                (None, last) => {
                    last.expect("a block starts with a command").1 += &format!("{line}\n")
                }
            }
        }
    }
    commands
}

/// With the binary under test first.
fn search_path() -> String {
    format!("{}:{}", Path::new(BINARY).parent().unwrap().display(), std::env::var("PATH").unwrap())
}

fn check_page(path: &Path) -> usize {
    let (commands, scratch) = (commands(&std::fs::read_to_string(path).unwrap()), Scratch::new());
    std::os::unix::fs::symlink(Path::new(ROOT).join("circuits"), scratch.folder().join("circuits"))
        .unwrap();
    let script: String = commands
        .iter()
        .map(|(command, _)| format!("{command}last=$?; printf '\\0'; (exit $last)\n"))
        .collect();
    let mut shell = Command::new("bash");
    shell
        .args(["-c", &format!("exec 2>&1\n{script}wait")])
        .current_dir(scratch.folder())
        .env("PATH", search_path())
        .env_remove("YAOGC_CODE")
        .env_remove("RUST_LOG");
    let printed = String::from_utf8(shell.stdin(Stdio::null()).output().unwrap().stdout).unwrap();
    assert_eq!(printed.matches('\0').count(), commands.len(), "{path:?}: {printed}");
    for ((command, expected), printed) in commands.iter().zip(printed.split('\0')) {
        assert!(
            matches(expected, printed),
            "{path:?}: $ {command}should print\n{expected}but printed\n{printed}"
        );
    }
    commands.len()
}

/// One page after another, since those that listen use fixed ports.
#[test]
fn every_transcript_holds() {
    let pages = ["docs", "tests/transcripts"]
        .into_iter()
        .flat_map(|folder| Path::new(ROOT).join(folder).read_dir().unwrap())
        .map(|entry| entry.unwrap().path());
    let pages = pages
        .filter(|path| path.extension().is_some_and(|extension| extension == "md"))
        .chain([Path::new(ROOT).join("README.md")]);
    assert!(pages.map(|page| check_page(&page)).sum::<usize>() > 50);
}

#[test]
fn the_recipe_for_python_works() {
    let page = std::fs::read_to_string(Path::new(ROOT).join("docs/command-line.md")).unwrap();
    let recipe = page.split("```python\n").nth(1).unwrap().split("```").next().unwrap();
    let mut python = Command::new("python3");
    python.args(["-c", recipe]).env("PATH", search_path()).env_remove("YAOGC_CODE");
    let Ok(listener) = python.stdout(Stdio::piped()).stderr(Stdio::null()).spawn() else {
        return skip("it needs python3");
    };
    start("evaluate --connect 127.0.0.1:17775 -c gt").feed(b"48000\n35000\n").end().output();
    assert_eq!(listener.wait_with_output().unwrap().stdout, b"[[True], [False]]\n");
}
