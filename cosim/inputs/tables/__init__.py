"""The one reader of users' tables: CSV, TSV, text and xlsx, as people really save them.

bytes → text (``text``) → rows of cells (``grids``) → the header (``header``, ``units``) → SI (``numbers``, ``table``)
"""

from cosim.inputs.tables.header import Column
from cosim.inputs.tables.table import Table, read_table
from cosim.inputs.tables.units import Quantity, unit_factor

__all__ = ["Column", "Quantity", "Table", "read_table", "unit_factor"]
