"""What queries, updates and loads give."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Self

from . import _native
from ._native import Row

if TYPE_CHECKING:
    import pandas
    import pyarrow


class Solutions:
    """The rows of a `SELECT` query: an iterator, and an Arrow stream.

    A conversion takes the rows that have not been iterated over, and uses none of them up.
    """

    def __init__(self, rows: _native.Solutions) -> None:
        self._rows = rows

    @property
    def variables(self) -> list[str]:
        """The names of the variables that the query selects."""
        return self._rows.variables

    def __iter__(self) -> Self:
        return self

    def __next__(self) -> Row:
        return next(self._rows)

    def __arrow_c_stream__(self, requested_schema: object = None) -> object:
        return self._rows.stream(False)

    def to_arrow(self, *, terms: bool = False) -> "pyarrow.Table":
        """A table with a column for each variable: of numbers, booleans, dates, or else text.

        With `terms`, each cell is its whole term, as N-Triples writes it.
        """
        import pyarrow

        stream = _Stream(self._rows.stream(terms))
        return pyarrow.RecordBatchReader.from_stream(stream).read_all()

    def to_pandas(self, *, terms: bool = False) -> "pandas.DataFrame":
        """The columns of `to_arrow`. Integers and booleans are of pandas' nullable types."""
        import pandas
        import pyarrow

        nullable = {pyarrow.int64(): pandas.Int64Dtype(), pyarrow.bool_(): pandas.BooleanDtype()}
        table = self.to_arrow(terms=terms)
        return table.to_pandas(types_mapper=nullable.get, date_as_object=False)

    def __repr__(self) -> str:
        return f"<triplet.Solutions of {self.variables}>"


@dataclass
class _Stream:
    capsule: object

    def __arrow_c_stream__(self, requested_schema: object = None) -> object:
        return self.capsule


@dataclass(frozen=True)
class Explanation:
    """A query's plan and the choices behind it. `rows_read` is known if the query was run."""

    text: str = field(repr=False)
    json: str = field(repr=False)
    dot: str = field(repr=False)
    rows_read: int | None

    def __str__(self) -> str:
        return self.text


@dataclass(frozen=True)
class LoadReport:
    """Statements read, lines skipped, quads that were new, and quads that the store now holds."""

    statements: int
    skipped: int
    added: int
    quads: int


@dataclass(frozen=True)
class UpdateReport:
    """How many times an update added a quad that was absent, and removed one that was present."""

    inserted: int
    deleted: int
