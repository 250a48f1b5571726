"""The learner against floating-point EM and scikit-learn."""

import numpy as np
import pytest
from scipy.special import softmax
from sklearn.mixture import GaussianMixture

from magma_hls import Config, Core, Mixture
from magma_hls.media import read_picture
from magma_hls.model import Model
from support import SHARED, blobs, flat, photo, play


def sklearn_fit(picture):
    pixels = picture.reshape(-1, 3).astype(float)
    sample = pixels[np.random.default_rng(0).choice(len(pixels), 10_000, replace=False)]
    return GaussianMixture(4, covariance_type="spherical", random_state=0).fit(sample), pixels


def agreement(picture):
    gmm, pixels = sklearn_fit(picture)
    core = Core(Config())
    core.load(Mixture.from_sklearn(gmm))
    core.train = False
    return np.mean(core.process(picture).ravel() == gmm.predict(pixels))


def one_step(config, start, frame):
    """The batch that `frame` gives, the mixture that scored it, and the one learnt from it."""
    core, model = Core(config), Model(config)
    for device in (core, model):
        device.load(start)
        device.process(frame)
    before = core.mixture
    while not core.status.updates:
        core.process(frame)
    return np.array(model.samples, dtype=float), before, core.mixture


def log_densities(mixture, x):
    distance = ((x[:, None] - mixture.means) ** 2).sum(axis=2)
    scale = np.log(mixture.weights) - 1.5 * np.log(2 * np.pi * mixture.variances)
    return scale - distance / (2 * mixture.variances), distance


def test_one_m_step_agrees_with_float_em_on_the_same_samples():
    means = [[40, 30, 30], [100, 90, 60], [150, 160, 170], [230, 220, 220]]
    start = Mixture([0.1, 0.2, 0.3, 0.4], means, [300, 500, 900, 400])
    x, before, after = one_step(Config(), start, photo())
    r = softmax(log_densities(before, x)[0], axis=1)
    count = r.sum(axis=0)
    mean = r.T @ x / count[:, None]
    scatter = ((x[:, None] - mean) ** 2).sum(axis=2) / 3
    variance = (r * scatter).sum(axis=0) / count

    # A score gap is off by at most one step and two rounded distances, which scales the odds of r.
    # Truncating exp and r takes off up to 2^-12 K and 2^-8 more, but never more than r itself.
    gap_error = 1 / 64 + 0.5 / before.variances.min() + 2e-4
    slack = r * (1 - r) * np.expm1(2 * gap_error) + np.minimum(r, 2**-8 + 4 * 2**-12)
    least_count = count - slack.sum(axis=0)
    deviation = np.abs(x[:, None] - mean)
    mean_bound = (slack[..., None] * deviation).sum(axis=0) / least_count[:, None] + 1 / 16
    assert np.all(np.abs(after.means - mean) <= mean_bound)
    assert np.abs(mean - before.means).max() > 10 * mean_bound.max()

    variance_bound = (slack * np.abs(scatter - variance)).sum(axis=0) / least_count
    variance_bound += (mean_bound**2).mean(axis=1)
    variance_bound += 2 * np.abs(mean - before.means).mean(axis=1) / 32 + 1 / 3  # the recentring
    variance_bound += (variance + variance_bound) ** 2 / 2**18  # half a step of inv_cov
    assert np.all(np.abs(after.variances - variance) <= variance_bound)

    # An offset is off by half a step and 3.5 errors of ln; normalising can double that.
    weight_bound = slack.sum(axis=0) / least_count + 2 * (0.5 / 64 + 3.5 * 3.5e-3)
    assert np.all(np.abs(np.log(after.weights / (count / len(x)))) <= weight_bound)


def test_the_paper_preset_weighs_by_density_and_scatters_about_the_old_mean():
    centres = np.array([[50, 50, 50], [200, 60, 60], [60, 200, 60], [200, 200, 200]])
    start = Mixture([0.25] * 4, centres + 9, [256] * 4)
    x, before, after = one_step(Config(preset="paper"), start, blobs(centres, 14, (600, 660)))
    scores, distance = log_densities(before, x)
    e = np.exp(scores)
    mean = e.T @ x / e.sum(axis=0)[:, None]
    variance = (e * distance).sum(axis=0) / e.sum(axis=0) / 3
    # Weighing by density seeks the mode: the mean stops well short of the centre that EM finds.
    assert np.all(mean - centres > 3)
    assert np.abs(after.means - mean).max() < 0.75
    np.testing.assert_allclose(after.variances, variance, rtol=0.06)


@pytest.mark.parametrize("name", ["china", "flower"])
def test_labels_agree_with_scikit_learn(name):
    assert agreement(photo(name)) > 0.998


@pytest.mark.skipif(not (SHARED / "bsds").is_dir(), reason="the BSDS500 pictures are absent")
def test_labels_agree_with_scikit_learn_over_bsds():
    pictures = sorted((SHARED / "bsds").glob("*.jpg"))
    assert np.mean([agreement(read_picture(path)) for path in pictures]) >= 0.999


@pytest.mark.parametrize("name", ["china", "flower"])
def test_a_cold_start_reaches_scikit_learns_likelihood(name):
    gmm, pixels = sklearn_fit(photo(name))
    core = Core(Config())
    play(core, photo(name), 40)
    assert core.mixture.log_likelihood(pixels) > gmm.score(pixels) - 0.05


def test_what_a_frame_teaches_labels_the_next():
    core = Core(Config())
    play(core, flat((30, 30, 30)), 4)
    core.process(flat((30, 30, 50)))
    assert core.mixture.means[0].tolist() == [30, 30, 30]
    core.process(flat((30, 30, 50)))
    assert core.mixture.means[0].tolist() == [30, 30, 50]


def test_jitter_sees_columns_that_a_fixed_gap_misses():
    frame = flat((0, 0, 0), (1200, 400))
    frame[:, np.arange(400) % 40 >= 34] = 255
    share = {}
    for preset in ("default", "paper"):
        model = Model(Config(preset=preset))
        model.process(frame[:200])
        share[preset] = np.mean(np.array(model.samples) == 255)
        assert len(model.samples) == pytest.approx(200 * 400 / 40, rel=0.01)
    assert share == {"default": pytest.approx(0.15, abs=0.03), "paper": 0}
