# SPDX-License-Identifier: GPL-2.0
#
# The report of 'choke-protect --status'. Each direction has two lines of input,
# taken a second apart: DIRECTION DEVICE TIME, and tc's JSON.

# Fill "into" by paths, as in into["options.rate"] and into["offenders.1.src"].
# The values are strings, so add 0 before testing one. No string that the qdisc prints
# holds a quote.
function flatten(json, into,	token, depth, name, in_array, path, i)
{
	split("", into)
	sub(/^\[/, "", json)
	while (match(json, /"[^"]*":?|[][{}]|[^][{},"]+/)) {
		token = substr(json, RSTART, RLENGTH)
		json = substr(json, RSTART + RLENGTH)
		if (token == "}" || token == "]") {
			depth--
		} else if (token ~ /":$/) {
			name[depth] = substr(token, 2, length(token) - 3)
		} else {
			if (in_array[depth])
				name[depth]++
			path = name[1]
			for (i = 2; i <= depth; i++)
				path = path "." name[i]
			if (token == "{" || token == "[") {
				into[path] = "nested"
				in_array[++depth] = token == "["
				name[depth] = 0
			} else if (!(path in into)) {
				gsub(/"/, "", token)
				into[path] = token
			}
		}
	}
}

function rate(bits,	unit)
{
	for (unit = 1; bits >= 999.5 && unit < 5; unit++)
		bits /= 1000
	return sprintf("%.3g %sbit/s", bits, unit > 1 ? substr(" kMGT", unit, 1) : "")
}

function grew(key)
{
	return now[key] - before[key]
}

# Close to what the shaper has charged: we know only the packets' mean size.
function bits_sent(	packets, bytes)
{
	packets = grew("packets")
	bytes = grew("bytes")
	if (packets > 0 && ("options.overhead" in now) && now["options.raw"] != "true")
		bytes += packets * (now["options.overhead"] - ENVIRON["HEADER"])
	if (bytes < packets * now["options.mpu"])
		bytes = packets * now["options.mpu"]
	if (now["options.atm"] == "atm")
		bytes = (bytes + packets * 24) * 53 / 48
	if (now["options.atm"] == "ptm")
		bytes *= 65 / 64
	return bytes * 8
}

function and_also(filter, term)
{
	return filter (filter == "" ? "" : " and ") term
}

# With nat, the qdisc shows the address and port that our end has behind the
# router. The wire carries others.
function is_translated(at, end)
{
	return now["options.nat"] == "true" && end == (direction == "in" ? "dst" : "src") &&
	       now[at end] ~ PRIVATE_ADDRESS
}

