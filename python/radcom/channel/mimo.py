# SPDX-License-Identifier: GPL-3.0-or-later
"""The loopback channel between two arrays of antennas."""

from dataclasses import replace

import numpy as np
from gnuradio import blocks, gr
from numpy.typing import ArrayLike

from .. import _checks
from .._checks import ComplexArray
from .._streams import ArraySink, ArraySource, in_step
from .config import MAX_ANTENNAS, Config
from .loopback import LoopbackBlock, tail


def mimo_matrix(config: Config, inputs: int, outputs: int) -> ComplexArray:
    """The gains between the antennas, as (outputs, inputs).

    They are ``config.matrix``, or else Rayleigh gains drawn from its seed. Either is scaled so
    that a row has unit energy on average: ``snr_db`` is then the mean over the receive antennas.
    """
    _checks.instance("config", config, Config)
    shape = (
        _checks.integer("outputs", outputs, 1, MAX_ANTENNAS),
        _checks.integer("inputs", inputs, 1, MAX_ANTENNAS),
    )
    if config.matrix is None:
        gains = np.random.default_rng([config.seed, 1]).normal(size=(*shape, 2)) @ [1, 1j]
    elif (gains := np.array(config.matrix)).shape != shape:
        raise ValueError(f"matrix must have the shape {shape}, outputs first, not {gains.shape}")
    return (gains * np.sqrt(shape[0] / np.sum(np.abs(gains) ** 2))).astype(np.complex64)


class MimoLoopbackBlock(gr.hier_block2):
    """Mixes its inputs by `mimo_matrix`, and passes each output through a `LoopbackBlock`.

    The outputs share the offsets, the taps and the radar. Each has its own noise and fading.
    """

    def __init__(self, config: Config, sample_rate: float, inputs: int, outputs: int) -> None:
        matrix = mimo_matrix(config, inputs, outputs)
        outputs, inputs = self._shape = matrix.shape
        super().__init__(
            "radcom_mimo_loopback",
            *(gr.io_signature(ports, ports, gr.sizeof_gr_complex) for ports in (inputs, outputs)),
        )
        self._mixer = blocks.multiply_matrix_cc(matrix.tolist(), gr.TPP_DONT)
        self._paths = [LoopbackBlock(own_noise(config, n), sample_rate) for n in range(outputs)]
        for index, source in enumerate(in_step(self, [(self, n) for n in range(inputs)])):
            self.connect(source, (self._mixer, index))
        for index, path in enumerate(self._paths):
            self.connect((self._mixer, index), path, (self, index))
        self._matrix = matrix

    def set_config(self, config: Config) -> None:
        """As `LoopbackBlock.set_config`. The matrix must stay too."""
        if not np.array_equal(mimo_matrix(config, *self._shape[::-1]), self._matrix):
            raise ValueError("matrix and seed cannot change in a block that has been made")
        for index, path in enumerate(self._paths):
            path.set_config(own_noise(config, index))


def mimo_loopback(
    samples: ArrayLike, config: Config, sample_rate: float, outputs: int
) -> ComplexArray:
    """Passes (inputs, samples) through `MimoLoopbackBlock`, and gives (outputs, samples)."""
    rows = _checks.channel_array("samples", samples, None, finite=False)
    block, flowgraph = MimoLoopbackBlock(config, sample_rate, len(rows), outputs), gr.top_block()
    sources = [ArraySource(np.pad(row, (0, tail(config, sample_rate)))) for row in rows]
    sinks = [ArraySink() for _ in block._paths]
    for index, source in enumerate(sources):
        flowgraph.connect(source, (block, index))
    for index, sink in enumerate(sinks):
        flowgraph.connect((block, index), sink)
    flowgraph.run()
    heard = [sink.samples for sink in sinks]
    return np.array([row[: min(map(len, heard))] for row in heard])


def own_noise(config: Config, index: int) -> Config:
    return replace(config, seed=config.seed ^ (index << 40), matrix=None)
