"""The errors that polydet raises."""


class PolydetError(Exception):
    """The base of every error that polydet raises."""


class InputError(PolydetError, ValueError):
    """The input is malformed, or the question makes no sense for it."""


class LimitError(PolydetError, ValueError):
    """The input is valid, but the work would pass a limit. See `Limits`."""


class SelfCheckError(PolydetError):
    """A result failed its independent check: a fault in polydet or in the hardware."""
