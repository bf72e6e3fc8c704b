// Colours for programs and specs. Only the engine says what is well formed.

import { HighlightStyle, StreamLanguage, type StringStream, syntaxHighlighting } from "@codemirror/language";
import { tags } from "@lezer/highlight";

const KEYWORDS = new Set(
  `system import assume decl data assert fail show infixl infixr infix
   forall let rec in case of given auto with where`.split(/\s+/),
);
const DECLARING = new Set(["decl", "data", "assume", "rec", "let"]);
const STRING = /^"(?:[^"\\]|\\.)*"?/;

interface Reading {
  /** How many block comments are open. */
  depth: number;
  declares: boolean;
}

function blockComment(stream: StringStream, reading: Reading, open: string, close: string): boolean {
  if (reading.depth === 0 && !stream.match(open, false)) return false;
  do {
    if (stream.match(open)) reading.depth += 1;
    else if (stream.match(close)) reading.depth -= 1;
    else stream.next();
  } while (reading.depth > 0 && !stream.eol());
  return true;
}

const startState = (): Reading => ({ depth: 0, declares: false });

export const program = StreamLanguage.define({
  startState,
  languageData: { commentTokens: { line: "--" } },
  token(stream, reading) {
    if (stream.eatSpace()) return null;
    if (blockComment(stream, reading, "{-", "-}") || stream.match(/^--.*/)) return "comment";
    const declares = reading.declares;
    reading.declares = false;
    if (stream.match(STRING)) return "string";
    if (stream.match(/^(?:[λΛ∀Π∏\\]|\/\\)/)) return "keyword";
    if (stream.match(/^(?:[*⋆∗★□◻☐△∆]+[0-9']*|BOX\b)/)) return "atom";
    if (stream.match(/^(?:[-=]>|[=!]=|[→⇒≡≠⊢])/)) return "operator";
    if (stream.match(/^\??[\p{L}\p{N}\p{M}_']+/u)) {
      const word = stream.current();
      reading.declares = DECLARING.has(word);
      if (KEYWORDS.has(word)) return "keyword";
      if (declares) return "variableName.definition";
      return /^\d+$/.test(word) ? "number" : null;
    }
    stream.next();
    return null;
  },
});

export const spec = StreamLanguage.define({
  startState,
  languageData: { commentTokens: { line: "//" } },
  token(stream, reading) {
    if (stream.eatSpace()) return null;
    if (blockComment(stream, reading, "/*", "*/") || stream.match(/^\/\/.*/)) return "comment";
    if (stream.match(/^r(#*)".*?"\1/) || stream.match(STRING)) return "string";
    if (stream.match(/^\w+(?=\s*:)/)) return "variableName.definition";
    if (stream.match(/^\d+/)) return "number";
    if (stream.match(/^\w+/)) return "keyword";
    stream.next();
    return null;
  },
});

export const colours = syntaxHighlighting(
  HighlightStyle.define([
    { tag: tags.comment, class: "token-comment" },
    { tag: [tags.keyword, tags.operator], class: "token-keyword" },
    { tag: tags.string, class: "token-string" },
    { tag: [tags.atom, tags.number], class: "token-constant" },
    { tag: tags.definition(tags.variableName), class: "token-declared" },
  ]),
);
