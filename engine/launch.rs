//! The `sortal` command starts here, and picks its front end.

use std::io::Write;
use std::process::ExitCode;

use clap::Parser;
use log::LevelFilter;

use crate::cli::arguments::{Arguments, Command};
use crate::reports::printable_name;
use crate::workbench::Settings;
use crate::{cli, editor, repl};

/// Runs the `sortal` command on the process's arguments. It is not part of the library's interface.
pub fn command_line() -> ExitCode {
    // egg tells of each rebuild, so it is heard only when `RUST_LOG` names it.
    env_logger::Builder::new()
        .filter_level(LevelFilter::Error)
        .filter_module("egg", LevelFilter::Error)
        .parse_default_env()
        .format(|line, record| {
            let (style, message) = (line.default_level_style(record.level()), record.args().to_string());
            let (level, target) = (record.level(), record.target());
            writeln!(line, "[{style}{level:<5}{style:#} {target}] {}", printable_name(&message))
        })
        .init();
    let Arguments { command, common } = Arguments::try_parse().unwrap_or_else(|error| {
        // The error quotes arguments, and any of them may be a file's name.
        let shown = std::env::args_os().map(|word| printable_name(&word.to_string_lossy()));
        Arguments::try_parse_from(shown).err().unwrap_or(error).exit()
    });
    let verdict = match &command {
        Command::Repl { file } if common.has_plain_format() => {
            repl::repl(file.as_deref(), common.applied_to(Settings::default()))
        }
        Command::Lsp { .. } if common.has_plain_format() => {
            editor::serve(&common.applied_to(editor::default_settings()))
        }
        _ => cli::execute_alone(&command, &common),
    };
    ExitCode::from(verdict.exit_status())
}
