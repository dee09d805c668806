"""Small named worlds to learn RCD on."""

from __future__ import annotations

from dataclasses import dataclass

from .world import Simulation, World


@dataclass(frozen=True)
class Example:
    """``title`` names the example without saying which way any arrow points."""

    title: str
    world: World
    rows: int = 500


def _world(names: str, hidden: tuple[str, ...] = (), **weights: float) -> World:
    """``A_B=0.8`` is the arrow A → B."""
    arrows = {(key.split("_")[0], key.split("_")[1]): value for key, value in weights.items()}
    return World(tuple(names), arrows, hidden)


_SHARED = {"f1_A": 0.9, "f1_B": 0.8, "f1_C": 0.9}

EXAMPLES = {
    "chain": Example("Chain", _world("ABC", A_B=0.8, B_C=0.9)),
    "fork": Example("Fork", _world("ABC", A_B=0.8, A_C=-0.9)),
    "collider": Example("Collider", _world("ABC", A_C=0.8, B_C=0.7)),
    "hidden cause": Example("Hidden cause", _world("ABC", ("f1",), f1_A=0.9, f1_B=0.8, B_C=0.8)),
    "repeat": Example(
        "Why the search repeats", _world("ABCD", D_A=0.8, D_B=0.9, A_B=0.7, B_C=-0.8)
    ),
    "figure 2a": Example(
        "The paper's Figure 2 (a)",
        _world("ABCD", ("f1",), **_SHARED, A_D=0.8, B_D=0.7, C_D=0.9),
        rows=1000,
    ),
    "figure 2b": Example(
        "The paper's Figure 2 (b)", _world("ABCD", ("f1",), **_SHARED, A_D=0.8, B_D=0.7), rows=1000
    ),
    "eight variables": Example(
        "Eight variables, two hidden causes",
        _world(
            "ABCDEFGH",
            ("f1", "f2"),
            f1_B=0.9,
            f1_C=0.8,
            f2_G=0.9,
            f2_H=-0.8,
            A_B=0.8,
            A_C=-0.7,
            B_D=0.8,
            C_D=0.7,
            D_F=-0.8,
            E_F=0.9,
            E_G=0.7,
        ),
        rows=1000,
    ),
}


def example(
    name: str = "repeat", rows: int | None = None, *, noise: str = "cubed normal", seed: int = 0
) -> Simulation:
    """Draw a table from one of the small worlds that the lessons use.

    Parameters
    ----------
    name
        ``"chain"``, ``"fork"``, ``"collider"``, ``"hidden cause"``, ``"repeat"``, ``"figure 2a"``,
        ``"figure 2b"`` or ``"eight variables"``.
    rows
        The number of rows. Each example has a default that suits it.
    noise, seed
        The kind of the errors and the seed of the draws, as in :meth:`World.sample`.

    Returns
    -------
    Simulation
        It unpacks as ``data, truth``.

    Examples
    --------
    >>> from rcd_widget import example
    >>> data, truth = example("chain", rows=100)
    >>> data.shape, sorted(truth.directed)
    ((100, 3), [('A', 'B'), ('B', 'C')])
    """
    chosen = EXAMPLES.get(name.lower().replace("_", " ").replace("-", " "))
    if chosen is None:
        raise ValueError(f'There is no example "{name}". Choose one of: {", ".join(EXAMPLES)}.')
    rows = chosen.rows if rows is None else rows
    return Simulation(chosen.world.sample(rows, noise, seed), chosen.world)
