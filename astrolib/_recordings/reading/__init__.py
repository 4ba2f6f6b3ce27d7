"""Read recordings as labs save them.

The readers ask and do not guess. Where a file could be read in two ways, they raise an error that names the argument
that settles the question.

The public functions are in ``readers`` and ``sweeps``, and ``raw`` has the sources of sweeps. A table goes through
these steps:

1. ``files`` turns bytes into rows of text, using ``delimited`` for text files and ``workbooks`` for xlsx.
2. ``layout`` finds the header and the data among those rows, and makes the ``Table`` that ``table`` defines.
3. ``columns`` chooses the times, the values and the labels. If there are no times, ``pulses`` or ``frames`` makes them.
4. ``trains`` splits the rows into trains.

Along the way, ``doubts`` looks for signs of a misreading, ``cells`` and ``names`` say what a cell or a column's name
means, and ``limits`` bounds the size of a table.
"""
