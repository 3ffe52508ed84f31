import pytest

from circledetect import pipeline
from circledetect.search.memory import Memory
from circledetect.search.methods import Search


@pytest.fixture
def folder(discs, tmp_path):
    """Labels that are right for good.png; for bad.png they omit a disc and invent one."""
    for name, truth in (("good", discs.truth), ("bad", [*discs.truth[:2], (130, 100, 10)])):
        image = discs.save(tmp_path / "set" / f"{name}.png")
        image.with_suffix(".csv").write_text("".join(f"{x},{y},{r}\n" for x, y, r in truth))
    return tmp_path / "set"


@pytest.fixture
def blind(monkeypatch):
    """The name of a method whose search finds nothing."""
    monkeypatch.setitem(pipeline.METHODS, "blind", Search(lambda *_: Memory()))
    return "blind"
