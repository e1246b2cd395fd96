# SPDX-License-Identifier: GPL-3.0-or-later
"""What ordinary use does to a block by accident, as seeded property tests."""

import pytest

pytest.register_assert_rewrite("abuse.table")
