"""The paper's Appendix C. Its measurements come from other studies, so we check only what it computes from them."""

import math
from dataclasses import replace

import numpy as np
from scipy.constants import Avogadro

import astrolib as al
from astrobook.ledger.entry import Entry, about, listed, matches
from astrobook.ledger.experiments import DECREASED

SOURCE = "Appendix C"
ASTROCYTE = DECREASED.astrocyte


def _litres(diameter_nm: float) -> float:
    return math.pi / 6 * (diameter_nm * 1e-8) ** 3


def _arithmetic(title: str, says: str, found: str, pairs: list[tuple[float, float]], assumed: str = "") -> Entry:
    """A row for estimates that the paper gives as approximate, each as (ours, the paper's)."""
    return Entry(
        source=SOURCE,
        title=title,
        says=says,
        found=found,
        criterion="Each number is within 20%.",
        assumed=assumed,
        see="parameters",
        holds=all(about(*pair) for pair in pairs),
    )


def synaptic_rates() -> Entry:
    rates = [1 / seconds for seconds in (2, 1, 0.02, 0.01, 2, 0.5)]
    return _arithmetic(
        "The synapse's rate constants",
        "Recycling in 1 to 2 s, or 10 to 20 ms, gives Ω_d of 0.5 to 1, or 50 to 100, per second. Calcium decay in "
        "0.5 to 2 s gives Ω_f of 0.5 to 2.",
        f"The reciprocals are {listed(rates)} per second.",
        list(zip(rates, (0.5, 1, 50, 100, 0.5, 2), strict=True)),
    )


def values_in_range() -> Entry:
    a, synapses = ASTROCYTE, (al.DEPRESSING, al.FACILITATING)
    ranges = [
        *(("U0*", s.U0, 0, 0.9) for s in synapses),
        *(("Ω_d", s.Omega_d, 0.5, 100) for s in synapses),
        *(("Ω_f", s.Omega_f, 0.5, 2) for s in synapses),
        ("U_A", a.U_A, 0, 0.8),
        ("Ω_A", a.Omega_A, 0.01, 450),
        ("n_v", a.n_v, 1, 6),
        ("G_v", a.G_v / 1000, 20, 150),
        ("Ω_c", a.Omega_c, 50, 150),
        ("O_G", a.O_G, 0.2, 2),
        ("Ω_G", a.Omega_G * 60, 0, 1.2),
    ]
    outside = {name: f"{name} = {value:g}" for name, value, low, high in ranges if not low <= value <= high}
    return Entry(
        source="Table S1",
        title="The values lie in their ranges",
        says="A range for each parameter, and the values used in the simulations.",
        found=f"Of {len(ranges)} values, these lie outside: {listed(outside.values() or ['none'])}.",
        criterion="None lies outside.",
        condition="Ω_f may go beyond 2/s, as the text of Appendix C allows.",
        see="parameters",
        holds=not outside,
        holds_if=outside.keys() <= {"Ω_f"},
    )


def threshold_and_content() -> Entry:
    values = [125 / 1000, 850 / 1000, 60 / 3, 1 - 0.18]
    return _arithmetic(
        "The threshold, the vesicles' content and their use",
        "Thresholds of 125 to 850 nM, under peaks of 1 µM, give C_thr of 0.13 to 0.8. A third of 60 mM gives G_v "
        "from 20 mM. If 18% of the vesicles remain, U_A is up to 0.82.",
        f"{listed(values)}.",
        list(zip(values, (0.13, 0.8, 20, 0.82), strict=True)),
    )


def vesicles() -> Entry:
    small, large, typical = (1e21 * _litres(nm) for nm in (27.6 - 12.3, 110, 50))
    molecules = 0.05 * _litres(50) * Avogadro
    return _arithmetic(
        "The size of a vesicle",
        "Vesicles hold 2 to 700 zeptolitres. One of 50 nm holds 65, which at 50 mM is 2,000 molecules.",
        f"{listed([small, large, typical])} zeptolitres, and {molecules:,.0f} molecules.",
        [(small, 2), (large, 700), (typical, 65), (molecules, 2000)],
        "The smallest diameter is one deviation below the mean of 27.6 ± 12.3 nm.",
    )


def recycling() -> Entry:
    fastest, typical = 1 / 0.002, 1 / 1.5
    return _arithmetic(
        "The astrocyte's recycling rate",
        "A pore that is open for 2 ms limits Ω_A to about 450/s. Re-acidification in 1.5 s gives about 0.6/s.",
        f"{fastest:.0f} and {typical:.2f} per second.",
        [(fastest, 450), (typical, 0.6)],
    )


def peak_glutamate() -> Entry:
    reach = math.sqrt(2 * 0.2 * 1)  # µm
    volume = 0.1 * _litres(2000 * reach)
    one, ratio = 1e6 * 2000 / Avogadro / volume, _litres(50) / volume
    peak = al.astrocyte_trace(replace(ASTROCYTE, U_A=0.5), [0], [0]).G_A[0]
    return _arithmetic(
        "The peak of glutamate",
        "In 1 ms glutamate spreads 0.63 µm, through 0.1 femtolitres. So one vesicle gives 30 µM, ρ_A is 0.00065, and "
        "a release with U_A = 0.5 peaks at 60 µM.",
        f"{reach:.2f} µm, {volume * 1e15:.3f} femtolitres, {one:.0f} µM, {ratio:.5f} and {peak:.0f} µM.",
        [(reach, 0.63), (volume, 1e-16), (one, 30), (ratio, 6.5e-4), (peak, 60)],
        "The diffusion coefficient, printed without a unit, is 0.2 µm²/ms. One line has an exponent of −21 for the "
        "volume, where we use the −16 of the others.",
    )


