# SPDX-License-Identifier: ((GPL-2.0 WITH Linux-syscall-note) OR BSD-3-Clause)

name: choke-family
protocol: netlink-raw
protonum: 0
uapi-header: linux/pkt_sched_choke_family.h

doc:
  The choke_family qdisc over rtnetlink. The sets whose names do not start with
  choke-family repeat as much of the kernel's tc family as a client needs.

definitions:
  -
    name: tcmsg
    type: struct
    header: linux/rtnetlink.h
    members:
      - { name: family, type: u8 }
      - { name: pad, type: pad, len: 3 }
      - { name: ifindex, type: s32 }
      - { name: handle, type: u32 }
      - { name: parent, type: u32 }
      - { name: info, type: u32 }
  -
    name: mode
    type: enum
    enum-name: tc-choke-family-mode
    name-prefix: tc-choke-family-mode-
    entries: [ choke, multidrop, selfadjust, front, back, choker, chokew, ward, auto ]
  -
    name: key
    type: enum
    enum-name: tc-choke-family-key
    name-prefix: tc-choke-family-key-
    entries: [ flow, srchost, dsthost, hosts, none ]
  -
    name: atm
    type: enum
    enum-name: tc-choke-family-atm
    name-prefix: tc-choke-family-atm-
    entries: [ noatm, atm, ptm ]
  -
    name: per-host
    type: enum
    enum-name: tc-choke-family-per-host
    name-prefix: tc-choke-family-per-host-
    entries: [ "off", src, dst, both ]
  -
    name: diffserv
    type: enum
    enum-name: tc-choke-family-diffserv
    name-prefix: tc-choke-family-diffserv-
    entries: [ besteffort, diffserv3, diffserv4, diffserv8, precedence ]
  -
    name: ack-filter
    type: enum
    enum-name: tc-choke-family-ack-filter
    name-prefix: tc-choke-family-ack-filter-
    entries: [ "off", "on", aggressive ]

