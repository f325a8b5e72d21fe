"""Several PCs on one machine: network namespaces on a bridge of their own, with no link to the outside."""

import json
import os
import shutil
import subprocess
import sys
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path

import pytest


@dataclass
class Host:
    pid: int
    home: Path
    address: str = ""
    switch: "Host | None" = None

    @property
    def prefix(self):
        """Runs a command on this host, without any LSL configuration: that is safe only in here."""
        return ("nsenter", f"--target={self.pid}", "--net", "--time", "env", "-u", "LSLAPICFG", f"HOME={self.home}")

    def run(self, *command):
        return subprocess.run([*self.prefix, *command], check=True, capture_output=True, text=True).stdout

    @contextmanager
    def cut_off(self):
        """Packets vanish without a word, as when a cable further along is pulled."""
        port = f"port{self.address.rpartition('.')[2]}"
        self.switch.run("ip", "link", "set", port, "nomaster")
        yield
        self.switch.run("ip", "link", "set", port, "master", "lab")

    def packets_sent(self):
        return json.loads(self.run("ip", "-j", "-s", "link", "show", "eth0"))[0]["stats64"]["tx"]["packets"]


def require_namespaces():
    if sys.platform != "linux" or os.geteuid() or not shutil.which("ip"):
        pytest.skip("needs root on Linux, and iproute2, to make namespaces")


@contextmanager
def _namespace(home, clock):
    script = "echo 1 > /proc/sys/net/ipv6/conf/default/disable_ipv6; ip link set lo up; echo $$; read _"
    command = ["unshare", "--net", "--time", f"--monotonic={clock}", "--fork", "sh", "-c", script]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as holder:
        yield Host(int(holder.stdout.readline()), home)


@contextmanager
def lab(home, clocks):
    """A host for each clock offset, in seconds."""
    require_namespaces()
    with ExitStack() as stack:
        switch = stack.enter_context(_namespace(home, 0))
        switch.run("ip", "link", "add", "lab", "up", "type", "bridge", "mcast_snooping", "0")
        hosts = [stack.enter_context(_namespace(home, clock)) for clock in clocks]
        for number, host in enumerate(hosts, 1):
            host.address, host.switch = f"192.0.2.{number}", switch
            switch.run("ip", "link", "add", f"port{number}", "type", "veth", "peer", "eth0", "netns", str(host.pid))
            switch.run("ip", "link", "set", f"port{number}", "master", "lab", "up")
            host.run("ip", "address", "add", f"{host.address}/24", "dev", "eth0")
            host.run("ip", "link", "set", "eth0", "up")
            host.run("ip", "route", "add", "default", "dev", "eth0")
        yield hosts
