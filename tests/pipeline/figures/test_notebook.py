"""A result's short repr, and its table in a notebook."""

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from kabelab.figures.notebook import html_view, short_repr
from kabelab_schemas.findings import finding


def test_a_repr_has_few_digits_and_no_none():
    values = dict(p_kn=np.float64(3.14159), gone=None, k=123456.7, n=6, side="positive")
    assert short_repr("R", values) == "R(p_kn=3.142, k=123457, n=6, side='positive')"


@given(st.lists(st.floats(-1e9, 1e9) | st.text(max_size=5), max_size=30))
def test_a_repr_is_one_short_line(values):
    text = short_repr("R", {f"value_{number}": value for number, value in enumerate(values)})
    assert len(text.splitlines()) == 1 and len(text) <= 100


def test_a_view_has_labels_and_units_and_keeps_text_as_text():
    values = {"p_y_kn": 3.14159, "mu": None, "<i>": "<i>"}
    view = html_view(values, [finding("file_missing.path", file="<i>.csv")], title="<i>")
    assert "<td>Yield load Py</td><td>3.142 kN</td>" in view
    assert (view.count("<tr>"), view.count("<i>"), view.count("&lt;i&gt;")) == (2, 0, 4)
