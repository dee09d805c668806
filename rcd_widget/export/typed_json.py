"""Dataclasses to JSON values and back, with every value checked against its annotation.

cattrs does the work. Left alone it would convert whatever it can, reading ``"1"`` as a number and
a word as a tuple of letters, so the hooks here make it strict.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import MISSING, fields
from typing import Any, TypeVar, get_args, get_type_hints

import cattrs

from .step_arrays import DamageError

T = TypeVar("T")
Stored = TypeVar("Stored")

_converter = cattrs.Converter(detailed_validation=False)
to_json = _converter.unstructure


def from_json(document: Any, record: type[T]) -> T:
    """Read a JSON object as a dataclass. Keys that it has no field for are ignored.

    A fault raises `DamageError`, which names the key that holds it.
    """
    kinds, values = get_type_hints(record), {}
    for field in fields(record):  # type: ignore[arg-type]
        key = field.name
        try:
            if key in _exactly(document, dict) or field.default is MISSING:
                values[key] = _converter.structure(document[key], kinds[key])
        except DamageError:
            raise
        except (KeyError, TypeError, AttributeError) as error:
            raise DamageError(f'"{key}" is missing, incomplete or of the wrong type') from error
        except (ValueError, OverflowError) as error:
            raise invalid(f'"{key}"', error) from error
    return record(**values)


def store_as(
    kind: type[T], stored: type[Stored], write: Callable[[T], Stored], read: Callable[[Stored], T]
) -> None:
    """Have every field of type ``kind`` written in the form ``stored``, and read back from it."""
    _converter.register_unstructure_hook(kind, lambda value: to_json(write(value), stored))
    _converter.register_structure_hook(
        kind, lambda value, _: read(_converter.structure(value, stored))
    )


def invalid(part: str, error: Exception) -> DamageError:
    """Only the first sentence of ``error`` is kept, since the rest advises whoever typed it."""
    return DamageError(f"its {part} is invalid ({str(error).partition('. ')[0][:200]})")


def _exactly(value: Any, kind: type[T]) -> T:
    if type(value) is not kind:
        raise TypeError(f"Expected {kind.__name__}.")
    return value


def _read_number(value: Any, _: type) -> float:
    if value is None:
        return math.nan
    if type(value) not in (int, float) or not math.isfinite(value):
        raise TypeError("Expected a finite number.")
    return float(value)


def _read_tuple(value: Any, kind: Any) -> tuple[Any, ...]:
    return tuple(_converter.structure(item, get_args(kind)[0]) for item in _exactly(value, list))


for _kind in (str, int, bool):
    _converter.register_structure_hook(_kind, _exactly)
    _converter.register_unstructure_hook(_kind, _kind)  # NumPy's scalars become Python's
# JSON has no NaN, so null stands for it.
_converter.register_structure_hook(float, _read_number)
_converter.register_unstructure_hook(float, lambda x: float(x) if math.isfinite(x) else None)
_converter.register_structure_hook_func(lambda kind: get_args(kind)[1:] == (...,), _read_tuple)
