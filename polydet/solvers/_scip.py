"""The tree constraint for SCIP: a constraint handler, and a branching rule."""

from itertools import count
from typing import Any

import numpy as np
from pyscipopt import SCIP_RESULT, Branchrule, Conshdlr, quicksum

from polydet.base._arrays import Array, Floats
from polydet.networks._forest import components
from polydet.networks._network import Network
from polydet.networks._states import FREE, IN, OUT
from polydet.questions._problem import Problem
from polydet.solvers._guide import Guide
from polydet.solvers._subtours import violated_sets

# Negative priorities come after the linear constraints and integrality. SCIP's own branching has
# the priority 10,000.
_LATE, _BRANCHING_PRIORITY = -2_000_000, 20_000

_NUMBERS = count()  # Plugins need distinct names, since a model may have several trees.


def add_to_scip(model: Any, problem: Problem, guide: Guide | None) -> list[Any]:
    shape = problem.shape
    name = f"tree{next(_NUMBERS)}"
    lower = np.isin(np.arange(problem.graph.edge_count), problem.included)
    upper = lower | np.isin(np.arange(len(lower)), shape.ids)
    bounds = enumerate(zip(lower.tolist(), upper.tolist(), strict=True))
    edges = [model.addVar(f"{name}_{e}", "B", int(low), int(high)) for e, (low, high) in bounds]
    if problem.obstacle:
        model.addCons(model.addVar(f"{name}_none", "B") >= 2)
    if problem.obstacle or shape.size == 1:
        return edges
    used = [
        edges[e] if e < len(edges) else model.addVar(f"{name}_{e}", "B") for e in shape.ids.tolist()
    ]
    _add_degrees(model, shape, problem.quota, used)
    handler = _TreeHandler(shape, used)
    model.includeConshdlr(
        handler,
        name,
        "spanning tree",
        enfopriority=_LATE,
        chckpriority=_LATE,
        sepafreq=1,
        propfreq=1,
        needscons=False,
    )
    model.setParam("misc/usesymmetry", 0)  # It would see only the linear constraints.
    if guide:
        rule = _DensityRule(guide, edges)
        model.includeBranchrule(rule, name, "by density", _BRANCHING_PRIORITY, -1, 1.0)
    return edges


def _add_degrees(model: Any, shape: Network, quota: int, used: list[Any]) -> None:
    model.addCons(quicksum(used) == shape.size - 1)
    entering: list[list[Any]] = [[] for _ in range(shape.size)]
    leaving: list[list[Any]] = [[] for _ in range(shape.size)]
    for u, v, variable in zip(shape.tails.tolist(), shape.heads.tolist(), used, strict=True):
        leaving[u].append(variable)
        entering[v].append(variable)
    for v in range(shape.size):
        if shape.root is None:
            model.addCons(quicksum(entering[v] + leaving[v]) >= 1)
        elif v != shape.root:
            model.addCons(quicksum(entering[v]) == 1)
        elif quota:
            model.addCons(quicksum(leaving[v]) == quota)


