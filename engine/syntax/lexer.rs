//! Tokens, in their ASCII and Unicode spellings.

use std::borrow::Cow;

use logos::{FilterResult, Lexer, Logos};
use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::is_combining_mark;

#[derive(Logos, Clone, Copy, Debug, PartialEq, Eq)]
// Its extra is whether `-` is an operator.
#[logos(extras = bool)]
#[logos(skip r"[ \t\r\n\f]+")]
pub enum Token {
    #[regex(r"[A-Za-z0-9_']+", word)]
    #[token("-", negative)]
    #[token("*", sort)]
    #[regex(r"[^\x00-\x7F]", unicode)]
    #[token("--", line_comment)]
    #[token("{-", block_comment)]
    Name,
    /// `?x`.
    #[token("?", |lexer| bump_while(lexer, continues_name))]
    Unknown,
    /// `@2`, which picks among the declarations of one name.
    #[regex(r"@[0-9]+")]
    Ordinal,
    #[token("\"", string)]
    Text,
    #[token("\\")]
    #[token("/\\")]
    Lambda,
    #[token("->")]
    Arrow,
    #[token("=>")]
    Gives,
    #[token("==")]
    Equal,
    #[token("!=")]
    Different,
    #[token("=")]
    Is,
    #[token(":")]
    Colon,
    #[token(";")]
    Semicolon,
    #[token(",")]
    Comma,
    #[token(".")]
    Dot,
    #[token("(")]
    Open,
    #[token(")")]
    Close,
    #[token("{")]
    OpenBrace,
    #[token("}")]
    CloseBrace,
    #[token("[")]
    OpenQuote,
    #[token("]")]
    CloseQuote,
    #[token("<")]
    OpenNormal,
    #[token(">")]
    CloseNormal,
    Forall,
    Let,
    Rec,
    In,
    Case,
    Of,
    Given,
    Auto,
    /// These two are told from other tokens by the parser.
    Operator,
    Where,
    End,
    /// Text that is no token: see [`explain_stray`].
    Stray,
}

type Lexed = FilterResult<Token, ()>;

fn bump_while(lexer: &mut Lexer<Token>, test: impl Fn(char) -> bool) {
    let rest = lexer.remainder();
    lexer.bump(rest.find(|character| !test(character)).unwrap_or(rest.len()));
}

fn continues_name(character: char) -> bool {
    character.is_alphanumeric() || matches!(character, '_' | '\'') || is_combining_mark(character)
}

fn sort_symbol(character: char) -> Option<char> {
    match character {
        '*' | '⋆' | '∗' | '★' => Some('*'),
        '□' | '◻' | '☐' => Some('□'),
        '△' | '∆' => Some('△'),
        _ => None,
    }
}

#[inline]
fn word(lexer: &mut Lexer<Token>) -> Token {
    if lexer.remainder().as_bytes().first().is_some_and(|byte| !byte.is_ascii()) {
        bump_while(lexer, continues_name);
    }
    match lexer.slice() {
        "forall" => Token::Forall,
        "let" => Token::Let,
        "rec" => Token::Rec,
        "in" => Token::In,
        "case" => Token::Case,
        "of" => Token::Of,
        "given" => Token::Given,
        "auto" => Token::Auto,
        _ => Token::Name,
    }
}

/// Where `-` is an operator, `n-1` is a subtraction, and `f -1` an application.
fn negative(lexer: &mut Lexer<Token>) -> bool {
    let follows_a_term =
        lexer.source()[..lexer.span().start].ends_with(|last| continues_name(last) || last == ')');
    let is_number = lexer.remainder().starts_with(|next: char| next.is_ascii_digit())
        && !(lexer.extras && follows_a_term);
    bump_while(lexer, |digit| is_number && digit.is_ascii_digit());
    is_number
}

fn sort(lexer: &mut Lexer<Token>) -> Token {
    bump_while(lexer, |character| sort_symbol(character).is_some());
    bump_while(lexer, |character| character.is_ascii_digit() || character == '\'');
    Token::Name
}

fn unicode(lexer: &mut Lexer<Token>) -> Lexed {
    let character = lexer.slice().chars().next().unwrap_or_default();
    // Mathematical italics and bold, as pasted from a paper, decompose to the plain letter.
    FilterResult::Emit(
        match character.nfkc().next().filter(|_| character > '\u{ffff}').unwrap_or(character) {
            'λ' | 'Λ' => Token::Lambda,
            '∀' | 'Π' | '∏' => Token::Forall,
            '→' | '⟶' => Token::Arrow,
            '⇒' | '⟹' => Token::Gives,
            '≡' => Token::Equal,
            '≠' | '≢' => Token::Different,
            '∶' => Token::Colon,
            '⟨' => Token::OpenNormal,
            '⟩' => Token::CloseNormal,
            _ if character.is_whitespace() || character == '\u{feff}' => return FilterResult::Skip,
            '⊥' | '⊤' => Token::Name,
            _ if sort_symbol(character).is_some() => sort(lexer),
            _ if character.is_alphanumeric() => {
                bump_while(lexer, continues_name);
                Token::Name
            }
            _ => Token::Stray,
        },
    )
}

