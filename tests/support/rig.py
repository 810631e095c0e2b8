"""What the app shows of a test that is still running."""

from kabelab import open_lab
from kabelab.api.lab import snapshot_of
from kabelab.api.result import linked_of
from kabelab.api.running_test import GrowingLogs, look_at_rig


def at_the_rig(lab):
    opened = open_lab(lab.root)
    test = linked_of(opened.result("W")).test
    return look_at_rig(snapshot_of(opened), test, test.sheet, GrowingLogs())
