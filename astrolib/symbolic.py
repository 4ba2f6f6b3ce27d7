"""The mean-field equations in sympy, and the formulas that follow from them.

The symbols, all positive, are ``U0``, ``Omega_d``, ``Omega_f``, ``f_in``, ``U`` and ``X`` for the
synapse, and ``U0_star``, ``alpha``, ``U_A``, ``Omega_A``, ``beta``, ``Omega_c``, ``O_G``, ``Omega_G``,
``f_C``, ``X_A``, ``G_A`` and ``Gamma`` for the astrocyte. The equations are ``dU_dt``, ``dX_dt``,
``dX_A_dt``, ``dG_A_dt``, ``dGamma_dt`` and ``U0_of_Gamma``. Each function solves them when called.

The coefficients of variation (standard deviation over mean) are for Poisson events. Those of Γ use the
symbol ``theta``, the fraction of idle receptors that a release leaves idle: exp(−O_G·β·U_A/Ω_c).
"""

from astrolib._optional import needs

with needs("sympy", "astrolib.symbolic"):
    import sympy as sp

U0, Omega_d, Omega_f, f_in, U, X = sp.symbols("U_0 Omega_d Omega_f f_in U X", positive=True)
U0_star, alpha, U_A, Omega_A, beta = sp.symbols("U_0^* alpha U_A Omega_A beta", positive=True)
Omega_c, O_G, Omega_G, f_C, X_A, G_A, Gamma = sp.symbols("Omega_c O_G Omega_G f_C X_A G_A Gamma", positive=True)
theta = sp.Symbol("vartheta", positive=True)

dU_dt = Omega_f * (U0 - U) + U0 * (1 - U) * f_in  # S32
dX_dt = Omega_d * (1 - X) - U * X * f_in  # S31
dX_A_dt = Omega_A * (1 - X_A) - U_A * X_A * f_C  # S43
dG_A_dt = beta * U_A * X_A * f_C - Omega_c * G_A  # S44
dGamma_dt = O_G * G_A * (1 - Gamma) - Omega_G * Gamma  # S46
U0_of_Gamma = (1 - Gamma) * U0_star + alpha * Gamma  # 5


def _root(expression: sp.Expr, unknown: sp.Symbol) -> sp.Expr:
    (solution,) = sp.solve(expression, unknown)
    return sp.factor(solution)


def U_inf() -> sp.Expr:
    """The steady state of U (equation S36)."""
    return _root(dU_dt, U)


def X_inf() -> sp.Expr:
    """The steady state of X (equation S37)."""
    return _root(dX_dt.subs(U, U_inf()), X)


def RR_inf() -> sp.Expr:
    """The mean response (equation 3)."""
    return sp.factor(U_inf() * X_inf())


def U_thr() -> sp.Expr:
    """The U0 at which RR∞ starts out flat (equation S39)."""
    return _root(RR_inf().diff(f_in).subs(f_in, 0), U0)


def f_lim_facilitating() -> sp.Expr:
    """The rate at which RR∞ peaks (equation 4, U0 < U_thr)."""
    # The slope vanishes at two rates, whose sum is −2Ω_f. Only the larger can be positive.
    first, second = sp.solve(sp.numer(sp.together(RR_inf().diff(f_in))), f_in, check=False)
    sample = {U0: sp.Rational(1, 10), Omega_d: 2, Omega_f: 3}
    return first if first.subs(sample) > second.subs(sample) else second


def f_lim_depressing() -> sp.Expr:
    """The rate at which RR∞ falls to U0/√2 in the limit Ω_f → ∞ (equation 4, U0 > U_thr)."""
    return _root(sp.limit(RR_inf(), Omega_f, sp.oo) - U0 / sp.sqrt(2), f_in)


def RR_lim_facilitating() -> sp.Expr:
    """The peak of RR∞."""
    return sp.simplify(RR_inf().subs(f_in, f_lim_facilitating()))


def RR_lim_depressing() -> sp.Expr:
    """RR∞ at the depressing branch of f_lim, in the same limit Ω_f → ∞."""
    return sp.simplify(sp.limit(RR_inf(), Omega_f, sp.oo).subs(f_in, f_lim_depressing()))


def Gamma_inf() -> sp.Expr:
    """The steady state of Γ (equation S49)."""
    glutamate = _root(dG_A_dt.subs(X_A, _root(dX_A_dt, X_A)), G_A)
    return _root(dGamma_dt.subs(G_A, glutamate), Gamma)


def U0_inf() -> sp.Expr:
    """The steady basal release probability (equation 7)."""
    return sp.factor(U0_of_Gamma.subs(Gamma, Gamma_inf()))


def f_thr() -> sp.Expr:
    """The release rate at which U0∞ = U_thr. Where it is negative, no such rate exists."""
    return _root(sp.numer(sp.together(U0_inf() - U_thr())), f_C)


def _moments(y: sp.Symbol, drift: sp.Expr, after: sp.Expr, rate: sp.Symbol) -> tuple[sp.Expr, sp.Expr]:
    """Steady ⟨y⟩ and ⟨y²⟩, if y moves at the speed ``drift`` and Poisson events send it to ``after``."""
    moments = [sp.Integer(1)]
    for k in (1, 2):
        change = sp.expand(sp.diff(y**k, y) * drift + rate * (after**k - y**k))
        moments.append(sp.factor(-sum(change.coeff(y, j) * moments[j] for j in range(k)) / change.coeff(y, k)))
    return moments[1], moments[2]


def _cv_squared(first: sp.Expr, second: sp.Expr) -> sp.Expr:
    return sp.factor(second / first**2 - 1)


def _u_moments() -> tuple[sp.Expr, sp.Expr]:
    return _moments(U, Omega_f * (U0 - U), U + U0 * (1 - U), f_in)


def _Gamma_moments() -> tuple[sp.Expr, sp.Expr]:
    return _moments(Gamma, -Omega_G * Gamma, 1 - theta * (1 - Gamma), f_C)


def cv_u_squared() -> sp.Expr:
    """The squared coefficient of variation of u at a spike (equation S34, derived again). It is exact."""
    return _cv_squared(*_u_moments())


def cv_x_squared() -> sp.Expr:
    """The same for x (equation S35, derived again). Like the mean field, it takes u to be independent of x."""
    mean, square = sp.symbols("mean square")
    # A spike multiplies x by 1 − u, so ⟨x⟩ and ⟨x²⟩ involve u only through its mean and its mean square.
    first = _root(dX_dt.subs(U, mean), X)
    second = _root(2 * Omega_d * (first - X) + f_in * (square - 2 * mean) * X, X)
    return _cv_squared(first, second).subs(dict(zip((mean, square), _u_moments(), strict=True)))


def cv_x_A_squared() -> sp.Expr:
    """The same for the astrocyte's pool (equation S52, derived again). It is exact."""
    return _cv_squared(*_moments(X_A, Omega_A * (1 - X_A), X_A - U_A * X_A, f_C))


def cv_Gamma_squared() -> sp.Expr:
    """The same for Γ over time, for instantaneous pulses from a full pool."""
    return _cv_squared(*_Gamma_moments())


def Gamma_peak() -> sp.Expr:
    """The mean of Γ just after a release, for instantaneous pulses from a full pool (the paper's Γ̃)."""
    return sp.factor(1 - theta * (1 - _Gamma_moments()[0]))


def cv_Gamma_peak_squared() -> sp.Expr:
    """The squared coefficient of variation of those peaks (equation S53)."""
    first, second = _Gamma_moments()
    return sp.factor(theta**2 * (second - first**2) / Gamma_peak() ** 2)
