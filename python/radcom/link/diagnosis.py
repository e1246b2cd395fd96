# SPDX-License-Identifier: GPL-3.0-or-later
"""Says why no packet arrived, from the samples that the receiver was given."""

import heapq
from typing import Any, NamedTuple

import numpy as np
from gnuradio import blocks, gr

from .. import _units
from .._checks import ComplexArray
from .._scheme import Scheme
from .._streams import ArraySink, KeptAlive
from ..radio.address import Address
from .blocks import FileSourceBlock, PacketSink

#: The loudest stretches are kept, so that a transmitter that started late is among them.
_STRETCH, _KEPT = 2048, 128
_BINS = 64
#: A radio's filters shape its noise beyond this, in cycles a sample.
_FLAT_BAND = 0.35
#: Noise is level to within this, over frequency and over time.
_RIPPLE_DB = 2.5
#: A signal's band is where it is within this of its top.
_DEPTH_DB = 12
_WEAK_DB = 8
#: The share of samples at full scale that is called clipping.
_CLIPPED = 0.02
#: Two signals whose widths are within this ratio may be the same.
_LIKE = 1.25


class _Band(NamedTuple):
    #: In cycles a sample.
    centre: float
    width: float
    #: Over the quietest frequencies.
    height_db: float


class Witness(KeptAlive, gr.sync_block):
    """Keeps the loudest stretches of a receiver's input, until a packet has reached ``sink``."""

    def __init__(self, scheme: Scheme, config: Any, sink: PacketSink, radio: str) -> None:
        super().__init__("radcom_witness", [np.complex64], None)
        self.set_output_multiple(_STRETCH)
        self._scheme, self._config, self._sink = scheme, config, sink
        self._hardware = Address.parse(radio).is_hardware
        self._loudest: list[tuple[float, int, ComplexArray]] = []
        self._count, self._quietest = 0, np.inf
        self._valve = blocks.copy(gr.sizeof_gr_complex)

    def listen(self, flowgraph: Any, source: Any) -> None:
        """Through a valve, so that it costs next to nothing once it has no more use."""
        flowgraph.connect(source, self._valve, self)

    def samples(self) -> int:
        """How many the receiver has been offered, once the flowgraph has started."""
        return int(self._valve.nitems_read(0))

    def work(self, inputs: list[ComplexArray], _outputs: Any) -> int:
        if not self._sink._heard:
            self._add(inputs[0])
        else:
            self._valve.set_enabled(False)
        return len(inputs[0])

    def _add(self, samples: ComplexArray) -> None:
        rows = samples[: len(samples) // _STRETCH * _STRETCH].reshape(-1, _STRETCH)
        with np.errstate(all="ignore"):
            powers = rows.var(axis=1)
        for row, power in zip(rows, powers.tolist(), strict=True):
            if power < 1e30:
                self._count, self._quietest = self._count + 1, min(self._quietest, power)
                if len(self._loudest) < _KEPT:
                    heapq.heappush(self._loudest, (power, self._count, row.copy()))
                elif power > self._loudest[0][0]:
                    heapq.heapreplace(self._loudest, (power, self._count, row.copy()))

    def problem(self) -> str:
        """What is missing so far, in words. Empty if nothing is."""
        return self._sink._problem(self._cause)

    def _cause(self) -> str:
        if len(self._loudest) < 4:
            return "Too few samples came to tell why"
        rows = np.array([row for _, _, row in self._loudest])
        if (share := _clipped_share(rows, self._hardware)) > _CLIPPED:
            return (
                f"The likeliest cause is clipping: {share:.0%} of the loudest samples are at full "
                "scale. Lower --rx-gain or --tx-gain, or add attenuation"
            )
        found = bool(self._sink._tally.frames)
        if _is_noise(rows, self._quietest) and not found:
            return (
                "The likeliest cause is no signal: all that came looks like noise. Check "
                "--frequency, the cable and the antenna ports, and raise the gains"
            )
        own = _band(_sent(self._scheme, self._config))
        return _compare(_band(rows), own, self._config.sample_rate, found)


def _compare(heard: _Band, own: _Band, rate: float, frames_found: bool) -> str:
    def hz(share: float) -> str:
        return _units.show(float(f"{share * rate:.2g}"), "Hz")

    offset, room = heard.centre - own.centre, max((1 - own.width) / 2, 0.03)
    # The radio's filters take off what lies beyond the band, and so hide some of an offset.
    alike = own.width / 2 < heard.width < own.width * _LIKE
    if abs(offset) > 0.7 * room and alike and heard.height_db > _RIPPLE_DB:
        way = "above" if offset > 0 else "below"
        return (
            f"The likeliest cause is a frequency offset: the signal lies about {hz(abs(offset))} "
            f"{way} the centre. Move --frequency by that, or raise the sample rate at both ends"
        )
    if frames_found:
        return (
            "Frames were found, so the likeliest cause is noise or interference, or else other "
            "options at the two ends. Try more gain, or --fec"
        )
    if not 1 / _LIKE < heard.width / own.width < _LIKE:
        return (
            f"The likeliest cause is another waveform: the signal is {hz(heard.width)} wide, and "
            f"this one would be {hz(own.width)}. Give both ends the same scheme, options and rate"
        )
    if heard.height_db < min(_WEAK_DB, own.height_db - 3):
        return (
            f"The likeliest cause is too little signal: it stands {heard.height_db:.0f} dB over "
            "the noise. Raise --tx-gain"
        )
    return (
        "The likeliest cause is another waveform: a signal of the right width is there, but no "
        "frame. Give both ends the same scheme and options"
    )


def _clipped_share(rows: ComplexArray, hardware: bool) -> float:
    parts = np.abs(rows.view(np.float32)).reshape(-1, 2).max(axis=1)
    if hardware:
        return float(np.mean(parts > 0.98))
    # A recording's full scale is not known. Faint noise has few values, and piles up on them too.
    return float(np.mean(parts == parts.max())) if len(np.unique(parts)) > 32 else 0.0


def _spectrum_db(rows: ComplexArray) -> np.ndarray:
    centred = (rows - rows.mean(axis=1, keepdims=True)).reshape(-1, _BINS).astype(complex)
    power = np.mean(np.abs(np.fft.fft(centred * np.hanning(_BINS))) ** 2, axis=0)
    # The median of three neighbours leaves out a spur, and an empty carrier at 0 Hz.
    return 10 * np.log10(np.median([np.roll(power, n) for n in (-1, 0, 1)], axis=0) + 1e-300)


def _is_noise(rows: ComplexArray, quietest: float) -> bool:
    """OFDM can be as flat and as steady as noise, but it repeats itself."""
    power = float(np.median(rows.var(axis=1)))
    if not power:
        return not rows.var(axis=1).any()
    inner = _spectrum_db(rows)[np.abs(np.fft.fftfreq(_BINS, 1.0)) < _FLAT_BAND]
    centred = rows - rows.mean(axis=1, keepdims=True)
    spectra = np.abs(np.fft.fft(centred, 2 * _STRETCH)) ** 2
    lags = np.abs(np.fft.ifft(spectra.mean(axis=0))[:_STRETCH])
    repeats = lags[16:].max() > lags[0] * max(6 / np.sqrt(rows.size), 0.03)
    steady = not quietest or power < quietest * 10 ** (_RIPPLE_DB / 10)
    return bool(np.ptp(inner) < _RIPPLE_DB and steady and not repeats)


def _band(rows: ComplexArray) -> _Band:
    levels = _spectrum_db(rows)
    floor, top = np.percentile(levels, [3, 95])
    inside = levels > max((floor + top) / 2, top - _DEPTH_DB)
    turn = np.sum(inside * np.exp(2j * np.pi * np.fft.fftfreq(_BINS, 1.0)))
    return _Band(float(np.angle(turn)) / (2 * np.pi), float(inside.mean()), float(top - floor))


def _sent(scheme: Scheme, config: Any) -> ComplexArray:
    """Some of what the scheme's transmitter gives."""
    count, flowgraph, sink = 32 * _STRETCH, gr.top_block(), ArraySink()
    source = FileSourceBlock(np.random.default_rng(0).bytes(4096), scheme.packet_bytes, None)
    transmitter, total = scheme.transmitter(config), blocks.add_cc()
    flowgraph.connect(source, transmitter)
    for index in range(scheme.streams(config)[0]):
        flowgraph.connect((transmitter, index), (total, index))
    flowgraph.connect(total, blocks.head(gr.sizeof_gr_complex, count), sink)
    flowgraph.run()
    return sink.samples.reshape(-1, _STRETCH)
