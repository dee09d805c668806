import copy
import pickle
from itertools import permutations

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from rcd_widget import Knowledge, KnowledgeError
from rcd_widget.engine.knowledge import Ancestor, Constraints, NotAncestor, Tiers

NAMES = tuple("ABCDE")


def test_the_constructor_maps_effects_to_causes_and_copies_them():
    causes = ["A", "B"]
    knowledge = Knowledge({"D": causes}, {"age": "pay"}, ["age", np.array(["pay", "A"]), []])
    causes.append("C")
    assert knowledge.to_text() == "A -> D\nB -> D\npay -/-> age\ntiers: age < pay, A\n"


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"ancestors": {3: [0]}}, "by name"),
        ({"ancestors": {"A": None}}, "by name"),
        ({"ancestors": "A -> B"}, "Knowledge.parse"),
        ({"non_ancestors": [("A", "B")]}, "each effect to its causes"),
        ({"non_ancestors": {"A": "A"}}, "says nothing"),
        ({"tiers": "AB"}, "list in time order"),
        ({"tiers": {"A", "B"}}, "list in time order"),
        ({"tiers": [["A"], ["B", "A"]]}, '"A" is in two tiers'),
    ],
)
def test_malformed_arguments_are_refused(arguments, message):
    with pytest.raises(KnowledgeError, match=message):
        Knowledge(**arguments)


def test_knowledge_is_a_value():
    one = Knowledge.parse("A -> B\ntiers: A < B, C")
    other = Knowledge.parse("tiers: A < C, B\nB <- A")
    assert one == other == pickle.loads(pickle.dumps(one)) == copy.deepcopy(one) == eval(repr(one))
    assert len({one, other}) == 1
    assert Knowledge.parse("A -> B") != Knowledge.parse("A -/-> B")
    assert one and not Knowledge() and not Knowledge.parse("# nothing yet")
    with pytest.raises(AttributeError):
        one.statements = ()


def test_add_and_remove_return_checked_copies():
    start = Knowledge.parse("A -> B")
    more = start.add(Ancestor("B", "C"))
    assert len(start.statements) == 1
    assert more.remove(Ancestor("B", "C")) == start
    with pytest.raises(KnowledgeError, match="cycle: A -> B -> C -> A"):
        more.add(Ancestor("C", "A"))
    with pytest.raises(KnowledgeError, match="follows from others"):
        more.remove(Ancestor("A", "C"))
    with pytest.raises(KnowledgeError, match="not a statement"):
        more.add("C -> D")


def test_coerce_takes_nothing_knowledge_or_text():
    knowledge = Knowledge.coerce("A -> B")
    assert Knowledge.coerce(knowledge) is knowledge
    assert Knowledge.coerce(None) == Knowledge()
    with pytest.raises(KnowledgeError, match="from_lingam"):
        Knowledge.coerce(np.eye(2))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("A -> B\n\nB -> C\nC -> A", r"cycle: A -> B -> C -> A \(lines 1, 3, 4\)"),
        ("A -> A", r"cycle: A -> A \(line 1\)"),
        ("A -> B\nA -/-> B", r"A -> B \(line 1\).*A -/-> B \(line 2\)"),
        ("A -/-> C\nA -> B -> C", r"A -> B -> C \(line 2\).*A -/-> C \(line 1\)"),
        ("tiers: A < C\nC -> B -> A", 'C -> B -> A.*tiers: A < C.*"C" later than "A"'),
        ("A -> B\nincom -> A", 'Line 2: .*"incom". Did you mean "Income"'),
        ("a -> B", 'Did you mean "A"'),
        ("A B -> C", "commas between them: A, B"),
        ("zzz -> A", 'The variables are "A", "B", "C", "Income"'),
    ],
)
def test_a_mistake_is_shown(text, message):
    with pytest.raises(KnowledgeError, match=message):
        Knowledge.parse(text, ["A", "B", "C", "Income"])


def test_resolving_refuses_an_unknown_name():
    with pytest.raises(KnowledgeError, match='Did you mean "price"'):
        Knowledge(tiers=["prize", "sales"]).resolve(["price", "sales"])


def test_no_knowledge_constrains_nothing():
    nothing = dict.fromkeys(NAMES, frozenset())
    assert Knowledge().resolve(NAMES) == Constraints(nothing, nothing)


def holds(statements, extra=()):
    """Whether the given arrows, and the extra ones, break no statement: by brute force."""
    graph = nx.DiGraph([*(s.names for s in statements if isinstance(s, Ancestor)), *extra])
    graph.add_nodes_from(NAMES)
    banned = [s.names for s in statements if isinstance(s, NotAncestor)]
    for tiers in (s.tiers for s in statements if isinstance(s, Tiers)):
        rank = {name: index for index, tier in enumerate(tiers) for name in tier}
        banned += [(a, b) for a, b in permutations(rank, 2) if rank[a] > rank[b]]
    return nx.is_directed_acyclic_graph(graph) and not any(nx.has_path(graph, *p) for p in banned)


statement = st.permutations(NAMES).flatmap(
    lambda n: st.sampled_from(
        [Ancestor(*n[:2]), Ancestor(*n[2:4]), NotAncestor(*n[:2]), Tiers((n[:1], n[1:3]))]
    )
)


@settings(derandomize=True, max_examples=150, deadline=None)
@given(st.lists(statement, max_size=6))
def test_exactly_what_would_break_a_statement_is_refused_or_forbidden(statements):
    if not holds(statements):
        with pytest.raises(KnowledgeError):
            Knowledge().add(*statements)
        return
    constraints = Knowledge().add(*statements).resolve(NAMES)
    for cause, effect in permutations(NAMES, 2):
        assert (cause in constraints.forbidden[effect]) != holds(statements, [(cause, effect)])
        denied = [*statements, NotAncestor(cause, effect)]
        assert (cause in constraints.given[effect]) != holds(denied)
