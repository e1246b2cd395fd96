# SPDX-License-Identifier: GPL-3.0-or-later
"""What noise alone does to the subcarriers. Hopped ones are averaged over 1000 pulses' hops."""

import numpy as np

from .. import _checks
from .config import Config, link_hops, template
from .template import Floats


def energy_share(config: Config) -> float:
    """Of the pulses' energy, what the subcarriers hold."""
    return float(_gains(config).mean() * config.subcarriers / config.pulse_samples)


def noise_evm(config: Config, snr_db: float) -> float:
    """The RMS error over the RMS symbol, with a flat channel and ideal synchronisation."""
    return float(np.sqrt(np.mean(1 / _subcarrier_snrs(config, snr_db))))


def symbol_error_rate(config: Config, snr_db: float) -> float:
    """With a flat channel, ideal synchronisation, and a design that does not distort."""
    from scipy.special import erfc  # Slow to import.

    snrs, size = _subcarrier_snrs(config, snr_db), 2**config.bits_per_symbol
    on_one_axis = (1 - size**-0.5) * erfc(np.sqrt(1.5 * snrs / (size - 1)))
    return float(np.mean(on_one_axis * (2 - on_one_axis)))


def _gains(config: Config) -> Floats:
    """Each subcarrier's SNR over that of the pulse's samples."""
    return template(config).weights(link_hops(config, 1000)) ** 2 / config.pulse_samples


def _subcarrier_snrs(config: Config, snr_db: float) -> Floats:
    return _gains(config) * 10 ** (_checks.number("snr_db", snr_db, -100, 200) / 10)
