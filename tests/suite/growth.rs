//! Inputs whose cost must follow their size. Limits on steps and memory stand in for a clock.

use std::io::{BufRead, BufReader, Write};
use std::process::{Command, Stdio};

use crate::support::{BINARY, sortal_with};

const SIZE: usize = 3000;

fn in_little_memory(program: &str) {
    sortal_with(&["check", "--memory", "40", "-"], program).with_status(0);
}

fn verified(program: &str, name: &str) {
    let certificate =
        sortal_with(&["derive", "-f", "-", name, "--format", "json"], program).with_status(0).stdout;
    sortal_with(&["verify", "-"], certificate).with_status(0);
}

#[test]
fn a_telescope_is_checked_once() {
    let program = |size: usize| {
        let binders: String = (0..size)
            .map(|number| format!("(x{0} : N) (p{number} : P x{number} x{0}) ", number + 1))
            .collect();
        format!(
            r#"system "coc"; assume N : *; assume P : N -> N -> *; decl g = \(x0 : N) {binders}. p0;
            decl h : forall (x0 : N) {binders}. P x0 x1 = \(x0 : N) {binders}. p0;
            fail "mismatch" assert (\(x0 : N) {binders}. p1) : forall (x0 : N) {binders}. P x0 x1;"#
        )
    };
    in_little_memory(program(SIZE).split("fail").next().unwrap());
    ["g", "h"].into_iter().for_each(|name| verified(&program(100), name));
}

#[test]
fn variables_may_be_used_far_from_their_binders() {
    let program = |size: usize| {
        let names: Vec<_> = (0..size).map(|number| format!("a{number}")).collect();
        let [binders, arrows] = [" ", " -> "].map(|between| names.join(between));
        format!(r#"system "f"; decl T = forall {binders} : *. {arrows};"#)
    };
    in_little_memory(&program(SIZE));
    verified(&program(200), "T");
    sortal_with(&["check", "-"], program(200).replace("a100 ->", "a100 a0 ->"))
        .with_status(1)
        .saying("it is not a function");
}

#[test]
fn a_result_keeps_its_sharing() {
    let mut program = r#"system "henk"; data T : * = { Leaf : T; Node : T -> T -> T }; decl a0 = Leaf;
        decl double = \t:T. Node t t; decl b0 = Leaf;"#
        .to_owned();
    program.extend((0..60).map(|number| {
        format!("decl a{0} = Node a{number} a{number}; decl b{0} = double b{number};", number + 1)
    }));
    for (name, steps) in [("a60", "0 beta steps"), ("b60", "60 beta steps")] {
        let run = |options: &[&str]| {
            sortal_with(&[&["run", "-", "-e", name, "--fuel", "2000000"], options].concat(), &program)
                .with_status(0)
        };
        let counted = run(&["--steps"]).saying(steps);
        assert_eq!(counted.stdout, run(&["--strategy", "value"]).stdout);
        assert_eq!(counted.stdout, run(&[]).stdout);
    }
}

#[test]
fn the_memory_limit_covers_the_text_and_its_tree() {
    let program =
        format!(r#"system "f"; assume A : *; assume a : A; {}"#, "assert a == a;".repeat(1_500_000));
    sortal_with(&["check", "--memory", "1", "-"], program).with_status(3).saying("memory limit of 1 MiB");
}

#[cfg(unix)]
#[test]
fn a_trace_stops_with_its_reader_or_at_control_c() {
    for is_interrupted in [false, true] {
        let mut command = Command::new(BINARY);
        command
            .args(["run", "-", "--trace", "--fuel", &u64::MAX.to_string()])
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::null());
        let mut child = command.spawn().unwrap();
        let program = br#"system "henk"; decl rec count (n : Int) : Int = intLess n 0 Int 0 (count (intAdd n 1)); decl main = count 0;"#;
        child.stdin.take().unwrap().write_all(program).unwrap();
        let mut lines = BufReader::new(child.stdout.take().unwrap()).lines();
        assert!(lines.next().unwrap().unwrap().starts_with("start:"));
        if is_interrupted {
            assert!(
                Command::new("sh")
                    .args(["-c", &format!("kill -INT {}", child.id())])
                    .status()
                    .unwrap()
                    .success()
            );
            lines.by_ref().for_each(drop);
        }
        drop(lines);
        assert_eq!(child.wait().unwrap().code(), Some(3));
    }
}
