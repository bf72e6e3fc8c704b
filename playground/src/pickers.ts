// The lists of bundled systems and programs.

import { find, make } from "./dom";
import type { Requests } from "./protocol";

function fill(id: string, groups: [string, HTMLOptionElement[]][], pick: (name: string) => void): void {
  const picker = find(id, HTMLSelectElement);
  picker.append(...groups.map(([label, options]) => make("optgroup", { label }, ...options)));
  picker.disabled = false;
  picker.onchange = () => {
    if (picker.value !== "") pick(picker.value);
  };
  // The panes may soon hold something else. It waits for the focus to go, so that the arrow keys move on.
  picker.onblur = () => {
    picker.value = "";
  };
}

export function fillPickers(
  { systems, examples }: Requests["library"][1],
  pickSystem: (name: string) => void,
  pickExample: (name: string) => void,
): void {
  fill(
    "systems",
    [["Systems", systems.map(({ name, about }) => new Option(`${name}: ${about}`, name))]],
    pickSystem,
  );
  const folder = "examples/";
  const options = (areExamples: boolean) =>
    examples
      .filter((name) => name.startsWith(folder) === areExamples)
      .map((name) => new Option(name.replace(folder, ""), name));
  fill(
    "examples",
    [
      ["Examples", options(true)],
      ["Libraries", options(false)],
    ],
    pickExample,
  );
}
