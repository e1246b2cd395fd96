# SPDX-License-Identifier: GPL-3.0-or-later
"""The one value that names a radio."""

from dataclasses import dataclass
from pathlib import Path

from .. import _checks

_EXAMPLES = {
    "file": "file:capture.sigmf-meta",
    "usrp": "usrp:type=b200",
    "pluto": "pluto:ip:192.168.2.1",
    "soapy": "soapy:driver=lime",
}


@dataclass(frozen=True)
class Address:
    kind: str
    target: str

    @classmethod
    def parse(cls, radio: str) -> "Address":
        if not isinstance(radio, str):
            raise ValueError(f"radio must be text, such as 'usrp:type=b200', not {radio!r}")
        kind, _, target = radio.lstrip().partition(":")
        _checks.choice("radio", kind.strip().lower(), ["loopback", *_EXAMPLES])
        kind = kind.strip().lower()
        if kind == "loopback":
            if target.strip():
                raise ValueError(f"radio loopback takes nothing after its name, not {target!r}")
            return cls(kind, "")
        target = target if kind == "file" else target.strip()
        # With no address the drivers search the network, and take whichever radio answers first.
        if target in ("", "ip:", "usb:") or (kind in ("usrp", "soapy") and "=" not in target):
            hint = "" if kind == "file" else ". `radcom doctor --search` lists the devices"
            raise ValueError(f"radio {radio!r} must say which, as in {_EXAMPLES[kind]}{hint}")
        if kind == "pluto" and not target.startswith(("ip:", "usb:", "serial:", "local:")):
            target = f"ip:{target}"
        return cls(kind, target)

    @property
    def path(self) -> Path:
        return Path(self.target).expanduser()

    @property
    def is_hardware(self) -> bool:
        return self.kind not in ("loopback", "file")

    def __str__(self) -> str:
        return f"{self.kind}:{self.target}" if self.target else self.kind
