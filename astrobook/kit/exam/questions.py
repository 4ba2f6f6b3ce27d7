"""Draw each question's numbers, and compute its answers.

The key's lines are worked from rounded results, as a student's are, and ``Step`` holds each to the library's value.

A function's name is that of its file in ``wording``, which can use any of the function's variables. Its arguments after
``rng`` decide the verdicts, and ``QUESTIONS`` lists the values that are dealt among the versions.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any

from numpy.random import Generator

import astrolib as al
from astrobook.kit.exam.rounding import Answer, SensitiveAnswer, Step, require
from astrolib import exact, meanfield

Numbers = dict[str, Any]

# Every comparison that decides a verdict is at least this far from a tie, so that rounding cannot change the verdict.
PROBABILITY_MARGIN = 0.1
RATIO_MARGIN = 0.1
RATE_FACTOR = 1.2
# The two conditions are rough near the limiting frequency, and we want simulated close pairs to bear them out.
LIMIT_FACTOR = 3

LEAST_CHANGE = 0.05  # between two responses or probabilities that a student must not take to be equal
SECONDS_IN_AN_HOUR = 3600
VERY_FAST = 1e9  # per second. It stands for the limit of fast input, and for a pool that refills at once


def pick(rng: Generator, lowest: float, highest: float, step: float) -> float:
    """A round number from a range that includes both of its ends."""
    steps = rng.integers(round((highest - lowest) / step), endpoint=True)
    return round(lowest + int(steps) * step, 6)


def pair_ratio(synapse: al.Synapse, interval: float) -> float:
    return float(al.paired_pulse_ratio(al.simulate(synapse, [0, interval]))[0])


def two_currents(rng: Generator, acts_on_terminal: bool, drug_factor: float) -> Numbers:
    U0 = pick(rng, 0.35, 0.65, 0.05)
    Omega_f = pick(rng, 2, 6, 0.5)
    milliseconds = pick(rng, 120, 250, 10)
    T = milliseconds / 1000
    synapse = al.Synapse(U0, Omega_d=rng.uniform(0.6, 1.3) / T, Omega_f=Omega_f)
    first = pick(rng, 100, 240, 20)
    second = round(first * pair_ratio(synapse, T))
    # If the two responses were nearly equal, a student who took them to be equal would get the answers.
    require(abs(second / first - 1) > LEAST_CHANGE)

    exact_u = al.simulate(synapse, [0, T]).u[1]
    u_before = Step(U0 * math.exp(-Omega_f * T))
    u = Answer(u_before + U0 * (1 - u_before), exact_u)
    # The second current has been rounded, so the answers must come from it, and not from the Omega_d that was drawn.
    exact_x = U0 * second / first / exact_u
    RR = Step(U0 * second / first)
    x = Answer(RR / u, exact_x)
    Omega_d = SensitiveAnswer(math.log(U0 / (1 - x)) / T, math.log(U0 / (1 - exact_x)) / T)

    drugged = replace(synapse, U0=drug_factor * U0) if acts_on_terminal else synapse
    drug_first = round(drug_factor * first)
    drug_second = round(drug_first * pair_ratio(drugged, T))
    ratio = Step(second / first)
    drug_ratio = Step(drug_second / drug_first)
    require(abs(drug_ratio - ratio) > RATIO_MARGIN if acts_on_terminal else drug_ratio == ratio)
    return locals()


def long_train(rng: Generator, is_facilitating: bool, drug: tuple[str, float]) -> Numbers:
    U0 = pick(rng, 0.15, 0.5, 0.05)
    Omega_d = pick(rng, 1.5, 6, 0.5)
    Omega_f = pick(rng, 1.5, 6, 0.5)
    require(Omega_d != Omega_f)  # or confusing the two would cost nothing
    synapse = al.Synapse(U0, Omega_d, Omega_f)
    U_thr = Answer(synapse.U_thr)
    require(abs(U0 - U_thr) > PROBABILITY_MARGIN)
    require((U0 < U_thr) == is_facilitating)

    U = round(U0 + pick(rng, 0.15, 0.3, 0.01), 2)
    exact_rate = Omega_f * (U - U0) / (U0 * (1 - U))
    f_in = Answer(exact_rate)
    X = Step(Omega_d / (Omega_d + U * f_in), float(meanfield.X_inf(synapse, exact_rate)))
    RR = Answer(U * X, float(meanfield.RR_inf(synapse, exact_rate)))

    parameter, factor = drug
    drugged = replace(synapse, **{parameter: factor * getattr(synapse, parameter)})
    fast_factor = round(float(meanfield.RR_inf(drugged, VERY_FAST) / meanfield.RR_inf(synapse, VERY_FAST)), 1)
    return locals()


def two_releases(rng: Generator, strengthens_first: bool, strengthens_other: bool) -> Numbers:
    U_A = pick(rng, 0.2, 0.5, 0.05)
    O_G = pick(rng, 0.9, 1.9, 0.2)
    Omega_c = pick(rng, 40, 80, 10)
    lifetime = pick(rng, 60, 150, 10)
    delay = pick(rng, 30, 90, 5)
    require(0.4 < delay / lifetime < 0.9)
    astrocyte = al.Astrocyte(alpha=pick(rng, 0.2, 0.8, 0.01), U_A=U_A, O_G=O_G, Omega_c=Omega_c, Omega_G=1 / lifetime)
    beta = astrocyte.beta

    exact_k = O_G * beta * U_A / Omega_c
    require(0.45 < exact_k < 1.5)  # so that q is well below k, and well below 1
    k = Step(exact_k)
    q = Answer(1 - math.exp(-k), 1 - math.exp(-exact_k))
    # The library's pulse takes a moment, so its Gamma is read a second later, and that second's decay is undone.
    exact_before, a_second_later = al.receptor_activation(astrocyte, [0, delay], [delay, delay + 1])
    before = Answer(q * math.exp(-delay / lifetime), exact_before)
    after = Answer(before + q * (1 - before), a_second_later * math.exp(1 / lifetime))

    own_U0 = pick(rng, 0.1, 0.9, 0.05)
    other_U0 = pick(rng, 0.1, 0.9, 0.05)
    Gamma = pick(rng, 0.4, 0.7, 0.05)
    control = pick(rng, 60, 150, 10)
    synapse = replace(al.DEPRESSING, U0=own_U0)
    current = round(control * float(al.basal_release(synapse, astrocyte, Gamma)) / own_U0)
    exact_U0 = own_U0 * current / control
    U0 = Step(exact_U0)
    alpha = Answer(own_U0 + (U0 - own_U0) / Gamma, own_U0 + (exact_U0 - own_U0) / Gamma)
    require(min(abs(alpha - own_U0), abs(alpha - other_U0), abs(own_U0 - other_U0)) > PROBABILITY_MARGIN)
    require((alpha > own_U0) == strengthens_first)
    require((alpha > other_U0) == strengthens_other)
    return locals()


def switch(rng: Generator, lowers_U0: bool, pair_switches: bool, train_switches: bool) -> Numbers:
    # U0 goes from one side of the threshold to the other, so every version needs just one limiting frequency.
    low_U0 = pick(rng, 0.08, 0.2, 0.01)
    high_U0 = pick(rng, 0.6, 0.8, 0.05)
    own_U0, held_U0 = (high_U0, low_U0) if lowers_U0 else (low_U0, high_U0)
    Omega_d = pick(rng, 2, 5, 0.5)
    Omega_f = pick(rng, 1.5, 4, 0.5)
    require(Omega_d != Omega_f)
    synapse = al.Synapse(own_U0, Omega_d, Omega_f)
    U_thr = Step(synapse.U_thr)
    require(low_U0 + PROBABILITY_MARGIN < U_thr < high_U0 - PROBABILITY_MARGIN)

    f_lim = Answer(meanfield.f_lim(replace(synapse, U0=low_U0)))
    # With brief facilitation, close pairs go on facilitating well above f_lim, so the fast trains are very fast.
    f_in = pick(rng, 0.5, 2, 0.5) if train_switches else pick(rng, 16, 30, 2)
    require(f_in < f_lim / LIMIT_FACTOR if train_switches else f_in > f_lim * LIMIT_FACTOR)

    milliseconds = pick(rng, 30, 90, 10)
    T = milliseconds / 1000
    U0 = pick(rng, 0.15, 0.65, 0.01)
    require(low_U0 + LEAST_CHANGE < U0 < high_U0 - LEAST_CHANGE)
    control_ratio = round(pair_ratio(synapse, T), 2)
    facilitation = Step(1 + (1 - U0) * math.exp(-Omega_f * T))
    depression = Step(1 - U0 * math.exp(-Omega_d * T))
    ratio = Answer(facilitation * depression, pair_ratio(replace(synapse, U0=U0), T))
    require(min(abs(ratio - 1), abs(control_ratio - 1), abs(ratio - control_ratio)) > RATIO_MARGIN)
    require(((ratio > 1) != (control_ratio > 1)) == pair_switches)
    return locals()


def two_drugs(rng: Generator, lowers_U0: bool, drugs_succeed: tuple[bool, bool]) -> Numbers:
    U_thr = pick(rng, 0.35, 0.55, 0.05)
    direction = -1 if lowers_U0 else 1
    own_U0 = round(U_thr - direction * pick(rng, 0.1, 0.25, 0.05), 2)
    alpha = round(U_thr + direction * pick(rng, 0.15, 0.3, 0.05), 2)
    q = pick(rng, 0.5, 0.8, 0.05)
    lifetime = pick(rng, 80, 150, 10)

    # The paper gives U_thr and q. Any synapse and astrocyte that have those values will give the same threshold rate.
    synapse = al.Synapse(own_U0, Omega_d=U_thr, Omega_f=1 - U_thr)
    astrocyte = al.Astrocyte(alpha, Omega_A=VERY_FAST, Omega_G=1 / lifetime)
    astrocyte = replace(astrocyte, O_G=-math.log(1 - q) * astrocyte.Omega_c / (astrocyte.beta * astrocyte.U_A))
    Gamma_thr = Answer((U_thr - own_U0) / (alpha - own_U0))
    require(Gamma_thr != 0.5)  # or confusing the active receptors with the idle ones would cost nothing
    exact_rate = exact.f_thr(synapse, astrocyte)
    f_thr = Step(Gamma_thr / (lifetime * q * (1 - Gamma_thr)), exact_rate)
    needed = Answer(SECONDS_IN_AN_HOUR * f_thr, SECONDS_IN_AN_HOUR * exact_rate)

    C_thr = 0.4
    heights = [0.2, 0.3, 0.6]
    height_factor = 1.5
    peaks = [pick(rng, 20, 60, 1), pick(rng, 3, 40, 1), pick(rng, 4, 30, 1)]  # in an hour, of each height
    rows = list(zip(heights, peaks, strict=True))
    untreated = sum(count for height, count in rows if height > C_thr)
    taller = sum(count for height, count in rows if height_factor * height > C_thr)
    faster = 2 * untreated
    require(taller != faster)
    require(untreated < needed / RATE_FACTOR)
    for rate, succeeds in zip([taller, faster], drugs_succeed, strict=True):
        require(rate > needed * RATE_FACTOR if succeeds else rate < needed / RATE_FACTOR)
    return locals()


_HALF_AND_HALF = [True, True, False, False]
QUESTIONS: Mapping[Callable[..., Numbers], Mapping[str, Sequence[Any]]] = {
    two_currents: {"acts_on_terminal": _HALF_AND_HALF, "drug_factor": [0.5, 0.6, 1.4, 1.5]},
    long_train: {
        "is_facilitating": _HALF_AND_HALF,
        "drug": [("U0", 0.5), ("Omega_f", 2), ("Omega_d", 0.5), ("Omega_d", 2)],
    },
    two_releases: {"strengthens_first": _HALF_AND_HALF, "strengthens_other": _HALF_AND_HALF},
    switch: {"lowers_U0": _HALF_AND_HALF, "pair_switches": _HALF_AND_HALF, "train_switches": _HALF_AND_HALF},
    two_drugs: {
        "lowers_U0": _HALF_AND_HALF,
        "drugs_succeed": [(True, True), (True, False), (False, True), (False, False)],
    },
}