class _TreeHandler(Conshdlr):  # type: ignore[misc]
    """Forbids cycles. With the linear constraints, that makes a tree."""

    def __init__(self, shape: Network, variables: list[Any]) -> None:
        self._shape = shape
        self._ends = np.ascontiguousarray(shape.tails), np.ascontiguousarray(shape.heads)
        self._originals = variables
        self._variables = variables

    def consinit(self, constraints: Any) -> None:
        self._variables = [self.model.getTransformedVar(own) for own in self._originals]
        for variable in self._variables:
            self.model.markDoNotMultaggrVar(variable)

    def consexit(self, constraints: Any) -> None:
        self._variables = self._originals

    def conslock(self, constraint: Any, kind: int, positive: int, negative: int) -> None:
        for variable in self._originals:  # SCIP passes the locks on to the transformed ones.
            self.model.addVarLocksType(variable, kind, positive + negative, positive + negative)

    def conscheck(self, constraints: Any, solution: Any, *_: Any) -> dict[str, Any]:
        is_tree = self._is_tree(self._values(solution))
        return {"result": SCIP_RESULT.FEASIBLE if is_tree else SCIP_RESULT.INFEASIBLE}

    def consenfolp(self, *_: Any) -> dict[str, Any]:
        values = self._values(None)
        if self._is_tree(values):
            return {"result": SCIP_RESULT.FEASIBLE}
        return {"result": self._separate(values, forced=True) or SCIP_RESULT.INFEASIBLE}

    def consenfops(self, *_: Any) -> dict[str, Any]:
        return self.conscheck(None, None)

    def conssepalp(self, *_: Any) -> dict[str, Any]:
        return {
            "result": self._separate(self._values(None), forced=False) or SCIP_RESULT.DIDNOTFIND
        }

    def consprop(self, *_: Any) -> dict[str, Any]:
        """Fix the edges of density 0 or 1: those that close a cycle, and the bridges."""
        from polydet.networks._bridges import propagate, workspace

        before = _states(self._variables)
        states = before.copy()
        size = self._shape.size
        if not propagate(size, *self._ends, states, workspace(size, len(states))):
            return {"result": SCIP_RESULT.CUTOFF}
        result = SCIP_RESULT.DIDNOTFIND
        for k in np.flatnonzero(states != before).tolist():
            is_in = states[k] == IN
            tighten = self.model.tightenVarLb if is_in else self.model.tightenVarUb
            is_infeasible, is_tightened = tighten(self._variables[k], int(is_in))
            if is_infeasible:
                return {"result": SCIP_RESULT.CUTOFF}
            result = SCIP_RESULT.REDUCEDDOM if is_tightened else result
        return {"result": result}

    def _values(self, solution: Any) -> Floats:
        return np.array([self.model.getSolVal(solution, own) for own in self._originals])

    def _is_tree(self, values: Floats) -> bool:
        chosen = self._shape.keep(values > 0.5)
        is_connected = components(chosen.size, chosen.tails, chosen.heads)[0] == 1
        return is_connected and len(chosen.tails) == chosen.size - 1

    def _separate(self, values: Floats, forced: bool) -> Any:
        """Add the cuts that these values violate. Return SCIP's result, or None without any."""
        model = self.model
        shape = self._shape
        result = None
        for is_inside in violated_sets(shape, values, thorough=model.getDepth() == 0):
            row = model.createEmptyRowUnspec("subtour", None, int(is_inside.sum()) - 1, local=False)
            model.cacheRowExtensions(row)
            for k in np.flatnonzero(is_inside[shape.tails] & is_inside[shape.heads]).tolist():
                model.addVarToRow(row, self._variables[k], 1)
            model.flushRowExtensions(row)
            is_infeasible = model.addCut(row, forced)
            model.addPoolCut(row)
            model.releaseRow(row)
            if is_infeasible:
                return SCIP_RESULT.CUTOFF
            result = SCIP_RESULT.SEPARATED
        return result


class _DensityRule(Branchrule):  # type: ignore[misc]
    """Branches on the fractional edge of highest merit, and tries it in the tree first."""

    def __init__(self, guide: Guide, variables: list[Any]) -> None:
        self._guide = guide
        self._originals = variables

    def branchinitsol(self) -> None:
        self._variables = [self.model.getTransformedVar(own) for own in self._originals]
        self._edges = {variable.getIndex(): edge for edge, variable in enumerate(self._variables)}

    def branchexeclp(self, _: bool) -> dict[str, Any]:
        candidates, *_, urgent, _ = self.model.getLPBranchCands()
        indices = (variable.getIndex() for variable in candidates[:urgent])
        edges = [self._edges[index] for index in indices if index in self._edges]
        states = _states(self._variables)
        decisions = {e: bool(states[e] == IN) for e in np.flatnonzero(states != FREE).tolist()}
        merits = self._guide.merits(decisions) if edges else None
        if merits is None:
            return {"result": SCIP_RESULT.DIDNOTRUN}
        variable = self._variables[max(edges, key=merits.__getitem__)]
        estimate = self.model.getLocalEstimate()
        self.model.chgVarUbNode(self.model.createChild(0, estimate), variable, 0)
        self.model.chgVarLbNode(self.model.createChild(1, estimate), variable, 1)
        return {"result": SCIP_RESULT.BRANCHED}

    def branchexecps(self, _: bool) -> dict[str, Any]:
        return {"result": SCIP_RESULT.DIDNOTRUN}

    branchexecext = branchexecps


def _states(variables: list[Any]) -> Array:
    listed = [
        IN if own.getLbLocal() > 0.5 else OUT if own.getUbLocal() < 0.5 else FREE
        for own in variables
    ]
    return np.array(listed, np.int8)
