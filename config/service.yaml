# The configuration that the iuprobe service starts with. Name the ports, then: systemctl enable --now iuprobe
# iuprobe --list-ports shows the ports, and iuprobe --print-config every key.

watch: []          # such as [imsi:001010000000001]; systemctl reload iuprobe applies a change

capture:
  ports: []        # one for each leg of the tap, such as [eth1, eth2]

delivery:
  collectors: [tcp://127.0.0.1:7461]
  spool: /var/lib/iuprobe/spool
