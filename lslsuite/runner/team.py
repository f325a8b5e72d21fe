"""Keeping the runners of several PCs in step, through their heartbeats.

Every runner passes the same meeting points in the same order, and counts them in its heartbeat. The runner that
records adds the number of the next stage, and whether the present one is cut short. Those three numbers are all that
one runner acts on from another: no command, path or setting crosses the network.
"""

from collections.abc import Callable

from lslsuite.core.errors import SuiteError, UserError, listing
from lslsuite.runner.session import DECODING, Session
from lslsuite.runner.supervisor import Interrupted, Supervisor
from lslsuite.streams import network
from lslsuite.streams.heartbeats import Heard
from lslsuite.streams.status import Status

RUNNER = "run"
_QUIET_SECONDS = 2.0


class Team:
    """On one PC there is nobody to wait for, and every meeting ends at once."""

    def __init__(
        self, session: Session, rig: str, status: Status, supervisor: Supervisor, cuts: Callable[[], bool]
    ) -> None:
        """``cuts`` says whether this runner's operator wants the stage to end now."""
        self._cuts = cuts
        self._turn = 0
        """How many stages have begun, repeats included."""
        self._session = session
        self._rig = rig
        self._status = status
        self._supervisor = supervisor
        self._others = sorted(session.all_roles - session.roles)
        self._members: dict[str, str] = {}
        """The id of each other role's runner."""
        self._step = 0

    def join(self) -> None:
        """Wait, without a limit, until a runner has taken each other role."""
        self._status.gauge("step", 0)
        if self._others:
            self._supervisor.wait(self._gather)
            self._supervisor.checks.append(self._check)
            self.meet()
            hosts = {role: self._heard()[id].host for role, id in self._members.items()}
            self._status.notice("Joined " + listing(f"{role} on {host}" for role, host in hosts.items()))

    def meet(self) -> None:
        """Wait until every runner has come this far."""
        self._step += 1
        self._status.gauge("step", self._step)
        self._status.beat()
        self._supervisor.wait(lambda: all(_step(self._heard()[id]) >= self._step for id in self._members.values()))

    def agree(self, index: int) -> int:
        """Meet, and give the stage that the recording runner chose. One past the last ends the session."""
        count = len(self._session.stages)
        if self._session.records:
            self._status.gauge("stage", index)
            self._status.gauge("completed", int(index == count))
        self.meet()
        self._turn += 1
        if not self._session.records:
            chosen = self._leader_counters().get("stage", -1)
            if chosen not in range(count + 1):
                raise UserError(f"the runner of '{DECODING}' is of another version; install the same on every PC")
            index = int(chosen)
            self._status.gauge("completed", int(index == count))
        return index

    def is_cut(self) -> bool:
        """Whether the operator of the recording runner has ended the present stage."""
        return self._cuts() if self._session.records else self._leader_counters().get("cut") == self._turn

    def _leader_counters(self) -> dict[str, float]:
        return self._heard()[self._members[DECODING]].beat.counters

    def _heard(self) -> dict[str, Heard]:
        return self._supervisor.heartbeats.latest()

    def _gather(self) -> bool:
        runners = {
            id: heard
            for id, heard in self._heard().items()
            if heard.beat.app == RUNNER and heard.beat.state == "running" and heard.age < _QUIET_SECONDS
        }
        ours = {id: heard for id, heard in runners.items() if id.startswith(f"{self._rig}/")}
        holders = {
            role: [id for id, heard in ours.items() if role in _roles(heard)] for role in self._session.all_roles
        }
        for role, ids in holders.items():
            if len(ids) > 1 or any(_step(ours[id]) > 1 for id in ids):
                hosts = listing(ours[id].host for id in ids)
                raise UserError(
                    f"the role '{role}' of this session is taken already (on {hosts}); "
                    "stop that runner, or give each rig its own --rig"
                )
        if missing := [role for role in self._others if not holders[role]]:
            strangers = listing(sorted({heard.host for id, heard in runners.items() if id not in ours}))
            hint = (
                f"A runner on {strangers} has another session file or --rig, or differs in --device"
                if strangers
                else network.scope()
            )
            self._status.fault("team", f"waiting for `run --role` {listing(missing)}. {hint}")
            return False
        self._status.fault("team", None)
        self._members = {role: holders[role][0] for role in self._others}
        return self._supervisor.heartbeats.complete

    def _check(self) -> None:
        if self._cuts():
            self._status.gauge("cut", self._turn)
        patience = self._session.header.link_timeout
        for role, id in self._members.items():
            heard = self._heard()[id]
            who = f"the runner of '{role}' on {heard.host}"
            if heard.beat.state == "failed":
                raise SuiteError(f"{who} failed: {''.join(heard.beat.faults[-1:])}")
            if heard.beat.counters.get("completed"):
                continue
            if heard.beat.state == "stopped":
                self._status.notice(f"{who} stopped")
                raise Interrupted
            silence = self._supervisor.awake.witnessed(heard.age)
            if heard.gone or silence > patience:
                raise SuiteError(f"{who} is gone" if heard.gone else f"{who} was silent for {patience:g} s")
            self._status.fault(role, f"{who} is silent: is the link down?" if silence > _QUIET_SECONDS else None)


def _step(heard: Heard) -> float:
    return heard.beat.counters.get("step", 0)


def _roles(heard: Heard) -> list[object]:
    roles = heard.beat.settings.get("roles")
    return roles if isinstance(roles, list) else []
