"""`key`."""

from pathlib import Path

from lslsuite.apps.key_file import write_key
from lslsuite.cli.command import Command, Invocation, Result
from lslsuite.core.settings import Settings, argument


class KeySettings(Settings):
    """Make a rig's key, with which actuators obey only the rig's own decoders and switches."""

    file: Path = argument(Path("rig.key"), "the new file", metavar="FILE")


def find(name: str, words: list[str]) -> tuple[Command, list[str]]:
    return Command("lslsuite key", KeySettings, _key, _show), words


def _key(settings: KeySettings, invocation: Invocation) -> Result:
    write_key(settings.file)
    return {"file": str(settings.file)}


def _show(result: Result) -> list[str]:
    return [
        f"The key is in {result['file']}. Carry it to each PC of the rig, and keep it out of shared folders.",
        "Name it with --rig-key, or with rig_key at the top of the session file.",
    ]
