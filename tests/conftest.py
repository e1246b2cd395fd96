# SPDX-License-Identifier: GPL-3.0-or-later
import os
from contextlib import ExitStack
from pathlib import Path

import pytest
from gnuradio.radcom import _native, _units
from hypothesis import settings

from devices import benches

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=40)
settings.load_profile("seeded")
benches.isolated()


def pytest_addoption(parser):
    group = parser.getgroup("radio hardware, with a cable and an attenuator from TX to RX")
    group.addoption("--radio", help="run only the radio tests, on this device")
    for name in ("frequency", "tx-gain", "rx-gain"):
        group.addoption(f"--{name}", help="as for radcom")


def pytest_configure(config):
    if config.getoption("radio") not in (None, "loopback") and not config.getoption("frequency"):
        raise pytest.UsageError("--radio needs --frequency")


def pytest_generate_tests(metafunc):
    if "bench" in metafunc.fixturenames:
        kinds = ["hardware"] if metafunc.config.getoption("radio") else benches.KINDS
        metafunc.parametrize("bench", kinds, indirect=True)


def pytest_collection_modifyitems(config, items):
    if config.getoption("radio"):
        config.hook.pytest_deselected(items=[i for i in items if "bench" not in i.fixturenames])
        items[:] = [item for item in items if "bench" in item.fixturenames]


@pytest.fixture
def standin(tmp_path_factory):
    """Makes stand-in radios, with the faults that are asked for."""
    with ExitStack() as devices:
        yield lambda kind, **faults: devices.enter_context(
            benches.standin(kind, tmp_path_factory.mktemp(kind), **faults)
        )


@pytest.fixture
def bench(request, standin):
    """Each stand-in in turn, or the hardware of ``--radio``."""
    if request.param != "hardware":
        return standin(request.param)

    def number(name, unit):
        text = request.config.getoption(name)
        return None if text is None else _units.parse(name, text, unit)

    gains = number("tx_gain", "dB"), number("rx_gain", "dB")
    return benches.Bench(request.config.getoption("radio"), *gains, number("frequency", "Hz"))


@pytest.fixture(params=["vector", "portable"])
def both_code_paths(request):
    """Runs a test on this processor's vector code, and on the code that any processor has."""
    _native.use_portable_code(request.param == "portable")
    yield
    _native.use_portable_code(False)


@pytest.fixture(scope="session")
def outside_data():
    """The folder of recordings and test vectors made by others."""
    if not os.environ.get("RADCOM_TEST_DATA"):
        pytest.skip("RADCOM_TEST_DATA does not name a folder of outside recordings")
    return Path(os.environ["RADCOM_TEST_DATA"])
