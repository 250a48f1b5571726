"""What the experiments are made of: grading, scenes, pictures and tables."""

import numpy as np
import pytest

from magma_hls import Config, Mixture
from magma_hls.design import Design
from magma_hls.experiments.approx import taylor_exp, taylor_ln
from magma_hls.experiments.formats import Candidate, cheapest, multiplier_bits
from magma_hls.experiments.grading import frames_to_recover, match, reference_likelihood
from magma_hls.experiments.inputs import shrink
from magma_hls.experiments.result import Table
from magma_hls.experiments.scenes import FADE, RETURN, render
from magma_hls.experiments.tracking import fit_frames, fit_stages


def labels(*values):
    return np.array(values, np.uint8)


def test_matching_ignores_how_the_clusters_are_numbered():
    reference = labels(0, 0, 1, 2, 2, 2)
    found = labels(1, 1, 2, 0, 0, 0)
    matched = match(found, reference, 3)
    assert (matched.accuracy, matched.mean_iou) == (100, 1)
    assert matched.renaming[found].tolist() == reference.tolist()


def test_accuracy_and_iou_count_the_overlap():
    matched = match(labels(1, 1, 1, 0, 0, 0, 0, 0), labels(0, 0, 0, 0, 1, 1, 1, 1), 2)
    assert matched.accuracy == 100 * 7 / 8
    assert matched.mean_iou == pytest.approx((3 / 4 + 4 / 5) / 2)


def test_a_missed_cluster_scores_zero_and_one_that_nobody_uses_is_left_out():
    matched = match(labels(3, 3, 3, 3), labels(0, 0, 0, 1), 4)
    assert matched.mean_iou == pytest.approx((3 / 4 + 0) / 2)


def test_a_collapsed_reference_is_graded_at_the_variance_floor():
    spike = Mixture([1], [[9, 9, 9]], [1e-6])
    expected = -1.5 * np.log(2 * np.pi * 4)
    assert reference_likelihood(spike, np.full((5, 3), 9)) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("gaps", "frames"),
    [([0, 0.2, 0], 0), ([-1, -1, 0], 2), ([-1, 0, -1, 0], 3), ([-1, 0, -1], None)],
    ids=["never behind", "catches up", "relapses", "ends behind"],
)
def test_recovery_counts_to_the_last_frame_that_is_behind(gaps, frames):
    assert frames_to_recover(np.array(gaps, float), 0.05) == frames


@pytest.mark.parametrize(
    ("t", "corner", "centre"),
    [
        (0, (100, 100, 100), (0, 210, 180)),
        (59, (105, 105, 105), (0, 210, 180)),
        (89, (105, 105, 105), (52.5, 157.5, 142.5)),
        (119, (105, 105, 105), (105, 105, 105)),
        (120, (117, 101, 89), (117, 101, 89)),
    ],
)
def test_the_light_drifts_then_the_object_fades_then_the_colours_shift(t, corner, centre):
    frame = render(np.full((200, 300, 3), 100, np.uint8), FADE.stage(t), np.random.default_rng(0))
    assert frame[:40].mean(axis=(0, 1)) == pytest.approx(corner, abs=0.2)
    assert frame[:40].std(axis=(0, 1)) == pytest.approx([4, 4, 4], abs=0.1)
    assert np.median(frame[80:120, 120:180], axis=(0, 1)) == pytest.approx(centre, abs=0.6)


def test_the_object_covers_15_percent_and_is_away_for_50_frames():
    base, rng = np.full((200, 300, 3), 100, np.uint8), np.random.default_rng(0)
    times = (29, 30, 79, 80, 129, 130, 179)
    shares = [np.mean(render(base, RETURN.stage(t), rng)[..., 1] > 155) for t in times]
    assert shares == pytest.approx([0, 0.15, 0.15, 0, 0, 0.15, 0.15], abs=0.002)


def test_sparse_grading_gives_the_frame_of_the_colour_shift_the_weight_of_one():
    graded = list(fit_frames(FADE, 6))
    assert len(graded) < 40
    assert np.interp(range(180), graded, [t == 120 for t in graded]).sum() == 1
    assert list(fit_frames(FADE, 1)) == list(range(180))


def test_frames_that_differ_by_noise_alone_share_a_fit():
    assert list(fit_stages(RETURN).values()) == [0] * 30 + [30] * 50 + [0] * 50 + [30] * 50


def test_shrinking_keeps_the_shape_and_invents_no_colour():
    board = np.indices((301, 602, 3))[:2].sum(axis=0).astype(np.uint8) % 2 * 200
    small = shrink(board, 5000)
    assert small.shape == (50, 100, 3)
    assert set(np.unique(small)) == {0, 200}
    assert shrink(small, 6000) is small


def test_taylor_polynomials_are_the_textbook_series():
    x = np.array([0.5])
    assert taylor_exp(x, 3, 0) == pytest.approx(1 + 0.5 + 0.5**2 / 2 + 0.5**3 / 6)
    assert taylor_ln(1 + x, 2, 1) == pytest.approx(0.5 - 0.5**2 / 2)
    assert taylor_exp(x, 12, 0.3) == pytest.approx(np.exp(0.5))
    assert taylor_ln(1 + x, 12, 1.7) == pytest.approx(np.log(1.5))


def test_multiplier_size_counts_three_squares_and_a_scaling_for_each_cluster():
    design = Design(Config(K=2, mean_frac=0, inv_bits=8))
    assert multiplier_bits(design) == 2 * (3 * 9 * 9 + 18 * 8)


def test_the_cheapest_format_is_the_smallest_that_is_good_enough():
    def candidate(agreement, bits, qlog):
        return Candidate(4, 0, 8, qlog, agreement, agreement, 26, bits)

    tried = [candidate(99, 10, 4), candidate(99.9, 20, 6), candidate(99.8, 20, 4)]
    tried.append(candidate(99.95, 30, 2))
    assert [cheapest(tried, wanted) for wanted in (99, 99.9, 99.5, 99.95)] == tried
    assert cheapest(tried, 99.99) is None


def test_a_table_is_aligned_markdown():
    assert str(Table("Title", ["Name", "N"], [["a", "1000"]], "Note.")).splitlines() == [
        "Title",
        "",
        "| Name |    N |",
        "| ---- | ---: |",
        "| a    | 1000 |",
        "",
        "Note.",
    ]
