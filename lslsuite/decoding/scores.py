"""Scoring predictions, and saying whether the score means anything."""

import math

import numpy as np
import pydantic

from lslsuite.arrays import Array, Floats

SIGNIFICANCE = 0.05


class Scores(pydantic.BaseModel):
    accuracy: float
    auc: float | None
    """Area under the ROC curve, each class against the rest, averaged. None where only one class was cued."""
    chance_bound: float
    """The lowest accuracy that guessing reaches in at most 5% of tries. Above 1 where trials are too few."""
    trials: int
    confusion: list[list[int]]
    """A row for each cued class and a column for each predicted one."""
    classes: list[str]
    correct: int
    p_value: float
    above_chance: bool
    verdict: str


def score(labels: Array, probabilities: Floats, classes: list[str], *, by_rank: bool = False) -> Scores:
    """``labels`` index ``classes``; ``probabilities`` has the shape (trials, classes).

    ``by_rank`` tests the AUC against chance in place of the accuracy. That suits a rare target among many flashes,
    whose evidence adds up although no single one outweighs the odds.
    """
    trials = len(labels)
    confusion = np.zeros((len(classes), len(classes)), dtype=int)
    np.add.at(confusion, (labels, probabilities.argmax(axis=1)), 1)
    correct = int(np.trace(confusion))
    # The best guesser always names the commonest class.
    tail = binomial_tail(trials, confusion.sum(axis=1).max() / trials)
    needed = int(np.argmax(tail <= SIGNIFICANCE))
    result = f"{correct} of {trials} trials right ({correct / trials:.0%})"
    if correct >= needed:
        verdict = f"{result}: above chance, whose 5% bound is {needed / trials:.0%}."
    elif needed > trials:
        verdict = f"{result}: within chance, as no score on so few trials, or on one class, could beat guessing."
    else:
        verdict = f"{result}: within chance. It takes {needed} ({needed / trials:.0%}) to show any control."
    areas = [_auc(labels == k, probabilities[:, k]) for k in np.unique(labels)] if np.ptp(labels) else []
    p_value, above = float(tail[correct]), correct >= needed
    if by_rank and len(classes) == len(areas) == 2:
        p_value = _auc_tail(areas[0], *confusion.sum(axis=1))
        above = p_value <= SIGNIFICANCE
        verdict = f"AUC {areas[0]:.2f} over {trials} epochs: {'above' if above else 'within'} chance."
    return Scores(
        accuracy=correct / trials,
        auc=float(np.mean(areas)) if areas else None,
        chance_bound=needed / trials,
        trials=trials,
        confusion=confusion.tolist(),
        classes=classes,
        correct=correct,
        p_value=p_value,
        above_chance=above,
        verdict=verdict,
    )


def binomial_tail(trials: int, chance: float) -> Floats:
    """P(at least k right) for k = 0 .. trials + 1."""
    from scipy.special import bdtrc

    return np.append(bdtrc(np.arange(-1, trials), trials, chance), 0.0)


def _auc_tail(auc: float, ones: int, others: int) -> float:
    """The one-sided Mann-Whitney test, in its normal approximation."""
    return math.erfc((auc - 0.5) / math.sqrt((ones + others + 1) / (6 * ones * others))) / 2


def _auc(positive: Array, values: Floats) -> float:
    others = np.sort(values[~positive])
    beaten = np.searchsorted(others, values[positive], "left") + np.searchsorted(others, values[positive], "right")
    return float(beaten.sum() / (2 * len(others) * len(beaten)))
