# SPDX-License-Identifier: GPL-3.0-or-later
"""Stand-ins for radios, on which the real drivers run."""
