"""A file is read for its hash once, however many steps and runs ask for it."""

import zlib

from kabelab.steps.discover import file_hashes
from support.logs import wall_log
from support.sheets import SHEET, typed_soil

NO_REPAIR = b'{"repair":false}'


def test_a_log_with_a_decision_is_hashed_once(lab, rng, monkeypatch, blank_figures):
    read = []
    real = file_hashes.file_sha256
    monkeypatch.setattr(file_hashes, "file_sha256", lambda path: (read.append(path.name), real(path))[1])
    checksum = f"value={zlib.crc32(NO_REPAIR):08x}"
    lab.add("wall", SHEET | dict(repair=False, decided_on=dict(repair=f"{checksum}, file=0")), wall_log(rng, 900))
    assert lab.run()["warning"] == ["wall"]  # its decision has lapsed
    file_hashes._read_once.cache_clear()  # as in a new process
    lab.add("soil", typed_soil(0.5))
    lab.run()
    assert read.count("log.csv") == 1
