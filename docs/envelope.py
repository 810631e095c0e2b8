"""Draws the figures of the envelope and of the elasto-plastic model, from simulated records. `make docs` runs it."""

from pathlib import Path

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

import kabelab
from kabelab.example.simulate import Skeleton, wall_loops

BLUE, RED, GREEN, GREY = "#0072b2", "#d55e00", "#007a5a", "#777777"
DRIFT_SHOWN_RAD = 0.05


def mark_load(axes: Axes, name: str, load_kn: float, to_drift_rad: float) -> None:
    axes.plot([0, to_drift_rad], [load_kn, load_kn], ":", color=GREY, lw=0.8)
    axes.annotate(name, (0, load_kn), (-4, 0), textcoords="offset points", ha="right", va="center")


def mark_drift(axes: Axes, name: str, drift_rad: float, to_load_kn: float) -> None:
    axes.plot([drift_rad, drift_rad], [0, to_load_kn], ":", color=GREY, lw=0.8)
    axes.annotate(name, (drift_rad, 0), (0, -4), textcoords="offset points", ha="center", va="top")


def draw_line(axes: Axes, name: str, point: tuple[float, float], slope: float, top_kn: float) -> None:
    """A construction line through a point, from the load axis up to `top_kn`, where its name stands."""
    start_kn = point[1] - slope * point[0]
    end_rad = (top_kn - start_kn) / slope
    axes.plot([0, end_rad], [start_kn, top_kn], color=GREEN, lw=1)
    axes.text(end_rad, top_kn, name, color=GREEN, ha="center", va="bottom", weight="bold")


def draw_yield_lines(axes: Axes, drift: np.ndarray, load: np.ndarray, p_max_kn: float) -> None:
    """Lines I, II and III, from the envelope up to its peak."""
    levels = np.array([0.1, 0.4, 0.9]) * p_max_kn
    drifts = np.interp(levels, load, drift)
    first_slope, second_slope = np.diff(levels) / np.diff(drifts)
    touching = int(np.argmax(load - second_slope * drift))
    top_kn = 1.1 * p_max_kn
    draw_line(axes, "I", (drifts[0], levels[0]), first_slope, top_kn)
    draw_line(axes, "II", (drifts[1], levels[1]), second_slope, top_kn)
    draw_line(axes, "III", (drift[touching], load[touching]), second_slope, top_kn)
    axes.plot(drifts, levels, "o", color=GREEN, ms=4, label="0.1, 0.4 and 0.9 Pmax")


def envelope_figure() -> Figure:
    wall = kabelab.evaluate_wall(*wall_loops(Skeleton(peak=7.0, bend=3.0, residual=0.0)), side="positive")
    envelope = wall.envelopes[wall.envelopes["side"] == "positive"]
    drift = envelope["drift_rad"].to_numpy()
    load = envelope["load_kn"].to_numpy()
    rising = drift <= wall.drift_at_p_max_rad

    figure = Figure((7.5, 4.6), layout="constrained")
    axes = figure.add_subplot()
    axes.plot(drift, load, color=BLUE, lw=2, label="Envelope (simulated)")
    model_drift = [0, wall.drift_v_rad, wall.drift_u_rad]
    axes.plot(model_drift, [0, wall.p_u_kn, wall.p_u_kn], "--", color=RED, lw=1.6, label="Elasto-plastic model")
    draw_yield_lines(axes, drift[rising], load[rising], wall.p_max_kn)
    axes.plot(wall.drift_y_rad, wall.p_y_kn, "s", color=RED, ms=4, label="(δy, Py), which sets the slope K")

    mark_load(axes, "Pmax", wall.p_max_kn, wall.drift_at_p_max_rad)
    mark_load(axes, "Pu", wall.p_u_kn, wall.drift_v_rad)
    mark_load(axes, "0.8 Pmax", 0.8 * wall.p_max_kn, wall.drift_u_rad)
    mark_load(axes, "Py", wall.p_y_kn, wall.drift_y_rad)
    mark_drift(axes, "δy", wall.drift_y_rad, wall.p_y_kn)
    mark_drift(axes, "δv", wall.drift_v_rad, wall.p_u_kn)
    mark_drift(axes, "δu", wall.drift_u_rad, wall.p_u_kn)

    axes.set(xlim=(0, DRIFT_SHOWN_RAD), ylim=(0, 1.2 * wall.p_max_kn), xticks=[], yticks=[])
    axes.set_xlabel("Drift", loc="right")
    axes.set_ylabel("Load", loc="top")
    axes.spines[["top", "right"]].set_visible(False)
    axes.legend(loc="lower center", bbox_to_anchor=(0.6, 0.02), frameon=False)
    return figure


def steps_figure() -> Figure:
    """A made-up record that needs each of the five steps, with the envelope that kabelab draws through it."""
    pulled = [(-3, -2.6), (-4, -3), (0, 1), (4, 3.1), (0, -0.8), (-8, -4.6), (0, 0.8), (4, 2.6), (6, 4.2), (8, 4.9)]
    shed = [(9, 1), (0, -0.8), (-14, -6), (0, 0.8), (8, 2.2), (9.7, 5.2), (12, 5.9), (16, 6.7)]
    pushed = [(13, 0), (0, -0.8), (-16, -6.3), (0, 0.8), (10, 2), (16, 5.4), (19, 6.8), (23, 7.6), (30, 8.1)]
    paused = [(30, 7.1), (31, 8.15), (36, 8.2), (38, 6.2), (46, 5.6), (46, 5)]
    drift, load = np.array([(0, 0), *pulled, *shed, *pushed, *paused]).T
    points = kabelab.evaluate_wall(drift / 1000, load).envelopes.query("side == 'positive'")

    figure = Figure((7.5, 3.8), layout="constrained")
    axes = figure.add_subplot()
    axes.plot(drift, load, color=GREY, lw=0.8, label="Path (simulated)")
    axes.plot(1000 * points["drift_rad"], points["load_kn"], color=BLUE, lw=2, label="Envelope")
    notes = [
        ("1 First loading", (13, 6.1), (7, 8)),
        ("2 End", (46, 5.6), (43, 7.3)),
        ("3 Pause", (30.2, 7.4), (29, 5.6)),
        ("3 Load shed", (8.7, 2.6), (17, 2.2)),
        ("4 Bridge", (18, 7), (16, 8.7)),
        ("5 Start", (3.2, 2.5), (0.4, 5.2)),
    ]
    for text, point, place in notes:
        axes.annotate(text, point, place, color=RED, arrowprops={"arrowstyle": "->", "color": RED})
    axes.set(xlim=(0, 49), ylim=(0, 9.3), xticks=[], yticks=[])
    axes.set_xlabel("Drift", loc="right")
    axes.set_ylabel("Load", loc="top")
    axes.spines[["top", "right"]].set_visible(False)
    axes.legend(loc="lower right", frameon=False)
    return figure


if __name__ == "__main__":
    # With a fixed salt and no date, the file changes only when the figure does.
    with matplotlib.rc_context({"svg.hashsalt": "kabelab"}):
        for name, figure in (("envelope.svg", envelope_figure()), ("envelope-steps.svg", steps_figure())):
            figure.savefig(Path(__file__).with_name(name), metadata={"Date": None, "Creator": None})
