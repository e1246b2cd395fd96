# SPDX-License-Identifier: GPL-3.0-or-later
"""The loopback channel, wired from GNU Radio's own blocks and the radar generator."""

from typing import Any

import numpy as np
from gnuradio import analog, blocks, gr
from gnuradio import filter as filters
from numpy.typing import ArrayLike

from .. import _checks
from .._checks import ComplexArray
from .._streams import ArraySink, ArraySource
from ..radar import GeneratorBlock, Pulse, PulseTrain
from . import fading
from .config import Config

# gr-channels' resampler is accurate over half the band only, so a longer one stands in for it.
_RESAMPLER_TAPS, _RESAMPLER_PHASES = 32, 128


class LoopbackBlock(gr.hier_block2):
    """The channel of a `Config`, from one ``complex64`` stream to another.

    The radar's ``radar_pulse`` tags come out too. A clock offset delays the signal by 16 samples,
    and fading by 10.
    """

    def __init__(self, config: Config, sample_rate: float) -> None:
        signature = gr.io_signature(1, 1, gr.sizeof_gr_complex)
        super().__init__("radcom_loopback", signature, signature)
        self._config = _checks.instance("config", config, Config)
        self._sample_rate = rate = _checks.positive("sample_rate", sample_rate)

        # GNU Radio takes the seed 0 to mean the time of day.
        noise_seed = 1 + int(np.random.SeedSequence(config.seed).generate_state(1)[0] >> 2)
        self._noise = analog.noise_source_c(analog.GR_GAUSSIAN, 0, noise_seed)
        # With no radar, the generator waits for ever for its first pulse.
        idle = PulseTrain(Pulse(width_s=1 / rate), 2 / rate, start_s=1e14 / rate)
        self._radar = GeneratorBlock(config.radar or idle, rate)
        self._multipath = filters.fir_filter_ccc(1, list(config.taps))
        self._carrier = analog.sig_source_c(rate, analog.GR_COS_WAVE, 0, 1)
        self._dc = blocks.add_const_cc(0)
        self.set_config(config)

        mixer, total = blocks.multiply_cc(), blocks.add_cc()
        _to_the_last_sample(self._multipath, mixer, total, self._dc)
        self.connect(
            self, *_fading(config, rate), self._multipath, *_clock(config), mixer, total, self._dc
        )
        self.connect(self._dc, *_adc(config), self)
        self.connect(self._carrier, (mixer, 1))
        self.connect(self._radar, (total, 1))
        self.connect(self._noise, (total, 2))

    def set_config(self, config: Config) -> None:
        """Changes the channel while it runs. The clock, ADC, fading and seed must stay."""
        _checks.instance("config", config, Config)
        for name in ("clock_offset_ppm", "full_scale", "adc_bits", "seed", "fading", "doppler_hz"):
            if getattr(config, name) != getattr(self._config, name):
                raise ValueError(
                    f"{name} cannot change from {getattr(self._config, name)} to "
                    f"{getattr(config, name)} in a block that has been made"
                )
        nyquist = self._sample_rate / 2
        _checks.number("frequency_offset_hz", config.frequency_offset_hz, -nyquist, nyquist)
        if config.radar is not None and config.radar != self._config.radar:
            self._radar.set_train(config.radar)

        gain = 10 ** (config.gain_db / 20)
        noise = gain * config.signal_power**0.5 * 10 ** (-config.snr_db / 20)
        taps = np.array(config.taps)
        self._radar.set_amplitude(noise * 10 ** (config.inr_db / 20) if config.radar else 0)
        self._noise.set_amplitude(noise)
        self._carrier.set_frequency(config.frequency_offset_hz)
        self._carrier.set_amplitude(gain / np.linalg.norm(taps))
        self._dc.set_k(config.dc)
        if config.taps != self._config.taps:
            self._multipath.set_taps(list(config.taps))
        self._config = config


def loopback(samples: ArrayLike, config: Config, sample_rate: float) -> ComplexArray:
    """Passes an array through `LoopbackBlock`.

    Multipath and a clock offset make the result a little longer, so that none of it is cut off.
    """
    block = LoopbackBlock(config, sample_rate)
    signal = _checks.complex_array("samples", samples, ("samples",), finite=False)
    source, sink = ArraySource(np.pad(signal, (0, tail(config, sample_rate)))), ArraySink()
    flowgraph = gr.top_block()
    flowgraph.connect(source, block, sink)
    flowgraph.run()
    return sink.samples


def tail(config: Config, sample_rate: float) -> int:
    """The samples that the channel holds back."""
    held = len(config.taps) - 1 + (2 * _RESAMPLER_TAPS if config.clock_offset_ppm else 0)
    return held + (fading.length(config.fading, sample_rate) - 1 if config.fading else 0)


def _to_the_last_sample(*stages: Any) -> None:
    """Blocks that ask for aligned buffers would otherwise drop the last few samples of a stream."""
    for stage in stages:
        stage.set_output_multiple(1)


def _fading(config: Config, rate: float) -> list[Any]:
    if config.fading is None:
        return []
    _checks.number("sample_rate, with fading,", rate, 10 * config.doppler_hz, 500e6)
    return [fading.fader(config.fading, config.doppler_hz, rate, config.seed)]


def _clock(config: Config) -> list[Any]:
    if config.clock_offset_ppm == 0:
        return []
    count = _RESAMPLER_TAPS * _RESAMPLER_PHASES
    taps = np.sinc(np.arange(count) / _RESAMPLER_PHASES - _RESAMPLER_TAPS / 2)
    taps *= np.kaiser(count + 1, 8.0)[:-1]
    ratio = 1 / (1 + config.clock_offset_ppm * 1e-6)
    block = filters.pfb_arb_resampler_ccf(ratio, taps.tolist(), _RESAMPLER_PHASES)
    block.set_output_multiple(4)  # Its own, of 128, would leave that much of a stream's end behind.
    return [block]


def _adc(config: Config) -> list[Any]:
    return [] if config.full_scale is None else [_Adc(config.full_scale, config.adc_bits)]


class _Adc(gr.hier_block2):
    """Clips I and Q, and rounds them to two's-complement codes."""

    def __init__(self, full_scale: float, bits: int | None) -> None:
        signature = gr.io_signature(1, 1, gr.sizeof_gr_complex)
        super().__init__("radcom_adc", signature, signature)
        step = full_scale / 2 ** (bits - 1) if bits else 0
        split, join = blocks.complex_to_float(), blocks.float_to_complex()
        self.connect(self, split)
        self.connect(join, self)
        for part in range(2):
            chain = [analog.rail_ff(-full_scale, full_scale - step)]
            if step:
                chain += [blocks.float_to_short(1, 1 / step), blocks.short_to_float(1, 1 / step)]
            _to_the_last_sample(split, *chain, join)
            self.connect((split, part), *chain, (join, part))
