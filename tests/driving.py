"""Real Jupyter servers and a real Chromium, for the browser tests, benchmarks and screenshots."""

import json
import os
import re
import secrets
import shutil
import socket
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path

import nbformat

QUIET = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]
LAPTOP = {"width": 1366, "height": 768}
PATIENCE = 90_000  # milliseconds
# No pop-ups, no calls home, and every cell drawn whether or not it is scrolled into view.
OVERRIDES = {
    "apputils-extension/notification": {"fetchNews": "false", "checkForUpdates": False},
    "notebook-extension/tracker": {"windowingMode": "none"},
    "docmanager-extension/plugin": {"autosave": False},
}


def eventually(check):
    """Whether ``check`` comes to hold. The browser draws later than the kernel answers."""
    deadline = time.monotonic() + PATIENCE / 3000
    while not (held := check()) and time.monotonic() < deadline:
        time.sleep(0.05)
    return bool(held)


def find_chromium():
    names = (os.environ.get("RCD_BROWSER"), "chromium", "chromium-browser", "google-chrome")
    return next(filter(None, (shutil.which(name) for name in names if name)), None)


@contextmanager
def chromium():
    from playwright.sync_api import expect, sync_playwright

    expect.set_options(timeout=PATIENCE)
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=find_chromium(), args=QUIET)
        yield browser
        browser.close()


def write_notebook(path, *cells):
    notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(code) for code in cells])
    notebook.metadata.kernelspec = {
        "name": "python3",
        "display_name": "Python 3",
        "language": "python",
    }
    nbformat.write(notebook, path)


@contextmanager
def server(folder, module="jupyterlab", *arguments):
    """Serve ``folder`` on the loopback address. Yields a function from a path to its URL."""
    folder, token = Path(folder), secrets.token_hex(16)
    home = folder / ".jupyter"
    for name, settings in OVERRIDES.items():
        file = home / "settings" / "@jupyterlab" / f"{name}.jupyterlab-settings"
        file.parent.mkdir(parents=True, exist_ok=True)
        file.write_text(json.dumps(settings))
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    options = [f"--port={port}", "--no-browser"]
    if module == "voila":
        options += ["--Voila.ip=127.0.0.1", f"--token={token}"]
    else:
        options += [
            "--ip=127.0.0.1",
            f"--IdentityProvider.token={token}",
            "--expose-app-in-browser",
        ]
        options += ["--LabApp.extension_manager=readonly"]
        options += ["--allow-root"] if hasattr(os, "geteuid") and os.geteuid() == 0 else []
    environment = {
        **os.environ,
        "PATH": os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]]),
        "JUPYTER_CONFIG_DIR": str(home / "config"),
        "JUPYTER_DATA_DIR": str(home / "data"),
        "JUPYTERLAB_SETTINGS_DIR": str(home / "settings"),
        "JUPYTERLAB_WORKSPACES_DIR": str(home / "workspaces"),
    }
    with (home / "log").open("w") as log:
        command = [sys.executable, "-m", module, *arguments, *options]
        process = subprocess.Popen(command, cwd=folder, env=environment, stdout=log, stderr=log)
        try:
            _await_port(port, process, home / "log")
            yield lambda path: f"http://127.0.0.1:{port}/{path}?token={token}"
        finally:
            process.terminate()
            process.wait(30)


def _await_port(port, process, log):
    deadline = time.monotonic() + PATIENCE / 1000
    while process.poll() is None and time.monotonic() < deadline:
        try:
            socket.create_connection(("127.0.0.1", port), 1).close()
            return
        except OSError:
            time.sleep(0.2)
    raise RuntimeError(f"The server did not start:\n{log.read_text()}")


