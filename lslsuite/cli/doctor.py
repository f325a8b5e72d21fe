"""`doctor`."""

from lslsuite.cli.command import Command, Invocation, Result
from lslsuite.core.errors import counted
from lslsuite.core.settings import Settings, option
from lslsuite.doctor import computer
from lslsuite.doctor.network import check_lsl


class DoctorSettings(Settings):
    """Check this PC and its network, and give the cure for each problem."""

    wait: float = option(3.0, "how long to search; longer when run on two PCs at once", metavar="SECONDS", ge=2, le=600)


def find(name: str, words: list[str]) -> tuple[Command, list[str]]:
    return Command("lslsuite doctor", DoctorSettings, _examine, _show, uses_lsl=True, configures_lsl=True), words


def _examine(settings: DoctorSettings, invocation: Invocation) -> Result:
    findings = [
        *check_lsl(invocation.network, settings.wait, invocation.stop),
        *computer.check_software(),
        *computer.check_ports(),
        *computer.check_display(),
        *computer.check_disk(),
    ]
    return {
        "findings": [finding._asdict() for finding in findings],
        "problems": sum(finding.severity == "problem" for finding in findings),
    }


def _show(result: Result) -> list[str]:
    lines = []
    for finding in result["findings"]:
        lines.append(f"{finding['severity'].replace('problem', 'PROBLEM'):9}{finding['topic']:10}{finding['text']}")
        if finding["cure"]:
            lines.append(f"{'':19}-> {finding['cure']}")
    count = result["problems"]
    return [*lines, "", f"{counted(count, 'problem')} found." if count else "No problem found."]
