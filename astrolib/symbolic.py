"""The mean-field equations in sympy, and the formulas that follow from them.

The symbols of the synapse are ``U0``, ``Omega_d``, ``Omega_f``, ``f_in``, ``U`` and ``X``. Those of the astrocyte are
``U0_star``, ``alpha``, ``U_A``, ``Omega_A``, ``beta``, ``Omega_c``, ``O_G``, ``Omega_G``, ``f_C``, ``X_A``, ``G_A``
and ``Gamma``. All the symbols are positive. The equations are ``dU_dt``, ``dX_dt``, ``dX_A_dt``, ``dG_A_dt``,
``dGamma_dt`` and ``U0_of_Gamma``. Each function derives its formula from these equations when you call it.

A coefficient of variation is a standard deviation divided by a mean. Those given here assume that spikes and releases
are Poisson events. The coefficients for Γ use one more symbol, ``theta``, which is the fraction of the idle receptors
that a release leaves idle. It stands for exp(−O_G·β·U_A/Ω_c).
"""

from astrolib._optional import needs

with needs("sympy", "astrolib.symbolic"):
    import sympy as sp

# The synapse.
U0 = sp.Symbol("U_0", positive=True)  # basal release probability
Omega_d = sp.Symbol("Omega_d", positive=True)  # rate at which released resources recover
Omega_f = sp.Symbol("Omega_f", positive=True)  # rate at which facilitation fades
f_in = sp.Symbol("f_in", positive=True)  # rate of spikes
U = sp.Symbol("U", positive=True)  # mean release probability at a spike
X = sp.Symbol("X", positive=True)  # mean fraction of the resources that is available

# The astrocyte, and the receptors that its glutamate reaches.
U0_star = sp.Symbol("U_0^*", positive=True)  # U0 when no receptor is active
alpha = sp.Symbol("alpha", positive=True)  # U0 when every receptor is active
U_A = sp.Symbol("U_A", positive=True)  # fraction of the astrocyte's pool that one release uses
Omega_A = sp.Symbol("Omega_A", positive=True)  # rate at which that pool recovers
beta = sp.Symbol("beta", positive=True)  # concentration of glutamate that releasing the whole pool would give
Omega_c = sp.Symbol("Omega_c", positive=True)  # rate at which glutamate is cleared
O_G = sp.Symbol("O_G", positive=True)  # rate constant of receptor activation
Omega_G = sp.Symbol("Omega_G", positive=True)  # rate at which the receptors' effect fades
f_C = sp.Symbol("f_C", positive=True)  # rate of releases
X_A = sp.Symbol("X_A", positive=True)  # mean fraction of the astrocyte's pool that is available
G_A = sp.Symbol("G_A", positive=True)  # mean concentration of the astrocyte's glutamate at the receptors
Gamma = sp.Symbol("Gamma", positive=True)  # mean fraction of the receptors that is active
theta = sp.Symbol("vartheta", positive=True)  # fraction of the idle receptors that a release leaves idle

dU_dt = Omega_f * (U0 - U) + U0 * (1 - U) * f_in  # equation S32
dX_dt = Omega_d * (1 - X) - U * X * f_in  # equation S31
dX_A_dt = Omega_A * (1 - X_A) - U_A * X_A * f_C  # equation S43
dG_A_dt = beta * U_A * X_A * f_C - Omega_c * G_A  # equation S44
dGamma_dt = O_G * G_A * (1 - Gamma) - Omega_G * Gamma  # equation S46
U0_of_Gamma = (1 - Gamma) * U0_star + alpha * Gamma  # equation 5

# Any facilitating synapse will do to tell which of two formulas for a rate is the larger. This one has U_thr = 0.4.
_FACILITATING_EXAMPLE = {U0: sp.Rational(1, 10), Omega_d: 2, Omega_f: 3}


def _root(expression: sp.Expr, unknown: sp.Symbol) -> sp.Expr:
    """The one value of ``unknown`` at which ``expression`` is zero."""
    (solution,) = sp.solve(expression, unknown)
    return sp.factor(solution)


def _numerator(expression: sp.Expr) -> sp.Expr:
    """The numerator of an expression once it is over one denominator. Its roots are easier for sympy to find."""
    return sp.numer(sp.together(expression))


def U_inf() -> sp.Expr:
    """The steady state of U, the mean release probability at a spike (equation S36).

    Returns:
        A sympy expression in ``U0``, ``Omega_f`` and ``f_in``.
    """
    return _root(dU_dt, U)


