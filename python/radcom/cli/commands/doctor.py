# SPDX-License-Identifier: GPL-3.0-or-later
"""``radcom doctor``: what is wrong with an install, and how to mend it."""

from dataclasses import asdict

import typer

from ... import _doctor
from .. import output
from ..options import JSON, Option, Values, add_command

_OPTIONS = [Option("search", None, "Also look for radios, on USB and on the network."), JSON]


def register(app: typer.Typer) -> None:
    add_command(app, "doctor", "Check the install, and say how to mend it.", _OPTIONS, _run)


def _run(values: Values) -> int:
    findings = _doctor.examine()
    radios, failed = _doctor.search() if values["search"] else (None, [])
    findings += failed
    healthy = all(finding.state != "fault" for finding in findings)
    if values["json"]:
        checks = [asdict(finding) for finding in findings]
        output.print_json({"ok": healthy, "checks": checks, "radios": radios})
    else:
        width = max(len(finding.name) for finding in findings)
        for finding in findings:
            print(f"  {finding.state:6}  {finding.name:{width}}  {finding.detail}")
            if finding.fix:
                print(f"  {'':6}  {'':{width}}  Fix: {finding.fix}")
        print("\nThe install is sound." if healthy else "\nThe install needs mending.")
        if radios is not None:
            nothing = "Found no radio" + ", but not every search ran" * bool(failed) + "."
            print("\n".join(f"Found --radio {name}" for name in radios) or nothing)
    return 0 if healthy else output.EXIT_NOT_DELIVERED
