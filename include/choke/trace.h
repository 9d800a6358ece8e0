/* SPDX-License-Identifier: GPL-2.0 */
#undef TRACE_SYSTEM
#define TRACE_SYSTEM choke_family

#if !defined(_CHOKE_TRACE_H) || defined(TRACE_HEADER_MULTI_READ)
#define _CHOKE_TRACE_H

#include <linux/tracepoint.h>

#include <choke/verdict.h>

TRACE_DEFINE_ENUM(CHOKE_COUNT_ADMITTED);
TRACE_DEFINE_ENUM(CHOKE_COUNT_MATCHED);
TRACE_DEFINE_ENUM(CHOKE_COUNT_EARLY);
TRACE_DEFINE_ENUM(CHOKE_COUNT_VICTIMS);
TRACE_DEFINE_ENUM(CHOKE_COUNT_PDROP);
TRACE_DEFINE_ENUM(CHOKE_COUNT_OTHER);
TRACE_DEFINE_ENUM(CHOKE_COUNT_MARKED);

TRACE_EVENT(choke_family_verdict,
	    TP_PROTO(const struct Qdisc *sch, const struct sk_buff *skb,
		     enum choke_verdict verdict, u32 tag, u32 class),

	    TP_ARGS(sch, skb, verdict, tag, class),

	    TP_STRUCT__entry(__array(char, dev, IFNAMSIZ)
			     __field(const void *, skbaddr)
			     __field(u32, handle)
			     __field(u32, verdict)
			     __field(u32, tag)
			     __field(u32, class)
			     __field(u32, len)
			     __field(u32, qlen)),

	    TP_fast_assign(strscpy_pad(__entry->dev, qdisc_dev(sch)->name, IFNAMSIZ);
			   __entry->skbaddr = skb;
			   __entry->handle = sch->handle;
			   __entry->verdict = choke_counter_of(verdict);
			   __entry->tag = tag;
			   __entry->class = class + 1;
			   __entry->len = qdisc_pkt_len(skb);
			   __entry->qlen = sch->q.qlen;),

	    TP_printk("dev=%s handle=%x: verdict=%s tag=%08x class=%u len=%u qlen=%u skbaddr=%p",
		      __entry->dev, __entry->handle >> 16,
		      __print_symbolic(__entry->verdict,
				       { CHOKE_COUNT_ADMITTED, "admitted" },
				       { CHOKE_COUNT_MATCHED, "matched" },
				       { CHOKE_COUNT_EARLY, "early" },
				       { CHOKE_COUNT_VICTIMS, "victim" },
				       { CHOKE_COUNT_PDROP, "pdrop" },
				       { CHOKE_COUNT_OTHER, "other" },
				       { CHOKE_COUNT_MARKED, "marked" }),
		      __entry->tag, __entry->class, __entry->len, __entry->qlen,
		      __entry->skbaddr)
);

#endif

#undef TRACE_INCLUDE_PATH
#define TRACE_INCLUDE_PATH choke
#undef TRACE_INCLUDE_FILE
#define TRACE_INCLUDE_FILE trace
#include <trace/define_trace.h>
