"""FMI 2 and 3, by model exchange and co-simulation, against the rig's closed forms."""

import ctypes
import math

import fmpy
import numpy as np
import pytest
from fmpy import fmi3

from tests.fmus.drivers import restore, saved
from tests.fmus.hand_made import AWKWARD

versions = pytest.mark.parametrize("fmi", [2, 3])
interfaces = pytest.mark.parametrize("exchange", [False, True])


def vector(*values):
    return (ctypes.c_double * len(values))(*values)


def five(read):
    values = vector(0, 0, 0, 0, 0)
    read(values, 5)
    return list(values)


@pytest.mark.parametrize("fixture", ["rig_fmu", "rig_fmu3"])
@pytest.mark.parametrize("interface", ["CoSimulation", "ModelExchange"])
def test_each_flavour_follows_the_closed_form(fixture, interface, request):
    values = {"stiffness": 18, "copies": 3, "flipped": True}
    folder = str(request.getfixturevalue(fixture).folder)
    result = fmpy.simulate_fmu(folder, fmi_type=interface, start_values=values, stop_time=2, output=["angle", "sine"])
    assert result["angle"] == pytest.approx(-3 * np.cos(3 * result["time"]), abs=1e-4)
    assert result["sine"] == pytest.approx(np.sin(result["time"]), abs=1e-5)


@versions
def test_model_exchange_evaluates_the_time_and_states_that_it_is_given(flavour, fmi):
    model = flavour(fmi, exchange=True)
    model.start(force=6)
    model.enterContinuousTimeMode()
    assert five(model.getContinuousStates) == [1, 0, 1, 1, 0]
    assert five(model.getNominalsOfContinuousStates) == [1, 10, 1, 1, 1]
    rates = model.getDerivatives if fmi == 2 else model.getContinuousStateDerivatives
    model.setContinuousStates(vector(2, 3, 4, 5, 6), 5)
    assert five(rates) == [3, -5, -20, 0, 1]
    model.setTime(math.pi)
    assert five(rates)[4] == -1
    model["position"] = 0.75  # an output that is a state
    assert model["acceleration"] == 0
    assert "speed to nan" in model.refusal(model.setContinuousStates, vector(9, math.nan, 9, 9, 9), 5)
    assert "has 5, not 2" in model.refusal(model.setContinuousStates, vector(9, 9), 2)
    assert five(model.getContinuousStates) == [0.75, 3, 4, 5, 6]


@versions
def test_model_exchange_tunes_at_an_event_and_checks_on_leaving_it(flavour, fmi):
    model = flavour(fmi, exchange=True)
    model.start()
    model.enterContinuousTimeMode()
    assert "only in event mode" in model.refusal(model.__setitem__, "stiffness", 2)
    model.enterEventMode()
    assert "not tunable" in model.refusal(model.__setitem__, "mass", 3)
    model["stiffness"], model["table[1]"] = 2, 25
    assert "the table must rise" in model.refusal(model.enterContinuousTimeMode)
    model["table[1]"] = 15
    model.enterContinuousTimeMode()
    assert model["acceleration"] == -1


@versions
def test_an_instance_keeps_to_its_interface(flavour, fmi):
    stepper, model = flavour(fmi), flavour(fmi, exchange=True)
    assert "before initialisation" in model.refusal(model.setTime, 1)
    stepper.start()
    model.start()
    assert getattr(model.dll, f"fmi{fmi}SetTime")(stepper.component, 1.0) == fmi3.fmi3Error
    assert stepper.log == ["cannot set the time: this instance is for co-simulation"]
    assert "in event mode" in model.refusal(model.completedIntegratorStep)
    assert "cannot pass between" in model.refusal(restore, model, saved(stepper))


@versions
@interfaces
def test_directional_derivatives_are_those_of_the_equations(flavour, fmi, exchange):
    instance = flavour(fmi, exchange)
    instance.start(growth=3, cap=4)

    def change(unknowns, **seeds):
        references = instance.references(unknowns), instance.references(seeds)
        return instance.getDirectionalDerivative(*references, list(seeds.values()))

    assert change(["acceleration", "der(body[1].speed)", "position"], force=10, position=2) == [-3, -3, 2]
    assert change(["der(runaway)", "root", "lookedUp"], runaway=1, cap=1, row=1) == [6, 0.25, 0]
    if exchange:
        instance.setTime(1)
    else:
        instance.advance(0.1)
    assert change(["der(sine)"], time=1) == pytest.approx([-math.sin(instance["time"])])
    # At cap = 4, min(root, 2) has a kink, and each direction has its own slope.
    assert [change(["least", "greatest"], cap=step) for step in (4, -4)] == [[1, 1], [-2, 0]]
    assert "with respect to mass" in instance.refusal(change, ["acceleration"], mass=1)
    assert "cannot differentiate force" in instance.refusal(change, ["force"], force=1)
    instance["cap"] = 0
    assert "root has no finite derivative" in instance.refusal(change, ["root"], cap=1)


@versions
@interfaces
def test_a_serialised_state_continues_in_another_instance(flavour, fmi, exchange):
    first, second = flavour(fmi, exchange), flavour(fmi, exchange)
    first.start(mass=3, force=2)
    if exchange:
        first.setTime(0.3)
        first["decay"] = 0.5
    else:
        first.advance(0.3)
    restore(second, saved(first))
    assert [second[name] for name in second.variables] == [first[name] for name in first.variables]


def test_fmi3_refusals(flavour):
    instance = flavour(3)
    assert instance.refusal(instance.getInt32, [1]) == "mass (value reference 1) is Float64, not Int32"
    assert instance.refusal(instance.getFloat32, [1]) == "no variable is of type Float32"
    assert "2 values were given for 1" in instance.refusal(instance.getFloat64, [1], 2)
    assert instance.refusal(instance.enterStepMode) == "fmi3EnterStepMode is not supported"
    assert instance.refusal(instance.start, **{"table[2]": 40}).startswith(AWKWARD)
    with pytest.raises(Exception, match="instantiate"):
        flavour(3).instantiate(loggingOn=True, eventModeUsed=True, logMessage=lambda *c: instance.log.append(c[-1]))
    assert b"no event mode" in instance.log[-1]


@versions
@interfaces
def test_every_function_survives_null_pointers(flavour, fmi, exchange):
    instance = flavour(fmi, exchange)
    instance.start()
    functions = {name: f for name, f in instance._functions.items() if f.restype is ctypes.c_int}
    assert len(functions) >= 30
    numbers = (ctypes.c_int, ctypes.c_uint, ctypes.c_size_t, ctypes.c_double, ctypes.c_bool)
    for name, function in functions.items():
        rest = [1 if kind in numbers else None for kind in function.argtypes[1:]]
        assert function(None, *rest) == fmi3.fmi3Error, name
        if None in rest and "Free" not in name:
            assert function(instance.component, *rest) == fmi3.fmi3Error, name
            assert name in instance.log[-1]
