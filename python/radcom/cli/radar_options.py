# SPDX-License-Identifier: GPL-3.0-or-later
"""The options that describe a radar."""

from dataclasses import replace

from .. import _checks, radar
from .options import NAME, WHOLE, Option, Values, given, in_panel, quantity, several

_PULSE = [
    Option("shape", NAME, ", ".join(radar.SHAPES) + "."),
    Option("width", quantity("s"), "The pulse's width."),
    Option("chirp", quantity("Hz"), "The sweep of lfm and nlfm."),
    Option("chips", WHOLE, "The length of a code."),
    Option("rise", quantity("s"), "The length of each edge."),
    Option("droop_db", quantity("dB"), "How far the power falls along the pulse."),
    Option("radar_offset", quantity("Hz"), "The radar's carrier, from the centre of the band."),
]
_TIMING = [
    Option("pri", several(quantity("s")), "From pulse to pulse. Several make a stagger."),
    Option("jitter", quantity("s"), "Each pulse moves by up to this much."),
    Option("pulses_per_burst", WHOLE, "Send the pulses in bursts of this many."),
    Option("burst_period", quantity("s"), "From burst to burst. One burst if not set."),
    Option("hops", several(quantity("Hz")), "Carriers that take turns."),
    Option("scan_period", quantity("s"), "One turn of the antenna. Fixed if not set."),
]

ADD = Option("add_radar", None, "Add the radar to the samples that a radio sends.", panel="Radar")
TELL = Option(
    "tell_radar",
    None,
    "Tell the receiver the pulses' shape. It learns it if not set.",
    panel="Radar",
)


def added(train: radar.PulseTrain | None) -> radar.PulseTrain:
    if train is None:
        raise ValueError("--add-radar needs a radar: give --radar, or --width and --pri")
    return train


def options(preset_help: str, *, timing: bool = True) -> list[Option]:
    preset = Option("radar", NAME, f"{preset_help} The options below change it.")
    return in_panel("Radar", [preset, *_PULSE, *(_TIMING if timing else [])])


def train(
    values: Values, default: radar.PulseTrain | None, *, continuous: bool = True
) -> radar.PulseTrain | None:
    """The preset or the default, changed by whichever options were given."""
    values = {option.name: None for option in _TIMING} | values
    changed = [option.flag for option in _PULSE + _TIMING if values[option.name] is not None]
    name = values["radar"]
    if name == "none":
        if changed:
            raise ValueError(f"{changed[0]} describes a radar, but --radar is none")
        return None
    if name is not None:
        name = _checks.choice("--radar", name, ["none", *radar.PRESETS])
        default = radar.preset(name, values["seed"], continuous=continuous)
    if default is None and not changed:
        return None

    base = default or radar.PulseTrain()
    changes = given(
        values,
        pri_s="pri",
        jitter_s="jitter",
        pulses_per_burst="pulses_per_burst",
        burst_period_s="burst_period",
        offset_hz="radar_offset",
        hops_hz="hops",
    )
    if values["scan_period"] is not None:
        changes["antenna"] = radar.Antenna(values["scan_period"])
    pulses = [_pulse(pulse, values) for pulse in base.pulses]
    return replace(base, pulse=pulses, seed=values["seed"], **changes)


def _pulse(base: radar.Pulse, values: Values) -> radar.Pulse:
    changes = given(
        values,
        shape="shape",
        width_s="width",
        chirp_hz="chirp",
        chips="chips",
        rise_s="rise",
        droop_db="droop_db",
    )
    if changes.get("chirp_hz") and not base.chirp_hz:
        changes.setdefault("shape", "lfm")
    if changes.get("shape", base.shape) != base.shape:
        changes.setdefault("chips", None)
        if changes["shape"] not in ("lfm", "nlfm"):
            changes.setdefault("chirp_hz", 0.0)
    return replace(base, **changes)
