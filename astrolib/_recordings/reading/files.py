"""Tell a file's format and encoding from its bytes, and turn the file into rows of text cells."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from astrolib._recordings.reading.delimited import split_text
from astrolib._recordings.reading.faults import FileFault, warn
from astrolib._recordings.reading.limits import MAX_BYTES, MAX_ROWS, refuse_over
from astrolib._recordings.reading.workbooks import read_workbook

ABF_SIGNATURES = (b"ABF ", b"ABF2")  # The first bytes of versions 1 and 2 of the Axon Binary Format.
HDF5_SIGNATURE = b"\x89HDF"  # NWB files are HDF5 files.
_NPY_SIGNATURE = b"\x93NUMPY"
_ZIP_SIGNATURE = b"PK\x03\x04"  # Both xlsx workbooks and NumPy's npz files are zip archives.
_ZIP_FIRST_NAME = slice(30, 300)  # The name of an archive's first member follows a header of 30 bytes.
_NPZ_MEMBER = re.compile(rb"[^/]{1,200}?\.npy")  # "arr_0.npy"

# Formats that are not read here, by their first bytes: what each is, and the line of Python that loads it.
_BINARY_FORMATS = {
    **dict.fromkeys(ABF_SIGNATURES, ("an Axon recording", "al.read_sweeps(path)")),
    _NPY_SIGNATURE: ("a NumPy array", "np.load(path)"),
    b"MATLAB 7.3": ("a MATLAB 7.3 file", "h5py.File(path)"),
    b"MATLAB 5.0 MAT": ("a MATLAB file", "scipy.io.loadmat(path, squeeze_me=True)"),
    HDF5_SIGNATURE: ("an HDF5 or NWB file", "al.read_sweeps(path) if it has NWB sweeps, or else with h5py.File(path)"),
    b"\xd0\xcf\x11\xe0": ("an xls workbook", "pandas.read_excel(path)"),
    b"\x1f\x8b": ("compressed with gzip", "pandas.read_csv(path, compression='gzip')"),
}

_WINDOWS_CODE_PAGES = ["cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp932", "gbk", "cp949", "cp950"]
_WIDE_ENCODINGS = ["utf_16", "utf_16_le", "utf_16_be", "utf_32"]
_BYTE_ORDER_MARKS = (b"\xff\xfe", b"\xfe\xff")
# Control characters that text does not contain. Tabs, line ends and the end-of-file mark of DOS are not among them.
_CONTROL_BYTE = re.compile(rb"[\x01-\x08\x0e-\x19]")
_BYTES_TO_INSPECT = 4096  # A binary file shows a control character early, so the rest need not be searched.
_WIDEST_CHARACTER = 4  # bytes, in UTF-32
# Two bytes beyond ASCII in a row, as other scripts have, or a byte that Western European text does not use.
_NOT_WESTERN = re.compile(rb"[\x80-\xff]{2}|[\x81\x83\x8d\x8f\x90\x9d]")


@dataclass(frozen=True)
class Sheet:
    """A file's rows, before the header and the data have been found among them.

    Attributes:
        rows: The cells of each row, by line number. A row of empty cells is kept, but a blank line of text is not.
        separator: What separates the cells in a text file. It is None for a workbook.
    """

    rows: Mapping[int, Sequence[str]]
    separator: str | None


def read_sheet(path: Path, sheet: str | None, encoding: str | None, decimal: str | None, one_column: bool) -> Sheet:
    """Read a text file or a workbook, whatever its name ends in.

    ``one_column`` says whether the caller could use a table with a single column. If so, a line such as "12,5" may
    be one number and not two.
    """
    with path.open("rb") as file:
        data = file.read(MAX_BYTES + 1)
    _refuse_binary_format(data)
    refuse_over(len(data), MAX_BYTES, "bytes")
    if data.startswith(_ZIP_SIGNATURE):
        return Sheet(read_workbook(data, sheet), separator=None)
    if sheet is not None:
        raise ValueError(f"sheet is for xlsx workbooks, and this is not one; got sheet={sheet!r}.")

    text = decode(data, encoding)
    text = text.replace("\r\n", "\n").replace("\r", "\n")
    refuse_over(text.count("\n"), MAX_ROWS, "rows")
    rows, separator = split_text(text, decimal, one_column)
    return Sheet(rows, separator)


def _refuse_binary_format(data: bytes) -> None:
    """Refuse a known format that is not a table, and say how to load it."""
    is_npz = data.startswith(_ZIP_SIGNATURE) and _NPZ_MEMBER.match(data[_ZIP_FIRST_NAME])
    for signature, (kind, loader) in _BINARY_FORMATS.items():
        if data.startswith(signature) or (is_npz and signature == _NPY_SIGNATURE):
            raise ValueError(f"it is {kind}, and not a table in text or xlsx. Load it with {loader}.")


def decode(data: bytes, encoding: str | None) -> str:
    """The bytes as text, without byte-order marks or null characters. The encoding is detected if it is None."""
    try:
        text = data.decode(encoding or _detect_encoding(data))
    except (LookupError, UnicodeError):
        raise FileFault(
            f"it is not text in {encoding or 'any usual encoding'}.",
            "Save it as CSV or xlsx, or name its encoding, as in encoding='cp1252'. "
            "For a rig's own format, load it with neo, and give that to read_sweeps.",
        ) from None
    return text.replace("\ufeff", "").replace("\0", "")


def _detect_encoding(data: bytes) -> str:
    """The name of the encoding. A UnicodeError means that the bytes are not text."""
    # UTF-16 and UTF-32 pad an ASCII character with zeros, so the first character shows them.
    if b"\0" in data[:_WIDEST_CHARACTER] or data.startswith(_BYTE_ORDER_MARKS):
        return _likeliest_encoding(data, _WIDE_ENCODINGS)
    if _CONTROL_BYTE.search(data[:_BYTES_TO_INSPECT]):
        raise UnicodeError
    if _is_utf8(data):
        return "utf-8"
    if not _NOT_WESTERN.search(data):
        return "cp1252"  # A lone µ or é is too little for the detector's statistics, and points to Western Europe.

    encoding = _likeliest_encoding(data, _WINDOWS_CODE_PAGES)
    warn(f"The file names no encoding, and was read as {encoding}. If names look garbled, give encoding=.")
    return encoding


def _is_utf8(data: bytes) -> bool:
    try:
        data.decode("utf-8")
    except UnicodeDecodeError:
        return False
    return True


def _likeliest_encoding(data: bytes, candidates: list[str]) -> str:
    from charset_normalizer import from_bytes

    # A table of numbers does not look like prose, so no candidate is rejected for giving messy text.
    match = from_bytes(data, cp_isolation=candidates, threshold=1.0).best()
    if match is None:
        raise UnicodeError
    return match.encoding
