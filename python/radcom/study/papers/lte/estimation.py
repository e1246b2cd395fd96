# SPDX-License-Identifier: GPL-3.0-or-later
"""Fig. 5: finding the radar, the hit pilots and the hit symbol, and the SINR that results."""

from typing import Any

import numpy as np

from .... import _figures, lte
from ....lte.cell import PILOT_SYMBOLS
from ....lte.csi import air
from ....lte.csi.loop import Subframe
from ...experiment import Comparison, Context, Outcome

_SNRS_DB = (-0.2, 13.8, 19.5)
_ENDS_S = np.cumsum([1104, *[1096] * 6] * 2) / 15.36e6
_BODY_S, _EARLY_S = 1 / 15e3, 2.1e-6


def hit_symbol(subframe: Subframe) -> int | None:
    """The symbol whose DFT window holds the whole of the subframe's pulse, if one does."""
    for start in subframe.pulses:
        ends = _ENDS_S - _EARLY_S
        for symbol in np.flatnonzero((start >= ends - _BODY_S) & (start + air.WIDTH_S <= ends)):
            return int(symbol)
    return None


def _touches_pilots(subframe: Subframe) -> bool:
    ends = _ENDS_S[list(PILOT_SYMBOLS)] - _EARLY_S
    return any(
        ((start < ends) & (start + air.WIDTH_S > ends - _BODY_S)).any() for start in subframe.pulses
    )


def symbols_found(trace: list[Subframe]) -> list[bool]:
    """For each pulse inside a symbol of data with no pilots, whether Algorithm 1 named it."""
    return [
        subframe.measured.hit == [symbol]
        for subframe in trace
        if (symbol := hit_symbol(subframe)) not in (None, *PILOT_SYMBOLS)
    ]


def _mean_db(sinr: np.ndarray) -> float:
    return float(10 * np.log10(sinr.mean()))


def figure_5(context: Context) -> Outcome:
    inrs, runs = context.choose(((0, 12), 1), ((-4, 0, 4, 12, 20), 3))
    traces: dict[tuple[float, int], list[Subframe]] = {}
    for snr_db, inr_db, run in context.each(
        [(s, i, r) for s in _SNRS_DB for i in inrs for r in range(runs)]
    ):
        result = lte.simulate(
            "dual", snr_db, inr_db, 250, seed=context.seed * 1000 + run, trace=True
        )
        traces.setdefault((snr_db, inr_db), []).extend(result.trace)

    figure = _figures.new(13, 6.5)
    power, spectrum, pilots, finding, *mismatches, spare = figure.subplots(2, 4).ravel()
    spare.remove()
    strongest_hz = _draw_power(power, spectrum, traces[19.5, 12][:250])
    _draw_pilots(pilots, traces[-0.2, 12][:80])
    table, comparisons = [], []
    for style, (snr_db, axes) in enumerate(zip(_SNRS_DB, mismatches, strict=True)):
        lines = [_judge(axes, n, inr_db, traces[snr_db, inr_db]) for n, inr_db in enumerate(inrs)]
        table += [{"snr_db": snr_db, **line} for line in lines]
        found = [line["symbol_found"] for line in lines]
        finding.plot(inrs, found, "o-", color=_figures.COLOURS[style], label=f"SNR {snr_db} dB")
        title = f"SNR {snr_db} dB. Dashed: pilots alone"
        axes.set(xlabel="True less estimated mean SINR (dB)", ylabel="CDF", title=title)
        if snr_db > 0:
            comparisons += _claims(snr_db, inrs, lines)
    finding.set(xlabel="Average INR (dB)", ylabel="Hit symbols found", ylim=(0, 1.02))
    for axes in (pilots, finding, mismatches[0]):
        axes.legend(fontsize="x-small")
    rate = Comparison.within("Strongest line in the power's spectrum (Hz)", 320, strongest_hz, 4)
    notes = (
        f"{250 * runs} subframes of the closed loop a point. Symbols are counted where the pulse "
        "lies wholly in the DFT window of one that has data and no pilots."
    )
    return Outcome(table, figure, [rate, *comparisons], notes)


def _claims(snr_db: float, inrs: tuple[int, ...], lines: list[dict[str, Any]]) -> list[Comparison]:
    where = f"SNR {snr_db} dB, INR {', '.join(map(str, inrs))} dB"
    return [
        Comparison(
            f"{where}: {what}",
            "not given" if least is None else f"over {least:.0%}",
            ", ".join(f"{line[key]:.0%}" for line in lines),
            None if least is None else all(line[key] > least for line in lines),
        )
        for what, key, least in [
            ("hit subframes predicted", "predicted", None),
            ("hit symbols found", "symbol_found", 0.95),
            ("hybrid SINR within 5 dB", "hybrid_within_5_db", 0.8),
        ]
    ]


def _judge(axes: Any, style: int, inr_db: int, trace: list[Subframe]) -> dict[str, Any]:
    hit = [subframe for subframe in trace if subframe.pulses]
    line = {
        "inr_db": inr_db,
        "predicted": np.mean([subframe.measured.radar_expected for subframe in hit]),
        "symbol_found": np.mean(symbols_found(hit)),
    }
    for name, dashes in (("hybrid", "-"), ("pilot", "--")):
        misses = np.sort([_mean_db(s.true_sinr) - _mean_db(getattr(s.measured, name)) for s in hit])
        label = f"INR {inr_db} dB" if name == "hybrid" else ""
        axes.plot(
            misses, np.linspace(0, 1, len(hit)), dashes, color=_figures.COLOURS[style], label=label
        )
        line[f"{name}_within_5_db"] = np.mean(np.abs(misses) <= 5)
    return line


def _draw_power(series: Any, spectrum: Any, trace: list[Subframe]) -> float:
    power = np.array([subframe.power for subframe in trace])
    series.plot(10 * np.log10(power[:100]), ".-", color=_figures.COLOURS[0], linewidth=0.6)
    series.set(xlabel="Subframe", ylabel="Received power (dB)", title="SNR 19.5 dB, INR 12 dB")
    hz = np.fft.rfftfreq(len(power), 1e-3)
    size = np.abs(np.fft.rfft((power - power.mean()) * np.hanning(len(power))))
    spectrum.plot(hz, size / size.max(), color=_figures.COLOURS[0])
    spectrum.set(xlabel="Frequency (Hz)", ylabel="Amplitude of the power's spectrum")
    # The fading fills the lowest frequencies.
    return float(hz[np.argmax(size * (hz > 5 * air.DOPPLER_HZ))])


def _draw_pilots(axes: Any, trace: list[Subframe]) -> None:
    levels = np.array([_mean_db(subframe.measured.pilot) for subframe in trace])
    axes.plot(levels, ".-", color=_figures.COLOURS[0], linewidth=0.6)
    for marked, look, label in [
        ([_touches_pilots(s) for s in trace], "ko", "Pilots were hit"),
        ([s.measured.pilots_hit for s in trace], "rx", "Judged so"),
    ]:
        axes.plot(np.flatnonzero(marked), levels[marked], look, fillstyle="none", ms=9, label=label)
    axes.set(xlabel="Subframe", ylabel="SINR from the pilots (dB)", title="SNR -0.2 dB, INR 12 dB")
