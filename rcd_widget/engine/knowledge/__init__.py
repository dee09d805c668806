"""Prior knowledge about ancestry: what can be said, its text form, its checks and its imports."""

from .constraints import Constraints
from .model import Knowledge, text_for
from .reading import read_knowledge, read_knowledge_for
from .restriction import restricted
from .statements import (
    Ancestor,
    NotAncestor,
    Randomised,
    Root,
    Sink,
    Statement,
    Tiers,
    forbidden_pairs,
)
from .text import add_to_text, remove_from_text

__all__ = [
    "Ancestor",
    "Constraints",
    "Knowledge",
    "NotAncestor",
    "Randomised",
    "Root",
    "Sink",
    "Statement",
    "Tiers",
    "add_to_text",
    "forbidden_pairs",
    "read_knowledge",
    "read_knowledge_for",
    "remove_from_text",
    "restricted",
    "text_for",
]
