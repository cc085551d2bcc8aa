"""`joint_counts` and its result."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from numbers import Integral
from operator import le
from typing import Any, TypeAlias

from polydet.base._arrays import is_list
from polydet.base._display import data_frame, html_table, logarithms
from polydet.base._errors import InputError
from polydet.base._isolation import isolated
from polydet.base._limits import Limits
from polydet.base._words import plural
from polydet.graphs._packing import unpacked
from polydet.graphs._problem import problem_of
from polydet.linalg._determinant import require_method
from polydet.rings._numbers import Exact, abridged, exact, quoted, to_text
from polydet.rings._terms import sorted_terms
from polydet.runtime._settings import Folder, Settings, Watcher
from polydet.runtime._watch import execute
from polydet.trees._distribution import WeightDistribution, count_text, distribution_of
from polydet.trees._plans import plan_problem

_ADVICE = "the ranges of the weights multiply, so round each to a coarser step"

Totals: TypeAlias = tuple[Exact, ...]


class JointDistribution:
    """How many spanning trees have each combination of totals. `joint_counts` returns one.

    `distribution[8, 1]` is a count, and iteration gives the totals that have trees.

    Attributes:
        names: Of the weights.
    """

    def __init__(self, counts: Mapping[Totals, Any], names: Sequence[str]) -> None:
        self.names = tuple(names)
        self._counts = {totals: counts[totals] for totals in sorted(counts) if counts[totals]}
        if any(len(totals) != len(self.names) for totals in self._counts):
            raise InputError("each count needs one total for each name")

    def terms(self) -> dict[Totals, Any]:
        """`{totals: count}`, ascending and without zeros."""
        return dict(self._counts)

    @property
    def exact(self) -> bool:
        """False if the multiplicities were floats."""
        return not isinstance(next(iter(self._counts.values()), 0), float)

    @property
    def total(self) -> Any:
        """The number of spanning trees."""
        return sum(self._counts.values())

    def marginal(self, which: int | str) -> WeightDistribution:
        """The distribution of one weight, given by its position or its name."""
        at = self.names.index(which) if which in self.names else which
        if not isinstance(at, Integral) or not -len(self.names) <= int(at) < len(self.names):
            raise InputError(f"{quoted(which)} is none of the weights {quoted(self.names)}")
        sums: dict[Any, Any] = {}
        for totals, count in self._counts.items():
            sums[totals[int(at)]] = sums.get(totals[int(at)], 0) + count
        return distribution_of(sorted_terms(sums), 1)

    def pareto(self) -> list[Totals]:
        """The totals, ascending, that no other tree improves on in one weight without losing."""
        front: list[Totals] = []
        for (
            totals
        ) in self._counts:  # Whatever improves on it comes earlier, and likely just before.
            if not any(all(map(le, better, totals)) for better in reversed(front)):
                front.append(totals)
        return front

    def to_pandas(self) -> Any:
        """A data frame with a column for each weight, the exact `count`, and its `log10`."""
        counts = list(self._counts.values())
        columns = {f"weight {k}": [totals[k] for totals in self] for k in range(len(self.names))}
        frame = data_frame(
            {"": range(len(self)), **columns, "count": counts, "log10": logarithms(counts)}, ""
        )
        return frame.set_axis([*self.names, "count", "log10"], axis=1)

    def plot(self, *, ax: Any = None) -> Any:
        """For two weights: draw a heat map with the Pareto front, and return Matplotlib's axes."""
        from polydet.base._plot import plot_joint

        if len(self.names) != 2:
            raise InputError("a heat map needs two weights; plot each marginal instead")
        return plot_joint(
            list(self), logarithms(list(self._counts.values())), self.pareto(), self.names, ax
        )

    def __getitem__(self, totals: Sequence[Any]) -> Any:
        if not is_list(totals) or len(totals) != len(self.names):
            raise InputError(f"expected {plural(len(self.names), 'total')}, not {quoted(totals)}")
        return self._counts.get(tuple(map(exact, totals)), 0)

    def __iter__(self) -> Iterator[Totals]:
        return iter(self._counts)

    def __len__(self) -> int:
        return len(self._counts)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, JointDistribution):
            return NotImplemented
        return (self.names, self._counts) == (other.names, other._counts)

    def __hash__(self) -> int:
        return hash(tuple(self._counts.items()))

    def _caption(self) -> str:
        trees = f"{abridged(count_text(self.total))} tree{'s' * (self.total != 1)}"
        return f"{trees} by {', '.join(self.names)}" + ", approximate" * (not self.exact)

    def __repr__(self) -> str:
        return f"<JointDistribution of {self._caption()}: {plural(len(self), 'combination')}>"

    def _repr_html_(self) -> str:
        return html_table(
            self._caption(),
            (*self.names, "trees"),
            list(self),
            lambda totals: [*map(to_text, totals), abridged(count_text(self._counts[totals]))],
        )


@isolated
def joint_counts(
    graph: Any,
    weights: Sequence[Any],
    *,
    multiplicity: Any = None,
    root: Any = None,
    any_root: bool = False,
    include: Iterable[int] = (),
    exclude: Iterable[int] = (),
    method: str = "auto",
    workers: int | None = None,
    limits: Limits | None = None,
    progress: Watcher = True,
    checkpoint: Folder = None,
    executor: Any = None,
) -> JointDistribution:
    """The exact number of spanning trees for each combination of several weights' totals.

    Each of `weights` is the name of an attribute or a column, or a number for each edge. The cost
    is that of `wst_polynomial`, whose other arguments these are, for the product of their ranges.

    >>> joint_counts([(0, 1, 1), (0, 1, 2), (0, 1, 2)], ["weight", [5, 3, 3]]).terms()
    {(1, 5): 1, (2, 3): 2}
    """
    require_method(method)
    problem = problem_of(
        graph,
        None,
        root,
        include,
        exclude,
        any_root,
        False,
        multiplicity,
        () if weights is None else weights,
    )
    settings = Settings(workers, limits, progress, checkpoint, executor)
    terms = execute(
        plan_problem(problem, method), settings, ("joint counts", problem.identity), _ADVICE
    )
    counts = {
        unpacked(problem.digits, k + problem.offset): problem.counted(c) for k, c in terms.items()
    }
    return JointDistribution(
        counts, [w if isinstance(w, str) else f"weight {k}" for k, w in enumerate(weights)]
    )
