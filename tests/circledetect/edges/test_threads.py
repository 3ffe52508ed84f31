import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import cv2
import pytest
from skimage.data import astronaut, coins

from circledetect import detect, detect_ellipses


@pytest.fixture(autouse=True)
def restore_threads():
    threads = cv2.getNumThreads()
    yield
    cv2.setNumThreads(threads)


COUNT_THREADS = """
import os, cv2, skimage.data
from circledetect import detect
image = skimage.data.coins()
def threads_started():
    before = set(os.listdir("/proc/self/task"))
    assert len(detect(image)) > 20
    return len(set(os.listdir("/proc/self/task")) - before)
cv2.setNumThreads(1)
print(threads_started(), flush=True)
cv2.getNumThreads = lambda: 2
print(threads_started(), threads_started(), flush=True)
if os.fork() == 0:
    print(threads_started(), flush=True)
    os._exit(0)
os.wait()
"""


@pytest.mark.skipif(not os.path.isdir("/proc/self/task"), reason="counts threads as Linux does")
def test_each_process_has_one_helper_unless_opencv_is_held_to_one_thread():
    said = subprocess.check_output([sys.executable, "-c", COUNT_THREADS], text=True, timeout=120)
    assert said.split() == ["0", "1", "0", "1"]


def test_callers_that_compete_for_the_helper_get_their_own_results():
    cv2.setNumThreads(2)
    images = [coins(), astronaut(), coins().T, astronaut()[::-1]] * 6
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(detect, images)) == [detect(image) for image in images[:4]] * 6


def test_results_do_not_depend_on_the_threads():
    found = []
    for threads in (1, 2):
        cv2.setNumThreads(threads)
        found.append(
            [
                detect(astronaut(), threshold=0.05),
                detect(coins(), preset="objects"),
                detect_ellipses(coins()),
            ]
        )
    assert found[0] == found[1]
    assert all(found[0])
