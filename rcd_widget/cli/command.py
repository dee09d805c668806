"""The `rcd-widget` command. Results go to standard output, and all else to standard error."""

import json
import os
import sys
import warnings
from argparse import Namespace
from collections.abc import Iterable, Sequence
from dataclasses import asdict, fields, replace
from functools import partial
from pathlib import Path

from ..analysis.effects import answer, check_question, needs_resamples
from ..analysis.findings import Findings, assess
from ..analysis.knowledge_check import contradictions
from ..analysis.lagged import lagged_arrows
from ..analysis.stability import resample
from ..data.cautions import Caution, Kind
from ..data.reading import READER_OPTIONS, read_table
from ..data.shaping import oriented
from ..data.table import Table, prepare
from ..engine.graph import Graph
from ..engine.history import gaussian_gate_notes
from ..engine.knowledge import Knowledge, read_knowledge_for, restricted
from ..engine.randomised import still_relevant
from ..engine.run import Run, Search
from ..engine.settings import Settings
from ..engine.work import T, Work, finish
from ..errors import KnowledgeWarning
from ..view.lagged import lagged_name
from . import launcher
from .arguments import parse_launch, parse_search
from .console import inert, progress_bar, show
from .preparing import PREPARATION_OPTIONS, as_options, preparation_keywords, spell

