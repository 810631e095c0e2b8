"""Simulated walls in a test hall, with what each pixel shows: the surface, a spalled patch or something else."""

from dataclasses import dataclass

import cv2
import numpy as np

import surfaces
import things
from cracked import INKS, crack_path, cracked_surface, with_dark_crack
from drawing import (
    COLUMNS,
    ROWS,
    SIZE,
    Array,
    Rng,
    across_line,
    between,
    blur,
    colour,
    distance_to,
    drawn,
    filled,
    heading,
    noise,
    painted,
    photographed,
    scaled,
    shifted,
)
from kabelab.methods.photo.cracks.surface import OTHER, SPALLED, SURFACE

EARTHS = [(1.35, 1.1, 0.75), (1.1, 0.95, 0.7), (1.5, 1.15, 0.8), (0.95, 0.88, 0.75), (1.7, 1.68, 1.6), (1, 1, 0.98)]


@dataclass
class Scene:
    rng: Rng
    image: Array
    shows: Array  # OTHER, SURFACE or SPALLED
    light: Array  # the way that shadows fall, in pixels

    def cover(self, cover: Array, paint: Array, shows: int) -> None:
        self.image = painted(self.image, cover, paint)
        self.shows[cover > 0.4] = shows

    def lay(self, strip: Array, start: Array, end: Array, shadow: float = 0) -> None:
        """A thing from `start` to `end`. `shadow` is how far it stands in front of what is behind it."""
        length, width = strip.shape[:2]
        along = (end - start) / length
        across = np.array([along[1], -along[0]]) / np.linalg.norm(along) * self.rng.choice([-1, 1])
        move = np.column_stack([across, along, start - across * width / 2])
        cover = cv2.warpAffine(np.ones((length, width), np.float32), move, (SIZE, SIZE))
        if not cover.any():
            return
        if shadow:
            shade = blur(shifted(cover, shadow * self.light), between(self.rng, 0.5, 3))
            self.image = scaled(self.image, -self.rng.uniform(0.1, 0.7) * shade)
        paint = cv2.warpAffine(strip.astype(np.float32), move, (SIZE, SIZE), borderMode=cv2.BORDER_REPLICATE)
        self.cover(cover, paint, OTHER)


@dataclass(frozen=True)
class View:
    """Where a panel lies in the picture. Its own coordinates run from 0 to 1."""

    homography: Array
    px_per_m: float

    def at(self, x: float, y: float) -> Array:
        return cv2.perspectiveTransform(np.array([[[x, y]]], float), self.homography)[0, 0]

    def px(self, metres: float) -> int:
        return max(round(metres * self.px_per_m), 1)

    def angle(self, x: float, y: float) -> float:
        step = self.at(0.5 + x / 10, 0.5 + y / 10) - self.at(0.5, 0.5)
        return float(np.arctan2(step[1], step[0]))


def _shape(start: Array, end: Array, width: float) -> tuple[int, int]:
    return int(np.clip(np.linalg.norm(end - start), 2, 3 * SIZE)), int(np.clip(width, 1, SIZE))


def _view(rng: Rng, width_m: float, height_m: float) -> View:
    """From the whole wall to one of its corners; racked, and seen askew."""
    px_per_m = between(rng, 60, 190) if rng.random() < 0.6 else between(rng, 150, 600)
    unit = np.float32([(0, 0), (1, 0), (1, 1), (0, 1)])
    corners = unit * (width_m, height_m) * px_per_m
    corners[:2, 0] += rng.normal(0, 0.06) * height_m * px_per_m
    corners += rng.normal(0, 0.05 * min(width_m, height_m) * px_per_m, (4, 2))
    turn = rng.normal(0, rng.choice([0.03, 0.2]))
    corners = corners @ np.array([heading(turn), heading(turn + np.pi / 2)])
    homography = cv2.getPerspectiveTransform(unit, corners.astype(np.float32))
    centre = View(homography, px_per_m).at(*rng.uniform(0.05, 0.95, 2))
    corners += SIZE / 2 - centre
    return View(cv2.getPerspectiveTransform(unit, corners.astype(np.float32)), px_per_m)


def _any_thing(scene: Scene, start: Array, end: Array, width: float, shadow: float = 0, gain: float = 1) -> None:
    rng = scene.rng
    shape = _shape(start, end, width)
    kind = rng.random()
    if kind < 0.4:
        strip = things.timber(rng, shape, things.timber_colour(rng))
    elif kind < 0.8:
        strip = things.steel(rng, shape)
    else:
        strip = things.pipe(rng, shape)
    scene.lay(gain * strip, start, end, shadow)


def _direction(rng: Rng) -> Array:
    return heading(rng.choice([0, np.pi / 2]) + rng.normal(0, rng.choice([0.03, 0.1, 0.7])))


