"""A ``dart_jump_v1`` file of the DART authors' jump library as a scenario's tables."""

from __future__ import annotations

import json
import math
from pathlib import Path
from typing import Any

from cosim.errors import InputError
from cosim.inputs.scenario.files import MAX_KEYS, Tree, read_text
from pydart.terrain.shapes import TrackShape

SCHEMA = "dart_jump_v1"

_TOP_LEVEL = ("schema", "name", "description", "created", "geometry", "provenance", "results")
# Where the track stands in their world, how its slabs look, and keys that shape nothing in their runner either.
_WITHOUT_EFFECT = (
    *("base_x", "thick", "overlap", "landing_visual"),
    *("valley_floor_depth", "landing_slope_pre_len", "landing_gap_max", "landing_feather_len"),
)
_CHORDS = {"kicker": ("n_entry", "n_straight", "n_lip"), "tabletop": ("n_fillet", "n_main")}
# For each ramp, landing and launch: the figures that have no key here, with the value that is built in.
_FIXED: dict[str, dict[str, float]] = {
    "kicker": {"entry_fillet_len": 5, "entry_fillet_radius": 22},
    "tabletop": {"fillet_len_max": 15, "fillet_rise_budget": 3},
    "valley": {"valley_crest_len": 6, "valley_feather_len": 6, "ballistic_clearance": 0.5},
    "hill": {"landing_gap_shape_p": 1.5},
    "approach": {"lip_power": 0, "lip_throttle_cut_m": 0},
    "air": {"lip_launch_m": 0, "lip_impulse_dt": 0, "lip_impulse_hold_steps": 0},
    "any": {"landing_cross_slope_deg": 0},
}
# These count only with one ramp, landing or launch, or with a switch that is named if it is on.
_CONDITIONAL = (
    *("lip_omega_target_dps", "landing_slope_deg", "landing_slope_len", "valley_floor_run"),
    *("valley_auto_rise", "valley_rise_margin"),
    *("landing_gap_run", "dune_face_deg", "runup_apron_width", "spawn_v", "lip_power_m", "lip_launch_z_offset"),
)
_NOMINAL_LIP_SPEED = 8.33


class _Geometry:
    """Hands out checked values, and remembers which keys were asked for."""

    def __init__(self, values: Tree, path: Path) -> None:
        self.values, self.path = {key: value for key, value in values.items() if value is not None}, path
        self.used: set[str] = set()
        self.unhonoured: list[str] = []

    def number(self, key: str, default: float) -> float:
        self.used.add(key)
        value = self.values.get(key, default)
        if not isinstance(value, int | float) or not abs(value) < 1e9:
            raise self.refusal(key, "must be a number")
        return float(value)

    def word(self, key: str, default: str) -> str:
        self.used.add(key)
        return str(self.values.get(key, default)).strip().lower().replace("_", "-")

    def refusal(self, key: str, cause: str) -> InputError:
        return InputError(f"{self.path}: geometry.{key} {cause}, not {json.dumps(self.values.get(key))[:60]}")

    def cannot_honour(self, key: str, instead: str) -> None:
        self.unhonoured.append(f"geometry.{key[:60]} = {json.dumps(self.values[key])[:60]}: {instead}")


def read_dart_jump(path: Path) -> Tree:
    """The tables, with ``unhonoured`` naming each key that asks for something else than what they describe."""
    file = _read_json(path)
    geometry = _Geometry(file["geometry"], path)
    launch = _launch(geometry)
    track = _ramp(geometry) | _landing(geometry, launch["speed_mps"])
    if geometry.word("landing_slope_mode", "valley") == "valley" and geometry.number("valley_auto_rise", 0):
        track["rise_m"] = max(track["rise_m"], _rise_to_fit(geometry, track))
    controller = _flare(geometry, track)
    for part in (track["ramp"], track["landing"], launch["mode"], "any"):
        for key, built_in in _FIXED.get(part, {}).items():
            if geometry.number(key, built_in) != built_in:
                geometry.cannot_honour(key, f"taken as {built_in:g}")
    if chords := [key for key in _CHORDS[track["ramp"]] if key in geometry.values]:
        geometry.unhonoured.append(f"geometry.{', '.join(chords)}: the arcs are exact here, not chords")
    known = geometry.used.union(_WITHOUT_EFFECT, _CONDITIONAL, *_CHORDS.values(), *_FIXED.values())
    for key in sorted(geometry.values.keys() - known):
        geometry.cannot_honour(key, "unknown")
    unhonoured = geometry.unhonoured + [f"{key[:60]}: unknown" for key in file if key not in _TOP_LEVEL]
    texts = {key: file[key] for key in ("name", "description") if file.get(key)}
    return {**texts, "unhonoured": unhonoured, "track": track, "launch": launch, "controller": controller}


