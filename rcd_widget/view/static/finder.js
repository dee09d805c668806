// Finding one's way in a large graph: a variable by name, its neighbours alone, or fewer edges.

import { box, checkbox, classes, html, redraw } from "./dom.js";

/** A graph of up to this many needs no help. */
export const FEW_NODES = 6;

const touches = (name) => (edge) => edge.from === name || edge.to === name;
const isConfounded = (edge) => edge.kind === "confounded";
const isTentative = (edge) => edge.tone === "tentative";

/** One variable in the middle, with its causes above, its effects below and the rest beside it. */
function around(name, nodes, edges) {
  const rank = ({ name: other }) => {
    const edge = edges.find(touches(other));
    if (edge.kind !== "arrow" && edge.kind !== "ancestor") return 1;
    return edge.to === name ? 0 : 2;
  };
  const others = nodes.filter((node) => node.name !== name && edges.some(touches(node.name)));
  others.sort((a, b) => rank(a) - rank(b));
  const rows = Math.ceil(others.length / 2);
  const placed = others.map((node, i) => {
    const y = rows > 1 ? Math.floor(i / 2) / (rows - 1) : [0, 0.5, 1][rank(node)];
    const reach = Math.sqrt(1 - 0.7 * (2 * y - 1) ** 2) / 2;
    return { ...node, x: 0.5 + (i % 2 ? reach : -reach), y };
  });
  return [{ ...nodes.find((node) => node.name === name), x: 0.5, y: 0.5 }, ...placed];
}

/**
 * @param {import("./dom.js").Act} act
 * @param {(found?: string) => void} changed Given the name when a variable has just been found.
 */
export function createFinder(act, changed) {
  const id = `rcd-names-${Math.random().toString(36).slice(2)}`;
  const options = html("datalist", { id });
  let [names, found, narrowed] = [[], null, {}];

  function find() {
    const typed = input.value.trim().toLowerCase();
    const like = names.filter((name) => name.toLowerCase().includes(typed));
    const exact = names.find((name) => name === input.value);
    const next = exact ?? like.find((name) => name.toLowerCase() === typed) ?? like[0];
    const before = found;
    found = (typed && next) || null;
    input.setAttribute("aria-invalid", Boolean(typed && !found));
    if (found !== before && follow.input.checked) act({ type: "follow", name: found ?? undefined });
    changed(found ?? undefined);
  }

  const input = html("input", {
    type: "search",
    class: classes("find"),
    list: id,
    placeholder: "Find…",
    "aria-label": "Find a variable",
    input: find,
  });
  const near = checkbox("Only its neighbours", false, () => changed());
  const follow = checkbox("Only its steps", false, (on) =>
    act({ type: "follow", name: on ? found : undefined }),
  );
  const hide = checkbox("Hide ↔", false, () => changed());
  const sure = checkbox("Supported only", false, () => changed());
  const who = html("b");
  const choices = box("tools found", who, near.element, follow.element);

  /** @param {import("./stage.js").View} view */
  function update({ outline, following, result, drawing }) {
    if (JSON.stringify(names) !== JSON.stringify(outline.names)) {
      names = outline.names;
      redraw(
        options,
        names.map((value) => html("option", { value })),
      );
      // After a reload, the kernel still knows whose steps were being followed.
      if (!names.includes(found)) [found, input.value] = [following, following ?? ""];
    }
    follow.input.checked = Boolean(following);
    follow.element.hidden = Boolean(result);
    sure.element.hidden = !result || !drawing.edges.some(isTentative);
    hide.element.hidden = names.length <= FEW_NODES || !drawing.edges.some(isConfounded);
    choices.hidden = !input.value.trim();
    near.input.disabled = follow.input.disabled = !found;
    const words = found ?? "No such variable";
    if (who.textContent !== words) who.textContent = words;
  }

  /** The nodes and edges to draw. The edges are the same array for as long as they are equal. */
  function narrow(nodes, edges) {
    const centre = near.input.checked ? found : null;
    const supported = sure.input.checked && !sure.element.hidden;
    const hiding = hide.input.checked && !hide.element.hidden;
    const key = JSON.stringify([centre, hiding, supported]);
    if (narrowed.all !== edges || narrowed.key !== key) {
      const kept = edges
        .filter((edge) => !(hiding && isConfounded(edge)))
        .filter((edge) => !supported || edge.tone === "supported");
      narrowed = { all: edges, key, edges: centre ? kept.filter(touches(centre)) : kept };
    }
    const shown = centre ? around(centre, nodes, narrowed.edges) : nodes;
    return { nodes: shown, edges: narrowed.edges, found, rearranged: Boolean(centre) };
  }

  return {
    search: [input, options],
    choices,
    hide: hide.element,
    sure: sure.element,
    update,
    narrow,
  };
}
