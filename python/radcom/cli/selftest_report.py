# SPDX-License-Identifier: GPL-3.0-or-later
"""The file in which ``radcom selftest`` tells others how a radio did. See docs/radios.md."""

import json
import platform
import re
import sys
from contextlib import suppress
from dataclasses import asdict
from pathlib import Path
from typing import Any

from gnuradio import gr

from .. import __version__, radio
from .._files import replacing
from ..radio.address import Address

FORMAT, VERSION = "radcom-selftest", 1
#: For each library, its module and how that tells its version. Only those in use are asked.
_LIBRARIES = {
    "numpy": ("numpy", lambda module: module.__version__),
    "scipy": ("scipy", lambda module: module.__version__),
    "uhd": ("gnuradio.uhd", lambda module: module.get_version_string()),
    "soapysdr": ("SoapySDR", lambda module: module.getLibVersion()),
    "libiio": ("iio", lambda module: "{}.{}".format(*module.version)),
    "pyadi-iio": ("adi", lambda module: module.__version__),
}
#: Device arguments that say what kind of thing it is, and not which one.
_HARMLESS = ("type", "driver", "product", "master_clock_rate", "clock_source", "time_source")
#: In a driver's message: a serial number, an IPv4, IPv6 or MAC address, a local name, and a path.
_TELLING = re.compile(
    r"(?i:serial)\w*\W{1,3}\w+|\b\d{1,3}(\.\d{1,3}){3}\b|(\w*:){2,}[0-9a-fA-F]+\b|[\w-]+\.local\b"
    r"|(?<![\w/])/[\w.-]+/\S+|\b(?=[A-Fa-f]*\d)(?=\d*[A-Fa-f])[0-9A-Fa-f]{7,}\b"
)
#: The keys whose text may quote a driver.
_PROSE = ("detail", "error", "warnings")


def write(path: Path, address: Address, config: radio.Config, findings: dict[str, Any]) -> None:
    head = {"format": FORMAT, "version": VERSION, "versions": _versions(), "asked": asdict(config)}
    text = json.dumps(head | _cleaned(findings, address), indent=2)
    with replacing(path) as temporary:
        temporary.write_text(text + "\n", encoding="ascii")


def _versions() -> dict[str, str]:
    found = {
        "gr-radcom": __version__,
        "gnuradio": gr.version(),
        "python": platform.python_version(),
        "system": f"{platform.system()} {platform.machine()}",
    }
    with suppress(OSError, KeyError):
        found["distribution"] = platform.freedesktop_os_release()["PRETTY_NAME"]
    in_use = {name: how for name, how in _LIBRARIES.items() if how[0] in sys.modules}
    return found | {name: tell(sys.modules[module]) for name, (module, tell) in in_use.items()}


def _cleaned(value: Any, address: Address, prose: bool = False) -> Any:
    if isinstance(value, dict):
        return {key: _cleaned(each, address, key in _PROSE) for key, each in value.items()}
    if isinstance(value, list):
        return [_cleaned(each, address, prose) for each in value]
    if not (prose and isinstance(value, str) and address.is_hardware):
        return value
    value = value.replace(str(address), "the radio")
    for argument in address.target.split(","):
        key, _, own = argument.partition("=" if "=" in argument else ":")
        if key.strip() not in _HARMLESS and len(own.strip()) > 3:
            value = value.replace(own.strip(), "[removed]")
    return _TELLING.sub("[removed]", value)
