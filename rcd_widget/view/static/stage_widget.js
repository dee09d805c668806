// The stage inside Jupyter. Python sets the traits of panel/drawn.py, and gets actions back.

import { abbreviated } from "./abbreviate.js";
import { attachToHost } from "./host.js";
import { createStage } from "./stage.js";

/** The drawing on show is sent as its difference from one that was sent whole. */
function patched(base, { gone, added, sets }) {
  const dropped = new Set(gone);
  return {
    edges: [...base.edges.filter((_, index) => !dropped.has(index)), ...added],
    sets: base.sets.map((members, index) => sets[index] ?? members),
  };
}

export default {
  render({ model, el }) {
    const act = (action) => model.send(action);
    const stage = createStage(act);
    const removed = new AbortController();
    const parsed = {};
    let shown = {};

    /** The same object for as long as the text is the same, which tells the stage what to keep. */
    function read(name) {
      const text = model.get(name);
      if (parsed[name]?.text !== text) parsed[name] = { text, value: JSON.parse(text) };
      return parsed[name].value;
    }

    function update() {
      const view = read("view");
      const [base, patch] = [read("drawing"), read("patch")];
      // A host that drops updates can deliver a view ahead of its drawing.
      stage.element.hidden = !view.frame || !base;
      if (stage.element.hidden) return;
      if (shown.base !== base || shown.patch !== patch) {
        shown = { base, patch, drawing: patched(base, patch) };
      }
      stage.update(abbreviated({ ...view, outline: read("outline"), drawing: shown.drawing }));
    }

    // The rest of the panel can be found only once this is attached.
    const attached = new ResizeObserver(() => {
      const panel = el.closest(".rcd-panel");
      if (!panel) return;
      attached.disconnect();
      attachToHost(panel, model, removed.signal);
    });
    attached.observe(el);
    el.append(stage.element);
    model.on("change:view", update);
    update();
    return () => {
      model.off("change:view", update);
      removed.abort();
      attached.disconnect();
      stage.stop();
    };
  },
};
