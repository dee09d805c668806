// The ancestor sets M, under the graph. While prior knowledge is open, they are edited here.

import { drawParts } from "./blocks.js";
import { box, classes, html, keyedList, region, reveal, scroller } from "./dom.js";
import { createSetEditor } from "./set_editor.js";

const control = (look, label, click, ...content) =>
  html(
    "button",
    { type: "button", class: look, "aria-label": label, title: label, "data-key": label, click },
    content,
  );

function drawSet({ name, members, fresh, current, plain, editing }, act, adding, shorten) {
  const chip = ([ancestor, given]) => {
    const isNew = fresh.includes(ancestor);
    const tag = isNew
      ? given
        ? "confirmed"
        : "new"
      : { typed: "given", implied: "implied" }[given];
    const look = classes("chip", given && `is-${given}`, isNew && "is-fresh");
    const content = [shorten(ancestor), tag && html("small", {}, ` ${tag}`)];
    if (!editing || given !== "typed") {
      return html("span", { class: look, title: ancestor }, content);
    }
    const retract = () => act({ type: "retract", kind: "ancestor", effect: name, value: ancestor });
    return control(look, `Remove ${ancestor} as an ancestor of ${name}`, retract, content, " ✕");
  };
  // Chips take room and are slow to paint, so among many sets only those that stand out get one.
  const isPlain = ([ancestor, given]) => plain && !given && !fresh.includes(ancestor);
  const usual = members.filter(isPlain).map(([ancestor]) => shorten(ancestor));
  const listed = [
    members.filter((member) => !isPlain(member)).map(chip),
    usual.length > 0 && `${usual.join(", ")} `,
  ];
  const add = ({ currentTarget }) => adding(name, members, currentTarget);
  return box(
    `set ${current ? "is-current" : ""}`,
    html("dt", { title: name }, shorten(name)),
    html(
      "dd",
      {},
      members.length ? listed : !editing && html("span", { class: classes("hint") }, "none"),
      editing && control(classes("chip", "add"), `Add an ancestor of ${name}`, add, "+"),
    ),
  );
}

const FEW = 4;
const MOST_IN_THE_CARD = 6;
const EDIT = { text: "Edit", label: "Edit M", style: "link", action: { type: "edit-sets" } };

/** @param {import("./dom.js").Act} act */
export function createSets(act) {
  const list = html("dl");
  const show = keyedList(list);
  const [note, editor] = [region("hint"), createSetEditor(act)];
  const heading = html("span", {}, drawParts(["Ancestor sets ", { text: "M", term: "M" }]));
  let [variables, all, again] = [[], false, null];

  function toggleAll() {
    all = !all;
    again();
  }

  function adding(effect, members, button) {
    const taken = [effect, ...members.filter(([, given]) => given === "typed").map(([one]) => one)];
    const others = variables.filter(({ name }) => !taken.includes(name));
    editor.open(effect, others, button);
  }

  /** @param {import("./stage.js").View} view */
  function update(view, secret) {
    const { outline, frame, drawing, editing, result, shorten = String } = view;
    again = () => update(view, secret);
    const crowded = outline.names.length > MOST_IN_THE_CARD;
    const beside = all && crowded && !editing;
    element.classList.toggle("rcd-is-crowded", crowded);
    element.classList.toggle("rcd-is-beside", beside);
    const found = frame.stage === "ancestors" && !secret && !result ? frame.fresh : [];
    // A set must not move while it is being edited.
    const many = outline.names.length > FEW && !editing && !beside;
    const subset = result ? [] : frame.subset;
    const every = outline.names.map((name, i) => ({
      name,
      members: drawing.sets[i],
      fresh: found.filter(([, to]) => to === name).map(([from]) => from),
      current: subset.includes(name),
      plain: crowded,
      editing,
    }));
    // The card holds the sets of U whole, rather than a part of them all.
    const brief = many && crowded;
    const sets = brief ? every.filter(({ current }) => current) : every;
    if (many) sets.sort((a, b) => b.current - a.current);
    const before = JSON.stringify(variables);
    variables = outline.names.map((name, i) => ({ name, label: outline.labels[i] }));
    if (!editing || before !== JSON.stringify(variables)) editor.close();
    // A page has no `editing` at all, since it cannot search again.
    const words = editing
      ? "· + adds one you know"
      : many
        ? `· ${brief ? "of this step" : "this step first"}`
        : "· causes known so far";
    const size = beside ? "Show fewer sets" : "Show all sets";
    note.show([words, editing, every.length, beside], () => [
      html("span", {}, words),
      crowded &&
        !editing &&
        control(classes("link"), size, toggleAll, beside ? "Fewer" : `All ${every.length}`),
      editing === false && drawParts([EDIT], act),
    ]);
    show(sets, JSON.stringify, (set) => drawSet(set, act, adding, shorten));
    if (found.length && !editing) {
      requestAnimationFrame(() => reveal(list.querySelector(".rcd-is-fresh")));
    }
  }

  const title = box("pane-title", heading, note.element);
  const element = box("pane sets", title, scroller("", list), editor.element);
  return { element, update };
}
