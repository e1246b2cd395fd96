# SPDX-License-Identifier: GPL-3.0-or-later
"""Block error rates of the LTE downlink's CQIs, for the tests and the benchmark."""

import numpy as np
from gnuradio.radcom.lte import shared, tables
from gnuradio.radcom.lte.cell import Cell
from gnuradio.radcom.lte.estimator import Estimator
from gnuradio.radcom.lte.grant import Grant
from gnuradio.radcom.lte.observation import Observation
from gnuradio.radcom.lte.transmitter import Station

#: The Vienna LTE simulator's SNR for a block error rate of 10%, at CQI 1 to 15.
PUBLISHED_DB = [-6.9, -5.1, -3.2, -1.3, 0.8, 2.7, 4.7, 6.5, 8.6, 10.4, 12.3, 14.2, 15.9, 17.8, 19.8]


def block_error_rate(cqi, snr_db, blocks, *, genie=True, n_prb=6, seed=0):
    """In AWGN, with the SNR on each subcarrier. The block and its CRC have the CQI's code rate."""
    cell, rng, cfi = Cell(1, n_prb), np.random.default_rng(seed), 2
    station, estimator = Station(cell, cfi), Estimator(cell, 0)
    station.count = 1
    empty, places = station.grid(), shared.places(cell, 1, cfi, Grant(70, 0, n_prb, 0))
    order, rate = tables.CQI[cqi - 1]
    word = shared.Codeword(cell, 1, 70, order, len(places))
    size, noise = round(rate / 1024 * order * len(places) / 8) - 3, 10 ** (-snr_db / 10)
    channel, noises, wrong = np.ones((1, *empty.shape), "c8"), np.full(14, noise, "f4"), 0
    for _ in range(blocks):
        payload, grid = rng.bytes(size), empty.copy()
        grid.put(places, word.modulate(payload))
        grid += (noise / 2) ** 0.5 * rng.standard_normal((14, 24 * n_prb), "f4").view("c8")
        if not genie:
            found = estimator.estimate(grid, 1)
            channel, noises = found.channel[None], np.full(14, found.floor, "f4")
        process = shared.Process()
        process.start(None, size)
        seen = Observation(1, grid, channel, noises)
        wrong += process.receive(word, *seen.equalise(places)) != payload
    return wrong / blocks
