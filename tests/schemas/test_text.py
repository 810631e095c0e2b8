"""Every sentence and label is there in English and in Japanese."""

import re
import string
import tomllib
from dataclasses import replace
from pathlib import Path

from kabelab.output.words import Words, wording
from kabelab.steps.link.linked_lab import all_tables
from kabelab_schemas.findings import Finding, catalogue, finding
from kabelab_schemas.sheets.key_labels import with_labels
from kabelab_schemas.text import terms
from kabelab_schemas.text.sentences import own_keys, without_advice

MESSAGES = Path(terms.__file__).with_name("messages")


def test_both_languages_have_every_sentence_with_the_same_values():
    def names(text):
        found = [name for _, name, _, _ in string.Formatter().parse(text) if name and not name.startswith("@")]
        return {name.removesuffix("_en").removesuffix("_ja") for name in found}  # a value may come in both languages

    pairs = [(case["en"], case["ja"]) for cases in catalogue().values() for case in cases.values()]
    for english, japanese in [*pairs, *wording().values()]:
        assert names(english) == names(japanese), english
    assert all(terms.label(name, "ja", table) for table, spec in all_tables().items() for name in spec.names)


def test_every_key_that_a_sentence_marks_has_a_label():
    for code, cases in catalogue().items():
        for case, entry in cases.items():
            labels = with_labels(Finding(code, case, "info")).labels
            assert all(list(labels[each]) == list(dict.fromkeys(own_keys(entry[each]))) for each in ("en", "ja"))


def test_no_sentence_leaves_a_key_with_a_unit_unmarked():
    for cases in catalogue().values():
        for entry in cases.values():
            words = " ".join(text for text, *_ in string.Formatter().parse(entry["en"]))
            assert not re.findall(r"\b[a-z]\w*_(?:mm|mpa|deg|pct|rad)\b", words), entry["en"]


def test_a_warning_or_a_note_marks_its_advice_and_names_no_model_by_its_key():
    tells = re.compile(r"(^|[.:;] )(Check|Type|Set|Give|Take|Turn|Use|Add)\b|the app\b|\b[a-z]{2,}_[a-z_]+", re.I)
    for path in MESSAGES.glob("*.toml"):
        if path.stem in ("building", "importing"):  # these are in no test's report
            continue
        for entry in (each for cases in tomllib.loads(path.read_text("utf-8")).values() for each in cases.values()):
            printed = [re.sub("{[^}]*}", "X", without_advice(entry[each])) for each in ("en", "ja")]
            assert not re.search("[«»]", "".join(printed)), entry
            if entry["severity"] != "error":
                assert not tells.search(printed[0]) and not re.search(
                    "(確かめ|指定し|記入し)てください|アプリ", printed[1]
                ), entry


def test_an_operator_gets_the_advice_and_a_client_all_that_was_found():
    found = finding("spike.kept", channel="«H1»", row=7, count=2)
    assert found.message().endswith("turns this repair off (repair = false, or undo_repairs).")
    assert replace(found, advises=False).message() == found.message().partition(" (repair")[0] + "."
    assert found.message().startswith("«H1» has wild")
    governs = finding("estimate_note.shear_governs", estimator="A", shear=1.0, bending=2.0)
    assert "shear at the panel's centre governs" in replace(governs, advises=False).message()


def test_a_value_that_is_a_key_takes_the_first_label_given_and_a_persons_text_takes_none():
    found = finding("sheet_invalid.number", key="length_mm", value="length_mm")
    labelled = found.labelled({"length_mm": "L"}, "en").labelled({"length_mm": "other"}, "en")
    assert labelled.message().startswith("L is length_mm, which")
    assert labelled.message("ja") == found.message("ja")


def test_every_warning_has_its_code_in_japanese():
    codes = [
        code for code, cases in catalogue().items() if any(each["severity"] == "warning" for each in cases.values())
    ]
    assert [code for code in codes if Words("ja").code(code) == code] == []
    assert Words("ja").code("spike: H1") == "飛び値: H1"


def test_a_japanese_finding_names_estimators_and_criteria_in_words():
    absent = finding("soil_missing.absent", name="荒壁", estimator="mud_wall").message("ja")
    unknown = finding("no_multiplier.criteria", unknown="p_y_kn, p_spec_kn").message("ja")
    assert "土塗壁の式" in absent and "降伏耐力 Py、特定変形時の耐力" in unknown