def _hall(rng: Rng) -> Scene:
    """The far wall, and clutter that a flash may leave in the dark."""
    gain = between(rng, 0.08, 1.3)
    far_wall = gain * surfaces.tinted(rng, surfaces.texture(rng, between(rng, 0.004, 0.03)))
    scene = Scene(rng, far_wall, np.full((SIZE, SIZE), OTHER, np.uint8), rng.normal(0, 1, 2))
    for _ in range(round(between(rng, 2, 22))):
        centre = rng.uniform(0, SIZE, 2)
        reach = _direction(rng) * between(rng, 8, 200)
        _any_thing(scene, centre - reach, centre + reach, between(rng, 2, 60), gain=gain * between(rng, 0.5, 2))
    return scene


def _plaster(rng: Rng, view: View, earth: Array) -> Array:
    tone = surfaces.texture(rng, between(rng, 0.004, 0.05))
    image = np.exp(rng.uniform(0.4, 1) * tone)[..., None] * earth
    if rng.random() < 0.25 and view.px_per_m > 200:
        image = surfaces.with_straw(rng, image)
    if rng.random() < 0.3:
        pitch = rng.choice([0.1, 0.2, 0.3]) * view.px_per_m
        ruling = np.zeros((SIZE, SIZE), bool)
        for angle in (view.angle(1, 0), view.angle(0, 1)):
            ruling |= across_line(view.at(0, 0), angle) % pitch < 1
        image = scaled(image, -rng.uniform(0.05, 0.6) * blur(ruling.astype(np.float32), 0.5))
    for _ in range(rng.integers(3)):
        cracks = blur(drawn([crack_path(rng) for _ in range(round(between(rng, 1, 25)))]), 0.5)
        ink = INKS[rng.integers(len(INKS))] if rng.random() < 0.25 else np.float32(rng.choice([0.2, 0.2, 0.2, 1.4]))
        image = image * (1 + between(rng, 0.15, 1) * cracks[..., None] * (ink - 1))
    for _ in range(rng.choice([0, 0, 1, 3])):
        image = with_dark_crack(rng, image, distance_to(crack_path(rng)), between(rng, 1, 5), rng.uniform(0.3, 0.9))
    return image


def _lath(rng: Rng, view: View, earth: Array) -> Array:
    """Split bamboo, tied in a grid, with rails behind it and earth left in its gaps."""
    rough = np.exp(0.15 * noise(rng, 2) + 0.15 * noise(rng, 5))[..., None]
    image = earth * rough * between(rng, 0.12, 0.9)
    pitch = max(rng.uniform(0.035, 0.07) * view.px_per_m, 3.5)
    bamboo = (earth + things.timber_colour(rng) * rng.uniform(0, 1)) * between(rng, 0.45, 0.8) * colour(rng, 0.1)
    angles = rng.permutation([view.angle(1, 0), view.angle(0, 1)])
    for angle in angles:
        across = across_line(rng.uniform(0, SIZE, 2), angle)
        if rng.random() < 0.5:
            rail = across % view.px(rng.uniform(0.45, 0.9)) < view.px(0.1)
            image = painted(image, rail, (earth + things.timber_colour(rng)) * between(rng, 0.2, 0.55))
        place = (across + 0.08 * pitch * noise(rng, 8 * pitch)) / pitch
        which = np.floor(place).astype(int) % 97
        off_centre = np.abs(place % 1 - 0.5 + rng.normal(0, 0.06, 97)[which])
        cover = np.clip((rng.uniform(0.16, 0.33) - off_centre) * pitch + 0.5, 0, 1).astype(np.float32)
        shade = shifted(cover, rng.normal(0, 0.12 * pitch + 0.5, 2))
        image = scaled(image, -rng.uniform(0.2, 0.7) * shade)
        image = painted(
            image, cover, bamboo * np.exp(rng.normal(0, 0.15, 97)[which] - off_centre)[..., None] * rough**0.4
        )
    rope = (across_line(view.at(0, 0), angles[0]) + 0.3 * pitch * np.sin(7 * place)) % (pitch * rng.uniform(2, 7))
    image = painted(image, rope < 0.2 * pitch, 1.2 * earth * rough)
    left_on = np.clip(3 * (noise(rng, between(rng, 2, 12)) + 0.5 * noise(rng, 40) - rng.uniform(0.2, 2)), 0, 1)
    return painted(image, left_on, 0.85 * earth * rough)


def _base_coat(rng: Rng, earth: Array) -> Array:
    """What a fallen top coat leaves."""
    rough = between(rng, 0.1, 0.2) * (noise(rng, 1.5) + noise(rng, between(rng, 3, 7)))
    return np.exp(rough)[..., None] * earth * colour(rng, 0.08) * rng.uniform(0.55, 0.9)


