"""Every sentence and label is there in English and in Japanese."""

import re
import string

from kabelab.output.words import Words, wording
from kabelab.steps.link.linked_lab import all_tables
from kabelab_schemas.findings import Finding, catalogue, finding
from kabelab_schemas.sheets.key_labels import with_labels
from kabelab_schemas.text import terms
from kabelab_schemas.text.sentences import own_keys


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
