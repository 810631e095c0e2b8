"""One run at a time holds a lab."""

import os

import pytest

from kabelab.disk.lab_folder import CannotRun
from kabelab.disk.lock import held
from support.sheets import typed_soil


def test_a_second_run_is_told_who_holds_the_lab(lab):
    lab.add("soil", typed_soil(0.5))
    with held(lab), pytest.raises(CannotRun, match=f"pid {os.getpid()}"), held(lab, patience_s=0):
        pass
