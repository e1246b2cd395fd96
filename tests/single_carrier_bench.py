# SPDX-License-Identifier: GPL-3.0-or-later
"""The paper's channel, and random packets over the single-carrier link."""

import numpy as np
from gnuradio.radcom import channel, radar
from gnuradio.radcom import single_carrier as sc

from support import noise

RATE = 2e6


def symbols(rng, count, points, snr_db, inr_db, covered=True):
    """Indices, and what (1) makes of them."""
    sent = rng.integers(len(points), size=count)
    interference = 10 ** (inr_db / 20) * np.exp(2j * np.pi * rng.random(count))
    return sent, 10 ** (snr_db / 20) * points[sent] + covered * interference + noise(rng, count)


def chirps(width=800, pri=2347.3):
    """Lengths are in samples. The pulses drift through every place in a frame."""
    pulse = radar.Pulse("lfm", width / RATE, 2e5)
    return radar.PulseTrain(pulse, pri / RATE, start_s=100 / RATE, coherent=False)


def tone(offset_hz=137e3):
    """A radar that is always on, as the paper's is."""
    return radar.PulseTrain(radar.Pulse(width_s=1e-3), 1e-3, offset_hz=offset_hz)


class Trial:
    def __init__(self, frames, snr_db, radar_db=0, pulses=None, config=None, size=256, **path):
        rng, self.config = np.random.default_rng(0), config or sc.Config()
        self.packets = [rng.bytes(size) for _ in range(frames)]
        path = channel.Config(snr_db, pulses, snr_db + radar_db, **path)
        self.samples = channel.loopback(sc.transmit(self.packets, self.config), path, RATE)

    def receive(self, **options):
        return sc.receive(self.samples, self.config, **options)

    def intact(self, frames):
        return [f.counter for f in frames if f.payload == self.packets[f.counter]]

    def wrong_bits(self, frames):
        sent = np.array([list(self.packets[frame.counter]) for frame in frames], np.uint8)
        return np.unpackbits(sent ^ np.array([list(f.payload) for f in frames], np.uint8), axis=1)

    def symbol_error_rate(self, frames):
        """Over the frames that were found."""
        return self.wrong_bits(frames).reshape(-1, self.config.bits_per_symbol).any(axis=1).mean()


def simulated(points, snr_db, inr_db, method="ml", count=500_000):
    """The symbol error rate in the paper's channel."""
    sent, y = symbols(np.random.default_rng(0), count, points, snr_db, inr_db)
    return np.mean(sc.decode(y, points, snr_db, inr_db, method) != sent)
