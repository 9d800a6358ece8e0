# SPDX-License-Identifier: GPL-2.0
#
# Every selftests/unit/NAME_test.c is a test of the shipped headers.

# The shim comes first: it replaces some of the headers.
SHIM_FLAGS := -Iselftests/unit/shim -Iselftests/lib -Iinclude -Iinclude/uapi \
	-Wno-missing-field-initializers
SHIM_SOURCES := src/floods.c src/pattern.c
SHIM_HEADERS := selftests/lib/ktap.h $(shell find include selftests/unit -name '*.h')
UNIT_SANITIZE ?= $(if $(EMULATOR),,-fsanitize=address,undefined -fno-sanitize-recover=all)
UNIT_TESTS := $(patsubst %.c,$(BUILD)/%,$(wildcard selftests/unit/*_test.c))

PROGRAMS += $(UNIT_TESTS)
HOST_TESTS += $(UNIT_TESTS)

$(BUILD)/selftests/unit/%_test: selftests/unit/%_test.c $(SHIM_SOURCES) $(SHIM_HEADERS)
	@mkdir -p $(@D)
	$(CC) $(WARNINGS) $(SHIM_FLAGS) $(CPPFLAGS) $(CFLAGS) $(UNIT_SANITIZE) $(LDFLAGS) \
		-o $@ $< $(SHIM_SOURCES) -lm

.PHONY: unit-test

unit-test: $(UNIT_TESTS) ## Test the ring and the algorithms alone (CC=... EMULATOR=... for another CPU)
	set -e; for test in $^; do $(EMULATOR) $$test; done
