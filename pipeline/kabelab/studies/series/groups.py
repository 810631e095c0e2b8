"""Group the tests that share a mean, a colour or a line."""

from collections.abc import Callable, Sequence

from kabelab.figures.charts import grouped
from kabelab.output.words import DEFAULT_SERIES, Words
from kabelab.studies.series.measures import length_of
from kabelab.studies.series.view import ComparedTest, variable_names

Groups = dict[str, list[ComparedTest]]  # by label
Trait = Callable[[ComparedTest], str | None]  # something that tells tests apart, in words
TOGETHER = "together"
SAME_PROPORTION = 0.1  # a ratio that is typed with two digits, or of a clear length, is no closer
GROUPINGS = ("replicates", "series", "coat", TOGETHER)  # or the name of a variable


def groupings(tests: Sequence[ComparedTest]) -> list[str]:
    """List what these tests can be grouped by."""
    typed = [name for name in GROUPINGS if name == TOGETHER or any(getattr(test.sheet, name, None) for test in tests)]
    return list(dict.fromkeys([*typed, *variable_names(tests)]))


def grouping_label(w: Words, name: str) -> str:
    """Return the label of one way of grouping."""
    if name == TOGETHER:
        return w("compare_one_group")
    return w.label(name) if name in GROUPINGS else w.variable_heading(name)


def _trait(w: Words, name: str) -> Trait:
    def of(test: ComparedTest) -> str | None:
        if name == TOGETHER:
            return w("series_together")
        if name == "series":
            return w.series(test.sheet.series)
        if name in GROUPINGS:
            return getattr(test.sheet, name, None)
        return w.variable_value(name, test.variables[name]) if name in test.variables else None

    return of


def _differing(tests: Sequence[ComparedTest], traits: Sequence[Trait]) -> list[Trait]:
    return [trait for trait in traits if len({trait(test) for test in tests}) > 1]


def _split(w: Words, tests: Sequence[ComparedTest], traits: Sequence[Trait]) -> Groups:
    """Group the tests by these traits, and always by test method."""
    by_method = _differing(tests, [lambda test: w.keyword(test.method) if test.method else None])

    def label(test: ComparedTest) -> str:
        words = [trait(test) for trait in (*traits, *by_method)]
        return " · ".join(filter(None, words))

    return grouped(tests, label)


def like_tests(w: Words, tests: Sequence[ComparedTest], group_by: str | None) -> Groups:
    """Group the tests that may be averaged.

    By default a group is a replicate set, or tests with the same series, coat and variables.
    """
    if group_by:
        return _split(w, tests, [_trait(w, group_by)])
    names = ["series", "coat", *variable_names(tests)]
    traits = _differing(tests, [_trait(w, name) for name in names])

    def likeness(test: ComparedTest) -> str:
        return test.set_name or " · ".join(filter(None, [trait(test) for trait in traits]))

    is_one_study = all(test.sheet.series != DEFAULT_SERIES for test in tests)
    if is_one_study and not any(map(likeness, tests)):
        return _split(w, tests, [])
    # Otherwise a test that says nothing of itself stands alone, since a mean of unlike specimens tells nothing.
    return _split(w, tests, [lambda test: likeness(test) or test.id])


def families(w: Words, tests: Sequence[ComparedTest], group_by: str | None) -> Groups:
    """Group the tests that share a marker in a figure: by default, by series and coat."""
    if group_by:
        return _split(w, tests, [_trait(w, group_by)])
    return _split(w, tests, _differing(tests, [_trait(w, "series"), _trait(w, "coat")]))


def _was_held_still(tests: Sequence[ComparedTest], other: Trait, variable: str) -> bool:
    """Whether `other` stayed fixed while `variable` changed. If it only follows `variable`, it splits no lines."""
    parts = grouped(tests, lambda test: other(test) or "").values()
    return any(len({test.variables[variable] for test in part}) > 1 for part in parts)


def _is_the_length(tests: Sequence[ComparedTest], variable: str) -> bool:
    """Whether a variable is the wall's length in some form, as a length in m or an aspect ratio is."""
    pairs = []
    for test in tests:
        value = test.variables[variable]
        length = length_of(test)
        if isinstance(value, str) or not length:
            return False
        pairs.append((value, length))
    direct = [value / length for value, length in pairs]
    inverse = [value * length for value, length in pairs]
    return any(max(each) - min(each) <= SAME_PROPORTION * abs(max(each)) for each in (direct, inverse))


def _builds(w: Words, tests: Sequence[ComparedTest], variable: str) -> list[Trait]:
    """Return the traits that tell walls apart whatever their variables say: a subtracted frame, and length."""

    def frame(test: ComparedTest) -> str | None:
        return w("series_less_frame") if test.kind.with_frame(test.result) else None

    def length(test: ComparedTest) -> str | None:
        length_mm = length_of(test)
        return f"{length_mm:g} mm" if length_mm else None

    return [frame] if _is_the_length(tests, variable) else [frame, length]


def _has_rival_sets(line: Sequence[ComparedTest], variable: str) -> bool:
    """Whether two replicate sets have the same value of the variable. Then they differ in something else."""
    named = {(test.variables[variable], test.set_name) for test in line if test.set_name}
    return len(named) > len({value for value, _ in named})


def lines_against(w: Words, tests: Sequence[ComparedTest], variable: str, group_by: str | None) -> Groups:
    """Group the tests that one line against `variable` may join. Every test must have that variable."""
    if group_by:
        return _split(w, tests, [_trait(w, group_by)])
    others = [_trait(w, name) for name in variable_names(tests) if name != variable]
    held = [other for other in others if _was_held_still(tests, other, variable)]
    built = _builds(w, tests, variable)
    traits = _differing(tests, [_trait(w, "series"), _trait(w, "coat"), *held, *built])
    lines = _split(w, tests, traits).values()
    apart = {test.id for line in lines if _has_rival_sets(line, variable) for test in line}
    set_of = _trait(w, "replicates")
    return _split(w, tests, [*traits, lambda test: set_of(test) if test.id in apart else None])
