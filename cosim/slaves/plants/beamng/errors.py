"""The ways in which the BeamNG backend can fail."""

from cosim.errors import SimulationError


class MissedStartError(SimulationError):
    """The car could not be brought to this run's first state."""


class SimulatorError(SimulationError):
    """Not the fault of one run: the next would fail too."""

    stops_sweep = True


class NoSimulatorError(SimulatorError):
    """Nothing listens at the address, or the launch failed."""


class ProtocolVersionError(SimulatorError):
    """beamngpy and the simulator are of different releases."""


class NoReplyError(SimulatorError):
    """A request was not answered within the time limit."""


class ConnectionLostError(SimulatorError):
    """The simulator closed the connection, or crashed."""


class StepLengthError(SimulatorError):
    """The simulator's clock did not advance by one tick."""


class StateError(SimulatorError):
    """The car's state is all zeros, or no numbers."""
