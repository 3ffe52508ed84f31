"""A real Dask cluster of two worker processes, bound to 127.0.0.1."""

import itertools
import os
import signal
import socket
import time

import dask
import distributed
import pytest

from circledetect.batch.executors import ordered_map
from circledetect.batch.sinks import StandardOutput


@pytest.fixture
def cluster():
    with distributed.LocalCluster(
        n_workers=2,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address=None,
        worker_dashboard_address=None,
        scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
    ) as started:
        yield started


def test_a_batch_gives_the_same_output_when_a_worker_is_killed_midway(
    cluster, command, discs, tmp_path, monkeypatch
):
    for number in range(150):
        discs.save(tmp_path / "in" / f"{number:03}.png", [(60, 60, 10 + number / 5)])
    discs.film(tmp_path / "in" / "clip.avi", 5)
    (tmp_path / "in" / "empty.png").touch()
    expected = command("in", "--format", "csv")

    with distributed.Client(cluster, set_as_default=False) as client:
        victim = min(client.run(os.getpid).values())
        write = StandardOutput.add

        def write_and_kill(sink, text, outcome):
            write(sink, text, outcome)
            if outcome.file.endswith("020.png"):
                os.kill(victim, signal.SIGKILL)

        monkeypatch.setattr(StandardOutput, "add", write_and_kill)
        address = cluster.scheduler_address
        run = command("in", "--format", "csv", "--overlay", "out", "--scheduler", address)
        assert victim not in client.run(os.getpid).values()

    assert (run.status, run.out) == (1, expected.out)
    assert "in/empty.png: the file is empty" in run.err
    assert len(list((tmp_path / "out").iterdir())) == 155


def test_objects_in_a_video_are_the_same_on_a_cluster(cluster, command, discs, tmp_path):
    discs.film(tmp_path / "clip.avi", 4)
    arguments = "clip.avi", "--preset", "objects", "--format", "csv"
    run = command(*arguments, "--scheduler", cluster.scheduler_address)
    assert (run.status, run.out) == (0, command(*arguments).out)
    assert len(run.out.splitlines()) == 1 + 4


def test_a_scheduler_that_is_not_there_gets_one_line(command, discs, tmp_path):
    discs.save(tmp_path / "a.png")
    with socket.socket() as unused, dask.config.set({"distributed.comm.timeouts.connect": "0.2s"}):
        unused.bind(("127.0.0.1", 0))
        run = command("a.png", "--scheduler", f"tcp://127.0.0.1:{unused.getsockname()[1]}")
    assert run.status == 1
    assert run.err.startswith("circledetect: cannot reach a Dask scheduler at tcp://127.0.0.1")
    assert run.err.count("\n") == 1


def test_a_scheduler_with_no_workers_is_named_and_waited_for(
    cluster, start_command, discs, tmp_path
):
    cluster.scale(0)
    while cluster.scheduler.workers:
        time.sleep(0.05)
    discs.save(tmp_path / "a.png")
    process = start_command("a.png", "--scheduler", cluster.scheduler_address)
    line = process.stderr.readline().decode()
    assert line.startswith(
        f"circledetect: the Dask scheduler at {cluster.scheduler_address} has no"
    )
    cluster.scale(1)
    assert process.communicate(timeout=120)[0].startswith(b"a.png: 3 circles")


def test_a_scheduler_that_goes_away_is_named(cluster):
    with dask.config.set({"distributed.comm.timeouts.connect": "5s"}):
        results = ordered_map(abs, itertools.count(), jobs=1, scheduler=cluster.scheduler_address)
        assert next(results) == 0
        cluster.close()
        with pytest.raises(ConnectionError, match="lost the Dask scheduler"):
            list(results)
