"""From the bytes of a text file or a workbook to rows of text cells."""

import csv
import io
import re
import warnings
import zipfile
from dataclasses import dataclass
from pathlib import Path

from astrolib._recordings.reading.cells import SPREADSHEET_ERROR, as_text, is_number, proven_marks

MAX_BYTES = 50_000_000
MAX_ROWS = 1_000_000
MAX_CELLS = 5_000_000
TOP = 300  # the header and the separator are looked for in this many rows
_CODE_PAGES = ["cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp932", "gbk", "cp949", "cp950"]
_NONE = "\x1f"  # a separator that no file holds
# By their first bytes: formats that are not read here, and the line of Python that loads each.
_BINARY = {
    b"ABF ": ("an Axon recording", "al.read_sweeps(path)"),
    b"ABF2": ("an Axon recording", "al.read_sweeps(path)"),
    b"\x93NUMPY": ("a NumPy array", "np.load(path)"),
    b"MATLAB 7.3": ("a MATLAB 7.3 file", "h5py.File(path)"),
    b"MATLAB 5.0 MAT": ("a MATLAB file", "scipy.io.loadmat(path, squeeze_me=True)"),
    b"\x89HDF": ("an HDF5 or NWB file", "h5py.File(path)"),
    b"\xd0\xcf\x11\xe0": ("an xls workbook", "pandas.read_excel(path)"),
    b"\x1f\x8b": ("compressed with gzip", "pandas.read_csv(path, compression='gzip')"),
}
_COMMENT = re.compile(r"(#+|%|//) *")
HASH_LABEL = re.compile(r"#\d")  # a sweep's label if all the data begin so, and otherwise a row commented out


@dataclass(frozen=True)
class Sheet:
    """The rows by line number, with those of empty cells but not blank lines. ``separator`` is None for a workbook."""

    rows: dict[int, list[str]]
    separator: str | None


def read_sheet(path: Path, sheet: str | None, encoding: str | None, decimal: str | None, one_column: bool) -> Sheet:
    """Read a file, whatever its name ends in. ``one_column`` says whether a single column could be the data."""
    with path.open("rb") as file:
        data = file.read(MAX_BYTES + 1)
    npz = data.startswith(b"PK\x03\x04") and re.match(rb"[^/]{1,200}?\.npy", data[30:300])
    for start, (kind, line) in _BINARY.items():
        if data.startswith(start) or (npz and "NumPy" in kind):
            raise ValueError(f"it is {kind}, and not a table in text or xlsx. Load it with {line}.")
    refuse_over(len(data), MAX_BYTES, "bytes")
    if data.startswith(b"PK\x03\x04"):
        return Sheet(_read_workbook(data, sheet), None)
    if sheet is not None:
        raise ValueError(f"sheet is for xlsx workbooks, and this is not one; got sheet={sheet!r}.")
    text = decode(data, encoding).replace("\r\n", "\n").replace("\r", "\n")
    refuse_over(text.count("\n"), MAX_ROWS, "rows")
    # A quotation mark in a comment must not open a field.
    lines = [line.replace('"', "") if is_comment(line.lstrip()) else line for line in text.split("\n")]
    if axon := re.fullmatch(r"ATF\t[\d.]+\s*", lines[0]):
        lines[:2] = "", ""  # its version and its size, which would pass for data
    separator = "\t" if axon else _separator(lines, decimal, one_column)
    cells = re.subn(r"[ \t]+", "", text, count=MAX_CELLS + 1)[1] if separator == " " else text.count(separator)
    refuse_over(cells, MAX_CELLS)
    return Sheet(_split(lines, separator), separator)


def refuse_over(size: int, limit: int, what: str = "cells") -> None:
    if size > limit:
        raise ValueError(f"it is over the limit of {limit:,} {what}. Save the part that you need as a smaller file.")


def is_comment(cell: str) -> bool:
    return bool(_COMMENT.match(cell)) and not SPREADSHEET_ERROR.match(cell)


def uncomment(cell: str) -> str:
    return _COMMENT.sub("", cell, count=1)


def decode(data: bytes, encoding: str | None) -> str:
    try:
        text = data.decode(encoding or _encoding(data))
    except (LookupError, UnicodeError):
        raise ValueError(
            f"it is not text in {encoding or 'any usual encoding'}. Save it as CSV or xlsx, or name its encoding, "
            "as in encoding='cp1252'. For a rig's own format, load it with neo, and give that to read_sweeps."
        ) from None
    return text.replace("\ufeff", "").replace("\0", "")


def _encoding(data: bytes) -> str:
    if b"\0" not in data[:4] and not data.startswith((b"\xff\xfe", b"\xfe\xff")):
        if re.search(rb"[\x01-\x08\x0e-\x19]", data[:4096]):
            raise UnicodeError
        if data.decode("utf-8", "ignore").encode() == data:
            return "utf-8"
        # A lone µ or é is too little for the detector's statistics, and points to Western Europe.
        if not re.search(rb"[\x80-\xff]{2}|[\x81\x83\x8d\x8f\x90\x9d]", data):
            return "cp1252"
        candidates = _CODE_PAGES
    else:
        candidates = ["utf_16", "utf_16_le", "utf_16_be", "utf_32"]

    from charset_normalizer import from_bytes

    match = from_bytes(data, cp_isolation=candidates, threshold=1.0).best()
    if match is None:
        raise UnicodeError
    if candidates is _CODE_PAGES:
        guess = f"The file names no encoding, and was read as {match.encoding}."
        warnings.warn(f"{guess} If names look garbled, give encoding=.", stacklevel=7)
    return match.encoding


