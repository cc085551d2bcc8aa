"""The peer for `solve`: four models for OR-Tools' CP-SAT."""

from typing import Any

from ortools.sat.python import cp_model

from polydet import Graph

Arcs = list[tuple[int, int, int]]


def _layered(model: cp_model.CpModel, n: int, arcs: Arcs, diameter: int) -> list[tuple[Any, int]]:
    """A Boolean for each arc and depth, which implies its tail's depth."""
    height = diameter // 2
    at = [[model.new_bool_var("") for _ in range(height + 1)] for _ in range(n)]
    entering: list[list[list[Any]]] = [[[] for _ in range(height + 1)] for _ in range(n)]
    costs = []
    for u, v, w in arcs:
        for h in range(1, height + 1):
            costs.append((used := model.new_bool_var(""), w))
            model.add_implication(used, at[u][h - 1])
            entering[v][h].append(used)
        if diameter % 2 and u < v:
            costs.append((central := model.new_bool_var(""), w))
            entering[u][0].append(central)
            entering[v][0].append(central)
    model.add(sum(depths[0] for depths in at) == 1 + diameter % 2)
    for v in range(n):
        model.add_exactly_one(at[v])
        for h in range(1 - diameter % 2, height + 1):
            model.add(sum(entering[v][h]) == at[v][h])
    return costs


def _path(model: cp_model.CpModel, n: int, arcs: Arcs) -> list[tuple[Any, int]]:
    """A circuit through a dummy vertex."""
    arcs = arcs + [arc for v in range(n) for arc in ((n, v, 0), (v, n, 0))]
    used = [model.new_bool_var("") for _ in arcs]
    model.add_circuit([(u, v, x) for (u, v, _), x in zip(arcs, used, strict=True)])
    return [(x, w) for (_, _, w), x in zip(arcs, used, strict=True)]


def _arborescence(
    model: cp_model.CpModel, n: int, arcs: Arcs, degree: int
) -> list[tuple[Any, int]]:
    """Depth labels rule out cycles."""
    depths = [model.new_int_var(int(v > 0), n - 1 if v else 0, "") for v in range(n)]
    used = {arc: model.new_bool_var("") for arc in arcs if arc[1]}
    for (u, v, w), x in used.items():
        model.add(depths[v] >= depths[u] + 1).only_enforce_if(x)
        if 0 < u < v and (v, u, w) in used:
            model.add_at_most_one(x, used[v, u, w])
    for v in range(n):
        if v:
            model.add_exactly_one(x for arc, x in used.items() if arc[1] == v)
        model.add(sum(x for arc, x in used.items() if arc[0] == v) <= degree - (v > 0))
    return [(x, w) for (_, _, w), x in used.items()]


def _within_budgets(
    model: cp_model.CpModel, n: int, arcs: Arcs, budgets: Any
) -> list[tuple[Any, int]]:
    """A single flow from vertex 0 rules out cycles. Arcs 2e and 2e + 1 are edge e."""
    used, flows = (
        [model.new_bool_var("") for _ in arcs],
        [model.new_int_var(0, n - 1, "") for _ in arcs],
    )
    for k, (x, flow) in enumerate(zip(used, flows, strict=True)):
        model.add(flow <= (n - 1) * x)
        model.add_at_most_one(x, used[k ^ 1])
    for v in range(n):
        into, out = ([k for k, arc in enumerate(arcs) if arc[end] == v] for end in (1, 0))
        model.add(sum(used[k] for k in into) == (v > 0))
        model.add(sum(flows[k] for k in into) - sum(flows[k] for k in out) == (1 if v else 1 - n))
    for loads, most in budgets:
        model.add(sum(loads[k // 2] * x for k, x in enumerate(used)) <= most)
    return [(x, w) for x, (_, _, w) in zip(used, arcs, strict=True)]


def solve(
    graph: Graph, constraint: str, limit: Any, seconds: float
) -> tuple[str | None, float, int]:
    """The proved optimum or `infeasible`, or else None; the solver's own time; its branches.

    The graph must be simple. If it is directed, its first vertex is the root.
    """
    numbers, model = {label: k for k, label in enumerate(graph.vertices)}, cp_model.CpModel()
    n, ways = len(numbers), 1 if graph.directed else 2
    arcs = [
        (numbers[a], numbers[b], int(w))
        for u, v, w in graph.edges
        if u != v
        for a, b in ((u, v), (v, u))[:ways]
    ]
    if constraint == "max_diameter":
        costs = _layered(model, n, arcs, limit)
    elif constraint == "budget":
        costs = _within_budgets(model, n, arcs, limit)
    else:
        costs = (
            _path(model, n, arcs) if limit == ways == 2 else _arborescence(model, n, arcs, limit)
        )
    model.minimize(sum(w * x for x, w in costs))
    solver = cp_model.CpSolver()
    solver.parameters.num_workers, solver.parameters.max_time_in_seconds = 8, seconds
    status = solver.solve(model)
    proved = {cp_model.OPTIMAL: f"{solver.objective_value:.0f}", cp_model.INFEASIBLE: "infeasible"}
    return proved.get(status), solver.wall_time, solver.num_branches
