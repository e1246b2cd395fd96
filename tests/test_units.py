# SPDX-License-Identifier: GPL-3.0-or-later
import pytest
from gnuradio.radcom import _units


@pytest.mark.parametrize(
    ("text", "unit", "value"),
    [
        ("5us", "s", 5e-6),
        ("5 µs", "s", 5e-6),
        ("5\N{NO-BREAK SPACE}μs", "s", 5e-6),
        ("2.4GHz", "Hz", 2.4e9),
        ("2.4G", "Hz", 2.4e9),
        (" 2 MS/s", "Hz", 2e6),
        ("1e6", "Hz", 1e6),
        ("−3 dB", "dB", -3),
    ],
)
def test_reads_numbers_as_people_write_them(text, unit, value):
    assert _units.parse("x", text, unit) == pytest.approx(value)


@pytest.mark.parametrize("text", ["", "5MHz", "fast", "1,5us", "nan"])
def test_refuses_the_rest_with_an_example(text):
    with pytest.raises(ValueError, match="--pri must be a number in s, such as 5us"):
        _units.parse("--pri", text, "s")
