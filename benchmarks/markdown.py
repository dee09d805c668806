"""Results as Markdown tables."""

from collections.abc import Iterable

Row = Iterable[object]


def show(title: str, rows: Iterable[Row]) -> None:
    print(f"\n## {title}\n")
    for index, row in enumerate(rows):
        cells = [str(cell) for cell in row]
        print("| " + " | ".join(cells) + " |", flush=True)
        if index == 0:
            print("|---" * len(cells) + "|")
