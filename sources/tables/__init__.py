"""Any tabular file as a `Table` that remembers its row numbers, and parsers for its columns.

Errors name the row and the cause; `naming` adds the file:

    with naming(path):
        for table in read_tables(path):
            energy_kwh = parse_numbers(table, table.column("energy"))
            arrival = parse_instants(table, table.column("arrival"), "Europe/Oslo")
"""

from .formats import read_tables, tables_of
from .numbers import parse_numbers
from .packing import Member, naming, read_content, unpack
from .stamps import Stamps, parse_instants, parse_stamps
from .table import Table, key

__all__ = [
    "Member",
    "Stamps",
    "Table",
    "key",
    "naming",
    "parse_instants",
    "parse_numbers",
    "parse_stamps",
    "read_content",
    "read_tables",
    "tables_of",
    "unpack",
]
