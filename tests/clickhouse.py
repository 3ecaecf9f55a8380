"""Runs real ClickHouse servers on loopback, from Debian's package unpacked under build/."""
import contextlib
import shutil
import socket
import time
import urllib.error
import urllib.request
from pathlib import Path

from collector import Background, wait_for
from programs import ROOT, run

CLUSTER = "pair"
USER, PASSWORD = "writer", "s3cret: 'x' &y"

CONFIG = """<yandex>
  <logger><level>warning</level><console>1</console></logger>
  <listen_host>127.0.0.1</listen_host>
  <http_port>{http_port}</http_port>
  <tcp_port>{tcp_port}</tcp_port>
  <path>{folder}/</path>
  <users_config>users.xml</users_config>
  <timezone>UTC</timezone>
  <keep_alive_timeout>3</keep_alive_timeout>
  <mark_cache_size>268435456</mark_cache_size>
  <merge_tree><old_parts_lifetime>1</old_parts_lifetime></merge_tree>
  <remote_servers><{cluster}>{shards}</{cluster}></remote_servers>
  {extra}
</yandex>"""
SHARD = "<shard><replica><host>127.0.0.1</host><port>{}</port></replica></shard>"
USERS = f"""<yandex>
  <profiles><default>
    <max_threads>2</max_threads>
    <background_pool_size>4</background_pool_size>
    <background_schedule_pool_size>1</background_schedule_pool_size>
  </default></profiles>
  <users>
    <default><password/><networks><ip>127.0.0.1</ip></networks><profile>default</profile><quota>default</quota></default>
    <{USER}><password><![CDATA[{PASSWORD}]]></password>
      <networks><ip>127.0.0.1</ip></networks><profile>default</profile><quota>default</quota></{USER}>
  </users>
  <quotas><default/></quotas>
</yandex>"""


def free_ports(count):
    """Below the range from which the kernel picks, so that a port stays free while its server is down."""
    ports = []
    for port in range(20000 + time.monotonic_ns() % 10000, 32768):
        with socket.socket() as trial, contextlib.suppress(OSError):
            trial.bind(("127.0.0.1", port))
            ports.append(port)
        if len(ports) == count:
            return ports
    raise AssertionError("there are no free ports")


def server_program():
    unpacked = run(ROOT / "scripts/unpack-package", "clickhouse-server").stdout.strip()
    return Path(unpacked, "usr/sbin/clickhouse-server")


class Server(Background):
    """Answers by the time it is made. `extra` is further configuration."""

    def __init__(self, folder, http_port, tcp_port, shard_ports, extra=""):
        self.data, self.host = Path(folder), f"127.0.0.1:{http_port}"
        self.data.mkdir(parents=True)
        (self.data / "users.xml").write_text(USERS)
        (self.data / "config.xml").write_text(CONFIG.format(
            folder=self.data, http_port=http_port, tcp_port=tcp_port, cluster=CLUSTER, extra=extra,
            shards="".join(map(SHARD.format, shard_ports))))
        self.command = [server_program(), f"--config-file={self.data / 'config.xml'}"]
        super().__init__(*self.command, cwd=self.data)
        self.wait_until_ready()

    def start(self):
        """After kill(), starts it again with its data."""
        self.launch(self.command, {"cwd": self.data})
        self.wait_until_ready()

    def wait_until_ready(self):
        def answers():
            assert self.process.poll() is None, f"ClickHouse ended:\n{self.log}"
            with contextlib.suppress(OSError):
                return self.query("SELECT 1")
        try:
            wait_for(answers, "ClickHouse to answer")
        except AssertionError:
            self.kill()
            raise

    def query(self, sql):
        """The rows, as lists of texts."""
        direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        try:
            with direct.open(f"http://{self.host}/", sql.encode(), timeout=120) as answer:
                return [line.split("\t") for line in answer.read().decode().splitlines()]
        except urllib.error.HTTPError as refusal:
            raise AssertionError(f"{sql}\n{refusal.read().decode()}") from None


@contextlib.contextmanager
def servers(folder, count, extra=""):
    """That many servers, which are also the shards of CLUSTER."""
    ports = free_ports(2 * count)
    with contextlib.ExitStack() as stack:
        stack.callback(shutil.rmtree, folder, ignore_errors=True)
        yield [stack.enter_context(Server(Path(folder, f"shard{i}"), ports[i], ports[count + i], ports[count:], extra))
               for i in range(count)]


def address(shards, database):
    """The store's address: on the cluster if there are several."""
    hosts = ",".join(shard.host for shard in shards)
    return f"clickhouse://{hosts}/{database}" + (f"?cluster={CLUSTER}" if len(shards) > 1 else "")
