//! Setting words as text, and terms as mathematics, whatever characters they hold.

use std::ops::Range;

use unicode_normalization::UnicodeNormalization;

const SYMBOLS: &str = r"λ\lambda ∀\forall →\to ⊢\vdash □\square △\triangle *\ast …\ldots '{}' <{<} >{>} |{|} \\backslash ~\sim ^\hat{~}
    α\alpha β\beta γ\gamma δ\delta ε\varepsilon ζ\zeta η\eta θ\theta ι\iota κ\kappa μ\mu ν\nu ξ\xi οo π\pi ρ\rho σ\sigma ς\varsigma
    τ\tau υ\upsilon φ\varphi χ\chi ψ\psi ω\omega Γ\Gamma Δ\Delta Θ\Theta Λ\Lambda Ξ\Xi Π\Pi Σ\Sigma Φ\Phi Ψ\Psi Ω\Omega
    ℕ\mathbb{N} ℤ\mathbb{Z} ℝ\mathbb{R} 𝔹\mathbb{B} ₀{}_0 ₁{}_1 ₂{}_2 ₃{}_3";
const ACCENTS: &str =
    "\u{300}`\u{301}'\u{302}^\u{303}~\u{304}=\u{306}u\u{307}.\u{308}\"\u{30a}r\u{30c}v\u{327}c";

/// Plain text, whatever it holds. A letter that pdflatex has no glyph for is given by its code.
pub fn escape(text: &str) -> String {
    let escape_one = |character: char| {
        let accent = |mark: char| ACCENTS.split_once(mark).filter(|_| !mark.is_ascii())?.1.chars().next();
        match (character, &character.nfd().collect::<Vec<_>>()[..]) {
            (' ' | '\n', _) => " ".to_owned(),
            _ if character.is_ascii_alphanumeric() => character.to_string(),
            _ if let Some(symbol) = symbol(character) => format!("${symbol}$"),
            ('#' | '$' | '%' | '&' | '_' | '{' | '}', _) => format!("\\{character}"),
            ('"' | '`', _) => format!("\\texttt{{\\char{}}}", u32::from(character)),
            // The braces stop ligatures, and a `[` from being read as an option.
            _ if character.is_ascii_graphic() => format!("{{{character}}}"),
            (_, &[letter, mark])
                if letter.is_ascii_alphabetic()
                    && let Some(accent) = accent(mark) =>
            {
                format!("\\{accent}{{{letter}}}")
            }
            _ => format!("{{\\scriptsize[U+{:04X}]}}", u32::from(character)),
        }
    };
    // TeX reads a line at a time into a buffer of fixed size.
    text.chars()
        .enumerate()
        .map(|(position, character)| escape_one(character) + if position % 200 == 199 { "%\n{}" } else { "" })
        .collect()
}

fn symbol(character: char) -> Option<&'static str> {
    SYMBOLS.split_whitespace().find_map(|entry| entry.strip_prefix(character))
}

/// Each with how it is set, and its width in points.
const SIGNS: [(&str, &str, f64); 27] = [
    ("->", r"\to", 15.6),
    ("→", r"\to", 15.6),
    ("=>", r"\Rightarrow", 15.6),
    ("~>", r"\rightsquigarrow", 15.6),
    ("==", r"\equiv", 13.3),
    (":=", ":=", 16.1),
    ("=", "=", 13.3),
    ("|-", r"\vdash", 11.7),
    ("⊢", r"\vdash", 11.7),
    ("λ", r"\lambda", 5.8),
    ("\\", r"\lambda", 5.8),
    ("∀", r"\forall", 5.6),
    ("forall ", r"\forall", 5.6),
    ("...", r"\ldots", 11.7),
    ("…", r"\ldots", 11.7),
    (".", r".\,", 4.4),
    (",", ",", 4.4),
    (";", ";", 4.4),
    (":", ":", 8.3),
    ("(", "(", 3.9),
    (")", ")", 3.9),
    ("[", "[", 2.8),
    ("]", "]", 2.8),
    ("{", r"\{", 5.0),
    ("}", r"\}", 5.0),
    ("<", r"\langle", 3.9),
    (">", r"\rangle", 3.9),
];
const KEYWORDS: [&str; 7] = ["let", "rec", "in", "case", "of", "auto", "with"];
/// A longer term may be broken between a function and its argument.
const LONGEST_UNBROKEN: usize = 80;
const SPACE: f64 = 2.8;

