"""Astrocyte regulation of short-term plasticity, after De Pittà, Volman, Berry and Ben-Jacob (2011).

Times are in seconds, rates in hertz and concentrations in µM.
"""

from astrolib import exact, meanfield
from astrolib._astrocyte import AstrocyteTrace, astrocyte_trace, basal_release, receptor_activation
from astrolib._calcium import calcium_oscillation, threshold_crossings
from astrolib._li_rinzel import CalciumTrace, LiRinzel, li_rinzel_trace
from astrolib._loop import LoopTrace, close_loop
from astrolib._pairs import PairCounts, Pairs, TrialPairs, classify_pairs, count_pairs, paired_pulse_ratio
from astrolib._parameters import DEPRESSING, FACILITATING, Astrocyte, Synapse
from astrolib._recordings.amplitudes import Amplitudes
from astrolib._recordings.astrocyte_fitting.fit import AstrocyteFit, fit_astrocyte
from astrolib._recordings.fitting.fit import SynapseFit, fit_synapse
from astrolib._recordings.measuring.measure import measure_amplitudes
from astrolib._recordings.reading.readers import read_amplitudes, read_calcium, read_spike_times
from astrolib._recordings.reading.recording import Recording
from astrolib._recordings.reading.sweeps import read_sweeps
from astrolib._recordings.transients import release_times
from astrolib._results import Response, Trials
from astrolib._simulation import SynapseTrace, simulate, synapse_trace
from astrolib._sweep import sweep
from astrolib._trains import burst_train, paired_train, poisson_train, poisson_trains, regular_train
from astrolib._vesicles import release_vesicles

__version__ = "1.2.0"
__all__ = [
    "DEPRESSING",
    "FACILITATING",
    "Amplitudes",
    "Astrocyte",
    "AstrocyteFit",
    "AstrocyteTrace",
    "CalciumTrace",
    "LiRinzel",
    "LoopTrace",
    "PairCounts",
    "Pairs",
    "Recording",
    "Response",
    "Synapse",
    "SynapseFit",
    "SynapseTrace",
    "TrialPairs",
    "Trials",
    "astrocyte_trace",
    "basal_release",
    "burst_train",
    "calcium_oscillation",
    "classify_pairs",
    "close_loop",
    "count_pairs",
    "exact",
    "fit_astrocyte",
    "fit_synapse",
    "li_rinzel_trace",
    "meanfield",
    "measure_amplitudes",
    "paired_pulse_ratio",
    "paired_train",
    "poisson_train",
    "poisson_trains",
    "read_amplitudes",
    "read_calcium",
    "read_spike_times",
    "read_sweeps",
    "receptor_activation",
    "regular_train",
    "release_times",
    "release_vesicles",
    "simulate",
    "sweep",
    "synapse_trace",
    "threshold_crossings",
]
