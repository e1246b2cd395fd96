# SPDX-License-Identifier: GPL-3.0-or-later
"""A radio with a cable on it, as the tests see it: a stand-in, or the hardware of ``--radio``."""

import fcntl
import os
import shutil
import socket
import struct
import subprocess
import sys
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import pytest
from gnuradio.radcom import radio

HERE = Path(__file__).parent
KINDS = ("usrp", "soapy", "pluto")
_GET_FLAGS, _SET_FLAGS, _UP = 0x8913, 0x8914, 1


@dataclass
class Bench:
    radio: str
    tx_gain_db: float | None
    rx_gain_db: float | None = None
    frequency_hz: float = 915e6
    #: What the stand-in was told. Hardware keeps none.
    log: Path | None = None

    @property
    def kind(self):
        return self.radio.partition(":")[0]

    def config(self, **changes):
        # A long lead keeps a busy test machine from being late.
        usual = {"tx_gain_db": self.tx_gain_db, "rx_gain_db": self.rx_gain_db}
        lead = {"lead_time_s": 0.3 if self.kind == "usrp" else 0.1}
        return radio.Config(**{"frequency_hz": self.frequency_hz} | usual | lead | changes)

    def options(self, *, transmits=True, receives=True):
        config = self.config()
        flags = {
            "--radio": self.radio,
            "--frequency": config.frequency_hz,
            "--lead-time": config.lead_time_s,
            "--tx-gain": config.tx_gain_db if transmits else None,
            "--rx-gain": config.rx_gain_db if receives else None,
        }
        return [f"{flag}={value}" for flag, value in flags.items() if value is not None]

    def told(self, name, channel=0):
        """The values that a stand-in was given for one setting, in order."""
        lines = (line.split() for line in self.log.read_text().splitlines())
        return [words[2] for words in lines if words[:2] == [name, str(channel)]]

    def tx_gains(self):
        """Each change of the transmit gain, in dB above its lowest."""
        pluto = self.kind == "pluto"
        told = self.told("out_voltage0_hardwaregain" if pluto else "tx_gain")
        gains = [float(gain) + 89.75 * pluto for gain in told]
        return [gain for n, gain in enumerate(gains) if gains[n - 1 : n] != [gain]]


def isolated():
    """Whether only the loopback interface is up. It is brought up in a new namespace."""
    if sys.platform != "linux":
        return False
    with socket.socket() as control:

        def flags(request, name, value=0):
            answer = fcntl.ioctl(control, request, struct.pack("16sH22x", name.encode(), value))
            return struct.unpack("16sH22x", answer)[1]

        up = [name for _, name in socket.if_nameindex() if flags(_GET_FLAGS, name) & _UP]
        if not up:
            flags(_SET_FLAGS, "lo", flags(_GET_FLAGS, "lo") | _UP)
    return set(up) <= {"lo"}


def require_isolation():
    if not isolated():
        pytest.skip("the drivers can search the network: ./run test needs a working `unshare -n`")


def _built(source, library, *packages):
    """Compiles a stand-in beside the environment, unless that has been done."""
    library = Path(sys.prefix).parent / library
    library.parent.mkdir(exist_ok=True)
    with (library.parent / "lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        newest = max(path.stat().st_mtime for path in HERE.glob(source.partition("_")[0] + "_*"))
        if not library.exists() or library.stat().st_mtime < newest:
            flags = ["-std=c++17", "-O2", "-fcx-limited-range", "-fPIC", "-shared", "-pthread"]
            found = [
                subprocess.check_output(["pkg-config", "--cflags", "--libs", p]) for p in packages
            ]
            command = [os.environ.get("CXX", "c++"), *flags, HERE / source, "-o", library]
            subprocess.check_call([*command, *b" ".join(found).split()])
    return library


def soapy_module():
    """The folder of the SoapySDR stand-in."""
    if not shutil.which("pkg-config") or subprocess.call(["pkg-config", "SoapySDR"]):
        pytest.skip("the SoapySDR stand-in needs libsoapysdr-dev")
    return _built("soapy_standin.cc", "standin/libstandin.so", "SoapySDR").parent


def hackrf(folder):
    """A HackRF's bench, and the environment of a process in which its real driver finds one."""
    require_isolation()
    modules = pytest.importorskip("SoapySDR").listModules()
    if not any("HackRF" in module for module in modules):
        pytest.skip("the HackRF stand-in needs soapysdr-module-hackrf")
    library = _built("hackrf_library.cc", "hackrf/libhackrf.so")
    preloaded = f"{os.environ.get('LD_PRELOAD', '')} {library}"
    environment = os.environ | {"LD_PRELOAD": preloaded, "HACKRF_FOLDER": str(folder)}
    return Bench("soapy:driver=hackrf", 20, log=folder / "device.log"), environment


@contextmanager
def standin(kind, folder, **faults):
    """At the bench's gains, the stand-in's cable has a gain of 0 dB."""
    require_isolation()
    log, settings = folder / "device.log", [f"{key}={value}" for key, value in faults.items()]
    log.touch()
    if kind != "pluto":
        os.environ["SOAPY_SDR_PLUGIN_PATH"] = str(soapy_module())
        names = ["type=soapy"] * (kind == "usrp") + ["driver=standin", "addr=127.0.0.1"]
        yield Bench(f"{kind}:{','.join([*names, f'log={log}', *settings])}", 20, 30, log=log)
        return
    command = [sys.executable, "-m", "devices.pluto_iiod", log, *settings]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen(command, cwd=HERE.parent, **pipes) as server:
        yield Bench(f"pluto:ip:127.0.0.1:{int(server.stdout.readline())}", -20, 35, log=log)
