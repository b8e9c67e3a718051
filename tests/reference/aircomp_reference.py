"""NumPy reference for STAR-RIS assisted over-the-air computation, written for clarity.

It follows the equations of Zhai, Han, Cai, Liu and Hanzo, IEEE Trans. Commun. 2023,
doi:10.1109/TCOMM.2023.3235915. No running sum is carried from one step to the next, so an
error in a fast solver's bookkeeping cannot be repeated here. A surface pass costs O(M^2 K).
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

ComplexArray = NDArray[np.complex128]
RealArray = NDArray[np.float64]

SCHEMES = ("ao-bpc", "ao-rpc", "ao-wpc", "cris")


@dataclass(frozen=True)
class Problem:
    """One channel realization, in physical units."""

    h: ComplexArray  # N x K, devices to fusion centre
    G: ComplexArray  # N x M, surface to fusion centre
    g: ComplexArray  # M x K, devices to surface
    Kr: int  # the first Kr devices are on the reflecting side
    power: float  # W, the budget of each device
    noise: float  # W, per antenna


@dataclass(frozen=True)
class Solution:
    """The variables after the last iteration."""

    u: ComplexArray  # N
    v: ComplexArray  # K, in sqrt(W)
    theta_r: ComplexArray  # M
    theta_t: ComplexArray  # M; zero for a conventional RIS
    trace: RealArray  # the MSE after each iteration
    converged: bool  # the epsilon rule fired, possibly on the last iteration allowed


def effective_channels(
    problem: Problem, theta_r: ComplexArray, theta_t: ComplexArray
) -> ComplexArray:
    """Return the N x K matrix with columns h_k + G diag(conj theta_side(k)) g_k."""
    reflected = problem.G @ np.diag(theta_r.conj()) @ problem.g[:, : problem.Kr]
    transmitted = problem.G @ np.diag(theta_t.conj()) @ problem.g[:, problem.Kr :]
    return problem.h + np.hstack([reflected, transmitted])


def mse(
    problem: Problem, u: ComplexArray, v: ComplexArray, theta_r: ComplexArray, theta_t: ComplexArray
) -> float:
    """Return the computation MSE of the sum; it is not divided by K."""
    misalignment = u.conj() @ effective_channels(problem, theta_r, theta_t) * v - 1
    return _energy(misalignment) + problem.noise * _energy(u)


def orthogonal_mse(
    problem: Problem, v: ComplexArray, theta_r: ComplexArray, theta_t: ComplexArray
) -> float:
    """Return Lemma 2's approximation of the MSE at the best u.

    It is exact when the effective channels are orthogonal. theta_t = 0 gives the lemma's
    formula for the conventional RIS.
    """
    channels = effective_channels(problem, theta_r, theta_t)
    received = np.abs(v) ** 2 * np.sum(np.abs(channels) ** 2, axis=0)
    # Equal to the paper's K - sum(received / (noise + received)), without its cancellation.
    return float(np.sum(problem.noise / (problem.noise + received)))


def solve(
    problem: Problem,
    scheme: str,
    theta0: ComplexArray,
    q0: RealArray,
    q_random: ComplexArray,
    epsilon: float,
    max_iterations: int,
) -> Solution:
    """Run alternating optimisation; epsilon = 0 runs exactly max_iterations.

    theta0 and q_random hold M unit-modulus numbers, and q0 holds M signs.
    """
    if scheme not in SCHEMES:
        raise ValueError(f"unknown scheme {scheme!r}; use one of {', '.join(SCHEMES)}")
    if max_iterations < 1:
        raise ValueError(f"max_iterations = {max_iterations}; use at least 1")

    # theta_t / theta_r at the start.
    coupling = {"ao-bpc": 1j * q0, "ao-rpc": q_random, "ao-wpc": 1j * q0, "cris": 0 * q0}[scheme]
    coupling = np.array(coupling, dtype=np.complex128)
    theta_r = np.array(theta0, dtype=np.complex128)
    theta_t = coupling * theta_r
    v = np.full(problem.h.shape[1], np.sqrt(problem.power), dtype=np.complex128)

    trace: list[float] = []
    converged = False
    while len(trace) < max_iterations and not converged:
        channels = effective_channels(problem, theta_r, theta_t)
        u = _best_receiver(channels, v, problem.noise)
        v = _best_transmitters(channels, u, v, problem.power)
        sides = _split_sides(problem, u, v)
        if scheme == "ao-wpc":
            _uncoupled_pass(*sides, theta_r, theta_t)
        else:
            _coupled_pass(*sides, theta_r, theta_t, coupling, flip=scheme == "ao-bpc")
        trace.append(mse(problem, u, v, theta_r, theta_t))
        converged = epsilon > 0 and len(trace) >= 2 and trace[-2] - trace[-1] < epsilon
    return Solution(u, v, theta_r, theta_t, np.array(trace), converged)


@dataclass(frozen=True)
class _Side:
    """One side's misalignments as a function of its theta: direct + theta^H cascade."""

    direct: ComplexArray  # devices; u^H h_k v_k - 1
    cascade: ComplexArray  # M x devices; columns diag(u^H G) g_k v_k

    def terms(self, theta: ComplexArray, m: int) -> tuple[ComplexArray, ComplexArray]:
        """Return the paper's (a, b) on the reflecting side, (c, d) on the transmitting side."""
        others = np.arange(len(theta)) != m
        return self.cascade[m], self.direct + theta[others].conj() @ self.cascade[others]


