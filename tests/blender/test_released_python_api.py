"""A program that was written against an earlier release finds its functions, arguments and flags."""

import json

import pytest

from support.processes import ROOT
from support.python_api import describe
from support.stored import missing_from


@pytest.mark.parametrize("release", ["0_1", "0_2"])
def test_every_released_name_argument_and_flag_is_still_there(release):
    released = json.loads((ROOT / f"tests/stored/version_{release}_python.json").read_text())
    assert not missing_from(describe(), released)
