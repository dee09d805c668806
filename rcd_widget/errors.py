"""The errors and warnings that bad input raises."""

from typing import Any


class DataError(ValueError):
    """A table or file cannot be used. The message names the cause and the way out.

    Attributes
    ----------
    caution
        If preparing the table differently would help, the message as data, with its ``remedies``.
        Otherwise ``None``.
    """

    # Where preparing the table differently would help: a Caution, with the remedies as data.
    caution: Any = None


class KnowledgeError(ValueError):
    """Prior knowledge is malformed, contradicts itself, or names an unknown variable."""


class DataWarning(UserWarning):
    """The data can be used, but something about them puts the result in doubt."""


class KnowledgeWarning(UserWarning):
    """Part of an imported knowledge file has no equivalent here and was left out."""
