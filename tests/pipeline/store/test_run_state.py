"""state.json, and what a run does with files that it has no record of."""

import os
import sys

import pytest

from kabelab.disk.lab_folder import scan
from kabelab.store.own_files import may_be_edited, remove_stale
from kabelab.store.page_folders import folders
from kabelab.store.run_state import RunState, load_state, output_stamp
from support.sheets import typed_soil


def test_a_changed_digit_is_damage(lab):
    RunState(inputs="1234").save(lab)
    assert load_state(lab).inputs == "1234"
    file = lab.store / "state.json"
    file.write_bytes(file.read_bytes().replace(b'"1234"', b'"1235"'))
    assert load_state(lab) == RunState()


@pytest.mark.slow
@pytest.mark.skipif(sys.platform != "linux", reason="only Linux has names that are not Unicode")
def test_a_lab_with_a_name_in_cp932_comes_to_rest(lab):
    lab.add(os.fsdecode("荒壁".encode("cp932")), typed_soil(0.5))
    assert lab.run()["processed"] == ["荒壁"]
    assert load_state(lab).is_idle(lab, scan(lab.raw))


def test_a_script_on_no_list_is_kept(lab):
    script = lab.processed / "tests/w1/springs.py"
    script.parent.mkdir(parents=True)
    script.write_text("# mine")
    remove_stale(lab, RunState(outputs={"tests/w1/springs.py": output_stamp(script)}), [], ["tests/w1"])
    assert may_be_edited(script.parent, [script.name]) and script.read_text() == "# mine"


def test_names_that_differ_in_case_keep_the_folders_that_they_were_released_with():
    assert folders("tests", ["a", "A"]) == {"a": "tests/a-0eb5b8", "A": "tests/A-d2a4b3"}
