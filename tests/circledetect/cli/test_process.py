"""What only a real process shows: pipes, terminals, devices and imports."""

import os
import subprocess
from contextlib import suppress

import pytest


def test_standard_input(start_command, discs, tmp_path):
    image, video = discs.save(tmp_path / "a.png"), discs.film(tmp_path / "a.mp4", 3, "mp4v")
    for path, last in ((image, b"-: 3 circles"), (video, b"-, frame 2: 1 circle")):
        process = start_command("-", "--jobs=1", stdin=subprocess.PIPE)
        out, err = process.communicate(path.read_bytes())
        assert (process.returncode, err) == (0, b"")
        assert last in out.splitlines()


def test_decoders_add_nothing_to_the_error_lines(start_command, discs, tmp_path):
    (tmp_path / "a.mp4").write_bytes(b"\0\0\0\x0cftypisom")
    (tmp_path / "b.tif").write_bytes(b"II*\0\xff\xff\0\0")
    process = start_command(".", "--jobs=1")
    out, err = process.communicate()
    assert (process.returncode, out) == (1, b"")
    assert [line.split(b": ")[1] for line in err.splitlines()] == [b"./a.mp4", b"./b.tif"]


def test_a_closed_pipe_ends_quietly(start_command, discs, tmp_path):
    for name in "abc":
        discs.save(tmp_path / f"{name}.png")
    reading, writing = os.pipe()
    os.close(reading)
    process = start_command(".", "--jobs=2", stdout=writing)
    os.close(writing)
    assert process.communicate()[1] == b""
    assert process.returncode == 141


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs Linux's /dev/full")
def test_a_full_disk_gets_one_line(start_command, discs, tmp_path):
    discs.save(tmp_path / "a.png")
    with open("/dev/full", "wb") as full:
        process = start_command("a.png", stdout=full)
    assert process.communicate()[1] == b"circledetect: standard output: no space left on device\n"
    assert process.returncode == 1


def test_a_terminal_gets_a_progress_bar_and_the_output_does_not(start_command, discs, tmp_path):
    for name in "abc":
        discs.save(tmp_path / f"{name}.png")
    screen, terminal = os.openpty()
    environment = os.environ | {"TERM": "xterm"}
    process = start_command(".", "--jobs=1", "--format=csv", stderr=terminal, env=environment)
    os.close(terminal)
    shown = b""
    with suppress(OSError):  # Linux ends a terminal's output with an error.
        while data := os.read(screen, 4096):
            shown += data
    os.close(screen)
    assert b"3/3" in shown
    assert len(process.communicate()[0].splitlines()) == 10


def test_one_image_imports_nothing_that_it_does_not_need(start_command, discs, tmp_path):
    discs.save(tmp_path / "a.png")
    environment = os.environ | {"PYTHONPROFILEIMPORTTIME": "1"}
    _, err = start_command("a.png", "--overlay", "b.png", env=environment).communicate()
    packages = {line.split("|")[-1].strip().split(".")[0] for line in err.decode().splitlines()}
    assert "cv2" in packages
    heavy = {"scipy", "skimage", "matplotlib", "rich", "tifffile", "multiprocessing", "distributed"}
    assert not packages & heavy
