# SPDX-License-Identifier: GPL-2.0

PROGRAMS	+= $(BUILD)/choke-model
HOST_TESTS	+= tools/model/test.sh

$(BUILD)/choke-model: tools/model/main.c tools/experiment/units.c tools/model/model.h \
		      tools/experiment/units.h
	@mkdir -p $(@D)
	$(CC) $(CPPFLAGS) $(CFLAGS) $(WARNINGS) $(LDFLAGS) -o $@ $(filter %.c,$^) -lm
