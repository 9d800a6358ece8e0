/* SPDX-License-Identifier: GPL-2.0 */
/* The JSON that events and the status have in common. */
#ifndef _CHOKE_WATCH_DESCRIBE_H
#define _CHOKE_WATCH_DESCRIBE_H

#include "devices.h"
#include "floods.h"
#include "json.h"

void describe_place(struct json *json, const struct place *place, bool observe);
void describe_fields(struct json *json, const struct fields *fields);
void describe_flood(struct json *json, const struct flood *flood, const struct place *place);

#endif
