// SPDX-License-Identifier: GPL-2.0
/* The ACK filter: a pure ACK takes the place of a queued one that says nothing more.
 *
 * It must take the place, and not join the tail: ACKs that come faster than the queue
 * moves would otherwise each be dropped before they reached the head. Only a flow's
 * last packets are considered, so none is passed.
 */

#include <choke/ack.h>
#include <choke/packet.h>

/* Bounds the work for one ACK. A queue of more ACKs than this is long over its target. */
#define CHOKE_ACK_SEARCH	256	/* slots */

/* IPv6 inside IPv4, and TCP with all its options. */
#define CHOKE_ACK_HEADERS_LEN	(20 + 40 + 60)

/* The thirteenth and fourteenth bytes of TCP's header, without its length. */
#define CHOKE_TCP_FLAG_BITS	0x0fff
#define CHOKE_TCP_FLAG_ACK	0x0010
#define CHOKE_TCP_FLAGS_ECN	0x01c0	/* AE, CWR and ECE */
#define CHOKE_TCP_FLAG_PSH	0x0008

#define CHOKE_OPTION_END	0
#define CHOKE_OPTION_NOP	1
#define CHOKE_OPTION_SACK	5
#define CHOKE_OPTION_TIMESTAMPS	8
#define CHOKE_MAX_SACK_BLOCKS	4

struct choke_sack_block {
	u32 start, end;
};

struct choke_ack {
	/* What must be the same in an ACK that supersedes it. Compared as bytes. */
	struct {
		u8 addresses[32];
		u8 ports[4];
		u32 seq;
		u16 flags;
		u8 ip_version;
		u8 ecn;
	} same;
	u32 ack;
	u16 window;
	bool has_timestamps;
	bool has_other_option;
	u32 timestamp, echo;
	u32 block_count;
	struct choke_sack_block blocks[CHOKE_MAX_SACK_BLOCKS];
};

static bool choke_seq_after(u32 a, u32 b)
{
	return (s32)(a - b) > 0;
}

/* Returns false if the options are garbled. */
static bool choke_read_tcp_options(const u8 *option, u32 len, struct choke_ack *ack)
{
	u32 size, i;

	for (; len && option[0] != CHOKE_OPTION_END; option += size, len -= size) {
		size = 1;
		if (option[0] == CHOKE_OPTION_NOP)
			continue;
		if (len < 2 || option[1] < 2 || option[1] > len)
			return false;

		size = option[1];
		if (option[0] == CHOKE_OPTION_TIMESTAMPS && size == 10 && !ack->has_timestamps) {
			ack->has_timestamps = true;
			ack->timestamp = get_unaligned_be32(option + 2);
			ack->echo = get_unaligned_be32(option + 6);
		} else if (option[0] == CHOKE_OPTION_SACK && size % 8 == 2 && !ack->block_count) {
			/* The options' 40 bytes hold no more than four. */
			ack->block_count = size / 8;
			for (i = 0; i < ack->block_count; i++) {
				ack->blocks[i].start = get_unaligned_be32(option + 2 + 8 * i);
				ack->blocks[i].end = get_unaligned_be32(option + 6 + 8 * i);
			}
		} else {
			ack->has_other_option = true;
		}
	}
	return true;
}

/* @len is all that the IP header says is left of the packet. */
static bool choke_read_tcp_ack(const u8 *tcp, u32 len, struct choke_ack *ack)
{
	if (len < 20 || (tcp[12] >> 4) * 4U != len)
		return false;

	memcpy(ack->same.ports, tcp, sizeof(ack->same.ports));
	ack->same.seq = get_unaligned_be32(tcp + 4);
	ack->ack = get_unaligned_be32(tcp + 8);
	ack->same.flags = get_unaligned_be16(tcp + 12) & CHOKE_TCP_FLAG_BITS & ~CHOKE_TCP_FLAG_PSH;
	ack->window = get_unaligned_be16(tcp + 14);
	return (ack->same.flags & ~CHOKE_TCP_FLAGS_ECN) == CHOKE_TCP_FLAG_ACK &&
	       choke_read_tcp_options(tcp + 20, len - 20, ack);
}

static bool choke_read_ipv6_ack(const u8 *ip, u32 len, struct choke_ack *ack)
{
	if (len < 40 || ip[0] >> 4 != 6 || ip[6] != IPPROTO_TCP ||
	    get_unaligned_be16(ip + 4) > len - 40)
		return false;

	ack->same.ip_version = 6;
	ack->same.ecn = ack->same.ecn << 2 | (ip[1] >> 4 & 3);
	memcpy(ack->same.addresses, ip + 8, 32);
	return choke_read_tcp_ack(ip + 40, get_unaligned_be16(ip + 4), ack);
}

