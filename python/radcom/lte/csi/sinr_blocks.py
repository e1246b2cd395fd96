# SPDX-License-Identifier: GPL-3.0-or-later
"""The SINR estimators as GNU Radio blocks, for any OFDM grid."""

from typing import Any

import numpy as np
from gnuradio import gr

from ... import _checks
from ..._streams import KeptAlive, in_step
from . import sinr

#: For each method, the type of its second input.
_METHODS = {"max-min": None, "pilot": None, "reconstruction": np.complex64, "hybrid": np.float32}


class SinrBlock(gr.hier_block2):
    """Gives the SINR of each element as a ratio. An item is ``symbols`` rows of ``subcarriers``.

    Args:
        method: With ``max-min`` the input is equalised symbols. With ``pilot`` it is the channel.
            ``reconstruction`` has the symbols that were sent as a second input. ``hybrid`` has the
            pilots' SINR, and replaces it on the ``pulses`` rows that Algorithm 1 names.
        subcarriers: In a row.
        symbols: The rows of one data block.
        order: The constellation's points: 4, 16, 64 or 256.
        block_size: The subcarriers that share one estimate.
        noise_variance: For ``pilot``.
        pulses: For ``hybrid``.
    """

    def __init__(
        self,
        method: str,
        subcarriers: int,
        symbols: int = 1,
        order: int = 16,
        block_size: int = 12,
        noise_variance: float = 1.0,
        pulses: int = 1,
    ) -> None:
        estimator = _Estimator(method, subcarriers, symbols, order, block_size, pulses)
        inputs = estimator.input_signature()
        super().__init__("radcom_sinr", inputs, estimator.output_signature())
        self._estimator = estimator
        self.set_noise_variance(noise_variance)
        ports = [(self, index) for index in range(inputs.max_streams())]
        sizes = [inputs.sizeof_stream_item(index) for _, index in ports]
        for index, source in enumerate(in_step(self, ports, sizes)):
            self.connect(source, (estimator, index))
        self.connect(estimator, self)

    def set_noise_variance(self, noise_variance: float) -> None:
        self._estimator.noise_variance = _checks.positive("noise_variance", noise_variance)

    # What a block written in Python offers, for programs that call it.

    def work(self, inputs: list[Any], outputs: list[Any]) -> int:
        return self._estimator.work(inputs, outputs)

    def stop(self) -> bool:
        return self._estimator.stop()

    def to_basic_block(self) -> Any:
        return self._impl.to_basic_block()


class _Estimator(KeptAlive, gr.sync_block):
    def __init__(
        self, method: str, subcarriers: int, symbols: int, order: int, block_size: int, pulses: int
    ) -> None:
        second = _METHODS[_checks.choice("method", method, _METHODS)]
        rows = _checks.integer("symbols", symbols, 1, 1024)
        self._shape = (-1, rows, _checks.integer("subcarriers", subcarriers, 1, 8192))
        self._method, self._order, self._block_size = method, order, block_size
        self._pulses = _checks.integer("pulses", pulses, 0, rows)
        self.noise_variance = 1.0
        sinr.max_min_distance([0], order, block_size)
        size = (rows * self._shape[2],)
        inputs = [(kind, size) for kind in (np.complex64, second) if kind]
        super().__init__("radcom_sinr_estimator", inputs, [(np.float32, size)])

    def work(self, inputs: list[Any], outputs: list[Any]) -> int:
        out = outputs[0].reshape(self._shape)
        with np.errstate(all="ignore"):
            for index, parts in enumerate(
                zip(*(x.reshape(self._shape) for x in inputs), strict=True)
            ):
                out[index] = self._estimate(*parts)
        out[~(np.isfinite(out) & (out > 0))] = 0
        return len(out)

    def _estimate(self, y: Any, second: Any = None) -> Any:
        if self._method == "pilot":
            return sinr.pilot_sinr(y, self.noise_variance)
        if self._method == "reconstruction":
            return sinr.reconstructed_sinr(y, second, self._block_size)
        if self._method == "max-min":
            return sinr.hybrid_sinr(y, 0, self._order, range(len(y)), self._block_size)
        hit = sinr.hit_symbols(y, second, self._order, self._pulses).tolist()
        return sinr.hybrid_sinr(y, second, self._order, hit, self._block_size)


class WidebandBlock(KeptAlive, gr.sync_block):
    """`wideband_sinr` of each item of ``length`` floats. What is negative or NaN counts as 0."""

    def __init__(self, length: int, beta: float | None = None) -> None:
        length = _checks.integer("length", length, 1, 1 << 23)
        self.set_beta(beta)
        super().__init__("radcom_wideband_sinr", [(np.float32, (length,))], [np.float32])

    def set_beta(self, beta: float | None) -> None:
        self._beta = None if beta is None else _checks.positive("beta", beta)

    def work(self, inputs: list[Any], outputs: list[Any]) -> int:
        items = np.maximum(np.nan_to_num(inputs[0]), 0)
        outputs[0][:] = [sinr.wideband_sinr(item, self._beta) for item in items]
        return len(items)
