# SPDX-License-Identifier: GPL-3.0-or-later
"""What trials measure, the sums that are kept of it, and confidence intervals from those sums."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from .._lazy import special

#: Each end of an interval leaves out this much, which makes it a 95% interval.
_TAIL = 0.025
#: Batches count as correlated when independent trials would differ so much this seldom.
_SURPRISE = 0.01


@dataclass(frozen=True)
class Errors:
    """An error rate. Errors within one trial may depend on each other in any way.

    Attributes:
        wrong: For each trial, how many of its bits, symbols or packets were wrong.
        out_of: How many it held: one number, or one for each trial.
    """

    wrong: ArrayLike
    out_of: ArrayLike = 1


@dataclass(frozen=True)
class Mean:
    """A mean, such as a throughput: the sum of ``values`` over the sum of ``weights``.

    Attributes:
        values: One for each trial.
        weights: One number, or one for each trial.
    """

    values: ArrayLike
    weights: ArrayLike = 1


@dataclass(frozen=True)
class Estimate:
    """A measured value and its 95% confidence interval. NaN stands for what the trials leave open.

    Attributes:
        value: ``total / out_of``.
        low: The interval's lower end.
        high: Its upper end.
        total: The errors that were counted, or the sum of the values.
        out_of: The units that were counted, or the sum of the weights.
    """

    value: float
    low: float
    high: float
    total: float
    out_of: float


class Tally(NamedTuple):
    """One batch's sums, over its trials' values x and weights n."""

    is_rate: bool
    #: Those with a weight.
    trials: int
    #: Those with a value other than 0.
    hits: int
    x: float
    n: float
    xx: float
    xn: float
    nn: float


def tally(name: str, measure: Errors | Mean, count: int) -> Tally:
    if not isinstance(measure, Errors | Mean):
        raise ValueError(f"the measure {name} must be an Errors or a Mean, not {measure!r:.60}")
    x, n = (np.asarray(part, float) for part in vars(measure).values())
    if x.shape != (count,) or n.shape not in ((), (count,)):
        raise ValueError(
            f"the measure {name} must have one value for each of {count} trials, "
            f"not the shapes {x.shape} and {n.shape}"
        )
    n = np.broadcast_to(n, x.shape)
    is_rate = isinstance(measure, Errors)
    sums = [float(np.sum(terms)) for terms in (x, n, x * x, x * n, n * n)]
    if not np.isfinite(sums).all() or (n < 0).any() or (is_rate and ((x < 0) | (x > n)).any()):
        wanted = "counts from 0 to out_of" if is_rate else "finite values, and weights of 0 or more"
        raise ValueError(f"the measure {name} must hold {wanted}")
    return Tally(is_rate, int(np.count_nonzero(n)), int(np.count_nonzero(x)), *sums)


def estimate(batches: Sequence[Tally]) -> Estimate:
    """Student's interval for a mean. For a rate, Clopper and Pearson's at an effective size."""
    trials, _, x, n, xx, xn, nn = (math.fsum(sums) for sums in list(zip(*batches, strict=True))[1:])
    if n == 0:
        return Estimate(math.nan, math.nan, math.nan, x, n)
    value = x / n
    scatter = max(xx - 2 * value * xn + value**2 * nn, 0.0)
    groups = trials
    between = math.fsum((batch.x - value * batch.n) ** 2 for batch in batches)
    spare = len(batches) - 1
    if spare and between * len(batches) > scatter * special.chdtri(spare, _SURPRISE) > 0:
        scatter, groups = between, len(batches)
    variance = scatter / n**2
    widening = special.stdtrit(groups - 1, 1 - _TAIL) * math.sqrt(groups / max(groups - 1, 1))

    if not batches[0].is_rate:
        reach = float(widening * math.sqrt(variance))
        return Estimate(value, value - reach, value + reach, x, n)
    # So many independent units would scatter as these did. With no scatter to go by, assume the
    # worst: that a trial's units all fail together.
    size = trials
    if 0 < value < 1 and trials > 1 and (n > trials or groups < trials):
        size = min(value * (1 - value) / variance, n) if variance else n
        size *= (special.ndtri(1 - _TAIL) / widening) ** 2
    wrong, right = value * size, (1 - value) * size
    low = special.betaincinv(wrong, right + 1, _TAIL) if wrong else 0.0
    high = special.betaincinv(wrong + 1, right, 1 - _TAIL) if right else 1.0
    return Estimate(value, float(low), float(high), x, n)
