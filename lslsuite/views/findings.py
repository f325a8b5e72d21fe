"""Reading and scoring all that a report is about."""

from collections import Counter
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path

from lslsuite.core.errors import UserError, listing
from lslsuite.core.settings import split_pairs
from lslsuite.decoding.model.file import Model, is_model, load_model
from lslsuite.decoding.training.cues import Cue, find_cues
from lslsuite.decoding.training.evaluate import model_cues, predict_trials
from lslsuite.files.identity import Identity, distinct, identify, name_parts
from lslsuite.files.reading import read_recording
from lslsuite.files.recording import Recording
from lslsuite.views import scores_section
from lslsuite.views.health import Survey, survey_electrodes, troubles
from lslsuite.views.known_model import model_in_use, model_trained_on
from lslsuite.views.options import ReportSettings
from lslsuite.views.recorded_decisions import live_trials
from lslsuite.views.rhythms_section import CuedEeg
from lslsuite.views.scores_section import Result
from lslsuite.views.status_log import StatusLog, read_status


@dataclass
class Findings:
    recordings: list[Recording]
    identities: list[Identity]
    model: Model | None = None
    model_path: Path | None = None
    runs: list[CuedEeg] = field(default_factory=list)
    results: list[Result] = field(default_factory=list)
    surveys: list[tuple[str, Survey]] = field(default_factory=list)
    """Each with a short name of its recording."""
    notes: list[tuple[str, str]] = field(default_factory=list)
    """When each was written, and its text."""
    troubles: list[str] = field(default_factory=list)
    """What went wrong in recording."""
    problems: list[str] = field(default_factory=list)
    """What stands in the way of scoring, or makes a score doubtful."""

    @property
    def participants(self) -> list[str]:
        return distinct(identity.participant for identity in self.identities)

    @property
    def model_is_anothers(self) -> bool:
        trained_on = self.model.provenance.participants if self.model else []
        return bool(trained_on) and not set(self.participants) <= set(trained_on)

    @property
    def simulated(self) -> bool:
        return any(run.eeg.simulated for run in self.runs) or bool(self.model and self.model.provenance.simulated)


def find_out(settings: ReportSettings) -> Findings:
    """A recording that cannot be scored is the one whose timing somebody needs to see, so that is no error."""
    given = settings.model or next((path for path in settings.files if is_model(path)), None)
    model = load_model(given) if given else None
    recordings = [read_recording(path, settings.rate) for path in dict.fromkeys(settings.files) if path != given]
    found = Findings(recordings, [identify(recording) for recording in recordings], model, given)
    logs = [read_status(recording) for recording in recordings]
    if model is None:
        _look_for_model(found, logs)
    _check_participants(found)
    for recording, log, name in zip(recordings, logs, _short_names(recordings), strict=True):
        _examine(found, recording, log, name, settings)
    _score(found, settings)
    found.problems = list(dict.fromkeys(found.problems))
    return found


def _look_for_model(found: Findings, logs: list[StatusLog]) -> None:
    paths = [recording.path for recording in found.recordings]
    used = [model for path, log in zip(paths, logs, strict=True) if (model := model_in_use(path, log.models))]
    if path := used[-1] if used else model_trained_on(paths):
        try:
            found.model, found.model_path = load_model(path), path
        except UserError as error:
            found.problems.append(str(error))


def _check_participants(found: Findings) -> None:
    people, trained_on = found.participants, found.model.provenance.participants if found.model else []
    if len(people) > 1:
        found.problems.append(
            f"this report pools {len(people)} participants ({listing(people)}), so no figure in it is one person's; "
            "`lslsuite study` has a row for each"
        )
    if found.model_is_anothers or (len(trained_on) > 1 and trained_on != people):
        recorded = f", and the recordings are of {listing(people)}" if people else ""
        found.problems.append(f"the model was trained on the EEG of {listing(trained_on)}{recorded}")


def _examine(found: Findings, recording: Recording, log: StatusLog, name: str, settings: ReportSettings) -> None:
    source = None
    try:
        source = recording.eeg_source(settings.stream)
        found.runs.append(CuedEeg(source.load(), _cues(recording, found.model, settings)))
        if survey := survey_electrodes(recording, source):
            found.surveys.append((name, survey))
    except UserError as error:
        found.problems.append(str(error))
    found.notes += [(f"{name}, {note.at // 60:.0f}:{int(note.at % 60):02d}", note.text) for note in log.notes]
    found.troubles += [f"{name}: {trouble}." for trouble in troubles(recording, source, log.faults)]


def _score(found: Findings, settings: ReportSettings) -> None:
    if found.model is None:
        live = [live_trials(recording, _cues(recording, None, settings)) for recording in found.recordings]
        found.results = scores_section.live_results(live)
        return
    predictions = []
    at_rest = {file.name for file in found.model.provenance.files if not file.trials}
    for recording in found.recordings:
        if recording.path.name in at_rest and not _cues(recording, found.model, settings):
            continue
        try:
            predictions.append((recording, run := predict_trials(found.model, recording, settings)))
            found.problems += [f"{recording.path.name}: {warning}" for warning in run.warnings]
        except UserError as error:
            found.problems.append(str(error))
    found.results = scores_section.gather(found.model, predictions)
    if not found.recordings:  # Then the report is on the model itself.
        found.results = [replace(result, of_other_recordings=False) for result in found.results]


def _cues(recording: Recording, model: Model | None, settings: ReportSettings) -> list[Cue]:
    with suppress(UserError):
        if model:
            return model_cues(model, recording, settings)
        return find_cues(recording, split_pairs(settings.events or ""), settings.markers)
    return []


def _short_names(recordings: list[Recording]) -> list[str]:
    """The task, with the run where it was repeated. The file's name stands in where those do not tell them apart."""
    parts = [name_parts(recording.path.name) for recording in recordings]
    tasks = Counter(part.get("task") for part in parts)
    names = []
    for part in parts:
        task = part.get("task", "")
        names.append(f"{task} {part.get('run', '').lstrip('0')}".strip() if task and tasks[task] > 1 else task)
    if all(names) and len(set(names)) == len(names):
        return names
    return [recording.path.name for recording in recordings]
