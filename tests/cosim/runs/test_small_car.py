"""Nothing assumes a full-size car."""

import pytest

import cosim


def test_the_laws_improve_the_landing_of_the_one_fifth_car():
    none, dart, optimal = (
        cosim.run("autorally", {"controller.law": law}).summary for law in ("none", "dart", "optimal")
    )
    assert none["on_target"] and none["landing"]["pitch_error_deg"] < -8
    assert dart["clean"] and optimal["clean"]


def test_its_gates_shape_stop_and_plan_on_its_own_scale():
    gated = {"gate.mode": "speed", "gate.v_crit_mps": 5}
    assert cosim.run("autorally", gated).summary["takeoff"]["speed_mps"] == pytest.approx(5, abs=0.4)
    stopped = cosim.run("autorally", gated | {"gate.v_min_mps": 6}).summary
    assert stopped["gate"]["stop_distance_m"] == pytest.approx(1, abs=0.1)
    assert cosim.run("autorally", {"gate.mode": "full-state", "controller.law": "optimal"}).summary["clean"]
