"""A program written against the released names, arguments and flags keeps working."""

import json

import pytest
from promises.interface import _parameters, breaches, listing
from promises.results import RELEASES


def test_nothing_released_has_gone_or_changed():
    current = listing()
    for release, folder in RELEASES.items():
        assert breaches(json.loads((folder / "interface.json").read_text()), current) == [], release


@pytest.mark.parametrize(
    ("function", "breaks"),
    [
        (lambda a, b=1, *, c=2: 0, False),
        (lambda a=0, b=1, new=3, c=2, *, newer=4, **more: 0, False),
        (lambda a, b=1: 0, True),
        (lambda renamed, b=1, *, c=2: 0, True),
        (lambda a, b=5, *, c=2: 0, True),
        (lambda a, b, *, c=2: 0, True),
        (lambda a, new=0, b=1, *, c=2: 0, True),
        (lambda a, *, b=1, c=2: 0, True),
        (lambda a, /, b=1, *, c=2: 0, True),
        (lambda a, b=1, *, c=2, new: 0, True),
    ],
)
def test_a_signature_may_only_grow(function, breaks):
    old, new = ({"f": {"parameters": _parameters(f)}} for f in (lambda a, b=1, *, c=2: 0, function))
    assert bool(breaches(old, new)) == breaks


def test_names_and_choices_may_only_be_added():
    old = {"--rules": {"choices": ["a", "b"]}}
    assert not breaches(old, {"--rules": {"choices": ["a", "b", "c"]}, "--new": {}})
    assert breaches(old, {"--rules": {"choices": ["a"]}})
    assert breaches(old, {}) == ["--rules is gone"]
