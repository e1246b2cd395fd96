# SPDX-License-Identifier: GPL-3.0-or-later
"""The options that describe the loopback channel."""

from dataclasses import replace
from typing import Any

import numpy as np

from .. import _checks, channel, radar
from ..channel.radars import MAX_RECORDED
from ..link.session import DEFAULT_RADAR_DB
from ..recording import Recording
from . import radar_options
from .options import COMPLEX, NAME, WHOLE, Option, Values, given, in_panel, quantity, several

RADAR_LEVEL = in_panel(
    "Radar",
    [
        Option(
            "radar_db",
            quantity("dB"),
            f"A pulse's power over the signal's. Default: {DEFAULT_RADAR_DB:g}.",
        ),
        Option("inr_db", quantity("dB"), "The same over the noise, in place of --radar-db."),
    ],
)


_RADAR_PATH = [
    Option("radar_recording", NAME, "A recording to play as the radar, over and over."),
    Option("radar_wander", quantity("Hz"), "The RMS error of each pulse's carrier."),
    Option("radar_clock_ppm", quantity("ppm"), "Between the radar's clock and the receiver's."),
    Option("tail_db", quantity("dB"), "Terrain's echoes, over the pulse."),
    Option("tail", quantity("s"), "Their time constant. Default: 4 µs."),
    Option("tail_change", quantity("s"), "The time in which they become new. Never if not set."),
    Option("scan_db", quantity("dB"), "How far the radar's level swings."),
    Option("swing_period", quantity("s"), "From peak to peak of that swing. Default: 30 ms."),
    Option("second_radar", NAME, "A preset to add as well."),
    Option(
        "second_radar_db", quantity("dB"), "Its power over the signal's. As the first if not set."
    ),
]


def options(snr_db: float) -> list[Option]:
    return in_panel("Radar", _RADAR_PATH) + in_panel(
        "Simulated channel",
        [
            Option("air", NAME, ", ".join(channel.AIRS) + ". The other options change it."),
            Option("snr_db", quantity("dB"), f"Signal over noise a sample. Default: {snr_db:g}."),
            Option("taps", several(COMPLEX), "Multipath, one tap a sample."),
            Option("fading", NAME, "epa, eva or etu."),
            Option("doppler", quantity("Hz"), "Of the fading. Default: 5."),
            Option("echo_delays", several(quantity()), "Echoes of the link, in samples."),
            Option("echo_db", several(quantity("dB")), "Each over the direct path. Default: -6."),
            Option("echo_doppler", several(quantity("Hz")), "The shift of each. Default: 0."),
            Option(
                "saturation_db", quantity("dB"), "The transmitter's limit, over its mean power."
            ),
            Option("am_to_pm_deg", quantity(), "The turn of its phase there."),
            Option("image_db", quantity("dB"), "The receiver's IQ imbalance, such as -30."),
            Option("phase_noise_deg", quantity(), "The RMS phase error of its oscillator."),
            Option("phase_noise_width", quantity("Hz"), "That error's width. Default: 50 kHz."),
            Option("frequency_offset", quantity("Hz"), "Between the two carriers."),
            Option("clock_offset_ppm", quantity("ppm"), "Between the two sample clocks."),
            Option("dc", COMPLEX, "The receiver's DC offset. The signal's RMS is 1."),
            Option("full_scale", quantity(), "I and Q clip at this."),
            Option("adc_bits", WHOLE, "The ADC's resolution. Needs --full-scale."),
        ],
    )


