"""Exact risk straight from the definitions, in mpmath. It shares no code with the package.

Only the test's quantiles and tail probabilities, and a Bessel function, come from SciPy, and the
four factors that `guarded` chose for a probability from the package.
"""

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import mpmath as mp
import numpy as np
from scipy import special

import bayespt as bp
from bayespt.exact.allowances import allowances
from bayespt.exact.bases import BASES, Settings
from bayespt.exact.quantities import Share, Tail
from bayespt.exact.risk.designs import design_of
from bayespt.exact.trial import ExactTrial

DIGITS = 45


def bessel_k(order, x):
    """mpmath's own is too slow at whole orders. Far out, the value no longer counts."""
    return special.kve(order, min(float(x), 1e8)) * mp.exp(-x)


@dataclass(frozen=True)
class Case:
    """`argument` is p for "power", t for "reliability" and k2 for "share"."""

    target: str
    argument: float
    rule: str
    base: str
    k: int
    ratio: float
    theta: float = 1.0
    alpha: float = 0.05
    falling: bool = False
    mu: float = 2.0
    nu: float = 4.0

    def computed(self, ratios=None):
        """The package's result. The falling family here has G(t) = 1/t."""
        family = bp.family("inverse_weibull", shape=1) if self.falling else "exponential"
        more = {"prior": bp.InvertedGamma(mu=self.mu, nu=self.nu), "nu": self.nu, "scale": 0.9}
        if self.target == "power":
            target = bp.Power(self.argument)
        elif self.target == "reliability":
            target = bp.Reliability(1 / self.argument if self.falling else self.argument)
        else:
            target, more["stress_events"] = bp.StressStrength(), self.argument
        name = f"{self.rule}_{self.base}".lstrip("_")
        settings = {"events": self.k, "theta": self.theta, "alpha": self.alpha, "family": family}
        ratio = self.ratio if ratios is None else ratios
        return bp.risk(target, name, ratio=ratio, **settings, **more)

    def turned(self, probability):
        return 1 - probability if self.falling else probability

    def value(self, theta):
        if self.target == "power":
            return theta ** mp.mpf(self.argument)
        if self.target == "share":
            return self.turned(theta / (1 + theta))
        return self.turned(mp.exp(-self.argument / theta) if theta else mp.mpf(0))

    @property
    def centre(self):
        return mp.mpf(self.k) / (self.argument if self.target == "share" else 1)

    def estimate(self, s):
        k, a = self.k, mp.mpf(self.argument)
        if self.base in ("mle", "scaled"):
            return self.value(s / self.centre * (0.9 if self.base == "scaled" else 1))
        if self.base == "umvue":
            if self.target == "power":
                return s**a / mp.rf(k, a)
            if self.target == "reliability":
                return self.turned((1 - a / s) ** (k - 1) if s > a else mp.mpf(0))
            wins = mp.hyp2f1(1, 1 - k, a, 1 / s) if s >= 1 else 1 - mp.hyp2f1(1, 1 - a, k, s)
            return self.turned(wins)
        total = s + (self.mu if self.base == "bayes" else self.nu * s / k)
        if self.target == "power":
            return total**a * mp.rf(k + self.nu, -a)
        return self.turned((1 + a / total) ** -(k + self.nu))

    def tails(self, x):
        if self.target == "share":
            k, m = self.k, self.argument
            return special.betainc(k, m, x / (1 + x)), special.betainc(m, k, 1 / (1 + x))
        return special.gammainc(self.k, x), special.gammaincc(self.k, x)

    def power_moments(self, p):
        """The first two moments of the base for θ^p at θ = 1."""
        unit = Case("power", p, "", self.base, self.k, 1, nu=self.nu).estimate(mp.mpf(1))
        return unit * mp.rf(self.k, p), unit**2 * mp.rf(self.k, 2 * p)

    @cached_property
    def limits(self):
        m1, m2 = self.power_moments(self.argument)
        reach = mp.sqrt(m1**2 - m2 * (1 - (m2 - 2 * m1 + 1) / mp.mpf("0.8")))
        return max((m1 - reach) / m2, 0), (m1 + reach) / m2

    @cached_property
    def factors(self):
        """c and d for a move up, and for a move down."""
        share = self.target == "share"
        design = design_of(self.k, self.argument if share else None)
        quantity = Share(self.falling) if share else Tail(self.argument, self.falling)
        settings, guessed = Settings(nu=self.nu, scale=0.9), self.theta * self.ratio
        up, down = allowances(ExactTrial(design, quantity, BASES[self.base], guessed, 0, settings))
        (a, b), (e, f) = ([mp.mpf(float(x)) for x in side] for side in (up, down.mirrored()))
        return 1 + a, 1 / (1 - b), 1 + e, 1 / (1 - f)

    def raw_moments(self, s, delta):
        """E δ and E δ² at the θ where the target equals δ: for θ^p, and for the MLE of R(t)."""
        if self.target == "power":
            m1, m2 = self.power_moments(self.argument)
            return m1 * delta, m2 * delta**2
        k = self.k
        m1, m2 = (
            2 * c ** (mp.mpf(k) / 2) * bessel_k(k, 2 * mp.sqrt(c)) / mp.gamma(k)
            for c in (n * k * k * self.argument / s for n in (1, 2))
        )
        return (1 - m1, 1 - 2 * m1 + m2) if self.falling else (m1, m2)

    def ruled(self, s):
        """The estimate, and some signs that change wherever it jumps or bends."""
        theta0 = mp.mpf(self.theta) * self.ratio
        delta, guess = self.estimate(s), self.value(theta0)
        if self.rule == "":
            return delta, ()
        if self.rule == "guarded":
            if self.target == "power":
                lower, upper = ([limit * delta] for limit in self.limits)
            else:
                c, d, c_down, d_down = self.factors
                lower = [1 - c_down * (1 - delta), delta / d_down]
                upper = [c * delta, 1 - (1 - delta) / d]
            low, high = max(lower), min(upper)
            signs = (guess < low, guess < high, low == lower[0], high == upper[0])
            return min(max(guess, low), high), signs
        if self.rule == "shrink":
            m1, m2 = self.raw_moments(s, delta)
            w = (delta - guess) * (m1 - guess) / (m2 - 2 * m1 * guess + guess**2)
            signs = (delta > guess, m1 > guess, w > 1 + mp.mpf("1e-25"))
            return guess + min(max(w, 0), 1) * (delta - guess), signs
        below, above = self.tails(float(s / theta0))
        if self.rule == "pvalue":
            return delta + 2 * min(below, above) * (guess - delta), (below < above,)
        signs = (below >= self.alpha / 2, above >= self.alpha / 2)
        accepted = {"pretest": guess, "blend": (guess + delta) / 2, "reversed": delta}[self.rule]
        return accepted if all(signs) else guess if self.rule == "reversed" else delta, signs

    @cached_property
    def log_constant(self):
        return mp.log(
            mp.beta(self.k, self.argument) if self.target == "share" else mp.gamma(self.k)
        )

    def at(self, y):
        """The error and the density at y = log(pivot/centre), and the signs."""
        with mp.workdps(DIGITS):
            x = self.centre * mp.exp(y)
            rest = (self.k + self.argument) * mp.log1p(x) if self.target == "share" else x
            estimate, signs = self.ruled(x * self.theta)
            density = mp.exp(self.k * mp.log(x) - rest - self.log_constant)
            return estimate - self.value(mp.mpf(self.theta)), density, signs

    def exact(self):
        """The bias and the MSE."""
        share = self.target == "share"
        spread = (1 / self.k + (1 / self.argument if share else 0)) ** 0.5
        reach = np.arcsinh(min(400 * spread**2 + 30 * spread, 300) / spread)
        ys = list(spread * np.sinh(np.linspace(-reach, reach, 61)))
        if not share:
            ys = [y for y in ys if y < 7.5]
        if self.base == "umvue" and self.target != "power":
            bend = float(mp.log((1 if share else self.argument) / self.theta / self.centre))
            ys = sorted([*ys, bend, bend + 1e-3 * spread])
        scan = {y: self.at(y) for y in ys}
        for a, b in pairwise(ys):
            for which in np.flatnonzero(np.not_equal(scan[a][2], scan[b][2])):
                if max(scan[a][1], scan[b][1]) > 1e-280:
                    scan |= {y: self.at(y) for y in self.change(a, b, which)}
        size = {y: error**2 * density for y, (error, density, _) in scan.items()}
        peak = max(size.values())
        root = mp.sqrt(peak)

        def both(y):
            error, density, _ = self.at(y)
            return mp.mpc(error * density / root, error**2 * density / peak)

        def matters(y):
            return size[y] > 1e-17 * peak or abs(scan[y][0]) * scan[y][1] > 1e-17 * root

        pieces = [(a, b) for a, b in pairwise(sorted(scan)) if matters(a) or matters(b)]
        with mp.workdps(12):
            parts = [mp.quad(both, ends, method="gauss-legendre") for ends in pieces]
        total = mp.fsum(parts)
        return float(total.real * root), float(total.imag * peak)

    def change(self, a, b, which):
        """Two points close to either side of where one sign changes."""
        first = self.at(a)[2][which]
        for _ in range(42):
            middle = (a + b) / 2
            a, b = (middle, b) if self.at(middle)[2][which] == first else (a, middle)
        return a, b


