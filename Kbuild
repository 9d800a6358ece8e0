# SPDX-License-Identifier: GPL-2.0

obj-m += sch_choke_family.o

choke_qdisc := accounting bypass change classes compat delay netlink options stats tree
choke_link := gso shaper shared
choke_packets := ack dissect fields offenders packet queue ring stream tag
choke_modes := average choker modes red ward
choke_auto := auto burst control diffserv express hosts link round
choke_floods := aggregate flood_log floods pattern search signatures standing trust

sch_choke_family-y := ops.o \
	$(patsubst %,src/%.o,$(choke_qdisc) $(choke_link) $(choke_packets) $(choke_modes) \
		$(choke_auto) $(choke_floods))

# A module cannot be linked from an object of its own name.
$(obj)/ops.o: $(src)/sch_choke_family.c FORCE
	$(call if_changed_rule,cc_o_c)
	$(call cmd,force_checksrc)

# Before Linux 6.10, $(src) could be relative to the kernel tree.
choke_top := $(if $(filter /%,$(src)),$(src),$(abspath $(src)))
ccflags-y += -I$(choke_top)/include -I$(choke_top)/include/uapi

# Stable kernels backport freely, so include/choke/compat.h goes by what the
# headers hold and not by the version: $(call choke_probe,HEADER,WORD,NAME)
choke_probe = $(shell grep -qsw '$(2)' '$(srctree)/include/$(1)' && echo -DCHOKE_HAVE_$(3))

ccflags-y += $(call choke_probe,net/pkt_sched.h,tc_qdisc_stats_dump,STATS_WALKER)
ccflags-y += $(call choke_probe,net/gso.h,skb_gso_segment,GSO_HEADER)
ccflags-y += $(call choke_probe,linux/netlink.h,NL_SET_ERR_MSG_FMT,EXTACK_BUFFER)
ccflags-y += $(call choke_probe,net/pkt_cls.h,tcf_classify_qdisc,CLASSIFY_QDISC)
ccflags-y += $(call choke_probe,net/sch_generic.h,qdisc_qlen_inc,QLEN_HELPERS)
ccflags-y += $(call choke_probe,net/sch_generic.h,pkt_segs,PKT_SEGS)
ccflags-y += $(call choke_probe,net/dropreason-qdisc.h,QDISC_DROP_FLOOD_PROTECTION,QDISC_REASONS)
ccflags-y += $(call choke_probe,net/dropreason-core.h,SKB_DROP_REASON_QDISC_CONGESTED,SKB_REASONS)
