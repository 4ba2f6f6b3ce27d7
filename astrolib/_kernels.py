"""The model's equations, solved from one event to the next. Equation numbers are the paper's.

1. The synapse: how spikes use up its resources, and raise its release probability.
2. The astrocyte: how its releases use up its pool, and put glutamate outside the synapse.
3. The receptors: how that glutamate activates them, and so changes the synapse's U0.
4. Calcium: what makes the astrocyte release, and the loop in which the synapse drives it.
5. Numerical tools. They hold no biology, and a first reading can skip them.

A function marked ``@kernel`` is compiled by numba, and the book translates the same source to JavaScript for its
sliders. So a kernel keeps to numbers, flat arrays, named tuples, loops and ``math``, and never uses a negative index.
It returns no array, but fills those that its caller passes as the last arguments. The kernels share one file because
numba does not notice when a function that it has cached calls one that has changed in another file.
"""

import math
from typing import NamedTuple

import numpy as np

from astrolib._checks import Array, Indices
from astrolib._compile import kernel

# ---------------------------------------------------------------------------------------------------------------------
# 1. The synapse
#
# It has two variables: x is the fraction of its resources that are available, and u is the probability that a spike
# releases them. At rest, u is 0 and x is 1.
# ---------------------------------------------------------------------------------------------------------------------


@kernel
def relax(u: float, x: float, dt: float, Omega_d: float, Omega_f: float) -> tuple[float, float]:
    """u and x after ``dt`` seconds without a spike (equations 1 and 2). ``decay(z)`` is exp(−z)."""
    u = u * decay(Omega_f * dt)
    x = 1.0 - (1.0 - x) * decay(Omega_d * dt)
    return u, x


@kernel
def spike(u: float, x: float, U0: float) -> tuple[float, float, float]:
    """u and x just after a spike, and the resources RR that it releases. First u jumps, and then x drops."""
    u = U0 + (1.0 - U0) * u  # the same as u + U0·(1 − u)
    RR = u * x
    x = x * (1.0 - u)  # the same as x − RR
    return u, x, RR


@kernel
def respond(t: Array, U0: Array, Omega_d: float, Omega_f: float, u_out: Array, x_out: Array, RR_out: Array) -> None:
    """Take a synapse from rest through the spikes at the times ``t``, where its basal release probability is ``U0``.

    For each spike, fill in u just after its jump, x just before its drop, and their product RR.

    The plain way is one loop that calls ``relax`` and then ``spike``. Two loops are several times faster, because the
    processor can work on several intervals at once if none of them waits for the spike before. So the first loop finds
    what share of u each interval keeps, and what share of the missing resources it refills. The second loop
    goes from spike to spike, and applies the two shares to u and x.
    """
    # u_out and x_out serve as scratch space: the second loop reads each share, and then writes its result over it.
    share_kept = u_out
    share_refilled = x_out
    for i in range(len(t) - 1):
        interval = t[i + 1] - t[i]
        # Starting from u = 1 and x = 0, the values that ``relax`` returns are the two shares.
        share_kept[i + 1], share_refilled[i + 1] = relax(1.0, 0.0, interval, Omega_d, Omega_f)

    u = 0.0
    x = 1.0
    for i in range(len(t)):
        if i > 0:
            u = u * share_kept[i]
            x = share_refilled[i] + (1.0 - share_refilled[i]) * x  # the same as x + share·(1 − x)
        x_out[i] = x
        u, x, RR = spike(u, x, U0[i])
        u_out[i] = u
        RR_out[i] = RR


@kernel
def sample_synapse(
    t: Array, spikes: Array, u_after: Array, x_after: Array, Omega_d: float, Omega_f: float, u_out: Array, x_out: Array
) -> None:
    """Fill in u and x at any times ``t``, from their values just after each spike."""
    last = -1  # the latest spike so far
    for i in range(len(t)):
        last = latest(spikes, t[i], last, 0, len(spikes))
        if last < 0:
            u_out[i] = 0.0
            x_out[i] = 1.0
        else:
            elapsed = t[i] - spikes[last]
            u_out[i], x_out[i] = relax(u_after[last], x_after[last], elapsed, Omega_d, Omega_f)


