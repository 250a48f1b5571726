"""`Mixture`: its checks, its arithmetic against scikit-learn, and its file."""

import json
import pickle

import numpy as np
import pytest
from sklearn.mixture import GaussianMixture

from clips import scene
from magma_hls import MagmaError, Mixture

FIELDS = {"weights": [0.3, 0.7], "means": [[10, 20, 30], [200, 210, 220]], "variances": [50, 90]}
PIXELS = scene(60, 40).reshape(-1, 3).astype(float)


def fitted(pixels, kind="spherical"):
    return GaussianMixture(3, covariance_type=kind, random_state=0).fit(pixels)


def test_labels_and_likelihood_are_scikit_learns():
    model = fitted(PIXELS)
    mixture = Mixture.from_sklearn(model)
    frame = scene(300, 150)[::-1].repeat(2, axis=0)  # more than one chunk
    pixels = frame.reshape(-1, 3).astype(float)
    assert np.array_equal(mixture.predict(frame), model.predict(pixels).reshape(300, 300))
    assert mixture.log_likelihood(frame) == pytest.approx(model.score(pixels))


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"means": [[10, 20, np.nan], [1, 2, 3]]}, r"means\[0\]\[2\] is NaN"),
        ({"means": [[10, 20, 30], [1, 256, 3]]}, r"within 0\.\.255.*means\[1\]\[1\] is 256"),
        ({"means": [[10, 20, 30], [1, -2, 3]]}, r"within 0\.\.255"),
        ({"means": [[10, 20], [1, 2]]}, r"shape \(K, 3\)"),
        ({"means": [[10, 20, 30], [1, 2]]}, "rows of equal length"),
        ({"weights": [1]}, r"weights must have shape \(2,\)"),
        ({"weights": [1, 0]}, "weights must be positive"),
        ({"weights": ["0.3", "0.7"]}, "must be numbers, not '0.3'"),
        ({"weights": [True, 0.5]}, "must be numbers, not True"),
        ({"variances": [5, -1]}, "variances must be positive"),
        ({"variances": [5, np.inf]}, "variances must be finite"),
        ({"variances": None}, "variances must be numbers"),
    ],
)
def test_a_bad_field_is_named(change, message):
    with pytest.raises(MagmaError, match=message):
        Mixture(**FIELDS | change)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: GaussianMixture(3, covariance_type="spherical"), "not fitted"),
        (lambda: fitted(PIXELS, "full"), "needs covariance_type='spherical'"),
        (lambda: fitted(PIXELS[:, :2]), "2 features"),
        (lambda: fitted(PIXELS / 255), r"fitted on 0\.\.1 pixels"),
        (lambda: "model.pkl", "expected a scikit-learn GaussianMixture"),
    ],
)
def test_an_unsuitable_scikit_learn_model_is_refused(make, message):
    with pytest.raises(MagmaError, match=message):
        Mixture.from_sklearn(make())


def test_a_mixture_is_a_value():
    means = np.array(FIELDS["means"], float)
    mixture = Mixture([3, 7], means, FIELDS["variances"])
    means[0, 0] = 99
    assert mixture.weights == pytest.approx([0.3, 0.7])
    assert mixture.means[0, 0] == 10
    copy = pickle.loads(pickle.dumps(mixture))
    assert len({mixture, copy, Mixture([3, 7], means, FIELDS["variances"])}) == 2
    with pytest.raises(ValueError, match="read-only"):
        copy.means[0, 0] = 1


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32"])
@pytest.mark.parametrize("newline", ["\n", "\r\n"])
def test_the_file_loads_exactly_as_editors_save_it(tmp_path, encoding, newline):
    mixture, path = Mixture.from_sklearn(fitted(PIXELS[::9])), tmp_path / "mixture.json"
    mixture.save(path)
    path.write_text(path.read_text(), encoding, newline=newline)
    assert Mixture.load(path) == mixture


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (json.dumps({"version": 2, "clusters": []}), "format version 2 is newer"),
        (json.dumps(FIELDS | {"version": "one"}), "must be a whole number"),
        (json.dumps(FIELDS).replace("variances", "Variance"), "did you mean 'variances'"),
        (json.dumps({"weights": [1], "means": [[1, 2, 3]]}), "'variances' is missing"),
        (json.dumps(FIELDS).replace("50", "NaN"), "NaN"),
        ('{"means": 1, "means": 2}', "'means' is given twice"),
        (json.dumps(FIELDS)[:-9], "not valid JSON.*line 1"),
        ("[1, 2]", "expected a table"),
        ("", "the file is empty"),
        ('{\n// dusk\n"means": 1}', "line 2 has a comment"),
        ('{"means": 1,}', "comma"),
    ],
)
def test_a_bad_file_is_named_with_the_cause(tmp_path, text, message):
    (tmp_path / "m.json").write_text(text)
    with pytest.raises(MagmaError, match=rf"m\.json: .*{message}"):
        Mixture.load(tmp_path / "m.json")
