# SPDX-License-Identifier: GPL-3.0-or-later
"""What the radar pays for the data: range sidelobe modulation."""

from typing import Any

import numpy as np

from .... import _figures, cpm, radar
from ...experiment import Comparison, Context, Outcome
from . import setting

_FINE = 4
_LOSSES_DB = (0, 0.1, 0.25, 0.5, 1, 1.5, 2, 3, 4)
_QUOTED_LOSS_DB = 2
#: Below this, a residue is rounding.
_FLOOR_DB = -60


def _pulses(h: str, rng: np.random.Generator) -> Any:
    return cpm.modulate(setting.symbols(rng, setting.PULSES), setting.base(_FINE), h)


def _point_response(h: str, seed: int) -> Any:
    """Shape (Doppler shifts, delays), with a peak of 1 in the middle."""
    pulses = _pulses(h, np.random.default_rng(seed))
    heard = np.pad(pulses, ((0, 0), (pulses.shape[1], pulses.shape[1])))
    power = np.abs(radar.doppler(radar.compress(heard, pulses), "rectangular")) ** 2
    return power.astype(float) / power.max() + 1e-30


def figure_3(context: Context) -> Outcome:
    figure, table, shares, highest = _figures.new(9, 6), [], [], []
    panels = figure.subplots(2, 2, sharex=True, sharey=True)
    zero = setting.PULSES // 2
    extent = (-setting.CHIPS, setting.CHIPS, *(np.array([-0.5, 0.5]) - 0.5 / setting.PULSES))
    look = {"origin": "lower", "aspect": "auto", "interpolation": "nearest", "extent": extent}
    for axes, h in zip(panels.flat, ("0", "1/2", "1/4", "1/16"), strict=True):
        power = _point_response(h, context.seed)
        image = axes.imshow(10 * np.log10(power), vmin=_FLOOR_DB, vmax=0, **look)
        axes.set(title=f"h = {h}", xlabel="Delay (chips)", ylabel="Doppler shift over the PRF")
        axes.label_outer()
        moving = np.delete(power, zero, axis=0)
        shares.append(setting.db(moving.sum() / power.sum()))
        highest.append(setting.db(moving.max()))
        table += [
            {
                "h": h,
                "delay_chips": n / _FINE - setting.CHIPS,
                "zero_doppler_db": setting.db(power[zero, n]),
                "mean_elsewhere_db": setting.db(moving[:, n].mean()),
            }
            for n in range(power.shape[1])
        ]
    figure.colorbar(image, ax=panels, label="Power over the peak (dB)")
    clean, falls = shares[0] < -120, shares[1] > shares[2] > shares[3]
    return Outcome(
        table,
        figure,
        [
            Comparison(
                "Energy off zero Doppler at h = 0", "none", "none" if clean else shares[0], clean
            ),
            Comparison(
                "Its share at h = 1/2, 1/4, 1/16", "falls", setting.listed(shares[1:]), falls
            ),
            Comparison("The highest sidelobe there", "not given", setting.listed(highest[1:])),
        ],
        "One run of 32 pulses of 64 chips, with matched filters and no window. The paper's text "
        "gives no values. From h = 1/4 to 1/2 the sidelobes grow wider, and no higher.",
    )


def mismatch(context: Context) -> Outcome:
    maps = context.choose(2, 100)
    table: list[dict[str, Any]] = []
    for h in setting.INDICES:
        rng = np.random.default_rng(context.seed)
        runs = [_pulses(h, rng) for _ in range(maps)]
        for loss_db in _LOSSES_DB:
            found = [vars(radar.response(pulses, loss_db)) for pulses in runs]
            means = {name: float(np.mean([each[name] for each in found])) for name in found[0]}
            table.append({"h": h, "mismatch_loss_db": loss_db, **means, "runs": maps})

    figure, comparisons = _figures.new(), []
    axes = figure.subplots()
    for style, h in enumerate(setting.INDICES):
        own = [line for line in table if line["h"] == h]
        x, y = ([line[name] for line in own] for name in ("snr_loss_db", "residue_db"))
        look = _figures.look(style)
        axes.plot(x, y, label=f"h = {h}", **look)
        quoted = _LOSSES_DB.index(_QUOTED_LOSS_DB)
        after = f"{y[quoted]:.1f}" if y[quoted] > _FLOOR_DB else f"below {_FLOOR_DB}"
        ours = f"{y[0]:.1f} to {after} dB, for {x[quoted]:.2f} dB of SNR"
        comparisons.append(
            Comparison(f"Residue at h = {h}, matched to mismatched", "not given", ours)
        )
    axes.set(xlabel="SNR loss (dB)", ylabel="Clutter left after cancelling (dB)", ylim=(-40, 2))
    axes.grid(True, alpha=0.3)
    axes.legend(fontsize="small")
    return Outcome(
        table,
        figure,
        comparisons,
        f"Means in dB over {maps} runs of 32 of the paper's pulses, with filters three pulses long "
        "and still clutter. The paper names such filters, but does not try them.",
    )
