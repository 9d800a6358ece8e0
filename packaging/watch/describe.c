// SPDX-License-Identifier: GPL-2.0
#include "describe.h"
#include "firewall.h"
#include "pcap.h"

void describe_place(struct json *json, const struct place *place, bool observe)
{
	char handle[HANDLE_SIZE];

	json_string(json, "device", place->device);
	json_number(json, "ifindex", place->ifindex);
	json_string(json, "direction", place_direction(place));
	json_string(json, "qdisc_device", place->qdisc_device);
	json_string(json, "handle", format_handle(place->handle, handle));
	json_string(json, "parent", format_handle(place->parent, handle));
	json_bool(json, "trial", place->trial);
	json_bool(json, "observe", observe);
}

static void describe_field(struct json *json, const char *key, int value)
{
	if (value != ANY)
		json_number(json, key, value);
}

/* With the keys that tc has for them. */
void describe_fields(struct json *json, const struct fields *fields)
{
	static const char *const mac_keys[ENDS] = { "src_mac", "dst_mac" };
	char text[ADDRESS_SIZE];
	enum end end;

	json_open(json, "fields", '{');
	describe_field(json, "ethertype", fields->ethertype);
	for (end = SRC; end < ENDS; end++)
		if (fields->prefix_len[end])
			json_string(json, fields_are_ip(fields) ? end_names[end] : mac_keys[end],
				    fields_address(fields, end, text));
	describe_field(json, "protocol", fields->protocol);
	describe_field(json, "sport", fields->port[SRC]);
	describe_field(json, "dport", fields->port[DST]);
	describe_field(json, "length", fields->length);
	describe_field(json, "tcp_flags", fields->tcp_flags);
	if (fields->fragment)
		json_bool(json, "fragment", true);
	json_close(json, '}');
}

static void describe_signature(struct json *json, const struct signature *signature,
			       const struct place *place)
{
	json_open(json, NULL, '{');
	json_number(json, "rate", signature->rate);
	describe_fields(json, &signature->fields);
	json_take_string(json, "filter", pcap_filter(&signature->fields, NULL, place->framing));
	json_take_string(json, "nftables", nftables_match(&signature->fields));
	json_take_string(json, "flowspec", flowspec_match(&signature->fields));
	json_close(json, '}');
}

void describe_flood(struct json *json, const struct flood *flood, const struct place *place)
{
	bool known = flood->start_us;
	size_t i;

	json_number(json, "number", flood->number);
	json_number_if(json, "start", known, flood->start_us);
	json_number_if(json, "duration", known, flood->duration_us);
	json_number_if(json, "rate", known, flood->ongoing ? flood->rate : flood->peak_rate);
	json_number_if(json, "peak_rate", known, flood->peak_rate);
	json_number_if(json, "drops", known, flood->drops);
	if (flood->signature_count) {
		describe_fields(json, &flood->signatures->fields);
		json_take_string(json, "filter", pcap_flood_filter(flood, place->framing));
	} else {
		json_null(json, "fields");
		json_null(json, "filter");
	}
	json_open(json, "signatures", '[');
	for (i = 0; i < flood->signature_count; i++)
		describe_signature(json, &flood->signatures[i], place);
	json_close(json, ']');
}
