# SPDX-License-Identifier: GPL-3.0-or-later
"""The streaming receiver's bit error rate beside that of ML with the channel and the timing known.

Each frame has a Rayleigh channel of its own. Half the bits of a missed frame count as wrong.
"""

import numpy as np
from gnuradio.radcom import channel, majorcom

from support import noise

CONFIG, BYTES, FRAMES = majorcom.Config(), 256, 100


def errors(rng, snr_db, frames):
    """The receiver's rate and the genie's, on the same channels."""
    mapper, wrong = CONFIG.mapper, np.zeros(2)
    for _ in range(frames):
        packet, sign = rng.bytes(BYTES), rng.choice([-1, 1])
        offsets = {"frequency_offset_hz": rng.uniform(-40e3, 40e3), "clock_offset_ppm": sign * 20}
        path = channel.Config(snr_db, dc=0.5, seed=int(rng.integers(2**63)), **offsets)
        sent = np.pad(majorcom.transmit([packet]), ((0, 0), (rng.integers(100, 3000), 0)))
        found = majorcom.receive(channel.mimo_loopback(sent, path, CONFIG.sample_rate, 4))
        if [len(frame.payload) for frame in found] == [BYTES]:
            both = np.frombuffer(packet + found[0].payload, np.uint8).reshape(2, -1)
            wrong[0] += np.unpackbits(both[0] ^ both[1]).mean()
        else:
            wrong[0] += 0.5

        bits, gains = rng.integers(2, size=(4 * BYTES, 8)), channel.mimo_matrix(path, 4, 4)
        pulses = majorcom.modulate(mapper.words(bits), 16, 32, CONFIG.weights)
        y = np.einsum("cl,plt->pct", gains, pulses)
        y += 10 ** (-snr_db / 20) * noise(rng, y.shape)
        words = majorcom.decode(y, gains[None], 16, 2, weights=CONFIG.weights, mapper=mapper)
        wrong[1] += np.mean(mapper.bits(words) != bits)
    return wrong / frames


def main():
    levels = [-6, -4.5, -3]
    rates = np.array([errors(np.random.default_rng(0), level, FRAMES) for level in levels])
    for level, (ours, genie) in zip(levels, rates, strict=True):
        print(f"{level:4} dB: receiver {ours:.2e}, known channel {genie:.2e}")
    needed = [np.interp(3, -np.log10(column), levels, np.nan, np.nan) for column in rates.T]
    print("SNR for a BER of 1e-3: receiver {:.2f} dB, known channel {:.2f} dB".format(*needed))
