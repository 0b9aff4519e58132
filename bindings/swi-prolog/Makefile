# pack_install/2 runs the default target, `check` and `install`.

SWIPL ?= swipl
CARGO ?= cargo
RUSTC ?= rustc
export SWIPL
PROLOG := "$(SWIPL)" -f none --no-packs --on-error=status --on-warning=status
LIB := lib/$(shell "$(SWIPL)" --arch)
PROLOG_WITH_PACK := $(PROLOG) -p library=prolog -p foreign=$(LIB)

# What cargo calls the library on this platform, and what Prolog looks for.
CARGO_LIBRARY = $(shell echo | $(RUSTC) --print file-names --crate-type cdylib --crate-name nonlogical_swi_prolog -)
PROLOG_LIBRARY = nonlogical.$(shell $(PROLOG) -g "current_prolog_flag(shared_object_extension, E), write(E)" -t halt)

# `archive` rewrites this line and the path in Cargo.toml.
CORE := ../..
NAME := nonlogical-$(shell sed -n "s/^version('\(.*\)')\.$$/\1/p" pack.pl)
STAGE := target/stage/$(NAME)

.PHONY: all check install test portable-test panic-test differential lint bench archive install-test clean distclean

# pack_install/2 prints standard error as warnings, so cargo reports on standard output.
# The library is renamed into place, so a running Prolog keeps the one that it has mapped.
all:
	@test -f $(CORE)/Cargo.toml || \
		{ echo "The core is missing: install from the repository's top directory." >&2; exit 1; }
	$(CARGO) build --release --target-dir target 2>&1
	mkdir -p $(LIB)
	cp target/release/$(CARGO_LIBRARY) $(LIB)/new
	mv $(LIB)/new $(LIB)/$(PROLOG_LIBRARY)

check: all
	$(PROLOG_WITH_PACK) examples/queens.pl 6 | grep -x 'solutions: 4'

install:

test: all
	NONLOGICAL_CASES=$(CORE)/tests/conformance $(PROLOG_WITH_PACK) -g run_tests -t halt tests/all.pl

# The same tests with the term reader that every other version of SWI-Prolog gets.
portable-test:
	NONLOGICAL_PORTABLE=1 $(MAKE) test

panic-test:
	$(CARGO) build --features faults --target-dir target
	mkdir -p target/faulty
	cp target/debug/$(CARGO_LIBRARY) target/faulty/$(PROLOG_LIBRARY)
	$(PROLOG) -p library=prolog -p foreign=target/faulty -g run_tests -t halt tests/panics.pl

# It needs the repository's history, and builds the release in a temporary directory.
RELEASE ?= 17ac2c7
SEEDS ?= 20
differential: all
	earlier=$$(mktemp -d) && trap 'rm -rf "$$earlier"' EXIT && \
		git -C $(CORE) archive $(RELEASE) | tar -xf - -C "$$earlier" && \
		$(MAKE) -C "$$earlier/bindings/swi-prolog" && \
		$(PROLOG) tests/differential.pl "$$earlier/bindings/swi-prolog" . $(SEEDS)

lint:
	$(CARGO) fmt --check
	$(CARGO) clippy --all-targets --all-features --target-dir target -- -D warnings
	RUSTDOCFLAGS='-D warnings' $(CARGO) doc --no-deps --document-private-items --target-dir target

# THREADS is a comma-separated list of thread counts. By default they double up to all cores.
bench: all
	@$(PROLOG_WITH_PACK) -O bench/bench.pl $(if $(THREADS),--threads=$(THREADS))

archive:
	rm -rf target/stage && mkdir -p $(STAGE)/core dist
	$(CARGO) package --manifest-path $(CORE)/Cargo.toml --target-dir target/stage/cargo \
		--no-verify --allow-dirty
	tar -xzf target/stage/cargo/package/nonlogical-*.crate -C $(STAGE)/core --strip-components=1
	cp -R pack.pl Cargo.lock build.rs src prolog examples tests bench $(STAGE)
	cp $(CORE)/LICENSE-MIT $(CORE)/LICENSE-APACHE $(CORE)/rustfmt.toml $(STAGE)
	sed -E 's|\]\(([a-z-]+\.md)|](core/docs/\1|g' $(CORE)/docs/swi-prolog.md > $(STAGE)/README.md
	sed 's|path = "../.."|path = "core"|' Cargo.toml > $(STAGE)/Cargo.toml
	sed 's|^CORE := .*|CORE := core|' Makefile > $(STAGE)/Makefile
	tar -czf dist/$(NAME).tgz -C target/stage $(NAME)

install-test: archive
	sh tests/links.sh dist/$(NAME).tgz
	sh tests/install.sh dist/$(NAME).tgz $(CORE)

clean:
	rm -rf target dist

distclean: clean
	rm -rf lib
