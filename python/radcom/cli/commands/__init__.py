# SPDX-License-Identifier: GPL-3.0-or-later
"""One module a command. Each has ``register(app)``, and the command's name with underscores."""
