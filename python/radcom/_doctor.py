# SPDX-License-Identifier: GPL-3.0-or-later
"""Checks of the install. Each import is tried in a process of its own, since some faults crash."""

import json
import os
import shlex
import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from typing import Any

#: What installs each driver's Python module on Debian.
DRIVER_PACKAGES = {
    "gnuradio.uhd": "apt-get install gnuradio",
    "gnuradio.soapy": "apt-get install gnuradio",
    "gnuradio.iio": "apt-get install gnuradio",
    "SoapySDR": "apt-get install python3-soapysdr",
    "adi": "pip install pyadi-iio 'pylibiio<1'",
    "iio": "pip install pyadi-iio 'pylibiio<1'",
}
_LIBRARIES = ("scipy", "matplotlib")
#: For each driver: its module, what needs it, and code that describes it without opening anything.
_DRIVERS = {
    "gr-uhd": ("gnuradio.uhd", "usrp:", "'UHD ' + module.get_version_string()"),
    "gr-soapy": ("gnuradio.soapy", "soapy:", "'present'"),
    "gr-iio": ("gnuradio.iio", "pluto:", "'present'"),
    "pyadi-iio": ("adi", "pluto:", "module.__version__"),
    "SoapySDR": (
        "SoapySDR",
        "radio.Device and selftest",
        "module.getAPIVersion() + ', with the modules: ' + (', '.join("
        "name.rpartition('/')[2] for name in module.listModules()) or 'none')",
    ),
}
_SEARCHES = (
    "from gnuradio import uhd\n"
    "result = ['usrp:' + d.to_string() for d in uhd.find_devices(uhd.device_addr(''))]",
    "import iio\n"
    "result = ['pluto:' + uri for uri, text in iio.scan_contexts().items()"
    " if 'pluto' in text.lower() or 'ad936' in text.lower()]",
    "import SoapySDR\n"
    "result = ['soapy:' + ','.join(f'{k}={d[k]}' for k in ('driver', 'serial') if k in d)"
    " for d in map(dict, SoapySDR.Device.enumerate())]",
)


@dataclass(frozen=True)
class Finding:
    name: str
    #: ``ok``, ``fault``, or ``absent`` for what only some users need.
    state: str
    detail: str
    fix: str = ""


def examine() -> list[Finding]:
    core = _gnuradio()
    if core[-1].state == "fault":
        return core
    with ThreadPoolExecutor(4) as pool:
        checks = [pool.submit(check) for check in (_module, _libraries, _grc)]
        checks += [pool.submit(_driver, name) for name in _DRIVERS]
        return [*core, *(check.result() for check in checks)]


def search() -> list[str]:
    """The ``--radio`` of each device that answers."""
    return [name for code in _SEARCHES for name in _probe(code)[0] or []]


def _probe(code: str) -> tuple[Any, str]:
    """The ``result`` that the code sets. If it fails: None, and all that it printed."""
    script = f"{code}\nimport json\nprint('\\n' + json.dumps(result))"
    try:
        run = subprocess.run(
            [sys.executable, "-c", script], capture_output=True, errors="replace", timeout=60
        )
    except subprocess.TimeoutExpired:
        return None, "it hangs"
    if run.returncode:
        return None, run.stderr.strip() or f"it crashed with the status {run.returncode}"
    return json.loads(run.stdout.splitlines()[-1]), ""


def _last(error: str) -> str:
    return error.splitlines()[-1]


def _its_python() -> str:
    """The interpreter that GNU Radio was installed for."""
    companion = shutil.which("gnuradio-companion")
    line = Path(companion).read_bytes().partition(b"\n")[0] if companion else b""
    return os.fsdecode(line[2:]).split()[-1] if line[:2] == b"#!" else "/usr/bin/python3"


