"""SCIP and CP-SAT behind one small interface, and the plain flow model of a tree for either."""

import time
from typing import Any, NamedTuple

from ortools.sat.python import cp_model
from pyscipopt import Model, quicksum


class Result(NamedTuple):
    proved: bool
    value: int | None
    tree: tuple[int, ...]
    nodes: int
    seconds: float


class Scip:
    def __init__(self, workers: int) -> None:
        """SCIP searches on one thread."""
        self.model = Model()
        self.model.hideOutput()

    def variable(self, most: int) -> Any:
        return self.model.addVar(vtype="B" if most == 1 else "C", ub=most)

    def require(self, constraint: Any) -> None:
        self.model.addCons(constraint)

    def minimise(self, costs: list[int], x: list[Any], seconds: float) -> Result:
        model, start = self.model, time.perf_counter()
        model.setObjective(quicksum(cost * used for cost, used in zip(costs, x, strict=True)))
        model.setParam("limits/time", seconds)
        model.optimize()
        tree = [e for e, used in enumerate(x) if model.getNSols() and model.getVal(used) > 0.5]
        value = round(model.getObjVal()) if model.getNSols() else None
        proved = model.getStatus() in ("optimal", "infeasible")
        return Result(proved, value, tuple(tree), model.getNNodes(), time.perf_counter() - start)


class CpSat:
    def __init__(self, workers: int) -> None:
        self.model = cp_model.CpModel()
        self._workers = workers

    def variable(self, most: int) -> Any:
        return self.model.new_int_var(0, most, "")

    def require(self, constraint: Any) -> None:
        self.model.add(constraint)

    def minimise(self, costs: list[int], x: list[Any], seconds: float) -> Result:
        self.model.minimize(sum(cost * used for cost, used in zip(costs, x, strict=True)))
        solver = cp_model.CpSolver()
        solver.parameters.num_workers = self._workers
        solver.parameters.max_time_in_seconds = seconds
        status = solver.solve(self.model)
        has_tree = status in (cp_model.OPTIMAL, cp_model.FEASIBLE)
        tree = tuple(e for e, used in enumerate(x) if has_tree and solver.value(used))
        value = round(solver.objective_value) if has_tree else None
        proved = status in (cp_model.OPTIMAL, cp_model.INFEASIBLE)
        return Result(proved, value, tree, solver.num_branches, solver.wall_time)


def add_flow_tree(solver: Scip | CpSat, edges: list[tuple[int, int, int]]) -> list[Any]:
    """One vertex sends a unit of flow to each other, along n - 1 chosen edges."""
    balance: dict[int, Any] = {v: 0 for edge in edges for v in edge[:2]}
    n, x = len(balance), [solver.variable(1) for _ in edges]
    solver.require(sum(x) == n - 1)
    for (u, v, _), used in zip(edges, x, strict=True):
        forwards, backwards = solver.variable(n - 1), solver.variable(n - 1)
        solver.require(forwards + backwards <= (n - 1) * used)
        balance[u] = balance[u] + backwards - forwards
        balance[v] = balance[v] + forwards - backwards
    for received in list(balance.values())[1:]:
        solver.require(received == 1)
    return x
