//! The command line's grammar.

use std::path::PathBuf;

use clap::{ArgGroup, Args, Parser, Subcommand, ValueEnum};

use crate::questions::run::Strategy;
use crate::questions::testing::{Law, Trial};
use crate::reports::Format;

const STATUSES: &str = "Exit status: 0 accepted, derivable or equal; 1 rejected, underivable or different; \
                        2 unusable input; 3 unknown: a limit was reached, a computation loops, or a search was not complete.";

/// A workbench for type systems: declare one, check programs under it, and ask why.
#[derive(Parser)]
#[command(name = "sortal", version, after_help = STATUSES)]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Command,
    #[command(flatten)]
    pub common: Common,
}

#[derive(Args, Clone)]
#[command(next_help_heading = "Common options")]
pub struct Common {
    /// A bundled system or a spec file, in place of the program's own
    #[arg(long, global = true, value_name = "S")]
    pub system: Option<String>,
    /// How to report; all but text and json go with `derive`, `explain` or `spec`
    #[arg(long, global = true, value_enum, default_value_t)]
    pub format: Format,
    /// Print ASCII spellings
    #[arg(long, global = true)]
    pub ascii: bool,
    /// Print every implicit argument
    #[arg(long, global = true)]
    pub explicit: bool,
    /// The step limit, for each statement or question [default: 1000000000]
    #[arg(long, global = true, value_name = "N")]
    pub fuel: Option<u64>,
    /// The memory limit, in MiB [default: 1800]
    #[arg(long, global = true, value_name = "MIB")]
    pub memory: Option<usize>,
    /// Look for Dedukti modules here too; repeat it for more
    #[arg(short = 'I', global = true, value_name = "FOLDER")]
    pub module_folders: Vec<PathBuf>,
    /// Check Dedukti files with η
    #[arg(long, global = true)]
    pub eta: bool,
}

