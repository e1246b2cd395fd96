# SPDX-License-Identifier: GPL-3.0-or-later
"""File transfer over any scheme: packets with an erasure code, so that it works one way."""

from .blocks import FileSinkBlock, FileSourceBlock
from .report import ErrorRates, Report
from .session import transfer

__all__ = ["ErrorRates", "FileSinkBlock", "FileSourceBlock", "Report", "transfer"]