@kernel
def draw_vesicles(
    rng: np.random.Generator, t: Array, u: Array, Omega_d: float, sites: int, released_out: Indices
) -> None:
    """Fill in how many whole vesicles each spike releases by chance, from ``sites`` docking sites that start full.

    ``u`` and ``released_out`` have a row for each trial and a column for each spike. Because of those rows and of
    ``rng``, this is a kernel that the sliders cannot use.
    """
    for trial in range(len(released_out)):
        full = sites
        for i in range(len(t)):
            if i > 0:
                # The chance that an empty site has refilled equals the value to which x would recover from 0.
                _, chance_of_refilling = relax(0.0, 0.0, t[i] - t[i - 1], Omega_d, 0.0)
                full += rng.binomial(sites - full, chance_of_refilling)
            released = rng.binomial(full, u[trial, i])
            released_out[trial, i] = released
            full -= released


# ---------------------------------------------------------------------------------------------------------------------
# 2. The astrocyte
#
# It too has two variables: x_A is the fraction of its pool of vesicles that is available, and G_A is the glutamate that
# it has put outside the synapse. At rest, x_A is 1 and G_A is 0.
# ---------------------------------------------------------------------------------------------------------------------


class AstrocyteConstants(NamedTuple):
    """What the kernels need of an ``Astrocyte``, under the same names. numba takes a named tuple, but no dataclass."""

    alpha: float
    U_A: float
    Omega_A: float
    beta: float
    Omega_c: float
    O_G: float
    Omega_G: float


@kernel
def refill(x_A: float, dt: float, Omega_A: float) -> float:
    """The astrocyte's pool after ``dt`` seconds without a release (equation S7)."""
    return 1.0 - (1.0 - x_A) * math.exp(-Omega_A * dt)


@kernel
def clear(G_A: float, dt: float, Omega_c: float) -> float:
    """The glutamate after ``dt`` seconds without a release (equation S18)."""
    return G_A * math.exp(-Omega_c * dt)


@kernel
def exocytose(x_A: float, G_A: float, U_A: float, beta: float) -> tuple[float, float]:
    """The pool and the glutamate just after a release (equations S9 and S14)."""
    G_A = G_A + beta * U_A * x_A
    x_A = x_A - U_A * x_A
    return x_A, G_A


@kernel
def sample_astrocyte(
    t: Array,
    releases: Array,
    x_A_after: Array,
    G_A_after: Array,
    astrocyte: AstrocyteConstants,
    x_A_out: Array,
    G_A_out: Array,
) -> None:
    """Fill in x_A and G_A at any times ``t``, from their values just after each release."""
    last = -1  # the latest release so far
    for i in range(len(t)):
        last = latest(releases, t[i], last, 0, len(releases))
        if last < 0:
            x_A_out[i] = 1.0
            G_A_out[i] = 0.0
        else:
            elapsed = t[i] - releases[last]
            x_A_out[i] = refill(x_A_after[last], elapsed, astrocyte.Omega_A)
            G_A_out[i] = clear(G_A_after[last], elapsed, astrocyte.Omega_c)


# ---------------------------------------------------------------------------------------------------------------------
# 3. The receptors
#
# Γ is the fraction of the synapse's receptors that are active. Glutamate activates idle ones, and the effect fades:
#
#     dΓ/dt = O_G·G_A·(1 − Γ) − Omega_G·Γ                                                                  (equation 6)
#
# Each release gives a pulse of glutamate. With the paper's parameters it decays with a time constant of 17 ms, and we
# follow it for about half a second, until it is negligible. During the pulse both terms matter. After the pulse only
# the second term is left, and Γ decays exponentially.
#
# We measure a pulse by its "dose", O_G·G_A/Omega_c. That is the rate of activation, O_G·G_A, summed over all the time
# still to come. If nothing faded, the pulse would leave idle the share exp(−dose) of the receptors that it found idle.
# The dose has no unit. One release from the paper's astrocyte gives 1.95, and so activates 86% of the idle receptors.
# ---------------------------------------------------------------------------------------------------------------------

