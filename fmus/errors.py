"""What can go wrong between a Modelica file and an FMU."""

OTHER_ROUTE = "OpenModelica can export it: see `--compiler openmodelica`"


class ExportError(Exception):
    """The model, the request or this machine's tools cannot give an FMU. The message is one line."""