def random_case(rng):
    """k from 1 to 10,000, ratios from 1e-3 to 1e3, and probabilities from 1e-40 to 1 - 1e-12."""

    def log_uniform(least, most):
        return float(np.exp(rng.uniform(np.log(least), np.log(most))))

    target = str(rng.choice(["power", "reliability", "share"]))
    rules = ["", "pretest", "blend", "reversed", "pvalue"]
    bases = ["mle", "umvue", "scaled"]
    rules += ["guarded", "shrink"] if target == "power" else ["guarded"]
    if target != "share":
        bases += ["eb", "bayes"]
    rule = str(rng.choice(rules))
    base = str(rng.choice(bases[:4] if rule in ("guarded", "shrink") else bases))
    most = 300 if (target, base) == ("share", "umvue") else rng.choice([20, 10_000])
    k, theta = round(log_uniform(0.6, most)), log_uniform(0.1, 10)
    if target == "power":
        argument = rng.uniform(max(-2, -0.4 * k), 3)
    elif target == "reliability":
        argument = theta * (log_uniform(1e-12, 1) if rng.random() < 0.5 else log_uniform(0.1, 90))
    else:
        argument, theta = round(log_uniform(0.6, most)), log_uniform(1e-9, 1e9)
    near = rng.random() < 0.5
    ratio = float(np.exp(2 * rng.normal() / k**0.5)) if near else log_uniform(1e-3, 1e3)
    alpha, falling = log_uniform(1e-3, 0.6), bool(rng.random() < 0.3)
    return Case(target, argument, rule, base, k, ratio, theta, alpha, falling)


def errors(case):
    """The worst error in the MSE and the bias, for the cell alone and as one of many ratios."""
    bias, mse = case.exact()
    among = case.computed(case.ratio * np.linspace(1, 2, 20)).isel(ratio=0)
    return np.max(
        [
            (abs(result.mse.item() / mse - 1), abs(result.bias.item() - bias) / mse**0.5)
            for result in (case.computed(), among)
        ],
        axis=0,
    )
