"""The tone, through the real aplay into an ALSA device that writes a file."""

import shutil
from contextlib import closing
from pathlib import Path

import numpy as np
import pytest

from lslsuite import Sound, UserError
from lslsuite.presentation import sound
from support import peers
from support.processes import until


@pytest.fixture
def speaker(tmp_path):
    """Gives the environment that plays into it, and what it has played."""
    if not shutil.which("aplay"):
        pytest.skip("needs aplay, which .ci/run installs")
    heard = tmp_path / "heard.raw"
    Path("alsa.conf").write_text(f'pcm.default {{ type file; file "{heard}"; slave.pcm {{ type null }} }}')
    Path("bin").mkdir()
    Path("bin", "aplay").symlink_to(shutil.which("aplay"))

    def samples():
        data = heard.read_bytes() if heard.exists() else b""
        return np.frombuffer(data, np.int16, len(data) // 2)

    return {"ALSA_CONFIG_PATH": str(tmp_path / "alsa.conf"), "PATH": str(tmp_path / "bin")}, samples


def test_a_click_in_the_speller_is_heard(launch, display, speaker):
    env, samples = speaker
    flags = ("--layout", "alphabetical", "--step", 10, "--settle", 0, "--auto-start", 0, "--wait", 90)
    speller = launch("paradigm", "speller", *flags, env=display.env | env)
    markers = peers.Tap("speller", "Markers")
    until(lambda: any(text.startswith("scan") for text in markers.texts))
    assert not len(samples())
    display.press("lslsuite speller", "space")
    until(lambda: len(samples()) >= sound.SECONDS * sound.RATE, lambda: speller.log)
    assert np.abs(np.fft.rfft(samples(), sound.RATE)).argmax() == pytest.approx(sound.PITCH, abs=2)
    assert "tone" not in speller.stop().err


def test_no_player_is_one_warning(monkeypatch, tmp_path):
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.setattr(sound.sys, "platform", "linux")
    said = []
    with closing(sound.Speaker(said.append)) as speaker:
        until(lambda: speaker.play(speaker.tone) or said)
        speaker.play(speaker.tone)
    assert len(said) == 1 and "cannot be played" in said[0]


def test_a_file_that_is_no_sound_is_refused_beforehand():
    Path("song.mp3").write_bytes(b"ID3" + bytes(100))
    with pytest.raises(UserError, match="no WAV file"):
        Sound("song.mp3")
    with pytest.raises(UserError, match="no such file"):
        Sound("missing.wav")
