"""What a computation will cost, and how much it may."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, fields
from numbers import Real
from typing import TypeAlias

from polydet.base._errors import InputError, LimitError
from polydet.base._words import bytes_text, contrasted, count_text, duration_text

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

    @property
    def is_possible(self) -> bool:
        """Whether any limits would allow the work."""
        return self.seconds < IMPOSSIBLE and self.memory < _IMPOSSIBLE_MEMORY


def in_sequence(estimates: Iterable[Estimate]) -> Estimate:
    """Return the cost of doing one thing after another."""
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


# What would work instead. A function is asked only after a refusal, so it may try things out.
Advice: TypeAlias = str | Callable[[Limits], str]


def enforce(limits: Limits, estimate: Estimate, advice: Advice = "") -> None:
    """Refuse work past the limits."""
    if reason := refusal(limits, estimate):
        advice = advice if isinstance(advice, str) else advice(limits)
        raise LimitError(f"{reason}; {advice}" if advice else reason)


def refusal(limits: Limits, estimate: Estimate) -> str:
    """Say which limits some work would pass, or nothing if it keeps to them."""
    if not estimate.is_possible:
        return f"this is out of reach whatever the limits: it needs {_needs(estimate)}"
    reasons = []
    if estimate.memory > limits.memory:
        needed, allowed = contrasted(estimate.memory, limits.memory, bytes_text)
        reasons.append(
            f"about {needed} of memory, and the limit is {allowed} "
            "(raise it with --max-memory or Limits(memory=…))"
        )
    if estimate.seconds > limits.seconds:
        needed, allowed = contrasted(estimate.seconds, limits.seconds, duration_text)
        reasons.append(
            f"about {needed} on one core, and the limit is {allowed} "
            "(raise it with --max-seconds or Limits(seconds=…))"
        )
    return "this needs " + "; it also needs ".join(reasons) if reasons else ""


def _needs(estimate: Estimate) -> str:
    if estimate.seconds < IMPOSSIBLE:
        return f"about {duration_text(estimate.seconds)} and {bytes_text(estimate.memory)}"
    if estimate.points > 1:
        return f"a value for each of {count_text(estimate.points)} possible terms"
    return "over 3,000 years"


def capped(size: float) -> float:
    """Return a size as a float small enough that arithmetic on costs cannot overflow."""
    return float(min(size, 1e30))


def require_size(
    limits: Limits, *, vertices: int = 0, edges: int = 0, line: int | None = None
) -> None:
    """Refuse a graph's size before anything of that size is built."""
    for name, size in (("vertices", vertices), ("edges", edges)):
        if size > (limit := getattr(limits, name)):
            raise LimitError(
                f"{count_text(size)} {name} are past the limit of "
                f"{limit:,.0f} (raise it with --max-{name} or Limits({name}=…))",
                line=line,
            )
