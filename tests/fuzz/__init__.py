# SPDX-License-Identifier: GPL-3.0-or-later
"""Fuzzing of the parsers, and the inputs that once broke them."""