def X_inf() -> sp.Expr:
    """The steady state of X, the mean fraction of the resources that is available (equation S37).

    Returns:
        A sympy expression in ``U0``, ``Omega_d``, ``Omega_f`` and ``f_in``.
    """
    return _root(dX_dt.subs(U, U_inf()), X)


def RR_inf() -> sp.Expr:
    """The mean response RR∞, which is the product of `U_inf` and `X_inf` (equation 3).

    Returns:
        A sympy expression in ``U0``, ``Omega_d``, ``Omega_f`` and ``f_in``.
    """
    return sp.factor(U_inf() * X_inf())


def U_thr() -> sp.Expr:
    """The value of U0 at which RR∞ neither rises nor falls as the input rate increases from zero (equation S39).

    Returns:
        A sympy expression in ``Omega_d`` and ``Omega_f``.
    """
    slope = RR_inf().diff(f_in)
    initial_slope = slope.subs(f_in, 0)
    return _root(initial_slope, U0)


def f_lim_facilitating() -> sp.Expr:
    """The input rate at which RR∞ peaks (equation 4, for U0 < U_thr).

    Returns:
        A sympy expression in ``U0``, ``Omega_d`` and ``Omega_f``.
    """
    slope = RR_inf().diff(f_in)
    # The slope vanishes at two rates, whose sum is −2Ω_f. Only the larger rate can be positive.
    both_rates = sp.solve(_numerator(slope), f_in, check=False)
    return max(both_rates, key=lambda rate: rate.subs(_FACILITATING_EXAMPLE))


def _RR_inf_without_facilitation() -> sp.Expr:
    """RR∞ in the limit Ω_f → ∞, where facilitation has always faded before the next spike."""
    return sp.limit(RR_inf(), Omega_f, sp.oo)


def f_lim_depressing() -> sp.Expr:
    """The input rate at which RR∞ falls to U0/√2 in the limit Ω_f → ∞ (equation 4, for U0 > U_thr).

    Returns:
        A sympy expression in ``U0`` and ``Omega_d``.
    """
    return _root(_RR_inf_without_facilitation() - U0 / sp.sqrt(2), f_in)


def RR_lim_facilitating() -> sp.Expr:
    """The peak value of RR∞, which it reaches at the rate `f_lim_facilitating`.

    Returns:
        A sympy expression in ``U0``, ``Omega_d`` and ``Omega_f``.
    """
    return sp.simplify(RR_inf().subs(f_in, f_lim_facilitating()))


def RR_lim_depressing() -> sp.Expr:
    """The value of RR∞ at the rate `f_lim_depressing`, in the limit Ω_f → ∞.

    Returns:
        A sympy expression in ``U0`` alone.
    """
    return sp.simplify(_RR_inf_without_facilitation().subs(f_in, f_lim_depressing()))


def Gamma_inf() -> sp.Expr:
    """The steady state of Γ, the fraction of the receptors that is active (equation S49).

    Returns:
        A sympy expression in ``f_C``, ``U_A``, ``Omega_A``, ``beta``, ``Omega_c``, ``O_G`` and ``Omega_G``.
    """
    steady_pool = _root(dX_A_dt, X_A)
    steady_glutamate = _root(dG_A_dt.subs(X_A, steady_pool), G_A)
    return _root(dGamma_dt.subs(G_A, steady_glutamate), Gamma)


def U0_inf() -> sp.Expr:
    """The steady basal release probability U0∞ (equation 7).

    Returns:
        A sympy expression in ``U0_star``, ``alpha`` and the symbols of `Gamma_inf`.
    """
    return sp.factor(U0_of_Gamma.subs(Gamma, Gamma_inf()))


def f_thr() -> sp.Expr:
    """The release rate at which U0∞ equals U_thr. Where this formula is negative, no such rate exists.

    Returns:
        A sympy expression in ``U0_star``, ``Omega_d``, ``Omega_f``, ``alpha``, ``U_A``, ``Omega_A``, ``beta``,
        ``Omega_c``, ``O_G`` and ``Omega_G``.
    """
    return _root(_numerator(U0_inf() - U_thr()), f_C)


