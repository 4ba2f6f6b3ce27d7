"""The model's equations, solved from one event to the next.

numba compiles these functions, and the book translates the same source to JavaScript for its
explorers. So they keep to numbers, flat arrays, loops and ``math``, never use a negative index,
and fill arrays that the caller allocates. They share one file because numba does not notice when
a cached function's callee changes in another.
"""

import math
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np

from astrolib._checks import Array, Indices

_F = TypeVar("_F", bound=Callable[..., Any])

# A pulse is over once the glutamate left could activate no more than this fraction of receptors.
SPENT_DOSE = 1e-12
TAYLOR = np.array([1 / math.factorial(k) for k in range(9, -1, -1)])
NODES, WEIGHTS = np.polynomial.legendre.leggauss(8)


def kernel(function: _F) -> _F:
    """Compile on first use, releasing the interpreter's lock so that threads run side by side."""
    # "contract" lets a·b + c be one instruction, rounded once. It relaxes no other rule of arithmetic.
    options: dict[str, Any] = {"nogil": True, "error_model": "numpy", "fastmath": {"contract"}}
    try:
        return cast(_F, numba.njit(function, cache=True, **options))
    except RuntimeError:  # no folder is writable, so compile afresh in each process
        return cast(_F, numba.njit(function, **options))


@kernel
def decay(z: float) -> float:
    """exp(−z) for z ≥ 0, to within 1e-14.

    numba calls ``math.exp`` for one number at a time. This is plain arithmetic, which the processor
    applies to several at once: a Taylor series for exp(−z/64), squared six times.
    """
    result = 0.0
    for k in range(10):
        result = TAYLOR[k] - result * (min(z, 40.0) / 64)
    for _ in range(6):
        result *= result
    return result


# The synapse


@kernel
def relax(u: float, x: float, dt: float, Omega_d: float, Omega_f: float) -> tuple[float, float]:
    """u and x after ``dt`` seconds without a spike (equations 1 and 2)."""
    return u * decay(Omega_f * dt), 1.0 - (1.0 - x) * decay(Omega_d * dt)


@kernel
def spike(u: float, x: float, U0: float) -> tuple[float, float, float]:
    """u and x just after a spike, and the resources RR that it releases."""
    u = U0 + (1.0 - U0) * u  # u + U0·(1 − u), with one step fewer that waits for u
    return u, x * (1.0 - u), u * x


@kernel
def respond(t: Array, U0: Array, Omega_d: float, Omega_f: float, us: Array, xs: Array, RRs: Array) -> None:
    """Fill u, x and RR at each spike of a train, starting from rest."""
    # Relaxation is linear, so first find what each interval does to u = 1 and x = 0. No step of this
    # loop waits for the one before, which makes it several times faster than relaxing in the second.
    for i in range(len(t) - 1):
        u_kept, x_refilled = relax(1.0, 0.0, t[i + 1] - t[i], Omega_d, Omega_f)
        us[i + 1] = u_kept
        xs[i + 1] = x_refilled
    u, x = 0.0, 1.0
    for i in range(len(t)):
        if i > 0:
            u, x = u * us[i], xs[i] + (1.0 - xs[i]) * x
        xs[i] = x
        u, x, RR = spike(u, x, U0[i])
        us[i] = u
        RRs[i] = RR


@kernel
def draw_vesicles(rng: np.random.Generator, t: Array, us: Array, Omega_d: float, sites: int, out: Indices) -> None:
    """Fill a row of vesicle counts for each trial. ``us`` has a row for each, or one for all. Not for the browser."""
    for k in range(len(out)):
        full = sites
        for i in range(len(t)):
            if i > 0:
                _, refilled = relax(0.0, 0.0, t[i] - t[i - 1], Omega_d, 0.0)
                full += rng.binomial(sites - full, refilled)
            out[k, i] = rng.binomial(full, us[k % len(us), i])
            full -= out[k, i]


