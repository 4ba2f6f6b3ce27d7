"""Measure the response to each stimulus of a raw recording.

``measure`` has the public function, which takes these steps:

1. ``arguments`` checks what the user gave, and ``traces`` makes a working copy of the sweeps.
2. ``stimuli`` finds the stimuli from their artefacts, or ``stimulus_doubts`` compares the given ones with those.
3. ``faults`` leaves out what is clipped or not recorded, and the ``action_potentials``. ``background`` takes away hum
   and drift.
4. ``plain`` reads each mean response off the trace, from its foot to its peak, for use as a check.
5. ``typical`` fits one ``curve`` to the whole ``binned_train``, which says where to look for a response.
6. ``peeling`` works through the pulses in order. ``pulse`` measures each one, with the help of ``artefact_tail`` and
   ``latency``, and its responses are then subtracted so that the next pulse does not stand on their tails.
7. ``doubts`` warns if the plain reading or the ``misses`` speak against the result, and ``figure`` draws it.
"""
