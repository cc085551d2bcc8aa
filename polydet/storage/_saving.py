"""`save` and `load`."""

import os
from collections.abc import Callable
from numbers import Real
from typing import Any, NamedTuple

import numpy as np

from polydet.base._atomic import writing_text
from polydet.base._errors import InputError, located
from polydet.base._files import Source, decode, name_of, read_bytes
from polydet.base._limits import Limits
from polydet.rings._multivariate import MultivariatePolynomial
from polydet.rings._numbers import quoted
from polydet.rings._polynomial import Polynomial
from polydet.rings._rational import RationalFunction
from polydet.selection._edge_densities import EdgeDensities
from polydet.selection._probabilities import Probabilities
from polydet.storage import _chains, _counts, _densities, _histograms, _polynomials, _symbolic
from polydet.storage._json import FORMAT, VERSION, Fields, parse_object, write_object
from polydet.trees._counting import Moments
from polydet.trees._distribution import WeightDistribution
from polydet.trees._joint import JointDistribution
from polydet.trees.approximate._distribution import ApproximateDistribution
from polydet.trees.approximate._weight_histogram import WeightHistogram

# Results can be larger than the default limit on a file.
_LIMITS = Limits(file_size=4 * 2**30)


class _Kind(NamedTuple):
    result: type
    fields: Callable[[Any], dict[str, Any]]
    read: Callable[[Fields], Any]


_KINDS = {
    "counts": _Kind(WeightDistribution, _counts.counts_fields, _counts.read_counts),
    "approximate counts": _Kind(
        ApproximateDistribution, _counts.logarithms_fields, _counts.read_logarithms
    ),
    "histogram": _Kind(WeightHistogram, _histograms.histogram_fields, _histograms.read_histogram),
    "moments": _Kind(Moments, _counts.moments_fields, _counts.read_moments),
    "joint counts": _Kind(JointDistribution, _counts.joint_fields, _counts.read_joint),
    "number": _Kind(Real, _counts.number_fields, _counts.read_number),
    "polynomial": _Kind(Polynomial, _polynomials.polynomial_fields, _polynomials.read_polynomial),
    "multivariate polynomial": _Kind(
        MultivariatePolynomial, _symbolic.multivariate_fields, _symbolic.read_multivariate
    ),
    "rational function": _Kind(
        RationalFunction, _symbolic.rational_fields, _symbolic.read_rational
    ),
    "entries": _Kind(list, _symbolic.entries_fields, _symbolic.read_entries),
    "eigenvalues": _Kind(np.ndarray, _symbolic.eigenvalues_fields, _symbolic.read_eigenvalues),
    "resistances": _Kind(np.ndarray, _chains.resistances_fields, _chains.read_resistances),
    "probabilities": _Kind(Probabilities, _chains.probabilities_fields, _chains.read_probabilities),
    "densities": _Kind(EdgeDensities, _densities.densities_fields, _densities.read_densities),
}


def fields_of(result: Any) -> dict[str, Any]:
    if isinstance(result, np.ndarray) and result.ndim == 2 and result.dtype.kind in "fO":
        return _chains.resistances_fields(result)
    if type(result) is tuple and [getattr(part, "ndim", 0) for part in result] == [1, 2]:
        return _symbolic.eigenpairs_fields(result)
    for kind in _KINDS.values():
        if isinstance(result, kind.result):
            return kind.fields(result)
    raise InputError(f"cannot save {type(result).__name__}, but only {', '.join(_KINDS)}")


def save(result: Any, path: str | os.PathLike[str]) -> None:
    """Write a result as JSON, from which `load` gives an equal one in every later release.

    The file is replaced in one step, so a failure leaves it as it was.

    Args:
        result: A distribution, a histogram, `Moments`, `EdgeDensities`, probabilities, resistances,
            a number, eigenvalues, a polynomial, a rational function, or a list of the last two.
            Vertices' labels must be text, ints, floats or tuples of those.
        path: The file to write.

    Raises:
        InputError: This kind of result cannot be saved.
        StorageError: The file could not be written.

    Examples:
        >>> from tempfile import TemporaryDirectory
        >>> with TemporaryDirectory() as folder:
        ...     save(10**30, f"{folder}/count.json")
        ...     load(f"{folder}/count.json") == 10**30
        True
    """
    fields = fields_of(result)
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"expected the path of a file, not {quoted(path)}")
    with writing_text(path) as stream:
        write_object(fields, stream)


def load(source: Source, *, limits: Limits | None = None) -> Any:
    """Read the result in a file from `save`, or in the JSON that a command has written.

    Args:
        source: A path, `-` for standard input, or an open file. It may be compressed with gzip.
        limits: Only `file_size` applies. By default that is 4 GiB here.

    Returns:
        An object equal to the saved one. Its type depends on the file.

    Raises:
        InputError: The file is no such result, is damaged, or needs a later release.

    Examples:
        >>> from io import StringIO
        >>> fields = '"format": "polydet result", "version": 1, "kind": "moments"'
        >>> load(StringIO(f'{{{fields}, "mean": "3", "variance": "2"}}'))
        Moments(mean=3, variance=2)
    """
    with located(name_of(source)):
        fields = parse_object(decode(read_bytes(source, limits or _LIMITS)))
        if fields.get("format") != FORMAT:
            raise InputError(f"this is not a saved result: it lacks the format {FORMAT!r}")
        version = fields.get("version")
        kind = fields.take("kind", str)
        if type(version) is not int or version < 1:
            raise InputError(f"{quoted(version)} is not a format version")
        if version > VERSION:
            raise InputError(f"format version {quoted(version)} needs a later release of polydet")
        if kind not in _KINDS:
            raise InputError(f"this release of polydet knows no result of the kind {quoted(kind)}")
        return _KINDS[kind].read(fields)
