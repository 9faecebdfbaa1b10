"""A wrong call gives fmi2Error and says why."""

import math
import re

import pytest
from fmpy import fmi2
from fmpy.fmi1 import FMICallException

from tests.fmus.hand_made import AWKWARD


@pytest.mark.parametrize(
    ("name", "value", "message"),
    [
        ("mass", 0.05, "cannot set mass to 0.05: its range is 0.1 to 100"),
        ("mass", math.nextafter(100, 101), "cannot set mass to 100.00000000000001: its range is 0.1 to 100"),
        ("copies", 6, "cannot set copies to 6: its range is 1 to 5"),
        ("solverStep", 0, "cannot set solverStep to 0: its range is 1e-06 to 0.1"),
        ("offset", math.inf, "cannot set offset to inf: it must be finite"),
        ("force", math.nan, "cannot set force to nan: it must be finite"),
        ("time", 1, "cannot set time to 1: it is neither a parameter nor an input"),
        ("decay", 1, "cannot set decay to 1: it is neither a parameter nor an input"),
    ],
)
def test_bad_values(rig, name, value, message):
    assert rig.refusal(rig.__setitem__, name, value) == message


def test_a_refused_set_changes_nothing(rig):
    references = [rig.variables[name].valueReference for name in ("force", "mass")]
    rig.start()
    assert "mass to 3: it is not tunable" in rig.refusal(rig.setReal, references, [7, 3])
    assert rig.getReal(references) == [0, 2]


def test_checks_wait_for_the_end_of_initialisation(rig):
    message = rig.refusal(rig.start, **{"table[1]": 25})
    assert message == "the table must rise (table[1] = 25, table[2] = 20)"
    rig["table[2]"] = 26
    rig.exitInitializationMode()
    assert rig["lookedUp"] == 25


def test_checks_wait_for_the_step_after_tuning_and_their_text_stays_text(rig):
    rig.start()
    rig["table[2]"] = 40
    for _ in range(2):
        assert rig.refusal(rig.advance) == AWKWARD.replace("#", "##") + " (table[2] = 40, table[3] = 30)"
    rig["table[3]"] = 50
    rig.advance()
    assert rig["time"] == 0.01


def test_a_state_that_blows_up_ends_the_run(rig):
    rig.start(growth=1)
    time = re.fullmatch(r"state runaway is (?:inf|-?nan) at time (.*)", rig.refusal(rig.advance, 2))[1]
    assert float(time) == pytest.approx(1, abs=0.01)  # the pole of 1 / (1 - t)
    assert "cannot step after a failed step" in rig.refusal(rig.advance)
    assert "a step has failed" in rig.refusal(rig.__setitem__, "force", 1)


def test_an_infinite_initial_state(rig):
    assert rig.refusal(rig.start, offset=99) == "state sine is inf at time 0"


def test_a_nan_output(rig):
    rig.start(cap=-1)
    assert re.fullmatch("root is -?nan at time 0", rig.refusal(rig.__getitem__, "root"))


def test_a_step_limit_of_zero(rig):
    assert "step limit of 0 s" in rig.refusal(rig.start, limit=0)


@pytest.mark.parametrize(
    ("start", "length", "message"),
    [
        *((0, length, f"step size is {length} s") for length in (0, -1, math.nan, math.inf)),
        (0.5, 0.1, "starts at time 0.5, but the model is at time 0"),
        (math.nan, 0.1, "starts at time nan"),
        (0, 1e9, "needs 5e+11 sub-steps of 0.002 s"),
        (0, 2e9, "ends at time 2000000000, after the stop time 1000000000"),
    ],
)
def test_bad_steps(rig, start, length, message):
    rig.setupExperiment(stopTime=1e9)
    rig.start()
    assert message in rig.refusal(rig.doStep, start, length)
    assert rig["time"] == 0


def test_calls_out_of_order(rig):
    assert "from time 2 to 1" in rig.refusal(rig.setupExperiment, startTime=2, stopTime=1)
    assert rig.refusal(rig.advance) == "cannot step before initialisation"
    assert rig.refusal(rig.__getitem__, "angle") == "cannot read angle before initialisation"
    assert "before initialisation" in rig.refusal(rig.exitInitializationMode)
    rig.enterInitializationMode()
    for call in (rig.advance, rig.terminate, rig.setupExperiment, rig.enterInitializationMode):
        assert "during initialisation" in rig.refusal(call)
    rig.exitInitializationMode()
    rig.terminate()
    assert rig.refusal(rig.advance) == "cannot step after termination"
    assert "has terminated" in rig.refusal(rig.__setitem__, "force", 1)
    assert rig["position"] == 1


def test_bad_value_references(rig):
    past_the_end = max(variable.valueReference for variable in rig.variables.values()) + 1
    for reference in (past_the_end, 2**32 - 1):
        assert f"no variable has value reference {reference}" in rig.refusal(rig.getReal, [reference])
        assert f"no variable has value reference {reference}" in rig.refusal(rig.setBoolean, [reference], [1])
    assert rig.refusal(rig.getInteger, [1]) == "mass (value reference 1) is Real, not Integer"
    assert "is Real, not String" in rig.refusal(rig.getString, [1])
    assert "is Real, not String" in rig.refusal(rig.setString, [1], ["text"])


def test_freeing_nothing_is_no_error(rig):
    rig.fmi2FreeFMUstate(rig.component, None)
    rig.fmi2FreeInstance(None)
    assert rig.log == []


def test_bad_instantiation(rig):
    right_guid = rig.guid.encode()

    def instantiate(name=b"a", kind=fmi2.fmi2CoSimulation, guid=right_guid, callbacks=rig.callbacks):
        return rig.fmi2Instantiate(name, kind, guid, None, callbacks, False, False)

    assert instantiate(callbacks=None) is None
    assert instantiate(guid=None, callbacks=fmi2.fmi2CallbackFunctions()) is None
    for wrong, message in [
        ({"name": None}, "needs a name"),
        ({"kind": 7}, "the type 7 is neither"),
        ({"guid": b"{0}"}, "the GUID is {0}"),
        ({"guid": b"%" * 5000}, "the GUID is %%%%"),
    ]:
        assert instantiate(**wrong) is None
        assert message in rig.log[-1]


def test_log_categories_and_status(rig):
    rig.setDebugLogging(True, ["logStatusError"])
    assert "logAll is unknown" in rig.refusal(rig.setDebugLogging, True, ["logAll"])
    assert not rig.getBooleanStatus(fmi2.fmi2Terminated)
    with pytest.raises(FMICallException, match="discard"):
        rig.getStatus(fmi2.fmi2DoStepStatus)


@pytest.mark.parametrize("fmi", [2, 3])
def test_logging_can_be_switched_off_and_on(flavour, fmi):
    instance = flavour(fmi)
    instance.setDebugLogging(False, [])
    with pytest.raises(FMICallException):
        instance["mass"] = -1
    assert instance.log == []
    instance.setDebugLogging(True, ["logStatusError"])
    assert "mass" in instance.refusal(instance.__setitem__, "mass", -1)


def test_fmi3_never_logs_if_instantiated_with_logging_off(flavour):
    instance, log = flavour(3), []
    instance.fmi3FreeInstance(instance.component)
    with pytest.raises(Exception, match="instantiate"):
        instance.instantiate(eventModeUsed=True, logMessage=lambda *call: log.append(call))
    instance.instantiate(logMessage=lambda *call: log.append(call))
    with pytest.raises(FMICallException):
        instance["mass"] = -1
    assert log == []
