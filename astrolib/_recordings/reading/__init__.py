"""Read recordings as labs save them.

``files`` turns bytes into rows, and ``table`` finds the header and the data among them. ``readers`` and ``sweeps``
then pick the ``columns`` and split them into ``trains``. ``cells`` and ``names`` say what a cell or a header means.
"""
