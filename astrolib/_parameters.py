"""The model's parameters, in seconds, hertz and µM. Defaults are those of the paper's Table S1.

Here and in the other files, a number that begins with S refers to the paper's supplement.
"""

from dataclasses import dataclass

from astrolib import _checks as check


@dataclass(frozen=True)
class Synapse:
    """A Tsodyks-Markram synapse. Use ``dataclasses.replace`` to get a changed copy.

    Args:
        U0: Basal release probability with no astrocyte (the paper's U0*), in (0, 1].
        Omega_d: Rate at which released resources recover, in 1/s.
        Omega_f: Rate at which facilitation fades, in 1/s.
    """

    U0: float
    Omega_d: float
    Omega_f: float

    def __post_init__(self) -> None:
        # Check each value and store it as a float, so that our compiler, numba, sees only one type of number.
        # A frozen dataclass refuses ``self.U0 = ...``, so the values are written through vars(self).
        vars(self).update(
            U0=check.fraction("U0", self.U0),
            Omega_d=check.positive("Omega_d", self.Omega_d, "1/s"),
            Omega_f=check.positive("Omega_f", self.Omega_f, "1/s"),
        )

    @property
    def U_thr(self) -> float:
        """The U0 below which the mean field calls the synapse facilitating (equation S39).

        Below it, the mean response to a Poisson train at first rises with the train's rate. A single pair of spikes
        can facilitate above it too.
        """
        return self.Omega_d / (self.Omega_d + self.Omega_f)


@dataclass(frozen=True)
class Astrocyte:
    """An astrocyte, with the presynaptic receptors that its glutamate reaches.

    Args:
        alpha: The value that U0 takes when every receptor is active, in [0, 1].
        U_A: Fraction of the astrocyte's pool that one release uses, in (0, 1].
        Omega_A: Rate at which the pool recovers, in 1/s.
        n_v: Number of vesicles in the full pool.
        G_v: Glutamate concentration in a vesicle, in µM.
        rho_A: Volume of a vesicle over the volume that it empties into, in (0, 1].
        Omega_c: Rate at which glutamate is cleared, in 1/s.
        O_G: Rate constant of receptor activation, in 1/(µM s). Zero blocks the receptors.
        Omega_G: Rate at which the receptors' effect fades, in 1/s (Table S1 gives it per minute).
    """

    alpha: float
    U_A: float = 0.6
    Omega_A: float = 0.6
    n_v: float = 4.0
    G_v: float = 50_000.0
    rho_A: float = 6.5e-4
    Omega_c: float = 60.0
    O_G: float = 1.5
    Omega_G: float = 0.5 / 60

    def __post_init__(self) -> None:
        vars(self).update(
            alpha=check.fraction("alpha", self.alpha, zero=True),
            U_A=check.fraction("U_A", self.U_A),
            Omega_A=check.positive("Omega_A", self.Omega_A, "1/s"),
            n_v=check.positive("n_v", self.n_v),
            G_v=check.positive("G_v", self.G_v, "µM"),
            rho_A=check.fraction("rho_A", self.rho_A, "a ratio of volumes"),
            Omega_c=check.positive("Omega_c", self.Omega_c, "1/s"),
            O_G=check.positive("O_G", self.O_G, "1/(µM s)", zero=True),
            Omega_G=check.positive("Omega_G", self.Omega_G, "1/s"),
        )
        # The equations use these two ratios, which can overflow although each parameter is finite.
        check.number("O_G·rho_A·n_v·G_v/Omega_c", self.O_G * self.beta / self.Omega_c)
        check.number("Omega_G/Omega_c", self.Omega_G / self.Omega_c)

    @property
    def beta(self) -> float:
        """The glutamate concentration that the whole pool would give, rho_A·n_v·G_v, in µM."""
        return self.rho_A * self.n_v * self.G_v


# The paper's two standard synapses.
DEPRESSING = Synapse(U0=0.5, Omega_d=2.0, Omega_f=3.33)
FACILITATING = Synapse(U0=0.15, Omega_d=2.0, Omega_f=2.0)
