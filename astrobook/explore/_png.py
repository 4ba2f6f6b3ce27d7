"""A PNG in a third of Pillow's time, most of which goes on choosing a filter for each row. A plot needs none."""

import struct
import zlib

import numpy as np
from numpy.typing import NDArray


def encode(rgba: NDArray[np.uint8]) -> bytes:
    height, width, _ = rgba.shape
    header = struct.pack(">IIBBBBB", width, height, 8, 6, 0, 0, 0)  # 8 bits, RGBA, not interlaced
    rows = np.pad(rgba.reshape(height, -1), ((0, 0), (1, 0)))  # a row that starts with 0 has no filter
    chunks = [b"IHDR" + header, b"IDAT" + zlib.compress(rows.tobytes(), level=1), b"IEND"]
    return b"\x89PNG\r\n\x1a\n" + b"".join(
        struct.pack(">I", len(chunk) - 4) + chunk + struct.pack(">I", zlib.crc32(chunk)) for chunk in chunks
    )
