"""Runs the scripts that kabelab writes: the Python one in OpenSeesPy, and the Tcl one in a Tcl interpreter."""

import json
import shutil
import subprocess
import sys
from functools import cache

import numpy as np

from support import unavailable

PUSHED = """
import json, runpy, sys
import openseespy.opensees as ops
paths, loads = json.load(sys.stdin), []
for tag, drifts in paths:
    ops.wipe()
    height = runpy.run_path(sys.argv[1]).get("HEIGHT", 1)
    ops.testUniaxialMaterial(tag)
    loads.append([])
    for drift in drifts:
        ops.setStrain(drift * height)
        loads[-1].append(ops.getStress())
print(json.dumps(loads))
"""
# Plain Tcl has no such command, so these print what OpenSees would be given.
TCL_COMMANDS = "proc uniaxialMaterial args {puts $args}\nsource -encoding utf-8 [lindex $argv 0]\n"
PYTHON_COMMANDS = """
import runpy, sys, types
ops = sys.modules["openseespy.opensees"] = types.SimpleNamespace(uniaxialMaterial=print)
sys.modules["openseespy"] = types.SimpleNamespace(opensees=ops)
runpy.run_path(sys.argv[1])
"""


@cache
def _opensees_loads():
    return subprocess.run([sys.executable, "-c", "import openseespy.opensees"], capture_output=True).returncode == 0


def require_opensees():
    if not _opensees_loads():
        unavailable("OpenSeesPy does not load: see docs/springs.md")


def pushed(script, *paths):
    """The loads along each path, which is a tag and its drifts."""
    require_opensees()
    asked = json.dumps([[int(tag), np.asarray(drifts).tolist()] for tag, drifts in paths])
    said = subprocess.check_output([sys.executable, "-c", PUSHED, script], input=asked, text=True)
    return [np.array(loads) for loads in json.loads(said)]


def _word(text):
    try:
        return float(text)
    except ValueError:
        return text


def _commands(*command):
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return [[_word(text) for text in line.split()] for line in done.stdout.splitlines()]


def twin_commands(python_script, scratch):
    """The commands of a script, once its Tcl twin has been run and has given the very same."""
    if not (tclsh := shutil.which("tclsh")):
        unavailable("tclsh is not on PATH")
    driver = scratch / "commands.tcl"
    driver.write_text(TCL_COMMANDS)
    commands = _commands(sys.executable, "-c", PYTHON_COMMANDS, python_script)
    assert _commands(tclsh, driver, python_script.with_suffix(".tcl")) == commands
    return commands
