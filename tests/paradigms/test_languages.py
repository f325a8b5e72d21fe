"""All that a participant reads comes in their language, and any line can be replaced."""

import random
import re

import pytest

from lslsuite import UserError
from lslsuite.markers import ARTIFACTS, TASKS
from lslsuite.presentation import translation
from lslsuite.presentation.photosensitivity import WARNING
from lslsuite.presentation.presenter import Presenter
from lslsuite.presentation.translation import Translator, load_translator, read_words
from lslsuite.switches import SwitchInput
from paradigms import alpha, blink, graz, pace, ssvep, tasks
from support.scripted import ScriptedDisplay

SHORT = {"lead_in": 0.1, "rest": (0.1, 0.1), "break_every": 1, "break_length": 0.1}


def read_during(procedure, translator=None):
    """The instructions and the text of every frame, with a pause on the way."""
    display, texts = ScriptedDisplay({0.5: "p", 1.0: "space"}), set()
    presenter = Presenter(display, lambda text, stamp: None, lambda: False, translator=translator or Translator({}))
    procedure.perform(presenter, texts.add)
    return texts | {shape.text for scene in display.scenes.values() for shape in scene if shape.kind == "text"}


@pytest.fixture(scope="module")
def sentences():
    kinds = [blink.Blink(kind=kind, rest=1, practice=1, trials=1) for kind in blink.HOW]
    procedures = [
        graz.GrazTrials(graz.Graz(trials=2, real_rest=2, **SHORT), lambda: None),
        graz.GrazTrials(graz.Graz(trials=4, classes="left,right,feet,tongue", **SHORT)),
        *(tasks.TaskTrials(tasks.Tasks(cues=cues, each=1, **SHORT), None, None) for cues in tasks.INSTRUCTIONS),
        pace.PacedWindows(pace.Pace(trials=2, prompts="left,right", sound=False, **SHORT), lambda: None),
        alpha.EyesOpenAndClosed(alpha.Alpha(seconds=6.5, sound=False)),
        *(blink.RestAndBlinks(settings, SwitchInput(lambda: 0.0)) for settings in kinds),
    ]
    texts = {WARNING, translation.WAITING}.union(*map(read_during, procedures))
    texts |= {words.format(thing=thing) for words in (ssvep.CUED, ssvep.FREE) for thing in ("square", "light")}
    verdicts = [tasks.feedback_scene("left", label) for label in (None, *TASKS)] + [
        *map(tasks.dropped_scene, ARTIFACTS)
    ]
    texts |= {shape.text for scene in verdicts for shape in scene}
    whole = read_words(translation.BUILT_IN / "es.toml")
    lines = {line for text in texts for line in text.splitlines()}
    parts = {part for line in lines for part in ([line] if line in whole else re.split(r"(?<=[.?!]) ", line))}
    return {part for part in parts if re.search("[A-Za-z]{2}", part)}


@pytest.mark.parametrize("language", ["es", "pt"])
def test_no_sentence_stays_in_english(sentences, language):
    translator = load_translator(language)
    assert len(sentences) > 70
    assert [sentence for sentence in sentences if translator.line(sentence) == sentence] == []


def test_the_languages_have_the_same_lines():
    spanish, portuguese = (read_words(translation.BUILT_IN / f"{name}.toml") for name in ("es", "pt"))
    assert list(spanish) == list(portuguese)


def test_the_parts_that_vary_are_kept_or_translated():
    line = load_translator("es").line
    assert line("40 of 120 trials are done.") == "Lleva 40 de 120 ensayos."
    assert line("It looked like: cube") == "Parecía: cubo"
    assert line("When the screen says so, close your eyes and relax for 6.5 seconds.").endswith("durante 6.5 segundos.")


def test_own_words_replace_a_line_by_either_name_and_stay_text(tmp_path):
    path = tmp_path / "words.toml"
    path.write_text('"Break" = "Café \\\\1 %s"\n"Hemos terminado. Gracias." = "¡Listo!"', encoding="utf-8-sig")
    shown = read_during(graz.GrazTrials(graz.Graz(trials=2, **SHORT)), load_translator("es", path))
    assert {"Café \\1 %s\n\nLleva 1 de 2 ensayos.\nLa serie sigue sola.", "¡Listo!"} <= shown


@pytest.mark.parametrize(
    ("text", "reason"),
    [("Break = ", "not valid TOML"), ("Break = 3", "not given a text"), ('Break = "{}"', "has more")],
)
def test_a_bad_file_of_words_is_explained(tmp_path, text, reason):
    (path := tmp_path / "words.toml").write_text(text)
    with pytest.raises(UserError, match=reason):
        load_translator("en", path)


def test_a_damaged_file_of_words_is_read_or_explained(tmp_path):
    dice, path, read = random.Random(0), tmp_path / "words.toml", 0
    for _ in range(100):
        data = bytearray((translation.BUILT_IN / "es.toml").read_bytes())
        data[dice.randrange(len(data))] = dice.choice(b'"{}\\=\n.[\x00\xff(')
        path.write_bytes(data)
        try:
            read += bool(load_translator("en", path).line("3 of 4 trials are done. Keep still."))
        except UserError as error:
            assert str(path) in str(error)
    assert read > 20
