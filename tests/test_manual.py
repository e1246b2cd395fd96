# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs the manual's examples. Blocks marked ``text`` need hardware or root, and are left out."""

import re
import shlex
import subprocess
import sys

import pytest

from support import ROOT, radcom

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]


def examples(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(), re.M | re.S)


@pytest.mark.parametrize("page", [p for p in PAGES if "```" in p.read_text()], ids=lambda p: p.name)
def test_examples_run(page, tmp_path):
    for name in ("README.md", "examples"):
        (tmp_path / name).symlink_to(ROOT / name)
    for line in "".join(examples(page, "sh")).replace("\\\n", "").splitlines():
        program, *arguments = shlex.split(line, comments=True)
        assert program == "./run"
        if arguments[0] not in ("test", "grc", "bench"):
            result = radcom(*arguments, cwd=tmp_path)
            assert result.returncode == 0, f"{line}\n{result.stderr}"
    script = "\n".join(examples(page, "python"))
    subprocess.run([sys.executable, "-c", script], cwd=tmp_path, check=True, timeout=120)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\(([^)#:]*)(?:#([^)]*))?\)", page.read_text()):
        path = page.parent / target if target else page
        assert path.exists(), target
        if anchor:
            titles = re.findall(r"^#+ (.*)", path.read_text(), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", t.lower()).replace(" ", "-") for t in titles]
