# SPDX-License-Identifier: GPL-2.0

EXPERIMENT		:= $(BUILD)/choke-experiment
EXPERIMENT_HEADERS	:= $(wildcard tools/experiment/*.h include/uapi/linux/*.h)
EXPERIMENT_PARSER	:= $(addprefix tools/experiment/,options.c parse.c scenario.c units.c)
# Tables leave the fields that an entry does not need at zero.
EXPERIMENT_FLAGS	= $(CPPFLAGS) $(CFLAGS) $(WARNINGS) -Wno-missing-field-initializers \
			  -D_GNU_SOURCE -Iinclude/uapi $(LDFLAGS)
EXPERIMENT_SANITIZE	:= -O1 -fsanitize=address,undefined,float-cast-overflow \
			   -fno-sanitize-recover=all

PROGRAMS	+= $(EXPERIMENT) $(BUILD)/experiment-parser-test $(BUILD)/experiment-fuzzer
HOST_TESTS	+= $(BUILD)/experiment-parser-test tools/experiment/tests/command.sh \
		   tools/experiment/tests/fuzz.sh
VM_TESTS	+= tools/experiment/tests/traffic.sh
SOAK_TARGETS	+= experiment-fuzz experiment-iperf3
TEST_PACKAGES	+= clang libclang-rt-dev jq

$(EXPERIMENT): $(wildcard tools/experiment/*.c) $(EXPERIMENT_HEADERS)
	@mkdir -p $(@D)
	$(CC) $(EXPERIMENT_FLAGS) -o $@ $(filter %.c,$^) -lmnl -lm

$(BUILD)/experiment-parser-test: tools/experiment/tests/parser.c $(EXPERIMENT_PARSER) \
				 $(EXPERIMENT_HEADERS) selftests/lib/ktap.h
	@mkdir -p $(@D)
	$(CC) $(EXPERIMENT_FLAGS) $(EXPERIMENT_SANITIZE) -o $@ $(filter %.c,$^) -lm

$(BUILD)/experiment-fuzzer: tools/experiment/tests/fuzz.c $(EXPERIMENT_PARSER) $(EXPERIMENT_HEADERS)
	@mkdir -p $(@D)
	clang $(EXPERIMENT_FLAGS) $(EXPERIMENT_SANITIZE) -fsanitize=fuzzer -o $@ $(filter %.c,$^) -lm

.PHONY: experiment-fuzz experiment-iperf3

experiment-fuzz: $(BUILD)/experiment-fuzzer ## Fuzz the scenario parser for ten minutes
	BUILD='$(BUILD)' tools/experiment/tests/fuzz.sh 600

experiment-iperf3: $(EXPERIMENT) ## Check the experiment tool's traffic against iperf3
	tools/dev/need iperf3 jq
	tools/vm/run tools/experiment/tests/iperf3.sh
