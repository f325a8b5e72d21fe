"""The report's spelling runs: accuracy, time and information transfer rate."""

from lslsuite.files.recording import Recording
from lslsuite.spelling.layouts import character_of
from lslsuite.spelling.log import SpellingLog, read_logs
from lslsuite.views import page


def section(recordings: list[Recording]) -> list[page.Html]:
    runs = [
        (recording.path.name, log)
        for recording in recordings
        for log in read_logs(event.text for event in recording.events())
    ]
    parts = [page.tag("h2", "Spelling")] if runs else []
    for name, log in runs:
        title = f"{log.facts['mode'].capitalize()} spelling ({log.facts.get('method', 'unknown method')})"
        parts += [page.tag("h3", title), page.facts({"Recording": name, **_facts(log)})]
    if any("bits_per_minute" in log.scores() for _, log in runs):
        parts.append(
            page.note(
                "The rate is Wolpaw's, which takes all keys and all errors as equally likely. "
                "The times leave out pauses and, unless they say otherwise, the time to find each key."
            )
        )
    return parts


def _facts(log: SpellingLog) -> dict[str, object]:
    scores, selections = log.scores(), log.selections
    settings = [f"{key} {value}" for key, value in log.facts.items() if key not in ("mode", "method")]
    facts: dict[str, object] = {"Settings": ", ".join(settings)}
    if log.facts["mode"] == "copy":
        facts["Asked for"] = page.tag(
            "code", "".join(character_of(s.target or "") for s in selections).replace(" ", "_")
        )
        facts["Written"] = page.tag("code", log.text.replace(" ", "_"))
    else:
        facts["Written"] = page.tag("div", *(page.tag("div", line) for line in log.text.splitlines()))
    facts["Selections"] = len(selections)
    if "accuracy" in scores:
        facts["Accuracy"] = f"{scores['accuracy']:.1%} ({sum(s.key == s.target for s in selections)} right)"
    for key, label, unit in (
        ("seconds_per_selection", "Time", "s a selection"),
        ("bits_per_minute", "Transfer rate", "bits a minute"),
        ("bits_per_minute_with_settling", "With the time to find each key", "bits a minute"),
        ("characters_per_minute", "Speed", "characters a minute"),
    ):
        if key in scores:
            facts[label] = f"{scores[key]:.2f} {unit}"
    return facts