# A pulse counts as over once its dose has fallen to this. The rest could activate no more than this fraction of the
# receptors, which is far below the 1e-9 to which the tests hold Γ.
SPENT_DOSE = 1e-12


@kernel
def basal(Gamma: float, U0_star: float, alpha: float) -> float:
    """U0(Γ) = (1 − Γ)·U0* + α·Γ (equation 5), arranged so that α = U0* returns U0* to the last bit."""
    return U0_star + (alpha - U0_star) * Gamma


@kernel
def modulate(Gamma: Array, U0_star: float, alpha: float, U0_out: Array) -> None:
    """Fill in U0(Γ) for each value in ``Gamma``."""
    for i in range(len(Gamma)):
        U0_out[i] = basal(Gamma[i], U0_star, alpha)


@kernel
def dose_of(G_A: float, astrocyte: AstrocyteConstants) -> float:
    """The dose that the glutamate ``G_A`` will deliver while it is cleared."""
    return astrocyte.O_G * G_A / astrocyte.Omega_c


@kernel
def pulse_length(dose: float, Omega_c: float) -> float:
    """The seconds until a dose is spent. Like the glutamate, it decays at the rate Omega_c."""
    if dose <= SPENT_DOSE:
        return 0.0
    return (math.log(dose) - math.log(SPENT_DOSE)) / Omega_c


@kernel
def during_pulse(constant: float, dose: float, dt: float, astrocyte: AstrocyteConstants) -> float:
    """Γ at ``dt`` seconds into a pulse that began with ``dose``.

    Take any one solution of equation 6, and call it the particular solution. It need not start at our Γ, or even lie
    between 0 and 1. The difference y between two solutions obeys dy/dt = −(O_G·G_A + Omega_G)·y, so it decays, and

        Γ = particular + constant·exp(−(dose spent so far) − Omega_G·dt)

    ``pulse_constant`` finds the constant. The particular solution has no elementary formula, so it is summed as a
    series where that is accurate, and otherwise integrated numerically.
    """
    rate_ratio = astrocyte.Omega_G / astrocyte.Omega_c
    dose_left = clear(dose, dt, astrocyte.Omega_c)
    if series_is_accurate(dose, rate_ratio):
        particular = pulse_series(dose_left, rate_ratio)
        dose_spent = dose - dose_left
    else:
        particular = pulse_integral(dose_left, astrocyte.Omega_c * dt, rate_ratio)
        dose_spent = -dose * math.expm1(-astrocyte.Omega_c * dt)  # for a large dose, subtraction would lose digits
    Gamma = particular + constant * math.exp(-dose_spent - astrocyte.Omega_G * dt)
    return min(1.0, max(0.0, Gamma))  # rounding must not take a fraction out of [0, 1]


@kernel
def pulse_constant(Gamma: float, dose: float, astrocyte: AstrocyteConstants) -> float:
    """The constant for which ``during_pulse`` starts from ``Gamma``: that value less the particular solution."""
    rate_ratio = astrocyte.Omega_G / astrocyte.Omega_c
    if series_is_accurate(dose, rate_ratio):
        return Gamma - pulse_series(dose, rate_ratio)
    return Gamma  # the integral starts from zero


@kernel
def after_pulse(Gamma: float, dt: float, Omega_G: float) -> float:
    """Γ after ``dt`` seconds without glutamate."""
    return Gamma * decay(Omega_G * dt)


@kernel
def activate(Gamma: float, G_A: float, dt: float, astrocyte: AstrocyteConstants) -> float:
    """Γ after ``dt`` seconds without a release: first what is left of the pulse, and then the plain decay."""
    dose = dose_of(G_A, astrocyte)
    time_in_pulse = min(dt, pulse_length(dose, astrocyte.Omega_c))
    constant = pulse_constant(Gamma, dose, astrocyte)
    Gamma = during_pulse(constant, dose, time_in_pulse, astrocyte)
    return after_pulse(Gamma, dt - time_in_pulse, astrocyte.Omega_G)


