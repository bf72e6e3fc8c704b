//! Runs each command in a `console` block, and compares what it prints with what is shown.
//! A status other than 0 is shown as `[status N]`. To rewrite the blocks:
//! `SNAPSHOTS=overwrite cargo test --test suite transcripts`.
//!
//! The blocks are split here because they use pipes and here-documents, and `trycmd` has no shell.

#![cfg(unix)]

use std::path::{Path, PathBuf};

use snapbox::assert::DEFAULT_ACTION_ENV;
use snapbox::cmd::Command;
use snapbox::{Assert, Data};

use crate::support::{BINARY, files, root};

fn output(command: &str) -> String {
    let folder = Path::new(BINARY).parent().expect("a folder").display();
    let ran = Command::new("sh")
        .args(["-c", command])
        .env("PATH", format!("{folder}:{}", std::env::var("PATH").unwrap_or_default()))
        .env_remove("COLUMNS")
        .env_remove("CLICOLOR_FORCE")
        .current_dir(root())
        .stdin("")
        .stderr_to_stdout()
        .output()
        .expect("it runs");
    let printed = String::from_utf8(ran.stdout).expect("it writes UTF-8");
    let lines: String = printed.trim_end().lines().map(|line| format!("{}\n", line.trim_end())).collect();
    match ran.status.code().unwrap_or(-1) {
        0 => lines,
        status => format!("{lines}[status {status}]\n"),
    }
}

/// The text with every output as it is now. A command goes on after a `\`, or in lines that start with `>`.
fn replay(text: &str) -> String {
    let (mut replayed, mut in_block, mut lines) = (String::new(), false, text.lines().peekable());
    while let Some(line) = lines.next() {
        in_block = line == "```console" || in_block && line != "```";
        if !in_block || line == "```console" || line.starts_with("$ ") {
            replayed += &format!("{line}\n");
        }
        let Some(mut command) = line.strip_prefix("$ ").filter(|_| in_block).map(str::to_owned) else {
            continue;
        };
        while let Some(next) = lines.next_if(|next| command.ends_with('\\') || next.starts_with("> ")) {
            replayed += &format!("{next}\n");
            command += &format!("\n{}", next.strip_prefix("> ").unwrap_or(next));
        }
        replayed += &output(&command);
    }
    replayed
}

fn compare(paths: Vec<PathBuf>) {
    let snapshots = Assert::new().action_env(DEFAULT_ACTION_ENV);
    let (mut commands, mut differences) = (0, Vec::new());
    for path in paths {
        // Unless it is raw, `...` and `[..]` match anything, and a backslash is read as a slash.
        let shown = Data::read_from(&path, None).raw();
        let text = shown.render().expect("it is readable");
        commands += text.matches("\n$ ").count();
        let compared = snapshots.try_eq(Some(&"printed"), Data::text(replay(&text)), shown);
        differences.extend(compared.err().map(|difference| difference.to_string()));
    }
    assert!(differences.is_empty(), "{}", differences.join("\n"));
    assert!(commands > 0);
}

#[test]
fn the_manual_shows_what_the_commands_print() {
    compare([vec![root().join("README.md")], files("docs", "md")].concat());
}

#[test]
fn reports_and_messages_are_as_recorded() {
    compare(files("tests/transcripts", "md"));
}
