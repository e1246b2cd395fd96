# SPDX-License-Identifier: GPL-3.0-or-later
"""Signals for the sensing tests and benchmarks. Noise has unit variance."""

from dataclasses import replace

import numpy as np
from gnuradio.radcom import lte, ofdm, radar, sensing, single_carrier

RATE = 20e6
#: These sweep or hop over 50 MHz or more.
TOO_WIDE = ("cbrs-q3n-1", "cbrs-q3n-3", "paper-thoracs", "paper-majorcom")
PRESETS = [name for name in radar.PRESETS if name not in TOO_WIDE]
LINKS = {"ofdm": ofdm, "single-carrier": single_carrier, "lte": lte}


def fast_noise(rng, count):
    parts = rng.standard_normal(2 * count, np.float32)
    parts *= np.float32(0.5**0.5)
    return parts.view(np.complex64)


def amplitude(db):
    return np.float32(10 ** (db / 20))


def link(name, rng, count, packet_bytes=500, **settings):
    """``count`` samples of random packets, of unit power while the link is on."""
    scheme, parts, packets = LINKS[name], [], 16
    while (made := sum(map(len, parts))) < count:
        if parts:
            packets = 1 + packets * (count - made) // len(parts[-1])
        payloads = [rng.bytes(packet_bytes) for _ in range(packets)]
        parts.append(scheme.transmit(payloads, scheme.Config(**settings)))
    return np.concatenate(parts)[:count]


def burst(name, seed):
    """One burst of a preset that a band of `RATE` can see, and the samples that hold it."""
    train, rng = radar.preset(name, seed), np.random.default_rng([seed, 1])
    if name == "fcc-5":
        count = 1 + int(np.argmax(np.array(train.intervals_s) > 2.5e-3))
        train = replace(train, pulse=train.pulse[0], pri_s=train.pri_s[:count])
    elif name == "fcc-6":
        count, train = 9, replace(train, hops_hz=[rng.integers(-8, 9) * 1e6])
    else:
        count = train.pulses_per_burst or 16
    start_s = rng.uniform(1e-4, 2e-4)
    train = replace(train, start_s=start_s, pulses_per_burst=count, coherent=False)
    return train, round((np.resize(train.intervals_s, count - 1).sum() + 5e-4) * RATE)


def heard(train, count, inr_db, background, rate=RATE):
    """The survey of a train on top of ``background``."""
    samples = radar.generate(train, rate, count, amplitude(inr_db))
    samples += background[:count]
    return sensing.sense(samples, rate)


def same_intervals(found, true, share=1e-3):
    """Whether two staggers agree, wherever each begins."""
    return len(found) == len(true) and any(
        np.allclose(np.roll(found, shift), true, rtol=share, atol=0) for shift in range(len(true))
    )
