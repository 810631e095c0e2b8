"""A photo is measured once, whatever else changes. The photos are simulated."""

import numpy as np
import pytest

from kabelab.disk import slow_work
from kabelab.example.specimen_photos import core_photo, cylinder_photo
from kabelab.example.wall_photo import wall_photo
from kabelab.inputs.photos.image_file import as_jpeg
from kabelab.kinds.shared import photos
from kabelab.steps import whole_run
from kabelab.steps.publish.write_pages import Published
from kabelab.store.reduced_tests import load_exhibits
from support.sheets import MUD_WALL, typed_wall

pytestmark = pytest.mark.slow

CYLINDER = dict(id="1", diameter_mm=50, height_mm=100, peak_load_kn=1.2, photo="a.jpg")
CORE = dict(id="1", normal_stress_mpa=0.1, peak_load_kn=0.5, mm_per_px=0.1, photo="a.jpg")


@pytest.fixture
def searched(lab, monkeypatch):
    """Runs the lab as a new process would, and names the photos that were searched."""
    names = []
    search = photos._search
    monkeypatch.setattr(photos, "_search", lambda files, how: names.append(files[0].shown) or search(files, how))
    monkeypatch.setattr(whole_run, "draw_pages", lambda *given: Published())  # drawing only takes time

    def run(**options):
        names.clear()
        slow_work._done.cache_clear()
        lab.run(**options)
        return sorted(name.removeprefix("2026-12-01/") for name in names)

    return run


def overlays(lab):
    return sorted(repr(photo.overlay) for entry in lab.store.glob("*.zip") for photo in load_exhibits(entry).photos)


def test_a_photo_is_measured_again_only_when_its_own_inputs_change(lab, searched):
    rng = np.random.default_rng(1)
    wall = typed_wall(5, model=MUD_WALL, photos=[dict(file="a.jpg", stage="peak")])
    tests = {
        "wall": (wall, wall_photo(rng, 420).image),
        "cylinder": (dict(kind="compression", specimens=[CYLINDER]), cylinder_photo(rng, 55)),
        "core": (dict(kind="direct_shear", specimens=[CORE]), core_photo(rng)[0]),
    }
    for name, (sheet, image) in tests.items():
        lab.add(name, sheet, {"a.jpg": as_jpeg(image)})
    assert searched() == ["core/a.jpg", "cylinder/a.jpg", "wall/a.jpg"]
    measured = overlays(lab)
    assert len(measured) == 3 and lab.results().row("cracks").h_prime_mm == pytest.approx(420, rel=0.06)

    for name, (sheet, _) in tests.items():
        lab.add(name, sheet | dict(notes="wet", series="other"))
    assert searched() == [] and overlays(lab) == measured

    two = dict(kind="compression", specimens=[CYLINDER, CYLINDER | dict(id="2", photo="b.jpg")])
    lab.add("cylinder", two, {"b.jpg": as_jpeg(cylinder_photo(rng, 45))})
    lab.add("wall", "a slip of the hand")
    assert searched(arriving=["2026-12-01/cylinder/b.jpg"]) == []
    lab.add("wall", wall)
    assert searched() == ["cylinder/b.jpg"]

    lab.add("core", None, {"a.jpg": as_jpeg(core_photo(rng)[0])})
    assert searched() == ["core/a.jpg"] and len(list(lab.store.glob("*.slow"))) == 4
