"""Reading video, one upright 8-bit RGB frame at a time."""

import struct
from collections.abc import Iterator
from pathlib import Path

import av
import numpy as np
from av.container import InputContainer
from av.stream import Disposition
from av.video.reformatter import Interpolation, VideoReformatter
from av.video.stream import VideoStream

from ..errors import MagmaError
from .pictures import MAX_PIXELS, Frame, check_size

# FFmpeg's faster defaults come out 1 to 2 counts dark, and differ from one processor to another.
_EXACT = (
    Interpolation.BILINEAR
    | Interpolation.ACCURATE_RND
    | Interpolation.FULL_CHR_H_INT
    | Interpolation.BITEXACT
)
_TEXT_ART = {"tty", "bin", "xbin", "adf", "idf"}  # FFmpeg would draw a text file as a video
_HEIF_BRANDS = {"heic", "heix", "mif1"}  # FFmpeg would give one tile of the photograph
_STATE_THEIR_LENGTH = ("matroska", "mov", "flv")


def open_video(path: Path) -> tuple[InputContainer, VideoStream]:
    """The container, which the caller closes, and its video stream."""
    try:
        container = av.open(str(path.absolute()), "r", options={"max_pixels": str(MAX_PIXELS)})
    except (av.FFmpegError, UnicodeDecodeError):
        raise _not_footage(path) from None
    try:
        return container, _video_stream(container, path)
    except MagmaError:
        container.close()
        raise


def _not_footage(path: Path) -> MagmaError:
    return MagmaError(f"{path}: not a picture or a video, or one that is cut off or damaged")


def _video_stream(container: InputContainer, path: Path) -> VideoStream:
    if container.format.name in _TEXT_ART:
        raise _not_footage(path)
    if container.metadata.get("major_brand") in _HEIF_BRANDS:
        raise MagmaError(f"{path}: HEIC photographs are not read; export it as JPEG or PNG")
    streams = [s for s in container.streams.video if not s.disposition & Disposition.attached_pic]
    if not streams:
        raise MagmaError(f"{path}: the file holds no video")
    if streams[0].codec_context is None:
        raise MagmaError(f"{path}: not a kind of picture or video that can be decoded")
    check_size(streams[0].width, streams[0].height, path)
    return streams[0]


def read_video(path: Path) -> Iterator[Frame]:
    """Every frame up to the first damage, which raises `MagmaError`."""
    container, stream = open_video(path)
    with container:
        converter = VideoReformatter()
        matrix = None
        try:
            for frame in _decode(container, stream, path):
                check_size(frame.width, frame.height, path)
                matrix = matrix or _display_matrix(frame)
                rgb = converter.reformat(frame, format="rgb24", interpolation=_EXACT, threads=1)
                yield _upright(np.asarray(rgb.to_ndarray(), np.uint8), matrix)
        except av.FFmpegError as error:
            raise _broken(path, error.strerror or "it cannot be decoded") from None


def _broken(path: Path, cause: str) -> MagmaError:
    return MagmaError(f"{path}: the video is cut off or damaged ({cause})")


def _decode(container: InputContainer, stream: VideoStream, path: Path) -> Iterator[av.VideoFrame]:
    started = False
    reached, longest_step, previous = 0.0, 0.0, None  # seconds
    # Every stream counts toward the stated length: the sound may outlast the picture.
    for packet in container.demux():
        stamp = packet.dts if packet.pts is None else packet.pts
        if stamp is not None and packet.time_base:
            reached = max(reached, float((stamp + (packet.duration or 0)) * packet.time_base))
        if packet.stream is not stream:
            continue
        if packet.is_corrupt and started:
            raise _broken(path, "a frame is incomplete")
        try:
            frames = stream.decode(packet)
        except av.InvalidDataError:
            if started:
                raise
            continue  # a capture may begin between two key frames
        for frame in frames:
            if frame.is_corrupt:
                if started:
                    raise _broken(path, "a frame is incomplete")
                continue
            if previous is not None and frame.time is not None:
                longest_step = max(longest_step, frame.time - previous)
            started, previous = True, frame.time
            yield frame
    if not started:
        raise _broken(path, "no frame can be decoded")
    # Some containers just end where they were cut, with no error.
    stated = stated_seconds(container, stream)
    if stated - reached > 1.5 * (longest_step or 1 / float(stream.guessed_rate or 1)):
        raise _broken(path, f"it ends at {reached:.2f} s of {stated:.2f} s")


def stated_seconds(container: InputContainer, stream: VideoStream) -> float:
    """The length that the header gives, or 0 where FFmpeg would only estimate one."""
    if container.format.name == "avi" and stream.time_base:
        return float(stream.frames * stream.time_base)
    if container.format.name.startswith(_STATE_THEIR_LENGTH):
        return (container.duration or 0) / av.time_base
    return 0


def _display_matrix(frame: av.VideoFrame) -> tuple[int, ...]:
    """(a, b, c, d): a pixel stored at (x, y) is shown at (ax + cy, bx + dy)."""
    data = frame.side_data.get("DISPLAYMATRIX")
    if data is None:
        return 1, 0, 0, 1
    return struct.unpack_from("=2i4x2i", bytes(data))


def _upright(rgb: Frame, matrix: tuple[int, ...]) -> Frame:
    a, b, c, d = matrix
    across, down = a, d
    if abs(b) > abs(a):
        rgb, across, down = rgb.swapaxes(0, 1), c, b
    return np.ascontiguousarray(rgb[:: -1 if down < 0 else 1, :: -1 if across < 0 else 1])