def clearance() -> Entry:
    spread = 0.2 * 50  # µm²
    per_cubic_micron = 2000 / (8 * 0.1 * (math.pi * spread) ** 1.5) * math.exp(-(0.63**2) / (4 * spread))
    nanomolar = per_cubic_micron * 1e15 / Avogadro * 1e9
    fast, slow = math.log(60_000 / 40) / 0.05, math.log(60_000 / 25) / 0.1
    entry = _arithmetic(
        "The clearance rate",
        "Diffusion leaves 40 nM after 50 ms, which gives Ω_c ≈ 150/s. A fall to 25 nM in 100 ms gives 80/s.",
        f"{nanomolar:.0f} nM for one vesicle, and {2 * nanomolar:.0f} nM for the two of a release. The rates are "
        f"{fast:.0f} and {slow:.0f} per second.",
        [(nanomolar, 40), (fast, 150), (slow, 80)],
    )
    return replace(
        entry,
        condition="The molecules of both vesicles of the 60 µM release are counted.",
        holds_if=about(2 * nanomolar, 40) and about(fast, 150) and about(slow, 80),
    )


def transporters() -> Entry:
    v_u, peak = 60_000, al.astrocyte_trace(ASTROCYTE, [0], [0]).G_A[0]
    millimolar, micromolar = ([v_u / (K_u * unit) for K_u in (150, 100)] for unit in (1000, 1))
    return Entry(
        source=f"{SOURCE}, with the caption of Figure S5",
        title="The transporters' affinity",
        says="K_u is 100 to 150 mM, so uptake is not saturated. Uptake has v_u = 60 mM/s.",
        found=f"A pulse peaks at {peak:.0f} µM. The clearance rate v_u/K_u is {listed(millimolar)} per second at the "
        f"ends of that range, or {listed(micromolar)} if K_u is in µM. Neither is the 60/s of the simulations.",
        criterion="The peak is below K_u, and v_u/K_u reaches the 50/s that Table S1 asks of Ω_c.",
        condition="K_u is in µM, as in the first author's later code.",
        see="deeper-s5",
        holds=peak < 100_000 and min(millimolar) >= 50,
        holds_if=peak < 100 and min(micromolar) >= 50,
    )


def fading() -> Entry:
    slow, fast = 60 / 120, 60 / 50
    return _arithmetic(
        "The fading of the effect",
        "Effects that last from 50 s to 2 minutes give Ω_G of 0.5 to 1.2 per minute.",
        f"{listed([slow, fast])} per minute.",
        [(slow, 0.5), (fast, 1.2)],
    )


def onset() -> Entry:
    t = np.linspace(0, 10, 10001)
    releases = al.threshold_crossings(t, al.calcium_oscillation(t))
    peak = t[al.receptor_activation(ASTROCYTE, releases, t).argmax()]
    rise = al.threshold_crossings(t, al.calcium_oscillation(t), 0.05)[0]
    return Entry(
        source=SOURCE,
        title="The onset of the effect",
        says="O_G is chosen so that the effect peaks within the first 1 to 5 s of the calcium rise.",
        found=f"Γ peaks {peak - releases[0]:.2f} s after the release, and {peak - rise:.1f} s after calcium starts "
        "to rise.",
        criterion="Within 5 s of the rise.",
        assumed="Table S1's calcium pulse, which starts when it reaches 5% of its height.",
        see="fig-paper-3",
        holds=0 < peak - rise <= 5,
    )


def largest_effect() -> Entry:
    Gamma = np.linspace(0, 1, 1001)
    up, down = (al.basal_release(al.DEPRESSING, al.Astrocyte(alpha), Gamma) / al.DEPRESSING.U0 for alpha in (1, 0))
    least, most = np.interp(1.2, up, Gamma), np.interp(0.2, down[::-1], Gamma[::-1])
    return Entry(
        source=SOURCE,
        title="The size of the effect",
        says="From U0* = 0.5, the astrocyte can at most double U0. Effects between 120% and 20% of U0* need Γ "
        "between 0.2 and 0.8.",
        found=f"A factor of {up.max():.2f}, and Γ between {least:.2f} and {most:.2f}.",
        criterion="All three numbers match.",
        see="parameters",
        holds=matches(up.max(), "2.0") and matches(least, "0.20") and matches(most, "0.80"),
    )


def binding_rate() -> Entry:
    a = replace(ASTROCYTE, U_A=0.5)
    low, high = (Gamma * a.Omega_c / (a.U_A * 60) for Gamma in (0.2, 0.8))
    peaks = [al.receptor_activation(replace(a, O_G=O_G), [0], np.linspace(0, 1, 1001)).max() for O_G in (0.4, 2)]
    return Entry(
        source=SOURCE,
        title="The range of the binding rate",
        says="A peak Γ between 0.2 and 0.8 calls for O_G between about 0.4 and 2 per µM per second.",
        found=f"The paper's linear estimate gives {low:.1f} to {high:.1f}. In the model, O_G of 0.4 and 2 give peaks "
        f"of {listed(peaks, '.2f')}.",
        criterion="The model's peaks are about 0.2 and 0.8.",
        assumed="U_A = 0.5, and G_A = 60 µM in the estimate.",
        condition="The peak is taken from the linear estimate, and its range is rounded to one digit.",
        see="parameters",
        holds=about(peaks[0], 0.2) and about(peaks[1], 0.8),
        holds_if=matches(low, "0.4") and matches(high, "2"),
    )


CHECKS = (
    values_in_range,
    synaptic_rates,
    threshold_and_content,
    vesicles,
    recycling,
    peak_glutamate,
    clearance,
    transporters,
    fading,
    onset,
    largest_effect,
    binding_rate,
)
