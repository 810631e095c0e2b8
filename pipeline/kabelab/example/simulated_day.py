"""A simulated test day: what technicians would drop into raw/."""

from typing import Any

import numpy as np

from kabelab.example import simulate
from kabelab.example.moving_wall import MovingWall, shear_cracks
from kabelab.example.other_papers import BLOCKS
from kabelab.example.papers import FRAMES, frame_model
from kabelab.example.simulate import Skeleton, as_csv
from kabelab.example.specimen_photos import core_photo, cylinder_photo
from kabelab.inputs.photos.image_file import as_jpeg
from kabelab.methods.photo.image import Image

ExampleTest = tuple[dict[str, Any], dict[str, bytes]]  # a sheet, and the files beside it
SIMULATED = dict(
    series="simulated", notes="Simulated data, made by kabelab for this example. Nothing here was measured."
)
MUD_WALL = dict(
    type="mud_wall", width_mm=805, height_mm=2625, column_width_mm=105, column_depth_mm=105, column_e_mpa=7000,
    layers=[dict(soil="sim-荒壁", thickness_mm=50), dict(soil="sim-中塗り", thickness_mm=15)],
)  # fmt: skip


def cylinders(rng: np.random.Generator, sigma_u: float, angle: float, **more: Any) -> ExampleTest:
    """Simulate a compression test of five cylinders, about this σu [MPa] and failure angle [°]."""
    specimens = []
    files = {}
    for number, factor in enumerate(rng.permutation([0.9, 0.96, 1.0, 1.04, 1.09]), 1):
        curve = Skeleton(sigma_u * factor, rng.uniform(0.009, 0.011), 2.2, 0.5)
        files[f"c{number}.csv"] = as_csv(simulate.cylinder_log(rng, curve))
        specimens.append(dict(
            id=str(number), log=f"c{number}.csv", diameter_mm=125, height_mm=250, mass_g=round(rng.normal(4750, 40)),
            failure_angle_deg=round(rng.normal(angle, 1.2), 1),
        ))  # fmt: skip
    return dict(kind="compression", **SIMULATED, **more, specimens=specimens), files


def wall_sheet(**more: Any) -> dict[str, Any]:
    """Return the sheet of a 910 mm wall in a tie-rod rig, with any further keys."""
    gauges = dict(height_mm=simulate.HEIGHT_MM, base_mm=simulate.BASE_MM)
    return dict(kind="wall", **SIMULATED, log="log.csv", loading="tie_rod", length_mm=910, gauges=gauges) | more


def wall(rng: np.random.Generator, peak_kn: float, **more: Any) -> ExampleTest:
    """Simulate a wall's cyclic test with this peak load."""
    drift, load = simulate.wall_loops(Skeleton(peak_kn, rng.uniform(0.026, 0.031), rng.uniform(3.2, 3.8)))
    return wall_sheet(**more), {"log.csv": as_csv(simulate.wall_log(rng, drift, load))}


def discs(rng: np.random.Generator, c_mpa: float, phi_deg: float, **more: Any) -> ExampleTest:
    """Simulate a direct shear test of four discs."""
    specimens = []
    files = {}
    for number, sigma in enumerate((0.08, 0.16, 0.24, 0.32), 1):
        tau = c_mpa + sigma * np.tan(np.radians(phi_deg)) + rng.normal(0, 0.004)
        files[f"s{number}.csv"] = as_csv(simulate.disc_log(rng, sigma, tau, np.pi * 30**2))
        specimens.append(dict(id=str(number), log=f"s{number}.csv", diameter_mm=60, thickness_mm=10, mass_g=42))
    return dict(kind="direct_shear", **SIMULATED, **more, specimens=specimens), files


def faulty_wall(rng: np.random.Generator) -> ExampleTest:
    """Simulate a wall whose log has a spike and a re-seated gauge."""
    log = simulate.wall_log(rng, *simulate.wall_loops(Skeleton(6.4)))
    log["Load [kN]"][1800] += 9
    log["H1 [mm]"][3600:] -= 35
    notes = SIMULATED["notes"] + " A spike and a re-seated gauge were put in, to show the QA."
    return wall_sheet(notes=notes, bare_frame="sim-bare-frame"), {"log.csv": as_csv(log)}


def frame(rng: np.random.Generator, **more: Any) -> ExampleTest:
    """Simulate a frame of three gauged columns under hanging walls. The third sheds its load from 1/35."""
    drift, load = simulate.wall_loops(Skeleton(6.0, 1 / 16, 3.0), 3000)
    log = simulate.wall_log(rng, drift, load)
    columns = []
    third = np.interp(drift, [1 / 35, 1 / 18], [0.32, 0.05])
    for number, share in enumerate(((1 - third) * 0.48, (1 - third) * 0.52, third), 1):
        name = f"C{number}"
        log |= simulate.column_strains(rng, name, share * load)
        log[f"{name}H [mm]"] = np.round(log["H1 [mm]"] - 875 * (drift - 0.02 * share * load / 6), 2)
        gauges = dict(upper=[f"{name}UL", f"{name}UR"], lower=[f"{name}DL", f"{name}DR"], at_lintel=f"{name}H")
        columns.append(dict(id=str(number), e_mpa=7000, width_mm=105, depth_mm=105, gauge_distance_mm=1200, **gauges))
    return wall_sheet(length_mm=3640, columns=columns, **more), {"log.csv": as_csv(log)}


