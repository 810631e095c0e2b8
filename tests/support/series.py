"""The sections of a series' page, and the lines in its charts."""

from kabelab.output.words import Words
from kabelab.steps.link.series_views import series_view
from kabelab.studies.series.page import series_sections
from kabelab.studies.series.view import SeriesChoices


def sections(opened, ids, **choices):
    linked = [opened.result(name).linked for name in ids]
    return series_sections(Words(), series_view(linked, dict.fromkeys(ids, "")), SeriesChoices(**choices))


def joined_lines(figure):
    return [(list(each.x), list(each.y)) for each in figure.series if each.style == "line"]
