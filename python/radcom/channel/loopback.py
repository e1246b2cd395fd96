# SPDX-License-Identifier: GPL-3.0-or-later
"""The loopback channel, wired from GNU Radio's own blocks and the radar generator."""

from dataclasses import replace
from typing import Any

import numpy as np
from gnuradio import analog, blocks, gr
from gnuradio import filter as filters
from numpy.typing import ArrayLike

from .. import _checks
from .._checks import ComplexArray
from .._streams import ArraySink, ArraySource
from ..radar import GeneratorBlock, Pulse, PulseTrain
from . import fading, radios
from .config import Config
from .radars import RadarSource

#: What a block is built around. The rest of a config can change while it runs.
_FIXED = (
    *("saturation_db", "am_to_pm_deg", "fading", "doppler_hz", "echoes", "clock_offset_ppm"),
    *("phase_noise_deg", "phase_noise_hz", "image_db", "full_scale", "adc_bits", "seed"),
)


class LoopbackBlock(gr.hier_block2):
    """The channel of a `Config`, from one ``complex64`` stream to another.

    The radar's ``radar_pulse`` tags come out too. A clock offset delays the signal by 16 samples,
    and fading and echoes by 10 each.
    """

    def __init__(self, config: Config, sample_rate: float) -> None:
        signature = gr.io_signature(1, 1, gr.sizeof_gr_complex)
        super().__init__("radcom_loopback", signature, signature)
        self._config = _checks.instance("config", config, Config)
        self._sample_rate = rate = _checks.positive("sample_rate", sample_rate)

        self._noise = analog.noise_source_c(
            analog.GR_GAUSSIAN, 0, radios.noise_seed(config.seed, 0)
        )
        # With no radar, the generator waits for ever for its first pulse.
        idle = PulseTrain(Pulse(width_s=1 / rate), 2 / rate, start_s=1e14 / rate)
        self._radar = GeneratorBlock(config.radar or idle, rate)
        self._radars = [
            RadarSource(radar, rate, np.random.default_rng([config.seed, 4, index]))
            for index, radar in enumerate(config.radars)
        ]
        self._multipath = filters.fir_filter_ccc(1, list(config.taps))
        self._carrier = analog.sig_source_c(rate, analog.GR_COS_WAVE, 0, 1)
        self._dc = blocks.add_const_cc(0)
        self.set_config(config)

        mixer, total = blocks.multiply_cc(), blocks.add_cc()
        radios.to_the_last_sample(self._multipath, mixer, total, self._dc)
        path = [*_fading(config, rate), self._multipath, *radios.clock(config), mixer]
        receiver = [*radios.mixer(config, rate), self._dc, *radios.converter(config)]
        self.connect(self, *radios.amplifier(config), *path, total, *receiver, self)
        self.connect(self._carrier, (mixer, 1))
        self.connect(self._radar, (total, 1))
        self.connect(self._noise, (total, 2))
        for port, radar in enumerate(self._radars, 3):
            self.connect(*radar.blocks, (total, port))

    def set_config(self, config: Config) -> None:
        """Changes the levels, ``radar``, ``taps``, the carrier offset or DC while it runs."""
        _checks.instance("config", config, Config)
        if _without_levels(config) != _without_levels(self._config):
            raise ValueError("of radars, only level_db can change in a block that has been made")
        for name in _FIXED:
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
        for source, radar in zip(self._radars, config.radars, strict=True):
            source.set_amplitude(noise * 10 ** ((config.snr_db + radar.level_db) / 20))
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
    held = len(config.taps) - 1 + (2 * radios.RESAMPLER_TAPS if config.clock_offset_ppm else 0)
    held += fading.room_length(config.echoes) - 1 if config.echoes else 0
    return held + (fading.length(config.fading, sample_rate) - 1 if config.fading else 0)


def _without_levels(config: Config) -> list[Any]:
    return [replace(radar, level_db=0) for radar in config.radars]


def _fading(config: Config, rate: float) -> list[Any]:
    chain = [fading.room(config.echoes, rate, config.seed)] if config.echoes else []
    if config.fading is not None:
        _checks.number("sample_rate, with fading,", rate, 10 * config.doppler_hz, 500e6)
        chain.append(fading.fader(config.fading, config.doppler_hz, rate, config.seed))
    return chain
