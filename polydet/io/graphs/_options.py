"""What a user has said about a file."""

from dataclasses import dataclass

from polydet.base._errors import LimitError
from polydet.base._limits import Limits
from polydet.rings._numbers import quoted

# The default for `weight`: whichever column or attribute has one of the usual names.
USUAL = "weight"


@dataclass(frozen=True)
class Options:
    """See `read_graph`."""

    limits: Limits
    weight: str | int | None = USUAL
    header: bool | None = None
    delimiter: str | None = None
    decimal: str | None = None

    def allow(self, *, vertices: int = 0, edges: int = 0, line: int | None = None) -> None:
        """Refuse a declared size before anything of that size is built."""
        for name, size in (("vertices", vertices), ("edges", edges)):
            if size > (limit := getattr(self.limits, name)):
                raise LimitError(
                    f"{quoted(size)} {name} are past the limit of {limit:,.0f} "
                    f"(raise it with --max-{name} or Limits({name}=…))",
                    line=line,
                )
