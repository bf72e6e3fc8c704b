//! The `sortal` command starts here, and picks its front end.

use std::process::ExitCode;

use clap::Parser;
use log::LevelFilter;

use crate::cli::arguments::{Arguments, Command};
use crate::workbench::Settings;
use crate::{cli, editor, repl};

/// Runs the `sortal` command on the process's arguments. It is not part of the library's interface.
pub fn command_line() -> ExitCode {
    // egg tells of each rebuild, so it is heard only when `RUST_LOG` names it.
    env_logger::Builder::new()
        .filter_level(LevelFilter::Error)
        .filter_module("egg", LevelFilter::Error)
        .parse_default_env()
        .init();
    let Arguments { command, common } = Arguments::parse();
    let verdict = match &command {
        Command::Repl { file } if common.has_plain_format() => {
            repl::repl(file.as_deref(), common.applied_to(Settings::default()))
        }
        Command::Lsp { .. } if common.has_plain_format() => {
            editor::serve(&common.applied_to(editor::default_settings()))
        }
        _ => cli::execute(&command, &common),
    };
    ExitCode::from(verdict.exit_status())
}
