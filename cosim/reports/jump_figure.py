"""``jump.png``: the car along its path, and the time histories."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Circle, Polygon

from cosim.inputs.scenario.car_shape import car_shape
from cosim.inputs.scenario.jump import Jump
from cosim.master.scoring.flight import Flight, find_flight
from cosim.master.scoring.score import Summary
from cosim.master.signals import WHEELS
from cosim.master.trace import columns_of
from cosim.reports.pages import without_controls
from cosim.reports.style import BLUE, GREEN, GREY, GROUND, ORANGE, RED, SKY, new_figure, tidy
from cosim.reports.text import headline

if TYPE_CHECKING:
    import pandas as pd

_WHEEL_STYLES = ((BLUE, "-"), (SKY, "--"), (RED, "-"), (ORANGE, "--"))
_LIMIT: dict[str, Any] = {"color": GREY, "linestyle": ":", "linewidth": 1.2}


def jump_figure(jump: Jump, trace: pd.DataFrame, summary: Summary) -> Figure:
    figure = new_figure(12, 11, without_controls(headline(jump.scenario, summary)))
    grid = figure.add_gridspec(4, 2, height_ratios=(1.5, 1, 1, 1))
    flight = find_flight(jump, columns_of(trace))
    side_view(figure.add_subplot(grid[0, :]), jump, trace, flight)
    panels = (
        (_attitude, "attitude (°)"),
        (_rates, "body rate (°/s)"),
        (_wheel_speeds, "wheel speed (rad/s)"),
        (_torques, "wheel torque (N·m)"),
        (_speed, "speed (m/s)"),
        (_steering, "steer angle (°)"),
    )
    for i, (draw, label) in enumerate(panels):
        axes = figure.add_subplot(grid[1 + i // 2, i % 2])
        draw(axes, jump, trace)
        axes.set_xlim(0, max(trace.time_s.iloc[-1], jump.setup.step))
        if flight:
            _mark_phases(axes, trace.time_s[list(flight)].tolist(), with_names=i < 2)
        tidy(axes, label, legend_columns=6)
        if i >= len(panels) - 2:
            axes.set_xlabel("time (s)")
    return figure


def side_view(
    axes: Axes, jump: Jump, trace: pd.DataFrame, flight: Flight | None, span: tuple[float, float] | None = None
) -> None:
    track, shape = jump.track, car_shape(jump.scenario.vehicle)
    length = float(np.ptp(shape.body.real))
    height = math.cos(track.bank) * trace.z_m - math.sin(track.bank) * trace.y_m
    path = trace.x_m.to_numpy() + 1j * height.to_numpy()
    # A long level run-up would shrink the jump to nothing.
    toe = track.start_x + jump.scenario.track.run_up_m
    left = min(max(path.real.min(), toe - length), path.real.max()) - length
    right = max(path.real.max(), track.lip_x) + 2 * length
    top = max(path.imag.max(), track.lip_height) + 0.6 * length
    widen = max(0.0, 2.5 * top - (right - left)) / 2
    left, right = span or (left - widen, right + widen)
    x, z = track.outline(left, right, (right - left) / 600)
    bottom = z.min() - 0.03 * (right - left)
    axes.fill_between(x, z, bottom, facecolor=GROUND, edgecolor=GREY, linewidth=0.8)
    zone = (x >= track.landing_zone[0]) & (x <= track.landing_zone[1])
    zone[:-1] &= np.diff(x) > 0
    axes.plot(x[zone], z[zone], color=GREEN, linewidth=2.5, label="landing zone")
    axes.plot(path.real, path.imag, color=GREY, linewidth=0.8, linestyle="--", label="centre of mass")

    travelled = np.concatenate([[0], np.cumsum(np.abs(np.diff(path)))])
    anchor = flight.touchdown - 1 if flight else len(path) - 1
    marks = np.arange(travelled[anchor] % (1.3 * length), travelled[-1] + 1e-9, 1.3 * length)
    for i in {anchor, *np.searchsorted(travelled, marks - 1e-9).tolist()}:
        colour = RED if i == anchor else BLUE if flight and flight.takeoff <= i < anchor else GREY
        turn = np.exp(1j * math.radians(trace.pitch_deg[i]))
        body = path[i] + turn * shape.body
        axes.add_patch(Polygon(np.column_stack([body.real, body.imag]), color=colour, alpha=0.85, linewidth=0))
        for hub in path[i] + turn * shape.hubs:
            axes.add_patch(Circle((hub.real, hub.imag), shape.wheel_radius, color="#222222", linewidth=0))
    if flight:
        axes.plot([], [], "s", color=BLUE, label="in flight")
    axes.plot([], [], "s", color=RED, label="touchdown" if flight else "end of the run")
    axes.set(xlim=(left, right), ylim=(bottom, max(top, z.max())), aspect="equal", xlabel="x (m)")
    tidy(axes, "height (m)")


def _mark_phases(axes: Axes, flight: list[float], with_names: bool) -> None:
    axes.axvspan(flight[0], flight[1], color=BLUE, alpha=0.08, linewidth=0)
    if with_names:
        axes.margins(y=0.15)
        end = axes.get_xlim()[1]
        for name, start, stop in (
            ("run-up", 0, flight[0]),
            ("flight", flight[0], flight[1]),
            ("landing", flight[1], end),
        ):
            if stop - start > 0.08 * end:
                middle, along_top = (start + stop) / 2, axes.get_xaxis_transform()
                axes.text(middle, 0.98, name, transform=along_top, ha="center", va="top", color=GREY, fontsize=8.5)


def _three_axes(axes: Axes, trace: pd.DataFrame, column: str) -> None:
    for axis, colour in (("pitch", BLUE), ("roll", ORANGE), ("yaw", GREEN)):
        axes.plot(trace.time_s, trace[column.format(axis)], color=colour, label=axis)


def _four_wheels(axes: Axes, trace: pd.DataFrame, column: str) -> None:
    for wheel, (colour, style) in zip(WHEELS, _WHEEL_STYLES, strict=True):
        axes.plot(trace.time_s, trace[column.format(wheel)], style, color=colour, linewidth=1.2, label=wheel.upper())


def _attitude(axes: Axes, jump: Jump, trace: pd.DataFrame) -> None:
    _three_axes(axes, trace, "{}_deg")
    axes.axhline(math.degrees(jump.setup.target_pitch), label="target pitch", **_LIMIT)


def _rates(axes: Axes, jump: Jump, trace: pd.DataFrame) -> None:
    _three_axes(axes, trace, "{}_rate_dps")
    # The impact's rates are many times those that the controller deals with.
    before_impact = trace[trace.phase.isin(("run-up", "flight"))].filter(like="_rate_dps")
    bound = 1.5 * max(float(before_impact.abs().to_numpy().max()), 5.0)
    axes.set_ylim(-bound, bound)


def _wheel_speeds(axes: Axes, jump: Jump, trace: pd.DataFrame) -> None:
    _four_wheels(axes, trace, "wheel_speed_{}_radps")
    axes.plot(trace.time_s, trace.vx_mps / jump.vehicle.wheel_radius, color=GREEN, linewidth=0.8, label="rolling")
    axes.axhline(jump.vehicle.max_wheel_speed, label="limit", **_LIMIT)
    if trace.filter(like="wheel_speed_").to_numpy().min() < -0.1 * jump.vehicle.max_wheel_speed:
        axes.axhline(-jump.vehicle.max_reverse_wheel_speed, **_LIMIT)


def _torques(axes: Axes, jump: Jump, trace: pd.DataFrame) -> None:
    _four_wheels(axes, trace, "wheel_torque_{}_nm")
    car = jump.vehicle
    driven = "wheel_speed_" + ("" if car.front_motors and car.rear_motors else "f" if car.front_motors else "r")
    share = max(car.front_motors, car.rear_motors) / 2
    available = share * trace.filter(like=driven).mean(axis=1).map(car.full_torque)
    axes.plot(trace.time_s, available, label="motor curve", **_LIMIT)
    axes.plot(trace.time_s, -available, **_LIMIT)


def _speed(axes: Axes, jump: Jump, trace: pd.DataFrame) -> None:
    axes.plot(trace.time_s, np.hypot(trace.vx_mps, trace.vy_mps), color=BLUE, label="horizontal")
    axes.plot(trace.time_s, trace.vz_mps, color=ORANGE, label="vertical")
    axes.axhline(jump.setup.requested_speed, label="requested", **_LIMIT)


def _steering(axes: Axes, jump: Jump, trace: pd.DataFrame) -> None:
    axes.plot(trace.time_s, trace.steer_deg, color=BLUE, label="front wheels")
    lock = math.degrees(jump.vehicle.max_steer_angle)
    axes.axhline(lock, label="full lock", **_LIMIT)
    axes.axhline(-lock, **_LIMIT)