class Pulses(NamedTuple):
    """What each release leaves behind. The state at any time follows from the latest release before it.

    Several trials lie end to end: trial k has the releases from ``starts[k]`` up to ``starts[k + 1]``.
    Every other array has one value for each release.
    """

    starts: Indices
    t: Array  # the time of the release
    x_A: Array  # the pool just after it
    G_A: Array  # the glutamate just after it
    dose: Array  # the dose of that glutamate
    constant: Array  # the constant that ``during_pulse`` needs
    length: Array  # the seconds until the dose is spent
    Gamma_at_end: Array  # Γ at that moment, unless another release comes first


@kernel
def run_astrocyte(astrocyte: AstrocyteConstants, pulses: Pulses) -> None:
    """Take the astrocyte of each trial from rest through its releases, and fill in the rest of ``pulses``."""
    for trial in range(len(pulses.starts) - 1):
        first = pulses.starts[trial]
        stop = pulses.starts[trial + 1]
        x_A = 1.0
        G_A = 0.0
        Gamma = 0.0
        for j in range(first, stop):
            if j > first:
                # Catch up with the time since the release before. Γ is what ``activate`` would give, but the
                # costly parts of that are already in ``pulses``.
                dt = pulses.t[j] - pulses.t[j - 1]
                x_A = refill(x_A, dt, astrocyte.Omega_A)
                G_A = clear(G_A, dt, astrocyte.Omega_c)
                if dt <= pulses.length[j - 1]:
                    Gamma = during_pulse(pulses.constant[j - 1], pulses.dose[j - 1], dt, astrocyte)
                else:
                    Gamma = after_pulse(pulses.Gamma_at_end[j - 1], dt - pulses.length[j - 1], astrocyte.Omega_G)

            x_A, G_A = exocytose(x_A, G_A, astrocyte.U_A, astrocyte.beta)
            dose = dose_of(G_A, astrocyte)
            constant = pulse_constant(Gamma, dose, astrocyte)
            length = pulse_length(dose, astrocyte.Omega_c)

            pulses.x_A[j] = x_A
            pulses.G_A[j] = G_A
            pulses.dose[j] = dose
            pulses.constant[j] = constant
            pulses.length[j] = length
            pulses.Gamma_at_end[j] = during_pulse(constant, dose, length, astrocyte)


@kernel
def sample_receptors(
    t: Array, starts: Indices, pulses: Pulses, astrocyte: AstrocyteConstants, time_to_fade: Array, Gamma_out: Array
) -> None:
    """Fill in Γ at any times ``t``. Trial k has the times from ``starts[k]`` up to ``starts[k + 1]``.

    As in ``respond``, two loops are faster than one. The first finds Γ at the last moment when there was glutamate,
    and how long ago that was. The second lets Γ fade for that long. ``time_to_fade`` is scratch space between the two.
    """
    for trial in range(len(starts) - 1):
        first = pulses.starts[trial]
        stop = pulses.starts[trial + 1]
        last = first - 1  # the latest release so far
        for i in range(starts[trial], starts[trial + 1]):
            last = latest(pulses.t, t[i], last, first, stop)
            if last < first:
                Gamma_out[i] = 0.0
                time_to_fade[i] = 0.0
                continue
            end_of_pulse = pulses.t[last] + pulses.length[last]
            if t[i] <= end_of_pulse:
                elapsed = t[i] - pulses.t[last]
                Gamma_out[i] = during_pulse(pulses.constant[last], pulses.dose[last], elapsed, astrocyte)
                time_to_fade[i] = 0.0
            else:
                Gamma_out[i] = pulses.Gamma_at_end[last]
                time_to_fade[i] = t[i] - end_of_pulse

    for i in range(len(t)):
        Gamma_out[i] = after_pulse(Gamma_out[i], time_to_fade[i], astrocyte.Omega_G)


