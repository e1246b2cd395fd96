# SPDX-License-Identifier: GPL-3.0-or-later
"""Fits a scheme that has several antennas to the channels of a radio or a recording."""

import warnings
from dataclasses import replace
from typing import Any

from .._scheme import Scheme
from ..radio import Config as RadioConfig
from ..radio.address import Address
from ..radio.config import checked
from ..recording import Recording, RecordingWarning


def fit(
    scheme: Scheme, config: Any, radio: str, settings: RadioConfig | None, sides: str, listed: bool
) -> tuple[Any, RadioConfig]:
    """The scheme's config and the radio's, for the ``sides`` ``tx``, ``rx`` or ``tx rx``.

    A real radio has the channels of its settings, and the scheme adapts. So have the loopback and
    recordings, if channels were ``listed``. Otherwise they have all that are sent, or recorded.
    """
    address = Address.parse(radio)
    settings = checked(address, settings)
    if scheme.antennas is None:
        return config, settings
    if not (listed or address.is_hardware or settings.channels != (0,)):
        if sides == "tx rx":
            return config, settings
        count = scheme.streams(config)[0] if sides == "tx" else _recorded(address, settings)
        settings = replace(settings, channels=range(count))
    if "tx" in sides:
        config = scheme.antennas.sending_on(config, len(settings.channels))
    if "rx" in sides:
        config = scheme.antennas.hearing_on(config, len(settings.channels))
    return config, settings


def _recorded(address: Address, settings: RadioConfig) -> int:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", RecordingWarning)  # The radio opens it again, and warns.
        return Recording(address.target, settings.format, settings.device_rate).channels
