# SPDX-License-Identifier: GPL-3.0-or-later
"""What the choice of words does to the radar."""

from typing import Any

import numpy as np

from .... import _figures, majorcom
from ...engine import Point, Row, Sweep, grid
from ...experiment import Comparison, Context, Outcome
from ...tally import Mean
from . import setting

_RADAR = majorcom.Config(7, 2, 8, beam_deg=0, carrier_hz=1.93e9, sample_rate=140e6)
_PULSES, _TARGETS, _HALF_BEAM_DEG = 32, 4, 90 / 8
_LEVELS, _LABEL = [-25, -20, -15, -10, 0, 20], "SNR of the echoes, 1/κ² (dB)"
_METHOD = (
    "scenes a point, with 4 targets on the grid, 32 pulses and antennas half a wavelength apart. "
    "The paper uses a Lasso from another paper, and ours is a matching pursuit."
)


def _words(rng: np.random.Generator, size: int, count: int) -> np.ndarray:
    sets = np.sort(rng.permuted(np.tile(np.arange(7), (count, 1)), axis=1)[:, :2])
    return np.take_along_axis(sets, rng.choice(setting.codebook(size), count), axis=1)


def _trial(point: Point, rng: np.random.Generator, count: int) -> dict[str, Mean]:
    ranges, speeds = majorcom.radar_grid(_RADAR, _PULSES)
    results = []
    for _ in range(count):
        words = _words(rng, point["size"], _PULSES)
        words = words[[0] * _PULSES] if point["same"] else words
        cells = rng.choice(len(ranges) * _PULSES, _TARGETS, replace=False)
        angles = rng.uniform(-_HALF_BEAM_DEG, _HALF_BEAM_DEG, _TARGETS)
        truth = np.c_[ranges[cells // _PULSES], speeds[cells % _PULSES], angles]
        targets = [(*target, point["snr_db"]) for target in truth]
        heard = majorcom.echoes(words, targets, _RADAR, int(rng.integers(2**63)))
        found = majorcom.find_targets(heard, words, _RADAR, _TARGETS)
        apart = truth[:, None] - [(each.range_m, each.speed_mps, each.angle_deg) for each in found]
        speed = abs(apart[..., 1]) < 1e-3
        hit = speed & (abs(apart[..., 0]) < 1e-3)
        misses = apart[np.arange(_TARGETS), hit.argmax(axis=1), 2][hit.any(axis=1)]
        results.append((len(misses), speed.any(axis=1).sum(), np.square(misses).sum()))
    hits, speed_hits, squares = np.transpose(results)
    return {
        "hit_rate": Mean(hits, _TARGETS),
        "doppler_hit_rate": Mean(speed_hits, _TARGETS),
        "angle_error_deg2": Mean(squares, hits),
    }


def _curve(rows: list[Row], measure: str, **values: Any) -> np.ndarray:
    return np.array([row[measure].value for row in setting.having(rows, **values)])


def figure_12(context: Context) -> Outcome:
    sizes, trials = (2, 8, 32, 64, 70), context.choose(30, 400)
    points = grid(size=sizes, snr_db=_LEVELS)
    rows, table = context.sweep(Sweep(_trial, points, trials, batch=10, fixed={"same": False}))
    hits = {f"{size} allocations": _curve(rows, "hit_rate", size=size) for size in sizes}
    errors = {
        f"{size} allocations": _curve(rows, "angle_error_deg2", size=size) ** 0.5 for size in sizes
    }
    figure = _figures.new(9.5, 4.2)
    left, right = figure.subplots(1, 2)
    setting.lines(left, _LEVELS, hits, xlabel=_LABEL, ylabel="Range-Doppler hit rate")
    setting.lines(
        right, _LEVELS, errors, xlabel=_LABEL, ylabel="RMS angle error of hits (°)", yscale="log"
    )
    best, rough = [curve[-1] for curve in hits.values()], [curve[-2] for curve in errors.values()]
    return Outcome(
        table,
        figure,
        [
            Comparison(
                "Hit rate at 20 dB with 2, 8, 32, 64, 70",
                "much the same",
                ", ".join(f"{rate:.3f}" for rate in best),
                bool(np.ptp(best) < 0.05),
            ),
            Comparison(
                "Angle error at 0 dB, degrees",
                "much the same",
                ", ".join(f"{error:.2f}" for error in rough),
                bool(max(rough) < 2 * min(rough)),
            ),
        ],
        f"{trials} {_METHOD}",
    )


def figure_13(context: Context) -> Outcome:
    points, trials = grid(same=[False, True], snr_db=_LEVELS), context.choose(50, 400)
    rows, table = context.sweep(Sweep(_trial, points, trials, batch=10, fixed={"size": 70}))
    drawn = {
        f"{what}, {words}": _curve(rows, measure, same=same)
        for what, measure in [("Range and Doppler", "hit_rate"), ("Doppler", "doppler_hit_rate")]
        for words, same in [("random words", False), ("one word", True)]
    }
    figure = _figures.new()
    setting.lines(figure.subplots(), _LEVELS, drawn, xlabel=_LABEL, ylabel="Hit rate")
    both, both_same, speed, speed_same = (curve[-1] for curve in drawn.values())
    return Outcome(
        table,
        figure,
        [
            Comparison(
                "Range and Doppler at 20 dB: random, same",
                "falls",
                f"{both:.3f}, {both_same:.3f}",
                bool(both_same < both - 0.02),
            ),
            Comparison(
                "Doppler alone",
                "much the same",
                f"{speed:.3f}, {speed_same:.3f}",
                bool(abs(speed - speed_same) < 0.05),
            ),
        ],
        f"{trials} {_METHOD} Two carriers of seven still tell one target's range, by their phases.",
    )


def beam(context: Context) -> Outcome:
    angles = np.linspace(-90, 90, 361)
    cases: dict[str, Any] = {
        "Random allocations": _words(np.random.default_rng(context.seed), 70, 1000),
        "Always 00001111": [[0] * 4 + [1] * 4],
        "Always 01010101": [[0, 1] * 4],
    }
    powers = {n: majorcom.beam_pattern(w, _RADAR, angles).mean(axis=0) for n, w in cases.items()}
    levels = {name: 10 * np.log10(power / power.max() + 1e-9) for name, power in powers.items()}
    figure = _figures.new()
    labels = {"xlabel": "Angle (°)", "ylabel": "Power over the peak (dB)", "ylim": (-25, 1)}
    setting.lines(figure.subplots(), angles, levels, **labels)
    random, _, regular = (level[abs(angles) > 15].max() for level in levels.values())
    shown = f"{random:.1f}, {regular:.1f} dB"
    return Outcome(
        [{"angle_deg": a, **{k: v[n] for k, v in levels.items()}} for n, a in enumerate(angles)],
        figure,
        [Comparison("Highest sidelobe: random, alternate", "rises", shown, bool(regular > random))],
        "Eight antennas on two carriers. The paper states this in words.",
    )
