//! Runs each command in a `console` block, and compares what it prints with what is shown.
//! A status other than 0 is shown as `[status N]`. `UPDATE_TRANSCRIPTS=1 cargo test` rewrites them.

#![cfg(unix)]

use std::path::Path;
use std::process::Command;

use crate::support::{BINARY, files, root, run};

fn output(command: &str) -> String {
    let folder = Path::new(BINARY).parent().expect("a folder").display().to_string();
    let path = format!("{folder}:{}", std::env::var("PATH").unwrap_or_default());
    let ran = run(
        Command::new("sh")
            .args(["-c", &format!("exec 2>&1\n{command}")])
            .env("PATH", path)
            .current_dir(root()),
        b"",
    );
    let lines: String = ran.stdout.trim_end().lines().map(|line| format!("{}\n", line.trim_end())).collect();
    if ran.status == 0 { lines } else { format!("{lines}[status {}]\n", ran.status) }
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

fn compare(paths: Vec<std::path::PathBuf>) {
    let mut commands = 0;
    for path in paths {
        let shown = std::fs::read_to_string(&path).expect("it is readable");
        let replayed = replay(&shown);
        commands += shown.matches("\n$ ").count();
        if std::env::var_os("UPDATE_TRANSCRIPTS").is_some() {
            std::fs::write(&path, &replayed).expect("it is writable");
            continue;
        }
        for (number, (shown, printed)) in
            shown.lines().chain([""]).zip(replayed.lines().chain([""])).enumerate()
        {
            assert_eq!(shown, printed, "{}:{}", path.display(), number + 1);
        }
    }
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