attribute-sets:
  -
    name: choke-family-attrs
    name-prefix: tca-choke-family-
    doc:
      Options. Of a repeated one the last counts. A dump holds the value in
      force of each option that the mode uses; seed, dscp, trust and
      raw-overhead only when set. Without a rate, rate to ingress and shared
      appear only where they differ from their defaults.
    attributes:
      -
        name: pad
        type: pad
      -
        name: replace
        type: flag
        doc: In a request, options that are not named return to their defaults.
      -
        name: label
        type: string
        multi-attr: true
        checks: { max-len: 31 }
        doc: Ignored. A request may have it, and a dump never does.
      -
        name: mode
        type: u32
        enum: mode
        doc: >-
          Without it a new qdisc is auto, or choke if the request has an option
          that auto lacks. Bandwidth counts for that only beside limit.
      -
        name: limit
        type: u32
        doc: Packets.
      -
        name: memory-limit
        type: u32
        doc: Bytes of skb truesize.
      -
        name: key
        type: u32
        enum: key
        doc: What tells flows apart.
      -
        name: nat
        type: u32
        checks: { max: 1 }
        doc: Look through NAT with conntrack.
      -
        name: split-gso
        type: u32
        checks: { max: 1 }
        doc: Split GSO packets on arrival.
      -
        name: offenders
        type: u32
        checks: { max: 1 }
        doc: List the flows that lose most in the statistics.
      -
        name: seed
        type: u32
        doc: Makes the draws repeatable.
      -
        name: ecn
        type: u32
        checks: { max: 1 }
        doc: Mark where a packet allows it.
      -
        name: min-th
        type: u32
        doc: Packets.
      -
        name: max-th
        type: u32
        doc: Packets; 0 asks for the default.
      -
        name: probability
        type: u32
        doc: Billionths.
      -
        name: burst
        type: u32
        doc: Packets; 0 asks for the default.
      -
        name: avpkt
        type: u32
        doc: Bytes.
      -
        name: bandwidth
        type: u64
        doc: Bytes per second. To mode auto it is a rate, with 0 for unlimited.
      -
        name: harddrop
        type: u32
        checks: { max: 1 }
        doc: Above max-th, drop even where a mark is possible.
      -
        name: draws
        type: u32
        doc: Candidates per arrival.
      -
        name: regions
        type: u32
        doc: Regions between min-th and max-th.
      -
        name: history
        type: u32
        doc: Packets.
      -
        name: low
        type: u32
        doc: Packets.
      -
        name: high
        type: u32
        doc: Packets.
      -
        name: increment
        type: u32
        doc: Millionths of a draw.
      -
        name: decrement
        type: u32
        doc: Millionths of a draw.
      -
        name: max-draws
        type: u32
        doc: Candidates per arrival.
      -
        name: weights
        type: binary
        sub-type: u32
        checks: { min-len: 4, max-len: 32 }
        doc: One for each class.
      -
        name: dscp
        type: binary
        sub-type: u8
        checks: { exact-len: 64 }
        doc: Each code's class, or 0 for none.
      -
        name: default-class
        type: u32
        doc: Classes are numbered from 1.
      -
        name: target
        type: u32
        doc: Microseconds.
      -
        name: interval
        type: u32
        doc: Microseconds.
      -
        name: rate
        type: u64
        doc: Bytes per second to shape to. The largest value means unlimited.
      -
        name: overhead
        type: s32
        doc:
          Bytes that the link adds to a network packet. The lowest value means
          raw, where a packet counts for the length that the kernel gives it.
      -
        name: mpu
        type: u32
        doc: The fewest bytes that a packet counts for.
      -
        name: atm
        type: u32
        enum: atm
      -
        name: ingress
        type: u32
        checks: { max: 1 }
        doc: Dropped packets count against the rate.
      -
        name: express
        type: u32
        checks: { max: 1 }
        doc: Flows under their share pass the queue, in mode auto. On by default.
      -
        name: signatures
        type: u32
        checks: { max: 1 }
      -
        name: per-host
        type: u32
        enum: per-host
        doc: The ends whose hosts share the link equally, in mode auto.
      -
        name: flood-load
        type: u32
        checks: { min: 100, max: 100000 }
        doc:
          The load from which an aggregate is held, in thousandths of the link's
          rate, in mode auto.
      -
        name: raw-overhead
        type: s32
        doc: Bytes that the link adds to the whole frame. It makes overhead raw.
      -
        name: diffserv
        type: u32
        enum: diffserv
        doc:
          The classes of mode auto. Any but besteffort takes the place of weights
          and default-class.
      -
        name: fwmark
        type: u32
        doc: The bits of a packet's mark that name its class, in mode auto.
      -
        name: wash
        type: u32
        checks: { max: 1 }
        doc: Clear the DSCP after classifying.
      -
        name: ack-filter
        type: u32
        enum: ack-filter
        doc: Drop queued ACKs that a later one supersedes, in mode auto.
      -
        name: observe
        type: u32
        checks: { max: 1 }
        doc: Report signatures, but hold nothing by them.
      -
        name: trust
        type: binary
        checks: { max-len: 2304 }
        doc:
          Sources that no signature holds; empty for none. Each takes 18 bytes,
          which are IP's version, the prefix's length in bits, and the address
          padded with zeros.
      -
        name: shared
        type: u32
        checks: { max: 1 }
        doc: Divide the rate with the other instances on the device that say so.
  -
    name: choke-family-stats-attrs
    name-prefix: tca-choke-family-stats-
    doc: A class reports the six counters and weight, a qdisc all but weight.
    attributes:
      -
        name: pad
        type: pad
      -
        name: matched
        type: u64
        doc: Arrivals dropped because their flow matched.
      -
        name: victims
        type: u64
        doc: Queued packets dropped by a draw.
      -
        name: early
        type: u64
        doc: Arrivals dropped by RED.
      -
        name: pdrop
        type: u64
        doc: Packets dropped for want of room.
      -
        name: other
        type: u64
        doc: Every other drop.
      -
        name: marked
        type: u64
        doc: ECN marks.
      -
        name: average
        type: u32
        doc: Thousandths of a packet.
      -
        name: draws
        type: u32
        doc: Millionths of a draw per arrival.
      -
        name: delay
        type: u64
        doc: Microseconds.
      -
        name: memory-used
        type: u64
        doc: Bytes of skb truesize.
      -
        name: fair-rate
        type: u64
        doc: Bytes per second, in mode auto.
      -
        name: weight
        type: u32
      -
        name: offenders
        type: indexed-array
        sub-type: nest
        nested-attributes: choke-family-offender-attrs
        doc: The worst flow first.
      -
        name: express-packets
        type: u64
        doc: Packets moved ahead of the queue. Only with the option on.
      -
        name: active-signatures
        type: u32
        doc: In mode auto.
      -
        name: signatures
        type: indexed-array
        sub-type: nest
        nested-attributes: choke-family-offender-attrs
        doc: Those in force, the oldest first; in mode auto with offenders on.
      -
        name: acks-filtered
        type: u64
        doc: A part of other. Only with the option on.
      -
        name: floods
        type: u64
        doc: How many have begun, in mode auto.
      -
        name: last-flood
        type: nest
        nested-attributes: choke-family-offender-attrs
        doc: The newest flood, ended or not, without its header fields.
      -
        name: past-floods
        type: indexed-array
        sub-type: nest
        nested-attributes: choke-family-offender-attrs
        doc: Those that have ended, the newest first; in mode auto with offenders on.
  -
    name: choke-family-offender-attrs
    name-prefix: tca-choke-family-offender-
    doc: >-
      An offender, a signature or a flood. Fields that the key ignores, that the
      packet lacks or that a flood does not keep the same are absent. A flood has
      the header fields of its largest signature.
    attributes:
      -
        name: pad
        type: pad
      -
        name: drops
        type: u64
        doc: Since the flow entered the table.
      -
        name: ethertype
        type: u16
        byte-order: big-endian
      -
        name: src
        type: binary
        doc: An IPv4 or IPv6 address.
      -
        name: dst
        type: binary
        doc: An IPv4 or IPv6 address.
      -
        name: protocol
        type: u8
      -
        name: sport
        type: u16
        byte-order: big-endian
      -
        name: dport
        type: u16
        byte-order: big-endian
      -
        name: src-len
        type: u8
        doc: Bits, if src is a prefix.
      -
        name: dst-len
        type: u8
        doc: Bits, if dst is a prefix.
      -
        name: length
        type: u32
        doc: Bytes, with the IP header.
      -
        name: tcp-flags
        type: u8
        doc: FIN, SYN, RST and ACK, as in TCP's header.
      -
        name: fragment
        type: flag
      -
        name: rate
        type: u64
        doc: Offered bytes per second.
      -
        name: age
        type: u64
        doc: Microseconds.
      -
        name: src-mac
        type: binary
        display-hint: mac
        doc: Of an offender that is not IP.
      -
        name: dst-mac
        type: binary
        display-hint: mac
      -
        name: number
        type: u64
        doc: Of a flood, from 1, as floods counts them.
      -
        name: start
        type: u64
        doc: Microseconds since 1970.
      -
        name: duration
        type: u64
        doc: Microseconds, so far.
      -
        name: peak-rate
        type: u64
        doc: Offered bytes per second.
      -
        name: ongoing
        type: flag
        doc: Only then does a flood have a rate.
      -
        name: outer
        type: nest
        nested-attributes: choke-family-offender-attrs
        doc: The outermost IP header of one of an offender's packets, with NAT not undone.
  -
    name: tc-attrs
    name-prefix: tca-
    attributes:
      - { name: kind, type: string }
      - { name: options, type: sub-message, sub-message: options-msg, selector: kind }
      - { name: stats, type: binary }
      - { name: xstats, type: sub-message, sub-message: stats-msg, selector: kind }
      - { name: rate, type: binary }
      - { name: fcnt, type: u32 }
      - { name: stats2, type: binary }
      - { name: stab, type: binary }
      - { name: pad, type: pad }
      - { name: dump-invisible, type: flag }
      - { name: chain, type: u32 }
      - { name: hw-offload, type: u8 }

sub-messages:
  -
    name: options-msg
    formats:
      - { value: choke_family, attribute-set: choke-family-attrs }
  -
    name: stats-msg
    formats:
      - { value: choke_family, attribute-set: choke-family-stats-attrs }

operations:
  enum-model: directional
  list:
    -
      name: newqdisc
      doc: Create or change a qdisc.
      attribute-set: tc-attrs
      fixed-header: tcmsg
      do:
        request:
          value: 36
          attributes: [ kind, options ]
    -
      name: delqdisc
      doc: Delete a qdisc.
      attribute-set: tc-attrs
      fixed-header: tcmsg
      do:
        request:
          value: 37
    -
      name: getqdisc
      doc: List the qdiscs.
      attribute-set: tc-attrs
      fixed-header: tcmsg
      dump:
        request:
          value: 38
        reply:
          value: 36
          attributes: [ kind, options, xstats ]
    -
      name: gettclass
      doc: List a device's classes.
      attribute-set: tc-attrs
      fixed-header: tcmsg
      dump:
        request:
          value: 42
        reply:
          value: 40
          attributes: [ kind, xstats ]
