# SPDX-License-Identifier: GPL-3.0-or-later
"""Which pulses make a frame, and what they hold. docs/thoracs.md specifies it."""

import numpy as np
from numpy.typing import NDArray

from ..radar._frames import HEADER_BITS, Header, mask, unpack
from .config import Config, link_hops, template
from .hopping import Bins, words
from .qam import Points, Qam
from .template import Floats, Template

#: At the start of a frame.
PILOTS = 2
_PILOT_ROUNDS = 20
_HEADER_COPIES = 3


class Layout:
    """Header pulses and then payload pulses, with pilots before and between them."""

    def __init__(self, config: Config) -> None:
        self.template, self._config = template(config), config
        #: The first starts a frame, and the second is every other pilot.
        self.pilots = _pilots(self.template)
        self.header_qam, self.payload_qam = Qam(2), Qam(config.bits_per_symbol)
        width = 2 * config.subcarriers
        self.header_bins = link_hops(config, -(-_HEADER_COPIES * HEADER_BITS // width))
        self._header_mask = mask(b"header", len(self.header_bins) * width)

    def payload_bins(self, header: Header) -> Bins:
        pulses = -(-8 * header.size // self._config.bits_per_pulse)
        return link_hops(self._config, pulses, header.counter + 1)

    def numbers(self, count: int) -> NDArray[np.int64]:
        """The places in a frame of its first so many pulses that are not pilots."""
        places = PILOTS + np.arange(2 * count)
        return places[places % self._config.pilot_interval != 0][:count]

    def encode(self, payload: bytes, counter: int) -> tuple[Points, Bins]:
        """The symbols and the bins of all pulses but the pilots."""
        header = Header(counter, len(payload))
        bins = self.payload_bins(header)
        opening = np.resize(header.bits(), len(self._header_mask)) ^ self._header_mask
        body = header.whitening(len(bins) * self._config.bits_per_pulse)
        body[: 8 * len(payload)] ^= unpack(payload)
        symbols = np.concatenate([self.header_qam.points(opening), self.payload_qam.points(body)])
        return symbols.reshape(-1, bins.shape[1]), np.concatenate([self.header_bins, bins])

    def read_header(self, points: Points, weights: Floats) -> Header | None:
        soft = self.header_qam.soft_bits(points, weights) * (1 - 2.0 * self._header_mask)
        votes = np.bincount(np.arange(len(soft)) % HEADER_BITS, soft)
        return Header.read((votes > 0).view(np.uint8))

    def read_payload(self, points: Points, weights: Floats, header: Header) -> NDArray[np.float32]:
        """As soft bits."""
        soft = self.payload_qam.soft_bits(points, weights)[: 8 * header.size]
        return (soft * (1 - 2.0 * header.whitening(len(soft)))).astype(np.float32)


def _pilots(shape: Template) -> Points:
    """FM noise by (4) and (6). Both ends must get the same, and so the rounds are few and exact.

    The designer's single precision would let two machines drift apart.
    """
    pulses = np.exp(2j * np.pi * words(b"pilots", PILOTS, shape.length) / 2**32)
    for _ in range(_PILOT_ROUNDS):
        spectra = shape.mask * np.exp(1j * np.angle(np.fft.fft(pulses, 2 * shape.length)))
        pulses = np.exp(1j * np.angle(np.fft.ifft(spectra)[:, : shape.length]))
    return pulses
