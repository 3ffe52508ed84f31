"""What the fusion is shown in an example, and what it should say."""

from circledetect.analysis.classifier import Classifier
from circledetect.objects.centres import mark_centres
from circledetect.objects.fusion import things_at
from circledetect.objects.model import Model
from circledetect.training.rims.samples import Samples, final_samples
from circledetect.training.searching import Searched
from circledetect.training.targets import match


def fusion_samples(searched: Searched, classifier: Classifier, model: Model) -> Samples:
    example, (picture, edges, memory, radii, _, _) = searched
    marks = mark_centres(picture, radii, model)
    things = things_at(edges, memory, marks, classifier)
    return final_samples(things.features, things.odds, match(things.rows, example), example)
