# Builds and installs the C library. docs/c.md describes the targets and variables.

PREFIX ?= /usr/local
LIBDIR ?= $(PREFIX)/lib
INCLUDEDIR ?= $(PREFIX)/include
CARGO ?= cargo
OBJCOPY ?= objcopy
PKG_CONFIG ?= pkg-config
THREADS ?= 1 2

VERSION := $(shell sed -n 's/^version = "\(.*\)"/\1/p' Cargo.toml)
# As in Cargo, a release is compatible within its major version, or its minor one before 1.0.
ABI_VERSION := $(if $(filter 0.%,$(VERSION)),$(basename $(VERSION)),$(basename $(basename $(VERSION))))
BUILD := target/release
STATIC := $(BUILD)/libnonlogical.a

# `HIDE_SYMBOLS` links the archive $(1) into one object $(2) whose only global symbols are `nlg_*`,
# so that a host can also link another Rust library.
ifeq ($(shell uname -s),Darwin)
EXTENSION := dylib
SONAME := libnonlogical.$(ABI_VERSION).dylib
REAL_NAME := libnonlogical.$(VERSION).dylib
LINK_FLAG := -Wl,-headerpad_max_install_names,-current_version,$(VERSION)
SET_INSTALL_NAME = install_name_tool -id "$(LIBDIR)/$(SONAME)" "$(DESTDIR)$(LIBDIR)/$(REAL_NAME)"
HIDE_SYMBOLS = $(CC) -r -nostdlib -Wl,-force_load,$(1) '-Wl,-exported_symbol,_nlg_*' -o $(2)
else
EXTENSION := so
SONAME := libnonlogical.so.$(ABI_VERSION)
REAL_NAME := libnonlogical.so.$(VERSION)
LINK_FLAG := -Wl,-soname,$(SONAME)
# One function pulls in the whole library, which LTO has made one object. Section groups are removed
# because the final link would discard those that another Rust library has too.
HIDE_SYMBOLS = $(LD) -r -u nlg_runtime_new $(1) -o $(2) && \
	$(OBJCOPY) --wildcard --keep-global-symbol='nlg_*' -R .group -R .llvmbc -R .llvmcmd --strip-debug $(2)
endif

.PHONY: all install uninstall header lint test bench clean
.DELETE_ON_ERROR:

all: $(STATIC)

# Also builds the shared library. The sources are listed so that `sudo make install` after `make`
# does not need cargo.
$(STATIC): Makefile Cargo.toml Cargo.lock ../../Cargo.toml $(shell find src ../../src -name '*.rs')
	$(CARGO) rustc --release --lib --target-dir target -- -C link-arg=$(LINK_FLAG) \
		--print native-static-libs="$(CURDIR)/$(BUILD)/native-libs"
	$(call HIDE_SYMBOLS,$(BUILD)/libnonlogical_c.a,$(BUILD)/nonlogical.o)
	rm -f $@ && $(AR) rcs $@ $(BUILD)/nonlogical.o

install: all
	install -d "$(DESTDIR)$(INCLUDEDIR)" "$(DESTDIR)$(LIBDIR)/pkgconfig"
	install -m 644 include/nonlogical.h "$(DESTDIR)$(INCLUDEDIR)"
	install -m 644 $(STATIC) "$(DESTDIR)$(LIBDIR)"
	install -m 755 $(BUILD)/libnonlogical_c.$(EXTENSION) "$(DESTDIR)$(LIBDIR)/$(REAL_NAME)"
	$(SET_INSTALL_NAME)
	ln -sf $(REAL_NAME) "$(DESTDIR)$(LIBDIR)/$(SONAME)"
	ln -sf $(SONAME) "$(DESTDIR)$(LIBDIR)/libnonlogical.$(EXTENSION)"
	sed -e 's|@PREFIX@|$(PREFIX)|' -e 's|@LIBDIR@|$(LIBDIR)|' -e 's|@INCLUDEDIR@|$(INCLUDEDIR)|' \
		-e 's|@VERSION@|$(VERSION)|' -e "s|@NATIVE_LIBS@|$$(cat $(BUILD)/native-libs)|" \
		nonlogical.pc.in > "$(DESTDIR)$(LIBDIR)/pkgconfig/nonlogical.pc"
	chmod 644 "$(DESTDIR)$(LIBDIR)/pkgconfig/nonlogical.pc"

uninstall:
	rm -f "$(DESTDIR)$(INCLUDEDIR)/nonlogical.h" $(foreach file,libnonlogical.a $(REAL_NAME) $(SONAME) \
		libnonlogical.$(EXTENSION) pkgconfig/nonlogical.pc,"$(DESTDIR)$(LIBDIR)/$(file)")

header:
	UPDATE_HEADER=1 $(CARGO) test --target-dir target --test header

lint:
	$(CARGO) fmt --check
	$(CARGO) clippy --all-targets --target-dir target -- -D warnings

test: all
	$(CARGO) test --target-dir target
	MAKE='$(MAKE)' CC='$(CC)' CXX='$(CXX)' PKG_CONFIG='$(PKG_CONFIG)' sh tests/run.sh

BENCH_CC = $(CC) -std=c11 -O2 -Wall -Wextra -Werror -pthread -Iinclude bench/bench.c

bench: all
	@ln -sf libnonlogical_c.$(EXTENSION) $(BUILD)/$(SONAME)
	@$(BENCH_CC) $(BUILD)/$(SONAME) -Wl,-rpath,"$(CURDIR)/$(BUILD)" -o $(BUILD)/bench-shared
	@$(BENCH_CC) $(STATIC) $$(cat $(BUILD)/native-libs) -o $(BUILD)/bench-static
	@for linkage in shared static; do \
		printf '\n%s library\n\n' $$linkage && $(BUILD)/bench-$$linkage $(THREADS) || exit 1; \
	done

clean:
	rm -rf target
