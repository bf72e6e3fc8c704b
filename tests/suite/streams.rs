//! What the environment changes in standard output and standard error.

use std::process::Command;

use crate::support::BINARY;

/// Both streams, with only these variables set.
fn streams(variables: &[(&str, &str)], term: &str) -> [String; 2] {
    let mut command = Command::new(BINARY);
    command.args(["derive", "--system", "f", term]).env_clear().envs(variables.iter().copied());
    let output = command.output().expect("it runs");
    [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).expect("it writes UTF-8"))
}

#[test]
fn no_color_wins_over_forced_colour() {
    for (term, stream) in [("*", 0), ("missing", 1)] {
        let plain = streams(&[], term);
        assert!(!plain[stream].is_empty() && !plain[stream].contains('\u{1b}'), "{plain:?}");
        assert!(streams(&[("CLICOLOR_FORCE", "1")], term)[stream].contains('\u{1b}'));
        assert_eq!(streams(&[("CLICOLOR_FORCE", "1"), ("NO_COLOR", "1")], term), plain);
    }
}

#[test]
fn the_log_goes_to_standard_error() {
    let ([result, silence], [same, log]) = (streams(&[], "*"), streams(&[("RUST_LOG", "debug")], "*"));
    assert_eq!((same, silence.as_str()), (result, ""));
    assert!(log.contains("rule axiom"), "{log}");
}