def _read_json(path: Path) -> Tree:
    def once_each(pairs: list[tuple[str, Any]]) -> Tree:
        if len(pairs) > MAX_KEYS:
            raise InputError(f"{path}: has {len(pairs):,} keys, so most of them are unknown; the limit is {MAX_KEYS:,}")
        values: Tree = {}
        for key, value in pairs:
            if values.setdefault(key, value) is not value and values[key] != value:
                raise InputError(f"{path}: the key {key[:60]!r} is there twice, with two values")
        return values

    try:
        file = json.loads(read_text(path), object_pairs_hook=once_each)
    except InputError:
        raise
    except RecursionError:
        raise InputError(f"{path}: is nested too deeply") from None
    except ValueError as error:
        raise InputError(f"{path}: is not valid JSON: {error}") from None
    if not isinstance(file, dict) or file.get("schema", SCHEMA) != SCHEMA or not isinstance(file.get("geometry"), dict):
        raise InputError(f'{path}: is no jump file: it needs "schema": "{SCHEMA}" and a "geometry" object')
    return file


def _ramp(geometry: _Geometry) -> Tree:
    ramp = geometry.word("ramp_mode", "kicker")
    if ramp not in _CHORDS:
        raise geometry.refusal("ramp_mode", "must be kicker or tabletop")
    angles = geometry.values.get("angles")
    if isinstance(angles, list) and angles:
        if len(angles) > 1:
            geometry.cannot_honour("angles", "only the first is run; set track.angle_deg for another")
        geometry.values["angles"] = angles[0]
    angle, bank = geometry.number("angles", 20), geometry.number("runup_camber_deg", 0)
    radius, width = geometry.number("lip_radius", 35), geometry.number("width", 36)
    if radius <= 0:
        if (rate := geometry.number("lip_omega_target_dps", 50)) <= 0:
            raise geometry.refusal("lip_omega_target_dps", "must be positive where lip_radius is not")
        radius = _NOMINAL_LIP_SPEED / math.cos(math.radians(angle)) / math.radians(rate)
    return {
        "ramp": ramp,
        "angle_deg": angle,
        "rise_m": round(geometry.number("rise", 7) - geometry.number("sink", 0.05), 9),
        "lip_radius_m": radius,
        "lip_sweep_deg": geometry.number("lip_sweep_deg", 8),
        "run_up_m": geometry.number("run_up", 50),
        "bank_deg": bank,
        "width_m": (geometry.number("runup_apron_width", 40) or width) if bank else width,
    }


def _landing(geometry: _Geometry, speed: float) -> Tree:
    mode = geometry.word("landing_slope_mode", "valley")
    slope, length = geometry.number("landing_slope_deg", -12), geometry.number("landing_slope_len", 45)
    design = {
        "design_speed_mps": geometry.number("ballistic_v0", 0) or speed,
        "design_angle_deg": geometry.number("ballistic_gamma_deg", 0) or "auto",
    }
    valley = {"landing": "valley", "landing_slope_deg": slope, "slope_length_m": length, **design}
    if mode == "valley":
        return valley | {"landing_length_m": max(0.1, geometry.number("valley_floor_run", 45))}
    if mode == "gap":
        return {"landing": "hill", "landing_length_m": max(0.1, length), **design}
    if mode == "gap-ramp":
        geometry.cannot_honour("landing_slope_mode", "the ramp beyond the void starts at the lip's height")
        return {"landing": "gap", "landing_slope_deg": slope, "gap_m": geometry.number("landing_gap_run", 10)}
    if mode == "fixed" and slope:
        geometry.cannot_honour("landing_slope_mode", "a valley, which adds a crest and a toe to the straight slope")
        return valley
    if mode == "fixed":
        return {"landing": "flat", "landing_length_m": length or 45}
    raise geometry.refusal("landing_slope_mode", "can be honoured only as valley, gap, gap-ramp or fixed")


def _rise_to_fit(geometry: _Geometry, track: Tree) -> float:
    """The lip's height at which the whole valley fits above the ground, with a margin."""
    if not track["design_speed_mps"] > 0.1:
        return 0.0  # The schema names the fault in the speed.
    design_angle = track["design_angle_deg"]
    shape = TrackShape(
        ramp=track["ramp"],
        angle=math.radians(track["angle_deg"]),
        lip_sweep=math.radians(track["lip_sweep_deg"]),
        landing_slope=math.radians(track["landing_slope_deg"]),
        design_speed=track["design_speed_mps"],
        design_angle=None if design_angle == "auto" else math.radians(design_angle),
    )
    return round(shape.valley_depth() + geometry.number("valley_rise_margin", 1) - geometry.number("sink", 0.05), 9)


def _launch(geometry: _Geometry) -> Tree:
    mode, speed = geometry.word("launch_mode", "approach"), geometry.number("v_entry", 13)
    if "impulse" in mode or mode == "air":
        return {"mode": "air", "speed_mps": speed, "height_m": geometry.number("lip_launch_z_offset", 0.65)}
    if mode != "approach":
        geometry.cannot_honour("launch_mode", "taken as approach")
    return {"mode": "approach", "speed_mps": speed, "start_speed_mps": geometry.number("spawn_v", 0)}


def _flare(geometry: _Geometry, track: Tree) -> Tree:
    flare = geometry.number("landing_flare_deg", 0)
    if flare and (track["landing"] == "hill" or track["bank_deg"]):
        geometry.cannot_honour("landing_flare_deg", "taken as 0; set controller.target_pitch_deg")
    elif flare:
        return {"target_pitch_deg": flare - abs(track.get("landing_slope_deg", 0))}
    return {}
