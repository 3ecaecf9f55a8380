# programs/NAME.c becomes bench-NAME.  The peers are linked here and nowhere else.
pcap_dep = dependency('libpcap')
osmo_deps = [dependency('libosmo-ranap', include_type: 'system'), dependency('libasn1c', include_type: 'system'),
             dependency('libosmocore'), dependency('talloc')]
bench_programs = {
  'codec': [['corpus.c'], [codec_dep]],
  'discard': [[], [delivery_dep]],
  'libpcap': [['frames.c'], [base_dep, pcap_dep]],
  'look-up': [[], [store_dep]],
  'osmo': [['corpus.c'], [base_dep] + osmo_deps],
  'port': [['frames.c', 'memory_port.c'], [pipeline_dep, capture_dep, pcap_dep]],
  'send': [['frames.c'], [base_dep, pcap_dep]],
}
bench_targets = []
foreach name, parts : bench_programs
  sources = ['programs' / name + '.c']
  foreach shared : parts[0]
    sources += 'programs' / shared
  endforeach
  bench_targets += executable('bench-' + name, sources, dependencies: parts[1])
endforeach
alias_target('bench-programs', bench_targets)
