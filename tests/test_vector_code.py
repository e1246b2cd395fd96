# SPDX-License-Identifier: GPL-3.0-or-later
"""The vector code is what runs, and the code for any processor gives the same."""

import platform
from pathlib import Path

import numpy as np
import pytest
from gnuradio import radcom
from gnuradio.radcom import _native, channel
from gnuradio.radcom._registry import SCHEMES


@pytest.fixture
def portable():
    def call(function, *arguments):
        _native.use_portable_code(True)
        return function(*arguments)

    yield call
    _native.use_portable_code(False)


def test_the_processors_best_instructions_are_in_use(portable):
    info = Path("/proc/cpuinfo")
    flags = set(info.read_text().split()) if info.exists() else set()
    if platform.machine() != "x86_64" or not {"avx2", "fma", "bmi2", "f16c", "aes"} <= flags:
        pytest.skip("needs an x86 with AVX2")
    assert _native.vector_target().startswith("AVX")
    assert not portable(_native.vector_target).startswith("AVX")


@pytest.mark.parametrize("name", SCHEMES)
def test_each_receiver_measures_the_same_with_the_portable_code(name, portable):
    scheme, package = SCHEMES[name], getattr(radcom, name.replace("-", "_"))
    config, rng = scheme.config(), np.random.default_rng(0)
    packets = [rng.bytes(500) for _ in range(4)]
    sent = package.transmit(packets)
    sent = np.pad(sent, [(0, 0)] * (sent.ndim - 1) + [(0, 500)])
    path = channel.Config(28, scheme.radar(config), 58, frequency_offset_hz=3e3)
    loopback = channel.mimo_loopback if scheme.antennas else channel.loopback
    heard = loopback(sent, path, config.sample_rate, *[4] * bool(scheme.antennas))

    vector, plain = package.receive(heard), portable(package.receive, heard)
    for frames in (vector, plain):
        # Under its usual radar, the single-carrier link gets a few bytes wrong.
        got, wanted = b"".join(frame.payload for frame in frames), b"".join(packets)
        wrong = sum(a != b for a, b in zip(got, wanted, strict=True))
        assert wrong <= 40 * (name == "single-carrier")
    for fast, slow in zip(vector, plain, strict=True):
        assert slow.start == pytest.approx(fast.start, abs=0.01)
        assert slow.frequency_offset_hz == pytest.approx(fast.frequency_offset_hz, abs=2)
        assert slow.snr_db == pytest.approx(fast.snr_db, abs=0.1)
