# SPDX-License-Identifier: GPL-3.0-or-later
"""``radcom transmit``: the sending end of a file transfer or a stream."""

import os
from typing import Any

import typer

from ..._scheme import Scheme
from ...link.endpoints import Endpoint, UdpInlet
from ...link.ends import Transmission
from ...link.session import DEFAULT_RADAR_DB, DEFAULT_ROUNDS
from ...link.stream_ends import StreamTransmission
from ...radar import PulseTrain
from .. import channel_options, output, radar_options, radio_options
from ..options import JSON, SEED, WHOLE, Option, Values
from ..scheme_commands import PATH_OR_STREAM, add_scheme_commands, packet_bytes, packet_bytes_option


def register(app: typer.Typer) -> None:
    add_scheme_commands(
        app, "transmit", "Send a file or a stream to a radio or a recording.", _options, _run
    )


def _options(scheme: Scheme) -> list[Option]:
    return [
        Option(
            "input",
            PATH_OR_STREAM,
            "The file to send, - for the standard input, or udp:[HOST:]PORT to listen there.",
            required=True,
        ),
        radio_options.ONE_END,
        Option(
            "rounds",
            WHOLE,
            "Send N times the file's count of packets. Those after the first round repair losses. "
            f"Default: {DEFAULT_ROUNDS}, or 1 into a recording.",
        ),
        Option("forever", None, "Send it until Ctrl-C."),
        packet_bytes_option(scheme, " With udp:, the longest that the scheme allows."),
        SEED,
        JSON,
        *radio_options.options(transmits=True, receives=False),
        radar_options.ADD,
        *radar_options.options("The preset to add. The scheme's usual radar if not set."),
        channel_options.RADAR_LEVEL[0],
    ]


def _run(scheme: Scheme, config: Any, values: Values) -> int:
    send = _send_stream if isinstance(values["input"], Endpoint) else _send_file
    return send(scheme, config, values)


def _added(scheme: Scheme, config: Any, values: Values) -> tuple[PulseTrain, float] | None:
    level = DEFAULT_RADAR_DB if values["radar_db"] is None else values["radar_db"]
    if values["add_radar"]:
        return radar_options.added(radar_options.train(values, scheme.radar(config))), level
    if radar_options.train(values, None) or values["radar_db"] is not None:
        raise ValueError("a radar is described, but it is sent only with --add-radar")
    return None


def _send_file(scheme: Scheme, config: Any, values: Values) -> int:
    address = radio_options.address(values, values["input"], one_end=True)
    rounds = values["rounds"]
    if values["forever"] and (rounds is not None or not address.is_hardware):
        raise ValueError("--forever needs a real radio, and no --rounds")
    if rounds is None and not values["forever"]:
        rounds = DEFAULT_ROUNDS if address.is_hardware else 1
    with output.libraries_on_stderr():
        transmission = Transmission(
            scheme,
            values["input"],
            config,
            values["radio"],
            radio_options.config(values),
            rounds=rounds,
            packet_bytes=packet_bytes(values, scheme.packet_bytes),
            added=_added(scheme, config, values),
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


def _send_stream(scheme: Scheme, config: Any, values: Values) -> int:
    address, source = radio_options.address(values, one_end=True), values["input"]
    if values["rounds"] is not None or values["forever"]:
        raise ValueError(f"--rounds and --forever need a file, but --input {source} is a stream")
    usual = scheme.max_packet_bytes if source.is_udp else scheme.packet_bytes
    with output.libraries_on_stderr():
        transmission = StreamTransmission(
            scheme,
            source,
            config,
            values["radio"],
            radio_options.config(values),
            packet_bytes=packet_bytes(values, usual),
            added=_added(scheme, config, values),
            channels_listed=values["channels"] is not None,
        )
        radio_options.warn_of_lowest_gain(address, values)
        with output.gently_interruptible() as interrupted:
            if isinstance(inlet := transmission.inlet, UdpInlet):
                longest = output.counted(transmission.room, "byte")
                output.complain(f"listening on {inlet.endpoint} for datagrams of up to {longest}")
            # A bar would write over what is being typed.
            typed = not source.is_udp and os.isatty(0)
            with output.progress_bar("packets", hidden=typed) as progress:
                transmission.carry(progress, lambda: bool(interrupted))
    report = transmission.report()
    if values["json"]:
        output.print_json(radio_options.fields(report))
    else:
        size, count = output.counted(report.stream_bytes, "byte"), report.packets_sent
        print(f"Sent {size} in {output.counted(count, 'packet')} to {address}")
        radio_options.print_status(address, report.radio)
    for count, fault in (
        (report.datagrams_too_long, f"had more than {transmission.room:,} bytes"),
        (report.datagrams_dropped or 0, "came faster than the link could send"),
    ):
        if count:
            output.complain(f"not sent: {output.counted(count, 'datagram')} that {fault}")
    return output.EXIT_INTERRUPTED if interrupted else 0
