"""The objects preset's weights, from scenes and then from labelled sets."""

from collections.abc import Sequence
from copy import deepcopy

from circledetect.analysis.classifier import Classifier
from circledetect.objects.model import Model
from circledetect.training.centres.crops import Source
from circledetect.training.centres.fitting import fit_centres
from circledetect.training.centres.network import CentreNetwork
from circledetect.training.centres.samples import fusion_samples
from circledetect.training.effort import Effort, shares
from circledetect.training.examples import Example, things_of
from circledetect.training.rims.recipe import fit_final, gathered
from circledetect.training.searching import reduced
from circledetect.weights import Weights

# Steps and learning rate on random scenes, with the hard ones, and with photographs.
FIRST, HARDER, SECOND = (20_000, 8e-3), (20_000, 6e-3), (8000, 4e-3)
# The scenes that the fusion learns from: a share that the network is not shown.
FUSION_SHARE = 0.1
# The share of its correction that is applied. More suits the sets that it saw, and not others.
FUSION_TRUST = 0.4


class CentreRecipe:
    """Learns from scenes once; `weights` then goes on from there with any labelled sets."""

    def __init__(self, effort: Effort) -> None:
        self.effort = effort
        rng = effort.start()
        examples = list(map(things_of, effort.scenes()))
        split = max(round(FUSION_SHARE * len(examples)), 1)
        self.fusion_examples, self.examples = examples[:split], examples[split:]
        self.network = CentreNetwork()
        sources = [list(map(Source, self.examples))]
        fit_centres(self.network, sources, [1], effort.schedule("centres", *FIRST), rng)
        self._learn_hard_cases()

    def _learn_hard_cases(self) -> None:
        rng, hard = self.effort.start(), list(map(things_of, self.effort.hard_scenes()))
        split = max(round(FUSION_SHARE * len(hard)), 1)
        self.fusion_examples += hard[:split]
        self.examples += hard[split:]
        sources = [list(map(Source, self.examples))]
        fit_centres(self.network, sources, [1], self.effort.schedule("centres", *HARDER), rng)

    def centres(self, sets: Sequence[Sequence[Example]], steps: int = SECOND[0]) -> Weights:
        rng, network = self.effort.start(), deepcopy(self.network)
        sources = [list(map(Source, map(reduced, members))) for members in (self.examples, *sets)]
        schedule = self.effort.schedule("centres", steps, SECOND[1])
        fit_centres(network, sources, shares(len(sets)), schedule, rng)
        return network.weights()

    def fusion(self, classifier: Classifier, sets: Sequence[Sequence[Example]]) -> Weights:
        """It sees the marks of a network that never saw the sets, as it will a user's."""
        rng, untaught = self.effort.start(), Model.of(self.network.weights())
        samples = [
            gathered(map(reduced, members), lambda one: fusion_samples(one, classifier, untaught))
            for members in (self.fusion_examples, *sets)
        ]
        weights = fit_final("fusion", samples, self.effort, rng)
        weights["fusion.last"] *= FUSION_TRUST
        return weights

    def weights(self, sets: Sequence[Sequence[Example]], classifier: Classifier) -> Weights:
        return self.centres(sets) | self.fusion(classifier, sets)
