"""Odd streams: flat frames, tiny frames, lost framing, and loads at bad moments."""

import numpy as np
import pytest

from magma_hls import Config, Core, Mixture
from support import CORNERS, blobs, flat, photo, play

KNOWN = Mixture([1] * 4, CORNERS, [64] * 4)


@pytest.fixture
def core():
    return Core(Config())


def shortfall(core, picture):
    """Nats per pixel by which `core` fits worse than one that has seen only `picture`."""
    fresh = Core(Config())
    play(fresh, picture, 60)
    pixels = picture.reshape(-1, 3)
    return fresh.mixture.log_likelihood(pixels) - core.mixture.log_likelihood(pixels)


def framed(core, frame, sof_at):
    pixels = frame.reshape(-1, 3)
    return core.stream(pixels, np.isin(np.arange(len(pixels)), sof_at))


@pytest.mark.parametrize("colour", [(0, 0, 0), (255, 255, 255), (0, 210, 180)])
def test_a_flat_scene_comes_to_rest_and_a_real_one_is_then_relearnt(core, colour):
    picture = photo("china", 2)
    play(core, picture, 20)
    play(core, flat(colour, picture.shape[:2]), 10)
    commits = core.status.commits
    labels = play(core, flat(colour, picture.shape[:2]), 10)
    assert core.status.commits == commits
    assert core.mixture.means[labels[0, 0]].tolist() == list(colour)
    play(core, picture, 60)
    assert shortfall(core, picture) < 0.05


def test_a_flat_scene_with_sensor_noise_is_not_split_for_ever(core):
    core.threshold = 4  # above the noise, so only a split can commit
    for seed in range(100):
        if seed == 60:
            before = core.status
        core.process(blobs([(90, 90, 90)], 4, seed=seed))
    assert core.status.commits == before.commits


def test_one_pixel_frames_are_labelled_and_learnt_from(core):
    pixels = blobs(CORNERS, 5, (1, 60_000))[0]
    core.load(Mixture([1] * 4, np.array(CORNERS) + 15, [400] * 4))
    assert core.process(np.array([[CORNERS[2]]], dtype=np.uint8)).tolist() == [[2]]
    core.stream(pixels, np.ones(len(pixels)), np.ones(len(pixels)))
    assert np.abs(core.mixture.means - CORNERS).max() < 4


def test_learning_goes_on_while_the_frame_size_changes(core):
    for step in [1, 4, 2, 8, 1, 3] * 8:
        picture = photo("china", step)
        assert core.process(picture).shape == picture.shape[:2]
    assert core.status.updates >= 10
    play(core, photo(), 10)
    assert shortfall(core, photo()) < 0.05


def test_a_frame_far_longer_than_the_last_does_not_commit_only_its_top(core):
    play(core, photo("china", 4), 5)
    core.process(photo())
    before = core.mixture
    core.process(photo())
    assert core.mixture == before


def test_a_missing_start_of_frame_costs_an_update_or_two(core):
    picture = photo("china", 2)
    play(core, picture, 3)
    before, updates = core.mixture, core.status.updates
    framed(core, picture, [])
    assert core.mixture == before
    play(core, picture, 5)
    assert core.status.updates >= updates + 3
    play(core, picture, 50)
    assert shortfall(core, picture) < 0.02


def test_an_early_start_of_frame_tears_no_frame(core):
    picture = photo("china", 2)
    pixels = picture.reshape(-1, 3)
    play(core, picture, 3)
    busy = len(pixels) - core.design.mstep_latency // 2
    for length in (busy, len(pixels), 1000, len(pixels), len(pixels)):
        labels = framed(core, pixels[:length], [0]).labels
        frozen = Core(Config())
        frozen.load(core.mixture)
        np.testing.assert_array_equal(labels, framed(frozen, pixels[:length], [0]).labels)
    play(core, picture, 50)
    assert shortfall(core, picture) < 0.02


def test_a_stream_with_no_start_of_frame_learns_by_sample_count():
    core = Core(Config(preset="paper"))
    core.batch = 500
    core.stream(photo().reshape(-1, 3))
    assert core.status.updates > 10


@pytest.mark.parametrize("preset", ["default", "paper"])
def test_a_load_in_the_middle_of_an_m_step_wins(preset):
    core = Core(Config(preset=preset))
    core.batch = 100
    pixels = photo().reshape(-1, 3)
    core.stream(pixels[:1], [True])
    while core.status.state != "mstep_busy":
        core.stream(pixels[:50])
    core.stream(pixels[:200])
    assert core.status.state == "mstep_busy"
    core.load(KNOWN)
    for _ in range(4):  # past the end of the M-step, and two starts of frame beyond
        framed(core, pixels[:300], [0])
    assert core.read("load_ack") == core.read("load_seq")
    assert core.mixture.means.tolist() == KNOWN.means.tolist()
    assert core.status.updates == 0


def test_a_load_waits_for_the_start_of_a_frame(core):
    pixels = np.array(CORNERS[1:2] * 4, dtype=np.uint8)
    core.load(KNOWN)
    core.stream(pixels[:1], [True])
    core.load(Mixture([1] * 4, CORNERS[::-1], [64] * 4))
    assert core.stream(pixels, [False, False, True, False]).labels.tolist() == [1, 1, 2, 2]


def test_half_written_load_registers_change_nothing(core):
    core.train = False
    labels = core.process(photo("china", 4))
    core.write("load_mean_r_0", 1234)
    core.write("load_inv_cov_0", 99)
    np.testing.assert_array_equal(core.process(photo("china", 4)), labels)


def test_loading_zeros_restores_the_start_parameters(core):
    start = core.mixture
    play(core, photo("china", 4), 5)
    assert core.mixture != start
    core.write("load_seq", 1)
    core.process(flat(0, (1, 1)))
    assert core.mixture == start


def test_version_shows_a_read_that_spans_a_commit(core):
    play(core, photo("china", 4), 3)
    settled = core.read("version")
    core.process(flat(0, (1, 1)))
    assert (settled % 2, core.read("version")) == (0, settled + 1)
    core.stream(np.zeros((40, 3), dtype=np.uint8))
    assert core.read("version") == settled + 2


def test_results_do_not_depend_on_how_the_stream_is_cut_up(core):
    picture = photo("china", 4)
    whole = np.concatenate([core.process(picture).ravel() for _ in range(6)])
    other = Core(Config())
    pixels = np.tile(picture.reshape(-1, 3), (6, 1))
    sof = np.arange(len(pixels)) % (len(pixels) // 6) == 0
    cuts = np.sort(np.random.default_rng(0).integers(len(pixels), size=200))
    pieces = zip(np.split(pixels, cuts), np.split(sof, cuts), strict=True)
    np.testing.assert_array_equal(np.concatenate([other.stream(*p).labels for p in pieces]), whole)
