# SPDX-License-Identifier: GPL-2.0

EXPERIMENT		:= $(BUILD)/choke-experiment
EXPERIMENT_SOURCES	:= $(wildcard tools/experiment/*.c)
EXPERIMENT_HEADERS	:= $(wildcard tools/experiment/*.h include/uapi/linux/*.h)
# Tables leave the fields that an entry does not need at zero.
EXPERIMENT_FLAGS	= $(CPPFLAGS) $(CFLAGS) $(WARNINGS) -Wno-missing-field-initializers \
			  -D_GNU_SOURCE -Iinclude/uapi

PROGRAMS += $(EXPERIMENT)

$(EXPERIMENT): $(EXPERIMENT_SOURCES) $(EXPERIMENT_HEADERS)
	@mkdir -p $(@D)
	$(CC) $(EXPERIMENT_FLAGS) $(LDFLAGS) -o $@ $(EXPERIMENT_SOURCES) -lmnl -lm
