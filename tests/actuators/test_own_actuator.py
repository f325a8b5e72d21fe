"""The manual's own actuator, run as a script."""

import re
import sys
from pathlib import Path

from support.processes import ROOT, until


def test_the_manuals_example_is_guarded(launch, sender, cable):
    page = (ROOT / "docs" / "actuators.md").read_text(encoding="utf-8")
    (example,) = re.findall(r"^```python\n(.*?)^```", page, re.DOTALL | re.MULTILINE)
    Path("fan.py").write_text(example, encoding="utf-8")
    fan = launch.program(sys.executable, "fan.py", "--stream", "commands", "--port", cable.port).says("listening to")
    for word, age in (("click", 0.6), ("click", 0), ("forward", 0)):
        sender.send(word, age)
    until(lambda: b"10" in cable.data, "the end of the hold")
    sender.repeat = "forward"
    until(lambda: cable.data.endswith(b"1"), "the fan")
    assert fan.stop().status == 0
    until(lambda: cable.data.endswith(b"0"), "the stop at the exit")
    assert cable.data.count(b"B") == 1
