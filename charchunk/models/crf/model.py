"""The two passes as one model."""

from dataclasses import asdict
from typing import Self

from charchunk.lattice.lattice import Lattice
from charchunk.lm.witten_bell import NgramSettings
from charchunk.models.crf.evidence import EVIDENCE
from charchunk.models.crf.first_pass import FirstPass, weights
from charchunk.models.crf.second_pass import SecondPass, document_evidence
from charchunk.models.model import LatticeModel, State
from charchunk.models.stored import whole_number
from charchunk.text.tokens import Tokens


class Crf(LatticeModel):
    """`training` records the settings that it was trained with."""

    method = "crf"

    def __init__(
        self,
        types: tuple[str, ...],
        first: FirstPass,
        second: SecondPass,
        longest: int,
        training: dict[str, int],
    ) -> None:
        self.types, self.first, self.second = types, first, second
        self.scheme, self.longest, self.training = first.scheme, longest, training

    def lattice(self, tokens: Tokens) -> Lattice:
        lattice = self.first.lattice(tokens)
        return self.second.corrected(lattice, document_evidence(tokens, lattice, len(self.types)))

    def state(self) -> State:
        ngrams = [asdict(language.settings) for language in self.first.languages]
        return State(
            {"ngrams": ngrams, "longest": self.longest, "training": self.training},
            {**self.first.arrays(), **self.second._asdict()},
        )

    @classmethod
    def restore(cls, types: tuple[str, ...], state: State) -> Self:
        settings, arrays = state
        ngrams = [NgramSettings(**entry) for entry in settings["ngrams"]]
        inner = weights(arrays, "inner", None, EVIDENCE)
        second = SecondPass(
            inner,
            weights(arrays, "inner_bias", len(inner), 1),
            weights(arrays, "outer", 4, len(inner)),
        )
        longest = whole_number(settings, "longest", 1, 1 << 30)
        training = {str(name): int(value) for name, value in dict(settings["training"]).items()}
        return cls(types, FirstPass.restore(len(types), ngrams, arrays), second, longest, training)
