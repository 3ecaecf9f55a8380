# A switch mirrors both directions of two Iu networks to one ordinary interface, and the collector runs on this machine.
# Mirrors that wrap frames in GRE, ERSPAN or VXLAN need no setting.
name: lab

watch:
  - imsi:001010000000001
  - imei:00440001*

capture:
  ports: [eth1]
  method: af_packet  # it keeps VLAN tags that the card strips, which the networks below go by

transport:
  networks:          # needed only because both use the same point codes
    - {name: north, vlan: 100}
    - {name: south, vlan: 200}

delivery:
  collectors: [tcp://127.0.0.1:7461]
  spool: /var/lib/iuprobe/spool
