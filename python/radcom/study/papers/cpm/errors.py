# SPDX-License-Identifier: GPL-3.0-or-later
"""What the link pays for a small modulation index."""

import itertools
from typing import Any

import numpy as np

from .... import _figures, cpm, radar
from ... import curves
from ...engine import Point, Row, Sweep, grid
from ...experiment import Comparison, Context, Outcome
from ...tally import Errors
from . import setting

_BER = "bit_error_rate"
#: Where each curve of figure 2 starts. It goes on for 10 dB.
_FIRST_EBN0_DB = {"1/2": 0, "1/4": 3, "1/8": 9, "1/16": 15}
#: The order and the symbols in a pulse, which give 16 to 128 bits.
_LOADS = ((2, 16), (2, 32), (2, 64), (4, 64))
_SNR_DB = 3.0


def _trial(point: Point, rng: np.random.Generator, count: int) -> dict[str, Errors]:
    base, order, length = setting.base(point["samples_per_chip"]), point["order"], point["symbols"]
    bits = length * (order.bit_length() - 1)
    snr_db = (
        point["snr_db"] if "snr_db" in point else point["ebn0_db"] + 10 * np.log10(bits / len(base))
    )
    sent = setting.symbols(rng, count, length, order)
    noise = rng.standard_normal((count, 2 * len(base)), np.float32).view(np.complex64)
    y = cpm.modulate(sent, base, point["h"]) * (2 * 10 ** (snr_db / 10)) ** 0.5 + noise
    found = cpm.demodulate(y, base, point["h"], length, order)
    digits = (np.stack([sent, found]) + order - 1).astype(np.uint8) // 2
    labels = digits ^ digits >> 1
    return {_BER: Errors(np.unpackbits(labels[0] ^ labels[1], axis=1).sum(axis=1), bits)}


def _needed_db(rows: list[Row]) -> float:
    """The Eb/N0 for a BER of 1e-3."""
    seen = [(np.log(row[_BER].value), row.point["ebn0_db"]) for row in rows if row[_BER].value]
    rates, levels = np.array(sorted(seen)).T
    return float(np.interp(np.log(1e-3), rates, levels))


def figure_2(context: Context) -> Outcome:
    points = [
        {"h": h, "ebn0_db": first + step}
        for h, first in _FIRST_EBN0_DB.items()
        for step in range(0, 11, context.choose(2, 1))
    ]
    trials, errors = context.choose((2000, 100), (100_000, 1000))
    fixed = {"order": 2, "symbols": setting.CHIPS, "samples_per_chip": 8}
    rows, table = context.sweep(Sweep(_trial, points, trials, errors, 1000, fixed=fixed))

    figure, needed = _figures.new(), {}
    axes = figure.subplots()
    for style, h in enumerate(setting.INDICES):
        own = [row for row in rows if row.point["h"] == h]
        x = [row.point["ebn0_db"] for row in own]
        curves.curve(axes, x, [row[_BER] for row in own], style, f"h = {h}")
        fine = np.linspace(x[0], x[-1])
        label = "Nearest paths, in theory" if h == setting.INDICES[-1] else ""
        axes.plot(fine, cpm.bit_error_rate(h, fine), "k:", linewidth=1, label=label)
        needed[h] = _needed_db(own)
    axes.set(xlabel="Eb/N0 (dB)", ylabel="Bit error rate", ylim=(1e-6, 0.3))
    axes.legend(fontsize="small", loc="lower left", ncols=5, columnspacing=1)
    rises = all(a < b for a, b in itertools.pairwise(needed.values()))
    ours = setting.listed(needed.values())
    return Outcome(
        table,
        figure,
        [Comparison("Eb/N0 for a BER of 1e-3 at h = 1/2, 1/4, 1/8, 1/16", "rises", ours, rises)],
        "Binary and rectangular, with 64 symbols a pulse, no guards and ideal synchronisation. "
        f"Each point ran to {errors:,} pulses in error, or {trials:,} pulses. The paper's text "
        "gives no values and does not define its SNR, so ours is Eb/N0.",
    )


def _residue_db(point: Point, maps: int, seed: int) -> float:
    rng, base = np.random.default_rng(seed), setting.base(4)
    words = (
        setting.symbols(rng, setting.PULSES, point["symbols"], point["order"]) for _ in range(maps)
    )
    return float(
        np.mean([radar.response(cpm.modulate(w, base, point["h"])).residue_db for w in words])
    )


def trade_off(context: Context) -> Outcome:
    points = [
        {**point, "order": order, "symbols": count}
        for point in grid(h=list(setting.INDICES))
        for order, count in _LOADS
    ]
    trials, errors, maps = context.choose((1000, 100, 2), (100_000, 1000, 50))
    fixed = {"snr_db": _SNR_DB, "samples_per_chip": 4}
    rows, table = context.sweep(Sweep(_trial, points, trials, errors, 1000, fixed=fixed))
    link = cpm.Config()
    prf_hz = link.sample_rate / link.pri_samples
    for line in table:
        line["bits_per_pulse"] = line["symbols"] * (line["order"].bit_length() - 1)
        line["bit_rate"] = line["bits_per_pulse"] * prf_hz
        line["residue_db"] = _residue_db(line, maps, context.seed)

    def trend(name: str, claim: str, cases: list[tuple[str, int, int]]) -> Comparison:
        found = {(line["h"], line["order"], line["symbols"]): line["residue_db"] for line in table}
        values = [found[case] for case in cases]
        falls = all(a > b for a, b in itertools.pairwise(values))
        return Comparison(name, claim, setting.listed(values), falls)

    return Outcome(
        table,
        _draw_trade_off(rows, table),
        [
            trend("Residue at h = 1/2 to 1/16", "falls", [(h, 2, 64) for h in setting.INDICES]),
            trend("At h = 1/8, for M = 4 and 2", "falls", [("1/8", m, 64) for m in (4, 2)]),
            trend(
                "At h = 1/8, for 64, 32, 16 symbols", "falls", [("1/8", 2, n) for n in (64, 32, 16)]
            ),
        ],
        f"The paper's pulse with matched filters, at {prf_hz:g} pulses a second and an SNR of "
        f"{_SNR_DB:g} dB in each of 4 samples a chip. The residue is the mean of {maps} runs of 32 "
        "pulses. A point with no errors is left off the chart. The paper states these trends in "
        "words.",
    )


def _draw_trade_off(rows: list[Row], table: list[dict[str, Any]]) -> Any:
    figure = _figures.new(9.5, 4.2)
    rates, errors = figure.subplots(1, 2, sharex=True)
    for style, h in enumerate(setting.INDICES):
        own = [n for n, row in enumerate(rows) if row.point["h"] == h]
        x = [table[n]["residue_db"] for n in own]
        look = _figures.look(style)
        rates.plot(x, [table[n]["bit_rate"] / 1e3 for n in own], label=f"h = {h}", **look)
        curves.curve(errors, x, [rows[n][_BER] for n in own], style)
    label = "Clutter left after cancelling (dB)"
    rates.set(xlabel=label, ylabel="Bit rate (kbit/s)", title="16, 32, 64 and 128 bits a pulse")
    errors.set(xlabel=label, ylabel="Bit error rate", title=f"The same at an SNR of {_SNR_DB:g} dB")
    rates.grid(True, alpha=0.3)
    rates.legend(fontsize="small")
    return figure