@kernel
def latest(events: Array, t: float, guess: int, first: int, stop: int) -> int:
    """Index of the last of ``events[first:stop]`` at or before ``t``, or else ``first`` − 1.

    No search is needed if it is ``guess`` or the next.
    """
    low, high = first - 1, stop
    for j in range(max(guess, first), min(guess + 3, stop)):
        if events[j] <= t:
            low = j
        else:
            high = min(high, j)
    while high - low > 1:
        middle = (low + high) // 2
        if events[middle] <= t:
            low = middle
        else:
            high = middle
    return low


# The astrocyte. Its glutamate is carried as a "dose", O_G·G_A/Omega_c: the integral of the receptors'
# activation rate over the rest of the pulse. Like G_A, the dose decays at the rate Omega_c.


@kernel
def refill(x_A: float, dt: float, Omega_A: float) -> float:
    """The astrocyte's pool after ``dt`` seconds without a release (equation S7)."""
    return 1.0 - (1.0 - x_A) * math.exp(-Omega_A * dt)


@kernel
def clear(G_A: float, dt: float, Omega_c: float) -> float:
    """Glutamate, or its dose, after ``dt`` seconds without a release (equation S18)."""
    return G_A * math.exp(-Omega_c * dt)


@kernel
def exocytose(x_A: float, G_A: float, U_A: float, beta: float) -> tuple[float, float]:
    """The pool and the glutamate just after a release (equations S9 and S14)."""
    return x_A - U_A * x_A, G_A + beta * U_A * x_A


@kernel
def pulse_series(dose: float, ratio: float) -> float:
    """A particular solution of equation 6, as a power series in the dose; ``ratio`` is Omega_G/Omega_c."""
    total, term, k = 0.0, -1.0, 1
    while abs(term) > 1e-16:
        term *= dose / (k - ratio)
        total += term
        k += 1
    return total


@kernel
def pulse_integral(dose_left: float, span: float, ratio: float) -> float:
    """Receptors that were activated in the last ``span`` clearance times and are active still.

    Gauss-Legendre quadrature, back from the present, in panels over which the integrand changes little.
    """
    total, back = 0.0, 0.0
    while back < span and ratio * back + dose_left * math.expm1(back) < 40.0:
        width = min(span - back, 2.0 / (2.0 + ratio + dose_left * math.exp(back)))
        for k in range(len(NODES)):
            z = back + 0.5 * width * (1.0 + NODES[k])
            total += 0.5 * width * WEIGHTS[k] * dose_left * math.exp(z - ratio * z - dose_left * math.expm1(z))
        back += width
    return total


@kernel
def pulse_length(dose: float, Omega_c: float) -> float:
    """Seconds until the dose is spent."""
    return (math.log(dose) - math.log(SPENT_DOSE)) / Omega_c if dose > SPENT_DOSE else 0.0


@kernel
def series_suits(dose: float, ratio: float) -> bool:
    """The series is faster than the integral, but beyond this it loses digits."""
    return dose < 5.0 and ratio < 0.5


@kernel
def pulse_constant(Gamma: float, dose: float, ratio: float) -> float:
    """The constant of integration that starts a pulse from ``Gamma``. It serves every spike within that pulse."""
    return Gamma - pulse_series(dose, ratio) if series_suits(dose, ratio) else Gamma


@kernel
def during_pulse(constant: float, dose: float, dt: float, Omega_c: float, Omega_G: float) -> float:
    """Γ after ``dt`` seconds of a glutamate pulse: equation 6, solved with its integrating factor."""
    dose_left, ratio = clear(dose, dt, Omega_c), Omega_G / Omega_c
    if series_suits(dose, ratio):
        spent, particular = dose - dose_left, pulse_series(dose_left, ratio)
    else:  # a large dose would lose digits in that difference
        spent, particular = -dose * math.expm1(-Omega_c * dt), pulse_integral(dose_left, Omega_c * dt, ratio)
    return min(1.0, max(0.0, particular + constant * math.exp(-spent - Omega_G * dt)))


