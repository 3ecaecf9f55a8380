# An appliance on an optical tap. Each direction of the link arrives on its own port of a card bound to vfio-pci, and
# records go to a collector on another machine. See docs/appliance.md.
name: rnc-site-1

capture:
  ports:
    - 0000:3b:00.0   # RNC to core
    - 0000:3b:00.1   # core to RNC
  workers: 2
  cores: [2-3]       # isolated, and on the card's NUMA node

pipeline:
  idle_backoff: false

delivery:
  collectors: [tcp://192.0.2.10:7461]
  collector_keys: [/etc/iuprobe/collector.pub]
  key_file: /etc/iuprobe/probe.key
  spool: /var/lib/iuprobe/spool
  spool_size: 20GiB

metrics:
  listen: 127.0.0.1:9461