@kernel
def respond_in_trials(
    t: Array,
    starts: Indices,
    Gamma: Array,
    alpha: float,
    U0_star: Array,
    Omega_d: Array,
    Omega_f: Array,
    U0_out: Array,
    u_out: Array,
    x_out: Array,
    RR_out: Array,
) -> None:
    """``modulate`` and then ``respond``, in each of several trials that lie end to end.

    ``U0_star``, ``Omega_d`` and ``Omega_f`` have one value for each trial. Trial k has the spikes from ``starts[k]``
    up to ``starts[k + 1]``, and the other arrays have one value for each spike.
    """
    for trial in range(len(starts) - 1):
        first = starts[trial]
        stop = starts[trial + 1]
        U0 = U0_out[first:stop]
        u = u_out[first:stop]
        x = x_out[first:stop]
        RR = RR_out[first:stop]
        modulate(Gamma[first:stop], U0_star[trial], alpha, U0)
        respond(t[first:stop], U0, Omega_d[trial], Omega_f[trial], u, x, RR)


# ---------------------------------------------------------------------------------------------------------------------
# 4. Calcium
#
# The astrocyte keeps calcium in a store, the endoplasmic reticulum (ER). A messenger molecule, IP3, opens channels in
# that store. The channels are called IP3 receptors, and are not the receptors of section 3. Calcium that comes out
# first helps to open them, and then slowly shuts them, while a pump returns it to the store. Chapter 7 has more.
#
# The model of Li and Rinzel has two variables: c is the calcium outside the store, and h is the fraction of the
# channels' subunits that calcium has not shut. Its equations have no solution in closed form, so this is the one part
# of the model that takes time steps.
# ---------------------------------------------------------------------------------------------------------------------

# The search for the resting state begins with strides of this share of the cell's total calcium. They are short, so as
# not to step over two steady states that lie close together. It ends at the precision of a float.
FIRST_STRIDE = 1e-3
LAST_STRIDE = 1e-15
# Halving a time step this often locates a threshold crossing to one part in 10¹² of the step.
BISECTIONS = 40


class CellConstants(NamedTuple):
    """The parameters of a ``LiRinzel``, under the same names."""

    r_C: float
    r_L: float
    C_T: float
    c1: float
    v_ER: float
    K_ER: float
    d1: float
    d2: float
    d3: float
    d5: float
    a2: float


@kernel
def calcium_slopes(c: float, h: float, IP3: float, cell: CellConstants) -> tuple[float, float]:
    """dc/dt and dh/dt. The docstring of ``LiRinzel`` has the equations."""
    subunit_open = h * IP3 / (IP3 + cell.d1) * c / (c + cell.d5)  # m·h; a receptor needs three open subunits
    permeability = cell.r_C * subunit_open * subunit_open * subunit_open + cell.r_L
    gradient = cell.C_T - (1.0 + cell.c1) * c  # in proportion to the store's calcium less the cytosol's
    pump = cell.v_ER * c * c / (c * c + cell.K_ER * cell.K_ER)
    dc_dt = permeability * gradient - pump

    Q = cell.d2 * (IP3 + cell.d1) / (IP3 + cell.d3)
    dh_dt = cell.a2 * (Q * (1.0 - h) - c * h)
    return dc_dt, dh_dt


@kernel
def steady_gate(c: float, IP3: float, cell: CellConstants) -> float:
    """The h at which dh/dt is zero. That slope is a straight line in h, so its values at 0 and 1 give the root."""
    _, slope_at_0 = calcium_slopes(c, 0.0, IP3, cell)
    _, slope_at_1 = calcium_slopes(c, 1.0, IP3, cell)
    return slope_at_0 / (slope_at_0 - slope_at_1)


@kernel
def calcium_at_rest(IP3: float, cell: CellConstants) -> tuple[float, float]:
    """c and h at the lowest steady state.

    Step upward from c = 0 while calcium would still rise. If a stride would overshoot the steady state, halve it.
    """
    c = 0.0
    h = 1.0
    stride = FIRST_STRIDE * cell.C_T
    while stride > LAST_STRIDE * cell.C_T:
        h = steady_gate(c + stride, IP3, cell)
        dc_dt, _ = calcium_slopes(c + stride, h, IP3, cell)
        if dc_dt > 0.0:
            c += stride
        else:
            stride *= 0.5
    return c, h


