"""A design that starts from one of a lab's walls, with that lab's soils and ratios."""

from functools import cache

from kabelab.estimates.calibration import Calibration, StrengthRatios
from kabelab.kinds.found_test import Test
from kabelab.kinds.wall.link import soil_finder
from kabelab.steps.link.linked_lab import ratios_of
from kabelab.steps.link.linker import Linker
from kabelab.studies.design.questions import Design, design_of
from kabelab_schemas.sheets.common import Sheet
from kabelab_schemas.sheets.wall.sheet import WallSheet


def design_from(linker: Linker, test: Test, sheet: Sheet, name: str | None, *, resized: bool) -> Design:
    """Make the design of a wall's model. If `resized`, the model's widths follow the sheet's new length."""
    if not isinstance(sheet, WallSheet) or not sheet.all_models:
        raise ValueError(f"{test.id} is no wall with a model")
    models = sheet.models_by_name
    name = name or next(iter(models))
    if name not in models:
        raise ValueError(f"{test.id} has no model {name!r}, but these: {', '.join(models)}")
    model = models[name]
    peers = [each for each in linker.tests.values() if each.sheet and each.sheet.series == model.calibrate_on]
    ratios = StrengthRatios({each.id: ratios_of(linker.linked(each.id)) for each in peers})

    @cache
    def calibration_of(estimator: str) -> Calibration | None:
        return ratios.pool(estimator, name).calibration(without=test.id)

    length_mm = sheet.length_mm if resized else None
    if resized and isinstance(test.sheet, WallSheet):
        sheet = sheet.model_copy(update=dict(length_mm=test.sheet.length_mm))
    return design_of(sheet, model, soil_finder(linker.others_of(test)), calibration_of, length_mm)
