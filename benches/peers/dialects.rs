//! The shared workloads in the languages of Coq and kontroli.
//!
//! Coq gets `*` as `Prop`, which makes it the calculus of constructions. kontroli gets the
//! cheapest known encoding: one universe, and its own products wherever a type stands.

const KONTROLI_PRELUDE: &str = "Ty : Type.
def El : Ty -> Type.
star : Ty.
pi : a : Ty -> (El a -> Ty) -> Ty.
[] El star --> Ty.
[a, b] El (pi a b) --> x : El a -> El (b x).
";

enum Term<'a> {
    Name(&'a str),
    Apply(Box<Term<'a>>, Box<Term<'a>>),
    Lambda(&'a str, Box<Term<'a>>, Box<Term<'a>>),
    Product(&'a str, Box<Term<'a>>, Box<Term<'a>>),
}

/// The tokens that are still to be read, last first.
struct Parser<'a>(Vec<&'a str>);

impl<'a> Parser<'a> {
    fn new(mut text: &'a str) -> Self {
        let mut tokens = Vec::new();
        while let Some(rest) = Some(text.trim_start()).filter(|rest| !rest.is_empty()) {
            let word = rest.find(|character: char| !character.is_alphanumeric()).unwrap_or(rest.len());
            let token;
            (token, text) = rest.split_at(if rest.starts_with("->") { 2 } else { word.max(1) });
            tokens.push(token);
        }
        tokens.reverse();
        Parser(tokens)
    }

    fn next(&mut self) -> &'a str {
        self.0.pop().expect("a workload is well formed")
    }

    fn peek(&self) -> &'a str {
        self.0[self.0.len() - 1]
    }

    /// A term and the token that closes it.
    fn closed_term(&mut self) -> (Term<'a>, &'a str) {
        (self.term(), self.next())
    }

    fn term(&mut self) -> Term<'a> {
        if matches!(self.peek(), "\\" | "forall") {
            let (binder, name, _) = (self.next(), self.next(), self.next());
            let (domain, body) = (Box::new(self.closed_term().0), Box::new(self.term()));
            return if binder == "forall" {
                Term::Product(name, domain, body)
            } else {
                Term::Lambda(name, domain, body)
            };
        }
        let mut term = self.atom();
        while !matches!(self.peek(), ")" | "." | ";" | "=" | "->") {
            term = Term::Apply(Box::new(term), Box::new(self.atom()));
        }
        if self.0.pop_if(|token| *token == "->").is_some() {
            Term::Product("_", Box::new(term), Box::new(self.term()))
        } else {
            term
        }
    }

    fn atom(&mut self) -> Term<'a> {
        match self.next() {
            "(" => self.closed_term().0,
            name => Term::Name(name),
        }
    }
}

/// Text, or a term and the function that writes it.
enum Piece<'a> {
    Text(&'a str),
    Part(fn(&Term, &mut String), &'a Term<'a>),
}
use Piece::{Part, Text};

fn write(pieces: &[Piece], out: &mut String) {
    for piece in pieces {
        match piece {
            Text(text) => out.push_str(text),
            Part(writer, term) => writer(term, out),
        }
    }
}

fn coq(term: &Term, out: &mut String) {
    match term {
        Term::Name(name) => out.push_str(if *name == "*" { "Prop" } else { name }),
        Term::Apply(..) => write(&[Text("("), Part(coq_spine, term), Text(")")], out),
        Term::Lambda(name, domain, body) => write(
            &[
                Text("(fun "),
                Text(name),
                Text(" : "),
                Part(coq, domain),
                Text(" => "),
                Part(coq, body),
                Text(")"),
            ],
            out,
        ),
        Term::Product(name, domain, body) => write(
            &[
                Text("(forall "),
                Text(name),
                Text(" : "),
                Part(coq, domain),
                Text(", "),
                Part(coq, body),
                Text(")"),
            ],
            out,
        ),
    }
}

fn coq_spine(term: &Term, out: &mut String) {
    let Term::Apply(function, argument) = term else { return coq(term, out) };
    write(&[Part(coq_spine, function), Text(" "), Part(coq, argument)], out);
}

fn kontroli_type(term: &Term, out: &mut String) {
    match term {
        Term::Name("*") => out.push_str("Ty"),
        Term::Product(name, domain, body) => {
            let binder = if *name == "_" { String::new() } else { format!("{name} : ") };
            write(
                &[
                    Text("("),
                    Text(&binder),
                    Part(kontroli_type, domain),
                    Text(" -> "),
                    Part(kontroli_type, body),
                    Text(")"),
                ],
                out,
            );
        }
        _ => write(&[Text("(El "), Part(kontroli, term), Text(")")], out),
    }
}

fn kontroli(term: &Term, out: &mut String) {
    match term {
        Term::Name(name) => out.push_str(if *name == "*" { "star" } else { name }),
        Term::Apply(function, argument) => {
            write(&[Text("("), Part(kontroli, function), Text(" "), Part(kontroli, argument), Text(")")], out)
        }
        Term::Lambda(..) => kontroli_function(term, out),
        Term::Product(_, domain, _) => write(
            &[Text("(pi "), Part(kontroli, domain), Text(" "), Part(kontroli_function, term), Text(")")],
            out,
        ),
    }
}

fn kontroli_function(term: &Term, out: &mut String) {
    let (Term::Lambda(name, domain, body) | Term::Product(name, domain, body)) = term else { return };
    let name = if *name == "_" { "unused" } else { name };
    write(
        &[
            Text("("),
            Text(name),
            Text(" : "),
            Part(kontroli_type, domain),
            Text(" => "),
            Part(kontroli, body),
            Text(")"),
        ],
        out,
    );
}

/// The declarations for Coq, and for kontroli.
pub fn translate(declarations: &str) -> (String, String) {
    let (mut parser, mut for_coq, mut for_kontroli) =
        (Parser::new(declarations), String::new(), KONTROLI_PRELUDE.to_owned());
    while !parser.0.is_empty() {
        let (_, name, _, (of, after)) = (parser.next(), parser.next(), parser.next(), parser.closed_term());
        let has_value = after == "=";
        write(
            &[
                Text(if has_value { "Definition " } else { "Axiom " }),
                Text(name),
                Text(" : "),
                Part(coq, &of),
            ],
            &mut for_coq,
        );
        write(
            &[Text(if has_value { "def " } else { "" }), Text(name), Text(" : "), Part(kontroli_type, &of)],
            &mut for_kontroli,
        );
        if has_value {
            let (value, _) = parser.closed_term();
            write(&[Text(" := "), Part(coq, &value)], &mut for_coq);
            write(&[Text(" := "), Part(kontroli, &value)], &mut for_kontroli);
        }
        for_coq.push_str(".\n");
        for_kontroli.push_str(".\n");
    }
    (for_coq, for_kontroli)
}
