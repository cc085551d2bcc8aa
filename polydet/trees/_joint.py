"""`joint_counts` and its result."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import partial
from math import floor, prod
from numbers import Integral
from operator import le
from typing import TYPE_CHECKING, Any, TypeAlias, Unpack

from polydet.base._arrays import is_list
from polydet.base._display import data_frame, html_table, logarithms
from polydet.base._errors import InputError
from polydet.base._methods import require_method
from polydet.base._options import public
from polydet.base._words import plural
from polydet.graphs._column import Column
from polydet.questions._damping import powers
from polydet.questions._packing import unpacked
from polydet.questions._problem import Problem, problem_of
from polydet.questions._question import Question
from polydet.questions._selection import Selection
from polydet.questions._vocabulary import Counting, EdgeValues, GraphLike
from polydet.rings._numbers import Exact, abridged, exact, quoted, to_text
from polydet.rings._terms import Terms, sorted_terms
from polydet.runtime._plan import Plan
from polydet.runtime._settings import Settings
from polydet.trees._distribution import WeightDistribution, count_text, distribution_of
from polydet.trees._plans import plan_within
from polydet.trees._selected import as_count, plan_selected

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from pandas import DataFrame

_ADVICE = "the ranges of the weights multiply, so --round STEP, with a coarser step, helps"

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
    def total(self) -> Exact | float:
        """The number of spanning trees."""
        return sum(self._counts.values())

    def marginal(self, which: int | str) -> WeightDistribution:
        """Return the distribution of the weight `which`, given by its position or its name."""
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
        for totals in self._counts:
            # Whatever improves on it comes earlier, and likely just before.
            if not any(all(map(le, better, totals)) for better in reversed(front)):
                front.append(totals)
        return front

    def to_pandas(self) -> "DataFrame":
        """A data frame with a column for each weight, the exact `count`, and its `log10`."""
        counts = list(self._counts.values())
        columns = {f"weight {k}": [totals[k] for totals in self] for k in range(len(self.names))}
        frame = data_frame(
            {"": range(len(self)), **columns, "count": counts, "log10": logarithms(counts)}, ""
        )
        return frame.set_axis([*self.names, "count", "log10"], axis=1)

    def plot(self, *, ax: "Axes | None" = None) -> "Axes":
        """Draw a heat map of two weights with Matplotlib, with the Pareto front.

        Args:
            ax: The axes to draw on, or None for new ones.

        Returns:
            The axes.
        """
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
        noun = "tree" if self.total == 1 else "trees"
        text = f"{abridged(count_text(self.total))} {noun} by {', '.join(self.names)}"
        return text if self.exact else f"{text}, approximate"

    def __repr__(self) -> str:
        return f"<JointDistribution of {self._caption()}: {plural(len(self), 'combination')}>"

    def _repr_html_(self) -> str:
        return html_table(
            self._caption(),
            (*self.names, "trees"),
            list(self),
            lambda totals: [*map(to_text, totals), abridged(count_text(self._counts[totals]))],
        )


@public
def joint_counts(
    graph: GraphLike, weights: Sequence[EdgeValues], **options: Unpack[Counting]
) -> JointDistribution:
    """Count the spanning trees exactly, for each combination of several weights' totals.

    The cost is that of one weight whose range is the product of theirs.

    Args:
        weights: Each is the name of an attribute or a column, or a number for each edge. The first
            is the one that `within`, `epsilon`, `heaviest` and `damping` look at.
        total: Select the trees with this total of the first weight, or with these totals of all.

    Returns:
        A `JointDistribution` of the selected trees.

    Raises:
        InputError: The graph or a weight is malformed, or the options contradict each other.
        LimitError: The work would pass `limits`.

    Examples:
        >>> joint_counts([(0, 1, 1), (0, 1, 2), (0, 1, 2)], ["weight", [5, 3, 3]]).terms()
        {(1, 5): 1, (2, 3): 2}
    """
    selection = Selection.of(options)
    problem = problem_of(graph, {**options, "weights": () if weights is None else weights})
    question = Question(
        problem, selection, Settings.of(options), require_method(options.get("method", "auto"))
    )
    problem.notify_if_no_trees()
    counts = question.run(_plan(question), "joint counts", *question.choices, advice=_ADVICE)
    if selection.damping is not None:
        factors = powers(selection.damping, [totals[0] for totals in counts], selection.exact)
        counts = {
            totals: exact(counts[totals] * f) for totals, f in zip(counts, factors, strict=True)
        }
    names = [name if isinstance(name, str) else f"weight {k}" for k, name in enumerate(weights)]
    return JointDistribution({totals: as_count(question, c) for totals, c in counts.items()}, names)


def _plan(question: Question) -> Plan[dict[Totals, Exact]]:
    problem, selection = question.problem, question.selection
    unsigned = replace(problem, heaviest=False)
    if is_list(selection.total) or not selection.is_band or problem.obstacle:
        if is_list(selection.total):
            selection.require_fit(problem)
        plan = plan_selected(replace(question, problem=unsigned))
        return plan.then(partial(_by_totals, unsigned))
    first = problem.by_first_weight()
    if selection.total is None:
        best = first.in_units(first.ends[0])
        distance = selection.distance(first) or 0
        low, high = (best - distance, best) if problem.heaviest else (best, best + distance)
    else:
        low = high = selection.total
    return _plan_by_first_weight(unsigned, low, high, problem.heaviest, question.method)


def _plan_by_first_weight(
    problem: Problem, low: Exact, high: Exact, heaviest: bool, method: str
) -> Plan[dict[Totals, Exact]]:
    """Count the trees whose first total lies in a range, as the lightest ones of one weight.

    For that, the first weight becomes the most significant digit, negated if `heaviest`.
    """
    first, *others = problem.weights
    whole, scale = first.exact
    sign = -1 if heaviest else 1
    turned = replace(problem, weights=(*others, Column(sign * whole, scale)))
    *lower, top = turned.digits
    farthest = floor(Fraction((high if sign > 0 else -low) * scale - top.offset, top.step))
    stride = prod(digit.high - digit.low + 1 for digit in lower)
    reach = turned.limited(max(farthest - top.low + 1, 0) * stride)

    def selected(terms: Terms) -> dict[Totals, Exact]:
        found = _by_totals(turned, terms).items()
        return {(sign * k[-1], *k[:-1]): count for k, count in found if low <= sign * k[-1] <= high}

    return plan_within(turned.network, reach, method).then(selected)


def _by_totals(problem: Problem, terms: Terms) -> dict[Totals, Exact]:
    digits, offset = problem.digits, problem.offset
    return {unpacked(digits, k + offset): problem.counted_exactly(c) for k, c in terms.items()}
