# SPDX-License-Identifier: GPL-2.0

FAKE_TC := selftests/plugin/fake_tc.c $(filter %.c,$(wildcard tc/*))
FAKE_TC_HEADERS := selftests/lib/ktap.h selftests/lib/netlink.h \
	$(wildcard selftests/plugin/*.h tc/*.h tc/iproute2/*.h include/uapi/linux/*.h)
PLUGIN_SANITIZE ?= $(if $(EMULATOR),,-fsanitize=address,undefined,float-cast-overflow \
	-fno-sanitize-recover=all)
FUZZ_CC ?= clang
MNL_LIBS ?= -lmnl

PLUGIN_TESTS := $(BUILD)/selftests/plugin/plugin_test $(BUILD)/selftests/abi/released
FALLBACK_TEST := $(BUILD)/selftests/plugin/fallback_test
PLUGIN_FUZZERS := $(addprefix $(BUILD)/selftests/plugin/fuzz_,arguments replies)

PROGRAMS += $(PLUGIN_TESTS) $(FALLBACK_TEST) $(PLUGIN_FUZZERS)
HOST_TESTS += $(PLUGIN_TESTS) $(FALLBACK_TEST) \
	$(addprefix selftests/plugin/,fuzz.sh completion.sh prometheus.sh)
SUITES += plugin
SOAK_PARTS += plugin
TEST_PACKAGES += clang libclang-rt-dev bash-completion jq libmnl-dev

$(PLUGIN_TESTS): $(BUILD)/%: %.c $(FAKE_TC) $(FAKE_TC_HEADERS)
	@mkdir -p $(@D)
	$(CC) $(PLUGIN_FLAGS) $(CPPFLAGS) $(CFLAGS) $(PLUGIN_SANITIZE) $(LDFLAGS) \
		-o $@ $< $(FAKE_TC) $(MNL_LIBS)

$(FALLBACK_TEST): $(BUILD)/%: %.c tc/iproute2/fallback.c $(FAKE_TC_HEADERS)
	@mkdir -p $(@D)
	$(CC) $(PLUGIN_FLAGS) $(CPPFLAGS) $(CFLAGS) $(PLUGIN_SANITIZE) $(LDFLAGS) \
		-o $@ $(filter %.c,$^)

$(PLUGIN_FUZZERS): $(BUILD)/%: %.c $(FAKE_TC) $(FAKE_TC_HEADERS)
	@mkdir -p $(@D)
	$(FUZZ_CC) $(PLUGIN_FLAGS) -O1 -g -fsanitize=fuzzer,address,undefined \
		-fno-sanitize-recover=all -o $@ $< $(FAKE_TC) $(MNL_LIBS)

# CC and EMULATOR may name another CPU.
suite-plugin: $(PLUGIN_TESTS) $(FALLBACK_TEST)
	set -e; for test in $^; do $(EMULATOR) $$test; done

soak-plugin: $(PLUGIN_FUZZERS)
	BUILD=$(BUILD) selftests/plugin/fuzz.sh 600
