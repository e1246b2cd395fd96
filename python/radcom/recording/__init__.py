# SPDX-License-Identifier: GPL-3.0-or-later
"""Files of samples: SigMF, raw, WAV and NumPy."""

from .reader import Recording, RecordingWarning
from .writer import Writer, write

__all__ = ["Recording", "RecordingWarning", "Writer", "write"]
