// SPDX-License-Identifier: GPL-2.0
/* The ACK filter: a pure ACK takes the place of a queued one that says nothing more.
 *
 * It must take the place, and not join the tail: ACKs that come faster than the queue
 * moves would otherwise each be dropped before they reached the head. Only a
 * connection's last packets are considered, so none is passed.
 */

#include <net/ip.h>

#include <choke/ack.h>
#include <choke/packet.h>

/* These bound the work for one ACK. Packets are read only if they have its tag. */
#define CHOKE_ACK_MAX_SLOTS	256
#define CHOKE_ACK_MAX_READS	32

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

/* Compared as bytes. */
struct choke_connection {
	u8 addresses[32];
	u8 ports[4];
	u32 scope;
	u32 ip_version;
};

/* The headers of a TCP segment. All after @is_pure is valid only if that is set. */
struct choke_ack {
	struct choke_connection connection;
	u8 ecn;		/* two bits for each IP header */
	bool is_pure;	/* it does nothing but acknowledge */
	bool has_timestamps;
	bool has_other_option;
	u16 flags, window;
	u32 seq, ack;
	u32 timestamp, echo;
	u32 block_count;
	struct choke_sack_block blocks[CHOKE_MAX_SACK_BLOCKS];
};

struct choke_ack_search {
	struct choke_ack new;
	u32 tag, class;
	u32 position;	/* in the ring; it moves towards the head */
	u32 reads;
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

/* Here and below, @size bytes are at hand. The IP header says that there are @len. */
static bool choke_read_tcp(const u8 *tcp, u32 size, u32 len, struct choke_ack *ack)
{
	if (size < 20 || len < 20)
		return false;

	memcpy(ack->connection.ports, tcp, sizeof(ack->connection.ports));
	ack->seq = get_unaligned_be32(tcp + 4);
	ack->ack = get_unaligned_be32(tcp + 8);
	ack->flags = get_unaligned_be16(tcp + 12) & CHOKE_TCP_FLAG_BITS & ~CHOKE_TCP_FLAG_PSH;
	ack->window = get_unaligned_be16(tcp + 14);
	ack->is_pure = len == (tcp[12] >> 4) * 4U && len <= size &&
		       (ack->flags & ~CHOKE_TCP_FLAGS_ECN) == CHOKE_TCP_FLAG_ACK &&
		       choke_read_tcp_options(tcp + 20, len - 20, ack);
	return true;
}

static bool choke_read_ipv6(const u8 *ip, u32 size, struct choke_ack *ack)
{
	if (size < 40 || ip[0] >> 4 != 6 || ip[6] != IPPROTO_TCP)
		return false;

	ack->connection.ip_version = 6;
	memcpy(ack->connection.addresses, ip + 8, 32);
	ack->ecn = ack->ecn << 2 | (ip[1] >> 4 & INET_ECN_MASK);
	return choke_read_tcp(ip + 40, size - 40, get_unaligned_be16(ip + 4), ack);
}

/* Returns false unless @skb is TCP, and has neither IP options nor fragments. */
static noinline_for_stack bool choke_read_ack(const struct sk_buff *skb, struct choke_ack *ack)
{
	struct choke_network_header header = choke_find_network_header(skb);
	int size = min_t(int, CHOKE_ACK_HEADERS_LEN, skb->len - header.offset), total;
	u8 ip[CHOKE_ACK_HEADERS_LEN];

	if (!choke_is_ip(header.protocol) || size < 40 ||
	    skb_copy_bits(skb, header.offset, ip, size))
		return false;

	*ack = (struct choke_ack) { .connection.scope = header.scope };
	if (header.protocol == htons(ETH_P_IPV6))
		return choke_read_ipv6(ip, size, ack);

	total = get_unaligned_be16(ip + 2);
	if (ip[0] != 0x45 || total < 40 || get_unaligned_be16(ip + 6) & (IP_MF | IP_OFFSET))
		return false;

	ack->ecn = ip[1] & INET_ECN_MASK;
	if (ip[9] == IPPROTO_IPV6)
		return choke_read_ipv6(ip + 20, min(size, total) - 20, ack);
	ack->connection.ip_version = 4;
	memcpy(ack->connection.addresses, ip + 12, 8);
	return ip[9] == IPPROTO_TCP && choke_read_tcp(ip + 20, size - 20, total - 20, ack);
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

/* Whatever follows it, does it say something that will not be said again? */
static bool choke_ack_is_unique(const struct choke_ack *ack)
{
	return !ack->is_pure || ack->has_other_option || choke_has_dsack(ack) ||
	       INET_ECN_is_ce(ack->ecn) || INET_ECN_is_ce(ack->ecn >> 2);
}

/* Does @new, a pure ACK of the same connection, tell the sender all that @old would? */
static bool choke_ack_supersedes(const struct choke_ack *new, const struct choke_ack *old)
{
	bool sacks_more = false;
	u32 i;

	if (choke_ack_is_unique(old) || new->seq != old->seq || new->flags != old->flags ||
	    new->ecn != old->ecn || !new->window != !old->window)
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

/* Step back to the connection's packet before, and return it if it is superseded. */
static struct choke_slot *choke_next_superseded(struct choke_queue *queue,
						struct choke_ack_search *search)
{
	struct choke_ring *ring = &queue->ring;
	struct choke_ack old;

	while (search->position != ring->head && search->reads < CHOKE_ACK_MAX_READS &&
	       ring->tail - search->position < CHOKE_ACK_MAX_SLOTS) {
		struct choke_slot *slot = choke_ring_at(ring, --search->position);

		if (!slot->skb || choke_slot_tag(queue, slot) != search->tag)
			continue;

		search->reads++;
		if (!choke_read_ack(slot->skb, &old)) {
			/* Under any other key, a tag stands for many connections. */
			if (queue->key.kind == TC_CHOKE_FAMILY_KEY_FLOW)
				break;
		} else if (!memcmp(&old.connection, &search->new.connection,
				   sizeof(old.connection))) {
			if (slot->class != search->class ||
			    !choke_ack_supersedes(&search->new, &old))
				break;
			return slot;
		}
	}
	return NULL;
}

/* Put @skb in @slot, and return what was there. The express lane's notes go with the slot. */
static struct sk_buff *choke_exchange(struct choke_slot *slot, struct sk_buff *skb)
{
	choke_skb_cb(skb)->serial = choke_skb_cb(slot->skb)->serial;
	choke_skb_cb(skb)->stream = choke_skb_cb(slot->skb)->stream;
	swap(slot->skb, skb);
	return skb;
}

/* If @skb supersedes its connection's last two ACKs, or one if the filter is aggressive,
 * it is queued and the oldest of them is returned. Otherwise the slot has no packet.
 */
struct choke_slot choke_supersede_ack(struct choke_queue *queue, struct sk_buff *skb, u32 class,
				      u32 ack_filter, u64 memory_limit)
{
	struct choke_slot *last, *first, dropped = {};
	struct choke_ack_search search;

	if (!choke_queue_len(queue) || !choke_read_ack(skb, &search.new) || !search.new.is_pure)
		return dropped;

	search.tag = choke_flow_tag(&queue->key, skb);
	search.class = class;
	search.position = queue->ring.tail;
	search.reads = 0;

	last = choke_next_superseded(queue, &search);
	first = last;
	if (last && ack_filter != TC_CHOKE_FAMILY_ACK_FILTER_AGGRESSIVE)
		first = choke_next_superseded(queue, &search);
	if (!first)
		return dropped;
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
