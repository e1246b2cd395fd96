# SPDX-License-Identifier: GPL-3.0-or-later
import json

import numpy as np
import pytest
from gnuradio.radcom import channel, lte, recording
from gnuradio.radcom.lte.cell import Cell
from gnuradio.radcom.lte.grant import SYSTEM_RNTI, Grant
from gnuradio.radcom.lte.transmitter import Station
from scipy.signal import resample_poly

from support import assert_refused, noise, radcom, radcom_json

CAPTURES = {
    "signal.1.92M.amar.dat": ("cf32", 1.92e6),
    "f806_s19.2_bw20_0.08s_hackrf.bin": ("ci8", 19.2e6),
    "f1852.5_s19.2_bw20_0.08s_hackrf_home.bin": ("ci8", 19.2e6),
    "f806_s1.92_bw1.2_0.08s_rtlsdr.bin": ("cu8", 1.92e6),
}


def broadcasting(cell, payload, subframes=60, **allocation):
    station, grant = Station(cell, 3), Grant(SYSTEM_RNTI, 1, 4, 3, **allocation)
    grids = [station.grid(*[grant, payload] * (n == 5)) for n in range(subframes)]
    return np.concatenate([station.samples(grid) for grid in grids])


@pytest.mark.parametrize("name", CAPTURES)
def test_real_captures_give_what_an_independent_receiver_read(name, outside_data):
    folder, (kind, rate) = outside_data / "recordings" / "lte", CAPTURES[name]
    cells = radcom_json("lte-scan", folder / name, "--format", kind, "--sample-rate", rate)["cells"]
    theirs = json.loads((folder / "expected.json").read_text())[name]
    assert cells[0]["cell_id"] == theirs[0]["cell"]
    for expected in theirs:
        (cell,) = (cell for cell in cells if cell["cell_id"] == expected["cell"])
        assert (cell["n_prb"], cell["ports"]) == (expected["prb"], expected["ports"])
        assert cell["cfo_hz"] == pytest.approx(expected["cfo_hz"], abs=60)
        assert cell["frame_start_s"] == pytest.approx(expected["frame_start"] / rate, abs=4e-6)
        assert all({"frame": n, "bits": bits} in cell["mibs"] for _, n, bits in expected["mib"])
        payloads = {si["payload_hex"] for si in expected.get("si", []) if si["crc_ok"]}
        assert payloads <= set(cell["system_information"])


@pytest.mark.parametrize(
    ("cell", "offset_hz", "allocation"),
    [
        (Cell(500, 15, 1, True, 3), 60e3, {"distributed": True}),
        (Cell(7, 50, 1, False, 1), -60e3, {"distributed": True, "new_data": 1, "version": 2}),
    ],
)
def test_our_own_cell_at_an_odd_rate_with_a_poor_clock(cell, offset_hz, allocation):
    payload = bytes(range(22))
    path = channel.Config(0, frequency_offset_hz=offset_hz, clock_offset_ppm=70, dc=0.2)
    heard = channel.loopback(broadcasting(cell, payload, **allocation), path, cell.sample_rate)
    (found,) = lte.scan(resample_poly(heard, 25, 24)[1234:], cell.sample_rate * 25 / 24)
    assert (found.cell_id, found.n_prb, found.ports) == (cell.id, cell.n_prb, 1)
    assert found.system_information == (payload,)
    assert found.cfo_hz == pytest.approx(offset_hz, abs=50)
    assert found.clock_offset_ppm == pytest.approx(70, abs=10)


def test_a_users_data_are_not_read():
    (found,) = lte.scan(lte.transmit([bytes(4000)]), 1.92e6)
    assert (found.whole_band, found.system_information) == (True, ())


def test_no_cell_is_found_in_noise_or_silence(tmp_path):
    assert not lte.scan(np.zeros(40_000), 1.92e6)
    assert not lte.scan([1], 1.92e6)
    recording.write(tmp_path / "x.cf32", noise(np.random.default_rng(0), 200_000), 1)
    assert_refused(radcom("lte-scan", tmp_path / "x.cf32"), "--sample-rate")
    assert radcom_json("lte-scan", tmp_path / "x.cf32", "--sample-rate", "2M", status=1) == {
        "cells": [],
        "radar": None,
    }
