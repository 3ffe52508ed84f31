import errno
import os

import pytest

from circledetect.files.writing import Protected, check_writable, write_file


def test_a_failed_write_leaves_the_old_file_and_no_litter(tmp_path, monkeypatch):
    write_file(path := tmp_path / "new" / "out.txt", "old")

    def full(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(os, "replace", full)
    with pytest.raises(OSError, match=r"out\.txt"):
        write_file(path, "new")
    assert [file.read_text() for file in path.parent.iterdir()] == ["old"]


@pytest.mark.parametrize("link", [os.link, os.symlink])
def test_an_input_is_known_under_any_name(tmp_path, link):
    (tmp_path / "input").touch()
    link(tmp_path / "input", tmp_path / "alias")
    protected = Protected([tmp_path / "input", tmp_path / "missing"])
    protected.check(tmp_path / "other")
    with pytest.raises(ValueError, match="alias is an input"):
        protected.check(tmp_path / "alias")


def test_impossible_outputs_are_found_early(tmp_path):
    (tmp_path / "file").touch()
    check_writable(tmp_path / "file")
    check_writable(tmp_path / "new" / "file")
    with pytest.raises(IsADirectoryError):
        check_writable(tmp_path)
    with pytest.raises(NotADirectoryError):
        check_writable(tmp_path / "file" / "below")
