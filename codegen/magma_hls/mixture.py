"""A spherical Gaussian mixture over RGB pixels, and its file, `mixture.json`."""

import json
from collections.abc import Iterator, Mapping
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .errors import MagmaError
from .files import StrPath, check_keys, check_version, read_settings, write_atomic

FORMAT_VERSION = 1

_FIELDS = ("weights", "means", "variances")
_CHUNK = 1 << 16  # pixels scored at once, to bound memory

Floats = NDArray[np.float64]


class Mixture:
    """K clusters in 0..255 pixel units. Immutable; equal when the numbers are equal.

    `weights` (K,) are positive and are scaled to sum to 1, `means` (K, 3) are R, G, B, and
    `variances` (K,) are per channel.
    """

    __slots__ = ("_means", "_variances", "_weights")

    def __init__(self, weights: ArrayLike, means: ArrayLike, variances: ArrayLike) -> None:
        w = _numbers("weights", weights)
        m = _numbers("means", means)
        v = _numbers("variances", variances)
        if m.ndim != 2 or m.shape[1] != 3 or not len(m):
            raise MagmaError(f"means must have shape (K, 3), one R, G, B a cluster, not {m.shape}")
        _require("means", m, (m >= 0) & (m <= 255), "within 0..255")
        for name, values in (("weights", w), ("variances", v)):
            if values.shape != (len(m),):
                raise MagmaError(
                    f"{name} must have shape ({len(m)},), one for each mean, not {values.shape}"
                )
            _require(name, values, values > 0, "positive")
        # Weights that already sum to 1 stay as they are, so that saving and loading is exact.
        if w.max() > 1 or abs(w.sum() - 1) > 1e-9:
            w /= w.max()
            w /= w.sum()
        for values in (w, m, v):
            values.setflags(write=False)
        self._weights, self._means, self._variances = w, m, v

    @property
    def weights(self) -> Floats:
        return self._weights

    @property
    def means(self) -> Floats:
        return self._means

    @property
    def variances(self) -> Floats:
        return self._variances

    @property
    def K(self) -> int:
        return len(self._weights)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Mixture) and self.to_dict() == other.to_dict()

    def __hash__(self) -> int:
        return hash((*self._weights, *self._means.flat, *self._variances))

    def __repr__(self) -> str:
        fields = ", ".join(f"{name}={values}" for name, values in self.to_dict().items())
        return f"Mixture({fields})"

    def __reduce__(self) -> tuple[type[Self], tuple[Floats, Floats, Floats]]:
        return type(self), (self._weights, self._means, self._variances)

    @classmethod
    def from_sklearn(cls, model: Any) -> Self:
        """From a `GaussianMixture(covariance_type="spherical")` fitted on 0..255 RGB pixels."""
        if not hasattr(model, "covariance_type"):
            raise MagmaError(f"expected a scikit-learn GaussianMixture, not {type(model).__name__}")
        if model.covariance_type != "spherical":
            raise MagmaError(
                f"the model has covariance_type={model.covariance_type!r}; "
                "the core needs covariance_type='spherical'"
            )
        if not hasattr(model, "means_"):
            raise MagmaError("the model is not fitted; call its fit() on (N, 3) RGB pixels first")
        means = _numbers("means", model.means_)
        if means.shape[1] != 3:
            raise MagmaError(
                f"the model was fitted on {means.shape[1]} features; the core needs 3: R, G, B"
            )
        # Rounding can leave the mean of a white cluster a hair above 255.
        clipped = means.clip(0, 255)
        means = np.where(abs(means - clipped) < 0.01, clipped, means)
        mixture = cls(model.weights_, means, model.covariances_)
        if mixture.means.max() <= 1.001 and mixture.variances.max() < 1:
            raise MagmaError(
                "the model was evidently fitted on 0..1 pixels (no mean is above 1); fit it on "
                "0..255, or call Mixture(weights, means, variances) if the scene is that dark"
            )
        return mixture

    def to_dict(self) -> dict[str, Any]:
        """The three fields as plain lists."""
        return {name: getattr(self, name).tolist() for name in _FIELDS}

    @classmethod
    def from_dict(cls, fields: object, where: StrPath = "mixture") -> Self:
        """The inverse of `to_dict`. Errors begin with `where`."""
        if not isinstance(fields, Mapping):
            raise MagmaError(f"{where}: expected a table of weights, means and variances")
        check_version(fields.get("version", FORMAT_VERSION), FORMAT_VERSION, where)
        check_keys(fields, ("version", *_FIELDS), where)
        for name in _FIELDS:
            if name not in fields:
                raise MagmaError(f"{where}: the key {name!r} is missing")
        try:
            return cls(*(fields[name] for name in _FIELDS))
        except MagmaError as error:
            raise MagmaError(f"{where}: {error}") from None

    @classmethod
    def load(cls, path: StrPath) -> Self:
        """Read a `mixture.json`."""

        def without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
            fields: dict[str, Any] = {}
            for key, value in pairs:
                if key in fields:
                    raise MagmaError(f"{path}: the key {key!r} is given twice")
                fields[key] = value
            return fields

        try:
            fields = json.loads(read_settings(path), object_pairs_hook=without_repeats)
        except json.JSONDecodeError as error:
            raise MagmaError(f"{path}: not valid JSON: {_fault(error)}") from None
        return cls.from_dict(fields, path)

    def save(self, path: StrPath) -> None:
        """Write a `mixture.json`, one field a line."""
        fields = {"version": FORMAT_VERSION, **self.to_dict()}
        lines = ",\n".join(f'  "{name}": {json.dumps(value)}' for name, value in fields.items())
        write_atomic(path, f"{{\n{lines}\n}}\n")

    def table(self) -> str:
        """The clusters as text, one a line."""
        lines = ["label  weight      R      G      B  variance"]
        for k, (r, g, b) in enumerate(self._means):
            weight, variance = self._weights[k], self._variances[k]
            lines.append(f"{k:5}  {weight:6.3f}  {r:5.1f}  {g:5.1f}  {b:5.1f}  {variance:8.1f}")
        return "\n".join(lines)

    def predict(self, pixels: ArrayLike) -> NDArray[np.uint8]:
        """The likeliest cluster of each pixel of a (..., 3) array, in floating point."""
        labels = [scores.argmax(axis=0).astype(np.uint8) for scores in self._scores(pixels)]
        return np.concatenate(labels).reshape(np.shape(pixels)[:-1])

    def log_likelihood(self, pixels: ArrayLike) -> float:
        """The mean over a (..., 3) array of pixels, in nat per pixel."""
        total, count = 0.0, 0
        for scores in self._scores(pixels):
            best = scores.max(axis=0)
            total += float((best + np.log(np.exp(scores - best).sum(axis=0))).sum())
            count += len(best)
        return total / count

    def _scores(self, pixels: ArrayLike) -> Iterator[Floats]:
        """ln(weight * density) as (K, n), for each chunk of n pixels."""
        array = np.asarray(pixels)
        if array.shape[-1:] != (3,) or not array.size or array.dtype.kind not in "iuf":
            raise MagmaError(
                f"pixels must be numbers of shape (..., 3), not {array.dtype} {array.shape}"
            )
        flat = array.reshape(-1, 3)
        offsets = np.log(self._weights) - 1.5 * np.log(2 * np.pi * self._variances)
        for start in range(0, len(flat), _CHUNK):
            planes = np.ascontiguousarray(flat[start : start + _CHUNK].T, dtype=np.float64)
            distances = np.array([((planes - m[:, None]) ** 2).sum(axis=0) for m in self._means])
            yield offsets[:, None] - distances / (2 * self._variances[:, None])


