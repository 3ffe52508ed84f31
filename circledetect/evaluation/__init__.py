"""Score methods against a folder's labelled circles."""

from circledetect.evaluation.api import evaluate
from circledetect.evaluation.results import Evaluation, Summary
from circledetect.evaluation.significance import Comparison
from circledetect.labels import LabelError

__all__ = ["Comparison", "Evaluation", "LabelError", "Summary", "evaluate"]