fn line_comment(lexer: &mut Lexer<Token>) -> Lexed {
    bump_while(lexer, |character| character != '\n' && character != '\r');
    FilterResult::Skip
}

fn block_comment(lexer: &mut Lexer<Token>) -> Lexed {
    let (rest, mut position, mut depth) = (lexer.remainder().as_bytes(), 0, 1_usize);
    while depth > 0 {
        match rest.get(position..position + 2) {
            Some(b"{-") => (position, depth) = (position + 2, depth + 1),
            Some(b"-}") => (position, depth) = (position + 2, depth - 1),
            Some(_) => position += 1,
            None => return FilterResult::Error(()),
        }
    }
    lexer.bump(position);
    FilterResult::Skip
}

fn string(lexer: &mut Lexer<Token>) -> bool {
    let mut characters = lexer.remainder().char_indices();
    while let Some((position, character)) = characters.next() {
        match character {
            '"' => {
                lexer.bump(position + 1);
                return true;
            }
            '\\' => drop(characters.next()),
            '\n' => break,
            _ => {}
        }
    }
    false
}

/// The text that a string token stands for, or the escape that is not known.
pub fn unquote_string(token: &str) -> Result<String, String> {
    let (mut characters, mut text) = (token[1..token.len() - 1].chars(), String::new());
    while let Some(character) = characters.next() {
        text.push(match (character == '\\').then(|| characters.next()).flatten() {
            None => character,
            Some('n') => '\n',
            Some('t') => '\t',
            Some('r') => '\r',
            Some(plain @ ('"' | '\\')) => plain,
            Some('u') => {
                let braced: String = characters.by_ref().take_while(|&digit| digit != '}').collect();
                let code = braced.strip_prefix('{').and_then(|digits| u32::from_str_radix(digits, 16).ok());
                code.and_then(char::from_u32).ok_or(format!("\\u{braced}}}"))?
            }
            Some(other) => return Err(format!("\\{other}")),
        });
    }
    Ok(text)
}

pub fn quote_string(text: &str, ascii: bool) -> String {
    let escape = |character: char| match character {
        '"' | '\\' | '\n' | '\t' | '\r' => character.escape_default().to_string(),
        // A combining mark would be composed with its neighbour when read back.
        _ if character.is_control() || is_combining_mark(character) || ascii && !character.is_ascii() => {
            character.escape_unicode().to_string()
        }
        _ => character.to_string(),
    };
    format!("\"{}\"", text.chars().map(escape).collect::<String>())
}

/// One spelling for all the ways to write a name.
#[inline]
pub fn canonical_name(name: &str) -> Cow<'_, str> {
    if name.is_ascii() {
        name.into()
    } else {
        name.nfc().map(|character| sort_symbol(character).unwrap_or(character)).collect()
    }
}

pub fn is_name(text: &str) -> bool {
    let mut lexer = Token::lexer(text);
    lexer.next() == Some(Ok(Token::Name)) && lexer.slice() == text && text != "_" && !text.starts_with('-')
}

/// What is wrong with text that is no token, and what was likely meant.
pub fn explain_stray(text: &str) -> (String, Option<String>) {
    let character = text.chars().next().unwrap_or_default();
    let meant = match character {
        '{' => return ("this comment is never closed".into(), Some("close it with `-}`".into())),
        '"' => {
            return (
                "this string is never closed".into(),
                Some("close it with `\"` on the same line".into()),
            );
        }
        '“' | '”' | '„' | '‟' | '«' | '»' | '″' => "a straight quote, `\"`",
        '‘' | '’' | '′' | '`' | '´' => "a prime, `'`",
        '–' | '—' | '−' | '‐' | '-' => "`--` for a comment, or `->` for an arrow",
        '#' | '/' | '%' => "`--`, which starts a comment",
        '↦' | '·' | '⋅' | '。' | '．' => "`.`, which ends a binder",
        '⇾' | '➔' | '➝' | '➞' | '↠' | '⊃' | '⭢' => "an arrow, `->`",
        '⟦' | '⌜' | '［' => "`[`, which starts a quotation",
        '⟧' | '⌝' | '］' => "`]`, which ends a quotation",
        '：' => "a colon, `:`",
        '；' => "a semicolon, `;`",
        '（' | '）' => "a plain parenthesis",
        '≔' | '≜' => "`=`",
        '■' | '▢' | '◽' | '⬜' => "the sort `□`, also written `BOX`",
        '▲' | '▵' => "the sort `△`, also written `TRI`",
        '✱' | '☆' | '⁎' | '＊' => "the sort `*`",
        '\u{200b}'..='\u{200f}' | '\u{2060}' | '\u{ad}' => "nothing: it is invisible, so delete it",
        _ => "",
    };
    let shown = if character.is_control() { String::new() } else { format!("`{character}` ") };
    let message = format!("unexpected character {shown}(U+{:04X})", u32::from(character));
    let undeclared = || format!("an operator must be declared first, as in `infixl 6 {character} = NAME;`");
    let advice = (!meant.is_empty()).then(|| format!("you likely meant {meant}"));
    (message, advice.or_else(|| "+&|^~$!".contains(character).then(undeclared)))
}
