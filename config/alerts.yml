# Prometheus alert rules. Scrape each probe as the job "iuprobe" and each collector as "iutce"; see docs/metrics.md.
groups:
  - name: iuprobe
    rules:
      - alert: IuprobeDropsFrames
        expr: increase(iuprobe_port_drops_total[5m]) > 0 or increase(iuprobe_frames_overload_total[5m]) > 0
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.instance }} does not keep up, and drops frames"
          description: Records may lack messages. Give the probe more workers or cores of its own, or larger rings.

      - alert: IuprobeDropsEvents
        expr: increase(iuprobe_link_events_dropped_total[5m]) > 0
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.instance }} has no room left for undelivered records, and drops them"
          description: Bring the collector back, or give the probe a larger spool.

      - alert: IuprobeTapLoss
        expr: increase(iuprobe_sctp_chunks_lost_total[5m]) > 0
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: "The tap of {{ $labels.instance }} loses packets"
          description: >-
            The nodes acknowledge SCTP chunks that the probe never saw. Check that the mirror port is not
            oversubscribed and that every leg of the link is tapped.

      - alert: IuprobeSpoolGrowing
        expr: delta(iuprobe_spool_bytes[5m]) > 0
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: "The spool of {{ $labels.instance }} keeps growing"
          description: Its collector is away or too slow. Records are lost once the spool is full.

      # Over all collectors, since a probe may fail over, and over a day, since a collector forgets when it restarts.
      - alert: IuprobeSilent
        expr: >-
          time() - max by (probe) (max_over_time(iutce_probe_last_contact_timestamp_seconds{input="ports"}[1d])) > 120
        labels: {severity: critical}
        annotations:
          summary: "No collector has heard from {{ $labels.probe }} for {{ $value | humanizeDuration }}"
          description: Check that the probe runs and can reach its collector.

      - alert: IuprobeSeesNoSignalling
        expr: increase(iuprobe_ranap_messages_total[10m]) == 0
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} runs but sees no RANAP"
          description: Check the tap, its cables and the mirror's configuration.

      - alert: IutceStoreFails
        expr: increase(iutce_store_failures_total[5m]) > 0
        for: 5m
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.instance }} cannot store records"
          description: Its probes spool them meanwhile. Read its log; check its disk, or its ClickHouse server.

      - alert: IuprobeTargetDown
        expr: up{job=~"iuprobe|iutce"} == 0
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.job }} at {{ $labels.instance }} does not answer"
          description: Check that the service runs, and that Prometheus has its token.
