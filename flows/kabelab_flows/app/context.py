"""What every screen shares: the opened lab, kept in step with the disk, and its runs."""

import threading

from kabelab.lab.folder import LabFolder
from kabelab.lab.opened import Lab
from kabelab_flows.app.runs import RunLab, Runs


class AppContext:
    def __init__(self, folder: LabFolder, run_lab: RunLab) -> None:
        self.folder = folder
        self.lab = Lab(folder.root)
        self.lock = threading.RLock()  # held, off the event loop, around whatever reads files through `lab`
        self.version = 0  # goes up with each refresh, so that a screen can tell that it is out of date
        self.runs = Runs(run_lab)

    def refresh(self) -> None:
        with self.lock:
            self.lab.refresh()
            self.version += 1

    def request_run(self) -> None:
        self.runs.request()
