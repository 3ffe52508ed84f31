import numpy as np
import pytest

from circledetect import detect
from circledetect.labels import LabelError, load_dataset


@pytest.fixture
def make(tmp_path):
    """Write the files; an image's content is never read here."""

    def folder(images, labels):
        for name, content in (dict.fromkeys(images, "") | labels).items():
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return tmp_path

    return folder


def radii(dataset):
    return {sample.name: sample.circles[:, 2].tolist() for sample in dataset.samples}


def test_an_image_without_labels_is_skipped_and_an_empty_file_means_no_circles(make):
    labels = {"a.CSV": "1,2,3", "b.txt": "", "notes.txt": "Taken in May.", "camera.json": "{}"}
    dataset = load_dataset(make(["a.png", "b.JPG", "c.png"], labels))
    assert radii(dataset) == {"a.png": [3], "b.JPG": []}
    assert dataset.skipped == ["c.png"]
    assert dataset.warnings[0].endswith("c.png: no labels; skipped")


def test_labels_may_mirror_the_images_in_another_folder(make):
    root = make(["in/a.png", "in/s/a.png"], {"gt/a.csv": "1,2,3", "gt/s/a.csv": "1,2,4"})
    dataset = load_dataset(root / "in", root / "gt", recursive=True)
    assert radii(dataset) == {"a.png": [3], "s/a.png": [4]}


def test_one_table_covers_the_folder(make):
    table = "File,x,y,r\nC:\\shots\\a.png,1,2,3\nC:\\shots\\B,1,2,4\nC:\\shots\\gone.png,1,2,5\n"
    dataset = load_dataset(make(["a.png", "b.png", "c.png"], {"all.csv": table}))
    assert radii(dataset) == {"a.png": [3], "b.png": [4], "c.png": []}
    assert "gone.png" in dataset.warnings[0]
    assert dataset.warnings[1].endswith("taken to have no circles: c.png")


def test_a_name_alone_in_a_table_means_no_circles(make):
    dataset = load_dataset(make(["a.png", "b.png"], {"all.csv": "file,x,y,r\na.png,1,2,3\nb.png"}))
    assert (radii(dataset), dataset.warnings) == ({"a.png": [3], "b.png": []}, [])


@pytest.mark.parametrize(
    ("name", "encoding"), [("café", "cp1252"), ("монеты", "cp1251"), ("表", "cp932")]
)
def test_the_images_settle_a_tables_code_page(make, name, encoding):
    table = f"file;x;y;r\n{name}.png;1;2;3,5\n".encode(encoding)
    assert radii(load_dataset(make([f"{name}.png"], {"all.csv": table}))) == {f"{name}.png": [3.5]}


def test_rows_for_another_folder_are_not_taken_for_this_ones(make):
    table = "file,x,y,r\nday1/a.png,1,2,3\nday2/a.png,1,2,4\nday2/b.png,1,2,5\n"
    root = make(["day1/a.png", "day1/b.png", "day3/a.png"], {"all.csv": table})
    assert radii(load_dataset(root / "day1", root / "all.csv")) == {"a.png": [3], "b.png": []}
    with pytest.raises(LabelError, match=r"line 3: day1/a\.png and day2/a\.png"):
        load_dataset(root / "day3", root / "all.csv")


def test_an_images_own_file_overrules_the_folders(make):
    root = make(["a.png"], {"a.csv": "1,2,3", "results.csv": "file,x,y,r\na.png,1,2,4\n"})
    dataset = load_dataset(root)
    assert radii(dataset) == {"a.png": [3]}
    assert "labelled twice" in dataset.warnings[0]
    assert radii(load_dataset(root, root / "results.csv")) == {"a.png": [4]}


def test_a_table_named_after_one_image_says_nothing_of_the_others(make):
    dataset = load_dataset(make(["a.png", "b.png"], {"a.csv": "file,x,y,r\na.png,1,2,3\n"}))
    assert (radii(dataset), dataset.skipped) == ({"a.png": [3]}, ["b.png"])


def test_the_whole_name_tells_images_with_one_stem_apart(make):
    root = make(["a.png", "a.jpg"], {"a.png.csv": "1,2,3", "a.jpg.csv": "1,2,4"})
    assert radii(load_dataset(root)) == {"a.png": [3], "a.jpg": [4]}


@pytest.mark.parametrize(
    ("images", "labels", "message"),
    [
        (["a.png", "a.jpg"], {"a.csv": "1,2,3"}, "could label a.jpg or a.png"),
        (["a.png", "a.jpg"], {"t.csv": "file,x,y,r\na,1,2,3"}, "line 2: a could be"),
        (["a.png"], {"a.csv": "1,2,3", "a.txt": "1,2,4"}, "a.png has different labels in"),
        (["a.png"], {"t.csv": "file,x,y,r\nb.png,1,2,3"}, "labels only other images: b.png"),
        (["a.png"], {}, "no labels for any image"),
        (["s/a.png"], {}, "no images in this folder"),
    ],
)
def test_what_is_ambiguous_or_missing_is_an_error(make, images, labels, message):
    with pytest.raises(LabelError, match=message):
        load_dataset(make(images, labels))


@pytest.mark.parametrize(
    "options",
    [
        ["-o", "found.csv"],
        ["-o", "found.csv", "--pixel-size", "0.65um"],
        ["-o", "found", "--format", "labelme"],
    ],
)
def test_the_tools_own_output_reads_back(command, discs, tmp_path, monkeypatch, options):
    names = ["=1+1.png", "#2.png", 'a; "b", c.png', "blank.png", "sub/blank.png"]
    folder = tmp_path / "in"
    for name in names:
        discs.save(folder / name, [] if name == "blank.png" else None)
    monkeypatch.chdir(folder)
    assert command(*names, options[0], f"../{options[1]}", *options[2:]).status == 0
    dataset = load_dataset(folder, tmp_path / options[1], recursive=True)
    assert sorted(radii(dataset)) == sorted(names)
    for sample in dataset.samples:
        assert len(sample.circles) == (0 if sample.name == "blank.png" else 3)
        np.testing.assert_allclose(sample.circles, np.asarray(detect(sample.path)), atol=0.002)
