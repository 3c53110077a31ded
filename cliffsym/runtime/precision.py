"""mpmath at a precision of this thread's own. The global one is the caller's, and threads share it."""

import threading
import warnings
from collections.abc import Callable, Sequence
from typing import Any

MOST_PIECES = 200
THREAD_STATE = threading.local()


def own_mpmath() -> Any:
    """A context, which has the functions of the module. Its precision is a double's outside `workprec`."""
    import mpmath

    if not hasattr(THREAD_STATE, "mpmath"):
        THREAD_STATE.mpmath = mpmath.MPContext()
    return THREAD_STATE.mpmath


def at_callers_precision(helper: Callable[..., Any], *arguments: Any) -> Any:
    """For code that `lambdify` made for mpmath, where the global precision is the one asked for."""
    import mpmath

    with own_mpmath().workprec(mpmath.mp.prec):
        return +mpmath.mpmathify(helper(*arguments))


def mpmath_quadrature(
    integrand: Callable[[Any], Any], stop: Any, centres: Sequence[Any], heights: Sequence[Any]
) -> Any:
    """`graded_quadrature` for code on mpmath. The error is small beside the integral of the modulus."""
    from mpmath import mpmathify

    mpmath = own_mpmath()

    def along(function: Callable[[Any], Any]) -> Callable[[Any], Any]:
        return lambda share: mpmath.mpmathify(function(mpmathify(share) * stop))

    def total() -> Any:
        shares = [mpmath.re(mpmath.mpmathify(centre) / stop) for centre in centres]
        shares += [share for height in heights for share in mpmath_peaks(along(height))]
        ends, value = sorted({0, 1, *(share for share in shares if 0 < share < 1)}), along(integrand)
        size = mpmath.quad(lambda share: abs(value(share)), ends, maxdegree=3) or 1
        found, pieces = 0, list(zip(ends, ends[1:], strict=False))
        for _ in range(MOST_PIECES):
            if not pieces:
                return found * size * stop
            low, high = pieces.pop()
            area, error = mpmath.quad(lambda share: value(share) / size, [low, high], error=True)
            if error > 1000 * mpmath.eps:
                pieces += [(low, mpmath.mpf(low + high) / 2), (mpmath.mpf(low + high) / 2, high)]
            else:
                found += area
        warnings.warn("an integral did not converge, and has lost digits", RuntimeWarning, 3)
        return (found + sum(mpmath.quad(value, piece) for piece in pieces) / size) * size * stop

    return at_callers_precision(total) if stop else mpmathify(0)


def mpmath_peaks(height: Callable[[Any], Any]) -> list[Any]:
    """The places between 0 and 1 where the real part is greatest nearby, by a grid and by thirds."""
    mpmath = own_mpmath()
    grid = [mpmath.ldexp(1, -k) for k in range(40, 9, -1)] + [mpmath.mpf(k) / 512 for k in range(1, 513)]
    values, found = [height(share).real for share in grid], []
    for k in (k for k in range(1, len(grid) - 1) if values[k - 1] < values[k] >= values[k + 1]):
        low, high = grid[k - 1], grid[k + 1]
        for _ in range(60):
            left, right = (2 * low + high) / 3, (low + 2 * high) / 3
            low, high = (left, high) if height(left).real < height(right).real else (low, right)
        found.append(low)
    return found
