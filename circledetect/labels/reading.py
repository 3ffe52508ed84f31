"""Read one file of labels, in whichever form it is."""

import json
from pathlib import Path

from circledetect.labels.cvat import read_cvat
from circledetect.labels.decoding import read_text
from circledetect.labels.labelme import is_labelme, read_labelme
from circledetect.labels.records import Entry, LabelError, LabelFile, NotLabels
from circledetect.labels.table import read_table
from circledetect.labels.via import is_via, read_via

LABEL_SUFFIXES = frozenset({".csv", ".tsv", ".txt", ".json", ".xml"})


def read_labels(path: Path, *, must_name_images: bool = False) -> LabelFile:
    """Raises NotLabels if the file is in no known form, and LabelError if it has a fault."""
    text = read_text(path)
    suffix = path.suffix.lower()
    if not text.strip():
        labels = LabelFile({None: Entry(str(path))})
    elif suffix == ".json":
        labels = _read_json(path, text)
    elif suffix == ".xml":
        labels = read_cvat(path, text)
    else:
        labels = read_table(path, text, must_name_images=must_name_images)
    if must_name_images and None in labels.entries:
        raise NotLabels(f"{path}: no image has its name")
    return labels


def _read_json(path: Path, text: str) -> LabelFile:
    try:
        document = json.loads(text)
    except json.JSONDecodeError as error:
        raise LabelError(f"{path}, line {error.lineno}: damaged JSON: {error.msg}") from None
    except (RecursionError, ValueError):
        document = None
    if isinstance(document, dict) and is_labelme(document):
        return read_labelme(path, document)
    if isinstance(document, dict) and is_via(document):
        return read_via(path, document)
    raise NotLabels(f"{path}: neither LabelMe's nor VIA 2's JSON")
