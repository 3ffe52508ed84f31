"""Weights that never saw a set, trained on demand and kept in a working folder."""

import pickle
from collections.abc import Callable
from functools import cache
from pathlib import Path

from circledetect.analysis.classifier import Classifier
from circledetect.training.centres.recipe import CentreRecipe
from circledetect.training.effort import Effort
from circledetect.training.folders import read_folder
from circledetect.training.rims.recipe import RimRecipe
from circledetect.weights import Weights, decode_weights, encode_weights

# Both sets of coins are left out together. In three folds, the last set holds no circles.
CIRCLE_FOLDS = (
    ("coins", "phone", "craters", "tennis", "text"),
    ("bubbles", "eyes", "logs", "signs", "nature"),
    ("caps", "droplets", "everyday", "cells", "buildings"),
    ("emulsion", "mini", "retinas", "stones"),
)
ELLIPSE_FOLDS = (
    ("calibration", "text"),
    ("industry", "nature"),
    ("prasad", "buildings"),
    ("random",),
)
# With photographs, for the centre network: fewer than the shipped one's, to save time.
FOLD_STEPS = 3000


class Folds:
    def __init__(self, work: Path, folders: list[Path]) -> None:
        work.mkdir(parents=True, exist_ok=True)
        self.work, self.folders = work, folders
        self._recipe = cache(self._load_recipe)

    def without(self, kind: str, name: str) -> Weights:
        """The weights of that kind, from the scenes and every folder outside this one's fold."""
        folds = ELLIPSE_FOLDS if kind == "ellipses" else CIRCLE_FOLDS
        number = next(number for number, fold in enumerate(folds) if name in fold)

        def train() -> bytes:
            shape = "ellipse" if kind == "ellipses" else "circle"
            sets = [read_folder(f, shape) for f in self.folders if f.name not in folds[number]]
            recipe = self._recipe(kind)
            if isinstance(recipe, RimRecipe):
                return encode_weights(recipe.weights([recipe.lessons(one) for one in sets]))
            classifier = Classifier.of(self.without("circles", name), False)
            return encode_weights(
                recipe.centres(sets, FOLD_STEPS) | recipe.fusion(classifier, sets)
            )

        return decode_weights(self._kept(f"{kind}-{number}.npz", train), kind)

    def _load_recipe(self, kind: str) -> CentreRecipe | RimRecipe:
        def train() -> bytes:
            if kind == "objects":
                return pickle.dumps(CentreRecipe(Effort()))
            return pickle.dumps(RimRecipe(Effort(), ellipses=kind == "ellipses"))

        return pickle.loads(self._kept(f"{kind}.pickle", train))

    def _kept(self, name: str, make: Callable[[], bytes]) -> bytes:
        path = self.work / name
        if not path.exists():
            path.write_bytes(make())
        return path.read_bytes()
