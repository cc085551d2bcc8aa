"""All the shared options of one call, checked and given effect."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from polydet.base._limits import Advice
from polydet.base._methods import require_method
from polydet.questions._damping import with_damping
from polydet.questions._problem import Problem, problem_of
from polydet.questions._selection import Selection
from polydet.runtime._plan import Plan
from polydet.runtime._settings import Settings
from polydet.runtime._threads import Result
from polydet.runtime._watch import execute


@dataclass(frozen=True, eq=False)
class Question:
    problem: Problem
    selection: Selection
    settings: Settings
    method: str

    def run(self, plan: Plan[Result], kind: str, *more: Any, advice: Advice = "") -> Result:
        """Run a plan. Its kind and `more`, with the problem, identify it in a checkpoint."""
        has_checkpoint = self.settings.checkpoint is not None
        subject = (kind, self.problem.identity, *more) if has_checkpoint else ()
        return execute(plan, self.settings, subject, advice)

    @property
    def choices(self) -> tuple[Any, ...]:
        """What identifies the selection in a checkpoint. It is empty if all trees count alike."""
        if not self.selection.is_band and self.selection.damping is None:
            return ()
        return self.selection.identity, self.problem.heaviest

    def undamped(self) -> "Question":
        """Return the same question, with any damping turned into multiplicities."""
        selection = self.selection
        if selection.damping is None:
            return self
        problem = with_damping(self.problem, selection.damping, selection.exact)
        return replace(
            self, problem=problem, selection=replace(selection, damping=None, exact=True)
        )


def question_of(graph: Any, options: Mapping[str, Any], *, needs_weights: bool = True) -> Question:
    """Check a call's options. Unless it `needs_weights`, they are read only to select trees."""
    method = require_method(options.get("method", "auto"))
    selection = Selection.of(options)
    settings = Settings.of(options)
    if not (needs_weights or selection.is_band or selection.damping is not None):
        options = {**options, "weight": None, "heaviest": False}
    problem = problem_of(graph, options)
    selection.require_fit(problem)
    if problem.weights:  # Only a total needs them all.
        has_total = selection.total is not None
        problem = replace(problem, heaviest=False) if has_total else problem.by_first_weight()
    return Question(problem, selection, settings, method)
