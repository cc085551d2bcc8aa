"""The result of `stationary_distribution`."""

from collections.abc import Hashable
from fractions import Fraction
from itertools import islice
from typing import Any

from polydet.base._display import html_table
from polydet.base._words import plural
from polydet.rings._numbers import rounded, to_fraction_text

# So many states are printed, and fractions of up to so many digits.
_STATES, _DIGITS = 12, 40


class Probabilities(dict[Hashable, Any]):
    """A dict from each state to its probability, which prints within a screen."""

    def __repr__(self) -> str:
        items = [f"{state!r}: {_repr(share)}" for state, share in islice(self.items(), _STATES)]
        if len(self) > _STATES:
            items.append(f"… {len(self) - _STATES:,} more")
        return f"{{{', '.join(items)}}}"

    def _repr_html_(self) -> str:
        return html_table(
            f"The stationary distribution of {plural(len(self), 'state')}",
            ("state", "probability"),
            list(self),
            lambda state: [state, probability_text(self[state])],
        )


def _is_long(share: Any) -> bool:
    return isinstance(share, Fraction) and share.denominator > 10 ** (_DIGITS // 2)


def _repr(share: Any) -> str:
    return rounded(share) if _is_long(share) else repr(share)


def probability_text(share: Any) -> str:
    if isinstance(share, Fraction):
        return rounded(share) if _is_long(share) else to_fraction_text(share)
    return f"{share:.12g}" if isinstance(share, float) else str(share)
