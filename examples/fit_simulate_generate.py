"""Fit a mixture in scikit-learn, check it on the simulated core, and generate that core."""

from sklearn.datasets import load_sample_image
from sklearn.mixture import GaussianMixture

from magma_hls import Config, Core, Mixture, generate

# Fit, on 0..255 RGB pixels.
picture = load_sample_image("china.jpg")
pixels = picture.reshape(-1, 3).astype(float)
model = GaussianMixture(4, covariance_type="spherical", random_state=0).fit(pixels[::7])
mixture = Mixture.from_sklearn(model)

# Simulate the generated C++, with learning switched off.
core = Core(Config(K=4, qlog=6))
core.load(mixture)
core.train = False
labels = core.process(picture)
print(f"{(labels.ravel() == model.predict(pixels)).mean():.2%} of labels equal scikit-learn's")

# Generate a core that starts from this mixture after a reset, and keeps learning.
generate(Config(K=4, qlog=6, init=mixture), "out/china")
print("Wrote out/china")
