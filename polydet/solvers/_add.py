"""`add_spanning_tree`."""

from typing import Any, Literal, Unpack

from polydet.base._errors import InputError
from polydet.base._options import public
from polydet.questions._problem import problem_of
from polydet.questions._vocabulary import GraphLike, Root, Shapes
from polydet.rings._numbers import quoted
from polydet.runtime._settings import LimitsOption, Settings
from polydet.solvers._guide import BRANCHINGS, Guide


class _Options(Shapes, total=False):
    """A selection by weight is a linear constraint, which the user can add."""

    limits: LimitsOption


@public
def add_spanning_tree(
    model: object,
    graph: GraphLike,
    root: Root = None,
    branching: Literal["maxSD*", "maxSD", "weight"] | None = "maxSD*",
    **options: Unpack[_Options],
) -> list[Any]:
    """Add a binary variable for each edge to a solver's model, and make them a spanning tree.

    You add the objective and any other constraints. SCIP gets a constraint handler, which checks,
    separates and propagates; that turns its symmetry handling off. CP-SAT gets an encoding.

    Args:
        model: A `pyscipopt.Model`, or a `CpModel` of OR-Tools.
        branching: `maxSD*` first tries the edge of highest density, with the trees damped by
            0.9^weight. `maxSD` does not damp, and `weight` takes the lightest edge. For CP-SAT that
            is a fixed order, and a hint at a tree. With None the solver chooses, and has no hint.

    Returns:
        The model's variables, in the order of the edges. If the graph has no tree, the model is
        infeasible, and a notice says why.

    Raises:
        InputError: The model or the graph is malformed, or the options contradict each other.
        LimitError: The densities would pass `limits`.

    Examples:
        >>> from ortools.sat.python import cp_model
        >>> model, solver = cp_model.CpModel(), cp_model.CpSolver()
        >>> x = add_spanning_tree(model, [(0, 1, 1), (1, 2, 2), (2, 0, 4)])
        >>> _ = model.add(x[0] + x[1] <= 1)
        >>> model.minimize(x[0] + 2 * x[1] + 4 * x[2])
        >>> _ = solver.solve(model)
        >>> [solver.value(used) for used in x]
        [1, 0, 1]
    """
    if branching is not None and branching not in BRANCHINGS:
        raise InputError(f"unknown branching {branching!r}; use None or {', '.join(BRANCHINGS)}")
    add = _adder_for(model)
    problem = problem_of(graph, {**options, "root": root})
    problem.notify_if_no_trees()
    has_choices = not problem.obstacle and problem.shape.size > 1
    guide = (
        Guide(problem, branching, Settings.of(options).limits)
        if branching and has_choices
        else None
    )
    return add(model, problem, guide)


def _adder_for(model: object) -> Any:
    kinds = {(kind.__module__.partition(".")[0], kind.__name__) for kind in type(model).__mro__}
    if ("pyscipopt", "Model") in kinds:
        from polydet.solvers._scip import add_to_scip

        return add_to_scip
    if ("ortools", "CpModel") in kinds:
        from polydet.solvers._cp_sat import add_to_cp_sat

        return add_to_cp_sat
    raise InputError(
        f"the model must be a pyscipopt.Model or a CpModel of OR-Tools, not {quoted(model)}; "
        "pip install 'polydet[scip]' or 'polydet[cpsat]' installs them"
    )
