"""Sends commands in the way that the file `order` says. The forgeries go on the genuine streams, the hardest case."""

from collections import Counter
from pathlib import Path

from lslsuite import App, option, run_app
from lslsuite.streams.outlets import CommandsOutlet


class Sender(App):
    name: str = option("commands", "name of the stream")

    def run(self, context):
        commands, recorded, counts = context.commands_outlet(self.name), [], Counter()
        send_proof = commands._proofs.push
        commands._proofs.push = lambda proof, stamp: (recorded.append((proof, stamp)), send_proof(proof, stamp))
        while context.wait(0.1):
            order, stamp = Path("order").read_text(), context.clock()
            if order == "signed":
                commands.push("forward", stamp)
            elif order == "unsigned":
                CommandsOutlet.push(commands, "backward", stamp)
            elif order == "altered":
                proof, then = recorded[-1]
                send_proof(proof.replace("forward", "backward").replace(f"{then:.6f}", f"{stamp:.6f}"), stamp)
                CommandsOutlet.push(commands, "backward", stamp)
            elif order == "replayed":
                proof, then = recorded[-1]
                send_proof(proof, stamp)
                CommandsOutlet.push(commands, "forward", then)
                CommandsOutlet.push(commands, "forward", stamp)
            counts[order] += 1
            if counts[order] == 10:
                Path(f"sent-{order}").touch()


raise SystemExit(run_app(Sender))
