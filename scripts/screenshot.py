"""Retake the manual's pictures and the README's animation, in real JupyterLab on a laptop's screen.

Name some pictures, such as `result stepping`, to retake only those.
"""

import io
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path

from PIL import Image, ImageOps

ROOT = Path(__file__).resolve().parents[1]
sys.path.insert(0, str(ROOT / "tests"))

from driving import Notebook, Panel, chromium, server  # noqa: E402

IMAGES = ROOT / "docs" / "images"
ANIMATED_STEPS = (1, 2, 3, 5, 6, 7, 10, 26, 34)
SHOP = (
    "World(('adverts', 'sales', 'profit'), {('sales', 'profit'): 0.8}, "
    "lagged={('adverts', 'sales', 2): 0.7}).sample(rows=600, noise='exponential', seed=1)"
)


def opened(lab: Notebook, arguments: str = "example()") -> Panel:
    """A new panel, with its search finished and no kept work to offer."""
    lab.python(
        "globals().get('panel') and panel.close()\n"
        "import shutil; shutil.rmtree('.rcd-widget', ignore_errors=True)"
    )
    panel = lab.open(arguments)
    panel.root.get_by_role("button", name="model fit").wait_for()
    return panel


def shot(panel: Panel) -> Image.Image:
    panel.scroll_into_view()
    panel.root.page.mouse.move(0, 0)
    panel.settle()
    png = panel.root.screenshot(animations="disabled")
    return ImageOps.expand(Image.open(io.BytesIO(png)).convert("RGB"), 8, "white")


def stepping(lab: Notebook) -> list[Image.Image]:
    panel, frames = opened(lab), []
    for step in ANIMATED_STEPS:
        lab.python(f"panel.go_to({step})")
        panel.expect_step(step)
        frames.append(shot(panel))
    return frames


def knowledge(lab: Notebook) -> list[Image.Image]:
    panel = opened(lab, "example(seed=18)")
    panel.press("Last step")
    panel.press("Prior knowledge")
    panel.root.get_by_label("What you know").fill("M_A = {D}")
    panel.press("Apply")
    panel.root.get_by_text("became D → A").wait_for()
    panel.root.get_by_text("model fit: good").wait_for()
    return [shot(panel)]


def questions(lab: Notebook) -> list[Image.Image]:
    panel = opened(lab, "example(seed=18)")
    panel.press("Last step")
    panel.press("Prior knowledge")
    panel.press("Questions")
    panel.button("I don't know").wait_for()
    return [shot(panel)]


def _result(lab: Notebook, arguments: str) -> Panel:
    panel = opened(lab, f"{arguments}, view='result'")
    panel.root.get_by_role("table").first.wait_for()
    return panel


def result(lab: Notebook) -> list[Image.Image]:
    return [shot(_result(lab, "example(seed=18), knowledge='M_A = {D}'"))]


def findings(lab: Notebook) -> list[Image.Image]:
    return [shot(_result(lab, "example(seed=18)"))]


def time(lab: Notebook) -> list[Image.Image]:
    return [shot(_result(lab, f"{SHOP}, lags=2"))]


def effect(lab: Notebook) -> list[Image.Image]:
    panel = _result(lab, "example(), rules='refined'")
    panel.root.get_by_label("Effect of").select_option(label="A")
    panel.root.get_by_label("on", exact=True).select_option(label="C")
    panel.root.get_by_text("Raising A by 1").first.wait_for()
    return [shot(panel)]


def data(lab: Notebook) -> list[Image.Image]:
    lab.python("from vega_datasets import local_data")
    lab.python("local_data.cars().to_csv('cars.csv', index=False)")
    columns = ["Weight_in_lbs", "Horsepower", "Miles_per_Gallon"]
    panel = opened(lab, f"'cars.csv', columns={columns}, missing='drop', view='data'")
    panel.root.get_by_text("more warnings").wait_for()
    return [shot(panel)]


def export(lab: Notebook) -> list[Image.Image]:
    panel = opened(lab, "example('hidden cause')")
    panel.press("Last step")
    panel.more("Export")
    panel.button("Download a web page").wait_for()
    return [shot(panel)]


def predict(lab: Notebook) -> list[Image.Image]:
    panel = opened(lab)
    lab.python("panel.predict = True; panel.go_to(3)")
    panel.expect_step(3)
    return [shot(panel)]


def asymmetry(lab: Notebook) -> list[Image.Image]:
    """The figure of the method, which needs no panel."""
    import numpy as np
    from matplotlib.figure import Figure

    cause, noise, other_noise = np.random.default_rng(0).uniform(-1, 1, (3, 8000))
    cases = [
        ("A → B, regressed the right way", "A", "B", cause, cause + noise),
        ("A → B, regressed the wrong way", "B", "A", cause + noise, cause),
        ("A ↔ B, either way", "A", "B", cause + other_noise, cause + noise),
    ]
    figure = Figure(figsize=(9.3, 2.9), dpi=100, layout="constrained")
    for axes, (title, regressor, response, x, y) in zip(figure.subplots(1, 3), cases, strict=True):
        axes.scatter(x, y - np.polyval(np.polyfit(x, y, 1), x), s=2, linewidths=0)
        axes.set(title=title, xlabel=regressor, ylabel=f"residual of {response}")
        axes.set(xticks=[], yticks=[])
    figure.savefig(png := io.BytesIO(), format="png")
    return [Image.open(png).convert("RGB")]


def save(name: str, frames: list[Image.Image]) -> None:
    """Write one frame as a PNG and several as a GIF, with one palette to keep the file small."""
    width, height = frames[0].size
    sheet = Image.new("RGB", (width, height * len(frames)))
    tops = range(0, sheet.height, height)
    for top, frame in zip(tops, frames, strict=True):
        sheet.paste(frame, (0, top))
    sheet = sheet.quantize(256, Image.Quantize.MAXCOVERAGE, kmeans=2)
    first, *rest = (sheet.crop((0, top, width, top + height)) for top in tops)
    if rest:
        first.save(IMAGES / f"{name}.gif", save_all=True, append_images=rest, duration=2000, loop=0)
    else:
        first.save(IMAGES / f"{name}.png", optimize=True)


PICTURES: dict[str, Callable[[Notebook], list[Image.Image]]] = {
    take.__name__: take
    for take in (
        *(stepping, knowledge, result, data, questions),
        *(findings, effect, time, export, predict, asymmetry),
    )
}


def main(names: list[str]) -> None:
    if unknown := set(names) - set(PICTURES):
        sys.exit(f"There is no picture {min(unknown)}. Choose from: {' '.join(PICTURES)}.")
    with tempfile.TemporaryDirectory() as folder, chromium() as browser, server(folder) as url:
        lab = Notebook(browser, folder, url)
        for name in names or PICTURES:
            print(name, flush=True)
            save(name, PICTURES[name](lab))


if __name__ == "__main__":
    main(sys.argv[1:])
