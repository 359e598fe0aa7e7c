"""The fast frontal curve (Okusa and Kamakura 2013, Eq. 17 and 18), with no starting values.

    series(t) = (s + a sin(kωt) + b cos(kωt)) γ / (γ − t)

t is seconds from the window's last frame, γ the time to contact, and ω the stride's angular frequency;
k is 1 for width and 2 for height. For fixed γ and ω the rest is linear, and 1/height is linear in t. So γ
comes from a regression, ω from a scan, and Gauss-Newton on those two alone polishes the result.

Departures from the paper:
- Seconds replace frames, so that any frame rate will do.
- Each series has its own phase: a shared Q1 holds for one time origin only.
- 1/γ is what is estimated. It is 0 for someone standing and negative for someone walking away.
- Each series is weighted by its own residual variance.
- The gap between the feet may join as a third series with k = 1, for real width hardly oscillates.
"""

from dataclasses import dataclass

import numpy as np

from gaitwatch.gait.kernel import kernel

STRIDE_RANGE_HZ = (0.25, 1.4)  # 30 to 168 steps a minute
SCAN_STEPS_PER_CYCLE = 10  # frequencies tried for each extra cycle that would fit in the window
POLISH_STEPS = 3  # of Gauss-Newton
WIDTH, HEIGHT, FEET = range(3)


@dataclass(frozen=True, slots=True)
class WindowFit:
    end_s: float
    approach_rate_hz: float
    """1/γ."""
    stride_hz: float
    terms: np.ndarray
    """(series, 3): s, a and b, in pixels at the last frame."""

    def scale(self, time_s: np.ndarray) -> np.ndarray:
        """Apparent size, as a share of that at the last frame (Eq. 5). Dividing by it is Eq. 6."""
        return 1 / (1 - self.approach_rate_hz * (time_s - self.end_s))

    def angle(self, time_s: np.ndarray) -> np.ndarray:
        return 2 * np.pi * self.stride_hz * (time_s - self.end_s)

    def predict(self, series: int, time_s: np.ndarray) -> np.ndarray:
        s, a, b = self.terms[series]
        angle = self.angle(time_s) * (2 if series == HEIGHT else 1)
        return (s + a * np.sin(angle) + b * np.cos(angle)) * self.scale(time_s)

    def swing(self, series: int) -> float:
        """The amplitude as a share of the mean: P for width, b1 for height."""
        s, a, b = self.terms[series]
        return float(np.hypot(a, b) / s)


def fit_window(
    time_s: np.ndarray, series_px: np.ndarray, stride_range_hz: tuple[float, float] = STRIDE_RANGE_HZ
) -> WindowFit:
    """`series_px` has the rows width, height and, if known, the gap between the feet."""
    rate, omega, terms = _fit(time_s, series_px, *stride_range_hz)
    return WindowFit(float(time_s[-1]), rate, omega / (2 * np.pi), terms)


@kernel(fastmath=True)
def _fit(
    time_s: np.ndarray, series: np.ndarray, low_hz: float, high_hz: float
) -> tuple[float, float, np.ndarray]:
    t = time_s - time_s[-1]
    rate = _approach_rate(t, series[HEIGHT])
    spacing = 2 * np.pi / (SCAN_STEPS_PER_CYCLE * -t[0])
    omega = _scan(t, series, rate, 2 * np.pi * low_hz, 2 * np.pi * high_hz, spacing)
    terms = np.zeros((len(series), 3))
    for step in range(POLISH_STEPS + 1):
        rate_change, omega_change = _solve(t, series, rate, omega, terms)
        if step < POLISH_STEPS:
            rate = max(rate + rate_change, 0.9 / t[0])
            omega += min(max(omega_change, -spacing), spacing)
    return rate, omega, terms


@kernel(fastmath=True)
def _approach_rate(t: np.ndarray, height: np.ndarray) -> float:
    inverse, middle = 1 / height, t.mean()
    covariance = variance = 0.0
    for i in range(t.size):
        covariance += (t[i] - middle) * inverse[i]
        variance += (t[i] - middle) ** 2
    slope = covariance / variance
    return max(-slope / (inverse.mean() - slope * middle), 0.9 / t[0])


