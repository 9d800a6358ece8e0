# SPDX-License-Identifier: GPL-2.0
#
# For a kernel tree: copy this directory and ../lib to
# tools/testing/selftests/choke_family/, and the uapi header to
# include/uapi/linux. The project itself uses rules.mk.

LIB_MK := $(wildcard ../../lib.mk)
ifeq ($(LIB_MK),)
$(error This Makefile works under tools/testing/selftests; here, run make at the top)
endif

CFLAGS += -O2 -Wall -I../lib $(KHDR_INCLUDES) -idirafter $(top_srcdir)/include/uapi

TEST_PROGS := $(wildcard *.sh)
TEST_INCLUDES := $(wildcard lib/*.sh) ../lib/ktap.sh
TEST_GEN_FILES := $(basename $(notdir $(wildcard helpers/*.c)))

include $(LIB_MK)

$(TEST_GEN_FILES): $(OUTPUT)/%: helpers/%.c ../lib/frame.c $(wildcard helpers/*.h ../lib/*.h)
	$(LINK.c) $(filter %.c,$^) -lmnl -o $@