def _separator(lines: list[str], decimal: str | None, one_column: bool) -> str:
    """The first separator that yields numbers in most lines; ``_NONE`` if there is one column.

    ``csv.Sniffer`` counts characters alone, so title rows and decimal commas mislead it.
    """
    if re.fullmatch(r'"?sep=."?', lines[0]):
        return lines[0].strip('"')[-1]
    top = [line for line in lines[: 10 * TOP] if line.strip() and not is_comment(line.lstrip())][:TOP]
    votes = {mark: sum(_yields_numbers(line[:10_000], mark) for line in top) for mark in "\t;|, " + _NONE}
    if not any(votes.values()) and (labelled := [line[1:] for line in lines[:TOP] if HASH_LABEL.match(line)]):
        return _separator(labelled, decimal, one_column=False)
    separator = next(mark for mark in votes if 2 * votes[mark] > max(votes.values()) - 1)
    # Is 12,5 two cells or one? Only a header, or the caller, can tell.
    titles = [line for line in top if not is_number(line.strip())]
    if separator != "," or not one_column or any("," in line or '"' in line for line in titles):
        return separator
    thousands = "," not in proven_marks(line.strip() for line in top)
    if decimal == "," or (titles and (decimal is None or thousands)):
        return _NONE
    if decimal is None and not any(line.startswith("#") and "," in line for line in lines[:TOP]):
        raise ValueError(f"{top[0]!r:.40} could be one number or two. Say decimal=',' for one, or decimal='.' for two.")
    return separator


def _yields_numbers(line: str, separator: str) -> bool:
    cells = _fields(line) if separator == " " else [cell.strip(' \t"') for cell in line.split(separator)]
    numbers = [cell for cell in cells if is_number(cell)]
    run_together = any(re.fullmatch(r"[-\d.,]+[ ;|]+[-\d.,; |]*\d", cell[:60]) for cell in cells)
    return bool(numbers) and not run_together and (len(cells) > 1 or separator == _NONE)


def _fields(line: str) -> list[str]:
    """Split at spaces, keeping together quoted text, and a name with its unit in brackets."""
    return [field.strip('"') for field in re.findall(r'"[^"]*"|(?:[#%] +)?[^ \t]+(?: [(\[][^ ]*[)\]])?', line)]


def _split(lines: list[str], separator: str) -> dict[int, list[str]]:
    if separator == " ":
        rows = {number: _fields(line) for number, line in enumerate(lines, 1)}
    else:
        ended = (line.rstrip(" ") + "\n" for line in lines)
        reader = csv.reader(ended, delimiter=separator, skipinitialspace=True, strict=True)
        try:
            rows = {reader.line_num: [cell.strip() for cell in row] for row in reader}  # noqa: B035
        except csv.Error as error:
            raise ValueError(f"line {reader.line_num} cannot be split ({error}). Is a quotation mark astray?") from None
    return {number: row for number, row in rows.items() if any(row) or lines[number - 1].strip(" ")}


def _read_workbook(data: bytes, sheet: str | None) -> dict[int, list[str]]:
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            unpacked = sum(member.file_size for member in archive.infolist())
        sheets = _worksheets(data, sheet) if unpacked <= MAX_BYTES else {}
    except OverflowError:
        raise ValueError(f"it is over the limit of {MAX_ROWS:,} rows or {MAX_CELLS:,} cells.") from None
    except Exception as error:  # openpyxl lets through whatever its zip and XML readers raise
        raise ValueError(f"it is damaged, or is no xlsx workbook ({error!s:.80}). Save it again as xlsx.") from None
    refuse_over(unpacked, MAX_BYTES, "bytes, once unzipped")
    filled = [name for name, rows in sheets.items() if any(is_number(cell) for row in rows.values() for cell in row)]
    if not filled and sheet is None:
        return {}
    if len(filled) != 1:
        listed = ", ".join(map(repr, filled or sheets))
        raise ValueError(f"sheet= must name one sheet that holds numbers; got {sheet!r}. The workbook has {listed}.")
    return sheets[filled[0]]


def _worksheets(data: bytes, wanted: str | None) -> dict[str, dict[int, list[str]]]:
    """Every sheet's rows, or only the wanted sheet's."""
    import openpyxl

    sheets: dict[str, dict[int, list[str]]] = {}
    cells = 0
    with warnings.catch_warnings(action="ignore"):  # about styles and extensions, which do not touch the values
        for sheet in openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True).worksheets:
            rows = sheets[sheet.title] = {}
            if wanted is not None and sheet.title.casefold() != str(wanted).casefold():
                continue
            sheet.reset_dimensions()  # the stated size may be wrong, in either direction
            for number, row in enumerate(sheet.iter_rows(values_only=True), 1):
                cells += len(row)
                if number > MAX_ROWS or cells > MAX_CELLS:
                    raise OverflowError
                rows[number] = [as_text(value) for value in row]
    return sheets
