"""Comparing a generated page with the one in the repository."""

import re

import pytest


def assert_same_but_for_rounding(stored, fresh):
    """A value that lies on a rounding boundary may print either way on another machine."""
    stored, fresh = (re.split(r"(\d+(?:,\d{3})*(?:\.\d+)?)", page) for page in (stored, fresh))
    assert stored[::2] == fresh[::2]
    for texts in zip(stored[1::2], fresh[1::2], strict=True):
        last_place = 10.0 ** -max(len(text.partition(".")[2]) for text in texts)
        old, new = (float(text.replace(",", "")) for text in texts)
        assert old == pytest.approx(new, rel=0, abs=1.001 * last_place)