_SETTINGS = tuple(field.name for field in fields(Settings))
_INTERRUPTED = 130  # what shells report for Ctrl-C


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command, and return its exit status."""
    arguments = list(sys.argv[1:] if argv is None else argv)
    try:
        match arguments:
            case ["fit", *rest]:
                _fit(parse_search("fit", rest))
            case ["effect", *rest]:
                _effect(parse_search("effect", rest))
            case ["page", *rest]:
                _page(parse_search("page", rest))
            case ["report", *rest]:
                _report(parse_search("report", rest))
            case ["site", *rest]:
                from .site import run_site  # no other command needs it

                run_site(rest)
            case _:
                return _launch(*parse_launch(arguments))
    except BrokenPipeError:
        # The reader, such as `head`, has seen enough. Python would complain again on exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1
    except (ValueError, OSError, launcher.LaunchError) as error:
        caution = getattr(error, "caution", None)
        _tell("error", [caution or str(error)])
        if caution and caution.kind is Kind.UNUSABLE and len(caution.columns) > 1:
            show("To run on just the usable columns, pass --usable.", sys.stderr)
        return 1
    except MemoryError:
        _tell("error", ["There is not enough memory. Use fewer rows or columns."])
        return 1
    except KeyboardInterrupt:
        return _INTERRUPTED
    return 0


def _launch(file: Path | None, jupyter_options: list[str]) -> int:
    launcher.check_jupyterlab()
    notebook = launcher.set_out_notebooks(Path.cwd() / launcher.FOLDER, file)
    show(f"Opening {notebook} in JupyterLab. Press Ctrl-C here to stop.", sys.stderr)
    return launcher.start_jupyterlab(notebook, jupyter_options)


def _fit(options: Namespace) -> None:
    run = _run(options)
    show(_as_json(run) if options.json else _as_text(run), sys.stdout)
    _judge(run)


def _effect(options: Namespace) -> None:
    question = options.cause, options.outcome
    options.asked = [question]
    run = _run(options)
    effect = _with_bar("Resampling", answer(run, *question, n_jobs=options.jobs))
    if options.json:
        public = {key: value for key, value in asdict(effect).items() if not key.startswith("_")}
        show(json.dumps(public), sys.stdout)
    else:
        show("\n".join(map(inert, effect._lines())), sys.stdout)
    if needs_resamples(run, *question):  # otherwise the answer does not rest on the model
        _judge(run)


def _judge(run: Run) -> Findings:
    findings = _with_bar("Judging", assess(run))
    told = {*run.notes, *gaussian_gate_notes(run.trace)}
    grounds = " ".join(ground for ground in findings.grounds if ground not in told)
    show(inert(f"model fit: {findings.verdict}. {grounds}"), sys.stderr)
    show(inert(f"next: {findings.suggestions[0].advice(spell)}"), sys.stderr)
    return findings


def _report(options: Namespace) -> None:
    from ..export.code import python_code  # `fit` has no use for either
    from ..export.report import build_report

    output, run = _output(options, "report"), _run(options)
    findings, stability = _judge(run), None
    if options.resamples:
        stability = _with_bar("Resampling", resample(run, options.resamples, None, False, 0, None))
        _tell("warning", stability.notes)
    source, values = None if _is_saved(options.file) else options.file, options.values
    asked = list(dict.fromkeys(map(tuple, options.asked)))
    code, title = (
        python_code(run, source=source, values=values, asked=asked),
        Path(options.file).name,
    )
    work = build_report(
        run, findings, stability=stability, title=title, code=code, values=values, asked=asked
    )
    _with_bar("Estimating", work).to_html(output)
    quotes = any(caution != caution.without_values() for caution in run.cautions)
    quotes |= run.table.describe() != run.table.describe(values=False)
    privacy = " It may quote values from the table; --no-values leaves them out."
    show(f"Wrote {output}.{privacy if values and quotes else ''}", sys.stderr)


def _output(options: Namespace, what: str) -> Path:
    """Checked first, so that a long search is not lost to a mistyped path."""
    output = options.output.expanduser()
    if output.is_dir() or not output.parent.is_dir():
        raise ValueError(f'Cannot write "{output}". Give a file name in a folder that exists.')
    for given in filter(None, (options.file, getattr(options, "knowledge", None))):
        if output.resolve() == Path(given).expanduser().resolve():
            raise ValueError(f'The {what} would replace "{given}". Give it another name.')
    return output


def _page(options: Namespace) -> None:
    output, run = _output(options, "page"), _run(options)

    from ..export.page import write_page  # `fit` has no use for the drawing code

    write_page(run, output, points=options.points)
    privacy = " It contains data points; --no-points leaves them out." if options.points else ""
    show(f"Wrote {output}.{privacy}", sys.stderr)


def _is_saved(file: str) -> bool:
    return Path(file).suffix.lower() == launcher.SAVED_RUN_SUFFIX


def _run(options: Namespace) -> Run:
    given = vars(options)
    if _is_saved(options.file):
        run = _load(options)
        _tell_contradictions(run)
        _tell_of(run.table, run.knowledge)
        _tell("warning", _new_notes(run))
        return run

    settings = Settings(**{name: given[name] for name in _SETTINGS if name in given})
    frame = read_table(options.file, **{key: given[key] for key in READER_OPTIONS if key in given})
    _tell("note", (note for note in frame.attrs["notes"] if note not in frame.attrs["doubts"]))
    table = prepare(frame, **preparation_keywords(given))
    for question in given.get("asked", ()):  # now, so that a mistyped name does not cost a search
        check_question(table, *question)
    settings = replace(settings, missing=table.preparation.missing)
    knowledge = Knowledge()
    if "knowledge" in given:
        columns = oriented(frame, table.preparation).columns.tolist()  # in the file's order
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", KnowledgeWarning)  # told below, as plain sentences
            knowledge = read_knowledge_for(options.knowledge, table.names, columns)
        knowledge = restricted(knowledge, table.names, columns)
    _tell_of(table, knowledge)
    _tell("warning", knowledge.left_out)
    run = _search(Search(table, settings, knowledge))
    _tell_contradictions(run)
    _tell("warning", _new_notes(run))
    _tell("warning", gaussian_gate_notes(run.trace))
    return run


def _tell_contradictions(run: Run) -> None:
    if run.knowledge and _with_bar("Checking the knowledge", contradictions(run)):
        from ..view.contradictions import EITHER_IS_WRONG, in_words  # seldom needed

        for words in in_words(run):
            show(inert(f"knowledge: {words}"), sys.stderr)
        show(f"knowledge: {EITHER_IS_WRONG} To withdraw it, take it out of the file.", sys.stderr)


def _search(search: Search) -> Run:
    with progress_bar(sys.stderr) as draw:

        def report(done: int, total: int) -> None:
            draw(f"Pass {search.latest.pass_number if search.latest else 1}", done, total)

        return finish(search.work(), report)


def _with_bar(title: str, work: Work[T]) -> T:
    with progress_bar(sys.stderr) as draw:
        return finish(work, partial(draw, title))


def _load(options: Namespace) -> Run:
    from ..export.saved import load_run

    for name in ("knowledge", *_SETTINGS, *PREPARATION_OPTIONS, *READER_OPTIONS):
        if name in options:
            name = "usable" if getattr(options, name) == "usable" else name
            raise ValueError(
                f"A saved run is shown as it was saved, so --{name.lower().replace('_', '-')} "
                "does not apply. Give the table instead to search again."
            )
    saved = load_run(options.file)
    options.asked = [*saved.asked, *getattr(options, "asked", ())]
    return saved.run


def _as_json(run: Run) -> str:
    graph = run.graph
    edges: dict[str, list] = {
        "directed": sorted(graph.directed),
        "confounded": sorted(map(sorted, graph.confounded)),
    }
    if run.table.preparation.lags:
        edges["lagged"] = [arrow.link for arrow in lagged_arrows(run)]
    return json.dumps(edges)


def _as_text(run: Run) -> str:
    # Name by name, so that a line break in one cannot pass for another edge.
    graph, label = run.graph, {name: inert(text) for name, text in run.table.labels.items()}
    shown = Graph(
        tuple(label[name] for name in graph.names),
        frozenset((label[cause], label[effect]) for cause, effect in graph.directed),
        frozenset(frozenset(label[name] for name in pair) for pair in graph.confounded),
    )
    lagged = [lagged_name(arrow, label) for arrow in lagged_arrows(run)]
    within = [str(shown)] if graph.directed or graph.confounded or not lagged else []
    return "\n".join([*within, *lagged])


def _new_notes(run: Run) -> list[str]:
    """The warnings that came of the search, since those about the table were told before it."""
    told = {*run.table.notes, *(caution.advice() for caution in run.cautions)}
    return [note for note in run.notes if note not in told]


def _tell_of(table: Table, knowledge: Knowledge) -> None:
    _tell("note", table.describe(beside_cautions=True))
    _tell("warning", still_relevant(table.cautions, knowledge.randomised))


def _tell(kind: str, messages: Iterable[Caution | str]) -> None:
    for message in messages:
        if isinstance(message, Caution) and message.kind not in (Kind.READING, Kind.OTHER):
            text = message.advice(spell)
        else:
            text = as_options(message.text if isinstance(message, Caution) else message)
        show(f"{kind}: {text}", sys.stderr)
