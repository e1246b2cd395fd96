# SPDX-License-Identifier: GPL-3.0-or-later
"""The radar side of ``radcom link``, for any scheme that sends a steady train of pulses."""

from dataclasses import asdict, replace
from typing import Any

import numpy as np

from .._checks import ComplexArray
from .._streams import ArraySink
from .._units import show
from .detection import Detection, detect
from .measures import response
from .processing import Processing, range_doppler
from .scene import Scene, Target, echoes

#: The report covers the first maps, so that it does not depend on when the link stops.
_MAPS = 8
_LOSS_DB = {"matched": 0.0, "mismatched": 2.0}
#: Range and speed as shares of the map's, and the SNR in the map. The clutter hides the first two.
_TARGETS = ((0.2, 0.55, 36), (0.4, -0.3, 27), (0.8, 0.2, 22))
_CLUTTER_DB, _CLUTTER_SHARE, _LEAKAGE_DB = 12.0, 0.5, 12.0


class Monitor(ArraySink):
    """Sends its input at three simulated targets and clutter, and looks with both filters."""

    def __init__(self, processing: Processing, seed: int) -> None:
        super().__init__(limit=_MAPS * processing.samples)
        self._processing = processing
        furthest, fastest = processing.range_m[-1], -processing.speed_mps[0]
        gain_db = 10 * np.log10(processing.pulses * processing.pulse_samples)
        self._targets = [
            Target(float(far * furthest), float(fast * fastest), float(snr_db - gain_db))
            for far, fast, snr_db in _TARGETS
        ]
        clutter = _CLUTTER_DB, _CLUTTER_SHARE * furthest
        self._scene = Scene(self._targets, processing.carrier_hz, *clutter, _LEAKAGE_DB, seed=seed)

    def figures(self) -> dict[str, Any]:
        processing, sent = self._processing, self.samples
        maps = len(sent) // processing.samples
        sent = sent[: maps * processing.samples]
        heard = echoes(sent, self._scene, processing.sample_rate)
        return {
            "maps": maps,
            "pulses_per_map": processing.pulses,
            "targets": [asdict(target) for target in self._targets],
            "filters": {
                name: self._look(sent, heard, replace(processing, mismatch_loss_db=loss_db))
                for name, loss_db in _LOSS_DB.items()
                if maps
            },
        }

    def summary(self) -> str:
        figures = self.figures()
        maps, pulses = figures["maps"], figures["pulses_per_map"]
        if not maps:
            return f"The radar has no map: that takes {pulses} pulses, and fewer were sent."
        lines = [f"The same pulses as a radar, on simulated targets and clutter ({pulses} a map):"]
        for name, seen in figures["filters"].items():
            lines.append(
                f"  {name} filters: clutter residue {seen['residue_db']:.1f} dB, "
                f"SNR loss {abs(seen['snr_loss_db']):.1f} dB, false alarms {seen['false_alarms']}"
            )
            for target, found in zip(figures["targets"], seen["targets"], strict=True):
                where = f", at {_place(found)}" if found["maps"] else ""
                lines.append(
                    f"    {_place(target):22}found in {found['maps']} of {maps} maps{where}"
                )
        return "\n".join(lines)

    def _look(self, sent: ComplexArray, heard: ComplexArray, how: Processing) -> dict[str, Any]:
        hits: list[list[Detection]] = [[] for _ in self._targets]
        false_alarms = 0
        for start in range(0, len(sent), how.samples):
            found = detect(range_doppler(sent[start:], heard[start:], how))
            for target, own in zip(self._targets, hits, strict=True):
                near = [each for each in found if _is_near(each, target, start, how)]
                own += near[:1]
                false_alarms -= bool(near)
            false_alarms += len(found)
        pulses = sent[: how.samples].reshape(how.pulses, -1)[:, : how.pulse_samples]
        length = max(how.pri_samples, 2 * how.pulse_samples)
        measures = asdict(response(pulses, how.mismatch_loss_db, length))
        return {"targets": list(map(_mean, hits)), "false_alarms": false_alarms, **measures}


def monitor(config: Any, seed: int) -> Monitor:
    """For a scheme whose config has ``pulse_samples`` and ``pri_samples``."""
    return Monitor(Processing(config.pulse_samples, config.pri_samples, config.sample_rate), seed)


def _is_near(found: Detection, target: Target, start: int, how: Processing) -> bool:
    range_m = target.range_at((start + how.samples / 2) / how.sample_rate)
    return bool(
        abs(found.range_m - range_m) < 3 * how.range_m[1]
        and abs(found.speed_mps - target.speed_mps) < how.speed_mps[1] - how.speed_mps[0]
    )


def _mean(hits: list[Detection]) -> dict[str, Any]:
    means = {
        name: float(np.mean([vars(hit)[name] for hit in hits])) if hits else None
        for name in ("range_m", "speed_mps", "snr_db")
    }
    return {"maps": len(hits), **means}


def _place(target: dict[str, Any]) -> str:
    return f"{show(target['range_m'], 'm')}, {target['speed_mps']:+.1f} m/s"