@kernel(fastmath=True)
def _scan(t: np.ndarray, series: np.ndarray, rate: float, low: float, high: float, spacing: float) -> float:
    """The ω that leaves the least product of residuals in the registered series."""
    n = t.size
    registered = np.empty_like(series)
    for j in range(len(series)):
        registered[j] = series[j] * (1 - rate * t)
        registered[j] -= registered[j].mean()
    sin, cos, turn_sin, turn_cos = np.sin(low * t), np.cos(low * t), np.sin(spacing * t), np.cos(spacing * t)
    best, least = low, 1e300
    for step in range(int((high - low) / spacing) + 2):
        product = 1.0
        for j in range(len(series)):
            y = registered[j]
            yy = ys = yc = ss = sc = s1 = c1 = 0.0
            for i in range(n):
                s = 2 * sin[i] * cos[i] if j == HEIGHT else sin[i]
                c = 1 - 2 * sin[i] * sin[i] if j == HEIGHT else cos[i]
                yy, ys, yc = yy + y[i] * y[i], ys + y[i] * s, yc + y[i] * c
                ss, sc, s1, c1 = ss + s * s, sc + s * c, s1 + s, c1 + c
            ss, cc, sc = ss - s1 * s1 / n, n - ss - c1 * c1 / n, sc - s1 * c1 / n
            product *= (
                yy - (ys * ys * cc - 2 * ys * yc * sc + yc * yc * ss) / (ss * cc - sc * sc + 1e-9) + 1e-9
            )
        if product < least:
            best, least = low + step * spacing, product
        for i in range(n):
            sin[i], cos[i] = (
                sin[i] * turn_cos[i] + cos[i] * turn_sin[i],
                cos[i] * turn_cos[i] - sin[i] * turn_sin[i],
            )
    return best


@kernel(fastmath=True)
def _solve(
    t: np.ndarray, series: np.ndarray, rate: float, omega: float, terms: np.ndarray
) -> tuple[float, float]:
    """Set the linear `terms` for this 1/γ and ω, and return the Gauss-Newton change in those two."""
    sin, cos = np.sin(omega * t), np.cos(omega * t)
    columns = np.empty((6, t.size))  # by s, a, b, 1/γ and ω, then the data
    joint = np.zeros((3, 3))
    for j in range(len(series)):
        k = 2 if j == HEIGHT else 1
        for i in range(t.size):
            scale = 1 / (1 - rate * t[i])
            columns[0, i] = scale
            columns[1, i] = scale * (2 * sin[i] * cos[i] if k == 2 else sin[i])
            columns[2, i] = scale * (1 - 2 * sin[i] * sin[i] if k == 2 else cos[i])
            columns[3, i] = series[j, i]
        linear = _reduce(columns[:4], 3)
        s, a, b = linear[0, 3], linear[1, 3], linear[2, 3]
        terms[j, 0], terms[j, 1], terms[j, 2] = s, a, b
        for i in range(t.size):
            fitted = s * columns[0, i] + a * columns[1, i] + b * columns[2, i]
            columns[3, i] = fitted * t[i] * columns[0, i]
            columns[4, i] = k * t[i] * (a * columns[2, i] - b * columns[1, i])
            columns[5, i] = series[j, i]
        left = _reduce(columns, 3)
        for p in range(2):
            for q in range(3):
                joint[p, q] += left[3 + p, 3 + q] / (abs(left[5, 5]) + 1e-9)
    determinant = joint[0, 0] * joint[1, 1] - joint[0, 1] ** 2 + 1e-12
    return (
        (joint[0, 2] * joint[1, 1] - joint[1, 2] * joint[0, 1]) / determinant,
        (joint[1, 2] * joint[0, 0] - joint[0, 2] * joint[0, 1]) / determinant,
    )


@kernel(fastmath=True)
def _reduce(columns: np.ndarray, eliminated: int) -> np.ndarray:
    """The normal equations of these columns, after Gauss-Jordan elimination of the first few."""
    size = len(columns)
    normal = np.empty((size, size))
    for p in range(size):
        for q in range(p + 1):
            total = 0.0
            for i in range(columns.shape[1]):
                total += columns[p, i] * columns[q, i]
            normal[p, q] = normal[q, p] = total
    for pivot in range(eliminated):
        divisor = normal[pivot, pivot] + 1e-12
        for q in range(size):
            normal[pivot, q] /= divisor
        for p in range(size):
            if p != pivot:
                factor = normal[p, pivot]
                for q in range(size):
                    normal[p, q] -= factor * normal[pivot, q]
    return normal
