"""A faulty sheet is told so in a person's words."""

import pytest

from kabelab.kinds import parse_sheet
from kabelab_schemas.findings import InputError
from support.sheets import typed_wall


@pytest.mark.parametrize("length_mm", [-3, 0])
def test_a_size_must_be_above_zero(length_mm):
    with pytest.raises(InputError) as refused:
        parse_sheet(typed_wall(10, length_mm), "test.toml", {})
    assert "must be > 0." in refused.value.findings[0].message("en")
