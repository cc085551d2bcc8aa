"""What a computation will cost, and how much it may."""

from collections.abc import Iterable
from dataclasses import dataclass, fields
from numbers import Real

from polydet._errors import InputError, LimitError

# The seconds of work that no limit could allow: thousands of years, or no way to do it at all.
IMPOSSIBLE = 1e11
_IMPOSSIBLE_MEMORY = 2**44


@dataclass(frozen=True, kw_only=True)
class Estimate:
    """The predicted cost of a computation. Time and memory are good to a factor of about 3.

    Attributes:
        method: The algorithm that takes most of the time.
        points: The evaluation points for each prime, or 0 if there are none.
        primes: The number of primes, or 0.
        seconds: The time on one core of a recent desktop CPU.
        memory: The peak memory in bytes, beyond that of Python and its libraries.
    """

    method: str
    points: int = 0
    primes: int = 0
    seconds: float = 0.0
    memory: float = 0.0


def in_sequence(estimates: Iterable[Estimate]) -> Estimate:
    """The cost of doing one thing after another."""
    parts = list(estimates) or [Estimate(method="none")]
    main = max(parts, key=lambda part: part.seconds)
    return Estimate(
        method=main.method,
        points=main.points,
        primes=main.primes,
        seconds=sum(part.seconds for part in parts),
        memory=max(part.memory for part in parts),
    )


@dataclass(frozen=True, kw_only=True)
class Limits:
    """Work past these limits raises `LimitError` before it starts. `math.inf` lifts one.

    Attributes:
        seconds: The estimated time on one core.
        memory: The estimated peak memory, in bytes.
        file_size: The bytes of a file, once unpacked.
        vertices: The vertices that a file may declare.
        edges: The edges that a file may declare or imply.
    """

    seconds: float = 3600
    memory: float = 4 * 2**30
    file_size: float = 128 * 2**20
    vertices: float = 2 * 10**6
    edges: float = 10**7

    def __post_init__(self) -> None:
        for field in fields(self):
            value = getattr(self, field.name)
            if not (isinstance(value, Real) and float(value) > 0):
                raise InputError(f"the limit on {field.name} must be a positive number")


def enforce(limits: Limits, estimate: Estimate, advice: str = "") -> None:
    """Refuse work past the limits. `advice` names what would work instead."""
    if estimate.seconds >= IMPOSSIBLE or estimate.memory >= _IMPOSSIBLE_MEMORY:
        reason = "a problem of this size is out of reach"
    elif estimate.memory > limits.memory:
        reason = (
            f"this needs about {bytes_text(estimate.memory)} of memory, past the limit of "
            f"{bytes_text(limits.memory)} (raise it with --max-memory or Limits(memory=…))"
        )
    elif estimate.seconds > limits.seconds:
        reason = (
            f"this needs about {duration_text(estimate.seconds)} on one core, past the limit of "
            f"{duration_text(limits.seconds)} (raise it with --max-seconds or Limits(seconds=…))"
        )
    else:
        return
    raise LimitError(f"{reason}; {advice}" if advice else reason)


def capped(size: float) -> float:
    """A size as a float small enough that arithmetic on costs cannot overflow."""
    return float(min(size, 1e30))


def duration_text(seconds: float) -> str:
    units = (("years", 365.25 * 86400), ("days", 86400), ("h", 3600), ("min", 60), ("s", 1))
    return _in_units(seconds, (*units, ("ms", 1e-3)))


def bytes_text(size: float) -> str:
    return _in_units(size, (("TiB", 2**40), ("GiB", 2**30), ("MiB", 2**20), ("KiB", 2**10)))


def _in_units(amount: float, units: tuple[tuple[str, float], ...]) -> str:
    name, unit = next((pair for pair in units if amount >= pair[1]), units[-1])
    return f"{amount / unit:,.0f} {name}" if amount >= 10 * unit else f"{amount / unit:.2g} {name}"