def config(values: Values, snr_db: float, usual: radar.PulseTrain | None) -> channel.Config:
    """The radar options change the air's first radar, or with no air the ``usual`` one."""
    if values["radar_db"] is not None and values["inr_db"] is not None:
        raise ValueError("--radar-db and --inr-db both set the radar's power: give only one")
    snr_db = snr_db if values["snr_db"] is None else values["snr_db"]
    path = channel.Config(snr_db, seed=values["seed"])
    if values["air"] is not None:
        path = channel.air(values["air"], path)
    elif usual is not None:
        path = replace(path, radars=[channel.Radar(usual, DEFAULT_RADAR_DB)])

    radars = _radars(values, path)
    changes = given(
        values,
        taps="taps",
        fading="fading",
        doppler_hz="doppler",
        frequency_offset_hz="frequency_offset",
        clock_offset_ppm="clock_offset_ppm",
        dc="dc",
        full_scale="full_scale",
        adc_bits="adc_bits",
        saturation_db="saturation_db",
        am_to_pm_deg="am_to_pm_deg",
        image_db="image_db",
        phase_noise_deg="phase_noise_deg",
        phase_noise_hz="phase_noise_width",
    )
    first = radars[0] if radars else None
    # Only a radar with no path of its own can be told to a receiver, or sent through a radio.
    if (
        first
        and isinstance(first.source, radar.PulseTrain)
        and first == channel.Radar(first.source, first.level_db)
    ):
        changes |= {"radar": first.source, "inr_db": snr_db + first.level_db}
        radars = radars[1:]
    return replace(path, radars=radars, echoes=_echoes(values) or path.echoes, **changes)


def _radars(values: Values, path: channel.Config) -> list[channel.Radar]:
    first, others = next(iter(path.radars), None), path.radars[1:]
    source = _source(values, first)
    if source is None:
        described = [option.flag for option in _RADAR_PATH if values[option.name] is not None]
        if described:
            raise ValueError(f"{described[0]} needs a radar: give --radar, or --width and --pri")
        return []
    changes = given(
        values,
        level_db="radar_db",
        wander_hz="radar_wander",
        clock_ppm="radar_clock_ppm",
        tail_db="tail_db",
        tail_s="tail",
        tail_change_s="tail_change",
        scan_db="scan_db",
        scan_period_s="swing_period",
    )
    if values["inr_db"] is not None:
        changes["level_db"] = values["inr_db"] - path.snr_db
    if isinstance(source, channel.Recorded):
        changes = {"wander_hz": 0, "clock_ppm": 0} | changes
    first = replace(first or channel.Radar(source, DEFAULT_RADAR_DB), source=source, **changes)

    if values["second_radar"] is not None:
        name = _checks.choice("--second-radar", values["second_radar"], radar.PRESETS)
        train = radar.preset(name, values["seed"] ^ 1, continuous=True)
        others = [channel.Radar(replace(train, start_s=train.intervals_s[0] / 3), first.level_db)]
    if values["second_radar_db"] is not None and not others:
        raise ValueError("--second-radar-db needs --second-radar, or an air with two radars")
    return [first, *(replace(o, **given(values, level_db="second_radar_db")) for o in others if o)]


def _source(values: Values, first: channel.Radar | None) -> Any:
    if values["radar_recording"] is None:
        default = first.source if first and isinstance(first.source, radar.PulseTrain) else None
        return radar_options.train(values, default)
    if radar_options.train(values, None):
        raise ValueError("--radar-recording is the radar, so no other option may describe one")
    recording = Recording(values["radar_recording"])
    if recording.channels != 1:
        raise ValueError(f"--radar-recording must have one channel, not {recording.channels}")
    return channel.Recorded(recording.read(0, MAX_RECORDED + 1), recording.sample_rate)


def _echoes(values: Values) -> list[channel.Echo]:
    delays, gains, shifts = (values[f"echo_{name}"] for name in ("delays", "db", "doppler"))
    if delays is None:
        if gains or shifts:
            raise ValueError("--echo-db and --echo-doppler need --echo-delays")
        return []
    for flag, listed in ("--echo-db", gains), ("--echo-doppler", shifts):
        if listed and len(listed) not in (1, len(delays)):
            raise ValueError(f"{flag} needs one value, or one for each of {len(delays)} delays")
    columns = np.broadcast_arrays(delays, gains or -6.0, shifts or 0.0)
    return [channel.Echo(*row) for row in np.transpose(columns).tolist()]
