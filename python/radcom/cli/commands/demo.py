# SPDX-License-Identifier: GPL-3.0-or-later
"""``radcom demo``: a file through a radar, with nothing to set."""

from dataclasses import replace
from pathlib import Path

import typer

from ... import _units, channel
from ..._coded import with_code
from ..._files import check_distinct
from ..._registry import SCHEMES
from ...link import picture
from ...link.session import DEFAULT_RADAR_DB, DEFAULT_ROUNDS, Session
from ...radar import PulseTrain
from ..options import JSON, PATH, SEED, Option, Values, add_command, quantity
from .link import carry

_CODE = SCHEMES["ofdm"].usual_code
_SCHEME = with_code(SCHEMES["ofdm"], _CODE)
_OPTIONS = [
    Option("input", PATH, "The file to send. A picture if not set."),
    Option("out", PATH, "The folder for the received file and the figure.", Path("radcom-demo")),
    Option("output", PATH, "Another place for the received file."),
    Option("snr_db", quantity("dB"), "Signal over noise in each sample.", _SCHEME.snr_db),
    Option("radar_db", quantity("dB"), "A pulse's power over the signal's.", DEFAULT_RADAR_DB),
    SEED,
    JSON,
]


def register(app: typer.Typer) -> None:
    add_command(app, "demo", "Send a picture through a radar, and get it back.", _OPTIONS, _run)


def _run(values: Values) -> int:
    folder, source = values["out"], values["input"]
    received = values["output"] or folder / f"received{source.suffix if source else '.png'}"
    figure = folder / "figure.png"
    check_distinct("the figure", figure, source, received)
    config = _SCHEME.config()
    path = channel.air("everything", channel.Config(values["snr_db"], dc=0.05, seed=values["seed"]))
    radar = replace(path.radars[0], level_db=values["radar_db"])
    path = replace(path, radars=[radar])
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise ValueError(f"--out is '{folder}', which cannot be made: {error.strerror}") from None
    session = Session(
        _SCHEME,
        source or picture.draw(),
        received,
        config,
        path,
        decoder=_SCHEME.decoders[0],
        radio="loopback",
        rounds=DEFAULT_ROUNDS,
        packet_bytes=_SCHEME.packet_bytes,
        compare=True,
    )
    if not values["json"]:
        print(_setting(config.sample_rate, path, radar))
    return carry(session, received, figure, as_json=values["json"])


def _setting(sample_rate: float, path: channel.Config, radar: channel.Radar) -> str:
    train = radar.source
    assert isinstance(train, PulseTrain)
    return (
        f"Link:   16-QAM OFDM at code rate {_CODE}, {_units.show(sample_rate, 'S/s')} and "
        f"{path.snr_db:g} dB SNR, in a room with moving echoes\n"
        f"Radios: an amplifier that saturates, an image at {path.image_db:g} dB, phase noise, DC, "
        "and carrier and clock offsets\n"
        f"Radar:  a chirp of {_units.show(train.pulses[0].width_s, 's')} every "
        f"{_units.show(train.intervals_s[0], 's')}, up to {radar.level_db:g} dB above the signal, "
        "whose beam scans over terrain\n"
        "The receiver is told nothing of them.\n"
    )