/// A term or a judgment, for use between dollars, and about how many points wide it is.
pub fn mathematics(text: &str, changed: Option<Range<usize>>) -> (String, f64) {
    let (mut latex, mut width, mut start, mut line) = (String::new(), 0.0, 0, 0);
    let (mut follows_atom, mut follows_space, mut is_changed) = (false, false, false);
    while let Some(first) = text[start..].chars().next() {
        let rest = &text[start..];
        if first.is_whitespace() {
            (start, follows_space) = (start + first.len_utf8(), true);
            continue;
        }
        let sign = SIGNS.iter().find(|sign| rest.starts_with(sign.0));
        let (token, (set, points)) = match sign {
            Some((":", ..)) if !follows_space => (":", ("{:}".to_owned(), SPACE)),
            Some(&(token, set, points)) => (token, (set.to_owned(), points)),
            None => (word(rest), name(word(rest))),
        };
        let is_inside = changed.as_ref().is_some_and(|changed| changed.contains(&start));
        latex += if is_changed && !is_inside { r"\endgroup" } else { "" };
        if follows_atom && follows_space && (sign.is_none() || "([{<λ\\∀f…".contains(first)) {
            latex += if text.len() > LONGEST_UNBROKEN { r"\;\allowbreak" } else { r"\;" };
            width += SPACE;
        }
        latex += if is_inside && !is_changed { r"\begingroup\changed" } else { "" };
        // A space ends a command's name, and is otherwise only for the reader.
        if latex.len() > line + 200 {
            (line, latex) = (latex.len(), latex + "\n");
        } else if follows_space
            || latex.ends_with(|last: char| last.is_ascii_alphabetic())
                && set.starts_with(char::is_alphanumeric)
        {
            latex.push(' ');
        }
        (latex, width, start) = (latex + &set, width + points, start + token.len());
        (follows_atom, follows_space, is_changed) =
            (sign.is_none() || ")]}>".contains(first), false, is_inside);
    }
    (latex + if is_changed { r"\endgroup" } else { "" }, width)
}

/// The string or the name that `text` starts with.
fn word(text: &str) -> &str {
    let mut characters = text.char_indices().skip(1);
    let ends = |next: char| next.is_whitespace() || next.is_ascii_punctuation() && !"_'@*".contains(next);
    while let Some((position, next)) = characters.next() {
        match (text.starts_with('"'), next) {
            (true, '\\') => drop(characters.next()),
            (true, '"') => return &text[..=position],
            (false, _) if ends(next) => return &text[..position],
            _ => {}
        }
    }
    text
}

fn name(name: &str) -> (String, f64) {
    let letter = |letter: char| if letter.is_lowercase() || letter.is_ascii_digit() { 5.0 } else { 7.4 };
    let width = name.chars().map(letter).sum::<f64>();
    let unprimed = name.trim_end_matches('\'');
    let stem = unprimed.trim_end_matches(|digit: char| digit.is_ascii_digit());
    let (index, primes) = (&unprimed[stem.len()..], &name[unprimed.len()..]);
    let index = if index.is_empty() { String::new() } else { format!("_{{{index}}}") };
    let is_plain = |one: char| one.is_ascii_alphanumeric() || one == '_';
    let set = match &stem.chars().collect::<Vec<_>>()[..] {
        _ if name.starts_with('"') || name.len() > 100 => format!(r"\texttt{{{}}}", escape(name)),
        _ if KEYWORDS.contains(&name) => format!(r"\mathsf{{{name}}}"),
        [] if !unprimed.is_empty() => name.to_owned(),
        [only] if only.is_ascii_alphabetic() => format!("{only}{index}{primes}"),
        ['*'] => format!(r"{{\ast}}{index}{primes}"),
        &[only]
            if only > '\u{7f}'
                && let Some(symbol) = symbol(only) =>
        {
            format!("{{{symbol}}}{index}{primes}")
        }
        [_, _, ..] if stem.chars().all(is_plain) => {
            format!(r"\mathit{{{}}}{index}{primes}", stem.replace('_', r"\_"))
        }
        _ => format!(r"\textit{{{}}}", escape(name)),
    };
    (set, width)
}
