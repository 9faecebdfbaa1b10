"""The one reader of users' tables: CSV, TSV, text and xlsx, as people really save them.

bytes → text (``text``) → rows of cells (``grids``) → the ``header``, whose headings are matched to the wanted
``columns`` and their ``units``, unless the user names them (``naming``) → the ``body`` → SI (``numbers``, ``table``)
"""

from cosim.inputs.tables.columns import Column
from cosim.inputs.tables.naming import Dialect
from cosim.inputs.tables.table import Table, best_of, left_out, listed, read_tables
from cosim.inputs.tables.units import Quantity, unit_factor

__all__ = [
    "Column",
    "Dialect",
    "Quantity",
    "Table",
    "best_of",
    "left_out",
    "listed",
    "read_tables",
    "unit_factor",
]