/* Returns false unless @skb is a whole TCP segment that does nothing but acknowledge. */
static noinline_for_stack bool choke_read_ack(const struct sk_buff *skb, struct choke_ack *ack)
{
	u8 ip[CHOKE_ACK_HEADERS_LEN];
	u32 len = choke_copy_ip_headers(skb, ip, sizeof(ip)), total;

	memset(ack, 0, sizeof(*ack));
	if (len < 40 || ip[0] != 0x45)
		return choke_read_ipv6_ack(ip, len, ack);

	total = get_unaligned_be16(ip + 2);
	if (total < 40 || total > len || get_unaligned_be16(ip + 6) & 0x3fff)
		return false;

	ack->same.ecn = ip[1] & 3;
	if (ip[9] == IPPROTO_IPV6)
		return choke_read_ipv6_ack(ip + 20, total - 20, ack);
	ack->same.ip_version = 4;
	memcpy(ack->same.addresses, ip + 12, 8);
	return ip[9] == IPPROTO_TCP && choke_read_tcp_ack(ip + 20, total - 20, ack);
}

static bool choke_block_holds(const struct choke_sack_block *outer,
			      const struct choke_sack_block *inner)
{
	return !choke_seq_after(outer->start, inner->start) &&
	       !choke_seq_after(inner->end, outer->end);
}

/* RFC 2883: the first block reports data that came twice, and is not repeated. */
static bool choke_has_dsack(const struct choke_ack *ack)
{
	return ack->block_count &&
	       (choke_seq_after(ack->ack, ack->blocks[0].start) ||
		(ack->block_count > 1 && choke_block_holds(&ack->blocks[1], &ack->blocks[0])));
}

static bool choke_ack_covers(const struct choke_ack *ack, const struct choke_sack_block *block)
{
	u32 i;

	for (i = 0; i < ack->block_count; i++)
		if (choke_block_holds(&ack->blocks[i], block))
			return true;
	return !choke_seq_after(block->end, ack->ack);
}

/* Does @new tell the sender all that @old would? */
static bool choke_ack_supersedes(const struct choke_ack *new, const struct choke_ack *old)
{
	bool sacks_more = false;
	u32 i;

	if (memcmp(&new->same, &old->same, sizeof(old->same)) || old->has_other_option ||
	    choke_has_dsack(old) || !old->window != !new->window)
		return false;
	if (old->has_timestamps &&
	    (!new->has_timestamps || choke_seq_after(old->timestamp, new->timestamp) ||
	     choke_seq_after(old->echo, new->echo)))
		return false;

	for (i = 0; i < old->block_count; i++)
		if (!choke_ack_covers(new, &old->blocks[i]))
			return false;
	for (i = 0; i < new->block_count; i++)
		sacks_more |= !choke_ack_covers(old, &new->blocks[i]);

	/* Without SACK, a sender counts duplicates to find a loss. */
	return choke_seq_after(new->ack, old->ack) ||
	       (new->ack == old->ack && sacks_more && new->window >= old->window);
}

/* Move @position back to the flow's packet before it, if there is one in reach. */
static struct choke_slot *choke_previous_of_flow(struct choke_queue *queue, u32 *position,
						 u32 tag, u32 class)
{
	struct choke_ring *ring = &queue->ring;

	while (*position != ring->head && ring->tail - *position < CHOKE_ACK_SEARCH) {
		struct choke_slot *slot = choke_ring_at(ring, --*position);

		if (slot->skb && choke_slot_tag(queue, slot) == tag)
			return slot->class == class ? slot : NULL;
	}
	return NULL;
}

static bool choke_slot_is_superseded(const struct choke_slot *slot, const struct choke_ack *new,
				     struct choke_ack *old)
{
	return slot && slot->skb->len <= CHOKE_MAX_ACK_LEN && choke_read_ack(slot->skb, old) &&
	       choke_ack_supersedes(new, old);
}

/* Put @skb in @slot, and return what was there. The express lane's notes go with the slot. */
static struct sk_buff *choke_exchange(struct choke_slot *slot, struct sk_buff *skb)
{
	choke_skb_cb(skb)->serial = choke_skb_cb(slot->skb)->serial;
	choke_skb_cb(skb)->stream = choke_skb_cb(slot->skb)->stream;
	swap(slot->skb, skb);
	return skb;
}

/* If @skb supersedes its flow's last two ACKs, or one if the filter is aggressive, it is
 * queued and the oldest of them is returned. Otherwise the slot returned has no packet.
 */
struct choke_slot choke_supersede_ack(struct choke_queue *queue, struct sk_buff *skb, u32 class,
				      u32 ack_filter, u64 memory_limit)
{
	struct choke_slot *last, *first, dropped = {};
	u32 position = queue->ring.tail, tag;
	struct choke_ack new, old;

	if (!choke_queue_len(queue) || !choke_read_ack(skb, &new))
		return dropped;

	tag = choke_flow_tag(&queue->key, skb);
	last = choke_previous_of_flow(queue, &position, tag, class);
	if (!choke_slot_is_superseded(last, &new, &old))
		return dropped;

	first = last;
	if (ack_filter != TC_CHOKE_FAMILY_ACK_FILTER_AGGRESSIVE) {
		first = choke_previous_of_flow(queue, &position, tag, class);
		if (!choke_slot_is_superseded(first, &new, &old))
			return dropped;
	}
	if (queue->memory - choke_skb_cb(first->skb)->truesize + skb->truesize > memory_limit)
		return dropped;

	dropped = *first;
	choke_queue_uncount(queue, &dropped);
	choke_queue_count(queue, skb, class);
	skb = choke_exchange(last, skb);
	if (first != last)
		choke_exchange(first, skb);
	return dropped;
}
