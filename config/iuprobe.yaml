# iuprobe's configuration, with every key at its default. Keep only what you change.
# Check it with: iuprobe -c FILE --check-config
# Sizes are written as 4096, 64MiB or 2GB, and durations as 500ms, 30s, 30m, 12h or 7d.

name: null          # in records and metrics; by default the host name
watch: []           # subscribers to record, such as [imsi:001010000000001, imei:00440001*]
watch_files: []     # files of such entries, one a line; these two keys are read again on SIGHUP
stats: null         # a file that gets all counters as JSON at exit

capture:
  ports: []                  # kernel interfaces, PCI addresses or DPDK virtual devices, one for each leg of the tap
  files: []                  # or capture files, merged by time
  workers: 1
  cores: []                  # a CPU for each worker, such as [2, 4-7]; with none, the kernel places them
  method: auto               # for kernel interfaces: auto, af_xdp or af_packet
  queues: 0                  # for each port; 0 is one a worker on a PCI card and one with AF_PACKET; AF_XDP opens all
  ring_frames: 0             # frames that a queue holds before it drops; 0 is 4096, or 64MiB of them with AF_PACKET
  mtu: 0                     # 0 is a kernel interface's own, and 9000 on a PCI card
  promiscuous: true
  hardware_timestamps: true  # where the card offers them
  eal_arguments: []          # passed to DPDK

transport:
  associations: 8192         # SCTP associations remembered; when full, an idle one goes
  tsn_window: 4096           # chunks remembered in each direction, to tell duplicates
  loss_grace: 500ms          # how long an acknowledged chunk may still turn up before it counts as tap loss
  reassembly_memory: 4MiB    # for each of IP, SCTP and SCCP; when full, the oldest piece goes
  reassembly_timeout: 10s
  mtp3: auto                 # the routing label under M2PA, M2UA and MTP: auto, itu, ansi or japan
  verify_checksums: false    # drop SCTP packets whose checksum is wrong
  networks: []               # where point codes repeat, such as [{name: north, port: eth1, vlan: 100}]

trace:
  all: false                 # record every connection
  mask: true                 # zero keys and message text
  anonymise_mdt: "off"       # identities in MDT records: off, tac or full
  depth: maximum             # for watch, all, and orders that give none: minimum, medium or maximum
  interfaces: []             # likewise: any of iu-cs, iu-ps, iur, iub and uu; none means all
  retained_messages: 32      # what each connection keeps against a later order
  retained_bytes: 4KiB
  connection_timeout: 30m    # a connection that is silent for this long has ended
  temporary_identity_lifetime: 1d
  max_connections: 2000000   # for each worker; when full, an untraced connection is evicted first
  max_node_pairs: 16384      # for each worker; when full, messages between new pairs are counted and ignored
  retention_memory: 2GiB     # for each worker; when full, what a record misses is counted in its `omitted`
  max_records: 2000000       # open at once; when full, an order is counted and ignored
  max_temporary_identities: 2000000  # when full, the oldest is forgotten
  max_pagings: 500000        # when full, the oldest is forgotten
  max_announcements: 1024    # RNCs' equipment lists; when full, a new one is counted and ignored

pipeline:
  idle_backoff: true         # idle workers sleep briefly; false keeps them polling, for cores of their own
  part_messages: 10000       # a record that grows past either of these is delivered in parts
  part_bytes: 4MiB

delivery:
  collectors: []             # such as [tcp://127.0.0.1:7461]; several mean fail-over
  collector_keys: []         # their public key files: one for all, or one each
  routes: []                 # by the order's TCE address; each has tce_addresses, collectors and collector_keys
  key_file: null             # this probe's secret key, from iutce keygen
  spool: null                # a folder for what the collector has not yet stored; without one, it waits in memory
  spool_size: 1GiB
  memory: 32MiB              # for each route's unacknowledged batches
  collector_timeout: 10s     # a collector that is silent for this long is away
  collector_wait: 15s        # how long a run on a file waits for a collector that is away
  feed: null                 # where subscribers connect, such as tcp://127.0.0.1:7462
  subscriber_keys: []        # files or folders of the public keys that may subscribe
  allow_unencrypted: false   # let the feed listen beyond loopback without keys
  wait_for_subscriber: false # read a file only once someone has subscribed
  feed_queue: 50000          # messages held for each subscriber

metrics:
  listen: null               # HOST:PORT for /metrics and /healthz; beyond loopback it needs a token and TLS
  token_file: null
  certificate_file: null
  key_file: null
  behind_tls_proxy: false    # a proxy in front provides the TLS
  hosts: []                  # further names allowed in the Host header
