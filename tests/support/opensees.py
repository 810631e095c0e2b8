"""Runs the scripts that kabelab writes: the Python one in OpenSeesPy, and the Tcl one in a Tcl interpreter."""

import json
import shutil
import subprocess
import sys
from functools import cache

import numpy as np

from support.skipping import unavailable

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
ANALYSED = """
import json, math, runpy, sys
import openseespy.opensees as ops

def one_storey(tag):
    ops.wipe()
    ops.model("basic", "-ndm", 1, "-ndf", 1)
    ops.node(1, 0.0)
    ops.node(2, 0.0)
    ops.fix(1, 1)
    height = runpy.run_path(sys.argv[1]).get("HEIGHT", 1)
    ops.element("zeroLength", 1, 1, 2, "-mat", tag, "-dir", 1)
    ops.constraints("Plain")
    ops.numberer("Plain")
    ops.system("UmfPack")
    ops.test("NormDispIncr", 1e-9 * height, 50)
    ops.algorithm("Newton")
    return height

def steps(count, reading, *time_step):
    for _ in range(count):
        assert ops.analyze(1, *time_step) == 0
        yield reading()

def pushover(tag, to):
    height = one_storey(tag)
    ops.timeSeries("Linear", 1)
    ops.pattern("Plain", 1, 1)
    ops.load(2, 1.0)
    ops.integrator("DisplacementControl", 2, 1, to * height / 400)
    ops.analysis("Static")
    return list(steps(400, ops.getTime))

def kick(stiffness, swing):
    height, omega = one_storey(1), 2 * math.pi
    ops.mass(2, stiffness / height / omega**2)
    ops.setNodeVel(2, 1, swing * height * omega, "-commit")
    ops.integrator("Newmark", 0.5, 0.25)
    ops.analysis("Transient")
    return list(steps(3000, lambda: ops.nodeDisp(2, 1) / height, 0.01))

print(json.dumps([globals()[name](*given) for name, *given in json.load(sys.stdin)]))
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


def analysed(script, *analyses):
    """Real analyses of one storey, each step of which must converge.

    ("pushover", tag, drift) gives the loads. ("kick", stiffness, swing) gives the drifts of 30 periods with no damper.
    """
    require_opensees()
    said = subprocess.check_output([sys.executable, "-c", ANALYSED, script], input=json.dumps(analyses), text=True)
    return [np.array(readings) for readings in json.loads(said)]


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