@kernel
def activate(Gamma: float, dose: float, dt: float, Omega_c: float, Omega_G: float) -> float:
    """Γ after ``dt`` seconds without a release: what is left of the pulse, and then a plain decay."""
    pulse, constant = min(dt, pulse_length(dose, Omega_c)), pulse_constant(Gamma, dose, Omega_G / Omega_c)
    return during_pulse(constant, dose, pulse, Omega_c, Omega_G) * decay(Omega_G * (dt - pulse))


@kernel
def run_astrocyte(
    releases: Array, starts: Indices, U_A: float, Omega_A: float, beta: float, Omega_c: float, O_G: float,
    Omega_G: float, x_As: Array, G_As: Array, constants: Array, lengths: Array, settled: Array,
) -> None:  # fmt: skip
    """Fill x_A and G_A just after each release, and its pulse's constant, length and final Γ.

    Trial k has ``releases[starts[k]:starts[k + 1]]``, and begins at rest.
    """
    for k in range(len(starts) - 1):
        x_A, G_A, Gamma, dose = 1.0, 0.0, 0.0, 0.0
        for j in range(starts[k], starts[k + 1]):
            if j > starts[k]:
                dt = releases[j] - releases[j - 1]
                if dt > lengths[j - 1]:
                    Gamma = settled[j - 1] * decay(Omega_G * (dt - lengths[j - 1]))
                else:
                    Gamma = during_pulse(constants[j - 1], dose, dt, Omega_c, Omega_G)
                x_A, G_A = refill(x_A, dt, Omega_A), clear(G_A, dt, Omega_c)
            x_A, G_A = exocytose(x_A, G_A, U_A, beta)
            dose = O_G * G_A / Omega_c
            x_As[j] = x_A
            G_As[j] = G_A
            constants[j] = pulse_constant(Gamma, dose, Omega_G / Omega_c)
            lengths[j] = pulse_length(dose, Omega_c)
            settled[j] = during_pulse(constants[j], dose, lengths[j], Omega_c, Omega_G)


@kernel
def sample_pool(
    t: Array, events: Array, x_after: Array, y_after: Array, Omega_x: float, Omega_y: float, xs: Array, ys: Array
) -> None:
    """Fill a pool x that refills and a y that fades at any times: x_A and G_A, or the synapse's x and u."""
    j = -1
    for i in range(len(t)):
        j = latest(events, t[i], j, 0, len(events))
        xs[i] = refill(x_after[j], t[i] - events[j], Omega_x) if j >= 0 else 1.0
        ys[i] = clear(y_after[j], t[i] - events[j], Omega_y) if j >= 0 else 0.0


@kernel
def sample_receptors(
    t: Array, starts: Indices, releases: Array, release_starts: Indices, doses: Array, constants: Array, lengths: Array,
    settled: Array, Omega_c: float, Omega_G: float, ages: Array, out: Array,
) -> None:  # fmt: skip
    """Fill Γ at any times of each trial, from what ``run_astrocyte`` found for each pulse.

    The decay since the pulse ended waits, in the scratch array ``ages``, for a fast loop of its own.
    """
    for k in range(len(starts) - 1):
        first, stop = release_starts[k], release_starts[k + 1]
        j, start, end, until, level = first - 1, 0.0, 0.0, -math.inf, 0.0
        for i in range(starts[k], starts[k + 1]):
            if not start <= t[i] < until:
                j = latest(releases, t[i], j, first, stop)
                until = releases[j + 1] if j + 1 < stop else math.inf
                start = releases[j] if j >= first else -math.inf
                end = start + lengths[j] if j >= first else -math.inf
                level = settled[j] if j >= first else 0.0
            if t[i] <= end:
                out[i] = during_pulse(constants[j], doses[j], t[i] - start, Omega_c, Omega_G)
                ages[i] = 0.0
            else:
                out[i] = level
                ages[i] = t[i] - end
    for i in range(len(t)):
        out[i] *= decay(Omega_G * ages[i])


@kernel
def basal(Gamma: float, U0_star: float, alpha: float) -> float:
    """U0(Γ) (equation 5), arranged so that α = U0* returns U0* to the last bit."""
    return U0_star + (alpha - U0_star) * Gamma


