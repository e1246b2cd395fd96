# SPDX-License-Identifier: GPL-3.0-or-later
"""Bit error rates of the CPM receiver, and of a decoder that is told the synchronisation."""

import numpy as np
from gnuradio.radcom import channel, cpm

from support import noise

#: Where the paper's setting has a BER near 1e-3.
EBN0_DB = {"1/2": 7.4, "1/4": 11.4, "1/8": 17.0, "1/16": 23.0}
PACKET_BYTES = 257


def snr_db(config, ebn0_db):
    return ebn0_db - 10 * np.log10(config.pulse_samples / config.symbols / config.bits_per_symbol)


def wrong_bits(frames, packets):
    """A frame that was missed has half of its bits wrong."""
    wrong = np.full(len(packets), 4.0 * len(packets[0]))
    for frame in frames:
        difference = int.from_bytes(frame.payload, "big") ^ int.from_bytes(
            packets[frame.counter], "big"
        )
        wrong[frame.counter] = difference.bit_count()
    return wrong


def receiver_ber(config, ebn0_db, count, seed):
    """With the clock, the carrier and DC as far off as the receiver is meant to bear."""
    rng = np.random.default_rng(seed)
    packets = [rng.bytes(PACKET_BYTES) for _ in range(count)]
    sign = (-1) ** seed
    path = channel.Config(
        snr_db(config, ebn0_db),
        frequency_offset_hz=sign * 0.02 * config.sample_rate,
        clock_offset_ppm=sign * 20,
        dc=0.5 - 0.3j,
        seed=seed,
    )
    sent = np.pad(cpm.transmit(packets, config), (rng.integers(2000), 0))
    frames = cpm.receive(channel.loopback(sent, path, config.sample_rate), config)
    return wrong_bits(frames, packets).sum() / (8 * PACKET_BYTES * count)


def genie_ber(config, ebn0_db, pulses, seed):
    """For a binary config."""
    rng = np.random.default_rng(seed)
    sent = (2 * rng.integers(2, size=(pulses, config.symbols)) - 1) * (np.array(config.orders) - 1)
    y = cpm.modulate(sent, config.base_samples, config.h) * 10 ** (snr_db(config, ebn0_db) / 20)
    got = cpm.demodulate(
        y + noise(rng, y.shape), config.base_samples, config.indices, config.symbols
    )
    return np.count_nonzero(got != sent) / (pulses * config.bits_per_pulse)
