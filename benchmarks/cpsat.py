"""The peer for `solve`: OR-Tools' CP-SAT, with the best of four models for the limits at hand."""

from typing import Any, NamedTuple

from ortools.sat.python import cp_model

from polydet import Graph


class Arc(NamedTuple):
    tail: int
    head: int
    edge: int


Choices = list[tuple[Any, Arc]]  # A Boolean that puts each arc's edge into the tree.


class Outcome(NamedTuple):
    proved: str | None  # The optimum, or `infeasible`.
    seconds: float
    best: int | None


def _layered(model: cp_model.CpModel, n: int, arcs: list[Arc], diameter: int) -> Choices:
    """A Boolean for each arc and depth implies its tail's depth."""
    height = diameter // 2
    at = [[model.new_bool_var("") for _ in range(height + 1)] for _ in range(n)]
    entering: list[list[list[Any]]] = [[[] for _ in range(height + 1)] for _ in range(n)]
    choices = []
    for arc in arcs:
        for h in range(1, height + 1):
            choices.append((used := model.new_bool_var(""), arc))
            model.add_implication(used, at[arc.tail][h - 1])
            entering[arc.head][h].append(used)
        if diameter % 2 and arc.tail < arc.head:
            choices.append((central := model.new_bool_var(""), arc))
            entering[arc.tail][0].append(central)
            entering[arc.head][0].append(central)
    model.add(sum(depths[0] for depths in at) == 1 + diameter % 2)
    for v in range(n):
        model.add_exactly_one(at[v])
        for h in range(1 - diameter % 2, height + 1):
            model.add(sum(entering[v][h]) == at[v][h])
    return choices


def _path(model: cp_model.CpModel, n: int, arcs: list[Arc]) -> Choices:
    """A path is a circuit through one more vertex."""
    choices = [(model.new_bool_var(""), arc) for arc in arcs]
    ends = [(*pair, model.new_bool_var("")) for v in range(n) for pair in ((n, v), (v, n))]
    model.add_circuit([(arc.tail, arc.head, used) for used, arc in choices] + ends)
    return choices


def _arborescence(model: cp_model.CpModel, n: int, arcs: list[Arc], has_flow: bool) -> Choices:
    """A flow from vertex 0 rules out cycles, or else depths do."""
    used = {arc: model.new_bool_var("") for arc in arcs if arc.head}
    for (u, v, edge), x in used.items():
        if u < v and (v, u, edge) in used:
            model.add_at_most_one(x, used[Arc(v, u, edge)])
    for v in range(1, n):
        model.add_exactly_one(x for arc, x in used.items() if arc.head == v)
    if has_flow:
        balances: list[Any] = [0] * n
        for arc, x in used.items():
            flow = model.new_int_var(0, n - 1, "")
            model.add(flow <= (n - 1) * x)
            balances[arc.head] += flow
            balances[arc.tail] -= flow
        for balance in balances[1:]:
            model.add(balance == 1)
    else:
        depths = [model.new_int_var(int(v > 0), n - 1 if v else 0, "") for v in range(n)]
        for arc, x in used.items():
            model.add(depths[arc.head] > depths[arc.tail]).only_enforce_if(x)
    return [(x, arc) for arc, x in used.items()]


def solve(
    graph: Graph,
    seconds: float,
    max_diameter: int | None = None,
    max_degree: int | None = None,
    budget: Any = (),
) -> Outcome:
    """If the graph is directed, its first vertex is the root. The time is the solver's own."""
    numbers, model = {label: k for k, label in enumerate(graph.vertices)}, cp_model.CpModel()
    n, ways = len(numbers), 1 if graph.directed else 2
    arcs = [
        Arc(numbers[a], numbers[b], edge)
        for edge, (u, v, _) in enumerate(graph.edges)
        for a, b in ((u, v), (v, u))[:ways]
        if u != v
    ]
    if max_diameter:
        choices = _layered(model, n, arcs, max_diameter)
    elif max_degree == ways == 2:
        choices = _path(model, n, arcs)
    else:
        choices = _arborescence(model, n, arcs, has_flow=bool(budget))
    for v in range(n if max_degree else 0):
        model.add(sum(x for x, arc in choices if v in arc[:2]) <= max_degree)
    for loads, most in budget:
        model.add(sum(loads[arc.edge] * x for x, arc in choices) <= most)
    weights = [int(weight) for _, _, weight in graph.edges]
    model.minimize(sum(weights[arc.edge] * x for x, arc in choices))
    solver = cp_model.CpSolver()
    solver.parameters.num_workers = 8
    solver.parameters.max_time_in_seconds = seconds
    status = solver.solve(model)
    has_tree = status in (cp_model.OPTIMAL, cp_model.FEASIBLE)
    best = round(solver.objective_value) if has_tree else None
    proved = {cp_model.OPTIMAL: str(best), cp_model.INFEASIBLE: "infeasible"}
    return Outcome(proved.get(status), solver.wall_time, best)
