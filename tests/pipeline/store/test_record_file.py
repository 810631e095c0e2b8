"""A record is rounded once, and the store gives back just what it was given."""

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from kabelab.store.record_file import packed_record, rounded, unpacked_record


@settings(derandomize=True, deadline=None, max_examples=60)
@given(st.lists(st.floats(-1e30, 1e30) | st.floats(-50, 50) | st.just(np.nan), min_size=1, max_size=20))
def test_any_record_comes_back_as_it_was(numbers):
    values = np.array(numbers)
    names = np.array(["a"] * len(values), object)
    for record in (dict(load_kn=values), rounded(dict(load_kn=values, line=np.arange(len(values)), specimen_id=names))):
        back = unpacked_record(packed_record(record))
        for name, column in record.items():
            np.testing.assert_array_equal(back[name], column)


def test_rounding_keeps_what_was_logged_beside_a_wild_reading_and_keeps_the_clock():
    clock = 1.7e9 + np.arange(4) / 1000
    record = rounded(dict(time_s=clock, load_kn=np.array([90.731, 1234.567, 500, 1e12]) / 1000))
    assert record["load_kn"].tolist() == [0.090731, 1.234567, 0.5, 1e9]
    assert record["time_s"].tolist() == clock.tolist()