class Notebook:
    """A notebook of two cells: the first shows panels, and the second asks the kernel things."""

    _WIDGET = "window.jupyterapp?.shell.currentWidget"

    def __init__(self, browser, folder, url, route="lab/tree", fresh=True):
        self.folder, self.errors = Path(folder), []
        if fresh:
            write_notebook(self.folder / "test.ipynb", "", "")
        self.page = browser.new_page(viewport=LAPTOP)
        self.page.set_default_timeout(PATIENCE)
        self.page.on("pageerror", lambda error: self.errors.append(error.stack or error.message))
        self.visit(url(f"{route}/test.ipynb"))
        self.python("from rcd_widget import *")
        self.errors.clear()

    def visit(self, address):
        self.page.goto(address)
        self.wait_for_kernel()

    def wait_for_kernel(self):
        self.page.wait_for_function(
            f"{self._WIDGET}?.sessionContext?.session?.kernel?.connectionStatus === 'connected'"
        )

    def evaluate(self, script):
        """Run JavaScript in which ``notebook`` is the document's widget."""
        return self.page.evaluate(f"async () => {{ const notebook = {self._WIDGET}; {script} }}")

    def cells(self):
        return self.evaluate("return notebook.content.model.toJSON().cells")

    def save(self):
        """The notebook as it is on disk."""
        path = self.evaluate("await notebook.context.save(); return notebook.context.path")
        return nbformat.read(self.folder / path, 4)

    def command(self, name, **arguments):
        self.page.evaluate(
            "([n, a]) => window.jupyterapp.commands.execute(n, a)", [name, arguments]
        )

    def _execute(self, index, code):
        outputs = self.page.evaluate(
            f"""async ([index, code]) => {{
                const notebook = {self._WIDGET}.content;
                notebook.activeCellIndex = index;
                notebook.activeCell.model.sharedModel.setSource(code);
                await window.jupyterapp.commands.execute("notebook:run-cell");
                return notebook.widgets[index].model.outputs.toJSON();
            }}""",
            [index, code],
        )
        failures = [f"{o['ename']}: {o['evalue']}" for o in outputs if o["output_type"] == "error"]
        assert not failures, failures
        return "".join("".join(o["text"]) for o in outputs if o.get("name") == "stdout")

    def python(self, code):
        """Run code, and return what it prints."""
        return self._execute(1, code)

    def value(self, expression):
        return json.loads(self.python(f"import json; print(json.dumps({expression}))"))

    def show(self, code):
        """Run code that displays something, and return the first panel in its output."""
        self._execute(0, code)
        return Panel(self.page.locator(".rcd-panel").first)

    def open(self, arguments=""):
        panel = self.show(f"panel = RCDWidget({arguments})\npanel")
        panel.position.wait_for(state="attached")
        return panel


class Panel:
    """A panel or an exported page, as a user finds things in it."""

    def __init__(self, root):
        self.root = root
        self.position = root.locator(".rcd-step")
        self.sentence = root.locator(".rcd-sentence")
        self.graph = root.locator(".rcd-stage .rcd-graph")
        self.error = root.locator(".rcd-error:visible")

    def button(self, name):
        return self.root.get_by_role("button", name=name, exact=True)

    def press(self, name):
        self.button(name).click()

    def more(self, name):
        self.press("More")
        self.press(name)

    def node(self, name):
        return self.graph.get_by_role("button", name=f"Variable {name}", exact=True)

    def measure(self, selector, script):
        """Apply a JavaScript function to each match.

        A locator is resolved and then evaluated, and a redraw can replace the element in between.
        """
        found = "[...root.querySelectorAll(selector)]"
        return self.root.evaluate(f"(root, selector) => {found}.map({script})", selector)

    def boxes(self, selector):
        return self.measure(selector, "element => element.getBoundingClientRect().toJSON()")

    def place_of(self, name):
        """The x and y of a variable, within the graph."""
        text = f".rcd-stage [data-name={json.dumps(name)}] text"
        return self.measure(text, "text => ['x', 'y'].map(key => +text.getAttribute(key))")[0]

    def edges(self, kind):
        edges = f".rcd-stage .rcd-graph .rcd-is-{kind}[data-from]"
        return set(map(tuple, self.measure(edges, "edge => [edge.dataset.from, edge.dataset.to]")))

    def in_sight(self, locator):
        """Whether the whole of each match comes to be in the panel, neither clipped nor covered."""
        script = """found => found.length > 0 && found.every((element) => {
            const { left, right, top, bottom } = element.getBoundingClientRect();
            const x = (left + right) / 2;
            return bottom > top && [top + 3, bottom - 3].every((y) => {
                const there = document.elementFromPoint(x, y);
                return there && (element.contains(there) || there === element.parentElement);
            });
        })"""
        return eventually(lambda: locator.evaluate_all(script))

    def scroll_into_view(self):
        self.root.evaluate("panel => panel.scrollIntoView({ block: 'center' })")

    def settle(self):
        """Wait for what a change of size redraws."""
        frame = "await new Promise(requestAnimationFrame);"
        self.root.evaluate(f"async () => {{ {frame * 3} }}")

    def expect_step(self, number):
        from playwright.sync_api import expect

        pattern = r"(\d+) of \1" if number == "last" else rf"{number} of \d+"
        expect(self.position).to_have_text(re.compile(f"^Step {pattern}$"))

    def upload(self, label, path):
        with self.root.page.expect_file_chooser() as chooser:
            self.root.get_by_role("button", name=label).click()
        chooser.value.set_files(path)

    def download(self, label):
        with self.root.page.expect_download() as started:
            self.press(label)
        return started.value
