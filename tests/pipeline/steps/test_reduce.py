"""Bad input fails its own test, and says why."""

import pytest

from support.logs import wall_log
from support.sheets import LAYER, MUD_WALL, SHEET


@pytest.mark.parametrize("change, code, words", [
    (dict(log="gone.csv"), "file_missing", "log.csv"),
    (dict(log="../../../lab.csv"), "sheet_invalid", "outside"),
    (dict(lenght_mm=1), "sheet_invalid", "length_mm"),
    (dict(alpha=True), "sheet_invalid", "not a number"),
    (dict(length_mm=[910, 91]), "sheet_invalid", "decimal point"),
    (dict(gauges={}), "sheet_invalid", "gauges.height_mm"),
    (dict(model=MUD_WALL | dict(layers=[LAYER | dict(phi=3)])), "sheet_invalid", "model.layers[1].phi is"),
    (dict(model=MUD_WALL | dict(layers=[LAYER | dict(phi_deg=80)])), "sheet_invalid", "impossible"),
    (dict(channels=dict(load="Q")), "channel_missing", "V3"),
    (dict(channels=dict(top="H1", bottom=3)), "channel_missing", "both"),
    (dict(channels=dict(load="H2")), "unit_unknown", "mm"),
])  # fmt: skip
def test_bad_input_fails_its_own_test_and_says_why(lab, rng, change, code, words):
    log = wall_log(rng, 900)
    lab.add("good", SHEET, log)
    lab.add("bad", SHEET | change, log)
    found = lab.results()
    assert words in found.message("bad", code) and "2026-12-01/bad/" in found.message("bad", code)
    assert found.rows("walls").test_id.tolist() == ["good"]