@kernel
def calcium_step(
    c: float, h: float, IP3: float, dt: float, IP3_rest: float, tau_IP3: float, cell: CellConstants
) -> tuple[float, float, float]:
    """c, h and IP3 after one fourth-order Runge-Kutta step, during which IP3 relaxes exactly toward ``IP3_rest``."""
    kept_in_half_a_step = math.exp(-0.5 * dt / tau_IP3)
    IP3_halfway = IP3_rest + (IP3 - IP3_rest) * kept_in_half_a_step
    IP3_at_end = IP3_rest + (IP3 - IP3_rest) * kept_in_half_a_step * kept_in_half_a_step

    # The method takes the slopes at the start, twice at the middle and at the end, and steps by their weighted mean.
    dc1, dh1 = calcium_slopes(c, h, IP3, cell)
    dc2, dh2 = calcium_slopes(c + 0.5 * dt * dc1, h + 0.5 * dt * dh1, IP3_halfway, cell)
    dc3, dh3 = calcium_slopes(c + 0.5 * dt * dc2, h + 0.5 * dt * dh2, IP3_halfway, cell)
    dc4, dh4 = calcium_slopes(c + dt * dc3, h + dt * dh3, IP3_at_end, cell)
    c = c + dt * (dc1 + 2.0 * (dc2 + dc3) + dc4) / 6.0
    h = h + dt * (dh1 + 2.0 * (dh2 + dh3) + dh4) / 6.0
    return c, h, IP3_at_end


@kernel
def run_calcium(
    t: Array, c: float, h: float, IP3: float, step: float, cell: CellConstants, c_out: Array, h_out: Array
) -> None:
    """Fill in c and h at the times ``t`` under constant IP3, from the given state at ``t[0]``."""
    for i in range(len(t)):
        time_left = t[i] - t[i - 1] if i > 0 else 0.0
        while time_left > 0.0:
            dt = min(step, time_left)
            c, h, _ = calcium_step(c, h, IP3, dt, IP3, math.inf, cell)  # IP3 is at its own rest, and stays there
            time_left -= step
        c_out[i] = c
        h_out[i] = h


class SynapseConstants(NamedTuple):
    """The parameters of a ``Synapse``. Its U0 is called U0* here, since the astrocyte moves U0 away from that value."""

    U0_star: float
    Omega_d: float
    Omega_f: float


class Coupling(NamedTuple):
    """How a synapse and its astrocyte's calcium are joined. These are the arguments of ``close_loop``."""

    delta: float
    C_thr: float
    IP3_rest: float
    tau_IP3: float


@kernel
def time_to_threshold(c: float, h: float, IP3: float, dt: float, cell: CellConstants, coupling: Coupling) -> float:
    """When calcium reaches C_thr, given that it is below now, and above after a step of ``dt``. Found by bisection."""
    too_short = 0.0
    long_enough = dt
    for _ in range(BISECTIONS):
        middle = 0.5 * (too_short + long_enough)
        c_middle, _h, _IP3 = calcium_step(c, h, IP3, middle, coupling.IP3_rest, coupling.tau_IP3, cell)
        if c_middle < coupling.C_thr:
            too_short = middle
        else:
            long_enough = middle
    return long_enough


@kernel
def run_until_release(
    c: float, h: float, IP3: float, time_left: float, step: float, cell: CellConstants, coupling: Coupling
) -> tuple[float, float, float, float, bool]:
    """Advance by ``time_left`` seconds, but stop early if calcium rises through C_thr.

    Return c, h, IP3, the time that is then left, and whether calcium crossed the threshold.
    """
    while time_left > 0.0:
        dt = min(step, time_left)
        c_next, h_next, IP3_next = calcium_step(c, h, IP3, dt, coupling.IP3_rest, coupling.tau_IP3, cell)
        if c < coupling.C_thr <= c_next:
            dt = time_to_threshold(c, h, IP3, dt, cell, coupling)
            _, h, IP3 = calcium_step(c, h, IP3, dt, coupling.IP3_rest, coupling.tau_IP3, cell)
            # Return exactly C_thr. If rounding left calcium just below it, the next step would cross again.
            return coupling.C_thr, h, IP3, time_left - dt, True
        c = c_next
        h = h_next
        IP3 = IP3_next
        time_left -= dt
    return c, h, IP3, 0.0, False


