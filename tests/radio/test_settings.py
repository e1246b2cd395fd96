# SPDX-License-Identifier: GPL-3.0-or-later
"""What real devices make of their settings. Each stand-in's behaviour is that of its driver."""

import warnings

import numpy as np
import pytest
from gnuradio.radcom import radio

from devices.benches import KINDS
from radio_bench import burst


def test_a_pluto_that_lists_its_gain_as_attenuation_idles_at_the_lowest(standin):
    bench = standin("pluto", firmware=29)
    with radio.Device(bench.radio, 2e6, bench.config(tx_gain_db=None)) as device:
        device.play(burst(100))
    radio.SinkBlock(bench.radio, 2e6, bench.config())
    assert set(bench.told("out_voltage0_hardwaregain")) == {"-89.75"}


@pytest.mark.parametrize("kind", KINDS)
def test_a_gain_that_does_not_go_down_stops_the_first_sample(kind, standin):
    least = -40 if kind == "pluto" else 10
    bench = standin(kind, least_gain=least)
    config, words = bench.config(tx_gain_db=None), f"gain of {least} dB .* lowest.* nothing is sent"
    with pytest.raises(radio.RadioError, match=words):
        radio.SinkBlock(bench.radio, 2e6, config)
    with (
        radio.Device(bench.radio, 2e6, config) as device,
        pytest.raises(radio.RadioError, match=words),
    ):
        device.play(burst(100))
    assert bench.told("tx_buffer") == bench.told("tx_start") == []


def test_a_pluto_whose_oscillators_were_left_off_hears_itself(standin):
    bench = standin("pluto", powerdown=1)
    with radio.Device(bench.radio, 2e6, bench.config()) as device:
        device.play([0.5], cyclic=True)
        assert np.abs(device.capture(100_000)[-1000:]).mean() == pytest.approx(0.5, abs=0.01)


def test_a_plutos_receive_gain_has_the_range_of_the_band_that_it_is_tuned_to(standin):
    bench = standin("pluto")  # It starts at 2.4 GHz, where the gain ends at 71 dB.
    source = radio.SourceBlock(bench.radio, 2e6, bench.config(rx_gain_db=73))
    with pytest.raises(ValueError, match=r"rx_gain_db .* -10 to 62"):
        source.set_config(bench.config(frequency_hz=5e9, rx_gain_db=70))
    assert float(bench.told("out_altvoltage0_RX_LO_frequency")[-1]) == 915e6
    source.set_config(bench.config(frequency_hz=5e9, rx_gain_db=-10))
    assert list(map(float, bench.told("in_voltage0_hardwaregain"))) == [73, 73, -10]


def test_a_setting_that_a_pluto_refuses_on_its_only_connection_is_an_error(standin):
    bench = standin("pluto", single=1, refused_hz=920e6)
    both = radio.TransceiverBlock(bench.radio, 2e6, config=bench.config())
    with pytest.raises(radio.RadioError, match="refused the frequency 920000000"):
        both.set_config(bench.config(frequency_hz=920e6))


def test_a_pluto_is_given_time_for_a_long_capture(standin):
    bench = standin("pluto")  # A buffer may take 2.5 s, unless the timeout is raised.
    with radio.Device(bench.radio, 600e3, bench.config()) as device:
        assert len(device.capture(1_560_000)) == 1_560_000


@pytest.mark.parametrize("kind", ["usrp", "soapy"])
def test_a_reference_that_is_not_locked_is_refused(kind, standin, monkeypatch):
    monkeypatch.setattr(radio.frontend, "LOCK_S", 0)
    bench = standin(kind, reference=0)
    with pytest.raises(radio.RadioError, match="does not lock to its external reference"):
        radio.SourceBlock(bench.radio, 2e6, bench.config(clock_source="external"))


def test_more_gain_on_an_sdrplay_is_less_reduction(standin):
    bench, totals = standin("soapy", model="RSP1A"), []
    for gain in (0, 10, 48):
        radio.Device(bench.radio, 2e6, bench.config(rx_gain_db=gain)).close()
        totals.append(sum(float(bench.told(f"rx_{stage}")[-1]) for stage in ("IFGR", "RFGR")))
    assert totals == [59 + 9, 59 + 9 - 10, 20]


@pytest.mark.parametrize("kind", ["usrp", "soapy"])
@pytest.mark.parametrize(
    ("model", "asked", "taken", "warning"),
    [
        ("B210", 30.72e6, 30.72e6, ""),
        # 200 MHz over 7 is nearer but too low, and over 13 the band would droop.
        ("X310", 30.72e6, 200e6 / 6, "more than 1 Gbit/s"),
        ("X310", 15e6, 200e6 / 12, ""),
        ("N210r4", 19e6, 100e6 / 4, ""),
        ("N210r4", 30.72e6, 100e6 / 2, "8-bit"),
    ],
)
def test_a_usrp_gets_a_rate_that_suits_it(kind, model, asked, taken, warning, standin):
    bench = standin(kind, model=model)
    with warnings.catch_warnings(record=True) as heard:
        warnings.simplefilter("always", RuntimeWarning)
        source = radio.SourceBlock(bench.radio, asked, bench.config())
    assert source.status.device_rate == pytest.approx(taken)
    notes = [str(each.message) for each in heard if each.category is RuntimeWarning]
    assert [warning in note for note in notes] == [True] * bool(warning)


def test_an_n210_above_25_msps_is_asked_for_samples_that_its_link_carries(standin):
    bench = standin("soapy", model="N210r4")  # With 16 bits it would overflow.
    with pytest.warns(RuntimeWarning, match="8-bit"):
        device = radio.Device(bench.radio, 50e6, bench.config())
    with device:
        assert len(device.capture(100_000)) == 100_000


def test_soapysdr_is_not_given_a_dictionary_which_debian_13_finds_nothing_by(standin, monkeypatch):
    bench, api = standin("soapy"), pytest.importorskip("SoapySDR")._SoapySDR

    def make(arguments, real=api.Device_make):
        if not isinstance(arguments, str):
            raise RuntimeError("SoapySDR::Device::make() no match")
        return real(arguments)

    monkeypatch.setattr(api, "Device_make", make)
    with radio.Device(bench.radio, 2e6, bench.config()) as device:
        assert len(device.capture(100)) == 100
