"""What workbooks have in common, whatever their format."""

import warnings
from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from wdsdesigner.formats.tables.cells.grid import Grid, Row, Unreadable, filled_rows
from wdsdesigner.formats.tables.cells.merged import Merge, unmerged
from wdsdesigner.model.errors import InputError

NO_RESULT = Unreadable("a formula with no saved result. Open the workbook in a spreadsheet and save it")
DATE = Unreadable("a date or a time. Format the column as text or as numbers, and type the value again")


def error_value(shown: str) -> Unreadable:
    return Unreadable(f"the spreadsheet error {shown[:20]}")


def locked(name: str) -> InputError:
    return InputError(f"{name}: the workbook has a password. Save a copy without one.")


@contextmanager
def parsing(place: str) -> Iterator[None]:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which we do not read
            yield
    except InputError:
        raise
    except Exception as error:  # damage surfaces as any kind of error from zipfile, zlib, XML or a reader
        raise InputError(f"{place}: this is not an XLSX, XLS or ODS workbook, or it is damaged.") from error


class Workbook(ABC):
    def __init__(self, name: str, is_shown: dict[str, bool]) -> None:
        if not is_shown:
            raise InputError(f"{name}: the workbook has no sheet of cells.")
        self._name, self._grids = name, dict[str, Grid]()
        self.sheets = list(is_shown)
        self.hidden = {sheet for sheet in self.sheets if not is_shown[sheet]}

    def grid(self, sheet: str) -> Grid:
        place = f'{self._name}, sheet "{sheet}"' if len(self.sheets) > 1 else self._name
        if sheet not in self._grids:
            with parsing(place):
                rows = filled_rows(place, self._rows(place, sheet))
                self._grids[sheet] = Grid(place, unmerged(place, rows, self._merges(sheet)))
        return self._grids[sheet]

    @abstractmethod
    def _rows(self, place: str, sheet: str) -> Iterable[Row]: ...

    @abstractmethod
    def _merges(self, sheet: str) -> Iterable[Merge]: ...