@kernel
def run_loop(
    t: Array,
    spikes: Array,
    synapse: SynapseConstants,
    astrocyte: AstrocyteConstants,
    cell: CellConstants,
    coupling: Coupling,
    step: float,
    c_out: Array,
    h_out: Array,
    IP3_out: Array,
    releases_out: Array,
) -> int:
    """Run a synapse that drives its own astrocyte, from rest at ``t[0]``.

    Fill in c, h and IP3 at the times ``t``, and the times of the releases. Return the number of releases.
    """
    # The synapse, as it was just after the last spike.
    last_spike = t[0]
    u = 0.0
    x = 1.0
    # The astrocyte and the receptors, as they were just after the last release.
    last_release = t[0]
    x_A = 1.0
    G_A = 0.0
    Gamma = 0.0
    # Calcium and IP3, as they are now.
    now = t[0]
    IP3 = coupling.IP3_rest
    c, h = calcium_at_rest(IP3, cell)

    next_sample = 0
    next_spike = 0
    n_releases = 0
    while next_sample < len(t):
        # Follow calcium up to the next event, which is a release, a spike or a time to report.
        spike_is_next = next_spike < len(spikes) and spikes[next_spike] <= t[next_sample]
        goal = spikes[next_spike] if spike_is_next else t[next_sample]
        c, h, IP3, time_left, crossed = run_until_release(c, h, IP3, goal - now, step, cell, coupling)
        now = max(now, goal - time_left)  # rounding must not turn the clock back
        since_release = now - last_release

        if crossed:
            Gamma = activate(Gamma, G_A, since_release, astrocyte)
            x_A = refill(x_A, since_release, astrocyte.Omega_A)
            G_A = clear(G_A, since_release, astrocyte.Omega_c)
            x_A, G_A = exocytose(x_A, G_A, astrocyte.U_A, astrocyte.beta)
            last_release = now
            releases_out[n_releases] = now
            n_releases += 1
        elif spike_is_next:
            Gamma_now = activate(Gamma, G_A, since_release, astrocyte)
            U0 = basal(Gamma_now, synapse.U0_star, astrocyte.alpha)
            u, x = relax(u, x, now - last_spike, synapse.Omega_d, synapse.Omega_f)
            u, x, RR = spike(u, x, U0)
            IP3 += coupling.delta * RR
            last_spike = now
            next_spike += 1
        else:
            c_out[next_sample] = c
            h_out[next_sample] = h
            IP3_out[next_sample] = IP3
            next_sample += 1
    return n_releases


# ---------------------------------------------------------------------------------------------------------------------
# 5. Numerical tools
# ---------------------------------------------------------------------------------------------------------------------

# exp(−40) is 4e-18, which is lost in rounding beside a number near 1. A longer decay need not be followed.
FULL_DECAY = 40.0

# The Taylor series of exp is accurate only for small arguments, so ``decay`` uses exp(−z) = exp(−z/64)⁶⁴.
# Six squarings give that power, and ten terms of the series keep the error of the result below 1e-14.
SQUARINGS = 6
SHRINKAGE = 2**SQUARINGS
TAYLOR_TERMS = 10
TAYLOR_COEFFICIENTS = np.array([1 / math.factorial(k) for k in reversed(range(TAYLOR_TERMS))])


@kernel
def decay(z: float) -> float:
    """exp(−z) for z ≥ 0, to within 1e-14.

    numba calls ``math.exp`` for one number at a time. This is plain arithmetic, which the processor applies to several
    numbers at once.
    """
    small = min(z, FULL_DECAY) / SHRINKAGE
    result = 0.0
    for k in range(TAYLOR_TERMS):  # Horner's rule, from the highest power down
        result = TAYLOR_COEFFICIENTS[k] - result * small
    for _ in range(SQUARINGS):
        result *= result
    return result


