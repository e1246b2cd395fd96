# SPDX-License-Identifier: GPL-3.0-or-later
"""Writes reference.md from the GRC definitions, and from each package's ``__all__``."""

import inspect
import re
from collections.abc import Iterator
from itertools import groupby
from pathlib import Path
from typing import Any

import yaml
from gnuradio import radcom

PAGE = Path(__file__).with_name("reference.md")
HEAD = """\
# Reference

Every [block](#blocks-in-grc) and every [public name](#python), in brief. A block's *Documentation*
tab in GRC, Python's `help`, and `radcom COMMAND --help` say more.
`./run python docs/make_reference.py` writes this page from the sources.
"""


def summary(text: str) -> str:
    """The first paragraph, on one line."""
    return " ".join(text.strip().split("\n\n")[0].split()).replace("``", "`")


def ports(definitions: list[dict[str, Any]]) -> str:
    names = [
        f"`{port['id']}`" if port["domain"] == "message" else port.get("label", port["dtype"])
        for port in definitions
    ]
    return ", ".join("stream" if "$" in name else name for name in names)


def blocks() -> Iterator[str]:
    yield "## Blocks in GRC\n"
    yield "They are under **RadCom** in the block tree. Ports with `names` carry messages. A block"
    yield "with no ports is a variable, which other blocks take by its ID."
    files = PAGE.parent.parent.glob("grc/*.block.yml")
    found = [yaml.safe_load(path.read_text()) for path in files]
    found.sort(key=lambda block: (block["category"], block["label"]))
    for category, members in groupby(found, lambda block: block["category"]):
        yield f"\n### {category.removeprefix('[RadCom]/')}\n"
        yield "| Block | In | Out | Is or does |\n|---|---|---|---|"
        for block in members:
            calls = " ".join(block["templates"].get(key, "") for key in ("make", "var_make"))
            made = re.search(r"radcom\.([\w.]+)\(", calls)
            name = block["label"] + (f"<br>`{made[1]}`" if made else "")
            ends = [ports(block.get(side, [])) for side in ("inputs", "outputs")]
            text = summary(block["documentation"]).replace("|", "\\|")
            yield f"| {' | '.join([name, *ends, text])} |"


def arguments(member: Any) -> str:
    """Their names, with the defaults that are plain values."""
    is_class = inspect.isclass(member)
    parameters = list(
        inspect.signature(member.__init__ if is_class else member).parameters.values()
    )
    shown = []
    for parameter in parameters[is_class:]:
        if parameter.kind == parameter.KEYWORD_ONLY and not any(s[0] == "*" for s in shown):
            shown.append("*")
        text = str(parameter.replace(annotation=parameter.empty, default=parameter.empty))
        if isinstance(parameter.default, float):
            text += f"={parameter.default:g}".replace("e+0", "e").replace("e-0", "e-")
        elif isinstance(parameter.default, int | str | None):
            text += f"={parameter.default!r}"
        elif parameter.default is not parameter.empty:
            text += "=…"
        shown.append(text)
    return ", ".join(shown)


def members(module: Any, prefix: str = "") -> Iterator[str]:
    for name in sorted(module.__all__):
        member = getattr(module, name)
        if inspect.ismodule(member):
            yield from members(member, f"{name}.")
        elif not callable(member):
            values = [f"`{value}`" for value in member]
            few = values if len(values) < 10 else [*values[:3], "…", values[-1]]
            yield f"- **`{prefix}{name}`**: {', '.join(few)}."
        elif inspect.isclass(member) and issubclass(member, Exception):
            yield f"- **`{prefix}{name}`**: {summary(member.__doc__)}"
        else:
            yield f"- **`{prefix}{name}`**`({arguments(member)})`: {summary(member.__doc__)}"


def packages() -> Iterator[str]:
    yield "\n## Python\n"
    yield "Import each as `from gnuradio.radcom import NAME`. Numbers in brackets are the equations"
    yield "of the scheme's paper."
    for name in sorted(radcom.__all__):
        package = getattr(radcom, name)
        yield f"\n### radcom.{name}\n\n{summary(package.__doc__)}\n"
        yield from members(package)


def page() -> str:
    return "\n".join([HEAD, *blocks(), *packages(), ""])


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
