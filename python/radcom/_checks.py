# SPDX-License-Identifier: GPL-3.0-or-later
"""Checks that refuse a bad value where it enters: by name, with the value and what would do."""

import difflib
import itertools
import math
import numbers
from collections.abc import Iterable
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

T = TypeVar("T")
ComplexArray = NDArray[np.complex64]


def _span(low: float, high: float) -> str:
    if math.isinf(high):
        return "that is finite" if math.isinf(low) else f"of {low:.10g} or more"
    return f"from {low:.10g} to {high:.10g}"


def number(name: str, value: Any, low: float = -math.inf, high: float = math.inf) -> float:
    is_real = isinstance(value, numbers.Real) and not isinstance(value, bool)
    if not (is_real and math.isfinite(value) and low <= value <= high):
        raise ValueError(f"{name} must be a number {_span(low, high)}, not {value!r}")
    return float(value)


def positive(name: str, value: Any) -> float:
    if number(name, value) <= 0:
        raise ValueError(f"{name} must be above 0, not {value!r}")
    return float(value)


def integer(name: str, value: Any, low: float = 0, high: float = math.inf) -> int:
    """Takes ``1e6`` as well, since that is how people write a million."""
    is_real = isinstance(value, numbers.Real) and not isinstance(value, bool)
    if not (is_real and low <= value <= high and math.isfinite(value) and value == int(value)):
        raise ValueError(f"{name} must be a whole number {_span(low, high)}, not {value!r}")
    return int(value)


def seed(value: Any) -> int:
    return integer("seed", value, 0, 2**63 - 1)


def listed(name: str, values: Iterable[T], most: int) -> tuple[T, ...]:
    """Reads no further than the limit, so that a range with a mistyped step is refused at once."""
    items = tuple(itertools.islice(values, most + 1))
    if len(items) > most:
        raise ValueError(f"{name} must hold at most {most} values, but has more")
    return items


def choice(name: str, value: Any, options: Iterable[str]) -> str:
    options = list(options)
    if isinstance(value, str) and value in options:
        return value
    near = difflib.get_close_matches(str(value).lower(), options, n=1)
    hint = f". Did you mean {near[0]!r}?" if near else ""
    raise ValueError(f"{name} must be one of {', '.join(options)}, not {value!r}{hint}")


def instance(name: str, value: Any, kind: type[T]) -> T:
    if not isinstance(value, kind):
        package = kind.__module__.removeprefix("gnuradio.").rpartition(".")[0]
        raise ValueError(f"{name} must be a {package}.{kind.__name__}, not {value!r:.60}")
    return value


def config(value: Any, kind: type[T]) -> T:
    """A scheme's or a radio's settings, with None for the defaults."""
    return kind() if value is None else instance("config", value, kind)


def complex_array(
    name: str, values: ArrayLike, axes: tuple[str, ...], *, finite: bool = True
) -> ComplexArray:
    """A contiguous complex64 array with one dimension for each name in ``axes``."""
    try:
        with np.errstate(over="ignore"):
            array = np.asarray(values, dtype=np.complex64, order="C")
    except (TypeError, ValueError) as error:
        raise ValueError(f"{name} must be an array of numbers: {error}") from None
    if array.ndim != len(axes):
        raise ValueError(f"{name} must have the shape ({', '.join(axes)}), not {array.shape}")
    if finite and not np.isfinite(array).all():
        raise ValueError(f"{name} must be finite, but holds NaN or infinity")
    return array


def channel_array(
    name: str, values: ArrayLike, channels: int | None, *, finite: bool = True
) -> ComplexArray:
    """(channels, samples), from that or from the (samples,) of one channel."""
    try:
        flat = np.ndim(values) < 2
    except ValueError:
        flat = False
    axes = ("samples",) if flat else ("channels", "samples")
    rows = np.atleast_2d(complex_array(name, values, axes, finite=finite))
    if channels not in (None, len(rows)):
        raise ValueError(f"{name} must have the shape ({channels}, samples), not {rows.shape}")
    return rows


def settle(config: object, **values: Any) -> None:
    """Stores checked values in a frozen dataclass, from its ``__post_init__``."""
    for name, value in values.items():
        object.__setattr__(config, name, value)
