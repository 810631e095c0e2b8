"""What the app shows of a test that is still running."""

from kabelab import open_lab
from kabelab.api.running_test import GrowingLogs, look_at_rig


def at_the_rig(lab):
    opened = open_lab(lab.root)
    test = opened.result("W").linked.test
    return look_at_rig(opened.snapshot, test, test.sheet, GrowingLogs())
