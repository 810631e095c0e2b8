"""What saves a person typing must never put a wrong value in its place."""

import pytest

from kabelab.editing.field_text import value_of
from kabelab.editing.fill_in_sheet import with_earlier_sheet, with_files
from kabelab.kinds.shared.soil.pairing import paired_files
from kabelab_schemas.findings import finding
from kabelab_schemas.sheets.description import describe, walk
from kabelab_schemas.sheets.key_labels import with_labels
from kabelab_schemas.sheets.soil import Cylinder
from kabelab_schemas.sheets.wall.sheet import WallSheet
from support.sheets import typed_wall


@pytest.mark.parametrize(
    ("photos", "owners"),
    [
        (["photo1.jpg", "写真０２.JPG", "all.jpg"], [0, 1, None]),
        (["C3.jpg", "p1_2026-12-02.jpg"], [2, 0]),
        (["p2.jpg", "p3.jpg", "p4.jpg"], [None] * 3),
        (["IMG_0002.jpg", "IMG_0003.jpg"], [None] * 2),
        (["before1.jpg", "after1.jpg", "after2.jpg"], [None, None, 1]),
    ],
)
def test_a_photo_goes_to_a_cylinder_only_where_its_name_is_clear(photos, owners):
    pairs = paired_files({at: [f"c{at + 1}"] for at in range(3)}, photos)
    assert pairs == {at: photo for at, photo in zip(owners, photos, strict=True) if at is not None}


def test_a_later_photo_finds_its_cylinder():
    typed = dict(specimens=[dict(id="A", log="c1.csv"), dict(id="B", log="c2.csv")])
    specimens = with_files(typed, "compression", ["c1.csv", "c2.csv"], ["photo2.jpg"])["specimens"]
    assert [each.get("photo") for each in specimens] == [None, "photo2.jpg"]


@pytest.mark.parametrize(
    ("key", "text", "value"),
    [
        ("height_mm", "1,820", 1820),
        ("height_mm", "１，８２０", 1820),
        ("height_mm", "1,820.5, 1,822", [1820.5, 1822]),
        ("height_mm", "99,100", [99, 100]),
        ("height_mm", "124.8,125", [124.8, 125]),
        ("mass_g", "4,700", 4700),
        ("peak_load_kn", "1,820", "1,820"),
    ],
)
def test_a_comma_marks_thousands_only_where_it_can_mean_nothing_else(key, text, value):
    assert value_of(describe(Cylinder, key), text) == value


def test_a_set_is_copied_with_the_sheet_and_is_one_set_in_any_width(lab):
    assert with_earlier_sheet({}, dict(replicates="HD-A"))["replicates"] == "HD-A"
    for number, name in enumerate(["ＨＤ－Ａ", "HD-A", "HD−A"]):
        lab.add(f"W{number}", typed_wall(7 + number / 10, replicates=name))
    assert lab.results().row("replicates", replicates="ＨＤ－Ａ").n == 3


def test_a_photos_size_has_the_label_of_its_own_field():
    found = finding("photo_unusable.no_size")
    (label,) = [each.field.label.en for each in walk(WallSheet) if each.path == ("photos", "size_mm")]
    assert f"“{label}”" in with_labels(found).message("en")
    assert "this photo size_mm =" in found.message("en")
