# SPDX-License-Identifier: GPL-3.0-or-later
"""The public interface as data. Run it to print the ``surface.json`` of a new release."""

import importlib
import inspect
import json

import typer
import yaml
from gnuradio import radcom
from gnuradio.radcom.cli.app import _build

from support import ROOT


def _parameters(function):
    """For each: its name, whether it may be given by position, and whether it is required."""
    try:
        listed = inspect.signature(function).parameters.values()
    except (TypeError, ValueError):
        return []
    return [
        [
            each.name,
            each.kind is each.POSITIONAL_OR_KEYWORD,
            each.default is each.empty and each.kind not in (each.VAR_POSITIONAL, each.VAR_KEYWORD),
        ]
        for each in listed
    ]


def _members(kind):
    ours = [vars(base) for base in kind.__mro__ if "radcom" in base.__module__]
    for name in {name for names in ours for name in names if not name.startswith("_")}:
        member = getattr(kind, name, None)
        yield name, _parameters(member) if inspect.isfunction(member) else []


def python():
    found = {}
    for package in radcom.__all__:
        module = importlib.import_module(f"gnuradio.radcom.{package}")
        for name in getattr(module, "__all__", ()):
            value, path = getattr(module, name), f"{package}.{name}"
            found[path] = _parameters(value) if callable(value) else []
            if inspect.isclass(value):
                found |= {f"{path}.{member}": listed for member, listed in _members(value)}
    return found


def commands():
    def walk(command, words):
        flags = {flag for option in command.params for flag in option.opts if flag[:2] == "--"}
        yield " ".join(words), sorted(flags | {"--help"})
        for name, inner in getattr(command, "commands", {}).items():
            yield from walk(inner, [*words, name])

    return dict(walk(typer.main.get_command(_build([])), []))


def blocks():
    found = {}
    for path in ROOT.glob("grc/*.block.yml"):
        block = yaml.safe_load(path.read_text())
        ports = [
            f"{side}:{port['id']}"
            for side in ("inputs", "outputs")
            for port in block.get(side) or ()
            if "id" in port
        ]
        found[block["id"]] = sorted([each["id"] for each in block.get("parameters", ())] + ports)
    return found


if __name__ == "__main__":
    print(json.dumps({part.__name__: part() for part in (python, commands, blocks)}))
