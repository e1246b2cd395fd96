# SPDX-License-Identifier: GPL-3.0-or-later
import json
import os

import pytest
from gnuradio.radcom import _doctor

from support import ROOT, radcom, radcom_json


def named(checks, name):
    return next(check for check in checks if check["name"] == name)


@pytest.fixture
def breaking(tmp_path, monkeypatch):
    """Has one module fail at import, in every Python that is started from here on."""

    def break_import(module, error):
        (tmp_path / "sitecustomize.py").write_text(
            "import sys\n"
            "class Finder:\n"
            "    def find_spec(name, *_):\n"
            f"        if name == {module!r}: raise {error}\n"
            "sys.meta_path.insert(0, Finder)\n"
        )
        monkeypatch.setenv("PYTHONPATH", str(tmp_path), prepend=os.pathsep)
        monkeypatch.setenv("GRC_BLOCKS_PATH", str(ROOT / "grc"))

    return break_import


def test_it_runs_on_a_module_built_with_the_wrong_pybind11_and_searches_for_nothing(breaking):
    breaking("gnuradio.radcom._native", "ImportError('unknown base type \"gr::sync_block\"')")
    report = radcom_json("doctor", status=1)
    assert "pybind11-dev" in named(report["checks"], "pybind11")["fix"]
    assert [c["name"] for c in report["checks"] if c["state"] == "fault"] == ["pybind11"]
    assert report["radios"] is None


@pytest.mark.parametrize(
    ("error", "name", "fix"),
    [
        ("ImportError('numpy.core.multiarray failed to import')", "NumPy", "pip uninstall numpy"),
        ("ImportError(\"No module named 'gnuradio.gr'\")", "Python", "--system-site-packages"),
    ],
)
def test_a_gnu_radio_that_does_not_import(error, name, fix, breaking):
    breaking("gnuradio.gr", error)
    result = radcom("doctor", "--json")
    assert result.returncode == 1
    assert fix in named(json.loads(result.stdout)["checks"], name)["fix"]


def test_blocks_that_grc_cannot_find_or_finds_twice(tmp_path, monkeypatch):
    monkeypatch.setenv("HOME", str(tmp_path))
    monkeypatch.setenv("GRC_BLOCKS_PATH", str(tmp_path))
    assert f"GRC_BLOCKS_PATH={ROOT / 'grc'}" in _doctor._grc().fix
    (tmp_path / "radcom_transceiver.block.yml").write_text("old")
    monkeypatch.setenv("GRC_BLOCKS_PATH", f"{tmp_path}:{ROOT / 'grc'}")
    assert "two versions" in _doctor._grc().detail


def test_a_missing_driver_is_no_fault(breaking):
    breaking("adi", "ImportError(\"No module named 'adi'\")")
    finding = _doctor._driver("pyadi-iio")
    assert (finding.state, "pip install pyadi-iio" in finding.fix) == ("absent", True)


def test_search_turns_each_drivers_answer_into_a_radio(tmp_path, monkeypatch):
    """The drivers are replaced, since the real ones would search the network."""
    (tmp_path / "sitecustomize.py").write_text(
        "import sys, gnuradio\n"
        "from unittest.mock import Mock\n"
        "gnuradio.uhd, iio, soapy = Mock(), Mock(), Mock()\n"
        "sys.modules |= {'gnuradio.uhd': gnuradio.uhd, 'iio': iio, 'SoapySDR': soapy}\n"
        "gnuradio.uhd.find_devices = lambda _: [Mock(to_string=lambda: 'serial=1')]\n"
        "iio.scan_contexts = lambda: {'usb:1.2.5': 'PlutoSDR', 'local:': 'a thermometer'}\n"
        "soapy.Device.enumerate = lambda: [{'driver': 'lime', 'label': 'a, b'}]\n"
    )
    monkeypatch.setenv("PYTHONPATH", str(tmp_path), prepend=os.pathsep)
    assert _doctor.search() == ["usrp:serial=1", "pluto:usb:1.2.5", "soapy:driver=lime"]
