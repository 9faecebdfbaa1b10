"""The stand-in as a process: ``FMU_FOLDER``, then the arguments with which beamngpy launches a simulator."""

import sys
from pathlib import Path

from tests.cosim.slaves.beamng.stand_in.server import StandIn

port, user = (sys.argv[sys.argv.index(flag) + 1] for flag in ("-tport", "-userpath"))
# It ends by itself, should a test fail to end it.
StandIn(Path(sys.argv[1]), Path(user), int(port)).thread.join(120)