@kernel
def modulate(values: Array, U0_star: float, alpha: float) -> None:
    """Replace each Γ in ``values`` with U0(Γ)."""
    for i in range(len(values)):
        values[i] = basal(values[i], U0_star, alpha)


@kernel
def respond_each(
    t: Array, starts: Indices, U0_star: Array, Omega_d: Array, Omega_f: Array, alpha: float, values: Array, us: Array,
    xs: Array, RRs: Array,
) -> None:  # fmt: skip
    """``modulate`` and ``respond`` in each trial k, with its own synapse and the spikes from ``starts[k]`` on."""
    for k in range(len(starts) - 1):
        a, b = starts[k], starts[k + 1]
        modulate(values[a:b], U0_star[k], alpha)
        respond(t[a:b], values[a:b], Omega_d[k], Omega_f[k], us[a:b], xs[a:b], RRs[a:b])


# Li-Rinzel calcium. It has no closed form, so this is the one part of the model that takes time steps.
# ``cell`` holds the fields of a LiRinzel, in order.


@kernel
def calcium_slopes(c: float, h: float, IP3: float, cell: Array) -> tuple[float, float]:
    """The rates of change of calcium and of the gate h."""
    r_C, r_L, C_T, c1, v_ER, K_ER = cell[0], cell[1], cell[2], cell[3], cell[4], cell[5]
    d1, d2, d3, d5, a2 = cell[6], cell[7], cell[8], cell[9], cell[10]
    gate = h * IP3 / (IP3 + d1) * c / (c + d5)
    influx = (r_C * gate * gate * gate + r_L) * (C_T - (1.0 + c1) * c)
    pump = v_ER * c * c / (c * c + K_ER * K_ER)
    Q = d2 * (IP3 + d1) / (IP3 + d3)
    return influx - pump, a2 * (Q * (1.0 - h) - c * h)


@kernel
def calcium_at_rest(IP3: float, cell: Array) -> tuple[float, float]:
    """Calcium and h at the lowest steady state: walk up from zero, and halve each stride that would pass it."""
    c, h, stride = 0.0, 1.0, 1e-3 * cell[2]
    while stride > 1e-15 * cell[2]:
        _, opening = calcium_slopes(c + stride, 0.0, IP3, cell)
        _, closing = calcium_slopes(c + stride, 1.0, IP3, cell)
        h = opening / (opening - closing)  # where h's slope, which is linear in h, is zero
        rise, _ = calcium_slopes(c + stride, h, IP3, cell)
        if rise > 0.0:
            c += stride
        else:
            stride *= 0.5
    return c, h


@kernel
def calcium_step(
    c: float, h: float, IP3: float, dt: float, IP3_rest: float, tau_IP3: float, cell: Array
) -> tuple[float, float, float]:
    """Calcium, h and IP3 after one fourth-order Runge-Kutta step, while IP3 relaxes toward ``IP3_rest``."""
    kept = math.exp(-0.5 * dt / tau_IP3)
    halfway, end = IP3_rest + (IP3 - IP3_rest) * kept, IP3_rest + (IP3 - IP3_rest) * kept * kept
    dc1, dh1 = calcium_slopes(c, h, IP3, cell)
    dc2, dh2 = calcium_slopes(c + 0.5 * dt * dc1, h + 0.5 * dt * dh1, halfway, cell)
    dc3, dh3 = calcium_slopes(c + 0.5 * dt * dc2, h + 0.5 * dt * dh2, halfway, cell)
    dc4, dh4 = calcium_slopes(c + dt * dc3, h + dt * dh3, end, cell)
    return c + dt * (dc1 + 2.0 * (dc2 + dc3) + dc4) / 6.0, h + dt * (dh1 + 2.0 * (dh2 + dh3) + dh4) / 6.0, end


