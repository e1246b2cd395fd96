# SPDX-License-Identifier: GPL-3.0-or-later
"""What imperfect radios do to their samples. Each function gives a chain of blocks."""

import math
from typing import Any

import numpy as np
from gnuradio import analog, blocks, gr
from gnuradio import filter as filters

from .._native import channel as _native
from .config import Config

# gr-channels' resampler is accurate over half the band only, so a longer one stands in for it.
RESAMPLER_TAPS, _RESAMPLER_PHASES = 32, 128


def noise_seed(seed: int, stream: int) -> int:
    """Never 0, which GNU Radio takes to mean the time of day."""
    return 1 + int(np.random.SeedSequence(seed).generate_state(stream + 1)[stream] >> 2)


def to_the_last_sample(*stages: Any) -> None:
    """Blocks that ask for aligned buffers would otherwise drop the last few samples of a stream."""
    for stage in stages:
        stage.set_output_multiple(1)


def amplifier(config: Config) -> list[Any]:
    if config.saturation_db is None:
        return []
    saturation = config.signal_power * 10 ** (config.saturation_db / 10)
    return [_native.Amplifier(saturation, math.radians(config.am_to_pm_deg))]


def clock(config: Config) -> list[Any]:
    if config.clock_offset_ppm == 0:
        return []
    count = RESAMPLER_TAPS * _RESAMPLER_PHASES
    taps = np.sinc(np.arange(count) / _RESAMPLER_PHASES - RESAMPLER_TAPS / 2)
    taps *= np.kaiser(count + 1, 8.0)[:-1]
    ratio = 1 / (1 + config.clock_offset_ppm * 1e-6)
    block = filters.pfb_arb_resampler_ccf(ratio, taps.tolist(), _RESAMPLER_PHASES)
    block.set_output_multiple(4)  # Its own, of 128, would leave that much of a stream's end behind.
    return [block]


def mixer(config: Config, sample_rate: float) -> list[Any]:
    chain: list[Any] = [_PhaseNoise(config, sample_rate)] if config.phase_noise_deg else []
    return chain + ([] if config.image_db is None else [_Image(config.image_db, config.seed)])


def converter(config: Config) -> list[Any]:
    return [] if config.full_scale is None else [_Adc(config.full_scale, config.adc_bits)]


class _Stage(gr.hier_block2):
    def __init__(self, name: str) -> None:
        signature = gr.io_signature(1, 1, gr.sizeof_gr_complex)
        super().__init__(f"radcom_{name}", signature, signature)


class _PhaseNoise(_Stage):
    """White noise through one pole, as a locked oscillator has."""

    def __init__(self, config: Config, sample_rate: float) -> None:
        super().__init__("phase_noise")
        gain = -math.expm1(-2 * math.pi * config.phase_noise_hz / sample_rate)
        deviation = math.radians(config.phase_noise_deg) * math.sqrt((2 - gain) / gain)
        white = analog.noise_source_f(analog.GR_GAUSSIAN, deviation, noise_seed(config.seed, 1))
        product = blocks.multiply_cc()
        to_the_last_sample(product)
        self.connect(self, product, self)
        lowpass = filters.single_pole_iir_filter_ff(gain)
        self.connect(white, lowpass, analog.phase_modulator_fc(1), (product, 1))


class _Image(_Stage):
    """Adds the conjugate. Its phase, which shares the fault between gain and skew, is random."""

    def __init__(self, image_db: float, seed: int) -> None:
        super().__init__("iq_imbalance")
        turn = np.exp(2j * np.pi * np.random.default_rng([seed, 3]).random())
        mirror, total = blocks.conjugate_cc(), blocks.add_cc()
        scale = blocks.multiply_const_cc(10 ** (image_db / 20) * turn)
        to_the_last_sample(mirror, scale, total)
        self.connect(self, total, self)
        self.connect(self, mirror, scale, (total, 1))


class _Adc(_Stage):
    """Clips I and Q, and rounds them to two's-complement codes."""

    def __init__(self, full_scale: float, bits: int | None) -> None:
        super().__init__("adc")
        step = full_scale / 2 ** (bits - 1) if bits else 0
        split, join = blocks.complex_to_float(), blocks.float_to_complex()
        self.connect(self, split)
        self.connect(join, self)
        for part in range(2):
            chain = [analog.rail_ff(-full_scale, full_scale - step)]
            if step:
                chain += [blocks.float_to_short(1, 1 / step), blocks.short_to_float(1, 1 / step)]
            to_the_last_sample(split, *chain, join)
            self.connect((split, part), *chain, (join, part))
