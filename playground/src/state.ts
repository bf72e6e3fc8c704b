// All that a link holds, and its form in the fragment: JSON, deflated, in base64url.

export const BLANK = {
  spec: "",
  program: "",
  folder: "",
  tab: "derive",
  judgment: "",
  kinding: "hidden",
  left: "",
  right: "",
  given: "",
  pattern: "",
  rules: "",
  goals: "",
  term: "",
  step: "0",
};

export type State = typeof BLANK;
export const KEYS = Object.keys(BLANK) as (keyof State)[];

const PREFIX = "#1.";
/** A short link can inflate to a text that would exhaust the tab. */
const MOST_BYTES = 4 << 20;

export async function toFragment(state: State): Promise<string> {
  const deflated = new Blob([JSON.stringify(state)]).stream().pipeThrough(new CompressionStream("deflate"));
  const bytes = new Uint8Array(await new Response(deflated).arrayBuffer());
  const base64 = btoa(Array.from(bytes, (byte) => String.fromCharCode(byte)).join(""));
  return PREFIX + base64.replaceAll("+", "-").replaceAll("/", "_").replaceAll("=", "");
}

/** Nothing if the fragment is damaged. */
export async function fromFragment(fragment: string): Promise<State | undefined> {
  if (!fragment.startsWith(PREFIX)) return undefined;
  try {
    const binary = atob(fragment.slice(PREFIX.length).replaceAll("-", "+").replaceAll("_", "/"));
    let length = 0;
    const bounded = new TransformStream<Uint8Array, Uint8Array>({
      transform(chunk, output) {
        length += chunk.length;
        if (length > MOST_BYTES) output.error(new RangeError("too large"));
        else output.enqueue(chunk);
      },
    });
    const bytes = new Blob([Uint8Array.from(binary, (character) => character.charCodeAt(0))]).stream();
    const inflated = bytes.pipeThrough(new DecompressionStream("deflate")).pipeThrough(bounded);
    const fields = (await new Response(inflated).json()) as Record<string, unknown>;
    const state = { ...BLANK };
    for (const key of KEYS) {
      const value = fields[key] ?? BLANK[key];
      if (typeof value !== "string") return undefined;
      // The editors count a line break as one character.
      state[key] = value.replaceAll(/\r\n?/g, "\n");
    }
    return state;
  } catch {
    return undefined;
  }
}
