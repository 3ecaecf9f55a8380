"""What is installed, and that the packages, the images and their proof agree. packaging/prove-install runs them."""
import os
import re

import pytest
import yaml

from programs import BUILD, IUGEN, IUPROBE, IUTCE, ROOT, run


def install(folder):
    run("meson", "install", "-C", BUILD, "--no-rebuild", "--destdir", folder)
    return folder / "usr/local"


@pytest.fixture(scope="module")
def prefix(tmp_path_factory):
    return install(tmp_path_factory.mktemp("installed"))


def commands():
    summary = run(IUTCE, "--help").stdout.split("Commands:")[1].split("\n\n")[0]
    return re.findall(r"^  (\w+)", summary, re.MULTILINE)


def options(*command):
    return set(re.findall(r"--[a-z][a-z-]*", run(*command, "--help").stdout.split("\nExample")[0]))


def invocations():
    return [(IUPROBE,), (IUGEN,), *((IUTCE, command) for command in commands())]


def test_the_installed_programs_accept_the_installed_configuration(prefix):
    run(prefix / "bin/iuprobe", "-c", prefix / "etc/iuprobe/iuprobe.yaml", "--check-config")
    run(prefix / "bin/iutce", "serve", "-c", prefix / "etc/iutce/iutce.yaml", "--check-config")


def test_installing_again_keeps_the_configuration(tmp_path):
    settings = install(tmp_path) / "etc/iuprobe/iuprobe.yaml"
    settings.write_text("name: mine\n")
    install(tmp_path)
    assert settings.read_text() == "name: mine\n"


def test_every_installed_file_is_in_one_package(prefix):
    claims = [line.split()[0].removeprefix("usr/") for path in ROOT.glob("debian/*.install")
              for line in path.read_text().splitlines()]
    files = [path.relative_to(prefix) for path in prefix.rglob("*") if path.is_file()]
    assert [path for path in files if sum(map(path.is_relative_to, claims)) != 1] == []
    assert [claim for claim in claims if not (prefix / claim).exists()] == []


def test_the_collector_links_neither_dpdk_nor_hyperscan():
    assert {"librte_", "libhs."} == set(re.findall(r"librte_|libhs\.", run("ldd", IUPROBE).stdout))
    assert not re.search(r"librte_|libhs\.", run("ldd", IUTCE).stdout)


def test_the_man_pages_render_cleanly_with_every_command_and_option(prefix):
    pages = {program: run("man", "--warnings", "-l", prefix / f"share/man/man1/{program.name}.1")
             for program in (IUPROBE, IUTCE, IUGEN)}
    assert [page.stderr for page in pages.values()] == [""] * 3
    for program, *command in invocations():
        page = pages[program].stdout
        if command:
            page = page.split(f"\nIUTCE {command[0].upper()}\n")[1].split("\nIUTCE ")[0]
        assert options(program, *command) <= set(re.findall(r"--[a-z-]+", page))
    assert re.search(r"^ +--collector ENDPOINT\n +deliver", pages[IUPROBE].stdout, re.MULTILINE)


def complete(prefix, *words):
    script = '. "$1"; shift; COMP_WORDS=("$@"); COMP_CWORD=$(($# - 1)); _iuprobe "$1" "${@: -1}" "${@: -2:1}"; ' \
             'echo "${COMPREPLY[@]}"'
    done = run("bash", "-c", script, "-", prefix / "share/bash-completion/completions" / words[0].name, *words)
    assert done.stderr == ""
    return set(done.stdout.split())


def test_completion_offers_every_command_and_option_and_their_values(prefix):
    for invocation in invocations():
        assert complete(prefix, *invocation, "--") == options(*invocation) | {"--help"}
    assert complete(prefix, IUTCE, "") == {"--help", "--version", *commands()} > {"serve", "export"}
    assert complete(prefix, IUPROBE, "--method", "af") == {"af_xdp", "af_packet"}
    assert complete(prefix, IUPROBE, "--method", "=", "au") == {"auto"}
    assert complete(prefix, IUTCE, "export", "--format", "p") == {"pcapng"}
    assert complete(prefix, IUGEN, "--scenario", "") > {"all"}
    assert "lo" in complete(prefix, IUPROBE, "-i", "l")


@pytest.mark.parametrize("name, most_exposure", [("iuprobe", 35), ("iutce", 20)])
def test_the_units_are_valid_and_confined(prefix, tmp_path, name, most_exposure):
    unit = tmp_path / f"{name}.service"
    unit.write_text((prefix / "lib/systemd/system" / unit.name).read_text().replace("/usr/local", str(prefix)))
    done = run("systemd-analyze", "verify", "--recursive-errors=no", unit,
               env={**os.environ, "MANPATH": str(prefix / "share/man")})
    assert unit.name not in done.stderr
    run("systemd-analyze", "security", "--offline=true", f"--threshold={most_exposure}", unit)


def test_the_packages_version_and_build_needs_are_the_projects():
    version = run(IUPROBE, "--version").stdout.split()[1]
    assert (ROOT / "debian/changelog").read_text().startswith(f"iuprobe ({version})")
    needs = re.search(r"Build-Depends:\n((?: .*\n)+)", (ROOT / "debian/control").read_text())[1]
    named = {re.sub(r"\[.*?\]|[ ,]", "", line) for line in needs.splitlines() if not re.match(" d(h-|ebhelper)", line)}
    assert named | {"gcc", "libc6-dev"} == set((ROOT / "scripts/packages/build.txt").read_text().split())


def test_the_compose_file_is_valid_and_builds_the_dockerfiles_stages():
    services = yaml.safe_load(run("docker-compose", "-f", ROOT / "docker/compose.yaml", "config").stdout)["services"]
    stages = re.findall(r"^FROM \S+ AS (\w+)", (ROOT / "docker/Dockerfile").read_text(), re.MULTILINE)
    assert ["build"] + [service["build"]["target"] for service in services.values()] == stages


def test_the_dockerfile_runs_only_what_the_proof_runs():
    steps = re.findall(r"^RUN (?:--mount\S+ +)*(.*)", (ROOT / "docker/Dockerfile").read_text().replace("\\\n", ""),
                       re.MULTILINE)
    proof = (ROOT / "packaging/prove-install").read_text()
    assert len(steps) == 3 and all(re.sub(r" iu\w+$", ' "$2"', step) in proof for step in steps)
