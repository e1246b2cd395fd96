# SPDX-License-Identifier: GPL-3.0-or-later
"""The paper's model of what a radar pulse leaves on the subcarriers."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .. import _checks
from .decoder import MAX_SUBCARRIERS, MAX_TABLE_ENTRIES, check_table_size


def interference_table(
    pulse: ArrayLike,
    subcarriers: int,
    symbols: int,
    prefix: int = 16,
    *,
    hit: ArrayLike | None = None,
    sample_rate: float = 960e3,
    offset_hz: float = 480e3,
    radar_frequency_hz: float = 2.85e9,
) -> NDArray[np.complex128]:
    """The interference (19), (20) for every delay, as `decode` takes it.

    Each OFDM symbol that is hit holds one pulse, at the same whole delay from the start of its
    prefix. For a rectangle this equals the closed form (21) to (27). The defaults are those of
    the paper's Table VI.

    Args:
        pulse: The pulse's samples, in units of the noise's RMS. The paper's is ``[A_R] * n_w``.
        subcarriers: The paper's N.
        symbols: The paper's L.
        prefix: The paper's N_CP.
        hit: For each symbol, whether it holds a pulse: the paper's ε. All do by default.
        sample_rate: The paper's B_C.
        offset_hz: The radar's carrier less the link's, the paper's Δf.
        radar_frequency_hz: The paper's f_R, which turns a delay into a phase.

    Returns:
        Shape (delays, subcarriers, symbols), for the delays 0 to N + N_CP - n_w.
    """
    size = _checks.integer("subcarriers", subcarriers, 1, MAX_SUBCARRIERS)
    symbols = _checks.integer("symbols", symbols, 1, MAX_TABLE_ENTRIES)
    prefix = _checks.integer("prefix", prefix, 0, MAX_SUBCARRIERS)
    samples = _checks.complex_array("pulse", pulse, ("samples",))
    length = size + prefix
    _checks.integer("the length of pulse", len(samples), 1, length)
    delays = np.arange(length - len(samples) + 1)
    check_table_size(len(delays), size, symbols)
    present = np.ones(symbols, bool) if hit is None else np.asarray(hit, bool)
    if present.shape != (symbols,):
        raise ValueError(f"hit must have the shape ({symbols},), not {present.shape}")
    rate = _checks.positive("sample_rate", sample_rate)
    offset = _checks.number("offset_hz", offset_hz) / rate
    carrier = _checks.number("radar_frequency_hz", radar_frequency_hz) / rate % 1

    blocks = np.zeros((len(delays), length), complex)
    blocks[delays[:, None], delays[:, None] + np.arange(len(samples))] = samples
    mixer = np.exp(2j * np.pi * offset * np.arange(size))
    spectra = np.fft.fft(blocks[:, prefix:] * mixer, norm="ortho")
    turns = offset * (np.arange(symbols) * length + prefix) - carrier * delays[:, None]
    # Adding 0 clears the sign of zeros, so that the decoder sees equal delays as equal.
    return spectra[:, :, None] * (present * np.exp(2j * np.pi * (turns % 1)))[:, None, :] + 0.0
