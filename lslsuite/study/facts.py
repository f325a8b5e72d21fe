"""The little that a study needs to know of each recording and each model. Finding it out is the costly part."""

from contextlib import suppress
from datetime import datetime
from pathlib import Path

import pydantic

from lslsuite.contracts.description import EEG
from lslsuite.contracts.preprocessing import ORIGIN, declared_steps
from lslsuite.core.errors import UserError
from lslsuite.core.settings import split_pairs
from lslsuite.decoding.model.control import Control
from lslsuite.decoding.model.file import Model, is_model
from lslsuite.decoding.training.adaptation import TRIAL_BY_TRIAL
from lslsuite.decoding.training.cues import find_cues
from lslsuite.decoding.training.settings import TrialSettings
from lslsuite.files.identity import identify, started
from lslsuite.files.reading import file_digest, open_recording
from lslsuite.files.recording import EegSource, Recording
from lslsuite.spelling.log import read_logs
from lslsuite.views.health import BadElectrode, survey_electrodes, troubles
from lslsuite.views.measure import Copied, Measure, copied_runs, measure_of
from lslsuite.views.recorded_decisions import LiveTrials, live_trials
from lslsuite.views.status_log import origin_of, read_status


class RecordingFacts(pydantic.BaseModel):
    participant: str | None = None
    session: str | None = None
    started: datetime | None = None
    digests: list[str] = []
    """Of the file, and of the one that `preprocess` made it from."""
    first_stamp: float = 0.0
    stream: str | None = None
    """The EEG's name, if it has any."""
    seconds: float = 0.0
    simulated: bool = False
    electrodes: list[str] = []
    """Those that were judged."""
    bad_electrodes: list[BadElectrode] = []
    hum: bool = False
    live: LiveTrials | None = None
    copied: list[Copied] = []
    damaged: bool = False
    troubles: list[str] = []
    notes: list[str] = []


class ModelFacts(pydantic.BaseModel):
    created: str
    pipeline: str
    trained_on: list[tuple[str, str]]
    """The name and the digest of each file."""
    pools_people: bool
    calibration: Measure | None
    """Its cross-validation. A model that adapted has none of its own: the live decisions tell how that went."""
    control: Control | None


def recording_facts(path: Path, settings: TrialSettings) -> RecordingFacts:
    """Of a file that cannot be read, they hold the reason."""
    facts = RecordingFacts(started=started(path))
    try:
        with open_recording(path, settings.rate) as recording:
            facts.participant, facts.session = identify(recording)
            facts.digests, facts.first_stamp = [file_digest(path)], origin_of(recording)
            facts.damaged = bool(recording.damage)
            _examine(facts, recording, settings)
    except UserError as error:
        facts.damaged = True
        facts.troubles.append(str(error).replace(str(path), "the file"))
    return facts


def _examine(facts: RecordingFacts, recording: Recording, settings: TrialSettings) -> None:
    log = read_status(recording)
    facts.notes = [note.text for note in log.notes]
    facts.copied = copied_runs(read_logs(event.text for event in recording.events()))
    with suppress(UserError):  # Many recordings have no cues.
        facts.live = live_trials(recording, find_cues(recording, split_pairs(settings.events or ""), settings.markers))
    facts.troubles = troubles(recording, None, log.faults)  # These stand if there is no EEG.
    eeg = _raw_eeg(recording, settings.stream)
    facts.troubles = troubles(recording, eeg, log.faults)
    stream = eeg.description
    facts.stream, facts.seconds, facts.simulated = stream.name, len(eeg.stamps) / stream.rate, stream.simulated
    facts.digests += filter(None, [stream.meta.get(ORIGIN)])
    if survey := survey_electrodes(recording, eeg):
        facts.electrodes, facts.bad_electrodes, facts.hum = list(survey.labels), survey.bad_electrodes(), survey.hum


def _raw_eeg(recording: Recording, preferred: str | None) -> EegSource:
    """A filter would hide a bad electrode."""
    streams = [stream.description for stream in recording.select(EEG)]
    names = {stream.name for stream in streams}
    raw = {stream.name for stream in streams if not declared_steps(stream.meta)} or names
    return recording.eeg_source(raw.pop() if len(raw) == 1 and preferred not in names else preferred)


def model_facts(path: Path) -> ModelFacts | None:
    """None for a JSON file of another kind. The model is not run, so its pipeline need not be installed."""
    if not is_model(path):
        return None
    try:
        model = Model.model_validate_json(path.read_bytes())
    except (OSError, pydantic.ValidationError) as error:
        raise UserError(f"the model {path} is damaged, or of a newer lslsuite, so its score is left out") from error
    provenance = model.provenance
    is_own = not (provenance.absorbed or provenance.shuffled_labels or provenance.validation == TRIAL_BY_TRIAL)
    return ModelFacts(
        created=provenance.created,
        pipeline=model.pipeline,
        trained_on=[(file.name, file.sha256) for file in provenance.files],
        pools_people=len(provenance.participants) > 1,
        calibration=measure_of(provenance.scores) if is_own and provenance.scores.trials else None,
        control=model.control,
    )