def _split_sides(problem: Problem, u: ComplexArray, v: ComplexArray) -> tuple[_Side, _Side]:
    direct = u.conj() @ problem.h * v - 1
    cascade = np.diag(u.conj() @ problem.G) @ problem.g * v
    Kr = problem.Kr
    return _Side(direct[:Kr], cascade[:, :Kr]), _Side(direct[Kr:], cascade[:, Kr:])


def _best_receiver(channels: ComplexArray, v: ComplexArray, noise: float) -> ComplexArray:
    covariance = (np.abs(v) ** 2 * channels) @ channels.conj().T + noise * np.eye(len(channels))
    return np.asarray(np.linalg.solve(covariance, channels @ v), dtype=np.complex128)


def _best_transmitters(
    channels: ComplexArray, u: ComplexArray, v: ComplexArray, power: float
) -> ComplexArray:
    """Lemma 1: invert each gain if the budget allows it, or else align it at full power."""
    best = v.copy()
    for k, gain in enumerate(u.conj() @ channels):
        if gain != 0:
            best[k] = np.conj(gain) / abs(gain) * min(1 / abs(gain), np.sqrt(power))
    return best


def _coupled_pass(
    reflecting: _Side,
    transmitting: _Side,
    theta_r: ComplexArray,
    theta_t: ComplexArray,
    coupling: ComplexArray,
    flip: bool,
) -> None:
    """Update each element in place, keeping theta_t = coupling * theta_r."""
    for m in range(len(theta_r)):
        a, b = reflecting.terms(theta_r, m)
        c, d = transmitting.terms(theta_t, m)
        # The paper prints +j q in the second sum. Its problem P8 gives conj(j q) = -j q.
        eta = np.sum(a * b.conj()) + np.conj(coupling[m]) * np.sum(c * d.conj())
        theta_r[m] = _best_phase(eta, theta_r[m])
        if flip:
            # The reflecting side and the noise do not depend on q, so they are left out.
            through = np.conj(coupling[m] * theta_r[m]) * c
            if _energy(d - through) < _energy(d + through):
                coupling[m] = -coupling[m]
        theta_t[m] = coupling[m] * theta_r[m]


def _uncoupled_pass(
    reflecting: _Side, transmitting: _Side, theta_r: ComplexArray, theta_t: ComplexArray
) -> None:
    """Update each element in place, each side from its own eta."""
    for m in range(len(theta_r)):
        a, b = reflecting.terms(theta_r, m)
        c, d = transmitting.terms(theta_t, m)
        theta_r[m] = _best_phase(np.sum(a * b.conj()), theta_r[m])
        theta_t[m] = _best_phase(np.sum(c * d.conj()), theta_t[m])


def _best_phase(eta: complex, current: complex) -> complex:
    """Minimise Re(conj(theta) eta) over the unit circle; every phase ties where eta = 0."""
    return current if eta == 0 else -eta / abs(eta)


def _energy(x: ComplexArray) -> float:
    return float(np.sum(np.abs(x) ** 2))
