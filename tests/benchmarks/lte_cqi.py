# SPDX-License-Identifier: GPL-3.0-or-later
"""The SNR at which each CQI loses 10% of its blocks, with the channel known and estimated."""

import numpy as np

from lte_bench import PUBLISHED_DB, block_error_rate

BLOCKS, STEP_DB = 300, 0.25


def threshold(cqi, snr_db, genie):
    def excess(snr):
        return np.log(max(block_error_rate(cqi, snr, BLOCKS, genie=genie), 0.5 / BLOCKS) / 0.1)

    here = excess(snr_db)
    step = STEP_DB if here > 0 else -STEP_DB
    while ((there := excess(snr_db + step)) > 0) == (here > 0):
        snr_db, here = snr_db + step, there
    return snr_db + step * here / (here - there)


def main():
    print("CQI  published  known  loss from estimating")
    for cqi, published in enumerate(PUBLISHED_DB, 1):
        known = threshold(cqi, published, True)
        loss = threshold(cqi, known + 0.25, False) - known
        print(f"{cqi:3}  {published:9.1f}  {known:5.1f}  {loss:4.1f}", flush=True)
