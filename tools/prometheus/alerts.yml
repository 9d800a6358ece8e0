# SPDX-License-Identifier: GPL-2.0
#
# Alert rules for the metrics of choke-prometheus(1). Name this file under
# rule_files in prometheus.yml.

groups:
  - name: choke_family
    rules:
      # A flood can begin and end between two runs of the exporter.
      - alert: ChokeFamilyFlood
        expr: choke_family_flood_ongoing == 1 or increase(choke_family_floods_total[5m]) > 0
        labels:
          severity: warning
        annotations:
          summary: "{{ $labels.device }} is flooded, or was in the last five minutes"

      - alert: ChokeFamilyFloodNotHeld
        expr: choke_family_flood_ongoing == 1 and choke_family_observing == 1
        labels:
          severity: critical
        annotations:
          summary: "A flood on {{ $labels.device }} would be held, but the qdisc says observe"

      # It may be time to hand it upstream.
      - alert: ChokeFamilyLongFlood
        expr: choke_family_flood_ongoing == 1 and choke_family_last_flood_duration_seconds > 600
        labels:
          severity: critical
        annotations:
          summary: "{{ $labels.device }} has been flooded for over ten minutes"

      # This also catches a single flow, which is not counted as a flood.
      - alert: ChokeFamilyHeavyLoss
        expr: >-
          sum without (cause) (rate(choke_family_dropped_packets_total{cause!="other"}[5m]))
          > 20 + rate(choke_family_sent_packets_total[5m]) / 5
        for: 5m
        labels:
          severity: warning
        annotations:
          summary: "{{ $labels.device }} drops more than TCP would lose"
