"""Pictures and video, in and out. The modules that need PyAV are imported by name."""

from .drawing import PALETTE, colour_labels, save_labels, save_picture, side_by_side
from .pictures import Frame, list_pictures, read_picture

__all__ = [
    "PALETTE",
    "Frame",
    "colour_labels",
    "list_pictures",
    "read_picture",
    "save_labels",
    "save_picture",
    "side_by_side",
]
