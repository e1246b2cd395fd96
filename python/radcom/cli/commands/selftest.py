# SPDX-License-Identifier: GPL-3.0-or-later
"""``radcom selftest``: a radio, with a cable from its transmitter to its receiver."""

import tempfile
import warnings
from contextlib import suppress
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

import numpy as np
import typer

from ... import _checks, _units, channel, link, radio
from ..._files import check_output
from ..._registry import SCHEMES
from ..._scheme import Scheme
from ...radio.drivers import hang
from .. import output, radio_options, selftest_report
from ..options import JSON, NAME, PATH, SEED, Option, Values, add_command, several

_RATE = 2e6
_REPORT = "radcom-selftest.json"
_MIN_SNR_DB, _MAX_PEAK = 20.0, 0.95
_PACKETS, _ROUNDS, _MAX_PACKET_ERRORS = 60, 4, 0.1
_OPTIONS = [
    radio_options.ANY_RADIO,
    Option("schemes", several(NAME), "Those to run. All if not set."),
    Option("report", PATH, f"A file to send us. Default: {_REPORT}, for a real radio."),
    SEED,
    JSON,
    *radio_options.options(transmits=True, receives=True),
]


def register(app: typer.Typer) -> None:
    summary = "Measure a radio's cable loopback, and run every scheme over it."
    add_command(app, "selftest", summary, _OPTIONS, _run)


def _run(values: Values) -> int:
    address, config = radio_options.address(values), radio_options.config(values)
    if address.kind == "file":
        raise ValueError("selftest needs a radio that can hear itself, and a recording cannot")
    schemes = [
        SCHEMES[_checks.choice("--schemes", n, SCHEMES)] for n in values["schemes"] or SCHEMES
    ]
    report = values["report"] or (Path(_REPORT) if address.is_hardware else None)
    if values["report"]:
        check_output("--report", values["report"])
    facts: dict[str, Any] = {"device": {"kind": address.kind}, "settings": {}}
    results: dict[str, dict[str, Any]] = {}
    path, failure = {"result": "fail", "detail": "not measured"}, None
    with (
        output.libraries_on_stderr(),
        output.progress_bar("schemes") as progress,
        warnings.catch_warnings(record=True) as heard,
    ):
        try:
            path = _path(values, config, facts)
            for done, scheme in enumerate(schemes if "snr_db" in path else []):
                progress(done, len(schemes))
                if any(hang(address) == str(each.message) for each in heard):
                    raise radio.RadioError(hang(address))
                results[scheme.name] = _carry(scheme, values, config)
        except radio.RadioError as error:  # That is when a report is of most use.
            failure = error
    notes = list(dict.fromkeys(str(each.message) for each in heard))
    for note in notes:
        output.complain(f"warning: {note}")
    passed = not failure and all(result["result"] != "fail" for result in (path, *results.values()))
    outcome = {"passed": passed, "path": path, "schemes": results}
    troubles = {"error": failure and str(failure), "warnings": notes}
    try:
        if report:
            selftest_report.write(report, address, config, facts | outcome | troubles)
    except (OSError, ValueError) as error:
        output.complain(f"warning: no report was written: {error}")
        report = None
    if failure:
        raise radio.RadioError(f"{failure} (a report is in {report})" if report else str(failure))
    if values["json"]:
        output.print_json(outcome | {"report": report})
    else:
        rows = [[name, r["result"], r["detail"]] for name, r in {"path": path, **results}.items()]
        output.print_table(["test", "result", "figures"], rows, left=3)
        print(f"\n{address} {'passed' if passed else 'failed'}")
        if report:
            print(f"A report with no serial number or address is in {report}")
    return 0 if passed else output.EXIT_NOT_DELIVERED


def _path(values: Values, config: radio.Config, facts: dict[str, Any]) -> dict[str, Any]:
    """Also adds to ``facts`` what the device is, and how it was set."""
    simulated = channel.Config(45, signal_power=0.15**2, seed=values["seed"])
    with radio.Device(values["radio"], _RATE, config, simulated) as device:
        try:
            found = radio.calibrate(device)
        except radio.RadioError as error:
            return {"result": "fail", "detail": str(error)}
        finally:
            with suppress(OSError, RuntimeError):  # It may have gone.
                facts |= device._facts()
    delay = _units.show(found.delay_s, "s") + " with its buffers" * (not found.delay_repeats)
    detail = (
        f"gain {found.gain_db:.1f} dB, SNR {found.snr_db:.1f} dB, delay {delay}, offset "
        f"{found.frequency_offset_hz:.1f} Hz, peak {found.peak:.2f}"
    )
    fault = ""
    if found.peak > _MAX_PEAK:
        fault = ". The receiver clips: lower a gain, or add attenuation"
    elif found.snr_db < _MIN_SNR_DB:
        fault = f". That is under {_MIN_SNR_DB:g} dB of SNR: raise --tx-gain"
    return {"result": "fail" if fault else "pass", "detail": detail + fault, **asdict(found)}


def _carry(scheme: Scheme, values: Values, config: radio.Config) -> dict[str, Any]:
    content = np.random.default_rng(values["seed"]).bytes(_PACKETS * scheme.packet_bytes)
    with tempfile.TemporaryDirectory() as folder:
        try:
            # A scheme of one stream takes the first of the channels.
            config = config if scheme.antennas else replace(config, channels=config.channels[:1])
            report = link.transfer(
                scheme.name,
                content,
                Path(folder, "received"),
                channel_config=channel.Config(scheme.snr_db, seed=values["seed"]),
                radio=values["radio"],
                radio_config=config,
                rounds=_ROUNDS,
            )
        except ValueError as error:  # The settings have passed already, so it is the scheme's rate.
            return {"result": "skip", "detail": str(error)}
    passed = report.delivered and report.packet_error_rate <= _MAX_PACKET_ERRORS
    detail = (
        f"{'' if report.delivered else 'not '}delivered, packet error rate "
        f"{output.rate(report.packet_error_rate)}, bit error rate "
        f"{output.rate(report.errors.bit_error_rate)}"
    )
    return {
        "result": "pass" if passed else "fail",
        "detail": ", ".join([detail, *radio_options.faults(report.radio, zeros=False)]),
        "delivered": report.delivered,
        **asdict(report.errors),
        **asdict(report.radio),
    }
