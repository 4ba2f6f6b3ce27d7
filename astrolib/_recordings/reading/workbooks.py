"""Read one worksheet of an xlsx workbook as rows of text cells."""

import io
import warnings
import zipfile
from typing import TypeAlias

from astrolib._recordings.reading.cells import as_text, is_number
from astrolib._recordings.reading.faults import FileFault
from astrolib._recordings.reading.limits import MAX_BYTES, MAX_CELLS, MAX_ROWS, refuse_over

Rows: TypeAlias = dict[int, list[str]]  # the cells of each row, by the row's number


def read_worksheets(data: bytes, sheet: str | None = None) -> dict[str, Rows]:
    """The rows of each worksheet, by its title. If one ``sheet`` is named, the others are listed with no rows."""
    try:
        unzipped_size = _unzipped_size(data)
        # An oversized workbook is refused below, where the refusal cannot be mistaken for damage.
        sheets = _load(data, sheet) if unzipped_size <= MAX_BYTES else {}
    except OverflowError:
        raise FileFault(f"it is over the limit of {MAX_ROWS:,} rows or {MAX_CELLS:,} cells.") from None
    except Exception as error:  # openpyxl lets through whatever its zip and XML readers raise.
        raise FileFault(f"it is damaged, or is no xlsx workbook ({error!s:.80}).", "Save it again as xlsx.") from None
    refuse_over(unzipped_size, MAX_BYTES, "bytes, once unzipped")
    return sheets


def read_workbook(data: bytes, sheet: str | None) -> Rows:
    """The rows of the worksheet called ``sheet``. If that is None, the rows of the only worksheet with numbers."""
    sheets = read_worksheets(data, sheet)
    with_numbers = [title for title, rows in sheets.items() if _holds_numbers(rows)]
    if not with_numbers and sheet is None:
        return {}
    if len(with_numbers) != 1:
        titles = ", ".join(map(repr, with_numbers or sheets))
        raise ValueError(f"sheet= must name one sheet that holds numbers; got {sheet!r}. The workbook has {titles}.")
    return sheets[with_numbers[0]]


def _unzipped_size(data: bytes) -> int:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        return sum(member.file_size for member in archive.infolist())


def _holds_numbers(rows: Rows) -> bool:
    return any(is_number(cell) for row in rows.values() for cell in row)


def _load(data: bytes, wanted: str | None) -> dict[str, Rows]:
    """The worksheets, as openpyxl reads them. An OverflowError means that there are too many rows or cells."""
    import openpyxl

    sheets: dict[str, Rows] = {}
    n_cells = 0
    # openpyxl warns about styles and extensions, which do not affect the values.
    with warnings.catch_warnings(action="ignore"):
        workbook = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
        for sheet in workbook.worksheets:
            sheets[sheet.title] = {}
            if wanted is not None and sheet.title.casefold() != str(wanted).casefold():
                continue
            sheet.reset_dimensions()  # The size that the file states may be too large or too small.
            for number, row in enumerate(sheet.iter_rows(values_only=True), 1):
                n_cells += len(row)
                if number > MAX_ROWS or n_cells > MAX_CELLS:
                    raise OverflowError
                sheets[sheet.title][number] = [as_text(value) for value in row]
    return sheets
