# SPDX-License-Identifier: GPL-3.0-or-later
"""The options that describe the loopback channel."""

from .. import channel
from ..link.session import DEFAULT_RADAR_DB
from ..radar import PulseTrain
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


def options(snr_db: float) -> list[Option]:
    return in_panel(
        "Simulated channel",
        [
            Option("snr_db", quantity("dB"), f"Signal over noise a sample. Default: {snr_db:g}."),
            Option("taps", several(COMPLEX), "Multipath, one tap a sample."),
            Option("fading", NAME, "epa, eva or etu."),
            Option("doppler", quantity("Hz"), "Of the fading. Default: 5."),
            Option("frequency_offset", quantity("Hz"), "Between the two carriers."),
            Option("clock_offset_ppm", quantity("ppm"), "Between the two sample clocks."),
            Option("dc", COMPLEX, "The receiver's DC offset. The signal's RMS is 1."),
            Option("full_scale", quantity(), "I and Q clip at this."),
            Option("adc_bits", WHOLE, "The ADC's resolution. Needs --full-scale."),
        ],
    )


def config(values: Values, snr_db: float, radar: PulseTrain | None) -> channel.Config:
    if values["radar_db"] is not None and values["inr_db"] is not None:
        raise ValueError("--radar-db and --inr-db both set the radar's power: give only one")
    snr_db = snr_db if values["snr_db"] is None else values["snr_db"]
    radar_db = DEFAULT_RADAR_DB if values["radar_db"] is None else values["radar_db"]
    return channel.Config(
        snr_db,
        radar,
        snr_db + radar_db if values["inr_db"] is None else values["inr_db"],
        seed=values["seed"],
        **given(
            values,
            taps="taps",
            fading="fading",
            doppler_hz="doppler",
            frequency_offset_hz="frequency_offset",
            clock_offset_ppm="clock_offset_ppm",
            dc="dc",
            full_scale="full_scale",
            adc_bits="adc_bits",
        ),
    )
