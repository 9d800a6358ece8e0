# SPDX-License-Identifier: GPL-2.0

# Rates and DSCP names are read by the tc plugin's code, here and in choke-model.
# The linker drops the part that prints, which needs tc. Tables leave the fields
# that an entry does not need at zero.
UNITS			:= tools/experiment/units.c tc/choke_family_units.c
UNITS_HEADERS		:= tools/experiment/units.h \
			   $(wildcard tc/*.h tc/iproute2/*.h include/uapi/linux/*.h)
UNITS_FLAGS		:= -Iinclude/uapi -Itc/iproute2 -ffunction-sections -Wl,--gc-sections \
			   -Wno-missing-field-initializers

EXPERIMENT		:= $(BUILD)/choke-experiment
EXPERIMENT_HEADERS	:= $(wildcard tools/experiment/*.h selftests/lib/*.h) $(UNITS_HEADERS)
EXPERIMENT_PARSER	:= $(addprefix tools/experiment/,options.c parse.c scenario.c) $(UNITS)
EXPERIMENT_FLAGS	= $(CPPFLAGS) $(CFLAGS) $(WARNINGS) -D_GNU_SOURCE $(UNITS_FLAGS) $(LDFLAGS)
EXPERIMENT_SANITIZE	:= -O1 -fsanitize=address,undefined,float-cast-overflow \
			   -fno-sanitize-recover=all

PROGRAMS	+= $(EXPERIMENT) $(BUILD)/experiment-parser-test $(BUILD)/experiment-fuzzer
HOST_TESTS	+= $(BUILD)/experiment-parser-test tools/experiment/tests/command.sh \
		   tools/experiment/tests/fuzz.sh
VM_TESTS	+= tools/experiment/tests/traffic.sh
SOAK_PARTS	+= scenarios iperf3
TEST_PACKAGES	+= clang libclang-rt-dev jq tcpdump

$(EXPERIMENT): $(wildcard tools/experiment/*.c) selftests/lib/frame.c $(UNITS) $(EXPERIMENT_HEADERS)
	@mkdir -p $(@D)
	$(CC) $(EXPERIMENT_FLAGS) -o $@ $(filter %.c,$^) -lmnl -lm

$(BUILD)/experiment-parser-test: tools/experiment/tests/parser.c $(EXPERIMENT_PARSER) \
				 $(EXPERIMENT_HEADERS) selftests/lib/ktap.h
	@mkdir -p $(@D)
	$(CC) $(EXPERIMENT_FLAGS) $(EXPERIMENT_SANITIZE) -o $@ $(filter %.c,$^) -lm

# libFuzzer lists every function that it covers, which would keep the plugin's printing in.
$(BUILD)/experiment-fuzzer: tools/experiment/tests/fuzz.c $(EXPERIMENT_PARSER) $(EXPERIMENT_HEADERS)
	@mkdir -p $(@D)
	clang $(EXPERIMENT_FLAGS) $(EXPERIMENT_SANITIZE) -Qunused-arguments -c -o $@.o \
		$(filter tc/%.c,$^)
	clang $(EXPERIMENT_FLAGS) $(EXPERIMENT_SANITIZE) -fsanitize=fuzzer -o $@ \
		$(filter tools/%.c,$^) $@.o -lm

soak-scenarios: $(BUILD)/experiment-fuzzer
	BUILD='$(BUILD)' tools/experiment/tests/fuzz.sh 600

soak-iperf3: $(EXPERIMENT)
	tools/dev/need iperf3 jq
	tools/vm/run tools/experiment/tests/iperf3.sh