#[derive(Subcommand)]
pub enum Command {
    /// Check programs
    Check {
        /// Programs or Dedukti files, or - for standard input
        #[arg(required = true, value_name = "FILE")]
        files: Vec<PathBuf>,
        /// How many threads check declarations [default: one for each core]
        #[arg(short, long, value_name = "N")]
        jobs: Option<std::num::NonZeroUsize>,
    },
    /// Describe a system, or list the bundled ones
    Spec {
        /// A bundled system or a spec file
        #[arg(value_name = "S")]
        name: Option<String>,
        /// Print its RON file, as a start for your own
        #[arg(long, requires = "name")]
        source: bool,
    },
    /// Print every type of a term
    Type(Subject),
    /// Show the derivation of `TERM` or `TERM : TYPE`, or why there is none
    Derive {
        #[command(flatten)]
        subject: Subject,
        /// Show premises only this deep (a certificate is always whole)
        #[arg(long, value_name = "N")]
        depth: Option<usize>,
        /// Leave out these premises
        #[arg(long, value_enum, value_name = "WHAT")]
        hide: Option<Hidden>,
        /// How much of each context to show
        #[arg(long, value_enum, default_value_t)]
        context: Contexts,
    },
    /// Search the judgments derived for a file, by a pattern or in Datalog
    Query(Query),
    /// Tell what a term needs, and the weakest bundled systems that accept it
    Which(Subject),
    /// Show why two terms are equal, or where they part
    Explain(Explain),
    /// Look for terms of a type, smallest first
    Find {
        #[command(flatten)]
        scope: InFile,
        /// A type, perhaps after a context, or - to read it from standard input
        #[arg(value_name = "TYPE")]
        of: String,
        /// How many to print
        #[arg(long, value_name = "N", default_value = "1")]
        count: std::num::NonZeroUsize,
    },
    /// Hunt for mistakes in a system, with random well-typed terms
    Test {
        /// A bundled system or a spec file
        #[arg(value_name = "SPEC")]
        name: Option<String>,
        /// Test only this; repeat it for more
        #[arg(long = "property", value_enum, value_name = "NAME")]
        properties: Vec<Law>,
        /// The same seed gives the same terms
        #[arg(long, value_name = "N", default_value_t = Trial::default().seed)]
        seed: u64,
        /// How many terms to try
        #[arg(long, value_name = "N", default_value_t = Trial::default().count)]
        count: usize,
    },
    /// Evaluate `main`, or another term
    Run(Run),
    /// Print a program with nothing left to infer
    Elaborate {
        /// A program, or - for standard input
        file: PathBuf,
    },
    /// Translate a program from li to lir, or from iterative lir to lu
    Translate {
        /// The target system
        #[arg(long, value_name = "S")]
        to: String,
        /// A program, or - for standard input
        file: PathBuf,
    },
    /// Check a JSON certificate from `derive` or `explain`, without the engine
    Verify {
        /// The certificate, or - for standard input
        #[arg(value_name = "FILE.json")]
        file: PathBuf,
    },
    /// Enter statements and commands one by one
    Repl {
        /// A program to load first
        file: Option<PathBuf>,
    },
    /// Serve an editor over standard input and output
    Lsp {
        /// Accepted for clients that always pass it
        #[arg(long, hide = true)]
        stdio: bool,
    },
    /// Print completions for a shell
    Completions { shell: clap_complete::Shell },
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Hidden {
    /// Those that only show a type to be well formed
    Kinding,
}

#[derive(Clone, Copy, Default, PartialEq, Eq, ValueEnum)]
pub enum Contexts {
    /// The newest entries of what the term needs
    #[default]
    Needed,
    /// All, as a textbook does
    Full,
}

impl Command {
    /// The program that a question is asked of.
    pub fn file(&self) -> Option<&std::path::Path> {
        match self {
            Command::Type(subject) | Command::Derive { subject, .. } | Command::Which(subject) => {
                subject.scope.file.as_deref()
            }
            Command::Query(Query { scope, .. })
            | Command::Explain(Explain { scope, .. })
            | Command::Find { scope, .. } => scope.file.as_deref(),
            Command::Run(run) => Some(&run.file),
            Command::Elaborate { file } | Command::Translate { file, .. } => Some(file),
            _ => None,
        }
    }
}

#[derive(Args)]
pub struct InFile {
    /// A program that supplies the system and the declarations in scope
    #[arg(short, long)]
    pub file: Option<PathBuf>,
}

#[derive(Args)]
pub struct Subject {
    #[command(flatten)]
    pub scope: InFile,
    /// A term, perhaps after a context as in `a : * |- a`, or - to read it from standard input
    #[arg(allow_negative_numbers = true)]
    pub term: String,
}

#[derive(Args)]
#[command(group = ArgGroup::new("relations").multiple(true))]
pub struct Query {
    #[command(flatten)]
    pub scope: InFile,
    /// `PATTERN : PATTERN`, with ?x and _ for any term
    #[arg(default_value = "_ : _")]
    pub pattern: String,
    /// Only judgments by this rule: a name such as `application`, or one of the spec's, such as `(BOX, *)`
    #[arg(long, value_name = "NAME")]
    pub rule: Option<String>,
    /// Datalog goals, such as `mentions(?d, ?n), declaration(?n, "assume")`
    #[arg(long, value_name = "GOALS", group = "relations", conflicts_with_all = ["pattern", "rule"])]
    pub ask: Option<String>,
    /// A file of Datalog rules, which define more relations
    #[arg(long, value_name = "RULES.dl", requires = "relations")]
    pub datalog: Option<PathBuf>,
    /// Write each relation to FOLDER/NAME.facts, with tabs between its columns
    #[arg(long, value_name = "FOLDER", group = "relations", conflicts_with_all = ["pattern", "rule"])]
    pub facts: Option<PathBuf>,
}

#[derive(Args)]
pub struct Explain {
    #[command(flatten)]
    pub scope: InFile,
    #[arg(value_name = "A", allow_negative_numbers = true)]
    pub left: String,
    #[arg(value_name = "B", allow_negative_numbers = true)]
    pub right: String,
    /// A hypothesis: `X == Y`, a Leibniz proof, or a lemma
    #[arg(long, value_name = "H")]
    pub given: Vec<String>,
    /// Print only a Leibniz proof, as a function of the hypotheses
    #[arg(long)]
    pub proof: bool,
}

#[derive(Args)]
pub struct Run {
    /// A program, or - for standard input
    pub file: PathBuf,
    /// Evaluate this in place of `main`
    #[arg(
        short = 'e',
        long = "eval",
        value_name = "TERM",
        default_value = "main",
        allow_negative_numbers = true
    )]
    pub term: String,
    /// When an argument is evaluated
    #[arg(long, value_enum, default_value_t)]
    pub strategy: Strategy,
    /// Stop at weak head normal form
    #[arg(long)]
    pub weak: bool,
    /// Drop types first
    #[arg(long)]
    pub erase: bool,
    /// Count the beta steps
    #[arg(long)]
    pub steps: bool,
    /// Print each leftmost-outermost step with its rule
    #[arg(long)]
    pub trace: bool,
    /// Show Church numerals and booleans as numbers and names
    #[arg(long)]
    pub church: bool,
    /// Print the erased program that the value represents in the scheme `self/final`
    #[arg(long, conflicts_with = "trace")]
    pub residual: bool,
    /// Run that program on this argument instead; repeat it for more. --steps counts that run alone
    #[arg(long = "input", value_name = "TERM", requires = "residual")]
    pub inputs: Vec<String>,
}
