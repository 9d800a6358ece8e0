# SPDX-License-Identifier: GPL-2.0
#
# 'make help' lists the targets. Each directory adds its own in a rules.mk.

KVER		?= $(shell uname -r)
KDIR		?= /lib/modules/$(KVER)/build
BUILD		?= build
CFLAGS		?= -O2 -g

# A newer compiler's new warning must not stop a user's build, so only
# 'make lint' and 'make matrix' set WERROR.
WARNINGS	:= -Wall -Wextra -Wshadow -Wundef -Wvla -Wstrict-prototypes \
		   -Wmissing-prototypes -Wno-unused-parameter $(if $(WERROR),-Werror)

MODULE		:= sch_choke_family.ko
PLUGIN		:= tc/q_choke_family.so

# What a rules.mk may append to; Documentation/testing.rst explains each.
PROGRAMS	:=
HOST_TESTS	:=
VM_TESTS	:=
VM_REALTIME_TESTS :=
DEBUG_TESTS	:=
SOAK_TARGETS	:=
TEST_PACKAGES	:= gcc libc6-dev libmnl-dev iproute2

export BUILD

MAKEFLAGS	+= --no-print-directory
.DEFAULT_GOAL	:= all
.DELETE_ON_ERROR:
.PHONY: all module plugin tools soak clean help $(MODULE)

include $(filter-out $(BUILD)/% build/% debian/%,$(sort $(wildcard */rules.mk */*/rules.mk)))

all: module plugin ## Build the module (KDIR=... picks the kernel) and the tc plugin

module: $(MODULE) ## Build the module alone

$(MODULE):
	@tools/dev/check-headers '$(KDIR)'
	$(MAKE) -C '$(KDIR)' M='$(CURDIR)' modules

plugin: $(PLUGIN) ## Build the tc plugin alone

tools: $(PROGRAMS) ## Build the tools and test programs

soak: ## Run the long forms of the tests
	tools/dev/need $(sort $(TEST_PACKAGES))
	$(MAKE) -j1 -k $(SOAK_TARGETS)

clean: ## Remove what was built; cached kernels stay
	$(RM) -r $(BUILD) $(PLUGIN) $(MODULE) *.o .*.o *.mod *.mod.c .*.cmd .*.d .tmp_* \
		src/*.o src/.*.cmd Module.symvers modules.order .checkpatch-camelcase.*

help: ## List the targets
	@sed -n 's/^\([a-z][a-z0-9_-]*\):.*## /\1\t/p' $(MAKEFILE_LIST) | \
		awk -F '\t' '{ printf "  %-18s %s\n", $$1, $$2 }'
