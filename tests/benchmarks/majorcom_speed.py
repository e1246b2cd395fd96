# SPDX-License-Identifier: GPL-3.0-or-later
"""Exact ML beside a NumPy search over all words, at M=16, K=2, L_R=8. Then the receiver."""

from functools import partial

import numpy as np
from gnuradio.radcom import channel, majorcom

from benchmarks.cpm_speed import medians
from benchmarks.ofdm_speed import cpu_rate
from reference import majorcom as reference
from support import noise

CARRIERS, SAMPLES, PULSES, FEW = 16, 32, 10_000, 10


def search(y, gains, words, pulses):
    """(20) as it stands, with every word's pulse made beforehand."""
    return [
        words[(abs(own - h @ pulses) ** 2).sum(axis=(1, 2)).argmin()]
        for own, h in zip(y, gains, strict=True)
    ]


def search_after_fft(y, gains, words, members, sets):
    """Still every word, but on the two carriers' amplitudes alone."""
    heard, found = np.fft.fft(y)[:, :, :: SAMPLES // CARRIERS] / SAMPLES, []
    for own, h in zip(heard, gains, strict=True):
        sums = np.einsum("cl,akl->akc", h, members)
        costs = (abs(sums) ** 2 - 2 * (sums.conj() * own.T[sets][:, None]).real).sum(axis=(2, 3))
        found.append(words[costs.argmin()])
    return found


def main():
    rng, groups = np.random.default_rng(0), np.array(reference.allocations((4, 4)))
    sets = np.transpose(np.triu_indices(CARRIERS, 1))
    words = sets[:, groups].reshape(-1, 8)
    pulses, gains = majorcom.modulate(words, CARRIERS, SAMPLES), noise(rng, (PULSES, 4, 8))
    y = gains @ rng.choice(pulses, PULSES) + 3 * noise(rng, (PULSES, 4, SAMPLES))
    few, members = (y[:FEW], gains[:FEW], words), groups[:, None] == np.arange(2)[:, None]
    runs = {
        "NumPy, all words": (FEW, partial(search, *few, pulses)),
        "NumPy, all words after an FFT": (FEW, partial(search_after_fft, *few, members, sets)),
        "majorcom.decode": (PULSES, partial(majorcom.decode, y, gains, CARRIERS, 2)),
    }
    answers = np.array([run()[:FEW] for _, run in runs.values()])
    assert (answers == answers[0]).all()
    rates = medians({name: partial(cpu_rate, *run) for name, run in runs.items()}, 3)
    for name, rate in rates.items():
        print(
            f"{name:32}{rate:9.0f} pulses per CPU second {rate / rates['NumPy, all words']:7.0f} x"
        )

    sent = majorcom.transmit([rng.bytes(256) for _ in range(30)])
    heard = channel.mimo_loopback(sent, channel.Config(15), 2e6, 4)
    alone = majorcom.transmit([rng.bytes(256) for _ in range(15)], majorcom.Config(16, 1, 1))
    cases = {
        "4 antennas": heard,
        "4 antennas of noise": noise(rng, heard.shape).astype("F"),
        "1 antenna": channel.mimo_loopback(alone, channel.Config(15), 2e6, 1),
    }
    for name, rows in cases.items():
        rate = cpu_rate(rows.shape[1], partial(majorcom.receive, rows))
        print(f"receive, on {name:20}{rate / 1e6:9.1f} MS a stream per CPU second")
