from .actuators.base import Actuator as Actuator
from .actuators.device import Device as Device
from .apps.base import App as App
from .apps.context import Context as Context, Stopped as Stopped
from .cli.main import run_app as run_app
from .core.arrays import Array as Array, Floats as Floats
from .core.errors import UserError as UserError, listing as listing, suggest as suggest
from .core.settings import (
    Name as Name,
    Pairs as Pairs,
    Settings as Settings,
    Words as Words,
    argument as argument,
    file_rate as file_rate,
    option as option,
    split_pairs as split_pairs,
    split_words as split_words,
    validate as validate,
)
from .decoding.model.file import load_model as load_model
from .decoding.model.pipeline import Pipeline as Pipeline
from .decoding.model.thresholds import Thresholds as Thresholds
from .decoding.model.training_set import TrainingSet as TrainingSet
from .decoding.online.decoder import Decoder as Decoder
from .files.reading import read_recording as read_recording
from .files.to_mne import read_raw as read_raw
from .presentation.paradigm import Paradigm as Paradigm
from .presentation.presenter import Presenter as Presenter
from .presentation.procedure import Procedure as Procedure
from .presentation.scene import Scene as Scene, Shape as Shape, image as image, message as message
from .presentation.sound import Sound as Sound
from .presentation.trials import Outcome as Outcome, TrialLoop as TrialLoop, TrialParadigm as TrialParadigm

__version__: str
