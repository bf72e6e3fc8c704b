// Building the page. A string only ever becomes a text node, never markup.

export function make<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  properties: Partial<Omit<HTMLElementTagNameMap[Tag], "innerHTML" | "outerHTML">> = {},
  ...children: (Node | string)[]
): HTMLElementTagNameMap[Tag] {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children);
  return element;
}

export function find<Found extends HTMLElement>(id: string, kind: new () => Found): Found {
  const element = document.getElementById(id);
  if (!(element instanceof kind)) throw new Error(`the page has no #${id}`);
  return element;
}

export function button(label: string, onclick: () => void): HTMLButtonElement {
  return make("button", { type: "button", onclick }, label);
}

export function hint(text: string): HTMLElement {
  return make("p", { className: "hint" }, text);
}

/** It can be scrolled by keyboard. */
export function listing(text: string, className = ""): HTMLElement {
  return make("pre", { className, tabIndex: 0 }, text);
}

/** A drawing shrinks to fit, but not so far that it cannot be read. */
const SMALLEST_SCALE = 0.6;

/** As an image, in which no script runs and nothing is fetched. */
export function picture(svg: string, alt: string): HTMLElement {
  const image = make("img", { alt, src: `data:image/svg+xml,${encodeURIComponent(svg)}` });
  image.onload = () => {
    image.style.minWidth = `${String(image.naturalWidth * SMALLEST_SCALE)}px`;
  };
  return make("div", { className: "picture", tabIndex: 0 }, image);
}

export function save(name: string, text: string): void {
  const href = URL.createObjectURL(new Blob([text], { type: "application/octet-stream" }));
  make("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
