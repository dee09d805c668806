// Adding a name to an ancestor set: type part of it, or press one of the names offered.

import { box, classes, html, redraw } from "./dom.js";

const MOST_OFFERED = 8;

/** The best first: the very name, then those that start with the text, then those that hold it. */
function matching(candidates, typed) {
  const wanted = typed.trim().toLowerCase();
  const rank = ({ name, label }) => {
    if (name === typed) return 0;
    const forms = [name.toLowerCase(), label.toLowerCase()];
    if (forms.includes(wanted)) return 1;
    if (forms.some((form) => form.startsWith(wanted))) return 2;
    return forms.some((form) => form.includes(wanted)) ? 3 : Infinity;
  };
  return candidates.filter((one) => rank(one) < Infinity).sort((a, b) => rank(a) - rank(b));
}

/** @param {import("./dom.js").Act} act */
export function createSetEditor(act) {
  let [effect, candidates, opener] = [null, [], null];
  const found = () => matching(candidates, input.value);
  const offered = box("offered");
  const input = html("input", {
    type: "search",
    class: classes("find"),
    placeholder: "Type a name",
    input: offer,
    keydown: ({ key, isComposing }) => {
      if (key === "Enter" && !isComposing && input.value.trim() && found()[0]) add(found()[0]);
    },
  });
  const prompt = html("b");
  const cancel = html(
    "button",
    { type: "button", class: classes("button", "close"), "aria-label": "Add none", click: leave },
    "✕",
  );
  const element = box("set-editor", box("tools", prompt, input, cancel), offered);
  element.addEventListener("keydown", ({ key }) => key === "Escape" && leave());
  element.hidden = true;

  function offer() {
    const names = found();
    const chip = (one) =>
      html(
        "button",
        {
          type: "button",
          class: classes("chip"),
          "aria-label": `Make ${one.name} an ancestor of ${effect}`,
          click: () => add(one),
        },
        one.label,
      );
    const rest = names.length - MOST_OFFERED;
    const words = names.length ? rest > 0 && `and ${rest} more` : "No other variable to add";
    input.setAttribute("aria-invalid", !names.length);
    redraw(
      offered,
      names.slice(0, MOST_OFFERED).map(chip),
      words && html("span", { class: classes("hint") }, words),
    );
  }

  function add({ name }) {
    act({ type: "state", kind: "ancestor", effect, value: name });
    leave();
  }

  function leave() {
    close();
    opener.focus({ preventScroll: true });
  }

  function close() {
    element.hidden = true;
  }

  /** `among` have a `name` and a `label`, and `button` gets the focus back afterwards. */
  function open(name, among, button) {
    [effect, candidates, opener] = [name, among, button];
    prompt.textContent = `Add an ancestor of ${name}`;
    input.setAttribute("aria-label", `Name of an ancestor of ${name}`);
    input.value = "";
    element.hidden = false;
    offer();
    input.focus({ preventScroll: true });
  }

  return { element, open, close };
}
