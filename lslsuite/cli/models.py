"""`train` and `evaluate`."""

from lslsuite.cli.command import Command, Invocation, Result, say, table
from lslsuite.decoding.options import EvaluateSettings, TrainSettings


def find(name: str, words: list[str]) -> tuple[Command, list[str]]:
    if name == "train":
        return Command("lslsuite train", TrainSettings, _train, _show_training), words
    return Command("lslsuite evaluate", EvaluateSettings, _evaluate, _show_scores), words


def _train(settings: TrainSettings, invocation: Invocation) -> Result:
    from lslsuite.decoding.training import train

    return train(settings, say)


def _evaluate(settings: EvaluateSettings, invocation: Invocation) -> Result:
    from lslsuite.decoding.evaluation import evaluate

    return evaluate(settings, say)


def _show_training(result: Result) -> list[str]:
    return [
        f"{result['pipeline']} on {len(result['channels'])} channels at {result['rate']:g} Hz",
        f"Cross-validation ({result['validation']}): {', '.join(f'{fold:.0%}' for fold in result['folds'])}",
        *_show_scores(result),
        f"Model: {result['model']}",
    ]


def _show_scores(result: Result) -> list[str]:
    classes = result["classes"]
    rows = [[f"cued {name}", *row] for name, row in zip(classes, result["confusion"], strict=True)]
    lines = ["", *table([["decoded as", *classes], *rows]), "", result["verdict"]]
    if result["auc"] is not None:
        lines.append(f"Area under the ROC curve: {result['auc']:.2f}")
    return lines + ["The EEG was simulated."] * result["simulated"]
