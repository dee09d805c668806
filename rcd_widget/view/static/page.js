// The standalone page: plays the kernel's part, from frames packed by export/page.py.

import { abbreviated } from "./abbreviate.js";
import { drawBlocks } from "./blocks.js";
import { box, checkbox, classes, html, scroller } from "./dom.js";
import { attachKeys } from "./keys.js";
import { attachPresent } from "./present.js";
import { createStage } from "./stage.js";

async function unpack(text) {
  const bytes = Uint8Array.from(atob(text), (letter) => letter.charCodeAt(0));
  return new Response(
    new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip")),
  ).json();
}

const expanded = [];

/** Parts that frames share are stored once, in a pool, and referred to as `{"$": index}`. */
function expand(value, pool) {
  if (Array.isArray(value)) return value.map((item) => expand(item, pool));
  if (value === null || typeof value !== "object") return value;
  if ("$" in value) return (expanded[value.$] ??= expand(pool[value.$], pool));
  return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, expand(item, pool)]));
}

/** The same moves as view/cursor.py. Each gives an index, or undefined where there is none. */
function movesOf({ outline: { count, changes, passes }, frames }, following) {
  const involves = ({ subset, fresh }, name) => [subset, ...fresh].flat().includes(name);
  const wanted = (index) => !following || involves(frames[index], following);
  const starts = passes.map((pass) => pass.start);
  const steps = [...frames.keys()].filter(wanted);
  const after = (indices) => (index) => indices.find((other) => other > index);
  const before = (indices) => (index) => indices.findLast((other) => other < index);
  return {
    first_step: before([0]),
    previous_pass: before(starts),
    previous_change: before(changes.filter(wanted)),
    previous_step: before(steps),
    next_step: after(steps),
    next_change: after(changes.filter(wanted)),
    next_pass: after([...starts, count - 1]),
    last_step: after([count - 1]),
    next_question: after([...steps.filter((index) => frames[index].question), count - 1]),
  };
}

/** The place and the score outlast a reload, where the browser lets a page keep anything. */
function memoryOf({ id, frames }) {
  const key = `rcd-widget ${id}`;
  return {
    read() {
      try {
        const { index, answers, predict } = JSON.parse(localStorage.getItem(key));
        const asked = Object.entries(answers).filter(([at, given]) => frames[at].question && given);
        return frames[index] ? { index, answers: Object.fromEntries(asked), predict } : {};
      } catch {
        return {};
      }
    },
    write(state) {
      try {
        localStorage.setItem(key, JSON.stringify(state));
      } catch {
        // The page works without it.
      }
    },
  };
}

export default async function showPage(root, packed) {
  const run = await unpack(packed);
  const { outline } = run;
  const memory = memoryOf(run);
  const kept = { index: 0, answers: {}, predict: run.predict, ...memory.read() };
  const layoutOf = (places) =>
    Object.fromEntries(outline.names.map((name, i) => [name, places[i]]));
  let { index, answers } = kept;
  let arranged = !kept.predict; // whether the layout may tell the causal order
  let layout = layoutOf(arranged ? run.layouts.start : run.layouts.ring);
  let [pair, playing, following, moves] = [null, false, null, movesOf(run, null)];

  const control = (text, name, click) =>
    html("button", { type: "button", class: classes("button", name), title: text, click }, text);
  const buttons = run.buttons.map(([move, text]) =>
    control(text, move, () => act({ type: "move", move })),
  );
  const play = control("Play", "play", () => {
    playing = !playing;
    if (playing && target("next_step") === undefined) index = 0;
    draw();
  });
  const speeds = run.speeds.map(([text, delay]) =>
    html("option", { value: delay, selected: delay === run.delay }, text),
  );
  const speed = html(
    "select",
    { class: classes("select", "speed"), "aria-label": "Speed", change: () => draw() },
    speeds,
  );
  const predict = checkbox("Predict", kept.predict, (on) => {
    pair = null;
    if (on && arranged) [layout, arranged] = [layoutOf(run.layouts.ring), false];
    draw();
  });
  const large = checkbox("Large type", false, (on) => root.classList.toggle("rcd-large", on));
  const afresh = control("Clear the score", "afresh", () => {
    [index, answers] = [0, {}];
    draw();
  });
  const stage = createStage(act);
  const target = (move) =>
    predict.input.checked && move.endsWith("change") ? undefined : moves[move](index);

  function act(action) {
    if (action.type === "move") index = target(action.move) ?? index;
    else if (action.type === "tick") index = target("next_step") ?? index;
    else if (action.type === "goto") index = Math.min(action.index, outline.count - 1);
    else if (action.type === "pick" || action.type === "why")
      pair = predict.input.checked ? null : action.pair;
    else if (action.type === "follow") moves = movesOf(run, (following = action.name ?? null));
    else if (action.type === "drag") layout = { ...layout, [action.name]: action.at };
    else if (action.type === "arrange")
      [layout, arranged] = [layoutOf(run.layouts[action.order]), action.order === "causal"];
    else if (action.type === "answer") {
      const { choice } = action;
      answers[index] ??= { choice, right: choice === run.frames[index].question.answer };
    }
    draw();
  }

  function draw() {
    const predicting = predict.input.checked;
    const { after, before, ...frame } = expand(run.frames[index], run.pool);
    playing &&= target("next_step") !== undefined;
    play.textContent = play.title = playing ? "Pause" : "Play";
    play.classList.toggle("rcd-pause", playing);
    afresh.hidden = !predicting || !Object.keys(answers).length;
    run.buttons.forEach(([move], i) =>
      buttons[i].classList.toggle("rcd-is-spent", target(move) === undefined),
    );
    const view = {
      outline,
      frame,
      drawing: predicting && frame.question && !answers[index] ? before : after,
      layout,
      result: null,
      why: pair && run.whys.find((why) => pair.every((name) => why.pair.includes(name))),
      notice: [],
      answers: predicting ? answers : null,
      missed: Object.keys(answers)
        .filter((at) => !answers[at].right)
        .map((at) => [Number(at), run.frames[at].question]),
      tool: "why",
      following,
      delay: playing ? Number(speed.value) : 0,
    };
    stage.update(abbreviated(view));
    memory.write({ index, answers, predict: predicting });
  }

  const modes = [afresh, predict.element, large.element, control("Present", "present")];
  root.replaceChildren(
    box("header", html("h1", { title: run.title }, run.title), modes),
    scroller("notes blocks", drawBlocks(run.notes, act)),
    box("transport", buttons.slice(0, 4), play, buttons.slice(4), speed),
    stage.element,
  );
  attachKeys(document.body, act);
  attachPresent(root);
  draw();
}
