# SPDX-License-Identifier: GPL-2.0
#
# For 'promtool test rules'. "short" has a flood between two samples, "long" one from the
# tenth minute on, and "busy" only TCP.

rule_files: [alerts.yml]

tests:
  - interval: 1m
    input_series:
      - { series: 'choke_family_floods_total{device="short"}', values: 3x9 4x20 }
      - { series: 'choke_family_flood_ongoing{device="short"}', values: 0x30 }
      - { series: 'choke_family_observing{device="short"}', values: 1x30 }
      - { series: 'choke_family_last_flood_duration_seconds{device="short"}', values: 900x9 7x20 }
      - { series: 'choke_family_floods_total{device="long"}', values: 0x9 1x20 }
      - { series: 'choke_family_flood_ongoing{device="long"}', values: 0x9 1x20 }
      - { series: 'choke_family_observing{device="long"}', values: 1x14 0x15 }
      - { series: 'choke_family_last_flood_duration_seconds{device="long"}', values: _x10 0+60x20 }
      - { series: 'choke_family_sent_packets_total{device="long"}', values: 0+60000x30 }
      - series: 'choke_family_dropped_packets_total{device="long",cause="matched"}'
        values: 0x9 0+120000x20
      - { series: 'choke_family_sent_packets_total{device="busy"}', values: 0+60000x30 }
      - series: 'choke_family_dropped_packets_total{device="busy",cause="matched"}'
        values: 0+3000x30
      - series: 'choke_family_dropped_packets_total{device="busy",cause="other"}'
        values: 0+30000x30
    promql_expr_test:
      - { eval_time: 9m, expr: ALERTS, exp_samples: [] }
      - eval_time: 10m
        expr: count by (alertname, device) (ALERTS{alertstate="firing"})
        exp_samples:
          - { labels: '{alertname="ChokeFamilyFlood",device="short"}', value: 1 }
          - { labels: '{alertname="ChokeFamilyFlood",device="long"}', value: 1 }
          - { labels: '{alertname="ChokeFamilyFloodNotHeld",device="long"}', value: 1 }
      - eval_time: 25m
        expr: count by (alertname, device) (ALERTS{alertstate="firing"})
        exp_samples:
          - { labels: '{alertname="ChokeFamilyFlood",device="long"}', value: 1 }
          - { labels: '{alertname="ChokeFamilyLongFlood",device="long"}', value: 1 }
          - { labels: '{alertname="ChokeFamilyHeavyLoss",device="long"}', value: 1 }
