# SPDX-License-Identifier: GPL-2.0

WATCH		:= $(BUILD)/choke-watch
MNL_LIBS	?= -lmnl

PROGRAMS	+= $(WATCH)

.PHONY: watch

all: watch

watch: $(WATCH) ## Build choke-watch alone

$(WATCH): $(wildcard packaging/watch/*.[ch]) include/uapi/linux/pkt_sched_choke_family.h
	@mkdir -p $(@D)
	@$(CC) $(CPPFLAGS) -E -include libmnl/libmnl.h -x c /dev/null >/dev/null 2>&1 || \
		{ echo "choke-watch needs libmnl's header: install libmnl-dev or libmnl-devel" >&2; exit 1; }
	$(CC) $(CPPFLAGS) -D_GNU_SOURCE -Iinclude/uapi $(CFLAGS) $(WARNINGS) $(LDFLAGS) \
		-o $@ $(filter %.c,$^) $(MNL_LIBS)
