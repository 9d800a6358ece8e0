# SPDX-License-Identifier: GPL-2.0

PROGRAMS	+= $(BUILD)/choke-model
HOST_TESTS	+= tools/model/test.sh

$(BUILD)/choke-model: tools/model/main.c tools/model/model.h $(UNITS) $(UNITS_HEADERS)
	@mkdir -p $(@D)
	$(CC) $(CPPFLAGS) $(CFLAGS) $(WARNINGS) $(UNITS_FLAGS) $(LDFLAGS) -o $@ $(filter %.c,$^) -lm
