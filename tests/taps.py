"""A tap made of veth pairs, in a network namespace of its own."""
import os
import subprocess

import pytest

from collector import Background, wait_for
from programs import run


class Namespace:
    """Frames sent into line0 come out of tap0, and so on. Skips the test without the privilege."""

    def __enter__(self):
        # A namespace that a process holds goes away with it, however the test ends.
        self.holder = subprocess.Popen(["unshare", "--net", "--mount", "sh", "-c",
                                        "mount -t sysfs sysfs /sys && mount -t bpf bpf /sys/fs/bpf; echo; exec cat"],
                                       stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL)
        if not self.holder.stdout.readline():
            self.__exit__()
            pytest.skip("making a network namespace needs root")
        self.prefix = ["nsenter", "--target", self.holder.pid, "--net", "--mount", f"--wd={os.getcwd()}"]
        # Else the kernel adds its own neighbour discovery to the traffic.
        self.run("sh", "-c", "echo 1 >/proc/sys/net/ipv6/conf/default/disable_ipv6", status=None)
        self.ip("link set lo up")
        return self

    def __exit__(self, *_):
        self.holder.communicate()

    def run(self, *command, **options):
        return run(*self.prefix, *command, **options)

    def start(self, *command, **options):
        return Background(*self.prefix, *command, **options)

    def ip(self, words):
        return self.run("ip", *words.split()).stdout

    def add_leg(self, number=0, mtu=1500, queues=1):
        shape = f"mtu {mtu} numrxqueues {queues} numtxqueues {queues}"
        self.ip(f"link add tap{number} {shape} type veth peer name line{number} {shape}")
        self.ip(f"link set tap{number} up")
        self.ip(f"link set line{number} up")
        wait_for(lambda: all("state UP" in self.ip(f"link show {end}{number}") for end in ("tap", "line")))

    def replay(self, capture, leg=0, pace="--pps=20000"):
        self.run("tcpreplay", "--quiet", "--timer=nano", pace, "-i", f"line{leg}", capture)
