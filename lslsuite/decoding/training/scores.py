"""Scoring predictions, and saying whether the score means anything."""

import numpy as np

from lslsuite.core.arrays import Array, Floats
from lslsuite.decoding.model.provenance import Scores

SIGNIFICANCE = 0.05


def score(labels: Array, probabilities: Floats, classes: list[str], *, by_rank: bool = False) -> Scores:
    """``labels`` index ``classes``; ``probabilities`` has the shape (trials, classes).

    ``by_rank`` tests the AUC against chance in place of the accuracy. That suits a rare target among many flashes,
    whose evidence adds up although no single one outweighs the odds.
    """
    from sklearn.metrics import roc_auc_score

    trials = len(labels)
    confusion = np.zeros((len(classes), len(classes)), dtype=int)
    np.add.at(confusion, (labels, probabilities.argmax(axis=1)), 1)
    correct = int(np.trace(confusion))
    # The best guesser always names the commonest class.
    tail = binomial_tail(trials, confusion.sum(axis=1).max() / trials)
    needed = int(np.argmax(tail <= SIGNIFICANCE))
    result = f"{correct} of {trials} trials right ({correct / trials:.0%})"
    if correct >= needed:
        verdict = f"{result}: better than chance (guessing rarely reaches {needed / trials:.0%})."
    elif needed > trials:
        verdict = f"{result}: within chance, as no score on so few trials, or on one class, could beat guessing."
    else:
        verdict = f"{result}: within chance. It takes {needed} ({needed / trials:.0%}) to show any control."
    cued = np.unique(labels)
    areas = [roc_auc_score(labels == k, probabilities[:, k]) for k in cued] if len(cued) > 1 else []
    p_value, above = float(tail[correct]), correct >= needed
    if by_rank and len(classes) == len(areas) == 2:
        p_value = _mann_whitney(probabilities[labels == 0, 0], probabilities[labels == 1, 0])
        above = p_value <= SIGNIFICANCE
        verdict = f"AUC {areas[0]:.2f} over {trials} epochs: {'better than' if above else 'within'} chance."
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


def unscored(classes: list[str]) -> Scores:
    """For a model that has met no cued trial."""
    return Scores(
        accuracy=0.0,
        auc=None,
        chance_bound=1.0,
        trials=0,
        confusion=[[0] * len(classes) for _ in classes],
        classes=classes,
        correct=0,
        p_value=1.0,
        above_chance=False,
        verdict="No cued trial has tested this model yet.",
    )


def binomial_tail(trials: int, chance: float) -> Floats:
    """P(at least k right) for k = 0 .. trials + 1."""
    from scipy.special import bdtrc

    return np.append(bdtrc(np.arange(-1, trials), trials, chance), 0.0)


def _mann_whitney(own: Floats, others: Floats) -> float:
    """The p-value of ``own`` being the higher. It is 1 where all the values are equal."""
    from scipy.stats import mannwhitneyu

    if np.ptp(np.concatenate([own, others])) == 0:
        return 1.0
    return float(mannwhitneyu(own, others, use_continuity=False, alternative="greater", method="asymptotic").pvalue)
