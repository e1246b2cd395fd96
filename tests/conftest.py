# SPDX-License-Identifier: GPL-3.0-or-later
import os
from pathlib import Path

import pytest
from gnuradio.radcom import _native
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=40)
settings.load_profile("seeded")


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
