# SPDX-License-Identifier: GPL-3.0-or-later
"""The base radar waveform: polyphase-coded FM, (1) and (2)."""

import numpy as np
from numpy.typing import ArrayLike

from .. import _checks
from .._checks import ComplexArray
from .shaping import Floats, PhaseShaper, Shaping

BASES = ("lfm", "nlfm")
_MAX_SAMPLES = 1 << 24


def chirp_code(name: str, chips: int) -> Floats:
    """The phase changes of an upward sweep over the whole band, which is one over the chip time.

    Args:
        name: ``lfm``, or ``nlfm``, which sweeps so that its spectrum is a Hamming window.
        chips: The paper's N_c.
    """
    _checks.choice("base", name, BASES)
    chips = _checks.integer("chips", chips, 2, _MAX_SAMPLES)
    time = (np.arange(chips) + 0.5) / chips - 0.5
    if name == "lfm":
        return 2 * np.pi * time
    # By stationary phase, the time spent at each frequency follows the window.
    frequency = np.linspace(-0.5, 0.5, 1 << 14)
    reached = frequency + 0.46 / 0.54 * np.sin(2 * np.pi * frequency) / (2 * np.pi)
    return 2 * np.pi * np.interp(time, reached, frequency)


def phase_changes(code: ArrayLike) -> Floats:
    """The shortest way from each chip of a polyphase code to the next: α from θ.

    Args:
        code: Phases in radians, or complex chips.
    """
    chips = _checks.complex_array("code", code, ("chips",))
    _checks.integer("the length of code", len(chips), 2)
    steps = np.diff(
        np.angle(np.asarray(code)) if np.iscomplexobj(code) else np.asarray(code, float)
    )
    # A step of exactly ±π keeps its sign.
    return steps - 2 * np.pi * np.sign(steps) * np.ceil(np.abs(steps) / (2 * np.pi) - 0.5 - 1e-7)


def pcfm(
    changes: ArrayLike,
    samples_per_chip: int = 4,
    *,
    shaping: str = "rectangular",
    start_phase: float = 0.0,
) -> ComplexArray:
    """A pulse of unit modulus whose phase moves by ``changes[n]`` during chip ``n``.

    Args:
        changes: The PCFM code α, in radians from -π to π. See `chirp_code` and `phase_changes`.
        samples_per_chip: How finely it is sampled.
        shaping: One of `SHAPINGS`. It lasts one chip.
        start_phase: The paper's θ₀.
    """
    code = checked_changes("changes", changes)
    factor = _checks.integer("samples_per_chip", samples_per_chip, 1, _MAX_SAMPLES // len(code))
    start = np.complex64(np.exp(1j * _checks.number("start_phase", start_phase)))
    return (
        start * PhaseShaper(Shaping(shaping), len(code), factor * len(code)).phasors(code[None])[0]
    )


def checked_changes(name: str, changes: ArrayLike) -> Floats:
    values = _checks.complex_array(name, changes, ("chips",))
    if not len(values) or values.imag.any() or np.abs(values).max() > np.pi + 1e-5:
        raise ValueError(
            f"{name} must be phase changes from -π to π, not {np.asarray(changes)!r:.60}. "
            "phase_changes makes them of a polyphase code"
        )
    return np.asarray(changes).real.astype(float)
