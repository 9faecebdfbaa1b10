"""Runs an SSP in a master that is not ours: ``other_masters.py MASTER FILE.ssp STEPS OUT.json``."""

import ctypes
import json
import sys
from pathlib import Path

NAMES = ("position[1]", "pitch", "bodyLoad", *(f"wheelLoad[{i}]" for i in range(1, 5)))


def libcosim(path, steps):
    from libcosimpy.CosimExecution import CosimExecution
    from libcosimpy.CosimObserver import CosimObserver

    execution, observer = CosimExecution.from_ssp_file(path), CosimObserver.create_last_value()
    execution.add_observer(observer)
    plant = execution.slave_index_from_instance_name("plant")
    references = {variable.name.decode(): variable.reference for variable in execution.slave_variables(plant)}
    for _ in range(steps):
        assert execution.step()
        yield observer.last_real_values(plant, [references[name] for name in NAMES])


def ecos(path, steps):
    # Ecos links against TBB. PyPI's copy lies where the loader does not look.
    for library in Path(sys.prefix, "lib").glob("libtbb.so.12"):
        ctypes.CDLL(library)
    from ecospy import EcosSimulation

    with EcosSimulation(ssp_path=path, step_size=0.01) as simulation:
        assert simulation.init(parameter_set="scenario")
        for _ in range(steps):
            simulation.step()
            yield [simulation.get_real(f"plant::{name}") for name in NAMES]
        simulation.terminate()


if __name__ == "__main__":
    master, path, steps, out = sys.argv[1:]
    Path(out).write_text(json.dumps(list({"libcosim": libcosim, "ecos": ecos}[master](path, int(steps)))))
