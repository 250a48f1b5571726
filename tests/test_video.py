"""Video is converted to the RGB that it stands for, and damage is noticed."""

import wave
from fractions import Fraction

import av
import numpy as np
import pytest

from clips import cut_off, scene, write_video
from magma_hls import MagmaError
from magma_hls.media import PALETTE
from magma_hls.media.preview import panel_size, preview_video
from magma_hls.media.sources import open_source

# Flat patches, so that halved chroma is exact at their centres.
PATCHES = np.random.default_rng(0).integers(0, 256, (4, 6, 3), np.uint8)
CHART = PATCHES.repeat(16, axis=0).repeat(16, axis=1)

# FFmpeg's number for each matrix, and the standard's weights of red and blue.
MATRICES = {"601": (6, 0.299, 0.114), "709": (1, 0.2126, 0.0722), "2020": (9, 0.2627, 0.0593)}


def ycbcr_frame(rgb, pix_fmt, red, blue, full):
    bits = 10 if "10" in pix_fmt else 8
    r, g, b = np.moveaxis(rgb / 255, 2, 0)
    y = red * r + (1 - red - blue) * g + blue * b
    unit, top = 1 << (bits - 8), (1 << bits) - 1
    black, luma, chroma = (0, top, top) if full else (16 * unit, 219 * unit, 224 * unit)
    cb, cr = (b - y) / (2 - 2 * blue), (r - y) / (2 - 2 * red)
    planes = [black + luma * y, *(128 * unit + chroma * c[::2, ::2] for c in (cb, cr))]
    frame = av.VideoFrame(rgb.shape[1], rgb.shape[0], pix_fmt)
    for plane, values in zip(frame.planes, planes, strict=True):
        rows = np.frombuffer(plane, np.uint8 if bits == 8 else "<u2").reshape(plane.height, -1)
        rows[:, : plane.width] = np.rint(values).clip(0, top)
    return frame


def frames_of(path):
    return list(open_source(path).frames)


@pytest.mark.parametrize("pix_fmt", ["yuv420p", "yuv420p10le"])
@pytest.mark.parametrize("matrix", MATRICES)
@pytest.mark.parametrize("full", [False, True])
@pytest.mark.parametrize("size", [(64, 96), (63, 95)])
def test_matrix_range_depth_and_odd_sizes_are_converted(tmp_path, pix_fmt, matrix, full, size):
    number, red, blue = MATRICES[matrix]
    frame = ycbcr_frame(CHART[: size[0], : size[1]], pix_fmt, red, blue, full)

    def tag(target):
        target.colorspace, target.color_range = number, 2 if full else 1

    tag(frame)
    [rgb] = frames_of(write_video(tmp_path / "a.mkv", [frame], pix_fmt=pix_fmt, prepare=tag))
    error = rgb[8::16, 8::16].astype(int) - PATCHES
    assert rgb.shape[:2] == size
    assert abs(error).max() <= 2  # what rounding Y, Cb and Cr to 8 bits can cost
    assert abs(error.mean()) < 0.5


