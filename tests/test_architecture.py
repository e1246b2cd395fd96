# SPDX-License-Identifier: GPL-3.0-or-later
import ast
import re

import pytest

from support import ROOT

SOURCE = ROOT / "python" / "radcom"
TABLE = re.findall(r"^\| (`.*?) \|", (ROOT / "docs" / "architecture.md").read_text(), re.M)
ROW = {name: row for row, cell in enumerate(TABLE) for name in re.findall(r"`(\w+)`", cell)}
FILES = sorted(set(SOURCE.rglob("*.py")) - set(SOURCE.glob("__*.py")))


@pytest.mark.parametrize("part", sorted({path.relative_to(SOURCE).parts[0] for path in FILES}))
def test_imports_point_down_the_table(part):
    own = part.removesuffix(".py")
    for path in (path for path in FILES if path.relative_to(SOURCE).parts[0] == part):
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, ast.ImportFrom) and node.level == len(
                path.relative_to(SOURCE).parts
            ):
                names = [node.module.split(".")[0]] if node.module else [a.name for a in node.names]
                for name in set(names) - {own, "__version__"}:
                    assert ROW[name] > ROW[own], f"{path.name} in {own} imports {name}"
