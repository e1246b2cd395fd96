# SPDX-License-Identifier: GPL-3.0-or-later
"""``radcom receive``: the receiving end of a file transfer."""

import math
import time
from typing import Any

import typer

from ... import _checks
from ..._scheme import Scheme
from ...link.ends import Reception
from .. import output, radar_options, radio_options
from ..options import JSON, NAME, PATH, SEED, Option, Values, quantity
from ..scheme_commands import add_scheme_commands


def register(app: typer.Typer) -> None:
    summary = "Collect a file from a radio or a recording."
    add_scheme_commands(app, "receive", summary, _options, _run)


def _options(scheme: Scheme) -> list[Option]:
    return [
        Option("output", PATH, "Appears once the whole file has arrived.", required=True),
        radio_options.ONE_END,
        Option("decoder", NAME, ", ".join(scheme.decoders) + ".", scheme.decoders[0]),
        Option("timeout", quantity("s"), "Give up after this long. Never if not set."),
        SEED,
        JSON,
        *radio_options.options(transmits=False, receives=True),
        *radar_options.options("A preset to expect. The radar is learnt if not set.")
        * scheme.takes_radar,
    ]


def _run(scheme: Scheme, config: Any, values: Values) -> int:
    address = radio_options.address(values, values["output"], one_end=True)
    timeout = values["timeout"]
    timeout = math.inf if timeout is None else _checks.positive("--timeout", timeout)
    with output.libraries_on_stderr():
        reception = Reception(
            scheme,
            values["output"],
            config,
            values["radio"],
            radio_options.config(values),
            decoder=values["decoder"],
            radar=radar_options.train(values, None) if scheme.takes_radar else None,
            channels_listed=values["channels"] is not None,
        )
        end, unit = time.monotonic() + timeout, "packets" if address.is_hardware else "samples"
        try:
            with output.interruptible() as interrupted, output.progress_bar(unit) as progress:
                reception.carry(progress, lambda: time.monotonic() > end)
        except OSError as error:
            raise output.with_what_was_kept(error, reception.report().partial) from None
    report = reception.report()
    if values["json"]:
        written = values["output"] if report.delivered else None
        output.print_json(radio_options.fields(report) | {"output": written})
    else:
        frames = output.counted(report.frames_found, "frame")
        print(
            f"Found {frames}, with a packet error rate of {output.rate(report.packet_error_rate)}"
        )
        radio_options.print_status(address, report.radio)
        if report.delivered:
            size = output.counted(report.file_bytes or 0, "byte")
            print(f"Delivered {size}, with the right hash, to {values['output']}")
    if report.delivered:
        return 0
    output.complain(f"{'interrupted' if interrupted else 'not delivered'}: {report.problem}")
    return output.EXIT_INTERRUPTED if interrupted else output.EXIT_NOT_DELIVERED
