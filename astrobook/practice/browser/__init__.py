"""What Python needs in a reader's browser, where there are no threads, and no numba, scipy or matplotlib."""