def block_wall(rng: np.random.Generator, **more: Any) -> ExampleTest:
    """Simulate a block wall. Six tenths of the top's movement come from bending in the lowest 400 mm."""
    drift, load = simulate.wall_loops(Skeleton(24, 1 / 25, 3.0), 3000, (0.001, 0.002, 0.005, 0.01, 0.02), 0.07)
    top = drift * 1500
    opening = 0.6 * drift * 1500 / 1300 * 240
    exact: dict[str, Any] = {
        "Load [kN]": load, "H1 [mm]": top, "B1 [kN]": 7 + np.where(load > 0, 0.5, 0.1) * load,
        "B2 [kN]": 7 - np.where(load < 0, 0.5, 0.1) * load, "EL [mm]": opening / 2, "ER [mm]": -opening / 2,
        "TL [mm]": top - 0.04 * load, "TR [mm]": top + 0.04 * load,
    }  # fmt: skip
    sheet = dict(
        kind="wall", **SIMULATED, log="log.csv", loading="fixed_base", gauges=dict(height_mm=1500),
        bolts=[dict(id="1", tension="B1"), dict(id="2", tension="B2")],
        flexure=[dict(left="EL", right="ER", distance_mm=240, from_mm=0, to_mm=400)],
        twist=[dict(displacement="TL", position_mm=-600), dict(displacement="TR", position_mm=600)],
    )  # fmt: skip
    log = {name: np.round(values + rng.normal(0, 0.004, len(load)), 3) for name, values in exact.items()}
    return sheet | more, {"log.csv": as_csv(log)}


def with_photos(folder: ExampleTest, images: dict[str, Image], **more: Any) -> ExampleTest:
    """Add images to a test as JPEG files, and any further keys to its sheet."""
    sheet, files = folder
    photos = {name: as_jpeg(image, quality=88) for name, image in images.items()}
    return sheet | more, files | photos


def photographed_wall(rng: np.random.Generator, folder: ExampleTest) -> ExampleTest:
    """Add simulated photos to a wall's test, taken by hand: one from before it, and two stages."""
    wall = MovingWall(rng)
    photos = {
        "before.jpg": wall.photo(wall.plaster, hand_held=True),
        "early.jpg": wall.photo(wall.loaded(shear_cracks(260)), 1 / 100, hand_held=True),
        "peak.jpg": wall.photo(wall.loaded(shear_cracks(430)), 1 / 40, hand_held=True),
    }
    stages = [dict(file=name, stage=stage) for name, stage in zip(photos, ("before", "1/100", "peak"), strict=True)]
    return with_photos(folder, photos, photos=stages)


def photographed_specimens(rng: np.random.Generator, folder: ExampleTest) -> ExampleTest:
    """Add a simulated photo of each specimen. It replaces a cylinder's typed angle, or gives a disc's area."""
    photos = {}
    for specimen in folder[0]["specimens"]:
        specimen["photo"] = name = f"photo{specimen['id']}.jpg"
        if "failure_angle_deg" in specimen:
            photos[name] = cylinder_photo(rng, specimen.pop("failure_angle_deg"))
        else:
            photos[name], area_px = core_photo(rng)
            specimen["mm_per_px"] = round(float(np.sqrt(0.97 * np.pi * 30**2 / area_px)), 4)
    return with_photos(folder, photos)


def grading(**values: Any) -> ExampleTest:
    """Return a grading test with these keys, which needs no file."""
    return dict(kind="grading", **SIMULATED, **values), {}


def simulated_tests() -> dict[str, ExampleTest]:
    """Return every simulated test, by folder."""
    rng = np.random.default_rng(1)
    events = [dict(drift="1/75", text="corner crushed"), dict(drift="1/30", text="plaster bulged")]
    protocol = [dict(drift=f"1/{round(1 / drift)}", cycles=3) for drift in simulate.AMPLITUDES]
    rated = dict(model=MUD_WALL, replicates="sim-type-A", protocol=protocol)
    old_house = dict(soil="sim-cores", thickness_mm=60, e50_mpa=150)
    sizes = [0.001, 0.005, 0.075, 0.425, 2, 4.75]
    folders = {
        "sim-荒壁": cylinders(rng, 0.58, 49),
        "sim-中塗り": cylinders(rng, 0.92, 54, coat="中塗り", flow_mm=138),
        "sim-wall-1": wall(rng, 5.6, **rated, events=events),
        "sim-wall-2": wall(rng, 6.1, **rated),
        "sim-wall-3": wall(rng, 5.2, **rated),
        "sim-bare-frame": wall(rng, 0.8),
        "sim-faults": faulty_wall(rng),
        "sim-frame": frame(rng, model=frame_model(FRAMES["A-2"][3], 8.68)),
        "sim-blocks": block_wall(rng, model=BLOCKS),
        "sim-cores": discs(rng, 0.24, 19, compare_with="sim-中塗り"),
        "sim-old-house": (dict(kind="wall", **SIMULATED, model=MUD_WALL | dict(layers=[old_house])), {}),
        "sim-clay": grading(size_mm=sizes, passing_pct=[18, 38, 80, 93, 100, 100]),
        "sim-sand": grading(size_mm=sizes, passing_pct=[0, 0, 4, 35, 92, 100]),
        "sim-blend": grading(blend={"sim-clay": 0.4, "sim-sand": 0.6}),
    }
    folders["sim-wall-1"] = photographed_wall(rng, folders["sim-wall-1"])
    folders |= {name: photographed_specimens(rng, folders[name]) for name in ("sim-中塗り", "sim-cores")}
    return {f"2026-12-01-simulated/{name}": folder for name, folder in folders.items()}