@pytest.mark.parametrize("degrees", [0, 90, 180, -90])
@pytest.mark.parametrize("mirrored", [False, True])
def test_rotation_metadata_is_applied(tmp_path, degrees, mirrored):
    def turn(stream):
        stream.set_display_rotation(degrees, hflip=mirrored)

    path = write_video(tmp_path / "a.mov", [CHART] * 2, "png", "rgb24", prepare=turn)
    shown = np.rot90(CHART, degrees // 90)
    assert np.array_equal(frames_of(path), [shown[:, ::-1] if mirrored else shown] * 2)


CONTAINERS = [
    ("a.mp4", "h264", "yuv420p"),
    ("a.mkv", "ffv1", "bgr0"),
    ("a.mkv", "h264", "yuv420p"),
    ("a.avi", "mpeg4", "yuv420p"),
    ("a.avi", "mjpeg", "yuvj420p"),
]
STREAMS = [("a.ts", "h264", "yuv420p"), ("a.mjpeg", "mjpeg", "yuvj420p")]


def pan(path, codec, pix_fmt):
    options = {"movflags": "faststart"} if path.suffix == ".mp4" else {}
    frames = [scene(64, 48, 5 * step) for step in range(30)]
    return write_video(path, frames, codec, pix_fmt, **options)


@pytest.mark.parametrize(("name", "codec", "pix_fmt"), CONTAINERS + STREAMS)
def test_a_whole_video_gives_every_frame(tmp_path, name, codec, pix_fmt):
    source = open_source(pan(tmp_path / name, codec, pix_fmt))
    assert source.rate == 25
    assert len(list(source.frames)) == 30


@pytest.mark.parametrize(("name", "codec", "pix_fmt"), CONTAINERS)
def test_a_cut_off_video_gives_its_good_frames_and_is_then_named(tmp_path, name, codec, pix_fmt):
    whole = frames_of(pan(tmp_path / name, codec, pix_fmt))
    good = []
    with pytest.raises(MagmaError, match=f"{name}: the video is cut off"):
        good.extend(open_source(cut_off(tmp_path / name, 0.8)).frames)
    assert 5 < len(good) < 30
    assert np.array_equal(good[:5], whole[:5])


def test_sound_that_outlasts_the_picture_is_no_damage(tmp_path):
    with av.open(str(tmp_path / "a.mkv"), "w") as container:
        video = container.add_stream("ffv1", 25, width=96, height=64)
        audio = container.add_stream("pcm_s16le", 8000, layout="mono")
        for _ in range(3):
            container.mux(video.encode(av.VideoFrame.from_ndarray(CHART)))
        sound = av.AudioFrame.from_ndarray(np.zeros((1, 16000), np.int16), layout="mono")
        sound.sample_rate, sound.pts = 8000, 0
        container.mux(audio.encode(sound) + audio.encode() + video.encode())
    assert len(frames_of(tmp_path / "a.mkv")) == 3


def test_sound_alone_is_named(tmp_path):
    with wave.open(str(tmp_path / "a.wav"), "w") as sound:
        sound.setparams((1, 2, 8000, 0, "NONE", ""))
        sound.writeframes(bytes(1600))
    with pytest.raises(MagmaError, match=r"a\.wav: the file holds no video"):
        open_source(tmp_path / "a.wav")


def test_a_video_past_the_limit_is_refused_from_its_header(tmp_path):
    (tmp_path / "a.y4m").write_bytes(b"YUV4MPEG2 W14000 H14000 F25:1 Ip C420\nFRAME\n")
    with pytest.raises(MagmaError, match=r"a\.y4m: .*too large"):
        open_source(tmp_path / "a.y4m")


@pytest.mark.parametrize(("height", "width"), [(64, 96), (63, 95), (1, 1)])
def test_the_preview_is_plain_h264_with_true_colours(tmp_path, height, width):
    frame = CHART[:height, :width]
    with preview_video(tmp_path / "a.mp4", width, height, Fraction(30000, 1001)) as append:
        for _ in range(3):
            append(frame, frame[..., 0] % 4)
    with av.open(str(tmp_path / "a.mp4")) as container:
        stream = container.streams.video[0]
        assert (stream.codec_context.name, stream.pix_fmt) == ("h264", "yuv420p")
        assert (stream.frames, stream.average_rate) == (3, Fraction(30000, 1001))
    shown = frames_of(tmp_path / "a.mp4")[-1].astype(int)
    assert shown.shape == (height + height % 2, 2 * width, 3)
    if width > 1:
        assert abs(shown[8::16, 8:width:16] - PATCHES).mean() < 3
        assert abs(shown[8::16, width + 8 :: 16] - PALETTE[PATCHES[..., 0] % 4]).mean() < 3


def test_a_large_preview_is_divided_by_a_whole_number():
    sizes = [(1280, 720), (1920, 1080), (7680, 4320), (1080, 1920)]
    panels = [(1280, 720), (960, 540), (1280, 720), (540, 960)]
    assert [panel_size(*size) for size in sizes] == panels


def test_a_capture_that_begins_between_key_frames_is_read_from_the_next(tmp_path):
    def short_groups(stream):
        stream.gop_size = 10

    frames = [scene(64, 48, step) for step in range(30)]
    path = write_video(tmp_path / "a.ts", frames, "h264", "yuv420p", prepare=short_groups)
    whole = frames_of(path)
    path.write_bytes(path.read_bytes()[188 * 12 :])
    assert np.array_equal(frames_of(path), whole[10:])


def test_a_heic_photograph_is_refused_rather_than_read_in_part(tmp_path):
    path = write_video(tmp_path / "a.mp4", [CHART], "h264", "yuv420p", brand="heic")
    with pytest.raises(MagmaError, match="export it as JPEG"):
        open_source(path.rename(tmp_path / "IMG_0001.HEIC"))