def _fault(error: json.JSONDecodeError) -> str:
    before, after = error.doc[: error.pos].rstrip(), error.doc[error.pos :]
    if not after.strip():
        return f"it ends early, at line {error.lineno}"
    if after.startswith(("//", "/*", "#")):
        return f"line {error.lineno} has a comment, which JSON does not allow"
    if before.endswith(",") and after[0] in "]}":
        return f"remove the comma before the {after[0]!r} in line {error.lineno}"
    return f"line {error.lineno}, at {after.splitlines()[0][:20]!r}: {error.msg}"


def _numbers(name: str, values: ArrayLike) -> Floats:
    try:
        array = np.asarray(values)
    except ValueError:
        raise MagmaError(f"{name} must have rows of equal length") from None
    for item in np.asarray(values, dtype=object).flat:
        if isinstance(item, bool) or not isinstance(item, int | float | np.integer | np.floating):
            raise MagmaError(f"{name} must be numbers, not {item!r:.40}")
    try:
        array = array.astype(np.float64)
    except OverflowError:
        raise MagmaError(f"{name} holds a number that is too large") from None
    _require(name, array, np.isfinite(array), "finite")
    return array


def _require(name: str, values: Floats, good: NDArray[np.bool_], rule: str) -> None:
    if not good.all():
        index = tuple(np.argwhere(~good)[0])
        place = "".join(f"[{i}]" for i in index)
        shown = "NaN" if np.isnan(values[index]) else f"{values[index]:g}"
        raise MagmaError(f"{name} must be {rule}, but {name}{place} is {shown}")