# The fields at "at", of a signature or an offender, in the words of pcap-filter(7).
function tcpdump_filter(at,	filter, ip, protocol, i, end, key)
{
	if (now[at "ethertype"] != "")
		ip = now[at "ethertype"] + 0 == 2048 ? "ip" : \
		     now[at "ethertype"] + 0 == 34525 ? "ip6" : "other"
	else if ((now[at "src"] now[at "dst"]) != "")
		ip = (now[at "src"] now[at "dst"]) ~ /:/ ? "ip6" : "ip"
	if (ip == "other")
		return sprintf("ether proto 0x%04x", now[at "ethertype"])

	filter = ip
	protocol = now[at "protocol"]
	if (protocol in PROTOCOL_NAME)
		protocol = PROTOCOL_NAME[protocol]
	if (protocol != "")
		filter = and_also(filter, protocol ~ /^[0-9]/ ? "proto " protocol : protocol)
	for (i = 1; i <= 2; i++) {
		end = i == 1 ? "src" : "dst"
		if (is_translated(at, end))
			continue
		if (now[at end] != "")
			filter = and_also(filter, end (now[at end] ~ /\// ? " net " : " host ") \
						  now[at end])
		key = at substr(end, 1, 1) "port"
		if (now[key] != "")
			filter = and_also(filter, end " port " now[key])
	}
	if (now[at "length"] != "")
		filter = and_also(filter, by_family(ip, "ip[2:2] = " now[at "length"],
						    "ip6[4:2] = " now[at "length"] - 40))
	# pcap's tcp[] reads IPv4 only.
	if (now[at "tcp_flags"] != "")
		filter = and_also(filter, by_family(ip, "tcp[13] & 0x17 = " now[at "tcp_flags"],
						    "ip6[53] & 0x17 = " now[at "tcp_flags"]))
	if (now[at "fragment"] == "true")
		filter = and_also(filter, by_family(ip, "ip[6:2] & 0x3fff != 0", "ip6[6] = 44"))
	return filter
}

function by_family(ip, four, six)
{
	return ip == "ip" ? four : ip == "ip6" ? six : "(" four " or " six ")"
}

function print_flood(text, at,	filter)
{
	filter = tcpdump_filter(at)
	if (is_translated(at, "src"))
		text = text "; from " now[at "src"] ", behind NAT"
	if (is_translated(at, "dst"))
		text = text "; to " now[at "dst"] ", behind NAT"
	if (ENVIRON["PPPOE"])
		filter = and_also("pppoes", filter)
	printf "  flood: %s\n    tcpdump -ni %s -Q %s '%s'\n", text, ENVIRON["DEV"], direction,
	       filter
}

# TCP loses a few packets in a hundred, and a flow that ignores loss far more.
function is_flood(drops)
{
	return drops >= 20 && drops > grew("packets") / 5
}

# How many packets the offender at "at" lost between the samples.
function recent_drops(at,	i, was)
{
	for (i = 1; ("offenders." i) in before; i++) {
		was = "offenders." i "."
		if (before[was "src"] == now[at "src"] && before[was "dst"] == now[at "dst"] &&
		    before[was "protocol"] == now[at "protocol"] &&
		    before[was "sport"] == now[at "sport"] && before[was "dport"] == now[at "dport"])
			return now[at "drops"] - before[was "drops"]
	}
	return now[at "drops"] + 0
}

function print_floods(	i, at, drops, found, signatures)
{
	signatures = now["active_signatures"] + 0
	for (i = 1; ("signatures." i) in now; i++) {
		at = "signatures." i "."
		print_flood(sprintf("%s offered by many flows, for %.0f s; %s packets dropped",
				    rate(now[at "rate"] * 8), now[at "age"] / 1e6,
				    now[at "drops"]), at)
		found = 1
	}
	for (i = 1; !signatures && ("offenders." i) in now; i++) {
		at = "offenders." i "."
		drops = recent_drops(at)
		if (!is_flood(drops))
			continue
		print_flood(sprintf("one flow, which loses %.0f packets a second", drops / seconds),
			    at)
		found = 1
	}
	if (found || (!signatures && !is_flood(grew("drops"))))
		return
	if (now["options.offenders"] == "true")
		print "  flood: likely, but no flow or signature stands out"
	else
		printf "  flood: %s. To see its addresses, as any local user then can, run this " \
		       "and ask again:\n    tc qdisc change dev %s handle %s choke_family offenders\n",
		       signatures ? "yes, of many flows" : "likely", device, now["handle"]
}

function report(	limit, used, word)
{
	limit = now["options.rate"] * 8
	used = bits_sent() / seconds
	printf "%s %s: ", ENVIRON["DEV"], direction
	if (limit)
		printf "rate %s, of which %s (%.0f%%) in use", rate(limit), rate(used),
		       100 * used / limit
	else
		printf "no rate, %s in use", rate(used)
	printf "; delay %.1f ms\n", grew("packets") ? now["delay"] / 1000 : 0
	printf "  drops: %.0f a second; in all %s matched, %s victims, %s early, %s pdrop, " \
	       "%s other, and %s marked\n", grew("drops") / seconds, now["matched"], now["victims"],
	       now["early"], now["pdrop"], now["other"], now["marked"]
	print_floods()
	if (direction == "in" && is_flood(grew("drops")))
		print "  what is dropped here has used the line already; only your provider can stop it."

	if (grew("drops") || grew("marked") || before["qlen"] + now["qlen"] > 0)
		return
	word = direction == "in" ? "ingress_rate" : "rate"
	printf "  no queue here now. If ping is slow even so, the bottleneck is elsewhere: %s.\n",
	       limit ? "lower " word : "give a rate just under the line's"
}

BEGIN {
	# RFC 1918 and RFC 6598
	PRIVATE_ADDRESS = "^(10|172[.](1[6-9]|2[0-9]|3[01])|192[.]168|" \
			  "100[.](6[4-9]|[7-9][0-9]|1[01][0-9]|12[0-7]))[.]"
	split("1 icmp 6 tcp 17 udp 58 icmp6 132 sctp icmpv6 icmp6 gre 47 esp 50", pairs)
	for (i = 1; i in pairs; i += 2)
		PROTOCOL_NAME[pairs[i]] = pairs[i + 1]
}

{
	direction = $1
	device = $2
	json = $0
	sub(/^[^ ]* [^ ]* [^ ]* /, "", json)
	if (!(direction in first_json)) {
		first_json[direction] = json
		first_time[direction] = $3
		next
	}
	seconds = $3 - first_time[direction]
	flatten(first_json[direction], before)
	flatten(json, now)
	report()
}

END {
	if (!("out" in first_json))
		printf "%s out: not protected\n", ENVIRON["DEV"]
	if (!("in" in first_json))
		printf "%s in: not shaped; give an ingress_rate for that\n", ENVIRON["DEV"]
}
