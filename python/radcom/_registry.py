# SPDX-License-Identifier: GPL-3.0-or-later
"""The schemes that can carry a file. A new scheme is registered here, and nowhere else."""

from ._scheme import Scheme
from .ofdm import scheme as ofdm

SCHEMES: dict[str, Scheme] = {scheme.name: scheme for scheme in [ofdm.SCHEME]}