@kernel
def latest(events: Array, t: float, guess: int, first: int, stop: int) -> int:
    """The index of the last of ``events[first:stop]`` at or before ``t``, or ``first`` − 1 if there is none.

    ``guess`` is the answer for the time that was asked before. Times mostly come in order, so the answer is usually
    that event again or the next one, and no search is needed.
    """
    if guess + 1 < stop and events[guess + 1] <= t:
        guess += 1
    guess_has_happened = guess < first or events[guess] <= t
    next_is_to_come = guess + 1 >= stop or events[guess + 1] > t
    if guess_has_happened and next_is_to_come:
        return guess

    # Bisection: the event ``before`` is at or before t, and the event ``after`` is later.
    before = first - 1
    after = stop
    while after - before > 1:
        middle = (before + after) // 2
        if events[middle] <= t:
            before = middle
        else:
            after = middle
    return before


# ``pulse_series`` sums to about 1 − exp(dose), and ``during_pulse`` adds a nearly opposite number to get Γ. So a large
# dose costs digits. At this dose it costs about two.
SERIES_MAX_DOSE = 5.0
# The first term divides by 1 − Omega_G/Omega_c, so that ratio must stay well below 1. The paper's ratio is 1/7200.
SERIES_MAX_RATE_RATIO = 0.5
# A smaller term is lost in the rounding of Γ.
NEGLIGIBLE_TERM = 1e-16


@kernel
def series_is_accurate(dose: float, rate_ratio: float) -> bool:
    """Whether ``pulse_series``, which is the faster, can stand in for ``pulse_integral``."""
    return dose < SERIES_MAX_DOSE and rate_ratio < SERIES_MAX_RATE_RATIO


@kernel
def pulse_series(dose: float, rate_ratio: float) -> float:
    """A particular solution of equation 6, as a power series in the dose that is left.

    Write D for that dose, and r for ``rate_ratio``, which is Omega_G/Omega_c. Since dD/dt = −Omega_c·D, equation 6
    becomes D·dΓ/dD = (D + r)·Γ − D. Matching the powers of D gives Γ = −D/(1 − r) − D²/((1 − r)(2 − r)) − …
    """
    total = 0.0
    term = -1.0
    power = 1
    while abs(term) > NEGLIGIBLE_TERM:
        term *= dose / (power - rate_ratio)
        total += term
        power += 1
    return total


# Gauss-Legendre quadrature on [−1, 1]. Eight nodes integrate a polynomial of degree 15 exactly.
NODES, WEIGHTS = np.polynomial.legendre.leggauss(8)
# The range of the integral is cut into short pieces, called panels. Across one panel, the integrand's logarithm may
# change by about this much, which eight nodes can follow.
PANEL_CHANGE = 2.0
# This is added to the rate of that change, so that no panel is wider than one clearance time.
BASE_RATE_OF_CHANGE = 2.0


@kernel
def pulse_integral(dose_left: float, elapsed: float, rate_ratio: float) -> float:
    """A particular solution of equation 6: Γ during a pulse that began at Γ = 0.

    Time is counted in clearance times, 1/Omega_c, and the pulse began ``elapsed`` of them ago. At a time z before the
    present, glutamate drove activation at the rate dose_left·exp(z). Equation 6 discounts that drive by the factor
    exp(−rate_ratio·z − dose spent since). This function sums the discounted drive over z, one panel at a time.
    """
    total = 0.0
    back = 0.0  # how far into the past the sum has reached
    while back < elapsed:
        discount_exponent = rate_ratio * back + dose_left * math.expm1(back)
        if discount_exponent >= FULL_DECAY:
            break
        rate_of_change = BASE_RATE_OF_CHANGE + rate_ratio + dose_left * math.exp(back)
        width = min(elapsed - back, PANEL_CHANGE / rate_of_change)
        for k in range(len(NODES)):
            z = back + 0.5 * width * (1.0 + NODES[k])
            exponent = z - rate_ratio * z - dose_left * math.expm1(z)
            total += 0.5 * width * WEIGHTS[k] * dose_left * math.exp(exponent)
        back += width
    return total
