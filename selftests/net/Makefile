# SPDX-License-Identifier: GPL-2.0
#
# For a kernel tree: copy this directory to tools/testing/selftests/choke_family
# and the uapi header to include/uapi/linux. The project itself uses rules.mk.

LIB_MK := $(firstword $(wildcard ../lib.mk ../../lib.mk))
ifeq ($(LIB_MK),)
$(error This Makefile works under tools/testing/selftests; here, run make at the top)
endif

CFLAGS += -O2 -Wall $(KHDR_INCLUDES) -idirafter $(top_srcdir)/include/uapi

HELPERS := $(basename $(wildcard *.c))

TEST_PROGS := $(filter-out lib%,$(wildcard *.sh))
TEST_FILES := $(wildcard lib*.sh)
TEST_GEN_FILES := burst $(HELPERS)

include $(LIB_MK)

$(addprefix $(OUTPUT)/,$(HELPERS)): LDLIBS += -lmnl

$(OUTPUT)/burst: $(wildcard packets/*)
	$(LINK.c) $(filter %.c,$^) -o $@
