# A thin front for Meson.  See README.md.
.PHONY: all run test lint bench install packages prove-install clean

all:
	@scripts/install-packages build
	@scripts/build release iuprobe iutce iugen

run: all
	@scripts/demo $(if $(CAPTURE),"$$CAPTURE")

test:
	@scripts/install-packages build test
	@scripts/build tests
	@/usr/bin/python3 -m pytest -q $(TESTS)

lint:
	@scripts/install-packages build test bench lint
	@scripts/build tests
	@scripts/build bench
	@scripts/lint

bench:
	@scripts/install-packages build bench
	@scripts/build bench
	@bench/run $(BENCH)

install: all
	@scripts/build release
	@meson install -C build --no-rebuild

packages:
	@packaging/build-packages

prove-install:
	@packaging/prove-install $(STAGES)

clean:
	rm -rf build