def _moments(y: sp.Symbol, *, drift: sp.Expr, after_event: sp.Expr, rate: sp.Symbol) -> tuple[sp.Expr, sp.Expr]:
    """The steady mean and mean square of a variable that drifts between Poisson events, and jumps at each event.

    Args:
        y: The variable.
        drift: The rate of change of ``y`` between events.
        after_event: The value to which an event sends ``y``.
        rate: The rate of the events.
    """
    moments = [sp.Integer(1)]  # Entry k is the mean of y to the power k.
    for power in (1, 2):
        change_by_drift = sp.diff(y**power, y) * drift
        change_by_events = rate * (after_event**power - y**power)
        change = sp.expand(change_by_drift + change_by_events)
        # The change is a polynomial in y, and in the steady state its mean is zero. The means of the lower powers are
        # known already, so this condition gives the mean of the highest power.
        lower_terms = sum(change.coeff(y, k) * moments[k] for k in range(power))
        moments.append(sp.factor(-lower_terms / change.coeff(y, power)))
    _, mean, mean_square = moments
    return mean, mean_square


def _cv_squared(mean: sp.Expr, mean_square: sp.Expr) -> sp.Expr:
    return sp.factor(mean_square / mean**2 - 1)


def _u_moments() -> tuple[sp.Expr, sp.Expr]:
    return _moments(U, drift=Omega_f * (U0 - U), after_event=U + U0 * (1 - U), rate=f_in)


def _Gamma_moments() -> tuple[sp.Expr, sp.Expr]:
    return _moments(Gamma, drift=-Omega_G * Gamma, after_event=1 - theta * (1 - Gamma), rate=f_C)


def cv_u_squared() -> sp.Expr:
    """The squared coefficient of variation of u at a spike (equation S34, derived again). The formula is exact.

    Returns:
        A sympy expression in ``U0``, ``Omega_f`` and ``f_in``.
    """
    mean, mean_square = _u_moments()
    return _cv_squared(mean, mean_square)


def cv_x_squared() -> sp.Expr:
    """The squared coefficient of variation of x at a spike (equation S35, derived again).

    Like the mean field, this formula takes u to be independent of x.

    Returns:
        A sympy expression in ``U0``, ``Omega_d``, ``Omega_f`` and ``f_in``.
    """
    # A spike multiplies x by 1 − u, so the moments of x involve u only through the mean and the mean square of u.
    # Two symbols stand in for those until the end, which keeps the algebra small.
    u_mean = sp.Symbol("mean")
    u_mean_square = sp.Symbol("square")
    x_mean = _root(dX_dt.subs(U, u_mean), X)

    # In these three lines, X stands for the mean square of x.
    change_by_recovery = 2 * Omega_d * (x_mean - X)
    change_by_spikes = f_in * (u_mean_square - 2 * u_mean) * X
    x_mean_square = _root(change_by_recovery + change_by_spikes, X)

    mean_formula, mean_square_formula = _u_moments()
    return _cv_squared(x_mean, x_mean_square).subs({u_mean: mean_formula, u_mean_square: mean_square_formula})


def cv_x_A_squared() -> sp.Expr:
    """The squared coefficient of variation of the astrocyte's pool (equation S52, derived again). The formula is exact.

    Returns:
        A sympy expression in ``U_A``, ``Omega_A`` and ``f_C``.
    """
    mean, mean_square = _moments(X_A, drift=Omega_A * (1 - X_A), after_event=X_A - U_A * X_A, rate=f_C)
    return _cv_squared(mean, mean_square)


def cv_Gamma_squared() -> sp.Expr:
    """The squared coefficient of variation of Γ over time, if each release is an instant pulse from a full pool.

    Returns:
        A sympy expression in ``theta``, ``Omega_G`` and ``f_C``.
    """
    mean, mean_square = _Gamma_moments()
    return _cv_squared(mean, mean_square)


def Gamma_peak() -> sp.Expr:
    """The mean of Γ just after a release (the paper's Γ̃), if each release is an instant pulse from a full pool.

    Returns:
        A sympy expression in ``theta``, ``Omega_G`` and ``f_C``.
    """
    mean, _ = _Gamma_moments()
    return sp.factor(1 - theta * (1 - mean))


def cv_Gamma_peak_squared() -> sp.Expr:
    """The squared coefficient of variation of Γ just after a release, whose mean is `Gamma_peak` (equation S53).

    Returns:
        A sympy expression in ``theta``, ``Omega_G`` and ``f_C``.
    """
    mean, mean_square = _Gamma_moments()
    # A release sends Γ to 1 − θ·(1 − Γ), which multiplies the variance by θ².
    variance_of_peaks = theta**2 * (mean_square - mean**2)
    return sp.factor(variance_of_peaks / Gamma_peak() ** 2)
