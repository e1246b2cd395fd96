# SPDX-License-Identifier: GPL-3.0-or-later
"""Which of the FCC's, ETSI's and CBRS's test waveforms a radar could be.

Counts of pulses play no part, since any number of them can be missed.
"""

from dataclasses import dataclass
from itertools import combinations

from .survey import Radar

_Range = tuple[float, float]


def _between(value: float, limits: _Range, share: float, slack: float = 0.0) -> bool:
    return limits[0] * (1 - share) - slack <= value <= limits[1] * (1 + share) + slack


def _intervals_us(lowest_hz: float, highest_hz: float) -> _Range:
    return 1e6 / highest_hz, 1e6 / lowest_hz


@dataclass(frozen=True)
class _Waveform:
    width_us: _Range
    pri_us: _Range
    chirp_mhz: _Range | None = None
    coded: bool = False
    #: How far apart the rates of a stagger are.
    apart_hz: _Range | None = None
    #: Whether its intervals are drawn at random.
    irregular: bool = False

    def fits(self, radar: Radar, sample_rate: float) -> bool:
        return self._timing_fits(radar) and self._pulse_fits(radar, sample_rate / 1e6)

    def _timing_fits(self, radar: Radar) -> bool:
        if self.irregular and radar.pattern != "staggered":
            # Bursts of one pulse show only the long pauses between them.
            pause = radar.pri_s[0] > 3e-3 and (
                radar.pattern == "irregular" or radar.pulse_count < 3
            )
            return pause or _between(radar.pri_s[0] * 1e6, self.pri_us, 0.01)
        if not all(_between(pri * 1e6, self.pri_us, 0.002) for pri in radar.pri_s):
            return False
        if self.apart_hz is None:
            return radar.pattern == "fixed"
        apart = [abs(1 / a - 1 / b) for a, b in combinations(radar.pri_s, 2)]
        return len(apart) in (1, 3) and all(_between(hz, self.apart_hz, 0.02) for hz in apart)

    def _pulse_fits(self, radar: Radar, band_mhz: float) -> bool:
        width, chirp = radar.width_s * 1e6, abs(radar.chirp_hz) / 1e6
        width_fits = _between(width, self.width_us, 0.05, 1 / band_mhz)
        if self.chirp_mhz is None:
            return width_fits and radar.modulation == ("coded" if self.coded else "none")
        if width_fits and _between(chirp, self.chirp_mhz, 0.1):
            return True
        # A sweep that is wider than the band shows only its rate.
        rates = self.chirp_mhz[0] / self.width_us[1], self.chirp_mhz[1] / self.width_us[0]
        return 0.75 * band_mhz < chirp < self.chirp_mhz[1] and _between(chirp / width, rates, 0.1)


_CBRS_US = _intervals_us(300, 3000)
_WAVEFORMS = {
    "fcc-0": _Waveform((1, 1), (1428, 1428)),
    "fcc-1": _Waveform((1, 1), (518, 3066)),
    "fcc-2": _Waveform((1, 5), (150, 230)),
    "fcc-3": _Waveform((6, 10), (200, 500)),
    "fcc-4": _Waveform((11, 20), (200, 500)),
    "fcc-5": _Waveform((50, 100), (1000, 2000), (5, 20), irregular=True),
    "fcc-6": _Waveform((1, 1), (333, 333)),
    "etsi-reference": _Waveform((1, 1), _intervals_us(700, 700)),
    "etsi-1": _Waveform((0.5, 5), _intervals_us(200, 1000)),
    "etsi-2": _Waveform((0.5, 15), _intervals_us(200, 1600)),
    "etsi-3": _Waveform((0.5, 15), _intervals_us(2300, 4000)),
    "etsi-4": _Waveform((20, 30), _intervals_us(2000, 4000), (5, 5)),
    "etsi-5": _Waveform((0.5, 2), _intervals_us(300, 400), apart_hz=(20, 50)),
    "etsi-6": _Waveform((0.5, 2), _intervals_us(400, 1200), apart_hz=(80, 400)),
    "cbrs-p0n-1": _Waveform((0.5, 2.5), _intervals_us(900, 1100)),
    "cbrs-p0n-2": _Waveform((13, 52), _CBRS_US, coded=True),
    "cbrs-q3n-1": _Waveform((3, 5), _CBRS_US, (50, 100)),
    "cbrs-q3n-2": _Waveform((10, 30), _CBRS_US, (1, 10)),
    "cbrs-q3n-3": _Waveform((50, 100), _CBRS_US, (50, 100)),
}


def fitting(radar: Radar, sample_rate: float) -> tuple[str, ...]:
    return tuple(name for name, kind in _WAVEFORMS.items() if kind.fits(radar, sample_rate))
