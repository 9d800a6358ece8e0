# SPDX-License-Identifier: GPL-2.0
#
# The long forms of the robustness tests. Each is bounded by its time-out, and
# SOAK_SEED repeats a run.

SOAK_PARTS += selftests parents limits races debug kcsan netlink headers

ifndef SOAK_SEED
SOAK_SEED := $(shell date +%s)
endif

NETLINK_ROUNDS ?= 200

SOAK_PROGRAMS = $(NET_HELPERS)
SOAK_RUN = tools/vm/run --timeout 7200

# $(call soak_races,KERNEL,RECONFIGURATIONS,PACKETS)
soak_races = $(SOAK_RUN) --kernel $(1) --realtime --env RACE_SEED=$(SOAK_SEED) \
	--env RACE_SECONDS=7000 --env RACE_RECONFIGURATIONS=$(2) --env RACE_PACKETS=$(3) \
	selftests/net/races.sh

soak-selftests: test-programs
	@$(RUN_TESTS) --timeout 7200 $(DEBUG_WHOLE)

soak-parents: $(SOAK_PROGRAMS)
	$(SOAK_RUN) --env PARENT_CASES=108 --env PARENT_SEED=$(SOAK_SEED) \
		selftests/net/parents_matrix.sh

soak-limits: $(SOAK_PROGRAMS)
	$(SOAK_RUN) --env LIMITS_LONG=1 selftests/net/limits.sh longest_queue

soak-races: $(SOAK_PROGRAMS)
	$(call soak_races,6.12,10000,10000000)

soak-debug: $(SOAK_PROGRAMS)
	$(call soak_races,debug,1500,100000)

soak-netlink: $(SOAK_PROGRAMS)
	$(SOAK_RUN) --kernel debug --env NETLINK_ROUNDS=$(NETLINK_ROUNDS) \
		--env NETLINK_SEED=$(SOAK_SEED) selftests/net/netlink.sh random

soak-headers: $(SOAK_PROGRAMS)
	$(SOAK_RUN) --kernel debug --env FUZZ_ROUNDS=4000 --env FUZZ_SEED=$(SOAK_SEED) \
		selftests/net/fuzz.sh

soak-kcsan: $(SOAK_PROGRAMS)
	tools/vm/tests/kcsan.sh
	$(call soak_races,kcsan,3000,1000000)
