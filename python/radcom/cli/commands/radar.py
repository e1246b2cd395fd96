# SPDX-License-Identifier: GPL-3.0-or-later
"""``radcom radar``: plays or records a pulse train."""

import math
import shutil
from dataclasses import asdict
from pathlib import Path

import typer
from gnuradio import blocks, gr

from ... import _checks, _running, _units, radar, radio
from ...radio.address import Address
from .. import output, radar_options, radio_options
from ..options import JSON, NAME, SEED, Option, Values, add_command, quantity

_ENDLESS = 1 << 62
_ENDLESS_S = 1.0
#: A pulse's edges ring by this factor.
_OVERSHOOT = 1.2
_OPTIONS = [
    Option("preset", NAME, "The same as --radar.", positional=True),
    Option("radio", radio_options.ONE_END.kind, radio_options.ONE_END.help),
    Option("sample_rate", quantity("Hz"), "Samples a second.", 4e6),
    Option("duration", quantity("s"), f"Default: the one burst, or {_ENDLESS_S:g}s of more."),
    Option("continuous", None, "Go on pulsing where the preset has one burst."),
    Option("forever", None, "Play until Ctrl-C."),
    Option("list", None, "List the presets, as the seed draws them."),
    SEED,
    JSON,
    *radar_options.options("A preset."),
    *radio_options.options(transmits=True, receives=False),
]


def register(app: typer.Typer) -> None:
    add_command(app, "radar", "Play or record a radar's pulses.", _OPTIONS, _run)


def _run(values: Values) -> int:
    if values["list"]:
        return _list(values)
    if values["radio"] is None:
        raise ValueError("radar needs --radio, such as file:pulses.sigmf-meta, or --list")
    if values["preset"] and values["radar"]:
        raise ValueError("PRESET and --radar both name a preset: give only one")
    values["radar"] = values["preset"] or values["radar"]
    address = radio_options.address(values, one_end=True)
    if values["forever"] and (values["duration"] is not None or not address.is_hardware):
        raise ValueError("--forever needs a real radio, and no --duration")
    train = radar_options.train(values, None, continuous=values["continuous"] or values["forever"])
    if train is None:
        raise ValueError("radar needs a preset from --list, or options such as --width and --pri")
    rate = _checks.positive("--sample-rate", values["sample_rate"])
    duration = _duration(train, rate) if values["duration"] is None else values["duration"]
    count = _ENDLESS if values["forever"] else _samples(duration * rate, address)

    flowgraph, head = gr.top_block(), blocks.head(gr.sizeof_gr_complex, count)
    with output.libraries_on_stderr():
        generator = radar.GeneratorBlock(train, rate)
        sink = radio.SinkBlock(values["radio"], rate, radio_options.config(values), _OVERSHOOT)
        radio_options.warn_of_lowest_gain(address, values)
        flowgraph.connect(generator, head, sink)
        total = 0 if values["forever"] else count
        with output.interruptible() as interrupted, output.progress_bar("samples") as progress:
            _running.run(flowgraph, [sink], lambda: progress(head.nitems_written(0), total))
    sent = head.nitems_written(0)
    if values["json"]:
        output.print_json({"samples": sent, "duration_s": sent / rate, **asdict(sink.status)})
    else:
        print(f"Sent {_units.show(sent / rate, 's')} to {address}: {_describe(train)}")
        radio_options.print_status(address, sink.status)
    return output.EXIT_INTERRUPTED if interrupted else 0


def _samples(count: float, address: Address) -> int:
    name, most = "--duration, in samples,", _ENDLESS
    if address.kind == "file" and (folder := Path(address.target).expanduser().parent).is_dir():
        name = "--duration, in samples that fit on the disk,"
        most = shutil.disk_usage(folder).free // gr.sizeof_gr_complex
    return _checks.integer(name, round(count, 0), 1, most)


def _duration(train: radar.PulseTrain, rate: float) -> float:
    if train.pulses_per_burst is None or train.burst_period_s is not None:
        return _ENDLESS_S
    cycles, rest = divmod(train.pulses_per_burst, len(train.intervals_s))
    burst_s = cycles * sum(train.intervals_s) + sum(train.intervals_s[:rest])
    return math.ceil((train.start_s + burst_s + train.jitter_s) * rate - 1e-6) / rate


def _describe(train: radar.PulseTrain) -> str:
    def span(times: list[float]) -> str:
        return " to ".join(dict.fromkeys(_units.show(f(times), "s") for f in (min, max)))

    count = "" if train.pulses_per_burst is None else f"{train.pulses_per_burst} "
    width, every = span([pulse.width_s for pulse in train.pulses]), span(list(train.intervals_s))
    return f"{count}{train.pulses[0].shape} pulses of {width}, every {every}"


def _list(values: Values) -> int:
    described = {name: _describe(radar.preset(name, values["seed"])) for name in radar.PRESETS}
    if values["json"]:
        output.print_json({"presets": described})
    else:
        output.print_table(["preset", f"with the seed {values['seed']}"], described.items(), left=2)
    return 0