@kernel
def run_calcium(t: Array, c: float, h: float, IP3: float, step: float, cell: Array, cs: Array, hs: Array) -> None:
    """Fill calcium and h at the times ``t`` under constant IP3, from the given state at ``t[0]``."""
    for i in range(len(t)):
        left = t[i] - t[i - 1] if i > 0 else 0.0
        while left > 0.0:
            c, h, _ = calcium_step(c, h, IP3, min(step, left), IP3, math.inf, cell)
            left -= step
        cs[i] = c
        hs[i] = h


@kernel
def run_until_release(
    c: float, h: float, IP3: float, span: float, C_thr: float, IP3_rest: float, tau_IP3: float, step: float, cell: Array
) -> tuple[float, float, float, float, bool]:
    """Advance by ``span`` seconds, or until calcium rises through ``C_thr``.

    Returns calcium, h, IP3, the seconds left of the span, and whether calcium crossed.
    """
    while span > 0.0:
        dt = min(step, span)
        c_next, h_next, IP3_next = calcium_step(c, h, IP3, dt, IP3_rest, tau_IP3, cell)
        if c < C_thr <= c_next:
            too_short = 0.0
            for _ in range(40):  # bisect on the step's length
                middle = 0.5 * (too_short + dt)
                c_next, h_next, IP3_next = calcium_step(c, h, IP3, middle, IP3_rest, tau_IP3, cell)
                if c_next < C_thr:
                    too_short = middle
                else:
                    dt = middle
            c, h, IP3 = calcium_step(c, h, IP3, dt, IP3_rest, tau_IP3, cell)
            return C_thr, h, IP3, span - dt, True  # not a rounding error below it, or it would cross again
        c, h, IP3, span = c_next, h_next, IP3_next, span - dt
    return c, h, IP3, 0.0, False


@kernel
def run_loop(
    t: Array, spikes: Array, synapse: Array, astrocyte: Array, cell: Array, coupling: Array, step: float, cs: Array,
    hs: Array, IP3s: Array, releases: Array,
) -> int:  # fmt: skip
    """Run a synapse that drives its own astrocyte, from rest at ``t[0]``.

    Fills calcium, h and IP3 at the times ``t``, and the release times, whose number it returns.
    """
    U0_star, Omega_d, Omega_f = synapse[0], synapse[1], synapse[2]
    alpha, U_A, Omega_A, beta = astrocyte[0], astrocyte[1], astrocyte[2], astrocyte[3]
    Omega_c, O_G, Omega_G = astrocyte[4], astrocyte[5], astrocyte[6]
    delta, C_thr, IP3_rest, tau_IP3 = coupling[0], coupling[1], coupling[2], coupling[3]
    u, x, last_spike = 0.0, 1.0, t[0]
    x_A, G_A, Gamma, last_release = 1.0, 0.0, 0.0, t[0]
    c, h = calcium_at_rest(IP3_rest, cell)
    IP3, now = IP3_rest, t[0]
    i, j, n = 0, 0, 0  # the next sample, spike and release
    while i < len(t):
        spike_is_next = j < len(spikes) and spikes[j] <= t[i]
        goal = spikes[j] if spike_is_next else t[i]
        c, h, IP3, left, crossed = run_until_release(c, h, IP3, goal - now, C_thr, IP3_rest, tau_IP3, step, cell)
        now = max(now, goal - left)
        age = now - last_release
        if crossed:
            Gamma = activate(Gamma, O_G * G_A / Omega_c, age, Omega_c, Omega_G)
            x_A, G_A = exocytose(refill(x_A, age, Omega_A), clear(G_A, age, Omega_c), U_A, beta)
            releases[n] = now
            last_release, n = now, n + 1
        elif spike_is_next:
            U0 = basal(activate(Gamma, O_G * G_A / Omega_c, age, Omega_c, Omega_G), U0_star, alpha)
            u, x = relax(u, x, now - last_spike, Omega_d, Omega_f)
            u, x, RR = spike(u, x, U0)
            IP3 += delta * RR
            last_spike, j = now, j + 1
        else:
            cs[i] = c
            hs[i] = h
            IP3s[i] = IP3
            i += 1
    return n
