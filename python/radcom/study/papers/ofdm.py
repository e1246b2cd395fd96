# SPDX-License-Identifier: GPL-3.0-or-later
"""Table VI of Nartasilpa et al.: the four OFDM decoders."""

import math
from typing import Any

import numpy as np

from ... import _figures, constellation, ofdm
from .. import curves
from ..engine import Point, Row, Sweep
from ..experiment import Comparison, Context, Experiment, Outcome
from ..tally import Errors

# N, L, n_w and the modulation. Then log10 of the BLER and the SER for each of `ofdm.METHODS`.
_TABLE = {
    (2, 1, 2, "bpsk"): (-2.343, -2.644, -2.338, -2.639, -2.343, -2.644, -2.338, -2.639),
    (2, 2, 1, "bpsk"): (-4.444, -5.046, -3.688, -4.288, -3.638, -4.237, -3.269, -3.871),
    (2, 2, 2, "bpsk"): (-3.221, -3.656, -3.217, -3.652, -2.035, -2.630, -2.032, -2.627),
    (2, 2, 2, "qpsk"): (-1.673, -2.075, -1.560, -1.996, -1.243, -1.755, -1.177, -1.697),
    (2, 2, 2, "4pam"): (-0.800, -1.302, -0.800, -1.302, -0.751, -1.258, -0.751, -1.258),
    (2, 4, 2, "bpsk"): (-4.523, -5.347, -4.523, -5.347, -1.747, -2.630, -1.744, -2.627),
    (4, 2, 2, "bpsk"): (-2.608, -3.214, -2.531, -3.175, -1.751, -2.634, -1.746, -2.629),
    (4, 2, 4, "bpsk"): (-2.122, -2.726, -1.947, -2.557, -1.375, -2.210, -1.340, -2.122),
    (4, 4, 2, "bpsk"): (-3.604, -4.285, -3.457, -4.234, -1.492, -2.640, -1.488, -2.635),
}
_PARAMETERS = ("subcarriers", "symbols", "pulse_samples", "modulation")
_MEASURES = {"block_error_rate": "BLER", "symbol_error_rate": "SER"}


def _trial(point: Point, rng: np.random.Generator, count: int) -> dict[str, Errors]:
    points, shape = (
        constellation.named(point["modulation"]),
        (point["subcarriers"], point["symbols"]),
    )
    table = ofdm.interference_table([point["amplitude"]] * point["pulse_samples"], *shape)
    gain = 10 ** (point["snr_db"] / 20)
    sent = rng.integers(len(points), size=(count, *shape))
    noise = rng.standard_normal((*sent.shape, 2)).view(complex)[..., 0] / np.sqrt(2)
    y = gain * points[sent] + table[rng.integers(len(table), size=count)] + noise
    decided = ofdm.decode(y, points, np.full(shape[0], gain), table, point["decoder"])
    wrong = np.count_nonzero(decided != sent, axis=(1, 2))
    counts = Errors(wrong > 0), Errors(wrong, math.prod(shape))
    return dict(zip(_MEASURES, counts, strict=True))


def _published(row: Row, measure: str) -> float:
    line = _TABLE[tuple(row.point[name] for name in _PARAMETERS)]
    return line[2 * ofdm.METHODS.index(row.point["decoder"]) + list(_MEASURES).index(measure)]


def _case(row: Row) -> str:
    return "N={}, L={}, n_w={}, {}".format(*(row.point[name] for name in _PARAMETERS))


def _compare(row: Row, measure: str) -> Comparison:
    paper, found = _published(row, measure), row[measure]
    slack = 10 ** (0.03 if paper > -3 else 0.25)
    return Comparison(
        f"{_case(row)}, {row.point['decoder']}, log10 {_MEASURES[measure]}",
        paper,
        round(math.log10(found.value), 3) if found.value else f"below {math.log10(found.high):.2f}",
        found.low / slack <= 10**paper <= found.high * slack,
    )


def _draw(rows: list[Row]) -> Any:
    figure = _figures.new(9.5, 5)
    for axes, (measure, name) in zip(figure.subplots(1, 2), _MEASURES.items(), strict=True):
        for style, method in enumerate(ofdm.METHODS):
            own = [row for row in rows if row.point["decoder"] == method]
            x = np.arange(len(own)) + 0.18 * (style - 1.5)
            curves.curve(axes, x.tolist(), [r[measure] for r in own], style, method, linestyle="")
            paper = [10 ** _published(row, measure) for row in own]
            axes.plot(x, paper, "k_", label="The paper" if method == ofdm.METHODS[-1] else "")
        axes.set_xticks(range(len(own)), map(_case, own), rotation=40, ha="right", fontsize="small")
        axes.set(xlabel="Frame, pulse and modulation", ylabel=name)
    axes.legend(loc="upper left", bbox_to_anchor=(1, 1), fontsize="small")
    return figure


def _table_6(context: Context) -> Outcome:
    points = [
        dict(zip(_PARAMETERS, case, strict=True), decoder=method)
        for case in _TABLE
        for method in ofdm.METHODS
    ]
    trials, errors = context.choose((100_000, 300), (10_000_000, 20_000))
    fixed = {"snr_db": 10, "amplitude": 2.5}
    rows, table = context.sweep(Sweep(_trial, points, trials, errors, 20_000, fixed=fixed))
    return Outcome(
        table,
        _draw(rows),
        [_compare(row, measure) for row in rows for measure in _MEASURES],
        f"Each entry ran to {errors:,} frames in error, or {trials:,} frames. It agrees if our 95% "
        "interval comes within 0.03 of the paper's value, or within 0.25 below -3, which is the "
        "paper's own sampling noise.",
    )


EXPERIMENTS = [
    Experiment(
        "ofdm-table-6", "Nartasilpa et al.", "Error rates of the four OFDM decoders.", _table_6
    )
]
