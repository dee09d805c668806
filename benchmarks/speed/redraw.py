"""Click to redraw, as a ratio to a bare button that updates a bare anywidget.

    python -m benchmarks redraw
    python -m benchmarks redraw --world    # the sliders of Build a world, in place of the buttons

Both are clicked in turn, in one JupyterLab page. A click is timed in the browser, until the change
has been laid out, and again until the frame that shows it has been painted.
"""

from __future__ import annotations

import argparse
import sys
import tempfile
from statistics import median

from benchmarks import ROOT

sys.path.insert(0, str(ROOT / "tests"))
from driving import Notebook, Panel, chromium, server

from rcd_widget.view.cursor import BUTTONS

CASES = {
    "4 × 500": "example()",
    "20 × 300": "simulate(seed=1)",
    "10 × 100,000": "simulate(10, 2, 15, 100_000, seed=1), MLHSICR=False",
    "50 × 1,000": "simulate(50, 10, 100, 1000, seed=1), MLHSICR=False",
}
WORLDS = {
    "2 × 500": "simulate(2, 0, 1, 500)",
    "3 × 500": "example('chain')",
    "4 × 1,000": "example('repeat', 1000)",
    "5 × 1,000": "simulate(5, 1, 5, 1000)",
}
SLIDERS = ("How Gaussian", "Strength", "Sample size")
BARE = """
import anywidget, ipywidgets, traitlets
class Count(anywidget.AnyWidget):
    _esm = '''export default { render({ model, el }) {
        el.classList.add("bare");
        model.on("change:n", () => { el.textContent = model.get("n"); });
    } }'''
    n = traitlets.Int(0).tag(sync=True)
count, button = Count(), ipywidgets.Button(description="Bare")
button.add_class("bare-button")
button.on_click(lambda _: setattr(count, "n", count.n + 1))
display(ipywidgets.HBox([button, count]), panel)
"""
CLICK = """([button, watched, key]) => new Promise((resolve) => {
    const start = performance.now();
    const observer = new MutationObserver(() => {
        observer.disconnect();
        document.body.offsetHeight;
        const laidOut = performance.now() - start;
        const painted = () => resolve([laidOut, performance.now() - start]);
        requestAnimationFrame(() => setTimeout(painted));
    });
    observer.observe(document.querySelector(watched), { childList: true, subtree: true });
    const control = document.querySelector(button);
    if (control.matches("button")) control.click();
    else control.dispatchEvent(new KeyboardEvent("keydown", { key, bubbles: true }));
})"""
# For each button, the steps that it stops at.
MOVES = {
    "next_step": "range(len(panel.model.trace_))",
    "next_change": "panel.model.trace_.change_indices",
}
PLACES = (0.02, 0.3, 0.6, 0.9)  # shares of the way through those from which to click


def measure(notebook: Notebook, panel: Panel, move: str, clicks: int) -> str:
    stops = notebook.value(f"list({MOVES[move]})")
    clicks = min(clicks, len(stops) - 2)
    targets = [".bare-button", ".bare"], [f".rcd-{move}", ".rcd-position"]
    times: tuple[list[list[float]], ...] = ([], [])
    for place in PLACES:
        first = stops[int(place * (len(stops) - 1 - clicks))] + 1
        notebook.python(f"panel.go_to({first})")
        panel.expect_step(first)
        for _ in range(clicks):
            for selectors, taken in zip(targets, times, strict=True):
                notebook.page.wait_for_timeout(100)
                taken.append(notebook.page.evaluate(CLICK, selectors))
    return ratios(times)


def measure_slider(notebook: Notebook, slider: str, moves: int) -> str:
    """Each move is one press of an arrow key, and searches a new sample."""
    key = "ArrowRight" if slider == "How Gaussian" else "ArrowLeft"
    targets = [".bare-button", ".bare"], [f'[aria-label="{slider}"]', ".rcd-board", key]
    times: tuple[list[list[float]], ...] = ([], [])
    for _ in range(moves):
        for selectors, taken in zip(targets, times, strict=True):
            notebook.page.wait_for_timeout(100)
            taken.append(notebook.page.evaluate(CLICK, selectors))
    return ratios(times)


def ratios(times: tuple[list[list[float]], ...]) -> str:
    cells = []
    for moment in (0, 1):
        bare, ours = (median(pair[moment] for pair in taken) for taken in times)
        cells.append(f"{ours:.0f} / {bare:.0f} ms = {ours / bare:.1f}")
    return " | ".join(cells)


def report_buttons(notebook: Notebook, options: argparse.Namespace) -> None:
    print("| Table | Steps | Button | To layout, panel / bare | To paint, panel / bare |")
    print("|---|---|---|---|---|")
    for name in (list(CASES)[case] for case in options.cases):
        panel = notebook.show(f"panel = RCDWidget({CASES[name]})\npanel.model.report()\n{BARE}")
        panel.position.wait_for()
        steps = notebook.value("len(panel.model.trace_)")
        for move in MOVES:
            cells = measure(notebook, panel, move, options.clicks)
            print(f"| {name} | {steps:,} | {BUTTONS[move]} | {cells} |", flush=True)
        notebook.python("panel.close()")


def report_sliders(notebook: Notebook, options: argparse.Namespace) -> None:
    print("| World | Slider | To layout, panel / bare | To paint, panel / bare |")
    print("|---|---|---|---|")
    for name in (list(WORLDS)[case] for case in options.cases):
        code = f"panel = RCDWidget({WORLDS[name]})\npanel.model.report()\npanel.show('world')"
        notebook.show(code + BARE).root.get_by_text("What RCD finds").wait_for()
        for slider in SLIDERS:
            cells = measure_slider(notebook, slider, options.clicks)
            print(f"| {name} | {slider} | {cells} |", flush=True)
        notebook.python("panel.close()")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--clicks", type=int, default=15, help="at each of four places in a trace")
    parser.add_argument("--cases", type=int, nargs="*", default=range(len(CASES)))
    parser.add_argument("--world", action="store_true")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder, chromium() as browser, server(folder) as url:
        notebook = Notebook(browser, folder, url)
        # Tall enough for both, since what is out of sight is not painted.
        notebook.page.set_viewport_size({"width": 1366, "height": 1500})
        (report_sliders if options.world else report_buttons)(notebook, options)
