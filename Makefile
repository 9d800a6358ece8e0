# SPDX-License-Identifier: GPL-2.0
#
# 'make help' lists the targets. Each directory adds its own in a rules.mk.

KVER		?= $(shell uname -r)
KDIR		?= /lib/modules/$(KVER)/build
BUILD		?= build
CFLAGS		?= -O2 -g

# A newer compiler's new warning must not stop a user's build, so only
# the suites lint and matrix set WERROR.
WARNINGS	:= -Wall -Wextra -Wshadow -Wundef -Wvla -Wstrict-prototypes \
		   -Wmissing-prototypes -Wno-unused-parameter $(if $(WERROR),-Werror)

MODULE		:= sch_choke_family.ko
PLUGIN		:= tc/q_choke_family.so

# What a rules.mk may append to.
# The programs that "make tools" builds, and the tests need:
PROGRAMS	:=
# Tests for the host; for a guest each, in virtual time; and in real time on two CPUs:
HOST_TESTS	:=
VM_TESTS	:=
VM_REALTIME_TESTS :=
# Tests for the debug kernel, and further ones for it in the soak:
DEBUG_TESTS	:=
DEBUG_SOAK_TESTS :=
# Values of SUITE and of PARTS, each with a rule suite-NAME or soak-NAME:
SUITES		:=
SOAK_PARTS	:=
TEST_PACKAGES	:= gcc libc6-dev libmnl-dev iproute2

export BUILD

MAKEFLAGS	+= --no-print-directory
.DEFAULT_GOAL	:= all
.DELETE_ON_ERROR:
.PHONY: all plugin tools clean help $(MODULE)

include $(filter-out $(BUILD)/% build/% debian/%,$(sort $(wildcard */rules.mk */*/rules.mk)))

all: $(MODULE) plugin ## Build the module (KDIR=... picks the kernel), the tc plugin and choke-watch

$(MODULE):
	@tools/dev/check-headers '$(KDIR)'
	$(MAKE) -C '$(KDIR)' M='$(CURDIR)' modules

plugin: $(PLUGIN) ## Build the tc plugin alone

tools: $(PROGRAMS) ## Build the tools and test programs

# Not "?=": the environment may have a SUITE of its own.
SUITE		:= all

# $(call chosen,VARIABLE,WORDS,KNOWN): the words, or an error if one is not known.
chosen = $(if $(filter-out $(3),$(or $(2),-)), \
	 $(error Unknown $(1) '$(filter-out $(3),$(2))'; choose from: $(sort $(3))),$(2))

.PHONY: test soak $(SUITES:%=suite-%) $(SOAK_PARTS:%=soak-%)

test: ## Run the tests (SUITE=... for other checks; TESTS='name ...' picks some, KERNEL=... the kernel)
	@$(MAKE) $(addprefix suite-,$(call chosen,SUITE,$(SUITE),$(SUITES)))

soak: ## Run the long forms of the tests (PARTS='name ...' picks some)
	tools/dev/need $(sort $(TEST_PACKAGES))
	$(MAKE) -j1 -k $(addprefix soak-,$(call chosen,PARTS,$(or $(PARTS),$(SOAK_PARTS)),$(SOAK_PARTS)))

clean: ## Remove what was built; cached kernels stay
	$(RM) -r $(BUILD) $(PLUGIN) $(MODULE) *.o .*.o *.mod *.mod.c .*.cmd .*.d .tmp_* \
		src/*.o src/.*.cmd Module.symvers modules.order .checkpatch-camelcase.*

help: ## List the targets
	@sed -n 's/^\([a-z][a-z0-9_-]*\):.*## /\1\t/p' $(MAKEFILE_LIST) | \
		awk -F '\t' '{ printf "  %-10s %s\n", $$1, $$2 }'
	@printf '\n%s\n%s\n' 'SUITE for test: $(sort $(SUITES))' 'PARTS for soak: $(sort $(SOAK_PARTS))'
