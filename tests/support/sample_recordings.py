"""Small raw recordings in the formats of rigs and archives, for the tests and the benchmark of reading."""

import struct

BLOCK = 512  # bytes. The sections of an ABF file begin at multiples of this.
LIST_BLOCK = 12  # The list of the sweeps' starts follows the header.


def abf(data, listed=True, counts=None, tick=0, units=(b"pA", b"mV"), date=0, second=0.0, rate=10_000):
    """An ABF 1 file of episodes, from sweeps × samples × channels, at a quarter of a unit per count.

    ``counts`` are the sweeps' starts in ticks of ``tick`` µs. If that is 0, a tick is one sample of any one channel.
    """
    n, samples, channels = data.shape
    counts = [5000 * k for k in range(n)] if counts is None else counts
    data_block = LIST_BLOCK + 1 + 8 * n // BLOCK
    header = bytearray(data_block * BLOCK)
    for offset, kind, *values in [
        (0, "4sfhi", b"ABF ", 1.83, 5, data.size),
        (16, "iii", n, date, int(second)),
        (40, "i", data_block),
        (92, "ii", LIST_BLOCK, n * listed),
        (120, "hf4xf", channels, 1e6 / rate / channels, tick),
        (244, "f4xi", 8192, 32768),
        (366, "h", round(second % 1 * 1000)),
        (410, "16h", *range(channels), *[-1] * (16 - channels)),
        (442, "10s10s", b"Im".ljust(10), b"Vm".ljust(10)),
        *((602 + 8 * k, "8s", unit.ljust(8)) for k, unit in enumerate(units)),
        *((offset, "16f", *[1] * 16) for offset in (730, 922, 1050)),
        *((LIST_BLOCK * BLOCK + 8 * k, "ii", count, samples * channels) for k, count in enumerate(counts)),
    ]:
        struct.pack_into("<" + kind, header, offset, *values)
    return bytes(header) + (4 * data).astype("<i2").tobytes()


def text(header, rows, separator=","):
    return "\n".join([header, *(separator.join(map(str, row)) for row in rows)])
