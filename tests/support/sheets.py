"""Sheets for simulated and typed tests."""

from kabelab.example import simulated_day

LAYER = dict(thickness_mm=60, sigma_u_mpa=0.6, e50_mpa=150, phi_deg=10)
MUD_WALL = simulated_day.MUD_WALL | dict(layers=[LAYER])
SHEET = simulated_day.wall_sheet()


def typed_wall(peak, length_mm=1000, end=0.08, **more):
    envelope = [[0.004, 0.5 * peak], [0.01, 0.8 * peak], [0.03, peak], [end, 0.7 * peak]]
    return dict(kind="wall", loading="fixed_base", length_mm=length_mm, envelope=envelope) | more


def typed_soil(sigma_u):
    return dict(kind="compression", measured=dict(sigma_u_mpa=sigma_u, e50_mpa=150, phi_deg=10))


def wall_of(soil, **more):
    return dict(kind="wall", model=MUD_WALL | dict(layers=[dict(soil=soil, thickness_mm=60)])) | more
