# SPDX-License-Identifier: GPL-2.0

PLUGIN_SOURCES := tc/q_choke_family.c $(sort $(wildcard tc/choke_family_*.c)) tc/iproute2/fallback.c
PLUGIN_HEADERS := tc/choke_family.h $(wildcard tc/iproute2/*.h) \
	include/uapi/linux/pkt_sched_choke_family.h
PLUGIN_FLAGS := -Iinclude/uapi -Itc/iproute2 $(WARNINGS) -Wno-missing-field-initializers

tc/q_choke_family.so: $(PLUGIN_SOURCES) $(PLUGIN_HEADERS) tc/q_choke_family.map
	$(CC) $(PLUGIN_FLAGS) $(CPPFLAGS) $(CFLAGS) -fPIC -shared \
		-Wl,--version-script=tc/q_choke_family.map $(LDFLAGS) \
		-o $@ $(PLUGIN_SOURCES)

$(BUILD)/iproute2-choke_family.patch: tc/make-patch tc/tc-choke_family.8 $(PLUGIN_SOURCES) \
		$(PLUGIN_HEADERS)
	@mkdir -p $(@D)
	tc/make-patch >$@
