"""Files are handed to a run once they have stopped changing."""

from kabelab_flows.runtime.folder_watcher import FolderWatcher
from support.sheets import typed_soil


def test_arrivals_settle_and_one_endless_file_holds_up_nothing_else(lab):
    lab.add("soil", typed_soil(0.5))
    arrivals = FolderWatcher(lab, 10)
    arrivals.look(0)
    assert not arrivals.ready(5) and arrivals.ready(10) and arrivals.hand_over(10) == [] and not arrivals.ready(99)
    lab.add("new", typed_soil(1))
    for now in range(100, 151, 5):
        assert not arrivals.ready(now - 1)
        lab.add("endless", None, {"log.csv": "1,2\n" * now})
        arrivals.look(now)
    assert arrivals.ready(150) and arrivals.hand_over(150) == ["2026-12-01/endless/log.csv"]
