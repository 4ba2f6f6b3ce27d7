"""The sources of ``read_sweeps``.

``abf``, ``nwb``, ``neo_objects`` and ``tables`` each find the sweeps of one channel, and describe them as a ``Part``.
``parts`` then checks the parts against each other, and only then loads their samples into one array.

``channels`` picks the channel, ``series`` picks among the sweeps of an NWB file, and ``headings`` finds the unit
in a column's heading.
"""
