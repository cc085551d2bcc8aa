"""What a computation will cost, and how much it may."""

from collections.abc import Iterable
from dataclasses import dataclass, fields
from numbers import Real

from polydet.base._errors import InputError, LimitError
from polydet.base._words import bytes_text, contrasted, duration_text

# An estimate of this many seconds, or thousands of years, marks work that no limit can allow.
IMPOSSIBLE = 1e11
_IMPOSSIBLE_MEMORY = 2**44


@dataclass(frozen=True, kw_only=True)
class Estimate:
    """The predicted cost of a computation. Time and memory are good to a factor of about 3.

    Attributes:
        method: The algorithm that takes most of the time.
        points: The values or coefficients that are computed for each prime, or 0.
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
        file_size: The bytes of a file, once decompressed.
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


DEFAULT_LIMITS = Limits()


def enforce(limits: Limits, estimate: Estimate, advice: str = "") -> None:
    """Refuse work past the limits. `advice` names what would work instead."""
    if estimate.seconds >= IMPOSSIBLE or estimate.memory >= _IMPOSSIBLE_MEMORY:
        reason = "this is out of reach whatever the limits: it needs millennia, or terabytes"
    elif estimate.memory > limits.memory:
        needed, allowed = contrasted(estimate.memory, limits.memory, bytes_text)
        reason = (
            f"this needs about {needed} of memory, and the limit is {allowed} "
            "(raise it with --max-memory or Limits(memory=…))"
        )
    elif estimate.seconds > limits.seconds:
        needed, allowed = contrasted(estimate.seconds, limits.seconds, duration_text)
        reason = (
            f"this needs about {needed} on one core, and the limit is {allowed} "
            "(raise it with --max-seconds or Limits(seconds=…))"
        )
    else:
        return
    raise LimitError(f"{reason}; {advice}" if advice else reason)


def capped(size: float) -> float:
    """A size as a float small enough that arithmetic on costs cannot overflow."""
    return float(min(size, 1e30))


def require_size(
    limits: Limits, *, vertices: int = 0, edges: int = 0, line: int | None = None
) -> None:
    """Refuse a graph's size before anything of that size is built."""
    for name, size in (("vertices", vertices), ("edges", edges)):
        if size > (limit := getattr(limits, name)):
            raise LimitError(
                f"{f'{size:,}' if size < 10**30 else 'over 10^30'} {name} are past the limit of "
                f"{limit:,.0f} (raise it with --max-{name} or Limits({name}=…))",
                line=line,
            )
