"""Files are written whole or not at all, and errors name them."""

import pytest

from magma_hls import MagmaError
from magma_hls.files import check_not_input, read_text, replacing, write_atomic


def test_a_failed_write_keeps_the_old_file_and_leaves_nothing_behind(tmp_path):
    write_atomic(tmp_path / "a.txt", "old")
    with pytest.raises(KeyboardInterrupt), replacing(tmp_path / "a.txt") as scratch:
        scratch.write_text("half")
        raise KeyboardInterrupt
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {"a.txt": "old"}


def test_a_file_in_the_way_of_a_folder_is_named(tmp_path):
    (tmp_path / "out").touch()
    with pytest.raises(MagmaError, match="out is not a folder"):
        write_atomic(tmp_path / "out" / "a.txt", "")


def test_a_missing_file_is_named(tmp_path):
    with pytest.raises(MagmaError, match=r"gone\.toml: No such file"):
        read_text(tmp_path / "gone.toml")


def test_a_legacy_code_page_is_refused_with_its_line(tmp_path):
    (tmp_path / "a.toml").write_text("K = 4\n# Größe\n", "cp1252")
    with pytest.raises(MagmaError, match="line 2 is not UTF-8"):
        read_text(tmp_path / "a.toml")


@pytest.mark.parametrize("link", ["symlink_to", "hardlink_to"])
def test_an_input_is_recognised_under_another_name(tmp_path, link):
    (tmp_path / "in.png").touch()
    getattr(tmp_path / "out.png", link)(tmp_path / "in.png")
    with pytest.raises(MagmaError, match="would overwrite the input"):
        check_not_input([tmp_path / "out.png"], [tmp_path / "in.png"])
