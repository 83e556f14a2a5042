"""What is read from a file."""

from __future__ import annotations

from dataclasses import dataclass, field

from models.arithmetic import Array
from models.errors import Notice
from web.reading.life_tables import LifeTable


@dataclass
class Table:
    """`rows` is [row, column], with NaN for a missing value. They are of the `chosen` among the
    `series`, added up."""

    columns: list[str]
    rows: Array
    read: dict[str, object]
    notices: list[Notice] = field(default_factory=list)
    series: list[str] = field(default_factory=list)
    chosen: list[str] = field(default_factory=list)
    life_table: LifeTable | None = None
