# SPDX-License-Identifier: GPL-3.0-or-later
"""Sends random packets over the OFDM link, and counts what went wrong."""

import math
from dataclasses import dataclass

import numpy as np
from gnuradio.radcom import channel, ofdm, radar

RATE = 2e6
FRAME = 2064
RECTANGLE = radar.Pulse(width_s=8 / RATE)


def train(pulse=RECTANGLE, pri=161.37, **settings):
    """About every second symbol, so that the pulses drift through every place in a frame."""
    return radar.PulseTrain(pulse, pri / RATE, start_s=40 / RATE, coherent=False, **settings)


@dataclass
class Trial:
    packets: list
    samples: np.ndarray
    config: ofdm.Config

    def receive(self, pulse=RECTANGLE, **options):
        return ofdm.receive(self.samples, self.config, pulse, **options)

    def intact(self, frames):
        return [f.counter for f in frames if f.payload == self.packets[f.counter]]

    def lost(self, **options):
        """By the receiver that is told nothing."""
        return len(self.packets) - len(set(self.intact(self.receive(None, **options))))

    def symbol_error_rate(self, frames, first=0):
        """Every symbol of a frame that was missed counts as wrong."""
        bits = self.config.bits_per_symbol
        per_frame = len(self.packets[0]) * 8 // bits
        frames = [frame for frame in frames if frame.counter >= first]
        errors = (len(self.packets) - first - len(frames)) * per_frame
        for frame in frames:
            sent = np.frombuffer(self.packets[frame.counter], np.uint8)
            wrong = np.unpackbits(np.frombuffer(frame.payload, np.uint8) ^ sent)
            errors += wrong.reshape(-1, bits).any(axis=1).sum()
        return errors / ((len(self.packets) - first) * per_frame)


def trial(frames, snr_db, radar_db=None, pulses=None, config=None, seed=0, **path):
    rng, config = np.random.default_rng(seed), config or ofdm.Config()
    packets = [rng.bytes(504) for _ in range(frames)]
    pulses = None if radar_db is None else pulses or train()
    path = channel.Config(snr_db, pulses, snr_db + (radar_db or 0), seed=seed, **path)
    return Trial(packets, channel.loopback(ofdm.transmit(packets, config), path, RATE), config)


def coded_trial(
    frames,
    snr_db,
    modulation="16qam",
    fec="2/3",
    *,
    size=1500,
    config=None,
    air=None,
    gap=64,
    sample_rate=RATE,
    seed=0,
    **path,
):
    config = config or ofdm.Config(modulation=modulation, gap=gap, sample_rate=sample_rate, fec=fec)
    rng, path = np.random.default_rng(seed), channel.Config(snr_db, seed=seed, **path)
    packets, path = (
        [rng.bytes(size) for _ in range(frames)],
        channel.air(air, path) if air else path,
    )
    samples = channel.loopback(ofdm.transmit(packets, config), path, config.sample_rate)
    return Trial(packets, samples, config)


def snr_for_1e3(radar_db, frames=600, pulse=RECTANGLE, pri=161.37, told=True, **options):
    """The SNR at which the symbol error rate falls through 1e-3, from the 50th pulse on."""
    last, skipped = None, math.ceil(50 * pri / FRAME)
    for snr_db in np.arange(16, 24, 0.5):
        link = trial(frames + skipped, snr_db, radar_db, train(pulse, pri))
        found = link.receive(pulse if told else None, **options)
        level = np.log10(link.symbol_error_rate(found, skipped) + 1e-9)
        if level < -3:
            return snr_db - 0.5 * (-3 - level) / (last - level)
        last = level
    return np.inf