def _spall(scene: Scene, view: View, earth: Array) -> None:
    rng = scene.rng
    grain = between(rng, 0.4, 1.5) * view.px_per_m
    level = noise(rng, grain) + 0.25 * noise(rng, grain / 4) + 0.07 * noise(rng, max(grain / 16, 2))
    level -= np.quantile(level[::4, ::4], 1 - between(rng, 0.04, 0.6))
    patch = blur((level > 0).astype(np.float32), 0.6)
    broken_edge = scaled(scene.image, 0.15 * noise(rng, 2.5) + rng.normal(-0.1, 0.12))
    scene.image = painted(scene.image, level > -rng.uniform(0, 0.12), broken_edge)
    under = _lath(rng, view, earth) if rng.random() < 0.8 else _base_coat(rng, earth)
    shade = 1 - shifted(patch, scene.light * (1 + view.px(0.01)))
    scene.cover(patch, scaled(under, -rng.uniform(0.2, 0.7) * shade), SPALLED)


def _frame(scene: Scene, view: View, width_m: float, height_m: float) -> None:
    rng = scene.rng
    hue = things.timber_colour(rng)

    def member(start: tuple[float, float], end: tuple[float, float], metres: float) -> None:
        ends = view.at(*start), view.at(*end)
        strip = things.timber(rng, _shape(*ends, view.px(metres)), hue * colour(rng, 0.06) * between(rng, 0.85, 1.15))
        scene.lay(strip, *ends, shadow=rng.choice([0, 0.5, 1]) * (1 + view.px(0.006)))

    if rng.random() < 0.25:  # rails that the plaster does not cover
        for y in np.linspace(0, 1, rng.integers(4, 7))[1:-1] + rng.normal(0, 0.04):
            member((-0.12, y), (1.12, y), rng.uniform(0.04, 0.11))
    if rng.random() < 0.2:
        left = rng.choice([0, 0.5, 1])
        member(
            (left, rng.choice([0, 1])), (rng.choice([0, 1]) if left == 0.5 else 1 - left, rng.uniform(-0.2, 1.2)), 0.09
        )
    if width_m > 1.5 and rng.random() < 0.35:
        member((0.5, 0), (0.5, 1), 0.105)
    for x in (-0.045 / width_m, 1 + 0.045 / width_m):
        member((x, 0), (x, 1), 0.11)
    for y, depth in ((-0.07 / height_m, 0.17), (1 + 0.05 / height_m, 0.12)):
        member((-0.3 / width_m, y), (1 + 0.3 / width_m, y), depth)


def _rig(scene: Scene, view: View, width_m: float, height_m: float) -> None:
    rng = scene.rng
    hue = things.paint_colour(rng)
    beside = rng.uniform(0.3, 0.8) / width_m
    above = rng.uniform(0.1, 0.35) / height_m
    members = [((-0.6, -above), (1.6, -above)), ((-0.6, 1 + 0.25 / height_m), (1.6, 1 + 0.25 / height_m))]
    members += [((x, -0.3), (x, 1.2)) for x in (-beside, 1 + beside)]
    for start, end in members:
        if rng.random() < 0.65:
            ends = view.at(*start), view.at(*end)
            scene.lay(things.steel(rng, _shape(*ends, view.px(rng.uniform(0.2, 0.35))), hue), *ends, shadow=2)


def _wall(scene: Scene) -> None:
    rng = scene.rng
    width_m = rng.choice([0.8, 0.8, 1.25, 1.7, 1.7, 2.6])
    height_m = rng.choice([2.6, 2.6, 2.6, 1.8, 0.9])
    view = _view(rng, width_m, height_m)
    floor = across_line(view.at(0.5, 1 + 0.3 / height_m), view.angle(1, 0)) > 0
    concrete = surfaces.tinted(rng, surfaces.texture(rng, between(rng, 0.01, 0.1)).T)
    scene.cover(floor, concrete * between(rng, 0.3, 1.2), OTHER)
    earth = np.float32(EARTHS[rng.integers(len(EARTHS))]) * colour(rng, 0.07) * between(rng, 0.75, 1.15)
    panel = Scene(rng, _plaster(rng, view, earth), np.full((SIZE, SIZE), SURFACE, np.uint8), scene.light)
    if rng.random() < 0.4:
        _spall(panel, view, earth)
    outline = np.array([view.at(x, y) for x, y in ((0, 0), (1, 0), (1, 1), (0, 1))])
    gap = drawn([np.vstack([outline, outline[0]])], min(view.px(rng.uniform(0.02, 0.045)), 20))
    inside = filled(outline)
    scene.image = painted(scene.image, inside, scaled(panel.image, -rng.choice([0, 0.4, 0.8]) * gap))
    scene.shows = np.where(inside > 0.5, panel.shows, scene.shows)
    _frame(scene, view, width_m, height_m)
    _rig(scene, view, width_m, height_m)


