"""``law = "module:Class"``"""

import json
import sys
import textwrap

import pandas as pd
import pytest

import cosim

RUN = "run free-fall --json --set controller.law=my_law:Law"


@pytest.fixture
def write_law(tmp_path):
    def write(step, folder=tmp_path):
        source = f"""
            import pydart

            class Law:
                def __init__(self, setup, torque=0.0):
                    self.setup, self.torque = setup, torque

                def step(self, state, measurement):
                    {step}
        """
        (folder / "my_law.py").write_text(textwrap.dedent(source))

    yield write
    sys.modules.pop("my_law", None)


def test_a_law_beside_the_scenario_gets_its_options_and_its_state_back(write_law, tmp_path):
    write_law("n = (state or 0) + 1; return n, pydart.Command(torque=(n, self.torque, self.setup.vehicle.mass, 0))")
    scenario = tmp_path / "mine.toml"
    scenario.write_text('base = "free-fall"\n[controller]\nlaw = "my_law:Law"\noptions = { torque = -7 }')
    search_path = list(sys.path)
    flight = cosim.run(scenario, {"vehicle.mass_kg": 1400}).trace.query("phase == 'flight'")
    assert flight.torque_command_fl_nm.tolist() == list(range(1, len(flight) + 1))
    assert (set(flight.torque_command_fr_nm), set(flight.torque_command_rl_nm)) == ({-7}, {1400})
    assert sys.path == search_path


def test_a_law_in_the_working_folder_that_calls_dart_flies_as_dart_does(write_law, command):
    write_law("return pydart.Dart(self.setup).step(state, measurement)")
    ours, theirs = (
        json.loads(command(f"run steep-lip --json --set controller.law={law}").out) for law in ("dart", "my_law:Law")
    )
    assert theirs["landing"] == pytest.approx(ours["landing"])


@pytest.mark.parametrize(
    ("setting", "cause"),
    [
        ("controller.law=absent:Law", "No module named 'absent'"),
        ("controller.law=my_law:Absent", "has no attribute 'Absent'"),
        ("controller.law=my_law", "module:Class"),
        ("controller.options.gain=2", "unexpected keyword argument 'gain'"),
    ],
)
def test_a_law_that_cannot_be_made_is_bad_input(write_law, command, setting, cause):
    write_law("return state, pydart.Command()")
    line = command(f"{RUN} --set {setting}").refusal()
    assert "controller.law" in line
    assert cause in line


def test_a_syntax_error_is_bad_input_and_names_its_line(write_law, command):
    write_law("return (")
    assert "my_law.py, line 9" in command(RUN).refusal()


@pytest.mark.parametrize(
    "returned",
    [
        "None",
        "pydart.Command()",
        "state, pydart.Command(torque=(1, 2))",
        "state, pydart.Command(torque=100)",
        "state, pydart.Command(steer=float('nan'))",
    ],
)
def test_a_malformed_command_fails_the_run(write_law, command, returned):
    write_law(f"return {returned}")
    assert "my_law:Law must return (state, pydart.Command)" in command(RUN).refusal(status=1)


def test_an_exception_fails_the_run_with_its_place_and_keeps_the_trace_so_far(write_law, command):
    write_law("return 1 / (measurement.time < 0.495), pydart.Command()")
    line = command(f"{RUN} --out kept").refusal(status=1)
    for part in ("at 0.50 s", "ZeroDivisionError", "my_law.py:9", "partial-trace.csv"):
        assert part in line
    assert pd.read_csv("kept/partial-trace.csv").time_s.iloc[-1] == 0.49
