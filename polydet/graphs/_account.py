"""The record of what a reader has used, and what for. Summaries and `polydet show` print it."""

from dataclasses import dataclass
from enum import StrEnum


class Role(StrEnum):
    SOURCE = "source"
    TARGET = "target"
    WEIGHT = "weight"
    DIRECTION = "direction"
    LABEL = "label"
    COORDINATE = "coordinate"
    INDEX = "index"
    UNUSED = "unused"


@dataclass(frozen=True)
class Account:
    """What was read from where.

    Attributes:
        format: The name of the format.
        weights: A phrase that says where the weights came from.
        columns: The title and the role of each column, or of each attribute of the edges.
        skipped: A phrase for each other part that was not used.
    """

    format: str = ""
    weights: str = ""
    columns: tuple[tuple[str, Role], ...] = ()
    skipped: tuple[str, ...] = ()

    def titles(self, role: Role) -> list[str]:
        return [title for title, own in self.columns if own is role]


def joined(titles: list[str]) -> str:
    """Name some columns in a phrase, such as `'x' and 'y'` or `columns 1 and 2`."""
    if len(titles) > 3:
        return f"{len(titles):,} columns, {titles[0]} to {titles[-1]}"
    if len(titles) == 1:
        return titles[0]
    phrase = f"{', '.join(titles[:-1])} and {titles[-1]}"
    if all(title.startswith("column ") for title in titles):
        return "columns " + phrase.replace("column ", "")
    return phrase
