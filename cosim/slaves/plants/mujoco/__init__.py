"""The car in MuJoCo: a second engine, as a check on the Modelica plant. It is never tuned to agree."""