def _gnuradio() -> list[Finding]:
    python = f"{sys.version.split()[0]} at {sys.executable}"
    numpy, _ = _probe("import numpy; result = numpy.__version__")
    version, error = _probe(
        "from gnuradio import gr, blocks; import numpy, pmt\n"
        "pmt.to_python(pmt.to_pmt(numpy.ones(2, 'complex64'))); result = gr.version()"
    )
    if version is None and "numpy" in error.lower() and "No module named 'gnuradio" not in error:
        return [
            Finding("Python", "ok", python),
            Finding(
                "NumPy",
                "fault",
                f"GNU Radio does not work with NumPy {numpy or '(none imports)'}: {_last(error)}",
                "run `pip uninstall numpy`, which leaves the NumPy that GNU Radio was built with",
            ),
        ]
    if version is None:
        fix = (
            "install GNU Radio 3.10, and make the environment from its Python: "
            f"{_its_python()} -m venv --system-site-packages FOLDER"
        )
        return [Finding("Python", "fault", f"{python} has no GNU Radio: {_last(error)}", fix)]
    current = version.lstrip("v").startswith("3.1")
    return [
        Finding("Python", "ok", python),
        Finding("NumPy", "ok", f"{numpy}, which GNU Radio works with"),
        Finding(
            "GNU Radio",
            "ok" if current else "fault",
            version,
            "" if current else "install GNU Radio 3.10",
        ),
    ]


def _module() -> Finding:
    found, error = _probe(
        "import gnuradio, os; from gnuradio.radcom import _native\n"
        "places = [os.path.realpath(os.path.join(p, 'radcom')) for p in gnuradio.__path__]\n"
        "result = _native.vector_target(), [p for p in dict.fromkeys(places) if os.path.isdir(p)]"
    )
    if "unknown base type" in error:
        tool = shutil.which("gnuradio-config-info")
        theirs = tool and subprocess.run([tool, "--pybind"], capture_output=True, text=True).stdout
        return Finding(
            "pybind11",
            "fault",
            f"the module was built with another than GNU Radio's {(theirs or '').strip()}".strip(),
            "run `pip uninstall pybind11`, install the system's (pybind11-dev), delete the build "
            "folder, and build again",
        )
    if found is None:
        fix = "delete the build folder, and build again with this Python and this GNU Radio"
        return Finding("gr-radcom", "fault", f"its C++ does not load: {_last(error)}", fix)
    target, places = found
    detail = f"{places[0]}, built with GNU Radio's pybind11, running {target} code"
    if len(places) > 1:
        fix = "remove the copy that you do not want"
        return Finding("gr-radcom", "fault", f"{places[0]} hides {', '.join(places[1:])}", fix)
    return Finding("gr-radcom", "ok", detail)


def _libraries() -> Finding:
    for name in _LIBRARIES:
        if error := _probe(f"import {name}; result = 1")[1]:
            return Finding("libraries", "fault", f"{name}: {_last(error)}", f"pip install {name}")
    return Finding("libraries", "ok", ", ".join(_LIBRARIES))


def _grc() -> Finding:
    folders, error = _probe(
        "from gnuradio import gr; from gnuradio.grc.core.Config import Config\n"
        "result = Config(gr.version(), prefs=gr.prefs()).block_paths"
    )
    if folders is None:
        return Finding("GRC", "absent", _last(error), "install GNU Radio Companion, if you want it")
    marker = "radcom_transceiver.block.yml"
    copies = list({path.resolve(): 0 for folder in folders for path in Path(folder).rglob(marker)})
    if not copies:
        places = [Path(__file__).resolve().parents[2] / "grc"] + [
            Path(prefix, "share/gnuradio/grc/blocks")
            for prefix in (Path(sys.prefix), *Path(__file__).parents)
        ]
        ours = next((place for place in places if (place / marker).exists()), None)
        fix = f"export GRC_BLOCKS_PATH={shlex.quote(str(ours))}" if ours else "install again"
        return Finding("GRC", "fault", "the blocks are not on its path", fix)
    if len({copy.read_bytes() for copy in copies}) > 1:
        where = " and ".join(str(copy.parent) for copy in copies)
        fix = "remove the radcom_*.block.yml of the older one"
        return Finding("GRC", "fault", f"two versions of the blocks are in {where}", fix)
    how = f". Start it as: {sys.executable} {shutil.which('gnuradio-companion')}"
    in_venv = sys.prefix != sys.base_prefix
    return Finding("GRC", "ok", f"finds the blocks in {copies[0].parent}{how * in_venv}")


def _driver(name: str) -> Finding:
    module, needed_by, description = _DRIVERS[name]
    detail, error = _probe(f"import {module} as module; result = {description}")
    if detail is not None:
        return Finding(name, "ok", detail)
    state = "absent" if "No module named" in _last(error) else "fault"
    return Finding(name, state, f"needed by {needed_by} ({_last(error)})", DRIVER_PACKAGES[module])