def _gauge(scene: Scene) -> None:
    """Or a bracket, a clamp, a tool: a few small parts together."""
    rng = scene.rng
    centre = rng.uniform(0, SIZE, 2)
    size = between(rng, 4, 25)
    for _ in range(rng.integers(1, 5)):
        start = centre + rng.normal(0, size / 2, 2)
        end = start + _direction(rng) * size * rng.uniform(0.7, 3)
        scene.lay(things.steel(rng, _shape(start, end, 2 + size * rng.uniform(0.1, 0.6))), start, end, shadow=2)


def _handwriting(scene: Scene) -> None:
    rng = scene.rng
    ink = np.zeros((SIZE, SIZE), np.uint8)
    size = between(rng, 0.22, 0.7)
    for x, y in rng.integers(SIZE, size=(rng.integers(1, 7), 2)).tolist():
        things.write(rng, ink, (x, y), size, int(rng.integers(2, 6)))
    scene.image = scene.image * (1 + ink[..., None] / np.float32(255) * (INKS[rng.integers(len(INKS))] - 1))
    scene.shows[cv2.morphologyEx(ink, cv2.MORPH_CLOSE, np.ones((7, 7), np.uint8)) > 60] = OTHER


def _person(scene: Scene) -> None:
    """Or a hand, a sheet, a plant: anything rounded and folded."""
    rng = scene.rng
    distance = distance_to(surfaces.sweep(rng, int(between(rng, 8, 80))) + rng.normal(0, 50, 2))
    cover = np.clip(between(rng, 6, 35) * (1 + 0.25 * noise(rng, 30)) - distance, 0, 1)
    folds = np.exp(0.25 * np.tanh(2 * noise(rng, between(rng, 5, 20), 3)) - distance / 80)
    scene.cover(cover, folds[..., None] * things.paint_colour(rng), OTHER)


def _in_front(scene: Scene, busy: float) -> None:
    rng = scene.rng
    for _ in range(rng.poisson(1.3 * busy)):  # posts, railings and tie rods
        centre = rng.uniform(0, SIZE, 2)
        way = _direction(rng)
        start = centre - way * rng.choice([300, 300, 0])
        _any_thing(scene, start, centre + 300 * way, between(rng, 2, 28), shadow=rng.choice([0, 2, 6]))
    for _ in range(rng.poisson(0.8 * busy)):
        _gauge(scene)
    for _ in range(rng.poisson(0.4 * busy)):
        start = rng.uniform(0, SIZE, 2)
        end = start + heading(rng.normal(np.pi / 2, 0.1)) * between(rng, 10, 60)
        scene.lay(things.label(rng, _shape(start, end, between(rng, 8, 60))), start, end, shadow=0.5)
    for _ in range(rng.poisson(0.5 * busy)):
        scene.image, cover = surfaces.with_cable(rng, scene.image)
        scene.shows[cover > 0.4] = OTHER
    if rng.random() < 0.15 * busy:
        _handwriting(scene)
    if rng.random() < 0.12 * busy:
        _person(scene)


def _lit(rng: Rng, image: Array) -> Array:
    """Grey levels under a flash or hall lights, in a camera's or a film's colours."""
    centre = rng.uniform(0.2, 0.8, 2) * SIZE
    off_centre = ((COLUMNS - centre[0]) ** 2 + (ROWS - centre[1]) ** 2) / (SIZE / 2) ** 2
    light = rng.uniform(0, 0.2) * noise(rng, 150) - rng.choice([0, 0.2, 0.8]) * rng.random() * off_centre
    image = np.maximum(scaled(image, np.exp(light) - 1) * colour(rng, 0.08), 1e-3)
    if rng.random() < 0.15:
        image = surfaces.with_shadow(rng, image)
    contrast = between(rng, 0.8, 1.6)
    return (image / np.quantile(image[::8, ::8], 0.9)) ** contrast * rng.uniform(110, 255) + rng.uniform(0, 12)


def hall_photo(seed: int) -> tuple[Array, Array]:
    """An RGB photo, and what each of its pixels shows. Some are close-ups of any cracked material; a few show none."""
    rng = np.random.default_rng(seed)
    kind = rng.random()
    if kind < 0.3:
        scene = Scene(rng, cracked_surface(rng)[0], np.full((SIZE, SIZE), SURFACE, np.uint8), rng.normal(0, 1, 2))
        _in_front(scene, busy=rng.choice([0, 0, 0.5]))
        levels = scene.image * rng.uniform(70, 200)
    else:
        scene = _hall(rng)
        if kind < 0.96:
            _wall(scene)
        _in_front(scene, busy=rng.choice([0.2, 1, 1.6]))
        levels = _lit(rng, scene.image)
    return photographed(rng, levels, most_noise=rng.choice([2, 2, 8])), scene.shows
