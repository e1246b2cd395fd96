# SPDX-License-Identifier: GPL-3.0-or-later
"""Slow, literal versions of the papers' equations and of the formats. They share no code with
the module, and judge it."""
