"""Every sentence and label is there in English and in Japanese."""

import string

from kabelab.output.words import Words, wording
from kabelab.steps.link.linked_lab import all_tables
from kabelab_schemas.findings import catalogue, finding
from kabelab_schemas.text import terms


def test_both_languages_have_every_sentence_with_the_same_values():
    def names(text):
        found = [name for _, name, _, _ in string.Formatter().parse(text) if name]
        return {name.removesuffix("_en").removesuffix("_ja") for name in found}  # a value may come in both languages

    pairs = [(case["en"], case["ja"]) for cases in catalogue().values() for case in cases.values()]
    for english, japanese in [*pairs, *wording().values()]:
        assert names(english) == names(japanese), english
    assert all(terms.label(name, "ja", table) for table, spec in all_tables().items() for name in spec.names)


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
