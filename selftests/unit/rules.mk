# SPDX-License-Identifier: GPL-2.0
#
# Every selftests/unit/NAME_test.c is a test of the shipped sources. One that
# needs a static function includes its source file.

# The shim comes first: it replaces some of the headers.
SHIM_FLAGS := -Iselftests/unit/shim -Iselftests/lib -Iinclude -Iinclude/uapi \
	-Wno-missing-field-initializers
SHIM_NAMES := aggregate auto average burst choker control diffserv express fields flood_log \
	floods hosts link modes options pattern queue red ring round search shaper signatures \
	standing trust ward
SHIM_HEADERS := selftests/lib/ktap.h $(shell find include selftests/unit -name '*.h')
SHIM_COMPILE = $(CC) $(WARNINGS) $(SHIM_FLAGS) $(CPPFLAGS) $(CFLAGS)

# The sources that run in user space, compiled once for all that link them.
SHIM_SOURCES := $(BUILD)/shim/plain/libchoke.a

UNIT_SANITIZE ?= $(if $(EMULATOR),,-fsanitize=address,undefined -fno-sanitize-recover=all)
UNIT_SOURCES := $(BUILD)/shim/$(if $(UNIT_SANITIZE),sanitized,plain)/libchoke.a
UNIT_TESTS := $(patsubst %.c,$(BUILD)/%,$(wildcard selftests/unit/*_test.c))

PROGRAMS += $(UNIT_TESTS)
HOST_TESTS += $(UNIT_TESTS)

$(BUILD)/shim/plain/%.o: src/%.c $(SHIM_HEADERS)
	@mkdir -p $(@D)
	$(SHIM_COMPILE) -c -o $@ $<

$(BUILD)/shim/sanitized/%.o: src/%.c $(SHIM_HEADERS)
	@mkdir -p $(@D)
	$(SHIM_COMPILE) $(UNIT_SANITIZE) -c -o $@ $<

$(BUILD)/shim/plain/libchoke.a: $(SHIM_NAMES:%=$(BUILD)/shim/plain/%.o)
$(BUILD)/shim/sanitized/libchoke.a: $(SHIM_NAMES:%=$(BUILD)/shim/sanitized/%.o)

$(BUILD)/shim/%/libchoke.a:
	$(RM) $@
	$(AR) rcs $@ $^

$(BUILD)/selftests/unit/%_test: selftests/unit/%_test.c $(UNIT_SOURCES) $(SHIM_HEADERS)
	@mkdir -p $(@D)
	$(SHIM_COMPILE) $(UNIT_SANITIZE) $(LDFLAGS) -o $@ $< $(UNIT_SOURCES) -lm

.PHONY: unit-test

unit-test: $(UNIT_TESTS) ## Test the ring and the algorithms alone (CC=... EMULATOR=... for another CPU)
	set -e; for test in $^; do $(EMULATOR) $$test; done
