"""Group the tests that share a mean, a colour or a line."""

from collections.abc import Callable, Sequence

from kabelab.figures.charts import COLOURS, grouped
from kabelab.output.words import Words
from kabelab.studies.series.measures import length_of
from kabelab.studies.series.view import ComparedTest, variable_names
from kabelab_schemas.sheets.fields import half_width

Groups = dict[str, list[ComparedTest]]  # by label
Trait = Callable[[ComparedTest], str | None]  # something that tells tests apart, in words
TOGETHER = "together"
SAME_PROPORTION = 0.1  # a ratio that is typed with two digits, or of a clear length, is no closer
GROUPINGS = ("replicates", "series", "coat", TOGETHER)  # or the name of a variable


def groupings(tests: Sequence[ComparedTest]) -> list[str]:
    """List what these tests can be grouped by."""
    typed = [name for name in GROUPINGS if name == TOGETHER or any(test.particulars.get(name) for test in tests)]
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
            return half_width(str(test.particulars.get(name) or "")) or None
        return w.variable_value(name, test.variables[name]) if name in test.variables else None

    return of


def _differing(tests: Sequence[ComparedTest], traits: Sequence[Trait]) -> list[Trait]:
    return [trait for trait in traits if len({trait(test) for test in tests}) > 1]


def _by_traits(tests: Sequence[ComparedTest], traits: Sequence[Trait]) -> Groups:
    return grouped(tests, lambda test: " · ".join(dict.fromkeys(filter(None, [trait(test) for trait in traits]))))


def _method(w: Words) -> Trait:
    return lambda test: w.keyword(test.method) if test.method else None


def _split(w: Words, tests: Sequence[ComparedTest], traits: Sequence[Trait]) -> Groups:
    """Group the tests by these traits, and always by test method."""
    return _by_traits(tests, [*traits, *_differing(tests, [_method(w)])])


def _frame(w: Words) -> Trait:
    return lambda test: w("series_less_frame") if test.kind.with_frame(test.result) else None


def _length(test: ComparedTest) -> str | None:
    length_mm = length_of(test)
    return f"{length_mm:g} mm" if length_mm else None


def like_tests(w: Words, tests: Sequence[ComparedTest], group_by: str | None) -> Groups:
    """Group the tests that may be averaged. Only "together" puts tests that differ in a variable in one group."""
    if group_by == TOGETHER:
        return _split(w, tests, [_trait(w, TOGETHER)])
    variables = [_trait(w, name) for name in variable_names(tests) if name != group_by]
    built = [_trait(w, "coat"), *variables, _frame(w), _length]
    if group_by:
        by_choice = _split(w, tests, [_trait(w, group_by), *_differing(tests, built)])
        return dict(sorted(by_choice.items(), key=lambda group: group[0]))
    of_lab = _differing(tests, [_trait(w, "series"), *built])
    of_set = {name: _differing(own, built) for name, own in grouped(tests, lambda test: test.set_name or "").items()}

    def likeness(test: ComparedTest) -> str:
        if test.set_name:
            return " · ".join(filter(None, [test.set_name, *(trait(test) for trait in of_set[test.set_name])]))
        if not (test.variables or _trait(w, "coat")(test)):
            return test.id  # nothing says that it is like any other
        return " · ".join(filter(None, [trait(test) for trait in of_lab]))

    return _split(w, tests, [likeness])


def _few_enough(tests: Sequence[ComparedTest], traits: Sequence[Trait]) -> list[Trait]:
    """Take each trait that tells more of the tests apart, so long as there are colours for all the groups."""
    taken: list[Trait] = []
    for trait in traits:
        if len(_by_traits(tests, taken)) < len(_by_traits(tests, [*taken, trait])) <= len(COLOURS):
            taken.append(trait)
    return taken


def _word_variables(tests: Sequence[ComparedTest]) -> list[str]:
    names = variable_names(tests)
    return [name for name in names if any(isinstance(test.variables.get(name), str) for test in tests)]


def colour_groups(w: Words, tests: Sequence[ComparedTest], group_by: str | None) -> Groups:
    """Group the tests whose curves share a colour: as chosen, or by set, series, coat, words and then numbers."""
    if group_by:
        return _by_traits(tests, [_trait(w, group_by)])
    names = ["replicates", "series", "coat", *_word_variables(tests), *variable_names(tests)]
    return _by_traits(tests, _few_enough(tests, [_trait(w, name) for name in names]))


def families(w: Words, tests: Sequence[ComparedTest], group_by: str | None) -> Groups:
    """Group the tests that share a marker in a figure: as chosen, or by series, coat and words."""
    if group_by:
        return _split(w, tests, [_trait(w, group_by)])
    names = ["series", "coat", *_word_variables(tests)]
    return _split(w, tests, _few_enough(tests, [_trait(w, name) for name in names]))


def _was_held_still(tests: Sequence[ComparedTest], other: Trait, variable: str) -> bool:
    """Whether `other` stayed fixed while `variable` changed. If it only follows `variable`, it needs no colours."""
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
    return [_frame(w)] if _is_the_length(tests, variable) else [_frame(w), _length]


def _has_rival_sets(line: Sequence[ComparedTest], variable: str) -> bool:
    """Whether two replicate sets have the same value of the variable. Then they differ in something else."""
    named = {(test.variables[variable], test.set_name) for test in line if test.set_name}
    return len(named) > len({value for value, _ in named})


def colours_against(w: Words, tests: Sequence[ComparedTest], variable: str, group_by: str | None) -> Groups:
    """Group the tests that share a colour in a figure against `variable`. Every test must have that variable."""
    if group_by:
        return _split(w, tests, [_trait(w, group_by)])
    words = [_trait(w, name) for name in _word_variables(tests) if name != variable]
    others = [_trait(w, name) for name in variable_names(tests) if name != variable]
    held = [other for other in others if _was_held_still(tests, other, variable)]
    traits = [_trait(w, "series"), _trait(w, "coat"), *words, *held, *_builds(w, tests, variable)]
    if _has_rival_sets(tests, variable):
        traits.append(_trait(w, "replicates"))
    return _split(w, tests, _few_enough(tests, traits))


def lines_against(
    w: Words, tests: Sequence[ComparedTest], variable: str, group_by: str | None
) -> list[list[ComparedTest]]:
    """Divide the tests of one colour into those that differ only in `variable`, and so may share a mean and a line."""
    if group_by == TOGETHER:
        return [list(tests)]
    names = [name for name in ("coat", *variable_names(tests)) if name != variable]
    if not group_by:
        names.append("series")
    lines: list[list[ComparedTest]] = []
    for line in _split(w, tests, [*(_trait(w, name) for name in names), *_builds(w, tests, variable)]).values():
        apart = [_trait(w, "replicates")] if not group_by and _has_rival_sets(line, variable) else []
        lines += _by_traits(line, apart).values()
    return lines
