"""Known misses: comparisons that fail at their honest tolerance."""

import pytest


def known_miss(reason):
    """Give the measured miss and its cause. The test fails once the miss is gone, and on any error but an assertion."""
    return pytest.mark.xfail(bool(reason), reason=reason or "", strict=True, raises=AssertionError)


def with_misses(cases, reasons):
    """The cases for `parametrize`, with those marked that `reasons` has."""
    assert set(reasons) <= set(cases)
    return [
        pytest.param(*(case if isinstance(case, tuple) else [case]), marks=known_miss(reasons.get(case)))
        for case in cases
    ]
