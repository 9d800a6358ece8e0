// SPDX-License-Identifier: GPL-2.0
/* The shaper: a virtual clock, as in sch_cake. Each packet that leaves moves the
 * clock on by its time on the wire, and the next may leave once real time has
 * caught up. So a late timer costs no throughput, and there is no bucket to size.
 */

#include <choke/shaper.h>

/* With ingress, dropped packets are forgiven beyond this. */
#define CHOKE_SHAPER_MAX_DEBT	(100 * NSEC_PER_MSEC)

/* With ingress: the packet has crossed the link already. */
void choke_shaper_dropped(struct choke_shaper *shaper, u32 len)
{
	if (shaper->debt < CHOKE_SHAPER_MAX_DEBT)
		shaper->debt += choke_shaper_cost(shaper, len);
}

void choke_shaper_reset(struct choke_shaper *shaper)
{
	shaper->clock = 0;
	shaper->debt = 0;
	choke_shaper_idle(shaper);
}

void choke_shaper_set_rate(struct choke_shaper *shaper, u64 rate, u64 now)
{
	u64 per_byte = div64_u64(((u64)NSEC_PER_SEC << 32) + rate / 2, rate);

	/* The rest of the last packet goes at the new rate, as do the dropped ones. */
	if (shaper->clock > now)
		shaper->clock = now + div64_u64((shaper->clock - now) * shaper->rate, rate);
	shaper->debt = div64_u64(shaper->debt * shaper->rate, rate);
	shaper->rate = rate;
	shaper->ns_per_byte = per_byte >> 32;
	shaper->fraction_per_byte = per_byte;
}

void choke_shaper_configure(struct choke_shaper *shaper, const struct choke_config *config)
{
	if (!config->rate) {
		*shaper = (struct choke_shaper) {};
		return;
	}

	if (!shaper->on)
		choke_shaper_reset(shaper);
	if (shaper->rate != config->rate) {
		choke_shaper_set_rate(shaper, config->rate, ktime_get_ns());
		shaper->debt = 0;
	}
	shaper->on = true;
	shaper->ingress = config->ingress;
	shaper->framed = config->has_overhead || config->overhead || config->mpu || config->atm;
	shaper->framing = (struct choke_framing) {
		.overhead = config->overhead,
		.mpu = config->mpu,
		.atm = config->atm,
		.raw = !config->has_overhead,
	};
}
