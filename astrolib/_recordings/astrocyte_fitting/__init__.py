"""Fit the astrocyte to the amplitudes that several cells gave before and after its releases.

- ``cells`` checks the arguments, and ``experiment`` holds the cells end to end.
- ``search`` finds the best fit, freely or with one quantity held at a given value.
- ``scatter`` judges a difference by how much the cells disagree about it.
- ``intervals`` uses those two to decide whether there is an effect, and to give each quantity a 95% interval.
- ``notes`` looks for what could imitate an astrocyte, and words the reasons for caution.
- ``fit`` puts the answer together. ``time_course`` averages it in bins, and ``figure`` draws those.
"""
