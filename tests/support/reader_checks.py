"""Checks that the tests of the readers share."""

import ast
import re

import pytest
from numpy.testing import assert_allclose


def assert_trains(found, expected):
    assert list(found) == list(expected)
    for name in expected:
        assert_allclose(found[name], expected[name])


def advice(read, path, argument, **arguments):
    """The last value that the reader's refusal suggests for an argument, ready to be passed back."""
    with pytest.raises(ValueError) as refusal:
        read(path, **arguments)
    return {argument: ast.literal_eval(re.findall(rf"{argument}=(\[.*?\]|\{{.*?\}})", str(refusal.value))[-1])}
