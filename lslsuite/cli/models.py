"""`train`, `evaluate` and `gate`."""

from lslsuite.cli.command import Command, Invocation, Result, say, table
from lslsuite.decoding.training.settings import EvaluateSettings, GateSettings, TrainSettings

_MOST_TABLED_CLASSES = 12


def find(name: str, words: list[str]) -> tuple[Command, list[str]]:
    if name == "train":
        return Command("lslsuite train", TrainSettings, _train, _show_training), words
    if name == "gate":
        return Command("lslsuite gate", GateSettings, _gate, _show_gate), words
    return Command("lslsuite evaluate", EvaluateSettings, _evaluate, _show_scores), words


def _train(settings: TrainSettings, invocation: Invocation) -> Result:
    from lslsuite.decoding.training.train import train

    return train(settings, say)


def _evaluate(settings: EvaluateSettings, invocation: Invocation) -> Result:
    from lslsuite.decoding.training.evaluate import evaluate

    return evaluate(settings, say)


def _gate(settings: GateSettings, invocation: Invocation) -> Result:
    from lslsuite.decoding.training.screening import screen

    return screen(settings)


def _show_gate(result: Result) -> list[str]:
    rows = [[f"{span['start']:.1f}", f"{span['end']:.1f}", span["reason"]] for span in result["rejected"]]
    listed = [*table([["from (s)", "to (s)", "rejected for"], *rows]), ""] if rows else []
    return [*listed, f"{result['passed_share']:.0%} of the recording passes."]


def _show_training(result: Result) -> list[str]:
    lines = [f"{result['pipeline']} on {len(result['channels'])} channels at {result['rate']:g} Hz"]
    if result["trials"]:
        folds = ", ".join(f"{fold:.0%}" for fold in result["folds"])
        lines += [f"Cross-validation ({result['validation']}): {folds}", *_show_scores(result)]
    else:
        lines.append(result["verdict"])
    lines += result["remarks"]
    if found := result["control"] or result["intent"]:
        lines.append(found["verdict"])
    if result["intent"] and not result["control"]:
        lines.append("Before it moves a machine, record a minute or two of rest, and train again with --rest.")
    if result["participants"]:
        lines.append(f"Participant: {', '.join(result['participants'])}")
    return [*lines, f"Model: {result['model']}"]


def _show_scores(result: Result) -> list[str]:
    from lslsuite.decoding.online.gate import describe_gate

    classes = result["classes"]
    rows = [[f"cued {name}", *row] for name, row in zip(classes, result["confusion"], strict=True)]
    confusion = ["", *table([["decoded as", *classes], *rows])] if len(classes) <= _MOST_TABLED_CLASSES else []
    lines = [*confusion, "", result["verdict"]]
    if result["auc"] is not None and not result["verdict"].startswith("AUC"):
        lines.append(f"Area under the ROC curve: {result['auc']:.2f}")
    lines.append(describe_gate(result["gate"], result["trials"]))
    if (given := result.get("commands")) and sum(given.values()):
        lines.append(
            "The command would be right in {right} trials, wrong in {wrong} and absent in {none}.".format(**given)
        )
    if rest := result.get("rest"):
        lines.append(
            f"In {rest['seconds']:.0f} s of rest there were "
            f"{rest['false_activations_per_minute']:.1f} false activations a minute. "
            f"With their repeats, that is {rest['false_commands_per_minute']:.1f} commands a minute."
        )
    if result["simulated"]:
        lines.append("The EEG was simulated.")
    return lines
