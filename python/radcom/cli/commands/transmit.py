# SPDX-License-Identifier: GPL-3.0-or-later
"""``radcom transmit``: the sending end of a file transfer."""

from typing import Any

import typer

from ..._scheme import Scheme
from ...link.ends import Transmission
from ...link.session import DEFAULT_RADAR_DB, DEFAULT_ROUNDS
from .. import channel_options, output, radar_options, radio_options
from ..options import JSON, PATH, SEED, WHOLE, Option, Values
from ..scheme_commands import add_scheme_commands, packet_bytes_option


def register(app: typer.Typer) -> None:
    add_scheme_commands(app, "transmit", "Send a file to a radio or a recording.", _options, _run)


def _options(scheme: Scheme) -> list[Option]:
    return [
        Option("input", PATH, "The file to send.", required=True),
        radio_options.ONE_END,
        Option(
            "rounds",
            WHOLE,
            "Send N times the file's count of packets. Those after the first round repair losses. "
            f"Default: {DEFAULT_ROUNDS}, or 1 into a recording.",
        ),
        Option("forever", None, "Send it until Ctrl-C."),
        packet_bytes_option(scheme),
        SEED,
        JSON,
        *radio_options.options(transmits=True, receives=False),
        radar_options.ADD,
        *radar_options.options("The preset to add. The scheme's usual radar if not set."),
        channel_options.RADAR_LEVEL[0],
    ]


def _run(scheme: Scheme, config: Any, values: Values) -> int:
    address = radio_options.address(values, values["input"], one_end=True)
    rounds = values["rounds"]
    if values["forever"] and (rounds is not None or not address.is_hardware):
        raise ValueError("--forever needs a real radio, and no --rounds")
    if rounds is None and not values["forever"]:
        rounds = DEFAULT_ROUNDS if address.is_hardware else 1
    level = DEFAULT_RADAR_DB if values["radar_db"] is None else values["radar_db"]
    added = None
    if values["add_radar"]:
        added = (radar_options.added(radar_options.train(values, scheme.radar(config))), level)
    elif radar_options.train(values, None) or values["radar_db"] is not None:
        raise ValueError("a radar is described, but it is sent only with --add-radar")

    with output.libraries_on_stderr():
        transmission = Transmission(
            scheme,
            values["input"],
            config,
            values["radio"],
            radio_options.config(values),
            rounds=rounds,
            packet_bytes=values["packet_bytes"],
            added=added,
            channels_listed=values["channels"] is not None,
        )
        radio_options.warn_of_lowest_gain(address, values)
        with output.interruptible() as interrupted, output.progress_bar("packets") as progress:
            transmission.carry(progress)
    report = transmission.report()
    if values["json"]:
        output.print_json(radio_options.fields(report))
    else:
        size, count = output.counted(report.file_bytes, "byte"), report.rounds
        print(f"Sent {size} in {output.counted(count, 'round')} to {address}")
        radio_options.print_status(address, report.radio)
    return output.EXIT_INTERRUPTED if interrupted else 0
