"""Left against right hand before the first cued trial."""

from lslsuite.core.errors import UserError
from lslsuite.core.settings import Settings, option
from lslsuite.decoding.model.pipeline import Parameters
from lslsuite.decoding.model.training_set import TrainingSet
from lslsuite.decoding.pipelines.auto import TangentPipeline


class StarterOptions(Settings):
    prior: str = option("shipped", "the weights pooled over other people: shipped or a file", min_length=1)


class Starter(TangentPipeline):
    """The weights of other people, fitted to a minute or two of this person's EEG with no markers."""

    needs_cues = False
    classes = ("left", "right")
    options: StarterOptions = StarterOptions()

    def fit(self, training: TrainingSet) -> Parameters:
        from lslsuite.decoding.pipelines.auto_fit import fit_starter
        from lslsuite.decoding.pipelines.pool import load_pool

        pool = load_pool(self.options.prior)
        if pool is None:
            raise UserError("starter has nothing but its prior; leave prior=none out, or use --pipeline auto")
        return fit_starter(training, pool)
