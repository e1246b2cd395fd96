# SPDX-License-Identifier: GPL-3.0-or-later
"""``./run fuzz [SECONDS] [TARGET ...]`` shares the time among the targets, each in a process.

An input that breaks one goes to ``finds/``, where the tests pick it up.
"""

import argparse
import re
import subprocess
import sys
import tempfile
from pathlib import Path

from fuzz.targets import TARGETS

FINDS = Path(__file__).with_name("finds")


def survives(name, seconds):
    with tempfile.TemporaryDirectory() as corpus:
        for number, example in enumerate(TARGETS[name][1]):
            Path(corpus, str(number)).write_bytes(example)
        limits = [f"-max_total_time={seconds}", "-timeout=10", "-max_len=4096"]
        command = ["-m", "fuzz.engine", name, corpus, f"-artifact_prefix={FINDS / name}-", *limits]
        result = subprocess.run(
            [sys.executable, *command], stdout=subprocess.PIPE, stderr=subprocess.STDOUT
        )
    log = result.stdout.decode(errors="replace")
    if result.returncode:
        print(f"{name} FAILED", *log.splitlines()[-40:], sep="\n", flush=True)
    else:
        print(f"{name}: {int(re.findall(r'Done ([0-9]+) runs', log)[0]):,} inputs", flush=True)
    return not result.returncode


parser = argparse.ArgumentParser("./run fuzz")
parser.add_argument("seconds", nargs="?", type=int, default=120, help="for all targets together")
parser.add_argument("targets", nargs="*", help=", ".join(TARGETS))
given = parser.parse_args()
if unknown := set(given.targets) - set(TARGETS):
    parser.error(f"there is no target {min(unknown)!r}: choose from {', '.join(TARGETS)}")
names = given.targets or list(TARGETS)
failed = [name for name in names if not survives(name, max(given.seconds // len(names), 1))]
sys.exit(f"failed: {', '.join(failed)}" if failed else 0)
