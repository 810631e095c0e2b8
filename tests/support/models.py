"""Arguments for the estimators: a wall, its layers, and the papers' frames."""

from hypothesis import strategies as st

from kabelab.example import papers
from kabelab_schemas.sheets.wall.sheet import WallSheet
from support.sheets import LAYER, MUD_WALL

WALL = {key: value for key, value in MUD_WALL.items() if key not in ("type", "layers")}
layers = st.lists(
    st.fixed_dictionaries(
        dict(
            thickness_mm=st.floats(5, 40),
            sigma_u_mpa=st.floats(0.2, 1.5),
            e50_mpa=st.floats(30, 400),
            phi_deg=st.floats(0, 40),
        )
    ),
    min_size=1,
    max_size=3,
)


def arguments(model):
    return {key: value for key, value in model.items() if key not in ("type", "name", "basis")}


def frame(name):
    _, pullout, _, coats = papers.FRAMES[name]
    model = arguments(papers.frame_model(coats, pullout))
    for panel in model["panels"]:
        for layer, soil in zip(panel["layers"], papers.FRAME_SOILS.values(), strict=True):
            layer.update(zip(("sigma_u_mpa", "e50_mpa", "c_mpa", "phi_deg"), soil, strict=True))
            del layer["soil"]
    return model


def hanging_walls(*bays, **keys):
    panels = [dict(position="hanging", bay=bay, width_mm=1715, height_mm=875, layers=[LAYER]) for bay in bays]
    return frame("A-1") | dict(panels=panels, pullout_kn=None) | keys


def cases(estimate):
    return [found.case for found in estimate.findings]


def sheet_with(*models):
    return WallSheet.model_validate(dict(kind="wall", models=list(models)))
