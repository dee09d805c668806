// Text, tables and drawings inside Jupyter, and the means to hand the user a file.

import { abbreviatedBlocks } from "./abbreviate.js";
import { drawBlocks } from "./blocks.js";
import { classes, html, keyedList, reveal } from "./dom.js";

export default {
  // Once for the model and not for each view, so that a panel shown twice downloads once.
  initialize({ model }) {
    model.on("msg:custom", ({ name, mime }, buffers) => {
      const href = URL.createObjectURL(new Blob(buffers, { type: mime }));
      // VS Code starts a download only when the click reaches the document's body.
      const link = html("a", { href, download: name, hidden: true });
      document.body.append(link);
      link.click();
      link.remove();
      setTimeout(() => URL.revokeObjectURL(href), 60_000);
    });
  },
  render({ model, el }) {
    const root = html("div", { class: classes("root", "blocks"), tabindex: -1 });
    const act = (action) => model.send(action);

    const show = keyedList(root);

    /** Only the blocks that differ are drawn again, and long tables stay scrolled to where the user was working. */
    function update() {
      const panes = () => [...root.querySelectorAll(".rcd-scroll")];
      const scrolled = panes().map((pane) => pane.scrollTop);
      const blocks = abbreviatedBlocks(model.get("blocks"), model.get("names"));
      const keyOf = (block) => `${blocks.indexOf(block)} ${JSON.stringify(block)}`;
      show(blocks, keyOf, (block) => drawBlocks([block], act)[0]);
      // An error must not land outside a section's scrolled window.
      if (root.querySelector(".rcd-error")) {
        requestAnimationFrame(() => el.closest(".rcd-section") && reveal(root, ".rcd-section"));
      }
      panes().forEach((pane, index) => scrolled[index] && pane.scrollTo(0, scrolled[index]));
    }

    el.append(root);
    model.on("change:blocks", update);
    update();
    return () => model.off("change:blocks", update);
  },
};
