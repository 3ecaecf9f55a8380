# The collector's configuration. Apart from the store, each value is the default; options override them.
# Check it with: iutce serve -c iutce.yaml --check-config
# A reload (SIGHUP) applies max_age and max_size. The other keys need a restart.

store: /var/lib/iutce        # a folder, or clickhouse://HOST:8123/DATABASE
max_age: null                # such as 30d: older records are removed
max_size: null               # such as 50GiB: the oldest records are removed above it
xml_folder: null             # each finished record is also written here as TS 32.423 XML

listen: [127.0.0.1:7461]     # for probes on other machines, "*:7461" and the next two keys
key_file: null               # the collector's secret key, from iutce keygen
probe_keys: []               # files or folders of the probes' public keys
allow_unencrypted: false     # listen beyond loopback without keys
probe_timeout: 60s           # a probe that is silent for this long has its open records ended as lost

audit_log: null              # of the page's look-ups; without one, audit.log in the store's folder
http:                        # the page, the API and /metrics
  listen: null               # such as 127.0.0.1:8080. Beyond loopback it needs a token and TLS
  token_file: null
  certificate_file: null     # PEM
  key_file: null
  behind_tls_proxy: false    # a proxy in front provides TLS
  hosts: []                  # further names that clients use for the server
