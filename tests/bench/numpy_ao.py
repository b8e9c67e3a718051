"""Speed baseline: AO-BPC in vectorised NumPy.

Usage: python numpy_ao.py FILE.h5

FILE.h5 is a starcomp result with one point, ao-bpc as its first scheme and `save = channels`.
Each realization runs for as many iterations as the file records, and prints one line:
`iterations seconds mse`, where seconds covers the solve alone.
"""

import sys
import time

import h5py
import numpy as np
from numpy.typing import NDArray
from scipy.linalg import cho_factor, cho_solve

ComplexArray = NDArray[np.complex128]


def ao_bpc(
    h: ComplexArray,  # N x K
    G: ComplexArray,  # N x M
    g: ComplexArray,  # M x K
    Kr: int,
    power: float,  # W
    noise: float,  # W
    theta0: ComplexArray,  # M
    q0: NDArray[np.float64],  # M
    iterations: int,
) -> float:
    """Return the MSE after exactly `iterations` iterations."""
    N, K = h.shape
    theta = theta0.copy()
    coupling = 1j * q0.astype(np.complex128)  # theta_t = coupling * theta
    limit = np.sqrt(power)
    v = np.full(K, limit, dtype=np.complex128)
    noise_covariance = noise * np.eye(N)
    steered = np.empty_like(g)
    mse = float("nan")

    for _ in range(iterations):
        steered[:, :Kr] = theta.conj()[:, None] * g[:, :Kr]
        steered[:, Kr:] = (coupling * theta).conj()[:, None] * g[:, Kr:]
        channels = h + G @ steered

        weighted = channels * v
        covariance = weighted @ weighted.conj().T + noise_covariance
        factor = cho_factor(covariance, lower=True, check_finite=False)
        u = cho_solve(factor, channels @ v, check_finite=False)

        gain = u.conj() @ channels
        heard = gain != 0
        inverse = 1 / np.abs(gain[heard])
        v[heard] = gain[heard].conj() * inverse * np.minimum(inverse, limit)

        residual = gain * v - 1
        update_surface((u.conj() @ G)[:, None] * g * v, Kr, residual, theta, coupling)
        mse = float(np.vdot(residual, residual).real + noise * np.vdot(u, u).real)
    return mse


def update_surface(
    cascade: ComplexArray,  # M x K; row m is element m's path to each device's residual
    Kr: int,
    residual: ComplexArray,  # K
    theta: ComplexArray,  # M
    coupling: ComplexArray,  # M
) -> None:
    """Make one pass over the elements, updating residual, theta and coupling in place."""
    residual_r, residual_t = residual[:Kr], residual[Kr:]
    # These remove an element's own share from its sums, which saves a vector update per side.
    # Scalars are Python numbers in the loop: their arithmetic is faster than NumPy's.
    energy = cascade.real**2 + cascade.imag**2
    own_r, own_t = energy[:, :Kr].sum(axis=1).tolist(), energy[:, Kr:].sum(axis=1).tolist()
    rows = zip(cascade[:, :Kr], cascade[:, Kr:], theta.tolist(), coupling.tolist(), strict=True)

    for m, (a, c, old, jq) in enumerate(rows):
        eta_t = jq.conjugate() * complex(np.vdot(residual_t, c)) - old * own_t[m]
        eta = complex(np.vdot(residual_r, a)) - old * own_r[m] + eta_t
        new = -eta / abs(eta) if eta else old
        new_jq = -jq if (new.conjugate() * eta_t).real > 0 else jq
        residual_r += (new - old).conjugate() * a
        residual_t += (new_jq * new - jq * old).conjugate() * c
        theta[m], coupling[m] = new, new_jq


def read_complex(group: h5py.Group, name: str, realization: int) -> ComplexArray:
    return np.asarray(group[f"{name}_re"][realization] + 1j * group[f"{name}_im"][realization])


def main(path: str) -> None:
    with h5py.File(path, "r") as file:
        Kr = int(file["Kr"][0])
        power, noise = float(file["power_watts"][0]), float(file["noise_watts"][0])
        point = file["point_0"]
        for r, iterations in enumerate(file["iterations"][0, 0].tolist()):
            h, G, g, theta0 = (read_complex(point, name, r) for name in ("h", "G", "g", "theta0"))
            q0 = np.asarray(point["q0"][r], dtype=np.float64)
            start = time.perf_counter()
            mse = ao_bpc(h, G, g, Kr, power, noise, theta0, q0, iterations)
            seconds = time.perf_counter() - start
            print(f"{iterations} {seconds:.9f} {mse:.17g}")


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit("usage: python numpy_ao.py FILE.h5")
    main(sys.argv[1])
